package where

import (
	"math"
	"slices"
)

// Tree returns the expression's root.
func (e *Expr) Tree() *Term { return e.root }

// Parts returns conditions that all hold just where the expression does: it is split at each outer && and within
// chains. They keep its Names.
func (e *Expr) Parts() (parts []*Expr) {
	for _, part := range e.root.conjuncts(true) {
		parts = append(parts, &Expr{e.text, e.names, e.calls, part})
	}
	return parts
}

// Scale returns the size of what one of Parts compares, beside which its margin is large or small.
func (e *Expr) Scale(values []float64) float64 {
	if n := e.root; n.relation != 0 {
		return math.Abs(n.Args[0].value(values)) + math.Abs(n.Args[1].value(values))
	}
	return 1
}

// Evaluable reports whether every special function and call on the way has a value. If one lacks it, the condition
// says nothing of the program.
func (e *Expr) Evaluable(values []float64) bool { return e.root.evaluable(values) }

func (n *Term) evaluable(values []float64) bool {
	args := n.Args
	switch {
	case n.Op == "?":
		args = []*Term{args[0], n.chosen(values)}
	case n.Op == "&&" && args[0].value(values) == 0, n.Op == "||" && args[0].value(values) != 0:
		args = args[:1]
	case n.general != nil && math.IsNaN(n.value(values)):
		if !slices.ContainsFunc(args, func(arg *Term) bool { return math.IsNaN(arg.value(values)) }) {
			return false
		}
	}
	return !slices.ContainsFunc(args, func(arg *Term) bool { return !arg.evaluable(values) })
}

// constant returns the value of a tree that reads no name.
func (n *Term) constant() (float64, bool) {
	fixed := true
	n.Copied(func(n *Term) { fixed = fixed && n.Op != "name" && n.Op != "call" })
	if !fixed {
		return 0, false
	}
	return n.value(nil), true
}

// againstConstant reads a single comparison as "subject r limit".
func (n *Term) againstConstant() (subject *Term, r relation, limit float64, ok bool) {
	if n.relation == 0 {
		return nil, 0, 0, false
	}
	r = n.relation
	if limit, ok = n.Args[1].constant(); ok {
		return n.Args[0], r, limit, true
	}
	if side := r & (less | greater); side == less || side == greater {
		r ^= less | greater
	}
	limit, ok = n.Args[0].constant()
	return n.Args[1], r, limit, ok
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
	if subject.Op == "abs" {
		subject, low = subject.Args[0], -high
	}
	return subject.Index, low, high, subject.Op == "name"
}

// Equations returns functions of the names that are all zero on the surface to which one of Parts confines them, as
// x == y and abs(u) + abs(v) < 1e-9 do. It returns none for a condition that leaves room to sample.
func (e *Expr) Equations() (residuals []func(values []float64) float64) {
	const thin = 1e-3
	if n := e.root; n.relation == equal {
		return append(residuals, join("-", n.Args[0], n.Args[1]).value)
	}
	var gather func(*Term) bool
	gather = func(n *Term) bool {
		switch {
		case n.Op == "+" || n.Op == "max":
			return gather(n.Args[0]) && gather(n.Args[1])
		case n.Op == "abs", n.Op == "pow" && n.Args[1].Op == "number" && n.Args[1].Number == 2:
			residuals = append(residuals, n.Args[0].value)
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

func (n *Term) cost() int64 {
	const special = 50_000
	cost := int64(4)
	if n.general != nil && n.Op != "call" {
		cost = special
	}
	for _, arg := range n.Args {
		cost += arg.cost()
	}
	return cost
}
