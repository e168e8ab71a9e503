package intent

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/suspect"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// A blamer finds what made a claim fail at a point, by changing one thing at a time until it holds.
type blamer struct {
	*experiment.Lab
	x       []float64
	outputs []int       // that the claim reads
	met     func() bool // whether the last run met the claim
	// narrowly is set if the claim fails by so little that the last rounding of a result could be the cause.
	narrowly bool
}

// cause blames a loop, a constant, a branch or a rounding, and else the return. byFit may be nil.
func (b *blamer) cause(byFit func() (experiment.Cause, bool)) experiment.Cause {
	_, err := b.Exact(b.x)
	roundingAlone := err == nil && (b.met() || b.narrowly)
	if result := b.firstResult(); result >= 0 {
		lab := *b.Lab
		lab.Runner = new(*b.Runner) // the checks have budgets of their own
		for _, cause := range suspect.Explain(&lab, b.x, result) {
			if roundingAlone == (cause.Mechanism == experiment.Narrowing) {
				return cause
			}
		}
	}
	if byFit != nil && !roundingAlone {
		if cause, ok := byFit(); ok {
			return cause
		}
	}
	if cause, ok := b.branch(byFit != nil || roundingAlone); ok {
		return cause
	}
	if roundingAlone {
		if cause, ok := b.rounding(); ok {
			return cause
		}
	}
	return b.returned()
}

func (b *blamer) firstResult() int {
	for _, output := range b.outputs {
		if result := resultOf(b.Subject, output); result >= 0 {
			return result
		}
	}
	return -1
}

// branch blames a comparison whose other way computes values that meet the claim. A constant, such as an early
// return's, meets too many claims to count. So do many formulas, unless meeting the claim is telling: else the point must
// lie near the comparison's limit.
func (b *blamer) branch(isTelling bool) (experiment.Cause, bool) {
	const maxTried = 24
	trace, _ := b.Trace(b.x)
	decisions, executions := experiment.Decisions(trace), map[uint32]int{}
	for _, i := range decisions {
		executions[trace.Key(i)]++
	}
	decisions = slices.DeleteFunc(decisions, func(i int) bool { return trace.Records()[i].Op != fp.Compare || executions[trace.Key(i)] > 1 })
	decisions = slices.DeleteFunc(decisions, func(i int) bool {
		r := &trace.Records()[i]
		if r.X == 0 || r.Y == 0 { // a test of the sign has no scale of its own
			return !isTelling && math.Abs(r.X-r.Y) > 0.1
		}
		return !isTelling && math.Abs(r.X-r.Y) > 0.9*max(math.Abs(r.X), math.Abs(r.Y))
	})
	computed := func(output int) bool {
		_, value := b.Subject.Operand(subject.Operand{Output: true, Index: output})
		return resultOf(b.Subject, output) >= 0 && value.Tag != 0
	}
	for _, i := range slices.Backward(decisions[max(0, len(decisions)-maxTried):]) {
		other := &experiment.Alteration{Force: experiment.DecisionAt(trace, i).Reversed()}
		if b.Altered(b.x, other) && slices.ContainsFunc(b.outputs, computed) && b.met() {
			return b.Blame(experiment.Branch, trace, i, "The other way out of this test gives a right result here; check its limit."), true
		}
	}
	return experiment.Cause{}, false
}

// rounding blames the operation that lets rounding change the outputs most.
func (b *blamer) rounding() (experiment.Cause, bool) {
	run, err := b.Exact(b.x)
	if err != nil || run.Steps == nil {
		return experiment.Cause{}, false
	}
	trace, valid := b.Trace(b.x)
	if !valid {
		return experiment.Cause{}, false
	}
	var record int
	var step int32
	var value, worst float64
	for _, output := range b.outputs {
		if result := resultOf(b.Subject, output); result >= 0 && run.Results[result].Exists {
			source, computed := b.Source(trace, result)
			if off := run.Results[result].Value.ErrorOf(mpfr.Number{Parts: [3]float64{computed}}); off >= worst {
				record, step, value, worst = source, run.Results[result].Step, computed, off
			}
		}
	}
	found := blame.Pair(trace, run).Explain(record, step, value)
	if found.Record == 0 {
		return experiment.Cause{}, false
	}
	advice := "Rounding is the cause. Rearrange the computation, or clamp its result."
	return b.Blame(string(found.Mechanism), trace, found.Record, advice), true
}

// returned blames the function's own last step toward the result.
func (b *blamer) returned() experiment.Cause {
	const advice = "Compare the formula with what is meant; no one constant, branch or rounding explains the difference."
	trace, _ := b.Trace(b.x)
	record := 0
	if result := b.firstResult(); result >= 0 {
		record, _ = b.Source(trace, result)
	}
	if decisions := experiment.Decisions(trace); trace.Records()[record].Op == fp.Input && len(decisions) > 0 {
		record = decisions[len(decisions)-1]
	}
	if trace.Records()[record].Op != fp.Input {
		return b.Blame(experiment.Formula, trace, record, advice)
	}
	return b.BlameReturn(advice)
}
