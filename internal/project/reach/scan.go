package reach

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/project/compile"
)

// Words are kept without final underscores, so that Fortran's, which are in lower case, and C's can meet.
type words map[string]bool

func (w words) add(list []string) {
	for _, word := range list {
		w[strings.TrimRight(word, "_")] = true
	}
}

func (w words) hasAny(list []string) bool {
	return slices.ContainsFunc(list, func(word string) bool { return w[strings.TrimRight(word, "_")] })
}

// A file is what a text may mean, whichever way its conditions go.
type file struct {
	isFortran   bool
	includes    []string
	includesAny bool                // a macro names the file
	modules     []string            // of Fortran, that it uses
	names       words               // what it plainly defines
	heads       words               // what comes before a body or an initial value
	bodies      words               // what those mention
	declared    words               // the rest
	makes       words               // the types of the functions that are named as constructors are
	macros      map[string][]string // what each mentions
	inMacros    words
	pasted      words    // what the macros that join tokens mention
	defining    []string // the macros that hold a body
}

func newFile() *file {
	return &file{names: words{}, heads: words{}, bodies: words{}, declared: words{}, makes: words{}, macros: map[string][]string{}, inMacros: words{}, pasted: words{}}
}

func isWordByte(c byte) bool {
	return c == '_' || c == '$' || c >= 0x80 || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
}

func wordsIn(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r < 0x80 && !isWordByte(byte(r)) })
}

var (
	fortranInclude    = regexp.MustCompile(`(?im)^[ \t]*#?[ \t]*include[ \t]*['"<]([^'">\n]+)`)
	fortranDefinition = regexp.MustCompile(`(?im)\b(?:function|subroutine|entry|module|procedure)[\s&]+(\w+)|\bname\s*=\s*['"](\w+)|^\s*block\s*data`)
)

func scanFortran(text []byte) *file {
	f := newFile()
	_, f.modules = compile.ScanModules(text)
	f.isFortran, f.names = true, f.heads
	f.bodies.add(wordsIn(strings.ToLower(string(text))))
	for _, m := range fortranInclude.FindAllSubmatch(text, -1) {
		f.includes = append(f.includes, string(m[1]))
	}
	for _, m := range fortranDefinition.FindAllSubmatch(text, -1) {
		if name := string(m[1]) + string(m[2]); name != "" {
			f.names.add([]string{strings.ToLower(name)})
		} else {
			f.names, f.heads = f.bodies, f.bodies // it gives values to the common blocks that it names
		}
	}
	return f
}

// A cScanner splits C and C++ into statements, without preprocessing them.
type cScanner struct {
	*file
	nesting
	branches  []nesting // as at each open #if
	statement []string
	name      int // how many of its words precede the first parenthesis, or 0
}

type nesting struct {
	depth    int // of braces within a body
	isValued bool
}

func scanC(text []byte) *file {
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\\\n"), nil)
	s := cScanner{file: newFile()}
	var directive []string // its tokens so far
	for source := string(text) + "\n"; source != ""; {
		token := source[:tokenLength(source)]
		source = source[len(token):]
		switch c := token[0]; {
		case c == '\n' && directive != nil:
			s.directive(directive[1:])
			directive = nil
		case c <= ' ', strings.HasPrefix(token, "//"), strings.HasPrefix(token, "/*"):
		case c == '#' || directive != nil:
			directive = append(directive, token)
		default:
			s.token(token)
		}
	}
	if s.end(); s.depth > 0 { // the braces did not match, so any word may be anything
		for word := range s.bodies {
			s.heads[word] = true
		}
	}
	return s.file
}

