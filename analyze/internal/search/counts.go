package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/solve"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// attemptOnCounts solves an equation for one integer of wide range. It often starts from large integers, which are
// the ones that round on becoming floats.
func (e *searcher) attemptOnCounts(q *equation, problem solve.Problem) {
	if large := slices.Clone(problem.Start); e.Random.IntN(3) > 0 {
		for _, i := range e.counts {
			v := &e.Subject.Variables[i]
			large[i] = v.Clamp(v.Low + float64((v.High-v.Low)*math.Pow(e.Random.Float64(), 2)))
		}
		trace := e.trace(large)
		if record := e.tracker.Find(trace); record != 0 && q.result == 0 {
			e.tracker.Follow(trace, symbolic.Equation{Form: q.form, Record: record})
			problem.Start = large
		}
	}
	axis := e.counts[e.Random.IntN(len(e.counts))]
	problem.F, problem.Scales, problem.Across = e.differenced(problem.F, axis), make([]float64, len(e.Inputs)), nil
	problem.Scales[axis] = 1
	e.solve(q, problem)
}

// differenced adds to an equation its slope along an integer axis, which traces do not follow.
func (e *searcher) differenced(f solve.Func, axis int) solve.Func {
	v, beside := &e.Subject.Variables[axis], make([]float64, len(e.Inputs))
	return func(x, gradient []float64) float64 {
		if gradient == nil {
			return f(x, nil)
		}
		copy(beside, x)
		stride := math.Ceil(math.Abs(x[axis])/1024) + 1
		if beside[axis] = v.Clamp(x[axis] + stride); beside[axis] == x[axis] {
			beside[axis] = v.Clamp(x[axis] - stride)
		}
		other, residual := f(beside, nil), f(x, nil)
		clear(gradient)
		gradient[axis] = (other - residual) / (beside[axis] - x[axis])
		return residual
	}
}
