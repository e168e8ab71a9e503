package search

import (
	"math"
	"slices"
	"sort"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// decades bound the intervals that get one sample each, as powers of ten. They are narrow where ordinary arguments
// lie and where a small or large one starts to swamp or vanish beside 1. The intervals are odd in number, so
// that every other one includes both ends.
var decades = [...]float64{
	-323, -308, -230, -160, -100, -60, -38, -24, -18, -15.5, -13.5, -11, -9, -7.5, -6, -4, -2.5, -1.5, -1, -0.6, -0.3,
	0, 0.25, 0.5, 0.75, 1, 1.3, 1.7, 2.2, 2.8, 3.5, 5, 6.5, 8, 9.5, 11, 12.5, 14, 15.5, 17, 20, 26, 38, 60, 100, 155, 230, 308.2,
}

var cellEdges = func() (edges [len(decades)]float64) {
	for i, decade := range decades {
		edges[i] = pow10(decade)
	}
	return edges
}()

// wideRange is the number of integers beyond which a range is too wide to sample in full.
const wideRange = 1000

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
	x := make([]float64, len(e.axes))
	e.calibrate(x)
	for _, start := range e.subject.Starts {
		copy(x, start)
		e.observe(x)
	}
	if len(x) == 1 {
		e.sampleLine(x)
		return
	}
	// Where runs are long and few, samples yield more than equations.
	for n, allowed := 0, e.allow(0.35); len(x) > 0 && n < e.budget.runs/8 && e.within(allowed); n++ {
		e.drawPoint(x)
		e.observe(x)
	}
}

