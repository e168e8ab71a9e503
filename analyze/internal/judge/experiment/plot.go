package experiment

import (
	"cmp"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
)

const plotPoints = 120

// An ErrorAt returns the relative error at a point, if there is one.
type ErrorAt func(x []float64) (relative float64, ok bool)

// along samples an error along one variable, in an order that is spread out wherever the budget ends it.
func (l *Lab) along(x []float64, axis, count int, low, high float64, errorAt ErrorAt) (samples []confirm.Sample) {
	const stride = 47
	moved, v := slices.Clone(x), &l.Subject.Variables[axis]
	for n := 0; n <= count && (n == 0 || !l.Spent()); n++ {
		if relative, ok := errorAt(moved); ok {
			samples = append(samples, confirm.Sample{X: moved[axis], Error: relative})
		}
		moved[axis] = v.Clamp(confirm.Spread(low, high, float64(n*stride%plotPoints)/(plotPoints-1)))
	}
	slices.SortStableFunc(samples, func(a, b confirm.Sample) int { return cmp.Compare(a.X, b.X) })
	return slices.CompactFunc(samples, func(a, b confirm.Sample) bool { return a.X == b.X })
}

// TellingAxis returns the variable whose moves most often bring the error at x within a limit.
func (l *Lab) TellingAxis(x []float64, limit float64, errorAt ErrorAt) (axis int) {
	const maxAxes, tries = 8, 8
	most := -1
	for i, v := range l.Subject.Variables[:min(len(x), maxAxes)] {
		right := slices.DeleteFunc(l.along(x, i, tries, v.Low, v.High, errorAt), func(s confirm.Sample) bool { return s.Error > limit })
		if len(right) > most {
			axis, most = i, len(right)
		}
	}
	return axis
}

// Plots samples an error along a variable: over its range, and around x.
func (l *Lab) Plots(x []float64, axis int, errorAt ErrorAt) [][]confirm.Sample {
	v := &l.Subject.Variables[axis]
	reach := float64(point.Size(v, x[axis]) / 2)
	return [][]confirm.Sample{
		l.along(x, axis, plotPoints, v.Low, v.High, errorAt),
		l.along(x, axis, plotPoints, v.Clamp(x[axis]-reach), v.Clamp(x[axis]+reach), errorAt),
	}
}
