package where

import (
	"cmp"
	"math"

	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// Exact evaluates the expression at the calculator's precision, its decimal constants and M_PI too. call is given a
// position in Calls. The result is NaN if any part that it depends on cannot be evaluated.
func (e *Expr) Exact(c *mpfr.Calculator, values []mpfr.Real, call func(which int, args []mpfr.Real) mpfr.Real) mpfr.Real {
	return (&exactEvaluator{c, values, call}).value(e.root)
}

type exactEvaluator struct {
	*mpfr.Calculator
	values []mpfr.Real
	call   func(int, []mpfr.Real) mpfr.Real
}

var operatorFunctions = map[string]string{"+": "add", "-": "sub", "*": "mul", "/": "div", "%": "fmod"}

func (e *exactEvaluator) value(n *Term) mpfr.Real {
	switch n.Op {
	case "number":
		return e.number(n)
	case "name":
		return e.values[n.Index]
	case "?", "&&", "||", "!":
		return e.logic(n)
	}
	args := make([]mpfr.Real, len(n.Args))
	for i, arg := range n.Args {
		if args[i] = e.value(arg); args[i].IsNaN() && !n.test {
			return args[i]
		}
	}
	switch {
	case n.Op == "call":
		return e.call(n.Index, args)
	case n.test:
		return mpfr.RealOf(n.unary(args[0].Number().Parts[0]))
	case n.relation != 0:
		order := e.Sub(args[0], args[1]).Number().Parts[0]
		if math.IsNaN(order) { // both are the same infinity
			order = 0
		}
		return mpfr.RealOf(truth(n.relation.holds(order, 0)))
	}
	return e.Call(cmp.Or(operatorFunctions[n.Op], n.Op), args...)
}

func (e *exactEvaluator) number(n *Term) mpfr.Real {
	switch n.digits {
	case "":
		return mpfr.RealOf(n.Number)
	case "M_PI":
		return e.Pi()
	case "M_E":
		return e.Call("exp", mpfr.RealOf(1))
	}
	return e.Parse(n.digits)
}

func (e *exactEvaluator) logic(n *Term) mpfr.Real {
	first := e.value(n.Args[0])
	switch holds := !first.IsZero(); {
	case first.IsNaN():
		return first
	case n.Op == "!":
		return mpfr.RealOf(truth(!holds))
	case n.Op == "?" && holds:
		return e.value(n.Args[1])
	case n.Op == "?":
		return e.value(n.Args[2])
	case holds == (n.Op == "||"):
		return mpfr.RealOf(truth(holds))
	}
	second := e.value(n.Args[1])
	if second.IsNaN() {
		return second
	}
	return mpfr.RealOf(truth(!second.IsZero()))
}
