// Package experiment runs a subject as it is, or with one decision or constant altered, within a budget of steps. The
// checks that go beyond rounding errors rest on it, and give their findings in its terms.
package experiment

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// A Lab experiments on one function, on one thread.
type Lab struct {
	*climb.Runner
	Namer     *symbolic.Namer
	Reference *reference.Evaluator
	Landmarks *search.Landmarks
	Threshold float64
}

// Exact runs the function in exact arithmetic, which leaves the subject's outputs rounded from their true values.
func (l *Lab) Exact(x []float64) (*reference.Run, error) {
	start := l.Reference.Work()
	run, err := l.Reference.Evaluate(l.Subject, x)
	l.Charge(l.Reference.Work() - start)
	return run, err
}

// Ordinary reports whether a caller may pass every coordinate's magnitude.
func (l *Lab) Ordinary(x []float64) bool { return !l.Scale.Absurd(x) }

// Shrink returns the plainest point near x at which a test still holds.
func (l *Lab) Shrink(x []float64, holds func([]float64) bool) []float64 {
	s := point.NewShrinker(l.Subject, l.Scale, x, func(x []float64) bool { return !l.Spent() && holds(slices.Clone(x)) })
	s.Tame()
	s.Shorten(1)
	return s.X
}

// Difference returns how far apart two values are, relative to the larger. It is NaN unless both are finite.
func Difference(a, b float64) float64 {
	if a == b && fp.Finite(a) {
		return 0
	}
	return math.Abs(a-b) / max(math.Abs(a), math.Abs(b))
}

// StartClimb has a climb visit ordinary points, those of callers, some landmarks and the ends of the ranges.
func (l *Lab) StartClimb(c *climb.Climb, landmarks [][]float64) {
	left, variables := c.MaxVisits-c.Visits, l.Subject.Variables
	x := make([]float64, len(variables))
	for n := 0; n < min(32, left/8+1) && !c.Done(); n++ {
		l.DrawOrdinary(x)
		c.Sample(x)
	}
	points := slices.Concat(l.Subject.Starts, landmarks)
	for corner := range 1 << min(len(x), 4) {
		for i, v := range variables {
			x[i] = [...]float64{v.Low, v.High}[corner>>(i%4)&1]
		}
		points = append(points, slices.Clone(x))
	}
	for _, point := range points {
		if 2*(c.MaxVisits-c.Visits) > left && !l.Spent() {
			c.Sample(point)
		}
	}
}

// Path hashes the set of the outcomes of a run's comparisons.
func (*Lab) Path(trace *exec.Trace) (hash uint64) {
	seen := map[uint64]bool{}
	for i, r := range trace.Records() {
		if r.Op == fp.Compare {
			if id := uint64(trace.Key(i))<<1 | uint64(r.R); !seen[id] {
				seen[id], hash = true, hash+(id*0x9e3779b97f4a7c15^id>>7)*0xbf58476d1ce4e5b9
			}
		}
	}
	return hash
}
