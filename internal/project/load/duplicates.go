package load

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A use is a module's mention of a function or a variable that modules share.
type use struct {
	*part
	symbol   *string
	linkage  *ir.Linkage
	defined  bool
	function *ir.Function // nil for a variable
}

// settleDuplicates prepares the modules for linking. The inputs may hold several programs, which were never meant to
// be linked together, so each keeps its own of a name that they have in common. A duplicate in a single program's
// files, named one by one, is the linker's to refuse.
func (l *loader) settleDuplicates() {
	uses, programs := map[string][]use{}, 0
	var symbols []string
	for _, p := range l.parts {
		if p.isProgram = p.module != nil && slices.ContainsFunc(p.module.Functions, isMain); p.isProgram {
			programs++
		}
		for _, u := range p.uses() {
			if uses[*u.symbol] = append(uses[*u.symbol], u); len(uses[*u.symbol]) == 2 {
				symbols = append(symbols, *u.symbol)
			}
		}
	}
	for _, symbol := range symbols {
		if programs > 1 {
			separateWeak(uses[symbol])
		}
		l.separateStrong(uses[symbol], programs > 1)
	}
	for _, p := range l.parts {
		p.hideOwnClasses()
	}
}

func isMain(f *ir.Function) bool { return f.Defined && (f.Symbol == "main" || f.Symbol == "_QQmain") }

func (p *part) uses() (uses []use) {
	if p.module == nil {
		return nil
	}
	for _, f := range p.module.Functions {
		uses = append(uses, use{p, &f.Symbol, &f.Linkage, f.Defined, f})
	}
	for _, g := range p.module.Globals {
		defined := true // an initial value can be large, and matters only here
		if g.Linkage == ir.External {
			value, err := g.Init()
			defined = value != nil || err != nil
		}
		uses = append(uses, use{p, &g.Symbol, &g.Linkage, defined, nil})
	}
	return slices.DeleteFunc(uses, func(u use) bool { return *u.linkage != ir.External && *u.linkage != ir.Weak || *u.symbol == "" })
}

// separateStrong gives each further definition of a symbol a name of its own, and each user the nearest definition.
func (l *loader) separateStrong(uses []use, hasPrograms bool) {
	var definitions, declarations []use
	copies := map[use]use{}
	for _, u := range uses {
		twin := slices.IndexFunc(definitions, func(d use) bool { return u.defined && u.unit != nil && sameSource(d.function, u.function) })
		switch {
		case !u.defined:
			declarations = append(declarations, u)
		case *u.linkage != ir.External:
		case len(definitions) > 0 && u.function != nil && isMain(u.function):
			*u.linkage = ir.Internal
		case twin >= 0:
			*u.linkage, copies[u] = ir.Weak, definitions[twin] // an inline C function from a header, of which any copy will do
		case len(definitions) == 0 || u.optional || hasPrograms:
			definitions = append(definitions, u)
		}
	}
	if len(definitions) < 2 {
		return
	}
	// What a program's main file defines is seldom meant for other files.
	shared := slices.DeleteFunc(slices.Clone(definitions), func(d use) bool { return d.isProgram })
	if len(shared) == 0 {
		shared = definitions
	}
	symbol := *shared[0].symbol
	for i, d := range definitions {
		if d != shared[0] {
			*d.symbol = fmt.Sprint(symbol, ".", i+1)
		}
	}
	for u, original := range copies {
		*u.symbol = *original.symbol
	}
	var paths []string
	for _, d := range shared {
		paths = append(paths, d.name)
	}
	isGuess := false
	for _, u := range declarations {
		nearest, tied := compile.Nearest(u.name, paths)
		*u.symbol, isGuess = *shared[nearest].symbol, isGuess || tied
	}
	if isGuess {
		l.Warn(fmt.Sprintf("%s is defined in both %s and %s; other files use the one in the nearest folder, or else the first", symbol, paths[0], paths[1]))
	}
}

// separateWeak keeps apart what the linker would merge, where programs only happen to use one name.
func separateWeak(uses []use) {
	uses = slices.DeleteFunc(slices.Clone(uses), func(u use) bool { return u.function != nil && !u.defined })
	if len(uses) < 2 {
		return
	}
	library := slices.IndexFunc(uses, func(u use) bool { return !u.isProgram })
	for _, u := range uses {
		model := uses[max(library, 0)]
		switch {
		case *u.linkage != ir.Weak || !u.isProgram || u == model:
		case u.function == nil:
			if library < 0 && u.unit != nil && u.unit.Language == compile.Fortran { // a common block, or a type's description
				*u.linkage = ir.Internal
			}
		case model.function != nil && *model.linkage == ir.Weak && u.function.Subprogram() != nil && model.function.Subprogram() != nil && !sameSource(model.function, u.function):
			*u.linkage = ir.Internal
			scope := u.function.Subprogram().Scope
			class, _, _ := strings.Cut(scope, "<")
			if class = class[strings.LastIndexByte(class, ':')+1:]; class != "" && !slices.Contains(u.ownClasses, class) {
				u.ownClasses = append(u.ownClasses, class)
			}
		}
	}
}

// hideOwnClasses keeps to a program the tables of the classes that it defines in its own way, and the templates that
// it instantiates with them.
func (p *part) hideOwnClasses() {
	for _, class := range p.ownClasses {
		mangled := fmt.Sprint(len(class), class)
		for _, u := range p.uses() {
			if *u.linkage == ir.Weak && u.defined && strings.Contains(*u.symbol, mangled) {
				*u.linkage = ir.Internal
			}
		}
	}
}

func sameSource(f, g *ir.Function) bool {
	if f == nil || g == nil {
		return false
	}
	a, b := f.Subprogram(), g.Subprogram()
	return a != nil && b != nil && a.Line == b.Line && naming.FullPath(a.File) == naming.FullPath(b.File)
}
