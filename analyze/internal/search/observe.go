package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// maxResultsPerRun bounds the sweeps of one trace. A function with more results has them screened in turn.
const maxResultsPerRun = 3

// maxPassedOver bounds the results of one run that are looked at to find some that were computed.
const maxPassedOver = 64

// lastRun spares a second run at the same point.
type lastRun struct {
	x        []float64
	trace    *exec.Trace
	finished bool
	cut      bool // on purpose, by traceStart
	steps    int64
}

// An outlook sums up the run at a point.
type outlook struct {
	records   int     // the length of its trace
	valid     bool    // the run finished and met the condition
	value     float64 // of the first result
	error     float64 // the largest estimate; infinite if a result is suspiciously zero or not finite
	bound     float64 // of the first result
	rounded   bool
	leftRange bool // a value on the way overflowed, underflowed or became NaN
	beyond    bool // and the true result is out of range too
	outrun    bool // but that value is further out, so it may leave the range first
}

// isHarmlessLike reports whether two runs seem to have taken one path, with results of one sign and next to no error.
func (o outlook) isHarmlessLike(other outlook) bool {
	const harmless = 1e-13
	return o.records == other.records && o.records > 0 && o.valid == other.valid && o.value > 0 == (other.value > 0) &&
		max(o.error, o.bound, other.error, other.bound) < harmless && !o.leftRange && !other.leftRange
}

// trace runs the function at a point and charges the budget.
func (e *searcher) trace(x []float64) *exec.Trace {
	if e.last.trace != nil && !e.last.cut && slices.Equal(x, e.last.x) {
		return e.last.trace
	}
	if trap := e.traceWithin(x, e.budget.nextCap()); trap != nil {
		e.noteTrap(x, *trap)
	}
	return e.last.trace
}

// traceStart is trace for the equation being followed. It stops after so many steps, if they take it that far.
func (e *searcher) traceStart(x []float64, steps int64) *exec.Trace {
	if e.last.trace == nil || !slices.Equal(x, e.last.x) {
		trap := e.traceWithin(x, steps)
		if e.last.cut = trap != nil && trap.Kind == exec.StepLimit; trap != nil && !e.last.cut {
			e.noteTrap(x, *trap)
		}
	}
	if e.last.cut && e.tracker.Find(e.last.trace) == 0 {
		return e.trace(x)
	}
	return e.last.trace
}

func (e *searcher) traceWithin(x []float64, steps int64) *exec.Trap {
	e.StepCap = steps
	trace, _ := e.Trace(e.Subject.Shaped(x))
	e.last = lastRun{x: append(e.last.x[:0], x...), trace: trace, finished: e.Trap == nil, steps: e.Steps}
	e.Runs, e.budget.steps = e.Runs+1, e.budget.steps+e.Steps
	if e.Charge(runWork/2 + 2*int64(len(x))); e.Steps > e.budget.quickCap {
		e.budget.longSteps += e.Steps
	}
	return e.Trap
}

// runPlain runs the function at a point without a trace, and charges the budget half as much.
func (e *searcher) runPlain(x []float64, steps int64) *exec.Trap {
	e.StepCap, e.last.trace = steps, nil
	e.Run(e.Subject.Shaped(x))
	e.Charge(-e.Steps / 2)
	return e.Trap
}

// observe runs the function at a point, unless it has been there, and learns all that the run can tell.
func (e *searcher) observe(x []float64) outlook {
	x = e.Subject.Shaped(x)
	hash := point.Hash(x)
	if seen, ok := e.visited[hash]; ok {
		return seen
	}
	if e.Terrain == point.OrdinaryOnly && !e.solving && e.Scale.Absurd(x) && e.Valid > 0 {
		e.Left -= runWork
		return outlook{}
	}
	if !e.meetInputCondition(x) {
		return outlook{}
	}
	trace := e.trace(x)
	seen := outlook{records: len(trace.Records())}
	kept := e.keep(x)
	fresh := e.noteReached(trace)
	if e.last.finished {
		if seen.valid = e.Subject.Margin() > 0; !seen.valid {
			e.Unmet++
		} else if e.Valid++; len(e.valid) < 64 {
			e.valid = append(e.valid, kept)
		}
	}
	e.noteLandmark(trace, kept, seen.valid, fresh)
	swept := false
	results := len(e.Subject.Results)
	for n, sweeps := 0, 0; e.last.finished && n < min(results, maxPassedOver) && sweeps < maxResultsPerRun; n++ {
		result := n
		if results > maxResultsPerRun {
			e.turn++
			result = e.turn % results
		}
		if n == 0 && e.focus >= 0 && results > maxResultsPerRun {
			result = e.focus
		}
		if results > 1 && (swept || n < min(results, maxPassedOver)-1) && !e.computed(trace, result) {
			continue
		}
		glance := e.Scale.IsEstimate(result) && result != e.focus
		if glance && !(seen.valid && e.deservesGlance(trace, result)) {
			continue
		}
		value, exists := e.sweep(trace, result)
		if !exists {
			continue
		} else if glance {
			e.screen(trace, kept, result, value)
			continue
		}
		if !swept && e.last.steps < min(e.budget.quickCap, e.budget.stepCap) {
			e.Left -= recordWork * int64(len(trace.Records()))
			seen.value, seen.bound = value, e.flow.Bound
		}
		swept, sweeps = true, sweeps+1
		e.equations.register(e, trace, kept, seen.valid)
		e.equations.registerResult(e, kept, result, value)
		if len(x) == 1 && e.suspect() && seen.valid && len(e.line.wrong) < 16 {
			e.line.wrong = append(e.line.wrong, x[0])
		}
		if seen.valid {
			seen.error, seen.rounded = max(seen.error, e.screen(trace, kept, result, value)), seen.rounded || e.flow.Rounded
			seen.leftRange, seen.beyond = seen.leftRange || e.flow.Event != 0, seen.beyond || e.beyondRange
			seen.outrun = seen.outrun || e.beyondRange && math.Abs(e.replay.values[e.flow.Event].log) > math.Abs(e.replay.values[e.record].log)
		}
	}
	if !swept {
		e.flow.Analyse(trace, 0)
		e.equations.register(e, trace, kept, seen.valid)
	}
	e.visited[hash] = seen
	return seen
}

