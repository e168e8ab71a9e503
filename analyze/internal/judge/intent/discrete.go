package intent

import (
	"fmt"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// margin is how many places the arguments may move without changing what exact arithmetic gives, for a different
// result or a failed assertion to be the code's fault. Every step has inputs that rounding puts on its wrong side.
const margin = 1000

// steady reports whether a test holds after exact runs at the points that lie some places to either side of x. The
// places of a vector's part are those of its largest.
func steady(lab *experiment.Lab, x []float64, places func(fp.Format) int64, holds func(moved []float64, err error) bool) bool {
	const maxMoved = 24
	sizes := slices.Clone(lab.Scale.Sizes(x))
	for i, v := range lab.Subject.Variables[:min(len(x), maxMoved)] {
		// Moving one argument by n times as much stands for moving all n.
		for _, times := range []int64{1, -1, int64(len(x)), -int64(len(x))}[:min(4, 2*len(x))] {
			if v.Format == 0 {
				break
			}
			moved := slices.Clone(x)
			moved[i] = v.Format.Round(x[i] + float64(float64(times*places(v.Format))*(v.Format.Step(sizes[i], 1)-sizes[i])))
			if _, err := lab.Exact(moved); !holds(moved, err) {
				return false
			}
		}
	}
	return true
}

func byMargin(fp.Format) int64 { return margin }

// A discreteGoal fails where an integer or boolean result differs from the exact one, and that is steady. It climbs
// toward decisions whose rounding error outweighs a move of the arguments, and then toward their edges.
type discreteGoal struct {
	*experiment.Lab
	outputs []int
	heights [2]float64
	trials  int // of exact runs, left
	wrong   int // the output that differed last
}

// Discrete judges a function's integer and boolean results.
func Discrete(lab *experiment.Lab, outputs []int, effort float64) (findings []experiment.Finding) {
	const share, maxTrials = 0.08, 48
	g := &discreteGoal{Lab: lab, outputs: outputs, trials: int(maxTrials * max(1, effort))}
	if !g.rounds() {
		return nil
	}
	h := hunt(lab, g, share*effort)
	for _, failure := range h.finalists() {
		h.renewBudget()
		g.trials = math.MaxInt
		f, ok := g.finding(h.polish(failure))
		if ok && !slices.ContainsFunc(findings, func(known experiment.Finding) bool { return known.SameLine(f.Cause) }) {
			findings = append(findings, f)
		}
	}
	return findings
}

// rounds reports whether any landmark's run decides on a computed value.
func (g *discreteGoal) rounds() bool {
	g.Begin(baseSteps, leastStepCap)
	return slices.ContainsFunc(slices.Concat(g.Landmarks.Paths, g.Landmarks.Plain), func(x []float64) bool {
		trace, _ := g.Trace(x)
		return slices.ContainsFunc(experiment.Decisions(trace), func(i int) bool { return symbolic.Computed(trace, i) })
	})
}

func (g *discreteGoal) probe(x []float64) ([]float64, float64) {
	const maxDecisions = 6
	trace, valid := g.Trace(x)
	if !valid {
		return nil, 0
	}
	g.heights = [2]float64{lowest, lowest}
	decisions := slices.DeleteFunc(experiment.Decisions(trace), func(i int) bool { return !symbolic.Computed(trace, i) })
	if len(decisions) > maxDecisions {
		decisions = slices.Delete(decisions, 2, len(decisions)-maxDecisions+2)
	}
	for _, i := range decisions {
		// Far past 1 the ratio makes no better witness, only a stranger one.
		g.Charge(4 * int64(len(trace.Records())))
		if d := search.Weigh(&g.Flow, g.Subject, trace, i, x); d.Rounding > 0 && fp.Finite(d.Rounding+d.Moves) {
			ratio := min(d.Rounding/(float64(d.Moves*margin)*2*trace.Records()[i].Format.Epsilon()), 100)
			g.heights = [2]float64{max(g.heights[0], ratio), max(g.heights[1], min(ratio, 10*d.Rounding/d.Distance))}
		}
	}
	if g.heights[1] < 3 || g.trials == 0 || !g.Ordinary(x) {
		return g.heights[:], 0
	}
	if !g.differs(x) {
		return g.heights[:], 0
	}
	if g.trials--; !g.steady(x, byMargin) {
		return g.heights[:], 0
	}
	return g.heights[:], 1
}

// differs follows a run at x, and leaves the subject's outputs exact.
func (g *discreteGoal) differs(x []float64) bool {
	computed := make([]float64, len(g.outputs))
	for i, output := range g.outputs {
		if computed[i] = outputValue(g.Subject, output); !g.Subject.Produced(output) {
			computed[i] = math.NaN()
		}
	}
	if _, err := g.Exact(x); err != nil {
		return false
	}
	for i, output := range g.outputs {
		if g.Subject.Produced(output) && math.Abs(outputValue(g.Subject, output)-computed[i]) > 0 {
			g.wrong = output
			return true
		}
	}
	return false
}

// steady follows an exact run at x.
func (g *discreteGoal) steady(x []float64, places func(fp.Format) int64) bool {
	exact := outputValue(g.Subject, g.wrong)
	return steady(g.Lab, x, places, func(_ []float64, err error) bool { return err != nil || outputValue(g.Subject, g.wrong) == exact })
}

func (g *discreteGoal) finding(x []float64) (f experiment.Finding, ok bool) {
	if !g.Run(x) || !g.differs(x) {
		return f, false
	}
	exact, exactText := outputValue(g.Subject, g.wrong), g.Subject.Text(subject.Operand{Output: true, Index: g.wrong})
	// Where even a millionth is too far to move, few inputs will ever fall.
	wide := g.steady(x, func(format fp.Format) int64 { return max(margin, int64(1e-6/min(format, fp.Double).Epsilon())) })
	b := blamer{Lab: g.Lab, x: x}
	cause, ok := b.rounding()
	if !ok || g.tieOfConstants(x) {
		return f, false
	}
	f = witnessed(g.Lab, experiment.Unstable, x, g.wrong)
	f.Cause, f.Reference, f.Error = cause, exactText, integerError(outputValue(g.Subject, g.wrong), exact)
	f.Advice = "Rounding error here outweighs the quantity that is tested. Rearrange it so that no large terms cancel."
	f.Detail = fmt.Sprintf("%s is %s, where exact arithmetic gives %s here and for a thousand ulps around", f.Result, f.Computed, f.Reference)
	if !g.Scale.Stated && !wide {
		f.Note, f.Reason = true, level.Coincidence
	}
	return f, true
}

func integerError(computed, exact float64) float64 {
	return math.Abs(computed-exact) / max(1, math.Abs(exact))
}

// tieOfConstants reports whether the runs part at a test of equality that holds as computed, and exactly fails by less
// than a rounding: x * 0.1 * 10 == x does, only because 0.1 is stored inexactly.
func (g *discreteGoal) tieOfConstants(x []float64) bool {
	run, _ := g.Exact(x)
	trace, _ := g.Trace(x)
	pairing := blame.Pair(trace, run)
	for _, i := range experiment.Decisions(trace) {
		if r, step := &trace.Records()[i], &run.Steps[pairing.Step(i)]; r.R != step.Value.Float() {
			apart := experiment.Difference(run.Steps[step.Operands[0]].Value.Float(), run.Steps[step.Operands[1]].Value.Float())
			return experiment.TestsEquality(trace, i) && r.X == r.Y && apart < 8*r.Format.Epsilon()
		}
	}
	return false
}
