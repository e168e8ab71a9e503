package search

import "math"

// A rootWalk goes from one root of a result that oscillates to the next, away from zero. The gaps change slowly, so the
// last ones tell where the next root lies, and a plain run or two finds it.
type rootWalk struct {
	root, slope float64
	value       float64 // the result at the root, as the slope predicts it
	gap, change float64 // to the next root, and how much longer that is than the last
	steps       int
}

// advance moves a walk to the next root, unless that is not where the wave would put it.
func (e *searcher) advance(q *equation, w *rootWalk) bool {
	const maxRuns, near, apart = 8, 16, 4096 // the last two in places
	v, guess := &e.subject.Variables[0], w.root+w.gap
	place := math.Abs(v.Format.Step(w.root, 1) - w.root)
	x, slope := v.Clamp(guess), -w.slope
	var before, valueBefore float64
	for n := 0; n < maxRuns && math.Abs(x-guess) < math.Abs(w.gap)/2 && math.Abs(w.gap) > 4*place && !e.spent(); n++ {
		value := e.plainResult(x, q.result-1)
		if n > 0 && math.Abs(x-before) > apart*place {
			slope = (value - valueBefore) / (x - before)
		}
		move := -value / slope
		if math.IsNaN(move) {
			break
		}
		before, valueBefore, x = x, value, v.Clamp(x+move)
		if math.Abs(move) <= near*place {
			gap, change := x-w.root, 0.0
			if w.steps > 0 {
				change = gap - (w.gap - w.change)
			}
			*w = rootWalk{x, slope, value + slope*(x-before), gap + change, change, w.steps + 1}
			return true
		}
	}
	w.gap = 0
	return false
}

func (e *searcher) visitWalked(q *equation, w *rootWalk) {
	q.roots = append(q.roots, w.root)
	e.visitRoot(q, []float64{w.root - w.gap/4}, []float64{w.root}, 0)
}

// plainResult returns a result by a run that leaves no trace; NaN if there is none.
func (e *searcher) plainResult(x float64, result int) float64 {
	e.subject.Call.MaxSteps = e.budget.nextCap()
	trap := e.runPlain([]float64{x})
	e.Runs++
	if value, exists := e.subject.Float(result); trap == nil && exists {
		return value
	}
	return math.NaN()
}
