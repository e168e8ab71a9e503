package where

import (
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

func (e *exactEvaluator) value(n *node) mpfr.Real {
	switch n.op {
	case opNumber:
		return e.number(n)
	case opName:
		return e.values[n.index]
	case opChoice, opAnd, opOr, opNot:
		return e.logic(n)
	}
	args := make([]mpfr.Real, len(n.args))
	for i, arg := range n.args {
		if args[i] = e.value(arg); args[i].IsNaN() && n.op != opTest {
			return args[i]
		}
	}
	switch n.op {
	case opCall:
		return e.call(n.index, args)
	case opTest:
		return mpfr.RealOf(n.unary(args[0].Number().Parts[0]))
	case opChain:
		for i, r := range n.relations {
			order := e.Sub(args[i], args[i+1]).Number().Parts[0]
			if math.IsNaN(order) { // both are the same infinity
				order = 0
			}
			if !r.holds(order, 0) {
				return mpfr.RealOf(0)
			}
		}
		return mpfr.RealOf(1)
	}
	if name, ok := operatorFunctions[n.name]; ok {
		return e.Call(name, args...)
	}
	return e.Call(n.name, args...)
}

func (e *exactEvaluator) number(n *node) mpfr.Real {
	switch n.name {
	case "":
		return mpfr.RealOf(n.number)
	case "M_PI":
		return e.Pi()
	case "M_E":
		return e.Call("exp", mpfr.RealOf(1))
	}
	return e.Parse(n.name)
}

func (e *exactEvaluator) logic(n *node) mpfr.Real {
	first := e.value(n.args[0])
	switch holds := !first.IsZero(); {
	case first.IsNaN():
		return first
	case n.op == opNot:
		return mpfr.RealOf(truth(!holds))
	case n.op == opChoice && holds:
		return e.value(n.args[1])
	case n.op == opChoice:
		return e.value(n.args[2])
	case holds == (n.op == opOr):
		return mpfr.RealOf(truth(holds))
	}
	second := e.value(n.args[1])
	if second.IsNaN() {
		return second
	}
	return mpfr.RealOf(truth(!second.IsZero()))
}
