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
	root  *node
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
	bound.root = e.root.copied(func(n *node) {
		if n.op == opCall {
			n.general = func(args []float64) float64 { return call(n.index, args) }
		}
	})
	return &bound
}

// DefinePi makes pi and PI stand for the number, as they should where no argument has the name. It must precede any
// concurrent use.
func (e *Expr) DefinePi(isArgument func(name string) bool) {
	var names nameTable
	e.root = e.root.copied(func(n *node) {
		if n.op != opName {
			return
		}
		if name := e.names[n.index]; strings.EqualFold(name, "pi") && !isArgument(name) {
			n.op, n.name, n.number = opNumber, "M_PI", math.Pi
		} else {
			n.index = names.index(name)
		}
	})
	e.names = names.list
}

// Column returns where one of Names first appears, in characters from 1.
func (e *Expr) Column(name string) int {
	first := len(e.text)
	e.root.copied(func(n *node) {
		if n.op == opName && e.names[n.index] == name {
			first = min(first, len(e.text)-len(strings.TrimLeft(e.text[n.start:], "(+* \t")))
		}
	})
	return column(e.text, first)
}

// Trend returns x and 1 for increasing(x), x and -1 for decreasing(x), and otherwise "" and 0.
func (e *Expr) Trend() (name string, direction int) {
	if n := e.root; n.op == opCall && len(n.args) == 1 && n.args[0].op == opName {
		if direction = map[string]int{"increasing": 1, "decreasing": -1}[e.calls[n.index].Name]; direction != 0 {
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
func (e *Expr) Conjuncts() []*Expr {
	var parts []*Expr
	var split func(*node)
	split = func(n *node) {
		if n.op == opAnd {
			split(n.args[0])
			split(n.args[1])
			return
		}
		var names nameTable
		root := n.copied(func(n *node) {
			if n.op == opName {
				n.index = names.index(e.names[n.index])
			}
		})
		parts = append(parts, &Expr{text: e.text, names: names.list, calls: e.calls, root: root})
	}
	split(e.root)
	return parts
}

type op uint8

const (
	opNumber op = iota
	opName
	opUnary  // unary(args[0])
	opBinary // binary(args[0], args[1])
	opTest   // like opUnary, but the result is 0 or 1 and says nothing of distance
	opChain  // args[0] relations[0] args[1] relations[1] ...
	opNot
	opAnd
	opOr
	opChoice  // args[0] ? args[1] : args[2]
	opSpecial // general(args)
	opCall    // the same, for the call numbered index
)

// A relation is the set of outcomes for which a comparison is true.
type relation uint8

const (
	less relation = 1 << iota
	equal
	greater
	unordered
)

type node struct {
	op         op
	name       string // of an operator or function; for a number, its text if a double may not hold it
	number     float64
	index      int
	unary      func(x float64) float64
	binary     func(x, y float64) float64
	general    func(args []float64) float64
	relations  []relation
	args       []*node
	start, end int // bytes of the text
}

// copied returns a copy of the tree, with change applied to each node in order.
func (n *node) copied(change func(*node)) *node {
	copied := *n
	change(&copied)
	copied.args = make([]*node, len(n.args))
	for i, arg := range n.args {
		copied.args[i] = arg.copied(change)
	}
	return &copied
}

func (n *node) value(values []float64) float64 {
	switch n.op {
	case opNumber:
		return n.number
	case opName:
		return values[n.index]
	case opUnary, opTest:
		return n.unary(n.args[0].value(values))
	case opBinary:
		return n.binary(n.args[0].value(values), n.args[1].value(values))
	case opNot:
		return truth(n.args[0].value(values) == 0)
	case opAnd:
		return truth(n.args[0].value(values) != 0 && n.args[1].value(values) != 0)
	case opOr:
		return truth(n.args[0].value(values) != 0 || n.args[1].value(values) != 0)
	case opChoice:
		return n.chosen(values).value(values)
	case opSpecial, opCall:
		args := make([]float64, len(n.args))
		for i, arg := range n.args {
			args[i] = arg.value(values)
		}
		return n.general(args)
	}
	x := n.args[0].value(values)
	for i, r := range n.relations {
		y := n.args[i+1].value(values)
		if !r.holds(x, y) {
			return 0
		}
		x = y
	}
	return 1
}

func (n *node) chosen(values []float64) *node {
	if n.args[0].value(values) != 0 {
		return n.args[1]
	}
	return n.args[2]
}

func (n *node) margin(values []float64) float64 {
	switch n.op {
	case opChoice:
		return n.chosen(values).margin(values)
	case opNot:
		return -n.args[0].margin(values)
	case opAnd:
		return min(n.args[0].margin(values), n.args[1].margin(values))
	case opOr:
		return max(n.args[0].margin(values), n.args[1].margin(values))
	case opTest:
		return math.Inf(int(n.value(values)) - 1)
	case opChain:
		least := math.Inf(1)
		x := n.args[0].value(values)
		for i, r := range n.relations {
			y := n.args[i+1].value(values)
			least, x = min(least, r.margin(x, y)), y
		}
		return least
	}
	return (less | greater | unordered).margin(n.value(values), 0)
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
