package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/solve"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// The tries among coarse floats are bounded for one equation, and for all until one of them has paid.
const maxTrends, maxUnpaidTrends = 16, 10

// lineState is what only the search of a function of one argument keeps.
type lineState struct {
	cell      int       // of the point being observed
	band      uint8     // likewise
	roots     []float64 // where a result is known to vanish
	wrong     []float64 // samples at which the result looked wrong
	misses    []*nearMiss
	trends    int  // tries among coarse floats
	trendPaid bool // one of them has ended at a valid point
}

// attemptOnLine is an attempt for a function of one argument.
func (e *searcher) attemptOnLine(q *equation, problem solve.Problem, suspect bool) {
	f, start := problem.F, problem.Start[0]
	q.bands |= 1 << bandOf(start)
	if suspect && q.result == 0 && q.form == symbolic.Vanishes && e.coarse(f, problem.Start) {
		e.followTrend(q, f, start)
		return
	}
	if !(q.positive && q.negative) && q.form < symbolic.Flips {
		problem.MaxSetbacks = 1
	}
	known := len(q.roots)
	if problem.Across != nil {
		problem.F = confined(f, start, problem.Across[0])
	} else if len(q.roots) > 0 || q.attempts > firstAttempts { // earlier attempts found the roots far from here
		problem.F = confined(f, start/4, start*4)
	}
	found := e.solve(q, problem)
	if q.result != 0 && math.Abs(start) > 4 && (q.changesNear(bandOf(start)) || found && math.Abs(start) < ordinary) && steep(f, start) {
		e.visitMoreRoots(q, f, start)
	}
	if q.form == symbolic.Vanishes && !q.singular || q.result != 0 {
		e.line.roots = append(e.line.roots, q.roots[known:]...)
	}
}

// existsNear reports whether any of a few runs near x reaches an equation.
func (e *searcher) existsNear(f solve.Func, x float64) bool {
	for range 5 {
		if !math.IsNaN(f([]float64{e.Subject.Variables[0].Clamp(x * e.Between(1, 1.001))}, nil)) {
			return true
		}
	}
	return false
}

// confined returns an equation that exists only between two points.
func confined(f solve.Func, a, b float64) solve.Func {
	return func(x, gradient []float64) float64 {
		if x[0] < min(a, b) || x[0] > max(a, b) {
			return math.NaN()
		}
		return f(x, gradient)
	}
}

// steep reports whether the result changes so fast at x that it may have many roots there.
func steep(f solve.Func, x float64) bool {
	slope := []float64{0}
	return 2*math.Abs(f([]float64{x}, slope)) < math.Abs(slope[0]*x)
}

// coarse reports whether the floats near x are too far apart to resolve the followed sum: one place moves it by a
// fair part of its terms.
func (e *searcher) coarse(f solve.Func, x []float64) bool {
	slope := []float64{0}
	if math.IsNaN(f(x, slope)) {
		return false
	}
	r := &e.last.trace.Records()[e.tracker.Find(e.last.trace)]
	place := math.Abs(slope[0]*x[0]) * e.Subject.Variables[0].Format.Epsilon()
	return place > 1e-3*(math.Abs(r.X)+math.Abs(r.Y)) && (r.Op == fp.Add || r.Op == fp.Sub)
}

// followTrend tries for a root among floats that are too coarse for Newton's method. Success is partly luck, and is
// likeliest where rounding has only just ruined the result.
func (e *searcher) followTrend(q *equation, f solve.Func, start float64) {
	ruined := e.ruinedAt(q, start)
	reach := 6.0 // in decades beyond that place
	for ; (e.line.trendPaid || e.line.trends < maxUnpaidTrends) && q.trends < maxTrends && !e.overdrawn() && !e.triggered(q.site); q.trends++ {
		decades := e.Between(min(0, reach-0.5), min(reach, 2))
		if q.trends%5 == 4 {
			decades = e.Between(min(2, reach-1), reach)
		}
		x := []float64{e.Subject.Variables[0].Clamp(ruined * math.Pow(10, decades))}
		if !e.existsNear(f, x[0]) {
			reach = max(decades, 0.5)
			continue
		}
		root, found := e.Solver.Trend(f, x, 0)
		if e.line.trends++; found && e.observe(root).valid {
			e.line.trendPaid = true
		}
	}
}

// ruinedAt estimates where the error reaches 1, from the samples at which it is growing in step with the argument.
func (e *searcher) ruinedAt(q *equation, start float64) float64 {
	var guesses []float64
	for _, s := range q.starts {
		if bound := e.visited[point.Hash(s.point)].bound; !s.solved && bound > 1e-11 && bound < 1 {
			guesses = append(guesses, math.Abs(s.point[0])/bound)
		}
	}
	if len(guesses) == 0 {
		return start / 100
	}
	slices.Sort(guesses)
	return math.Copysign(guesses[len(guesses)/2], start)
}
