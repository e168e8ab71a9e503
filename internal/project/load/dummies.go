package load

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/ir"
)

// NameDummies gives Fortran's parameters their names from the source, since flang's debug information leaves out dummy
// procedures and some characters. It leaves out a main program's name too. A source that is not at hand, or no longer
// fits the code, names nothing.
func NameDummies(module *ir.Module) { nameDummies(module, unmoved) }

func nameDummies(module *ir.Module, image func(path string) string) {
	files, programs := map[ir.File][]string{}, map[ir.File]string{}
	for _, f := range module.Functions {
		if !strings.HasPrefix(f.Symbol, "_Q") && !strings.HasSuffix(f.Symbol, "_") {
			continue // which spares reading the debug information of other languages
		}
		sub := f.Subprogram()
		if sub == nil || sub.Language != ir.Fortran || sub.Line < 1 {
			continue
		}
		if _, read := files[sub.File]; !read {
			text, _ := compile.ReadSource(image(naming.FullPath(sub.File)))
			files[sub.File] = strings.Split(strings.ToLower(string(text)), "\n")
		}
		if lines := files[sub.File]; sub.Line <= len(lines) {
			nameParams(f, dummyNames(sub.Name, lines[sub.Line-1:]))
			if m := programStatement.FindStringSubmatch(lines[sub.Line-1]); m != nil && sub.Name == naming.FortranProgram {
				sub.Name, programs[sub.File] = m[1], m[1]
			} else if name := programs[sub.File]; name != "" && sub.Scope == naming.FortranProgram {
				sub.Scope = name
			}
		}
	}
}

var (
	// commentary matches comments, the marks of continued lines in either form, and blanks.
	commentary       = regexp.MustCompile(`(?m)^[c*] .*|^[c*]$|!.*|^     [^ 0a-z]|[&\s]`)
	programStatement = regexp.MustCompile(`^[\s\d]*program\s+([a-z]\w*)`)
	nameList         = regexp.MustCompile(`^[a-z][\w$]*(,[a-z][\w$]*)*$`)
)

// dummyNames reads the statement that opens a procedure.
func dummyNames(procedure string, lines []string) []string {
	const longest = 40
	text := commentary.ReplaceAllString(strings.Join(lines[:min(len(lines), longest)], "\n"), "")
	_, rest, _ := strings.Cut(text, procedure+"(")
	if list, _, closed := strings.Cut(rest, ")"); closed && nameList.MatchString(list) {
		return strings.Split(list, ",")
	}
	return nil
}

// nameParams lines the names up with those that debug information gives. Up to two parameters for a result come first.
func nameParams(f *ir.Function, names []string) {
	body, _ := f.Body()
	for first := 0; body != nil && first <= min(2, len(f.Params)-len(names)); first++ {
		if slices.ContainsFunc(body.Bindings(), func(b ir.Binding) bool {
			param, _ := b.Value.(*ir.Param)
			at := slices.Index(names, b.Variable.Name)
			return param != nil && !b.Inlined && at != max(-1, param.Index-first)
		}) {
			continue
		}
		for i, name := range names {
			f.Params[first+i].Name = name
		}
		return
	}
}
