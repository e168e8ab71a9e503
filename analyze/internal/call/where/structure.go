package where

import (
	"math"
	"slices"
)

// A Term is a node of an expression, for those that interpret it in another way.
type Term struct {
	// Op is "number", "name", "neg", an operator, a function's name, or "" for anything else. ^ is "pow", abs is
	// "fabs", and a chain of comparisons is the && of its pairs.
	Op     string
	Number float64
	Name   int // a position in Expr.Names
	Args   []Term
}

// Tree returns the expression as terms.
func (e *Expr) Tree() Term { return e.root.term() }

func (n *node) term() Term {
	if n.op == opChain && len(n.relations) > 1 {
		rest := &node{op: opChain, relations: n.relations[1:], args: n.args[1:]}
		return Term{Op: "&&", Args: []Term{n.link(0).term(), rest.term()}}
	}
	t := Term{Op: n.name, Number: n.number, Name: n.index}
	if op, ok := map[op]string{opNumber: "number", opName: "name", opNot: "!", opAnd: "&&", opOr: "||"}[n.op]; ok {
		t.Op = op
	} else if n.op == opChain {
		operators := []string{"<", "<=", "==", "!=", ">=", ">"}
		t.Op = operators[slices.IndexFunc(operators, func(operator string) bool { return comparison(operator) == n.relations[0] })]
	} else if n.name == "abs" {
		t.Op = "fabs"
	}
	for _, arg := range n.args {
		t.Args = append(t.Args, arg.term())
	}
	return t
}

// link returns one comparison of a chain.
func (n *node) link(i int) *node {
	return &node{op: opChain, relations: n.relations[i : i+1], args: n.args[i : i+2], start: n.args[i].start, end: n.args[i+1].end}
}

// Parts returns conditions that all hold just where the expression does: it is split at each outer && and within
// chains. They keep its Names.
func (e *Expr) Parts() (parts []*Expr) {
	var split func(*node)
	split = func(n *node) {
		switch {
		case n.op == opAnd:
			split(n.args[0])
			split(n.args[1])
		case n.op == opChain && len(n.relations) > 1:
			for i := range n.relations {
				split(n.link(i))
			}
		default:
			parts = append(parts, &Expr{e.text, e.names, e.calls, n})
		}
	}
	split(e.root)
	return parts
}

// Scale returns the size of what one of Parts compares, beside which its margin is large or small.
func (e *Expr) Scale(values []float64) float64 {
	if n := e.root; n.op == opChain {
		return math.Abs(n.args[0].value(values)) + math.Abs(n.args[1].value(values))
	}
	return 1
}

// Evaluable reports whether every special function and call on the way has a value. If one lacks it, the condition
// says nothing of the program.
func (e *Expr) Evaluable(values []float64) bool { return e.root.evaluable(values) }

func (n *node) evaluable(values []float64) bool {
	args := n.args
	switch {
	case n.op == opChoice:
		args = []*node{args[0], n.chosen(values)}
	case n.op == opAnd && args[0].value(values) == 0, n.op == opOr && args[0].value(values) != 0:
		args = args[:1]
	case (n.op == opSpecial || n.op == opCall) && math.IsNaN(n.value(values)):
		if !slices.ContainsFunc(args, func(arg *node) bool { return math.IsNaN(arg.value(values)) }) {
			return false
		}
	}
	return !slices.ContainsFunc(args, func(arg *node) bool { return !arg.evaluable(values) })
}

// constant returns the value of a tree that reads no name.
func (n *node) constant() (float64, bool) {
	fixed := true
	n.copied(func(n *node) { fixed = fixed && n.op != opName && n.op != opCall })
	if !fixed {
		return 0, false
	}
	return n.value(nil), true
}

// againstConstant reads a single comparison as "subject r limit".
func (n *node) againstConstant() (subject *node, r relation, limit float64, ok bool) {
	if n.op != opChain || len(n.relations) != 1 {
		return nil, 0, 0, false
	}
	r = n.relations[0]
	if limit, ok = n.args[1].constant(); ok {
		return n.args[0], r, limit, true
	}
	if side := r & (less | greater); side == less || side == greater {
		r ^= less | greater
	}
	limit, ok = n.args[0].constant()
	return n.args[1], r, limit, ok
}

// Interval returns the doubles to which one of Parts, such as x < 710 or abs(x) <= 1, confines one of Names.
func (e *Expr) Interval() (name int, low, high float64, ok bool) {
	subject, r, limit, ok := e.root.againstConstant()
	if !ok || r&unordered != 0 || math.IsNaN(limit) {
		return 0, 0, 0, false
	}
	low, high = limit, limit
	if r&equal == 0 {
		low, high = math.Nextafter(limit, math.Inf(1)), math.Nextafter(limit, math.Inf(-1))
	}
	if r&less != 0 {
		low = math.Inf(-1)
	} else if r&greater != 0 {
		high = math.Inf(1)
	}
	if subject.op == opUnary && subject.name == "abs" {
		subject, low = subject.args[0], -high
	}
	return subject.index, low, high, subject.op == opName
}

// Equations returns functions of the names that are all zero on the surface to which one of Parts confines them, as
// x == y and abs(u) + abs(v) < 1e-9 do. It returns none for a condition that leaves room to sample.
func (e *Expr) Equations() (residuals []func(values []float64) float64) {
	const thin = 1e-3
	if n := e.root; n.op == opChain && n.relations[0] == equal {
		return append(residuals, apply("-", arithmetic("-"), n.args[0], n.args[1]).value)
	}
	var gather func(*node) bool
	gather = func(n *node) bool {
		switch {
		case n.op == opBinary && (n.name == "+" || n.name == "max"):
			return gather(n.args[0]) && gather(n.args[1])
		case n.op == opUnary && n.name == "abs", n.op == opBinary && n.name == "pow" && n.args[1].op == opNumber && n.args[1].number == 2:
			residuals = append(residuals, n.args[0].value)
			return true
		}
		return false
	}
	if subject, r, limit, ok := e.root.againstConstant(); ok && r&^equal == less && limit <= thin && gather(subject) {
		return residuals
	}
	return nil
}

// Cost estimates the time of one evaluation in double precision, in interpreter steps.
func (e *Expr) Cost() int64 { return e.root.cost() }

func (n *node) cost() int64 {
	const special = 50_000
	cost := int64(4)
	if n.op == opSpecial {
		cost = special
	}
	for _, arg := range n.args {
		cost += arg.cost()
	}
	return cost
}
