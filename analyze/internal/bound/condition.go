package bound

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A condition is computed in doubles, so it joins the graph like the code, and narrows the values that the two share.

var (
	relations = map[string]ir.Predicate{
		"<": ir.FloatLess, "<=": ir.FloatLess | ir.FloatEqual, "==": ir.FloatEqual,
		">": ir.FloatGreater, ">=": ir.FloatGreater | ir.FloatEqual, "!=": ir.FloatLess | ir.FloatGreater | ir.FloatUnordered,
	}
	// Only what IEEE 754 defines to the bit is sure to round as the code does.
	conditionOps = map[string]fp.Op{
		"+": fp.Add, "-": fp.Sub, "*": fp.Mul, "/": fp.Div, "neg": fp.Neg, "abs": fp.Abs, "sqrt": fp.Sqrt,
		"min": fp.Min, "max": fp.Max, "floor": fp.Floor, "ceil": fp.Ceil, "trunc": fp.Trunc, "round": fp.Round,
	}
)

func isTest(t *where.Term) bool {
	if _, compares := relations[t.Op]; compares {
		return !slices.ContainsFunc(t.Args, isNotNumber)
	}
	return (t.Op == "!" || t.Op == "&&" || t.Op == "||") && !slices.ContainsFunc(t.Args, func(t *where.Term) bool { return !isTest(t) })
}

func isNotNumber(t *where.Term) bool {
	op, known := conditionOps[t.Op]
	return !(t.Op == "name" || t.Op == "number" && fp.Finite(t.Number) || known && op.Arity() == len(t.Args) || isSquare(t)) ||
		slices.ContainsFunc(t.Args, isNotNumber)
}

func isSquare(t *where.Term) bool {
	return t.Op == "pow" && t.Args[1].Op == "number" && t.Args[1].Number == 2
}

func (e *explorer) holds(t *where.Term) bool {
	switch t.Op {
	case "!":
		return !e.holds(t.Args[0])
	case "&&":
		return !slices.ContainsFunc(t.Args, func(t *where.Term) bool { return !e.holds(t) })
	case "||":
		return slices.ContainsFunc(t.Args, e.holds)
	}
	return e.compare(e.number(t.Args[0]), relations[t.Op], e.number(t.Args[1]))
}

func (e *explorer) number(t *where.Term) ref {
	switch t.Op {
	case "number":
		return e.constant(t.Number)
	case "name":
		if i := slices.IndexFunc(e.subject.Variables, func(v subject.Variable) bool { return v.Input == t.Index }); i >= 0 {
			return e.input(i)
		}
		return e.constant(e.subject.Inputs[t.Index].Low)
	}
	var operands [2]ref
	for i, arg := range t.Args {
		operands[i] = e.number(arg)
	}
	if isSquare(t) {
		return e.operation(fp.Mul, fp.Double, operands[0], operands[0])
	}
	return e.operation(conditionOps[t.Op], fp.Double, operands[0], operands[1])
}
