package worst

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// Resolution is the least relative error that the reference's digits measure well. A smaller one counts as none.
const Resolution = 0x1p-120

// confirm measures the errors at a point in real arithmetic, keeps those that are the worst so far, and returns all
// that are not zero as heights.
func (s *searcher) confirm(x []float64) (heights []float64) {
	if !s.Run(x) {
		return nil
	}
	computed := make([]*mpfr.Number, len(s.found))
	for i, result := range s.Subject.Results {
		if value, exists := s.Subject.Value(i); exists {
			computed[i] = new(mpfr.Exactly(result.Format, value.Float()))
		}
	}
	before := s.evaluator.Work()
	run, err := s.evaluator.Evaluate(s.Subject, x)
	if s.Charge(s.evaluator.Work() - before); err != nil {
		return nil
	}
	heights = slices.Repeat([]float64{math.Inf(-1)}, int(measures)*len(s.found))
	undefined := undefinedSteps(run)
	for i, result := range run.Results {
		truth := &result.Value
		if computed[i] == nil || !result.Exists || !truth.Finite() || undefined != nil && (undefined[0] || undefined[result.Step]) {
			continue
		}
		format := s.Subject.Results[i].Format
		if !truth.Normal(format) && math.Abs(truth.Float()) > 1 { // infinity is as near as the type comes
			continue
		}
		absolute, relative := distance(computed[i], truth), truth.ErrorOf(*computed[i])
		if relative < Resolution {
			absolute, relative = 0, 0
		}
		s.found[i][Absolute].offer(absolute, x)
		if heights[2*i] = math.Log(absolute); truth.Normal(format) {
			s.found[i][Relative].offer(relative, x)
			heights[2*i+1] = math.Log(relative)
		}
	}
	return heights
}

func (w *Witness) offer(err float64, x []float64) {
	if w.Point == nil || err > w.Error {
		w.Error, w.Point = err, append([]float64{}, x...)
	}
}

// undefinedSteps marks the steps that follow from a pole or a NaN, as 1/(1/0) does. Step 0 is marked if a branch did.
func undefinedSteps(run *reference.Run) []bool {
	if !slices.ContainsFunc(run.Steps, func(step reference.Step) bool { return step.Site != nil && !step.Value.Finite() }) {
		return nil
	}
	undefined, branched := make([]bool, len(run.Steps)), false
	for i, step := range run.Steps {
		undefined[i] = step.Site != nil && (!step.Value.Finite() || slices.ContainsFunc(step.Operands[:], func(n int32) bool { return undefined[n] }))
		branched = branched || undefined[i] && (step.Op == fp.Compare || step.Op == fp.ToInt)
	}
	undefined[0] = branched
	return undefined
}

// distance returns |computed - truth|, for a finite truth.
func distance(computed, truth *mpfr.Number) float64 {
	if !computed.Finite() {
		return math.Inf(1)
	}
	if ratio := truth.ErrorOf(*computed); ratio < 0x1p60 && truth.Parts[0] != 0 {
		return math.Ldexp(ratio*math.Abs(truth.Parts[0]), int(max(-5000, min(truth.Exponent, 5000))))
	}
	return math.Abs(computed.Float())
}
