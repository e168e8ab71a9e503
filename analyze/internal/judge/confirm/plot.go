package confirm

import (
	"cmp"
	"math"
	"slices"
)

const (
	plotPoints = 120
	// maxPlotWork is in interpreter steps: about a fifth of a second.
	maxPlotWork = 100_000_000
)

// A Sample is the relative error at one value of a variable.
type Sample struct{ X, Error float64 }

// Plot samples the true error along the region's variable: over its whole range, or zoomed on the region.
func (j *Judge) Plot(w *Witness, region Region, zoomed bool) []Sample {
	v := &j.Subject.Variables[region.Axis]
	low, high := v.Low, v.High
	if zoomed {
		low, high = surroundings(region, w.Point[region.Axis], v.Format.Step(math.Abs(w.Point[region.Axis]), 16)-math.Abs(w.Point[region.Axis]))
		low, high = v.Clamp(low), v.Clamp(high)
	}
	samples, x := []Sample{{w.Point[region.Axis], w.Error}}, slices.Clone(w.Point)
	limit := j.Reference.Work() + maxPlotWork
	// The stride visits the positions in an order that is spread out wherever the budget ends it.
	const stride = 47
	for n := 0; n < plotPoints && j.Reference.Work() < limit; n++ {
		x[region.Axis] = v.Clamp(Spread(low, high, float64(n*stride%plotPoints)/(plotPoints-1)))
		verdict, err := j.Reference.Judge(j.Subject, x, w.Result, 0)
		if err == nil && verdict.Run != nil && verdict.Reference.Normal(j.Subject.Results[w.Result].Format) {
			samples = append(samples, Sample{x[region.Axis], verdict.Error})
		}
	}
	slices.SortStableFunc(samples, func(a, b Sample) int { return cmp.Compare(a.X, b.X) })
	return slices.CompactFunc(samples, func(a, b Sample) bool { return a.X == b.X })
}

// surroundings returns an interval that shows the region's end nearest to the witness, and the way out of it.
func surroundings(region Region, witness, leastWidth float64) (low, high float64) {
	if width := max(region.High-region.Low, leastWidth); width < 1e4*math.Abs(witness) || witness == 0 {
		return region.Low - float64(4*width), region.High + float64(4*width)
	}
	return min(witness/1e6, witness*1e6), max(witness/1e6, witness*1e6)
}

// Spread returns the value at a share of an interval: evenly if it is narrow, else by decades, with more room for
// those near 1.
func Spread(low, high, share float64) float64 {
	small, large := min(math.Abs(low), math.Abs(high)), max(math.Abs(low), math.Abs(high))
	if low > 0 || high < 0 {
		if large < 1e3*small {
			return low + float64((high-low)*share)
		}
		return math.Copysign(byDecades(small, large, share), low)
	}
	switch {
	case large <= 1e4:
		return float64(low*(1-share)) + float64(high*share)
	case low == 0 || high == 0:
		return math.Copysign(byDecades(1/large, large, share), low+high)
	case share < 0.5:
		return -byDecades(min(1/large, -low/1e3), -low, 2*share)
	}
	return byDecades(min(1/large, high/1e3), high, 2*share-1)
}

func byDecades(small, large, share float64) float64 {
	const evenDecades = 8
	from, to := math.Asinh(math.Log10(small)/evenDecades), math.Asinh(math.Log10(large)/evenDecades)
	return math.Pow(10, evenDecades*math.Sinh(from+float64((to-from)*share)))
}
