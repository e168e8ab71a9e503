// Package worst looks for the inputs at which a function's error is greatest, however small that is. It starts where
// a proof's ceiling is highest, and moves the inputs until the roundings all push the same way.
package worst

import (
	"context"
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
)

// A Measure is a way to state an error.
type Measure int

const (
	Absolute Measure = iota
	Relative         // counts only where the true value is a normal number
	measures
)

// A Witness is an error that real arithmetic has confirmed. Point is nil if no input had a true value.
type Witness struct {
	Error float64
	Point []float64
}

// Found holds the worst errors of one result, by Measure.
type Found [measures]Witness

// Budgets, in the interpreter's steps, for a function with one result.
const (
	absoluteBudget = 24_000_000
	relativeBudget = 6_000_000
	edgeBudget     = 4_000_000
	polishBudget   = 2_000_000
	maxRunSteps    = 4_000_000
)

// A Lead is a range for each variable.
type Lead = []interval.Interval

type searcher struct {
	*climb.Runner
	estimate
	evaluator reference.Evaluator
	whole     Lead
	leads     []Lead
	found     []Found
	heights   []float64
	scale     float64 // of the budgets
	failures  int     // the points confirmed because a result was not finite
}

// Search returns the worst errors that it finds in each result. It looks first among the leads.
func Search(ctx context.Context, sub *subject.Subject, leads []Lead, seed uint64, effort float64) []Found {
	results := len(sub.Results)
	s := &searcher{
		Runner: climb.NewRunner(ctx, sub, level.NewScale(sub), seed, 0), evaluator: reference.Evaluator{Literal: true, Context: ctx},
		leads: leads, found: make([]Found, results), heights: make([]float64, results), scale: effort * 2 * float64(results) / float64(1+results),
	}
	defer s.evaluator.Close()
	s.Begin(0, maxRunSteps)
	for _, v := range sub.Variables {
		s.whole = append(s.whole, interval.Interval{Lo: v.Low, Hi: v.High})
	}
	if len(s.whole) == 0 {
		s.confirm(nil)
		return s.found
	}
	s.crossEdges()
	s.ascend(Absolute, absoluteBudget)
	s.ascend(Relative, relativeBudget)
	s.polish()
	return s.found
}

func (s *searcher) allow(budget int64) { s.Left = max(1, int64(float64(budget)*s.scale)) }

// estimates returns each result's error at a point, or nil if there are none.
func (s *searcher) estimates(x []float64, measure Measure) []float64 {
	const maxFailures = 32
	trace, valid := s.Trace(x)
	if s.path = 0; !valid {
		return nil
	}
	s.Charge(s.follow(trace))
	fails := false
	for i, result := range s.Subject.Results {
		record, computed := s.Source(trace, i)
		_, exists := s.Subject.Value(i)
		switch err, truth := math.Abs(s.errors[record]), math.Abs(computed-s.errors[record]); {
		case !fp.Finite(truth):
			s.heights[i], fails = math.Inf(-1), fails || exists
		case measure == Absolute:
			s.heights[i] = err
		case truth < result.Format.LeastNormal():
			s.heights[i] = 0
		default:
			s.heights[i] = err / truth
		}
	}
	if fails && s.failures < maxFailures {
		s.failures++
		s.confirm(x)
	}
	return s.heights
}

// ascend climbs from many starts, in rounds that each give the same budget to half as many.
func (s *searcher) ascend(measure Measure, budget int64) {
	const rounds, starts = 7, 64
	c := climb.New(s.Runner, func(x []float64) []float64 { return s.estimates(x, measure) }, starts)
	s.allow(budget / rounds / 2)
	for turn := 0; !s.Spent(); turn++ {
		c.Sample(s.draw(turn))
	}
	for left := starts; left > 0 && c.Judged > 0; left /= 2 {
		c.Keep(left)
		s.allow(budget / rounds)
		if c.Ascend(climb.Nudge); left <= starts/4 { // an estimate may mislead
			s.allow(budget / rounds)
			for best := c.Keep(left); len(best) > 0 && !s.Spent(); best = best[1:] {
				s.confirm(best[0])
			}
		}
	}
}

// draw returns a point that is mostly even over a range, and sometimes at an end or even over the binades. On even turns
// that range is a lead.
func (s *searcher) draw(turn int) []float64 {
	within := s.whole
	if len(s.leads) > 0 && turn%2 == 0 {
		within = s.leads[turn/2%len(s.leads)]
	}
	x := make([]float64, len(within))
	for i, r := range within {
		v, share := &s.Subject.Variables[i], float64(s.Random.Float64())
		switch format := v.Format; s.Random.IntN(12) {
		case 0:
			x[i] = [...]float64{r.Lo, r.Hi, max(r.Lo, min(0, r.Hi))}[s.Random.IntN(3)]
		case 1:
			x[i] = format.FromOrdinal(int64(float64(float64(format.Ordinal(r.Lo))*share) + float64(float64(format.Ordinal(r.Hi))*(1-share))))
		default:
			x[i] = float64(r.Lo*share) + float64(r.Hi*(1-share))
		}
		x[i] = v.Clamp(x[i])
	}
	return x
}

// crossEdges looks between points that branch differently, where the two arithmetics may part.
func (s *searcher) crossEdges() {
	const maxTries, neighbours = 600, 6
	pathOf := func(x []float64) uint64 {
		s.estimates(x, Absolute)
		return s.path
	}
	s.allow(edgeBudget)
	for try := 0; try < maxTries && !s.Spent(); try++ {
		a, b := s.draw(try), s.draw(1)
		if s.Subject.Meet(a); try < 4*len(s.leads) && try%2 == 0 {
			s.confirm(a)
		}
		first := pathOf(a)
		if first == pathOf(b) {
			continue
		}
		s.Bisect(a, b, 64, func(x []float64) (likeA, done bool) { return pathOf(x) == first, s.Spent() })
		s.confirm(a)
		s.confirm(b)
		for range neighbours {
			i := s.Random.IntN(len(a))
			a[i] = s.Step(i, a[i], s.Random.IntN(3))
			s.confirm(a)
		}
	}
}

// polish climbs in real arithmetic, which also sees what an estimate cannot.
func (s *searcher) polish() {
	c := climb.New(s.Runner, s.confirm, 1)
	s.allow(polishBudget)
	for _, found := range s.found {
		for _, worst := range found {
			if worst.Error > 0 {
				c.Sample(worst.Point)
			}
		}
	}
	c.Ascend(climb.Nudge)
}
