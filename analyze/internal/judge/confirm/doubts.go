package confirm

import (
	"iter"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A doubt is an argument of a witness that the function's callers may never pass. It is known in their traces by the
// first operation that uses it.
type doubt struct {
	value  float64
	user   *ir.Instr
	second bool // it is that operation's second operand
	strict bool // a value that is too small or has the wrong sign counts too

	low, high, least float64 // of what callers passed
	changes          int
	passes           int
	sources          []bool // the caller's inputs that it came from in the last run
	computed         bool   // from them, and not just handed on
	free             bool   // of the others, in some run
}

// Doubts are the arguments of one witness that callers may never pass.
type Doubts []*doubt

// Doubts returns the arguments of a witness that a range reduction would rule out: the large ones or, for a function
// that is known to be internal, any. What the user or a test has given a range is not in doubt.
func (j *Judge) Doubts(w *Witness, internal bool) (doubts Doubts) {
	if w.Long || len(j.Subject.Starts) > 0 {
		return nil
	}
	trace, _ := j.Subject.Trace(w.Point)
	for i, v := range j.Subject.Variables {
		if v.Format == 0 || !j.Scale.Unbounded(i) || w.call.Matters != nil && !w.call.Matters[v.Input] || !internal && math.Abs(w.Point[i]) <= 1 {
			continue
		}
		for record := len(j.Subject.Inputs) + 1; record < len(trace.Records()); record++ {
			if a, b := trace.Operands(record); a == v.Input+1 || b == v.Input+1 {
				inf := math.Inf(1)
				doubts = append(doubts, &doubt{value: w.Point[i], user: trace.Site(record).Instr, second: a != v.Input+1, strict: internal, low: inf, high: -inf, least: inf})
				break
			}
		}
	}
	return doubts
}

// Survive runs callers across their whole ranges, and reports whether they rule the witness out. They do if they pass
// many values for one of the arguments and none like the witness's or, to an internal function, if they fix one or
// always compute one from what another is.
func (doubts Doubts) Survive(callers iter.Seq[*subject.Subject]) bool {
	const samples, maxSteps = 96, 20_000
	for caller := range callers {
		sampler, x := point.NewSampler(caller, level.NewScale(caller), 1, 0), make([]float64, len(caller.Variables))
		caller.Call.MaxSteps = maxSteps
		for range samples {
			sampler.Draw(x)
			trace, _ := caller.Trace(caller.Shaped(x))
			for _, d := range doubts {
				d.note(caller, trace)
			}
			for _, d := range doubts {
				d.free = d.free || d.sources != nil && !(d.computed && slices.ContainsFunc(doubts, d.isTiedTo))
			}
			if !slices.ContainsFunc(doubts, func(d *doubt) bool { return !d.isPassed() || d.strict && !d.free }) {
				return false
			}
		}
	}
	const leastChanges, leastPasses = 4, 16
	return slices.ContainsFunc(doubts, func(d *doubt) bool {
		isFixed := d.low == d.high && d.low != d.value
		return d.changes >= leastChanges && !d.isPassed() || d.strict && d.passes >= leastPasses && (isFixed && len(doubts) > 1 || !d.free)
	})
}

// note keeps what a caller's run passed.
func (d *doubt) note(caller *subject.Subject, trace *exec.Trace) {
	d.sources = nil
	for i, r := range trace.Records() {
		if site := trace.Site(i); site == nil || site.Instr != d.user {
			continue
		}
		passed := r.X
		source, other := trace.Operands(i)
		if d.second {
			passed, source = r.Y, other
		}
		if passed < d.low || passed > d.high {
			d.low, d.high, d.changes = min(d.low, passed), max(d.high, passed), d.changes+1
		}
		if passed != 0 && math.Abs(passed) < d.least {
			d.least = math.Abs(passed)
		}
		if d.sources == nil {
			d.sources, d.computed, d.passes = caller.FeedingRecords(trace, source), source > len(caller.Inputs), d.passes+1
		}
	}
}

// isTiedTo reports whether the last run computed the argument from nothing but the one input that another comes from.
func (d *doubt) isTiedTo(other *doubt) bool {
	first := slices.Index(d.sources, true)
	return other != d && first >= 0 && !slices.Contains(d.sources[first+1:], true) && slices.Equal(d.sources, other.sources)
}

// isPassed reports whether the values that callers passed so far surround the witness's.
func (d *doubt) isPassed() bool {
	const margin = 2
	size := math.Abs(d.value)
	if d.changes == 0 || size > margin*max(-d.low, d.high) {
		return false
	}
	// Small values come from cancellation, which sampling seldom meets, so only a wide berth counts.
	return !d.strict || !(d.value < 0 && d.low >= 0 || d.value > 0 && d.high <= 0 || size < d.least && d.least > 0.1)
}
