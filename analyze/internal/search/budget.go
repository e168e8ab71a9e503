package search

import (
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
)

// The budget of a one-argument function at effort 1. More arguments multiply the runs: see beginBudget.
const (
	baseRuns = 2000
	// basePatience is how many runs may pass without anything new before the search ends.
	basePatience = 300
	// baseWork is in interpreter steps, to which sweeps and bookkeeping are converted. It is what holds the time for a
	// library in step with its size. A function whose runs take more than shortRun steps gets up to longFactor times as
	// much, by the root of their length.
	baseWork   = 4_500_000
	shortRun   = 350
	longFactor = 2.6
	// statedFactor multiplies the work where the user has given every range, and so cares about the function.
	statedFactor     = 6
	statedLongFactor = 6
	// With several arguments its roots are surfaces, and each equation needs many starts.
	statedSurfaceFactor = 3
	// However long its runs are, a search makes about leastRuns of them, unless they would take more than maxWork:
	// about a second.
	leastRuns = 60
	maxWork   = 100_000_000
	// A run may take firstStepCap steps, or typicalMultiple times as many as the shorter runs of the function do.
	firstStepCap    = 20_000
	typicalMultiple = 20
	// Without stated ranges, a run may pass longRun steps only if most do, and then the search is not repeated.
	longRun = 200_000
	// While runs beyond quickMultiple times the shorter ones have had more than longShare of the steps, none is finished.
	quickMultiple = 5
	longShare     = 0.3
)

// What a run and a sweep cost beside the run's own steps.
const (
	runWork    = 80
	recordWork = 4
)

type budget struct {
	runs, patience    int
	whole             int64 // the work at the start
	stepCap, quickCap int64 // for one run
	steps, longSteps  int64 // of all runs, and of those past quickCap
	lastNews          int   // the run that last showed something new
	workAtNews        int64
	long              [][]float64
}

// beginBudget allows more runs for up to six arguments, so that time stays in step with the length of an array.
func (e *searcher) beginBudget() {
	effort := e.Effort
	switch e.Terrain {
	case point.OrdinaryOnly:
		effort *= 1.25
	case point.ExtremesMostly:
		if effort *= 0.75; !e.isWanted() && len(e.Inputs) > point.FewNumbers && len(e.Subject.Shapes) == 0 {
			// With so many it finds only notes. On a shape its draws are not extreme, but near an axis.
			effort /= 3
		}
	}
	if len(e.Subject.Results) == 0 {
		effort /= 4
	}
	scale := effort * [...]float64{1, 1, 10, 12, 14, 16, 18}[min(len(e.Inputs), 6)]
	b := &e.budget
	*b = budget{runs: int(baseRuns * scale), patience: int(basePatience * scale), stepCap: firstStepCap, quickCap: exec.MaxSteps}
	if e.Left = int64(baseWork * effort); e.Scale.Stated && len(e.Floats) > 0 {
		if e.Left *= statedFactor; len(e.Inputs) > 1 {
			e.Left, b.patience = e.Left*statedSurfaceFactor, 2*b.patience
		}
	}
	b.whole, b.workAtNews = e.Left, e.Left
}

// fitBudget sets the limits from the length of a typical run. Runs that are far longer are few, and would take most of
// the time.
func (e *searcher) fitBudget(typical int64) {
	b := &e.budget
	b.stepCap = min(exec.MaxSteps, max(int64(firstStepCap*max(1, e.Effort)), b.whole/256, typicalMultiple*typical))
	most, longest := int64(maxWork), float64(statedLongFactor)
	if !e.Scale.Stated {
		const least = 2500
		b.quickCap, most, longest = max(least, quickMultiple*typical), maxWork/4, longFactor
		if !e.isWanted() {
			most /= 2
		}
		b.stepCap = min(b.stepCap, max(2*typical, int64(longRun*max(1, e.Effort))))
	}
	b.whole = int64(float64(b.whole) * max(1, min(math.Sqrt(float64(typical)/shortRun), longest)))
	b.whole = max(b.whole, int64(e.Effort*float64(min(most, 4*leastRuns*typical))))
	e.Left, b.workAtNews = b.whole, b.whole
}

// isWanted reports whether the user has shown an interest in the function, by its ranges or by tests that call it.
func (e *searcher) isWanted() bool { return e.Scale.Stated || len(e.Subject.Starts) > 0 }

// nextCap returns the limit on the next run's steps.
func (b *budget) nextCap() int64 {
	if float64(b.longSteps) > float64(longShare*float64(b.steps))+float64(b.stepCap) {
		return min(b.quickCap, b.stepCap)
	}
	return b.stepCap
}

func (e *searcher) spent() bool {
	return e.Runs >= e.budget.runs || e.Left <= 0 || e.Context.Err() != nil
}

// overdrawn allows equations that were never tried to go past the budget.
func (e *searcher) overdrawn() bool {
	return e.Runs >= 4*e.budget.runs || e.Left <= -e.budget.whole/8 || e.Context.Err() != nil
}

// An allowance is the part of the budget that one phase may spend.
type allowance struct {
	runs int
	work int64
}

func (e *searcher) allow(share float64) allowance {
	return allowance{e.Runs + int(share*float64(e.budget.runs)), e.Left - int64(share*float64(e.budget.whole))}
}

func (e *searcher) within(a allowance) bool {
	return e.Runs < a.runs && e.Left > a.work && !e.spent()
}

func (e *searcher) news() { e.budget.lastNews, e.budget.workAtNews = e.Runs, e.Left }

// settled reports whether the search has stopped yielding.
func (e *searcher) settled() bool {
	return e.Runs-e.budget.lastNews > e.budget.patience || e.budget.workAtNews-e.Left > e.budget.whole/2
}
