package analyze

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/intent"
)

// addIntent adds the integer results at a point, and how the claims fare there.
func (e *Evaluation) addIntent(lab *experiment.Lab, claims []*claim, options intent.Options, x []float64) {
	output := func(v intent.Verdict) Output {
		o := Output{Name: v.Result, Computed: v.Computed, Reference: v.Reference, Wrong: v.Fails}
		if v.Reference != "" {
			o.RelativeError = roughly(v.Error)
		}
		return o
	}
	for _, integer := range lab.Subject.DiscreteOutputs() {
		e.Outputs = append(e.Outputs, output(intent.IntegerAt(lab, integer, x)))
	}
	for _, c := range claims {
		v, known := intent.At(lab, &c.Claim, options, x)
		if i := slices.IndexFunc(e.Outputs, func(o Output) bool { return o.Name == v.Result }); known && c.Spec && i >= 0 {
			e.Outputs[i] = output(v)
			e.Outputs[i].Spec = true
		} else if known && v.Fails {
			e.Broken = append(e.Broken, c.text)
		}
	}
}
