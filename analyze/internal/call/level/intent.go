package level

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Covered returns the magnitudes that a run shows its author to have had in mind: all of them if it scales its
// arguments, and else those up to the constants that it compares an argument with. Only the given functions count,
// since a careful callee says nothing of its caller.
func Covered(trace *exec.Trace, functions []*ir.Function) Span {
	covered, records := Span{1, 1}, trace.Records()
	ranked := false // the magnitudes of two arguments have been compared
	for i := range records {
		r := &records[i]
		if r.Op != fp.Compare && r.Op != fp.Div && r.Op != fp.Max || !slices.Contains(functions, trace.Site(i).Function) || isRuntime(trace.Site(i).Instr) {
			continue
		}
		a, b := trace.Operands(i)
		switch first, second := isArgument(trace, a), isArgument(trace, b); {
		case r.Op == fp.Div:
			if ranked && first && second {
				return Span{0, math.Inf(1)}
			}
		case first && second:
			ranked = ranked || records[a].Op == fp.Abs && records[b].Op == fp.Abs
		case first && b == 0 && r.Op == fp.Compare && isLimit(r.Y, r.Format):
			covered = covered.With(r.Y)
		case second && a == 0 && r.Op == fp.Compare && isLimit(r.X, r.Format):
			covered = covered.With(r.X)
		}
	}
	return covered
}

// isLimit leaves out the ends of the type's range, which stand for "none yet", "finite" or "not zero".
func isLimit(constant float64, format fp.Format) bool {
	const margin = 1e3
	return math.Abs(constant) > margin*format.LeastNormal() && math.Abs(constant) < format.Greatest()/margin
}

// isArgument reports whether a record is an input, its magnitude, or the largest or least of some.
func isArgument(trace *exec.Trace, record int) bool {
	for record != 0 {
		switch trace.Records()[record].Op {
		case fp.Input:
			return true
		case fp.Abs, fp.Neg, fp.Convert, fp.Max, fp.Min, fp.Maximum, fp.Minimum:
			a, b := trace.Operands(record)
			record = max(a, b)
		default:
			return false
		}
	}
	return false
}

// isRuntime reports whether an operation is one of those that a call of a language's runtime stands for.
func isRuntime(instr *ir.Instr) bool {
	return instr != nil && instr.Op == ir.Call && fp.Of(instr) == fp.Input
}
