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
