// Package where parses and evaluates the expressions given to --where, --ensure and --spec.
//
// The syntax is C's, over doubles, with three additions: comparisons chain (0 < x <= 1), ^ and ** raise to a
// power, and $1 names the first parameter. A name is a path such as result.err, a[2] or p->x; what it stands for
// is the caller's business.
package where

import (
	"math"
	"strings"
)

// An Expr is a parsed condition. It is safe for concurrent use.
type Expr struct {
	text  string
	names []string
	calls []Call
	root  *Term
}

// A Call is a use of a function that is not built in.
type Call struct {
	Name              string
	Arguments, Column int
}

// Calls returns the uses of functions that are not built in.
func (e *Expr) Calls() []Call { return e.calls }

// Calling returns the expression with call, which is given a position in Calls, to evaluate those functions. One that
// has calls cannot be evaluated in double precision otherwise.
func (e *Expr) Calling(call func(which int, args []float64) float64) *Expr {
	bound := *e
	bound.root = e.root.Copied(func(n *Term) {
		if n.Op == "call" {
			n.general = func(args []float64) float64 { return call(n.Index, args) }
		}
	})
	return &bound
}

// DefinePi makes pi and PI stand for the number, as they should where no argument has the name. It must precede any
// concurrent use.
func (e *Expr) DefinePi(isArgument func(name string) bool) {
	var names nameTable
	e.root = e.root.Copied(func(n *Term) {
		if n.Op != "name" {
			return
		}
		if name := e.names[n.Index]; strings.EqualFold(name, "pi") && !isArgument(name) {
			n.Op, n.digits, n.Number = "number", "M_PI", math.Pi
		} else {
			n.Index = names.index(name)
		}
	})
	e.names = names.list
}

// Column returns where one of Names first appears, in characters from 1.
func (e *Expr) Column(name string) int {
	first := len(e.text)
	e.root.Copied(func(n *Term) {
		if n.Op == "name" && e.names[n.Index] == name {
			first = min(first, len(e.text)-len(strings.TrimLeft(e.text[n.start:], "(+* \t")))
		}
	})
	return column(e.text, first)
}

// Trend returns x and 1 for increasing(x), x and -1 for decreasing(x), and otherwise "" and 0.
func (e *Expr) Trend() (name string, direction int) {
	if n := e.root; n.Op == "call" && len(n.Args) == 1 && n.Args[0].Op == "name" {
		if direction = map[string]int{"increasing": 1, "decreasing": -1}[e.calls[n.Index].Name]; direction != 0 {
			return e.names[0], direction
		}
	}
	return "", 0
}

// Names returns the paths that the condition reads, each once, in order of appearance. They are spelled without
// spaces, with "." for "->" and without a leading "*". The caller must not change the slice.
func (e *Expr) Names() []string { return e.names }

// String returns the condition as it was written.
func (e *Expr) String() string { return e.text[e.root.start:e.root.end] }

// Holds reports whether the condition is true of values, which are in the order of Names.
func (e *Expr) Holds(values []float64) bool { return e.root.value(values) != 0 }

// Margin returns how far values are from changing the answer: positive where the condition holds, negative where
// it does not, and never zero or NaN. It is infinite where a NaN or a test such as isfinite decides.
func (e *Expr) Margin(values []float64) float64 { return e.root.margin(values) }

// Conjuncts returns the operands of the outermost &&, or the whole condition if there is none.
func (e *Expr) Conjuncts() (parts []*Expr) {
	for _, part := range e.root.conjuncts(false) {
		var names nameTable
		root := part.Copied(func(t *Term) {
			if t.Op == "name" {
				t.Index = names.index(e.names[t.Index])
			}
		})
		parts = append(parts, &Expr{text: e.text, names: names.list, calls: e.calls, root: root})
	}
	return parts
}

// A relation is the set of outcomes for which a comparison is true.
type relation uint8

const (
	less relation = 1 << iota
	equal
	greater
	unordered
)

// A Term is a node of an expression. It is not changed once parsed.
type Term struct {
	// Op is "number", "name", "call", "?", an operator or a function's name. ^ is "pow", a minus sign is "neg", and a
	// chain of comparisons is the && of its pairs.
	Op     string
	Number float64
	Index  int // a position in Expr.Names or Expr.Calls
	Args   []*Term

	function
	relation   relation // of a comparison
	chain      bool
	digits     string // of a number that a double may not hold
	start, end int    // bytes of the text
}

// Copied returns a copy of the tree, with change applied to each term in order.
func (t *Term) Copied(change func(*Term)) *Term {
	copied := *t
	change(&copied)
	copied.Args = make([]*Term, len(t.Args))
	for i, arg := range t.Args {
		copied.Args[i] = arg.Copied(change)
	}
	return &copied
}

// conjuncts returns the operands of the outermost &&, and perhaps the pairs of chains.
func (t *Term) conjuncts(pairs bool) []*Term {
	if t.Op != "&&" || t.chain && !pairs {
		return []*Term{t}
	}
	return append(t.Args[0].conjuncts(pairs), t.Args[1].conjuncts(pairs)...)
}

func (t *Term) value(values []float64) float64 {
	switch {
	case t.Op == "number":
		return t.Number
	case t.Op == "name":
		return values[t.Index]
	case t.unary != nil:
		return t.unary(t.Args[0].value(values))
	case t.binary != nil:
		return t.binary(t.Args[0].value(values), t.Args[1].value(values))
	case t.relation != 0:
		return truth(t.relation.holds(t.Args[0].value(values), t.Args[1].value(values)))
	case t.Op == "?":
		return t.chosen(values).value(values)
	case t.general == nil:
		return truth(t.margin(values) > 0)
	}
	args := make([]float64, len(t.Args))
	for i, arg := range t.Args {
		args[i] = arg.value(values)
	}
	return t.general(args)
}

func (t *Term) chosen(values []float64) *Term {
	if t.Args[0].value(values) != 0 {
		return t.Args[1]
	}
	return t.Args[2]
}

func (t *Term) margin(values []float64) float64 {
	switch {
	case t.Op == "?":
		return t.chosen(values).margin(values)
	case t.Op == "!":
		return -t.Args[0].margin(values)
	case t.Op == "&&":
		return min(t.Args[0].margin(values), t.Args[1].margin(values))
	case t.Op == "||":
		return max(t.Args[0].margin(values), t.Args[1].margin(values))
	case t.test:
		return math.Inf(int(t.value(values)) - 1)
	case t.relation != 0:
		return t.relation.margin(t.Args[0].value(values), t.Args[1].value(values))
	}
	return (less | greater | unordered).margin(t.value(values), 0)
}

func (r relation) holds(x, y float64) bool {
	switch {
	case x < y:
		return r&less != 0
	case x > y:
		return r&greater != 0
	case x == y:
		return r&equal != 0
	}
	return r&unordered != 0
}

func (r relation) margin(x, y float64) float64 {
	distance := math.Abs(x - y)
	if x == y {
		distance = math.SmallestNonzeroFloat64
	} else if math.IsNaN(distance) {
		distance = math.Inf(1)
	}
	if r.holds(x, y) {
		return distance
	}
	return -distance
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// A nameTable numbers names in order of appearance.
type nameTable struct {
	list    []string
	indices map[string]int
}

func (t *nameTable) index(name string) int {
	i, known := t.indices[name]
	if !known {
		if t.indices == nil {
			t.indices = map[string]int{}
		}
		i = len(t.list)
		t.indices[name], t.list = i, append(t.list, name)
	}
	return i
}
