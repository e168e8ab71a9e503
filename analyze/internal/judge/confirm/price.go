package confirm

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// price gives a witness what its values alone cost. The trace is of the subject's last run.
func (j *Judge) price(w *Witness, trace *exec.Trace, record int) {
	w.call = level.Call{Point: w.Point, Condition: w.Condition, AtEdge: w.Mechanism == blame.Domain, Tipped: w.Mechanism == blame.Branch, Covered: level.Span{Small: 1, Large: 1}}
	worth := level.Worth(w.Error, j.Threshold, w.Condition*level.Blur(j.Subject.Results[w.Result].Format))
	if !w.Long {
		a, b := trace.Operands(record)
		w.offsetsCall = record == w.Blamed.Record && w.Mechanism == blame.Cancellation && slices.ContainsFunc([]int{a, b}, func(operand int) bool {
			return operand > len(j.Subject.Inputs) && (!trace.SameCall(operand, record) || trace.Site(operand).Instr.Op == ir.Call && fp.Of(trace.Site(operand).Instr) != fp.FMA)
		})
		steering, operations := []int{record}, map[uint32]bool{}
		for i, r := range trace.Records() {
			if r.Op == fp.Compare || r.Op.Steps() {
				steering = append(steering, i)
			} else if r.Op != fp.Input && r.Op != fp.Neg && r.Op != fp.Convert && j.flow.Feeds(i) {
				operations[trace.Key(i)] = true
				w.call.Operations = len(operations)
				isPower := r.Op == fp.Pow || r.Op == fp.Exp || r.Op == fp.Exp10
				if isPower && !w.OutOfRange() && fp.Finite(r.R) && math.Abs(r.R) > max(1, math.Abs(w.call.Power)) {
					w.call.Power = r.R
				}
			}
		}
		w.call.Feeds, w.call.Matters = j.Subject.FeedingRecords(trace, record, w.Blamed.Record), j.Subject.FeedingRecords(trace, steering...)
	}
	if w.OutOfRange() && j.Scale.Absurd(w.Point) {
		var functions []*ir.Function
		for _, frame := range w.Blamed.Stack[:w.Blamed.Stack.Own()+1] {
			functions = append(functions, frame.Function)
		}
		w.call.Covered = level.Covered(trace, functions)
	} else if w.OutOfRange() {
		w.call.Power = w.Reference.Float()
	}
	if j.losesArgument(w, trace) {
		worth = min(worth, level.PlainWorth) - 4
	}
	w.Price = j.Scale.Price(w.call, worth)
}

// IsSlight reports whether a result is off by no more than a few roundings of 1. A double that is the value of a call
// less an offset is not, since anyone can write a function like expm1 for it.
func (j *Judge) IsSlight(w *Witness) bool {
	format := j.Subject.Results[w.Result].Format
	return math.Abs(j.computed(w)-w.Reference.Float()) < 32*format.Epsilon() && !w.OutOfRange() && (!w.offsetsCall || format < fp.Double)
}

// losesArgument reports whether the result should have been one of the arguments, and is off by a rounding of another to
// which that was added.
func (j *Judge) losesArgument(w *Witness, trace *exec.Trace) bool {
	truth, records := math.Abs(w.Reference.Float()), trace.Records()
	off := math.Abs(math.Abs(j.computed(w)) - truth)
	for i, r := range records {
		if a, b := trace.Operands(i); (r.Op == fp.Add || r.Op == fp.Sub) && min(a, b) > 0 && max(a, b) <= len(j.Subject.Inputs) {
			small, large := min(math.Abs(r.X), math.Abs(r.Y)), max(math.Abs(r.X), math.Abs(r.Y))
			if math.Abs(small/truth-1) < 1e-6 && off <= 4*r.Format.Epsilon()*large {
				return true
			}
		}
	}
	return false
}

// priceTuning adds what a witness costs for having to be just so.
func (j *Judge) priceTuning(w *Witness) {
	if w.Long || w.call.IsWrong != nil || w.Excuse != "" || w.Price.Cost > 2*w.Price.Worth {
		return
	}
	original := j.estimate(w, w.Point)
	w.call.IsWrong = func(x []float64) bool {
		e := j.estimate(w, x)
		if w.Mechanism == blame.Branch && e.Valid && j.estimator.Fragile() {
			return true
		}
		return e.Valid && !e.Idle && e.Bound > min(j.Threshold, original.Bound/4) && (e.Avoidable || !original.Avoidable) && (e.LeavesRange() || !w.OutOfRange())
	}
	w.Price = j.Scale.Price(w.call, w.Price.Worth)
}

// mayEarn reports whether a plainer call for the same fault may be a warning.
func (w *Witness) mayEarn() bool {
	return w.Kind == Unstable && (w.Excuse == "" || w.Excuse == level.BackwardStable && w.Price.Excuse() == "")
}

// margin is what a witness could cost more and still be a warning. It is lowest for one that is worth nothing.
func (w *Witness) margin() float64 {
	if w.Excuse != "" {
		return w.Price.Worth - w.Price.Cost - 100
	}
	return w.Price.Worth - w.Price.Cost
}

// cheapest returns the plainest call that shows the fault of some witnesses, best first.
func (j *Judge) cheapest(witnesses []*Witness) (best *Witness) {
	const maxPolished, ample = 6, 3
	for n, w := range witnesses[:min(len(witnesses), maxPolished)] {
		if n > 0 && (best.margin() > ample || !w.mayEarn() || j.work() > j.extras+j.budget()) {
			break
		}
		w = j.polish(j.worsen(w))
		if j.priceTuning(w); best == nil || w.margin() > best.margin() {
			best = w
		}
	}
	return best
}