// calibrate raises the cap on a run's steps until most ordinary runs fit.
func (e *searcher) calibrate(x []float64) {
	const runs = 7
	for {
		// A run that an argument check ends at once says nothing of the others.
		var steps []int64
		for n := 0; n < 4*runs && len(steps) < runs && e.ctx.Err() == nil; n++ {
			for i := range x {
				x[i] = e.drawOrdinary(&e.subject.Variables[i])
			}
			if starts := e.subject.Starts; len(starts) > 0 {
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
		if typical < e.budget.stepCap || e.budget.stepCap == exec.MaxSteps || e.ctx.Err() != nil {
			e.fitBudget(typical)
			return
		}
		if e.budget.stepCap < longRun || !e.preferSmallerIntegers() {
			e.budget.stepCap = min(exec.MaxSteps, 10*e.budget.stepCap)
		}
		e.budget.long, e.last.trace = nil, nil
		clear(e.visited)
	}
}

// preferSmallerIntegers lowers the integers that are drawn, and reports whether it could. Where the length of a run grows
// with a size or an order, small ones mostly do the same arithmetic, and the rest must not use up the search.
func (e *searcher) preferSmallerIntegers() bool {
	const least = 3
	var most float64
	for i := range e.subject.Variables {
		if v := &e.subject.Variables[i]; isSmallInteger(v) {
			most = max(most, e.lowered(v, v.High)-max(v.Low, 0))
		}
	}
	if most <= least || len(e.subject.Starts) > 0 {
		return false
	}
	e.integerReach = max(least, math.Floor(most/3))
	return true
}

func isSmallInteger(v *subject.Variable) bool {
	return v.Format == 0 && v.Flag == nil && v.High-v.Low <= wideRange
}

// lowered folds a drawn integer into those that are preferred.
func (e *searcher) lowered(v *subject.Variable, x float64) float64 {
	if base := max(v.Low, 0); e.integerReach > 0 && isSmallInteger(v) && x > base+e.integerReach {
		return base + e.integerReach - math.Mod(v.High-x, e.integerReach)
	}
	return x
}

// sampleLine samples a function of one argument: each interval of either sign, the ends, and a bounded range evenly.
func (e *searcher) sampleLine(x []float64) {
	v := &e.subject.Variables[0]
	try := func(value float64) (seen outlook) {
		if v.Low <= value && value <= v.High && !e.spent() {
			x[0] = v.Clamp(value)
			seen = e.observe(x)
		}
		return seen
	}
	for range max(1, int(e.Effort)) {
		var below [2]outlook // by sign
		for i := 0; i < len(decades)-1; i += 2 {
			for side, sign := range [...]float64{1, -1} {
				// Far from the ordinary numbers, an interval between two that are alike and harmless is skipped.
				above := try(sign * pow10(e.between(decades[i], decades[i+1])))
				if i > 0 && (math.Abs(decades[i-1]) < 4 || !above.isHarmlessLike(below[side])) {
					try(sign * pow10(e.between(decades[i-1], decades[i])))
				}
				below[side] = above
			}
		}
	}
	for _, value := range [...]float64{v.Low, v.High, 0, 1, -1} {
		try(value)
	}
	const parts = 24
	for i := 0.0; bounded(v) && i < parts; i++ {
		try(v.Low + (v.High-v.Low)*e.between(i, i+1)/parts)
	}
}

// sampleWrongRegions samples more densely where the result is wrong throughout, since it may be so for several reasons.
func (e *searcher) sampleWrongRegions() {
	const samples = 32
	for n, wrong := 0, e.line.wrong; n < samples && len(wrong) > 0 && !e.spent(); n++ {
		e.observe([]float64{e.subject.Variables[0].Clamp(wrong[n%len(wrong)] * pow10(e.between(-1.5, 1.5)))})
	}
}

func bounded(v *subject.Variable) bool { return v.High-v.Low < min(1e300, v.Format.Greatest()) }

func (e *searcher) between(low, high float64) float64 { return low + (high-low)*e.random.Float64() }

// pow10 takes a fifth of the time of math.Pow.
func pow10(x float64) float64 { return math.Exp(x * math.Ln10) }

func (e *searcher) eitherSign(x float64) float64 { return x * float64(2*e.random.IntN(2)-1) }

// drawPoint draws all coordinates in one of several moods, since a fault may need them all ordinary, all alike, all
// extreme or one of each.
func (e *searcher) drawPoint(x []float64) {
	if starts := e.subject.Starts; len(starts) > 0 && e.random.IntN(4) > 0 {
		copy(x, starts[e.random.IntN(len(starts))])
		e.mutate(x)
		return
	}
	format := fp.Double
	if len(e.floats) > 0 {
		format = e.subject.Variables[e.floats[0]].Format
	}
	mood, common := e.random.IntN(8), e.eitherSign(e.drawMagnitude(format))
	spread := math.Pow(min(format, fp.Double).Epsilon(), e.between(0, 0.75))
	for i := range x {
		v := &e.subject.Variables[i]
		switch {
		case mood <= 1, mood == 2 && e.random.IntN(len(x)) > 0:
			x[i] = e.drawOrdinary(v)
		case mood == 3 && v.Format != 0 && v.Low < common && common < v.High:
			x[i] = v.Clamp(common * (1 + spread*e.between(-1, 1)))
		case mood == 4 && v.Format != 0 && v.Low < common && common < v.High:
			x[i] = v.Clamp(common * e.between(-3, 3))
		default:
			x[i] = e.draw(v)
		}
	}
	if mood == 1 && len(e.scale.Vectors()) > 1 {
		e.moveVectors(x)
	}
}

// round makes a point such as people type. Its true result is often a whole number or a tie, where no other's is.
func (e *searcher) round(x []float64) {
	for i := range x {
		x[i] = e.subject.Variables[i].Clamp(fp.ToDigits(x[i], 1+e.random.IntN(2)+e.random.IntN(2)*e.random.IntN(2)))
	}
}

// drawOrdinary draws a value such as a user would pass.
func (e *searcher) drawOrdinary(v *subject.Variable) float64 {
	if x := pow10(e.between(-1, 1.5)); v.High-v.Low > 1e7 && v.Format != 0 {
		if e.random.IntN(3) == 0 || x > v.High {
			x = -x
		}
		if v.Low <= x && x <= v.High {
			return v.Clamp(x)
		}
	}
	if v.Format == 0 && v.Low <= 0 && v.High > 8 && e.random.IntN(4) == 0 { // most special cases lie here
		return v.Clamp(float64(e.random.IntN(6) - 2))
	}
	share := e.random.Float64()
	if v.Format == 0 && v.High-v.Low > wideRange && v.Low >= -wideRange { // a count, whose cost may grow with it
		return v.Clamp(v.Low - 1 + math.Pow(v.High-v.Low+1, share))
	}
	return e.lowered(v, v.Clamp(v.Low*(1-share)+v.High*share))
}

func (e *searcher) drawMagnitude(format fp.Format) float64 {
	switch {
	case format == 0:
	case e.terrain == ordinaryOnly:
		return pow10(level.Decades(format) * e.between(0, 1) * e.between(-1, 1))
	case e.terrain == extremesMostly && e.random.IntN(3) == 0:
		return math.Pow(min(format, fp.Double).Greatest(), e.between(-1, 1))
	}
	i := e.random.IntN(len(decades) - 1)
	return pow10(e.between(decades[i], decades[i+1]))
}

// draw draws any value in range: an end, zero, an ordinary value, or one of any size.
func (e *searcher) draw(v *subject.Variable) float64 {
	switch choice := e.random.IntN(16); {
	case choice < 2 && e.terrain == ordinaryOnly && !bounded(v):
		return e.drawOrdinary(v)
	case choice == 0:
		return v.Low
	case choice == 1:
		return v.High
	case choice == 2:
		return v.Clamp(float64(e.random.IntN(3) - 1))
	case choice < 7:
		return e.drawOrdinary(v)
	}
	for range 12 {
		if x := e.eitherSign(e.drawMagnitude(v.Format)); v.Low <= x && x <= v.High && (v.Format != 0 || math.Abs(x) >= 1) {
			return v.Clamp(x)
		}
	}
	return e.drawOrdinary(v)
}

// noteConstant remembers a constant that the program compares a value with.
func (e *searcher) noteConstant(c float64) {
	const maxConstants = 48
	if c != 0 && math.Abs(c) <= math.MaxFloat64 && len(e.constants) < maxConstants && !slices.Contains(e.constants, c) {
		e.constants = append(e.constants, c)
	}
}

// sampleConstants samples between the program's constants, where its branches are likely to lie.
func (e *searcher) sampleConstants() {
	if len(e.axes) != 1 {
		return // mutations draw on them instead
	}
	v, sorted := &e.subject.Variables[0], slices.Sorted(slices.Values(e.constants))
	for i := 1; i < len(sorted) && !e.spent(); i++ {
		if low, high := sorted[i-1], sorted[i]; high-low < 4*min(math.Abs(low), math.Abs(high)) {
			e.observe([]float64{v.Clamp(e.between(low, high))})
		}
	}
}

// meetInputCondition reports whether a point meets the clauses of the condition that need no run.
func (e *searcher) meetInputCondition(x []float64) bool {
	if e.subject.InputMargin(x) > 0 {
		return true
	}
	e.Unmet++
	e.budget.work -= runWork
	if len(e.valid) >= 32 && e.Valid > e.Unmet/50 || e.Unmet > 64*e.budget.runs/baseRuns+256 && len(e.valid) == 0 {
		return false
	}
	if moved := slices.Clone(x); e.subject.Meet(moved) {
		e.observe(moved)
		return false
	}
	if len(e.valid) >= 32 || e.Unmet > 64*e.budget.runs/baseRuns+256 {
		return false
	}
	// Few points meet it, so walk toward one that does.
	best, trial := slices.Clone(x), slices.Clone(x)
	margin := e.subject.InputMargin(best)
	for range 200 {
		copy(trial, best)
		e.mutate(trial)
		if m := e.subject.InputMargin(trial); m > 0 {
			e.observe(trial)
			break
		} else if m >= margin {
			margin, best, trial = m, trial, best
		}
	}
	return false
}
