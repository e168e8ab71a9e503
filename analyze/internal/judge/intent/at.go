package intent

import (
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
)

// A Verdict says how a claim, or an integer result, fares at one point.
type Verdict struct {
	Fails bool
	// For a spec or an integer: the output, and its true value if that is known.
	Result, Computed, Reference string
	Error                       float64
}

// At puts a claim to the test at one point, where the function must return. known is false if that says nothing.
func At(lab *experiment.Lab, claim *Claim, options Options, x []float64) (v Verdict, known bool) {
	g, calls, unchecked := newGoal(lab, claim, options)
	if unchecked != "" {
		return v, false
	}
	defer calls.close()
	lab.Begin(baseSteps, baseSteps)
	spec, isSpec := g.(*specGoal)
	if !isSpec {
		heights, failure := g.probe(x)
		return Verdict{Fails: failure > 0}, heights != nil
	}
	relative, truth, ok := spec.errorAt(x)
	f := witnessed(lab, "", x, spec.output)
	return Verdict{relative > spec.threshold, f.Result, f.Computed, spec.text(truth), relative}, ok
}

// IntegerAt compares an integer or boolean output with the exact one, at a point where the function returns.
func IntegerAt(lab *experiment.Lab, output int, x []float64) Verdict {
	lab.Begin(baseSteps, baseSteps)
	f := witnessed(lab, "", x, output)
	v, computed := Verdict{Result: f.Result, Computed: f.Computed}, outputValue(lab.Subject, output)
	if _, err := lab.Exact(x); err == nil {
		v.Reference, v.Error = lab.Subject.Text(subject.Operand{Output: true, Index: output}), integerError(computed, outputValue(lab.Subject, output))
		v.Fails = v.Reference != v.Computed
	}
	return v
}
