package search

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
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
		score = ruin + 1/(1+point.Strangeness(x))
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
	if len(x) == 1 && e.Scale.Stated {
		allowed = e.allow(1.0 / 128)
	} else if len(x) == 1 {
		allowed = e.allow(1.0 / 512)
	}
	for n, tries := 0, allowed.runs-e.Runs; len(x) > 0 && n < tries && e.within(allowed); n++ {
		if n%32 == 0 && e.Terrain == point.OrdinaryOnly {
			e.moveFigure()
		}
		if len(e.elites) == 0 || n%8 == 7 {
			e.Draw(x)
		} else {
			copy(x, e.elites[min(e.Random.IntN(len(e.elites)), e.Random.IntN(len(e.elites)))].point)
			e.Mutate(x)
		}
		e.observe(x)
	}
}
