package reference

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// Real arithmetic does not take an iteration to its limit either. Where it stops on a tolerance, or a series after so
// many terms, what is still to come may be as large as the result, or as the error that is laid to rounding.

// A reversal is an execution of a comparison, counted from 1.
type reversal struct {
	site *exec.Site
	left int
}

// isUnfinished reports whether the rest of an iteration takes the ground from under a verdict.
func (e *Evaluator) isUnfinished(s *subject.Subject, x []float64, v *Verdict, threshold float64) bool {
	const roughly = 0.1
	steps, size := v.Run.Steps, math.Abs(v.Reference.Float())
	if steps == nil || len(steps) >= keptSteps || size == 0 {
		return false
	}
	matters := func(share float64) bool { return share > roughly || 4*share > v.Error }
	if !slices.ContainsFunc(s.Inputs, func(in subject.Variable) bool { return in.Format == 0 }) { // or the count is the caller's
		if matters(restOfSeries(steps, v.Run.Results[v.Result].Step, len(s.Inputs))) {
			return true
		}
	}
	stop, tolerance := lastStop(steps)
	if stop.site == nil || tolerance < 1e-6*threshold*min(size, 1) {
		return false
	}
	e.nudged.reversed = stop
	further, err := e.run(&e.nudged, s, x, nil, e.main.precision, plain)
	e.nudged.reversed = reversal{}
	return err == nil && further.Results[v.Result].Exists && further.Results[v.Result].Value.Finite() &&
		matters(v.Reference.ErrorOf(further.Results[v.Result].Value))
}

// lastStop returns the last comparison at which a value that had been shrinking fell below a limit, and that limit.
func lastStop(steps []Step) (stop reversal, tolerance float64) {
	const shrunk = 1e-2
	type history struct {
		count     int
		outcome   float64
		above     int     // the operand that was the greater until now
		firstSize float64 // of that, when it last began to be
	}
	sites := map[*exec.Site]*history{}
	for i := range steps {
		step := &steps[i]
		if step.Op != fp.Compare || step.Site == nil {
			continue
		}
		sides := [2]float64{steps[step.Operands[0]].Value.Float(), steps[step.Operands[1]].Value.Float()}
		h := sites[step.Site]
		if h == nil {
			h = &history{outcome: -1}
			sites[step.Site] = h
		}
		if h.count++; step.Value.Parts[0] == h.outcome {
			continue
		}
		if value, limit := sides[h.above], sides[1-h.above]; h.count > 1 && 0 <= value && value <= limit && limit < shrunk*h.firstSize {
			stop, tolerance = reversal{step.Site, h.count}, limit
		}
		if h.outcome, h.above = step.Value.Parts[0], 0; sides[1] > sides[0] {
			h.above = 1
		}
		h.firstSize = sides[h.above]
	}
	return stop, tolerance
}

// restOfSeries estimates the next term of a series that is a factor of a result, relative to its sum. That is a running
// sum of more terms than there are inputs, which alternate or have died away.
func restOfSeries(steps []Step, at int32, inputs int) float64 {
	const leastTerms, diedAway = 8, 1e-3
	isSum := func(at int32) bool {
		return steps[at].Site != nil && (steps[at].Op == fp.Add || steps[at].Op == fp.Sub || steps[at].Op == fp.FMA)
	}
	for steps[at].Site != nil && slices.Contains([]fp.Op{fp.Mul, fp.Div, fp.Convert, fp.Neg}, steps[at].Op) {
		if operands := steps[at].Operands; steps[at].Op == fp.Mul && isSum(operands[1]) && !isSum(operands[0]) {
			at = operands[1]
		} else {
			at = operands[0]
		}
	}
	sum, sites := at, map[*exec.Site]bool{}
	var terms []float64 // the last first
	for isSum(at) {
		step := &steps[at]
		before := step.Operands[0]
		if step.Op == fp.FMA {
			before = step.Operands[2]
		} else if other := &steps[step.Operands[1]]; step.Op == fp.Add && (other.Site == step.Site || sites[other.Site]) {
			before = step.Operands[1]
		}
		sites[step.Site] = true
		terms, at = append(terms, step.Value.Float()-steps[before].Value.Float()), before
	}
	if len(terms) < leastTerms || len(terms) <= inputs || len(sites) > 2 || terms[1] == 0 {
		return 0
	}
	largest := math.Abs(slices.MaxFunc(terms, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }))
	alternates := terms[0]*terms[1] < 0 && terms[1]*terms[2] < 0 && terms[2]*terms[3] < 0
	ratio := math.Abs(terms[0] / terms[1])
	if alternates && math.Abs(ratio-1) > 0.01 || math.Abs(terms[0]) < diedAway*largest && ratio < 1 {
		return math.Abs(terms[0] * ratio / steps[sum].Value.Float())
	}
	return 0
}
