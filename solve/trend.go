package solve

import (
	"math"
	"slices"
)

// Trend looks for a root along one axis where the derivative is of no use, because rounding makes the residual jump
// between neighbouring points, as it does after an argument is reduced modulo a period. Such a residual hops among a
// few smooth curves. Trend finds two points on one of them, follows it by secants, and at each step tries neighbours
// until it lands on that curve again. It returns the best point met, and whether the residual fell a thousandfold.
func (s *Solver) Trend(f Func, from []float64, axis int) (x []float64, found bool) {
	const (
		samples, spacing = 10, 4099 // places
		maxSteps         = 8
	)
	type sample struct{ x, residual float64 }
	x = slices.Clone(from)
	a := &s.axes[axis]
	at := func(centre float64, places int64) sample {
		x[axis] = a.clamp(a.Grid.FromOrdinal(a.Grid.Ordinal(a.clamp(centre)) + places))
		return sample{x[axis], f(x, nil)}
	}
	var seen [samples]sample
	best, slope := sample{from[axis], math.Inf(1)}, 0.0
	least, maxNeighbours := math.Inf(1), int64(16)
	for i := range seen {
		// Two early samples on the lowest curve show that the curves are few.
		if i == samples/2 && math.Abs(best.residual) < 1.2*least {
			maxNeighbours /= 2
			break
		}
		if seen[i] = at(from[axis], int64(i)*spacing); math.Abs(seen[i].residual) < least {
			least = math.Abs(seen[i].residual)
		}
		for _, earlier := range seen[:i] {
			size, change := math.Abs(seen[i].residual), seen[i].residual-earlier.residual
			if change != 0 && math.Abs(change) < 0.1*size && size < math.Abs(best.residual) {
				best, slope = seen[i], change/(seen[i].x-earlier.x)
			}
		}
	}
	initial := math.Abs(best.residual)
	for step := 0; step < maxSteps && slope != 0 && math.Abs(best.residual) > 1e-7*initial; step++ {
		previous := best
		for n := int64(0); n < maxNeighbours && best == previous; n++ {
			if next := at(previous.x-previous.residual/slope, n); math.Abs(next.residual) < 0.6*math.Abs(previous.residual) {
				best = next
			}
		}
		if best.x == previous.x {
			break
		}
		slope = (best.residual - previous.residual) / (best.x - previous.x)
	}
	x[axis] = best.x
	return x, math.Abs(best.residual) < 1e-3*initial
}
