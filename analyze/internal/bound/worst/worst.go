// Package worst looks for the inputs at which a function's error is greatest, however small that is. It starts where
// a proof's ceiling is highest, and moves the inputs until the roundings all push the same way.
package worst

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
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
	polishBudget   = 1_000_000
	runCost        = 30
	maxRunSteps    = 4_000_000
)

// A Lead is a range for each variable.
type Lead = []interval.Interval

type searcher struct {
	ctx       context.Context
	subject   *subject.Subject
	evaluator reference.Evaluator
	estimate
	*point.Sampler
	whole    Lead
	found    []Found
	scale    float64 // of the budgets
	work     int64
	failures int // the points confirmed because a result was not finite
}

// Search returns the worst errors that it finds in each result. leads holds, by result, where to look first.
func Search(ctx context.Context, sub *subject.Subject, leads [][]Lead, seed uint64, effort float64) []Found {
	s := &searcher{
		ctx: ctx, subject: sub, evaluator: reference.Evaluator{Literal: true, Context: ctx}, Sampler: point.NewSampler(sub, rand.New(rand.NewPCG(seed, 16))),
		found: make([]Found, len(sub.Results)), scale: effort * 2 / float64(1+len(sub.Results)),
	}
	defer s.evaluator.Close()
	sub.Call.MaxSteps = maxRunSteps
	for _, v := range sub.Variables {
		s.whole = append(s.whole, interval.Interval{Lo: v.Low, Hi: v.High})
	}
	if len(s.whole) == 0 {
		s.confirm(nil)
		return s.found
	}
	s.crossEdges(slices.Concat(leads...))
	// Each climb makes a run, however small its share, so long runs could overdraw the whole.
	lasts := s.allowance(2 * (edgeBudget + absoluteBudget + relativeBudget + 2*polishBudget) * int64(len(s.found)))
	for result := 0; result < len(s.found) && (result == 0 || lasts()); result++ {
		s.ascend(target{result, Absolute}, leads[result], absoluteBudget)
		s.ascend(target{result, Relative}, leads[result], relativeBudget)
	}
	for result := 0; result < len(s.found) && lasts(); result++ {
		s.polish(target{result, Absolute})
		s.polish(target{result, Relative})
	}
	return s.found
}

// allowance returns a function that reports whether a budget still lasts.
func (s *searcher) allowance(budget int64) func() bool {
	end, calls := s.work+int64(float64(budget)*s.scale), 0
	return func() bool {
		if calls++; calls%64 == 1 && s.ctx.Err() != nil {
			end = 0
		}
		return s.work <= end
	}
}

// A target is one error to raise.
type target struct {
	result  int
	measure Measure
}

// A climber is a point with its estimated error, which is negative if it has none.
type climber struct {
	point []float64
	score float64
}

// score estimates a target's error at a point.
func (s *searcher) score(t target, x []float64) float64 {
	const maxFailures = 32
	s.work += runCost
	if s.path = 0; s.subject.InputMargin(x) <= 0 {
		return -1
	}
	trace, trap := s.subject.Trace(x)
	if s.work += s.subject.Call.Steps(); trap != nil || s.subject.Margin() <= 0 {
		return -1
	}
	s.work += s.follow(trace)
	value, exists := s.subject.Value(t.result)
	format := s.subject.Results[t.result].Format
	computed := format.Decode(value.Float())
	err := s.errors[trace.Source(value, computed)]
	switch truth := math.Abs(computed - err); {
	case !exists:
		return -1
	case !fp.Finite(truth):
		if s.failures++; s.failures <= maxFailures {
			s.confirm(x)
		}
		return -1
	case t.measure == Absolute:
		return math.Abs(err)
	case truth < format.LeastNormal():
		return 0
	default:
		return math.Abs(err) / truth
	}
}