// sweep analyses one result of the last run, and charges the budget.
func (e *searcher) sweep(trace *exec.Trace, result int) (value float64, exists bool) {
	e.Left -= recordWork*int64(len(trace.Records())) + runWork
	return e.sweepResult(e.Subject, trace, result)
}

// deservesGlance says when an estimate of an error is screened: now and then, and while the operation that gives it is
// new. It gets no equations.
func (e *searcher) deservesGlance(trace *exec.Trace, result int) bool {
	const period, whileNew = 3, 6
	key := trace.Key(e.Subject.Source(trace, result))
	e.glances[key]++
	return e.glances[key] <= whileNew || !e.solving && e.Runs%period == 0
}

// computed reports whether a result of the last run is more than a constant or a copy of an input.
func (e *searcher) computed(trace *exec.Trace, result int) bool {
	record, _ := e.Source(trace, result)
	return record > max(len(e.Subject.Inputs), trace.Start()-1)
}

// noteReached reports whether the run reached an operation that no other has.
func (e *searcher) noteReached(trace *exec.Trace) (fresh bool) {
	records := trace.Records()
	for i := len(e.Subject.Inputs) + 1; i < len(records); i++ {
		if !isFirst(&e.reached, records[i].SiteNumber) {
			continue
		}
		site := trace.Site(i)
		if e.Entered[site.Function] = true; symbolic.Counts(site.Instr) {
			e.Reached[site.Instr] = true
		}
		e.news()
		fresh = true
	}
	for number, site := range trace.Calls() {
		if isFirst(&e.called, number) {
			e.Entered[site.Function] = true
		}
	}
	return fresh
}

// isFirst marks a site, and reports whether it had no mark.
func isFirst(marks *[]bool, site int32) bool {
	if int(site) >= len(*marks) {
		*marks = append(*marks, make([]bool, int(site)+256-len(*marks))...)
	}
	marked := (*marks)[site]
	(*marks)[site] = true
	return !marked
}

// screen files the swept result as a candidate if it looks wrong, and returns its estimated error.
func (e *searcher) screen(trace *exec.Trace, x []float64, result int, value float64) float64 {
	f, format := &e.flow, e.Subject.Results[result].Format
	estimate := e.suspicion(trace, format, value)
	if e.beyondRange {
		e.noteBeyond(trace, x)
	}
	if value != 0 && fp.Finite(value) && f.Origin != 0 && !e.Scale.IsEstimate(result) {
		if e.Terrain != point.OrdinaryOnly {
			e.offerHarm(trace.Key(f.Origin), x, f.Bound/max(1, Condition(f, e.Subject, x)))
		} else if f.Bound < lastDigit && !e.Scale.Absurd(x) {
			harm := f.Bound * math.Abs(value) / normOfWhole(e.Subject, e.Scale, result, value)
			e.offerHarm(trace.Key(f.Origin), x, harm/max(1, Condition(f, e.Subject, e.Scale.Sizes(x))))
		}
	}
	if estimate > 0.7*e.Threshold {
		e.propose(trace, x, result, value, estimate)
		return estimate
	}
	if f.Fragile != 0 && !e.solving {
		e.proposeFragile(trace, x, result, f.Fragile, 0, false)
	}
	if len(x) == 1 && e.solving {
		e.noteNearMisses(trace, x[0], value)
	}
	if e.All {
		e.proposeSensitive(trace, x, result)
	}
	return estimate
}
