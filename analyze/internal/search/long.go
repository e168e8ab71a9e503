package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// noteTrap keeps the first example of each cause, and sets aside the points that only need more steps.
func (e *searcher) noteTrap(x []float64, trap exec.Trap) {
	const maxLong = 64
	if trap.Kind == exec.StepLimit {
		if e.StepCap < exec.MaxSteps {
			if len(e.budget.long) < maxLong || len(e.budget.long) < 2*maxLong && !e.extreme(x) {
				e.budget.long = append(e.budget.long, e.keep(x))
			}
			return
		}
		if e.screenUntraceable(x) {
			return
		}
		if e.extreme(x) {
			e.CutShort, e.CutAt = e.keep(x), exec.MaxSteps
			return
		}
	}
	e.noteStop(x, trap)
}

func (e *searcher) noteStop(x []float64, trap exec.Trap) {
	const maxStops, maxRejections = 64, 48 // the program's own checks must leave room for what is reported
	if known := e.stop(&trap); known != nil {
		known.Count++
	} else if len(e.Stops) < maxStops && trap.Kind != exec.Rejected || len(e.Stops) < maxRejections {
		e.Stops = append(e.Stops, Stop{trap, e.Subject.Call.Callers(), e.keep(x), 1})
	}
}

// extreme reports whether an argument that the user left unbounded is so large that a loop which counts up to it
// would look endless.
func (e *searcher) extreme(x []float64) bool {
	for i := range x {
		if v := &e.Subject.Variables[i]; math.Abs(x[i]) > 1e4 && !v.Bounded() || v.Format == 0 && !v.Stated && x[i] > 100 {
			return true
		}
	}
	return false
}

func (o *Outcome) stop(trap *exec.Trap) *Stop {
	for i := range o.Stops {
		if known := &o.Stops[i].Trap; known.Kind == trap.Kind && known.Cause == trap.Cause && (known.Instr == trap.Instr || trap.Kind != exec.Rejected) {
			return &o.Stops[i]
		}
	}
	return nil
}

// retryLongRuns runs a few of the points that met the step cap to their end, since error builds up in long runs and
// an endless one must be reported. Extreme points come last, and those with the largest integers first.
func (e *searcher) retryLongRuns() {
	b := &e.budget
	long, capped := b.long, b.stepCap
	size := func(x []float64) (sum float64) {
		if e.extreme(x) {
			return -1
		}
		for i, v := range e.Subject.Variables {
			if v.Format == 0 {
				sum += math.Abs(x[i])
			}
		}
		return sum
	}
	e.Random.Shuffle(len(long), func(i, j int) { long[i], long[j] = long[j], long[i] }) // they came in order of size
	slices.SortStableFunc(long, func(x, y []float64) int { return cmp.Compare(size(y), size(x)) })
	e.Left, b.stepCap, b.quickCap, e.last.trace = b.whole/5, exec.MaxSteps, exec.MaxSteps, nil
	// What fills many results, as a constructor does, grows with its integers without being a long sum.
	forSum := len(e.counts) > 0 && (e.isWanted() || len(e.Subject.Results) <= maxResultsPerRun)
	if forSum {
		e.Left = max(e.Left, int64(maxWork*e.Effort))
	} else if e.Terrain == point.ExtremesMostly || e.Again || e.IntegerReach > 0 {
		e.Left = 0 // the other stream meets the same loops, or they are known to grow with the integers
	}
	for ; len(long) > 0 && e.Left > 0 && e.Context.Err() == nil; long = long[1:] {
		if !forSum && !e.endsWithin(long[0], b.whole/(8*recordWork)) {
			if e.CutShort == nil {
				e.CutShort, e.CutAt = long[0], capped
			}
			continue
		}
		delete(e.visited, point.Hash(long[0]))
		e.observe(long[0])
	}
	if len(long) > 0 && e.CutShort == nil {
		e.CutShort, e.CutAt = long[0], capped
	}
}

// endsWithin tells by a plain run, which costs a fraction of a swept one, whether a point is worth its steps. An
// ordinary one is run to the limit, to learn whether it ends at all.
func (e *searcher) endsWithin(x []float64, steps int64) bool {
	limit := int64(exec.MaxSteps)
	if e.extreme(x) {
		limit = steps
	}
	trap := e.runPlain(x, limit)
	if trap != nil && trap.Kind == exec.StepLimit && !e.extreme(x) {
		e.noteStop(x, *trap)
	}
	return e.Steps < steps
}

// screenUntraceable handles a run that is longer than a trace can be, and reports whether it ends at all. The error
// of a sum grows at most with the square of its length, so the part that was traced tells whether it may be wrong.
func (e *searcher) screenUntraceable(x []float64) (ends bool) {
	traced := e.last.steps
	if traced >= exec.MaxSteps {
		return false
	}
	trap := e.Subject.Run(x)
	e.Left -= e.Subject.Call.Steps()
	if trap != nil || e.Subject.Margin() < 0 {
		return trap == nil || trap.Kind == exec.Rejected
	}
	e.Valid++
	growth := float64(e.Subject.Call.Steps()) / float64(traced)
	if record := SweepWorstSum(&e.flow, e.last.trace); record != 0 && e.flow.Error*growth*growth > e.Threshold/8 {
		for result := range min(len(e.Subject.Results), maxResultsPerRun) {
			e.file(&Group{Promising: true, signature: point.Mix(uint64(result) + 5)}, Candidate{Point: e.keep(x), Result: result, merit: math.Log(e.flow.Error * growth)})
		}
	}
	return true
}

// SweepWorstSum analyses the most wrong of the last few sums in a trace that was cut short, and returns its record.
func SweepWorstSum(f *symbolic.Flow, trace *exec.Trace) (worst int) {
	const maxSums, window = 4, 64
	records, most := trace.Records(), -1.0
	var tried []int32
	for i := len(records) - 1; i > max(0, len(records)-window) && len(tried) < maxSums; i-- {
		r := &records[i]
		if r.Op != fp.Add && r.Op != fp.Sub && r.Op != fp.FMA || slices.Contains(tried, r.SiteNumber) || r.Op.Condition(r.X, r.Y, r.R) > 10 {
			continue
		}
		tried = append(tried, r.SiteNumber)
		if f.Analyse(trace, i); f.Error > most {
			worst, most = i, f.Error
		}
	}
	f.Analyse(trace, worst)
	return worst
}