// tokenLength takes text that ends in a line feed.
func tokenLength(text string) (n int) {
	switch c := text[0]; {
	case isWordByte(c):
		for isWordByte(text[n]) || c <= '9' && c >= '0' && text[n] == '\'' {
			n++
		}
		return n
	case strings.HasPrefix(text, "//"):
		return strings.IndexByte(text, '\n')
	case strings.HasPrefix(text, "/*"):
		if end := strings.Index(text[2:], "*/"); end >= 0 {
			return end + 4
		}
	case c == '"' || c == '\'':
		for n = 1; text[n] != '\n'; n++ {
			if text[n] == c {
				return n + 1
			} else if text[n] == '\\' && text[n+1] != '\n' {
				n++
			}
		}
	}
	return 1
}

func (s *cScanner) directive(tokens []string) {
	if len(tokens) == 0 {
		return
	}
	switch name, rest := tokens[0], tokens[1:]; {
	case strings.HasPrefix(name, "if"):
		s.branches = append(s.branches, s.nesting)
	case strings.HasPrefix(name, "el") && len(s.branches) > 0: // each branch may open the same brace
		s.nesting = s.branches[len(s.branches)-1]
	case name == "endif" && len(s.branches) > 0:
		s.branches = s.branches[:len(s.branches)-1]
	case len(rest) == 0:
	case name == "include" || name == "include_next" || name == "import" || name == "embed":
		if path := strings.Join(rest, ""); path[0] == '"' || path[0] == '<' {
			s.includes = append(s.includes, strings.Trim(path, `"<>`))
		} else {
			s.includesAny = true
		}
	case name == "define":
		macro, mentioned := rest[0], wordsIn(strings.Join(rest[1:], " "))
		s.macros[macro] = append(s.macros[macro], mentioned...)
		if s.inMacros.add(mentioned); strings.Contains(strings.ReplaceAll(strings.Join(rest, ""), ",##", ""), "##") {
			s.pasted.add(mentioned)
		}
		if slices.Contains(rest, "{") {
			s.defining = append(s.defining, macro)
		}
	}
}

func (s *cScanner) token(token string) {
	switch c := token[0]; {
	case isWordByte(c) && (c < '0' || c > '9'):
		if s.depth > 0 || s.isValued {
			s.bodies.add([]string{token})
		} else {
			s.statement = append(s.statement, token)
		}
	case s.depth > 0 && c == '{':
		s.depth++
	case s.depth > 0 && c == '}':
		s.depth--
		s.isValued = s.isValued && s.depth > 0
	case s.depth > 0:
	case c == '(' && s.name == 0:
		s.name = len(s.statement)
	case c == '=' && s.name == 0 && !slices.Contains(s.statement, "operator") && !slices.Contains(s.statement, "template"):
		s.heads.add(s.statement)
		s.names.add(s.statement[max(0, len(s.statement)-1):])
		s.isValued = true
	case c == '{' && !s.isValued && s.name == 0 && slices.ContainsFunc(s.statement, opensScope), c == '}', c == ';':
		s.end()
	case c == '{':
		if s.heads.add(s.statement); s.name > 0 {
			s.function(s.statement[:s.name-1], s.statement[s.name-1], s.statement[s.name:])
		}
		s.statement, s.name, s.depth = s.statement[:0], 0, 1
	}
}

// function takes the words of a definition's head.
func (s *cScanner) function(before []string, name string, after []string) {
	s.names.add([]string{name})
	if isMaker(name) || slices.Contains(before, name) {
		s.makes.add(before)
	}
	if i := slices.IndexFunc(after, func(word string) bool { return word != "struct" }); i >= 0 && isInitialiser(name) {
		s.makes.add(after[i : i+1])
	}
}

func opensScope(word string) bool {
	return slices.Contains([]string{"namespace", "extern", "class", "struct", "union", "enum"}, word)
}

func (s *cScanner) end() {
	s.declared.add(s.statement)
	s.statement, s.name, s.isValued = s.statement[:0], 0, false
}

// These tell by its name a function that returns a new object, and one that sets up its first argument.
var (
	isMaker       = regexp.MustCompile(`(?i)new|init|creat|make|alloc|build|from|open`).MatchString
	isInitialiser = regexp.MustCompile(`(?i)init|setup|(ini|set)$`).MatchString
)
