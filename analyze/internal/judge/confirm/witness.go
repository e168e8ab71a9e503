// Package confirm turns a search's candidates into findings. The reference proves each one wrong and says whose fault
// it is; witnesses with one cause are then grouped, and the best is made ordinary-looking and given its region.
package confirm

import (
	"errors"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// maxAmplifiers bounds the related operations of one witness.
const maxAmplifiers = 24

// A Kind says whose fault an error is. The more serious kind is the smaller.
type Kind int

const (
	Unstable Kind = iota
	IllConditioned
	Sensitive
)

// An Operation is an executed operation, described so that it outlives its trace.
type Operation struct {
	Site       *exec.Site
	Record     int // in the trace at the witness
	Stack      place.Stack
	Expression string
	// Shown is the frame that a report points at, and Call its expression if that frame is the call of a helper.
	Shown int
	Call  string
}

func (o *Operation) frame() place.Frame { return o.Stack[o.Shown] }

// A Witness is a point at which the reference has judged a result.
type Witness struct {
	Point      []float64
	Result     int
	Kind       Kind
	Excuse     level.Excuse // why an Unstable one is worth nothing
	Price      level.Price
	Computed   fp.Bits
	Reference  mpfr.Number
	Error      float64
	Long       bool // the run is too long to trace to its end
	Condition  float64
	Mechanism  blame.Mechanism
	Blamed     Operation
	Origin     Operation   // where the rounding arose
	Amplifiers []Operation // what the paper's rule counts here

	call        level.Call
	offsetsCall bool
	steps       int64 // of its run
	work        int64 // that the reference took
}

// A Judge confirms candidates for one function at a time, on one thread. It must be closed.
type Judge struct {
	Subject   *subject.Subject
	Scale     *level.Scale
	Namer     *symbolic.Namer
	Threshold float64

	// Unsettled counts the candidates on which the reference gave no verdict; Reason says why for the first.
	Unsettled int
	Reason    string

	Reference reference.Evaluator
	flow      symbolic.Flow
	estimator search.Estimator
	steps     int64 // spent outside the reference
	effort    float64
	extras    int64 // the work at which polishing and regions have had their share
	limit     int64 // of the work on the present region
}

// Begin turns the judge to another function.
func (j *Judge) Begin(s *subject.Subject, namer *symbolic.Namer, threshold float64) {
	j.Subject, j.Namer, j.Threshold, j.Unsettled, j.Reason = s, namer, threshold, 0, ""
	j.Scale, j.effort = level.NewScale(s), 1
	j.extras, j.estimator.Scale = j.work()+j.budget()/2, j.Scale
}

// Close frees the judge's memory.
func (j *Judge) Close() { j.Reference.Close() }

// witnessWithin is Witness with a limit on the reference's work. It reports false if that was too little.
func (j *Judge) witnessWithin(work int64, x []float64, result int) (w *Witness, judged bool) {
	unsettled, reason := j.Unsettled, j.Reason
	if !j.Reference.Within(work, func() { w = j.Witness(x, result) }) {
		j.Unsettled, j.Reason = unsettled, reason
		return nil, false
	}
	return w, true
}

// Witness judges a point. It returns nil unless the result is wrong.
func (j *Judge) Witness(x []float64, result int) (w *Witness) {
	start := j.Reference.Work()
	verdict, ok := j.verdict(x, result)
	if !ok || !verdict.Wrong {
		return nil
	}
	if stored := verdict; len(j.Subject.Shapes) > 0 {
		// It must be wrong both for the arguments as they are stored and for the shapes that they stand for.
		j.Reference.OnShapes = true
		defer func() {
			if j.Reference.OnShapes = false; w != nil {
				w.Reference, w.Error = stored.Reference, stored.Error
			}
		}()
		if verdict, ok = j.verdict(x, result); !ok || !verdict.Wrong {
			return nil
		}
		if math.Abs(verdict.Reference.Float()) < 0x1p-64*math.Abs(stored.Reference.Float()) {
			verdict.Reference = mpfr.Number{} // all that is left comes of making the shapes exact
			if j.Subject.Results[result].Format.Decode(verdict.Computed) == 0 {
				return nil
			}
		}
	}
	w = newWitness(x, verdict)
	w.work = j.Reference.Work() - start
	condition, unstable := j.Reference.Conditioning(j.Subject, x, verdict)
	if w.Condition = condition; !unstable {
		w.Kind = IllConditioned
	}
	trace, record := j.sweep(w)
	var cause blame.Cause
	diverged := false
	if !w.Long && verdict.Run.Steps != nil {
		pairing := blame.Pair(trace, verdict.Run)
		cause, diverged = pairing.Explain(record, verdict.Run.Results[result].Step, j.computed(w)), pairing.Diverged()
	}
	if (diverged || j.flow.Singular && !unstable) && !j.holdsBesideBlemish(w, verdict) {
		return nil
	}
	if cause.Record == 0 {
		cause = blame.Estimate(trace, &j.flow)
	}
	if cause.Record == 0 {
		return nil
	}
	w.Mechanism, w.Blamed, w.Origin = cause.Mechanism, j.describe(trace, cause.Record), j.describe(trace, cause.Origin)
	j.leaveHelpers(trace, &w.Blamed, cause.Origin)
	for _, amplifier := range slices.Backward(j.flow.Amplifiers) {
		if len(w.Amplifiers) < maxAmplifiers && !w.triggers(trace.Site(amplifier)) {
			w.Amplifiers = append(w.Amplifiers, j.describe(trace, amplifier))
		}
	}
	if w.Kind == Unstable {
		if diverged { // the runs beside the point have replaced the outputs
			trace, _ = j.Subject.Trace(x)
		}
		j.price(w, trace, record)
		if w.Excuse = j.plainExcuse(w, trace, verdict.Run); w.Excuse == "" && j.isBackwardStable(w) {
			w.Excuse = level.BackwardStable
		}
	}
	w.Amplifiers = slices.DeleteFunc(w.Amplifiers, func(o Operation) bool { return !j.moves(w, o.Site) })
	return w
}

// leaveHelpers points a blamed operation at the caller that relied on it.
func (j *Judge) leaveHelpers(trace *exec.Trace, o *Operation, origin int) {
	own := o.Shown
	if o.Shown = place.Relying(trace, o.Stack, o.Record, origin); o.Shown == own {
		return
	}
	if frame := o.frame(); frame.Inlined {
		o.Call = o.Expression
	} else {
		o.Call = j.Namer.Expression(frame.Function, frame.Instr)
	}
}

// holdsBesideBlemish checks a witness at which the reference may itself be off, against the true function on either
// side. It returns false if the computed result is right by that measure, and makes the witness unstable if only the
// blemish looked ill conditioned.
func (j *Judge) holdsBesideBlemish(w *Witness, verdict reference.Verdict) bool {
	around, smooth := j.Reference.Around(j.Subject, w.Point, verdict)
	if smooth && around.Error <= j.Threshold {
		return false
	}
	if smooth && around.Unstable && w.Kind != Unstable {
		w.Kind, w.Condition = Unstable, around.Condition
	}
	return true
}

// moves applies the paper's rule: it reports whether perturbing one operation alone moves the result. A sweep only
// predicts that, since a later rounding may absorb the change.
func (j *Judge) moves(w *Witness, site *exec.Site) bool {
	const slowness = 4 // of another arithmetic
	trap := j.Subject.RunWith(&symbolic.Perturbation{Only: site}, j.Subject.Arguments(w.Point))
	if j.steps += slowness * j.Subject.Call.Steps(); trap != nil {
		return true
	}
	moved, _ := j.Subject.Float(w.Result)
	return math.Abs(moved-j.computed(w)) > symbolic.SmallEffect*math.Abs(j.computed(w))
}

func newWitness(x []float64, v reference.Verdict) *Witness {
	return &Witness{Point: slices.Clone(x), Result: v.Result, Computed: v.Computed, Reference: v.Reference, Error: v.Error}
}

func (j *Judge) computed(w *Witness) float64 {
	return j.Subject.Results[w.Result].Format.Decode(w.Computed)
}

func (w *Witness) triggers(site *exec.Site) bool {
	return slices.ContainsFunc(w.Amplifiers, func(o Operation) bool { return o.Site == site })
}

func (j *Judge) verdict(x []float64, result int) (reference.Verdict, bool) {
	verdict, err := j.Reference.Judge(j.Subject, x, result, j.Threshold)
	if trap := (*exec.Trap)(nil); err != nil && !(errors.As(err, &trap) && trap.Kind == exec.Rejected) &&
		!(errors.Is(err, reference.ErrRange) && j.Scale.Absurd(x)) {
		if j.Unsettled++; j.Reason == "" {
			j.Reason = err.Error()
		}
	}
	return verdict, err == nil && verdict.Run != nil
}

// sweep traces a witness and analyses its result, whose record it returns.
func (j *Judge) sweep(w *Witness) (*exec.Trace, int) {
	trace, trap := j.Subject.Trace(w.Point)
	w.steps = j.Subject.Call.Steps()
	if w.Long = trap != nil; w.Long {
		return trace, search.SweepWorstSum(&j.flow, trace)
	}
	record := j.Subject.Source(trace, w.Result)
	j.flow.Analyse(trace, record)
	return trace, record
}

func (j *Judge) describe(trace *exec.Trace, record int) Operation {
	return Describe(j.Namer, j.Subject, trace, record)
}

// Describe returns a record of the subject's trace as an Operation. Within a call of a library, the expression is
// that call.
func Describe(namer *symbolic.Namer, s *subject.Subject, trace *exec.Trace, record int) Operation {
	o := Operation{Site: trace.Site(record), Record: record, Stack: place.OfRecord(trace, record)}
	o.Shown = o.Stack.Own()
	if own := o.Stack[o.Shown]; own.Instr != o.Site.Instr {
		o.Expression = namer.Expression(own.Function, own.Instr)
	} else {
		o.Expression = namer.Traced(trace, record, s.InputNames())
	}
	return o
}

// sensitive returns a witness if the result is right at a candidate, although its operation is ill conditioned.
func (j *Judge) sensitive(candidate search.Candidate) *Witness {
	verdict, ok := j.verdict(candidate.Point, candidate.Result)
	if !ok || !(verdict.Error <= j.Threshold) {
		return nil
	}
	w := newWitness(candidate.Point, verdict)
	w.Kind = Sensitive
	trace, _ := j.sweep(w)
	for _, record := range j.flow.Amplifiers {
		if trace.Site(record).Key == candidate.Site {
			w.Mechanism, w.Blamed = blame.Magnifying(trace.Records()[record].Op), j.describe(trace, record)
			w.Origin = w.Blamed
			return w
		}
	}
	return nil
}
