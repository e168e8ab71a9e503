package solve

import (
	"iter"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// Classic is Newton-Raphson as the MGDE paper has it: central differences, at most 20 steps, and with several
// unknowns the step of least norm. It moves x in place, holding still each unknown that is not free, and reports
// whether it stopped inside the box. The point need not be a root.
func Classic(f func(x []float64) float64, axes []Axis, free []bool, x []float64) bool {
	const maxSteps, smallResidual, smallSlope, smallStep = 20, 1e-15, 1e-10, 1e-10
	slope := make([]float64, len(x))
	for range maxSteps {
		residual := f(x)
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			return false
		}
		if math.Abs(residual) < smallResidual {
			return true
		}
		for i := range x {
			if free[i] {
				slope[i] = centralDifference(f, axes[i].Grid, x, i)
			}
		}
		norm := floats.Norm(slope, 2)
		if math.IsNaN(norm) || math.IsInf(norm, 0) {
			return false
		}
		if norm < smallSlope {
			return true
		}
		for i := range x {
			x[i] = axes[i].Grid.Round(x[i] - float64(residual/norm*(slope[i]/norm)))
			if !(axes[i].Low <= x[i] && x[i] <= axes[i].High) {
				return false
			}
		}
		if math.Abs(residual)/norm < smallStep {
			return true
		}
	}
	return true
}

func centralDifference(f func([]float64) float64, grid Grid, x []float64, i int) float64 {
	centre := x[i]
	size := math.Abs(centre)
	spacing := grid.FromOrdinal(grid.Ordinal(size)+1) - size
	h := max(size*1e-12, 1e-7*min(1, size), 256*spacing)
	up, down := grid.Round(centre+h), grid.Round(centre-h)
	x[i] = up
	above := f(x)
	x[i] = down
	below := f(x)
	x[i] = centre
	return (above - below) / (up - down)
}

// edges bound the paper's intervals of positive numbers. It mirrors them for negative ones.
var edges = [...]float64{0, 1e-100, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 1e5, 1e8, 1e11, 1e14, 1e17, 1e20, math.MaxFloat64}

// Starts yields one random point in each cell that the paper's 32 intervals cut the box into, or in maxCells random
// cells if there are more. The slice is reused.
func Starts(axes []Axis, maxCells int, random *rand.Rand) iter.Seq[[]float64] {
	intervals, cells := make([][][2]float64, len(axes)), 1
	for i, axis := range axes {
		for k := range len(edges) - 1 {
			for _, ends := range [...][2]float64{{edges[k], edges[k+1]}, {-edges[k+1], -edges[k]}} {
				if low, high := max(axis.Low, ends[0]), min(axis.High, ends[1]); low < high || low == high && axis.Low == axis.High && intervals[i] == nil {
					intervals[i] = append(intervals[i], [2]float64{low, high})
				}
			}
		}
		cells = min(cells*len(intervals[i]), maxCells+1)
	}
	return func(yield func([]float64) bool) {
		x := make([]float64, len(axes))
		for cell := range min(cells, maxCells) {
			for i, choices := range intervals {
				ends := choices[cell%len(choices)]
				if cell /= len(choices); cells > maxCells {
					ends = choices[random.IntN(len(choices))]
				}
				x[i] = axes[i].clamp(ends[0] + float64((ends[1]-ends[0])*random.Float64()))
			}
			if !yield(x) {
				return
			}
		}
	}
}
