package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const maxElites = 12

// An elite is the best point so far for one source of rounding: the one at which that rounding could do most harm
// beyond what the function's conditioning explains.
type elite struct {
	key   uint32
	point []float64
	score float64
}

func (e *searcher) offerElite(key uint32, x []float64, score float64) {
	// Past certain ruin, prefer the point that looks more ordinary.
	const ruin = 1.0
	if score >= ruin {
		score = ruin + 1/(1+Strangeness(x))
	}
	if !(score > 0) {
		return
	}
	i := slices.IndexFunc(e.elites, func(known *elite) bool { return known.key == key })
	switch {
	case i < 0 && len(e.elites) < maxElites:
		i, e.elites = len(e.elites), append(e.elites, &elite{})
	case i < 0:
		i = maxElites - 1
	}
	best := e.elites[i]
	if score <= best.score {
		return
	}
	if score > 4*best.score && score > 1e-4*e.Threshold && best.score < ruin {
		e.news()
	}
	*best = elite{key, x, score}
	for ; i > 0 && e.elites[i-1].score < score; i-- {
		e.elites[i-1], e.elites[i] = e.elites[i], e.elites[i-1]
	}
}

// climb mutates the elites for a share of the budget.
func (e *searcher) climb() {
	x := make([]float64, len(e.axes))
	allowed := e.allow(1.0 / 12)
	if len(x) == 1 && e.scale.Stated {
		allowed = e.allow(1.0 / 128)
	} else if len(x) == 1 {
		allowed = e.allow(1.0 / 512)
	}
	for n, tries := 0, allowed.runs-e.Runs; len(x) > 0 && n < tries && e.within(allowed); n++ {
		if len(e.elites) == 0 || n%8 == 7 {
			e.drawPoint(x)
		} else {
			copy(x, e.elites[min(e.random.IntN(len(e.elites)), e.random.IntN(len(e.elites)))].point)
			e.mutate(x)
		}
		e.observe(x)
	}
}

// mutate changes one coordinate or a few, or scales many alike.
func (e *searcher) mutate(x []float64) {
	variables := e.subject.Variables
	if len(e.scale.Vectors()) > 1 && e.random.IntN(4) == 0 {
		e.moveVectors(x)
		return
	}
	if len(x) > 1 && e.random.IntN(6) == 0 {
		factor, all := pow10(e.between(-4, 4)), e.random.IntN(2) == 0
		for _, i := range e.floats {
			if all || e.random.IntN(2) == 0 {
				x[i] = variables[i].Clamp(x[i] * factor)
			}
		}
		return
	}
	for again := true; again; again = e.random.IntN(3) == 0 {
		i := e.random.IntN(len(x))
		x[i] = variables[i].Clamp(e.mutated(x, i))
	}
}

// moveVectors moves a figure away from the origin, or one of its points toward another. Geometry goes wrong there.
func (e *searcher) moveVectors(x []float64) {
	vectors, variables := e.scale.Vectors(), e.subject.Variables
	a, b := vectors[e.random.IntN(len(vectors))], vectors[e.random.IntN(len(vectors))]
	digits := -math.Log10(min(variables[a[0]].Format, fp.Double).Epsilon())
	if len(a) == len(b) && a[0] != b[0] && e.random.IntN(2) == 0 {
		left := pow10(-digits / 2 * e.random.Float64() * e.random.Float64())
		for i := range a {
			x[a[i]] = variables[a[i]].Clamp(x[b[i]] + left*(x[a[i]]-x[b[i]]))
		}
		return
	}
	offset, all := pow10(digits*e.between(0, 0.6)), e.random.IntN(3) == 0
	for _, vector := range vectors {
		if all || e.random.IntN(2) == 0 {
			for _, i := range vector {
				x[i] = variables[i].Clamp(x[i] + offset)
			}
		}
	}
}

func (e *searcher) mutated(x []float64, i int) float64 {
	v := &e.subject.Variables[i]
	choice := e.random.IntN(12)
	switch {
	case choice < 2:
		return e.draw(v)
	case choice < 4: // toward an end of the range
		end := v.Low
		if choice == 3 {
			end = v.High
		}
		if bounded(v) {
			return end + (x[i]-end)*math.Pow(e.random.Float64(), 4)
		}
	case v.Format == 0:
		return x[i] + e.eitherSign(math.Ceil(e.random.ExpFloat64()*max(1, math.Abs(x[i])/4)))
	case choice == 4 && len(x) > 1: // near another coordinate
		return e.eitherSign(x[e.random.IntN(len(x))]) * (1 + e.eitherSign(pow10(-e.between(0, 17))))
	case choice == 5 && len(e.constants) > 0:
		return e.constants[e.random.IntN(len(e.constants))] * (1 + e.eitherSign(pow10(-e.between(0, 6))))
	case choice < 9:
		return x[i] * (1 + e.eitherSign(pow10(-e.between(0.1, 3))))
	}
	return x[i] * pow10(2.5*e.random.NormFloat64())
}
