// Package naming gives code the names by which its authors know it: functions, values, and whether a file is their
// own or a library's. It also matches and corrects the names that users type.
package naming

import (
	"regexp"
	"strings"

	"github.com/ianlancetaylor/demangle"

	"github.com/mgde-ir/mgde-ir/ir"
)

// Function returns the qualified source name of fn, without parameters.
func Function(fn *ir.Function) string {
	sub := fn.Subprogram()
	if sub == nil || sub.Name == "" || sub.Name == fn.Symbol && sub.Language == ir.Fortran && strings.HasPrefix(sub.Name, "_") {
		return Symbol(fn.Symbol)
	}
	// Rust's debug information numbers its impl blocks, where the symbol names the type and the trait.
	if sub.Language == ir.Rust && strings.Contains(sub.Scope, "{impl#") && IsMangled(fn.Symbol) {
		return Symbol(fn.Symbol)
	}
	if sub.Name == "operator()" && IsMangled(fn.Symbol) { // a lambda's class has no name in debug information
		return Symbol(fn.Symbol)
	}
	return Qualified(sub)
}

// Qualified returns a subprogram's name with its scopes.
func Qualified(sub *ir.Subprogram) string {
	name := sub.Name
	if sub.Scope != "" {
		name = sub.Scope + "::" + name
	}
	return strings.Replace(name, FortranProgram, "main", 1)
}

// FortranProgram is all that flang calls a main program, even in debug information.
const FortranProgram = "_QQmain"

// Aliases returns the source names of the user's other functions that share fn's code.
func Aliases(fn *ir.Function) (names []string) {
	for _, symbol := range fn.Aliases {
		// The variants of a C++ constructor have one name.
		if name := Symbol(symbol); name != Symbol(fn.Symbol) && !IsLibraryFunction(&ir.Function{Symbol: symbol}) {
			names = append(names, name)
		}
	}
	return names
}

// IsMangled reports whether a symbol looks like an encoded C++, Rust or Fortran name.
func IsMangled(symbol string) bool {
	symbol = strings.TrimPrefix(symbol, "\x01")
	return len(symbol) > 2 && (symbol[0] == '?' || symbol[0] == '_' && strings.IndexByte("ZRQ", symbol[1]) >= 0)
}

// Symbol returns the qualified source name that a symbol encodes, without parameters or hashes, or else the symbol.
func Symbol(symbol string) string {
	symbol = strings.TrimPrefix(symbol, "\x01") // LLVM's mark for a name that the linker takes as it is
	switch {
	case strings.HasPrefix(symbol, "_FortranA"):
		return fortranIntrinsic(symbol)
	case !IsMangled(symbol):
		return symbol
	case symbol[0] == '?':
		return microsoftName(symbol)
	case symbol[1] == 'Q':
		return flangName(symbol)
	}
	const longestNameLog2 = 12
	return demangle.Filter(symbol, demangle.NoParams, demangle.NoEnclosingParams, demangle.NoABITags,
		demangle.MaxLength(longestNameLog2))
}

// flangName decodes names such as _QMmoduleFhostPprocedure, in which capitals separate the lower-case parts.
func flangName(symbol string) string {
	if strings.HasPrefix(symbol, FortranProgram) {
		return "main"
	}
	var parts []string
	for rest := symbol[2:]; rest != ""; {
		if strings.IndexByte("MSFPEC", rest[0]) < 0 {
			return symbol
		}
		rest = rest[1:]
		end := strings.IndexFunc(rest, func(r rune) bool { return 'A' <= r && r <= 'Z' })
		if end < 0 {
			end = len(rest)
		}
		if end > 0 {
			parts = append(parts, rest[:end])
		}
		rest = rest[end:]
	}
	if len(parts) == 0 {
		return symbol
	}
	return strings.Join(parts, "::")
}

var runtimeRoutine = regexp.MustCompile(`^_FortranA(?:Cpp)?([A-Z][A-Za-z]*?(?:2|[JY]n)?)(?:(?:Real|Complex|Integer|Logical)\d+)*_?(?:2|3|4|8|10|16|F128)?$`)

// fortranIntrinsic turns a routine of flang's runtime, such as _FortranADotProductReal8, into what the source calls.
func fortranIntrinsic(symbol string) string {
	m := runtimeRoutine.FindStringSubmatch(symbol)
	if m == nil {
		return symbol
	}
	return strings.ToLower(wordStart.ReplaceAllString(m[1], "${1}_$2"))
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

// microsoftName decodes names such as ?area@Shape@geo@@QEBANXZ. Operators and templates stay as they are.
func microsoftName(symbol string) string {
	path, _, found := strings.Cut(symbol[1:], "@@")
	if !found || path == "" || strings.ContainsAny(path, "?$") {
		return symbol
	}
	name := ""
	for part := range strings.SplitSeq(path, "@") {
		if part == "" || '0' <= part[0] && part[0] <= '9' { // a reference to an earlier part
			return symbol
		}
		if name != "" {
			part += "::"
		}
		name = part + name
	}
	return name
}

// Spellings returns the ways in which a user may write a qualified name: whole, with leading scopes left off, and
// each of those without template arguments.
func Spellings(name string) []string {
	spellings := withoutScopes(nil, name)
	if plain := withoutTemplateArguments(name); plain != name {
		spellings = withoutScopes(spellings, plain)
	}
	return spellings
}

func withoutScopes(spellings []string, name string) []string {
	spellings = append(spellings, name)
	depth := 0
	for i := 0; i < len(name) && !isOperatorAt(name, i); i++ {
		switch name[i] {
		case '<', '(':
			depth++
		case '>', ')':
			depth--
		case ':':
			if depth == 0 && strings.HasPrefix(name[i:], "::") && !strings.HasPrefix(name[i:], "::<") {
				spellings = append(spellings, name[i+2:])
			}
		}
	}
	return spellings
}

func withoutTemplateArguments(name string) string {
	if !strings.Contains(name, "<") {
		return name
	}
	// Rust writes a method as <Type>::method or <Type as Trait>::method.
	if end := strings.LastIndex(name, ">::"); name[0] == '<' && end > 0 {
		owner, _, _ := strings.Cut(name[1:end], " as ")
		name = owner + name[end+1:]
	}
	var plain []byte
	depth := 0
	for i := 0; i < len(name); i++ {
		switch {
		case depth == 0 && isOperatorAt(name, i):
			return string(plain) + name[i:]
		case name[i] == '<':
			depth++
		case name[i] == '>' && depth > 0:
			depth--
		case depth == 0:
			plain = append(plain, name[i])
		}
	}
	return strings.TrimSuffix(string(plain), "::")
}

// isOperatorAt reports whether the name of a C++ operator, whose brackets need not pair up, starts at name[i].
func isOperatorAt(name string, i int) bool {
	rest, found := strings.CutPrefix(name[i:], "operator")
	return found && (i == 0 || name[i-1] == ':') && rest != "" && strings.IndexByte("<>(-", rest[0]) >= 0
}

// Short drops the scopes and template arguments of a qualified name.
func Short(name string) string {
	for _, spelling := range Spellings(name) {
		if len(spelling) < len(name) && spelling != "" {
			name = spelling
		}
	}
	return name
}
