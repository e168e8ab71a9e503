package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// moveFigure carries the figure of a visited point away from the origin, where its true result is the same and its
// roundings are larger. The figure is a set of vectors whose slopes cancel: points, and not directions.
func (e *searcher) moveFigure() {
	const maxVectors, flat = 8, 1e-3
	vectors := e.Scale.Vectors()
	from, _ := e.Start()
	if len(vectors) < 2 || len(vectors) > maxVectors || from == nil {
		return
	}
	trace, result := e.trace(from), e.Random.IntN(len(e.Subject.Results))
	if _, exists := e.sweep(trace, result); !exists || !e.last.finished {
		return
	}
	var figure []int
	for set := 1; set < 1<<len(vectors); set++ {
		var members []int
		var sums [2]float64
		size, unused := 0.0, false
		for n, vector := range vectors {
			if set>>n&1 == 0 {
				continue
			}
			before := size
			for axis, i := range vector {
				slope := e.flow.Gain(e.Inputs[i])
				sums[axis%2], size = sums[axis%2]+slope, size+math.Abs(slope)
			}
			members, unused = append(members, vector...), unused || size == before
		}
		if !unused && math.Abs(sums[0])+math.Abs(sums[1]) < flat*size && len(members) > len(figure) {
			figure = members
		}
	}
	x := slices.Clone(from)
	for share := 0.2; figure != nil && share < 0.6; share += 0.1 {
		offset := math.Pow(min(e.Subject.Variables[figure[0]].Format, fp.Double).Epsilon(), -e.Between(share, share+0.1))
		for _, i := range figure {
			x[i] = e.Subject.Variables[i].Clamp(from[i] + offset)
		}
		e.observe(x)
	}
}
