package search

import (
	"math"

	"github.com/mgde-ir/mgde-ir/solve"
)

// A rootWalk goes from one root of a result that oscillates to the next, away from zero. The gaps change slowly, so the
// last ones tell where the next root lies, and a plain run or two finds it.
type rootWalk struct {
	root, slope float64
	value       float64 // the result at the root, as the slope predicts it
	gap, change float64 // to the next root, and how much longer that is than the last
	moved       bool    // the gap was measured between two roots, not estimated
}

// visitRootNear visits a root that lies within half of x from it, and returns a walk from it.
func (e *searcher) visitRootNear(q *equation, f solve.Func, x float64) (w rootWalk, found bool) {
	at, slope := []float64{e.Subject.Variables[0].Clamp(x)}, []float64{0}
	value := f(at, slope)
	if w, found = e.secant(q, at[0], value, slope[0], math.Abs(x)/2); found {
		// Along a sine wave, slope² + (value·π/gap)² is constant.
		ratio := slope[0] / w.slope
		w.gap = math.Copysign(math.Pi*value/w.slope/math.Sqrt(1-float64(ratio*ratio)), x)
		e.visitWalked(q, &w)
	}
	return w, found
}

// advance moves a walk to the next root, unless that is not where the wave would put it.
func (e *searcher) advance(q *equation, w *rootWalk) bool {
	if !(math.Abs(w.gap) > 4*e.place(w.root)) {
		return false
	}
	x := e.Subject.Variables[0].Clamp(w.root + w.gap)
	next, found := e.secant(q, x, e.plainResult(x, q.result-1), -w.slope, math.Abs(w.gap)/2)
	if !found {
		w.gap = 0
		return false
	}
	if next.gap, next.moved = next.root-w.root, true; w.moved {
		next.change = next.gap - (w.gap - w.change)
		next.gap += next.change
	}
	*w = next
	return true
}

// secant finds a root within reach of start by plain runs, given the result there and a guess at its slope.
func (e *searcher) secant(q *equation, start, value, slope, reach float64) (w rootWalk, found bool) {
	// In places: a move that needs no check, and the distance over which rounding leaves a slope alone.
	const maxRuns, near, apart = 10, 16, 4096
	for n, x := 0, start; n < maxRuns && !e.spent(); n++ {
		next := e.Subject.Variables[0].Clamp(x - value/slope)
		if math.Abs(value/slope) <= near*e.place(x) {
			return rootWalk{root: next, slope: slope, value: value + float64(slope*(next-x))}, true
		} else if !(math.Abs(x-value/slope-start) < reach) {
			break
		}
		nextValue := e.plainResult(next, q.result-1)
		if math.Abs(next-x) > apart*e.place(x) {
			slope = (nextValue - value) / (next - x)
		}
		x, value = next, nextValue
	}
	return w, false
}

// place returns the distance from x to the next float.
func (e *searcher) place(x float64) float64 { return e.Subject.Variables[0].Format.Step(x, 1) - x }

// visitWalked notes and visits the root at which a walk stands.
func (e *searcher) visitWalked(q *equation, w *rootWalk) {
	q.roots = append(q.roots, w.root)
	e.observe([]float64{w.root})
}

// plainResult returns a result by a run that leaves no trace; NaN if there is none.
func (e *searcher) plainResult(x float64, result int) float64 {
	trap := e.runPlain([]float64{x}, e.budget.nextCap())
	e.Runs++
	if value, exists := e.Subject.Float(result); trap == nil && exists {
		return value
	}
	return math.NaN()
}