// ascend climbs from many starts, in rounds that each give the same budget to half as many.
func (s *searcher) ascend(t target, leads []Lead, budget int64) {
	const rounds, starts = 7, 64
	var climbers []climber
	for lasts := s.allowance(budget / rounds / 2); len(climbers) < starts && (lasts() || len(climbers) == 0); {
		within := s.whole
		if len(leads) > 0 && len(climbers)%2 == 0 {
			within = leads[len(climbers)/2%len(leads)]
		}
		best := climber{score: math.Inf(-1)}
		for lasts := s.allowance(budget / rounds / 2 / starts); lasts() || best.point == nil; {
			if x := s.draw(within); s.improves(t, &best, x) {
				best.point = x
			}
		}
		climbers = append(climbers, best)
	}
	x := make([]float64, len(s.whole))
	for ; len(climbers) > 0; climbers = climbers[:len(climbers)/2] {
		for i := range climbers {
			c := &climbers[i]
			for lasts := s.allowance(budget / rounds / int64(len(climbers))); lasts(); {
				copy(x, c.point)
				if s.Nudge(x); s.improves(t, c, x) {
					copy(c.point, x)
				}
			}
		}
		slices.SortStableFunc(climbers, func(a, b climber) int { return cmp.Compare(b.score, a.score) })
		for i := 0; i < len(climbers) && len(climbers) <= starts/4; i++ { // an estimate may mislead
			s.confirm(climbers[i].point)
		}
	}
}

func (s *searcher) improves(t target, c *climber, x []float64) bool {
	score := s.score(t, x)
	if score >= c.score {
		c.score = score
		return true
	}
	return false
}

// draw returns a point that is mostly even over a range, and sometimes at an end or even over the binades.
func (s *searcher) draw(within Lead) []float64 {
	x := make([]float64, len(within))
	for i, r := range within {
		v, share := &s.subject.Variables[i], s.Random.Float64()
		switch format := v.Format; s.Random.IntN(12) {
		case 0:
			x[i] = [...]float64{r.Lo, r.Hi, max(r.Lo, min(0, r.Hi))}[s.Random.IntN(3)]
		case 1:
			x[i] = format.FromOrdinal(int64(float64(format.Ordinal(r.Lo))*share + float64(format.Ordinal(r.Hi))*(1-share)))
		default:
			x[i] = r.Lo*share + r.Hi*(1-share)
		}
		x[i] = v.Clamp(x[i])
	}
	if s.subject.InputMargin(x) <= 0 && s.Random.IntN(4) == 0 {
		s.subject.Meet(x)
		s.work += int64(runCost * 8 * len(x))
	}
	return x
}

// crossEdges looks between points that branch differently, where the two arithmetics may part.
func (s *searcher) crossEdges(leads []Lead) {
	const maxTries, neighbours = 600, 6
	pathOf := func(x []float64) uint64 {
		s.score(target{}, x)
		return s.path
	}
	for try, lasts := 0, s.allowance(edgeBudget*int64(1+len(s.found))/2); try < maxTries && lasts(); try++ {
		a, b := s.draw(s.whole), s.draw(s.whole)
		if len(leads) > 0 && try%3 == 0 {
			if a = s.draw(leads[try/3%len(leads)]); try < 6*len(leads) {
				s.confirm(a)
			}
		}
		first := pathOf(a)
		if first == pathOf(b) {
			continue
		}
		for middle := slices.Clone(a); lasts(); {
			if point.Halfway(s.subject, middle, a, b); slices.Equal(middle, a) || slices.Equal(middle, b) {
				break
			} else if pathOf(middle) == first {
				copy(a, middle)
			} else {
				copy(b, middle)
			}
		}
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
func (s *searcher) polish(t target) {
	worst, x := &s.found[t.result][t.measure], make([]float64, len(s.whole))
	for lasts := s.allowance(polishBudget); lasts() && !math.IsInf(worst.Error, 1); s.work += runCost {
		if worst.Error == 0 {
			s.confirm(s.draw(s.whole))
		} else {
			copy(x, worst.Point)
			s.Nudge(x)
			s.confirm(x)
		}
	}
}
