package search

import (
	"math"
	"slices"
	"sort"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
)

var cellEdges = func() (edges [len(point.Decades)]float64) {
	for i, decade := range point.Decades {
		edges[i] = point.Pow10(decade)
	}
	return edges
}()

// cellOf numbers the interval that x lies in.
func cellOf(x float64) int {
	cell := sort.SearchFloat64s(cellEdges[:], math.Abs(x))
	if x < 0 {
		return cell + 64
	}
	return cell
}

// bandOf numbers a coarser interval. The roots of an equation that oscillates differ from band to band in what else
// goes wrong there.
func bandOf(x float64) uint8 {
	band := uint8(sort.SearchFloat64s([]float64{0.1, 5, 20, 45, 150, 1e4, 1e7, 1e10, 1e13, 3e15, 1e17, 1e20}, math.Abs(x)))
	if x < 0 {
		return band + 16
	}
	return band
}

// sampleEverywhere takes the first samples, and fits the budget to how long they ran.
func (e *searcher) sampleEverywhere() {
	x := make([]float64, len(e.Inputs))
	e.calibrate(x)
	for _, start := range e.Subject.Starts {
		copy(x, start)
		e.observe(x)
	}
	e.solving = true // so that absurd ones count
	for _, lead := range e.Leads {
		copy(x, lead)
		e.observe(x)
	}
	if e.solving = false; len(x) == 1 {
		e.sampleLine(x)
		return
	}
	// Where runs are long and few, samples yield more than equations.
	for n, allowed := 0, e.allow(0.35); len(x) > 0 && n < e.budget.runs/8 && e.within(allowed); n++ {
		e.Draw(x)
		e.observe(x)
	}
}

// calibrate raises the cap on a run's steps until most ordinary runs fit.
func (e *searcher) calibrate(x []float64) {
	const runs = 7
	for {
		// A run that an argument check ends at once says nothing of the others.
		var steps []int64
		for n := 0; n < 4*runs && len(steps) < runs && e.Context.Err() == nil; n++ {
			for i := range x {
				x[i] = e.Ordinary(&e.Subject.Variables[i])
			}
			if starts := e.Subject.Starts; len(starts) > 0 {
				copy(x, starts[n%len(starts)])
			}
			seen := e.observe(x)
			if seen.rounded || e.last.steps >= min(e.budget.stepCap, longRun) || len(x) < 2 {
				steps = append(steps, e.last.steps)
			}
			if e.last.steps >= exec.MaxSteps || e.last.steps >= longRun && len(steps) >= 3 {
				break
			}
		}
		// The longest are often a series that fails to converge.
		typical := e.last.steps
		if slices.Sort(steps); len(steps) > 0 {
			typical = steps[len(steps)/3]
		}
		if typical < e.budget.stepCap || e.budget.stepCap == exec.MaxSteps || e.Context.Err() != nil {
			e.fitBudget(typical)
			return
		}
		if e.budget.stepCap < longRun || !e.PreferSmallerIntegers() {
			if e.budget.stepCap >= longRun && e.Terrain == point.ExtremesMostly && !e.Scale.Stated {
				e.Left, e.budget.stepCap, e.budget.long = -e.budget.whole, exec.MaxSteps, nil // the few runs that could be afforded are left to the other stream
				return
			}
			e.budget.stepCap = min(exec.MaxSteps, 10*e.budget.stepCap)
		}
		e.budget.long, e.last.trace = nil, nil
		clear(e.visited)
	}
}

// sampleLine samples a function of one argument: each interval of either sign, the ends, and a bounded range evenly.
func (e *searcher) sampleLine(x []float64) {
	v := &e.Subject.Variables[0]
	try := func(value float64) (seen outlook) {
		if v.Low <= value && value <= v.High && !e.spent() {
			x[0] = v.Clamp(value)
			seen = e.observe(x)
		}
		return seen
	}
	for range max(1, int(e.Effort)) {
		var below [2]outlook // by sign
		for i := 0; i < len(point.Decades)-1; i += 2 {
			for side, sign := range [...]float64{1, -1} {
				// Far from the ordinary numbers, an interval between two that are alike and harmless is skipped.
				above := try(sign * point.Pow10(e.Between(point.Decades[i], point.Decades[i+1])))
				if i > 0 && (math.Abs(point.Decades[i-1]) < 4 || !above.isHarmlessLike(below[side])) {
					try(sign * point.Pow10(e.Between(point.Decades[i-1], point.Decades[i])))
				}
				below[side] = above
			}
		}
	}
	for _, value := range [...]float64{v.Low, v.High, 0, 1, -1} {
		try(value)
	}
	const parts = 24
	for i := 0.0; v.Bounded() && i < parts; i++ {
		try(v.Low + (v.High-v.Low)*e.Between(i, i+1)/parts)
	}
}

// sampleWrongRegions samples more densely where the result is wrong throughout, since it may be so for several reasons.
func (e *searcher) sampleWrongRegions() {
	const samples = 32
	for n, wrong := 0, e.line.wrong; n < samples && len(wrong) > 0 && !e.spent(); n++ {
		e.observe([]float64{e.Subject.Variables[0].Clamp(wrong[n%len(wrong)] * point.Pow10(e.Between(-1.5, 1.5)))})
	}
}

// meetInputCondition reports whether a point meets the clauses of the condition that need no run.
func (e *searcher) meetInputCondition(x []float64) bool {
	if e.Subject.InputMargin(x) > 0 {
		return true
	}
	e.Unmet++
	e.Left -= runWork
	if len(e.valid) >= 32 && e.Valid > e.Unmet/50 || e.Unmet > 64*e.budget.runs/baseRuns+256 && len(e.valid) == 0 {
		return false
	}
	if moved := slices.Clone(x); e.Subject.Meet(moved) {
		e.observe(moved)
		return false
	}
	if len(e.valid) >= 32 || e.Unmet > 64*e.budget.runs/baseRuns+256 {
		return false
	}
	// Few points meet it, so walk toward one that does.
	best := slices.Clone(x)
	for n, margin := 0, e.Subject.InputMargin(best); n < 200 && !(margin > 0); n++ {
		trial := slices.Clone(best)
		e.Mutate(trial)
		if m := e.Subject.InputMargin(trial); m > 0 {
			e.observe(trial)
			break
		} else if m >= margin {
			margin, best = m, trial
		}
	}
	return false
}
