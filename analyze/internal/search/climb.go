package search

import (
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
)

// maxSources is how many sources of rounding are climbed at once.
const maxSources = 12

// objective returns no heights, since screen offers them for every observed point, however that was made.
func (e *searcher) objective(x []float64) []float64 {
	e.observe(x)
	return nil
}

// offerHarm gives a source of rounding the harm that it could do at a point, beyond what conditioning explains.
func (e *searcher) offerHarm(source uint32, x []float64, harm float64) {
	// Past certain ruin, prefer the point that looks more ordinary.
	const ruin = 1.0
	if harm >= ruin {
		harm = ruin + 1/(1+point.Strangeness(x))
	}
	if harm > 0 {
		if before := e.Offer(source, x, harm); harm > 4*before && harm > 1e-4*e.Threshold && before < ruin {
			e.news()
		}
	}
}

// climb ascends for a share of the budget.
func (e *searcher) climb() {
	allowed := e.allow(1.0 / 12)
	if len(e.Inputs) == 1 && e.Scale.Stated {
		allowed = e.allow(1.0 / 128)
	} else if len(e.Inputs) == 1 {
		allowed = e.allow(1.0 / 512)
	}
	for n, tries := 0, allowed.runs-e.Runs; len(e.Inputs) > 0 && n < tries && e.within(allowed); n++ {
		if n%32 == 0 && e.Terrain == point.OrdinaryOnly {
			e.moveFigure()
		}
		if n%12 == 11 {
			e.Make(climb.Draw)
		} else if n%4 == 2 && e.Terrain == point.OrdinaryOnly && len(e.Inputs) <= point.FewNumbers {
			e.Make(climb.Tie)
		} else {
			e.Make(climb.Mutate)
		}
	}
}
