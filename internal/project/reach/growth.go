package reach

import (
	"crypto/sha256"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/likeness"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Growth follows a change through modules that are not yet linked, and says which units to compile next.
type Growth struct {
	index    *Index
	likeness likeness.Index
	edited   []node
	// These hold for either version:
	values    map[node][]ir.Value // the definitions, or else a declaration
	mentions  map[node][]node
	mentioned map[node][]node
	takes     map[node][]node // a function's objects
	answers   map[query][]int
}

// A node is the symbol of a function or a variable that modules share, or the ir.Value of any other, or an object.
type node any

// An object is the name of a struct, which mentions the functions that make it.
type object string

func describe(value ir.Value) (symbol string, linkage ir.Linkage) {
	if f, ok := value.(*ir.Function); ok {
		return f.Symbol, f.Linkage
	}
	g := value.(*ir.Global)
	return g.Symbol, g.Linkage
}

func nodeOf(value ir.Value) node {
	if symbol, linkage := describe(value); linkage != ir.Internal && linkage != ir.Appending {
		return symbol
	}
	return value
}

func symbolsOf(modules []*ir.Module) (values []ir.Value) {
	for _, m := range modules {
		for _, f := range m.Functions {
			values = append(values, f)
		}
		for _, g := range m.Globals {
			values = append(values, g)
		}
	}
	return values
}

// Grow starts from both versions of the units whose text has changed.
func (x *Index) Grow(old, new []*ir.Module) *Growth {
	g := &Growth{
		index: x, values: map[node][]ir.Value{}, mentions: map[node][]node{}, mentioned: map[node][]node{},
		takes: map[node][]node{}, answers: map[query][]int{},
	}
	sides, values := map[[sha256.Size]byte][2]bool{}, map[[sha256.Size]byte][]ir.Value{}
	for side, modules := range [2][]*ir.Module{old, new} {
		for _, value := range symbolsOf(modules) {
			if g.likeness.Summary(value).Defined && !isLiteral(value) {
				sum := g.sum(value)
				seen := sides[sum]
				seen[side] = true
				sides[sum], values[sum] = seen, append(values[sum], value)
			}
		}
	}
	for sum, seen := range sides {
		for _, value := range values[sum] {
			if seen[0] != seen[1] {
				g.edited = append(append(g.edited, nodeOf(value)), g.variablesSetBy(value)...)
			}
		}
	}
	g.Add(slices.Concat(old, new))
	return g
}

// isLiteral reports whether a value is a constant of its module's own, whose number may change with any edit.
func isLiteral(value ir.Value) bool {
	g, ok := value.(*ir.Global)
	return ok && (g.Constant && g.Linkage == ir.Internal || strings.HasPrefix(g.Symbol, "_QQ") || g.Linkage == ir.Appending)
}

// sum hashes a symbol's name and contents, with the names of those that it mentions and the contents of its literals.
func (g *Growth) sum(value ir.Value) [sha256.Size]byte {
	var e likeness.Encoder
	queue := []ir.Value{value}
	for i := 0; i < len(queue); i++ {
		summary := g.likeness.Summary(queue[i])
		e.Bytes = append(e.Bytes, summary.Sum[:]...)
		for _, mentioned := range summary.Mentions {
			if symbol, _ := describe(mentioned); !isLiteral(mentioned) {
				e.Texts(symbol)
			} else if at := slices.Index(queue, mentioned); at < 0 {
				queue = append(queue, mentioned)
			} else {
				e.Ints(at)
			}
		}
	}
	symbol, _ := describe(value)
	e.Texts(symbol)
	return sha256.Sum256(e.Bytes)
}

// variablesSetBy returns the variables that a function does more with than to read them.
func (g *Growth) variablesSetBy(value ir.Value) (variables []node) {
	if f, ok := value.(*ir.Function); ok {
		for instr := range f.Instrs() {
			for _, operand := range instr.Operands {
				if c, ok := operand.(*ir.Const); ok && c.Expr != nil && len(c.Expr.Operands) > 0 {
					operand = c.Expr.Operands[0]
				}
				if variable, ok := operand.(*ir.Global); ok && !variable.Constant && instr.Op != ir.Load {
					variables = append(variables, nodeOf(variable))
				}
			}
		}
	}
	return variables
}

// Add takes in more modules.
func (g *Growth) Add(modules []*ir.Module) {
	for _, value := range symbolsOf(modules) {
		n, summary := nodeOf(value), g.likeness.Summary(value)
		if g.values[n] = append(g.values[n], value); !summary.Defined {
			continue
		}
		for _, mentioned := range summary.Mentions {
			g.mentions[n], g.mentioned[nodeOf(mentioned)] = append(g.mentions[n], nodeOf(mentioned)), append(g.mentioned[nodeOf(mentioned)], n)
		}
		if f, ok := value.(*ir.Function); ok && f.Linkage != ir.Internal {
			name, scope := namesOf(f.Symbol)
			var made []node
			if isMaker(name) {
				made = objectsOf(f, 0, 1)
			}
			if isInitialiser(name) || name == scope {
				made = append(made, objectsOf(f, 1, 2)...)
			}
			for _, object := range made {
				g.mentions[object] = append(g.mentions[object], n)
			}
			g.takes[n] = objectsOf(f, 1, len(f.Params)+1)
		}
	}
}

func closure[T comparable](roots []T, edges map[T][]T) map[T]bool {
	seen := map[T]bool{}
	for queue := slices.Clone(roots); len(queue) > 0; queue = queue[1:] {
		if !seen[queue[0]] {
			seen[queue[0]], queue = true, append(queue, edges[queue[0]]...)
		}
	}
	return seen
}

// near returns the symbols whose users in other files are wanted: the edited ones, and those that reach them through no
// public function. A public caller shows what an edit does to its users, so its own callers would add little.
func (g *Growth) near() map[node]bool {
	users := map[node][]node{}
	for n, all := range g.mentioned {
		users[n] = slices.DeleteFunc(slices.Clone(all), func(user node) bool {
			f, isFunction := g.values[user][0].(*ir.Function)
			return isFunction && f.Linkage != ir.Internal && !f.Hidden
		})
	}
	return closure(g.edited, users)
}

// Wanted returns those of the waiting units that may use what has changed, or define what those uses need in order to run.
func (g *Growth) Wanted(waiting []int) (units []int) {
	ask := func(q query) (isPromising bool) {
		if _, known := g.answers[q]; !known && q.word != "" {
			g.answers[q] = g.index.find(q)
		}
		g.answers[q] = slices.DeleteFunc(g.answers[q], func(i int) bool { return !slices.Contains(waiting, i) })
		units = append(units, g.answers[q]...)
		return len(g.answers[q]) > 0
	}
	affected := closure(g.edited, g.mentioned)
	roots, near := slices.Collect(maps.Keys(affected)), g.near()
	for n := range affected {
		symbol, isShared := n.(string)
		isShared = isShared && near[n]
		if name, scope := namesOf(symbol); isShared && (name == scope || name == "operator") {
			ask(query{declares, name, scope})
		} else if isShared {
			ask(query{uses, name, scope})
		}
		roots = append(roots, g.takes[n]...) // its calls begin with their making
	}
	for n := range closure(roots, g.mentions) {
		if taken, ok := n.(object); ok && g.mentions[taken] == nil {
			ask(query{role: makes, word: string(taken)})
		}
		symbol, isShared := n.(string)
		if !isShared {
			continue
		}
		name, scope := namesOf(symbol)
		isDefined := slices.ContainsFunc(g.values[n], func(v ir.Value) bool { return g.likeness.Summary(v).Defined })
		for role := definesPlainly; role <= definesInHeader && !isDefined; role++ {
			isDefined = ask(query{role, name, scope})
		}
		if variable, ok := g.values[n][0].(*ir.Global); ok && !variable.Constant && holdsFloat(variable.ValueType) {
			ask(query{uses, name, scope}) // any of which may be the routine that sets it up
		}
	}
	slices.Sort(units)
	return slices.Compact(units)
}

func holdsFloat(t *ir.Type) bool {
	// A Fortran common block is an array of bytes.
	return t != nil && (t.IsFloat() || t.Kind == ir.Array && t.Elem.Bits == 8 || holdsFloat(t.Elem) || slices.ContainsFunc(t.Fields, holdsFloat))
}

// objectsOf names the structs to which some of a function's parameters point. The result is number 0.
func objectsOf(f *ir.Function, from, to int) (names []node) {
	if f.Subprogram() == nil || naming.IsLibraryFunction(f) {
		return nil
	}
	signature := f.Subprogram().Signature()
	for _, t := range signature[min(from, len(signature)):min(to, len(signature))] {
		var aliases []node
		for isPointer, depth := false, 0; t != nil && depth < 8; t, depth = t.Elem(), depth+1 {
			name, _, _ := strings.Cut(t.Name, "<")
			if isPointer = isPointer || t.Kind == ir.SourcePointer || t.Kind == ir.SourceReference; name != "" {
				aliases = append(aliases, object(name))
			}
			if t.Kind == ir.SourceStruct && isPointer && !naming.IsLibraryScope(t.Scope) {
				names = append(names, aliases...)
			}
		}
	}
	return names
}

var (
	templateArguments = regexp.MustCompile(`<[^<>]*>|\[abi:\w+\]`)
	operator          = regexp.MustCompile(`\boperator\b.*`)
	moduleEntity      = regexp.MustCompile(`^_QM([a-z0-9_$]+)(?:S[a-z0-9_$]+)*([A-Z]+)([a-z0-9_$]*)`)
)

// namesOf returns the word that source has for a symbol, and that of its class or module. A library's has none.
func namesOf(symbol string) (name, scope string) {
	if m := moduleEntity.FindStringSubmatch(symbol); m != nil && m[2] == "P" {
		return m[3], m[1]
	} else if m != nil {
		return m[1], ""
	} else if strings.HasPrefix(symbol, "llvm.") || strings.HasPrefix(symbol, "_Q") {
		return "", ""
	} else if !naming.IsMangled(symbol) {
		return symbol, ""
	}
	whole := naming.Symbol(symbol)
	_, class, isTable := strings.Cut(whole, " for ") // a vtable, which comes with the class's methods
	if isTable {
		whole = class
	}
	if naming.IsLibraryScope(whole) {
		return "", ""
	}
	isOperator := operator.MatchString(whole)
	whole = operator.ReplaceAllString(whole, "")
	for templateArguments.MatchString(whole) {
		whole = templateArguments.ReplaceAllString(whole, "")
	}
	parts := append([]string{"", ""}, wordsIn(whole)...)
	if isOperator {
		parts = append(parts, "operator")
	} else if isTable {
		parts = append(parts, parts[len(parts)-1])
	}
	return parts[len(parts)-1], parts[len(parts)-2]
}
