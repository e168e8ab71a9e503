package intent

import (
	"fmt"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

const (
	leastPrecision = 128
	maxPrecision   = 1 << 12
	// An error is not the code's if the spec's condition number is above steep, and moving the arguments by nudge places
	// changes the spec as much.
	steep = 32
	nudge = 16
)

// A specGoal fails where the result is further from the spec than the threshold.
type specGoal struct {
	*experiment.Lab
	binding
	expr      *where.Expr
	calls     *calls
	threshold float64
	plots     bool
	excused   bool // some error was put down to the spec's conditioning
	height    [1]float64
}

func newSpecGoal(lab *experiment.Lab, b binding, expr *where.Expr, calls *calls, plots bool) *specGoal {
	g := &specGoal{Lab: lab, binding: b, expr: expr, calls: calls, plots: plots}
	g.threshold = max(lab.Threshold, g.format().Epsilon()) // no code can do better than round correctly
	return g
}

func (g *specGoal) format() fp.Format {
	scalar, _ := g.Subject.Operand(subject.Operand{Output: true, Index: g.output})
	return fp.FormatOf(scalar.Type)
}

// exactOperand returns an input or output of the last run.
func (g *specGoal) exactOperand(c *mpfr.Calculator, o subject.Operand) mpfr.Real {
	scalar, value := g.Subject.Operand(o)
	if format := fp.FormatOf(scalar.Type); format != 0 {
		return c.Of(mpfr.Exactly(format, value.Float()))
	}
	return c.Parse(g.Subject.Text(o))
}

// evaluate returns the spec at a point, at a multiple of the precision that holds a sum of the arguments and 1.
func (g *specGoal) evaluate(x []float64, multiple int) mpfr.Number {
	g.Subject.Arguments(x)
	low, high := 0, 0
	for _, value := range g.Subject.Operands(g.operands) {
		_, exponent := math.Frexp(value)
		low, high = min(low, exponent), max(high, exponent)
	}
	c := &mpfr.Calculator{Precision: min(maxPrecision, multiple*((leastPrecision+high-low+31)&^63))}
	values := make([]mpfr.Real, len(g.operands))
	for i, o := range g.operands {
		values[i] = g.exactOperand(c, o)
	}
	value := g.expr.Exact(c, values, func(which int, args []mpfr.Real) mpfr.Real { return g.calls.exactly(c, which, args) })
	g.Charge(c.Work)
	return value.Number()
}

// usable reports whether a value of the spec can confirm anything.
func (g *specGoal) usable(truth mpfr.Number) bool {
	if format := g.format(); format != 0 {
		return truth.Normal(format)
	}
	return truth.Finite()
}

// text writes a value of the spec in the result's type.
func (g *specGoal) text(truth mpfr.Number) string {
	if format := g.format(); format != 0 {
		return format.BitsText(truth.Round(format))
	}
	return fp.Double.Text(truth.Float())
}

// computed returns the result of the last run.
func (g *specGoal) computed() mpfr.Number {
	return g.exactOperand(&mpfr.Calculator{Precision: leastPrecision}, subject.Operand{Output: true, Index: g.output}).Number()
}

// errorAt returns the relative error at a point and the spec's value, if both can be had.
func (g *specGoal) errorAt(x []float64) (relative float64, truth mpfr.Number, ok bool) {
	if !g.Run(x) || !g.Subject.Produced(g.output) {
		return 0, truth, false
	}
	computed := g.computed()
	if truth = g.evaluate(x, 1); g.usable(truth) && truth.ErrorOf(computed) > g.threshold {
		again := g.evaluate(x, 2)
		if !(again.ErrorOf(truth) < 0x1p-30) {
			truth, again = again, g.evaluate(x, 4)
		}
		if !(again.ErrorOf(truth) < 0x1p-30) {
			return 0, truth, false
		}
		truth = again
	}
	return truth.ErrorOf(computed), truth, g.usable(truth)
}

// explained reports whether the spec's own conditioning accounts for an error, as it does beside a root or a step.
func (g *specGoal) explained(x []float64, truth mpfr.Number, relative float64) bool {
	var change, epsilon float64
	for i, v := range g.Subject.Variables {
		if v.Format == 0 || x[i] == 0 || !slices.Contains(g.operands, subject.Operand{Index: v.Input}) {
			continue
		}
		moved, most := slices.Clone(x), 0.0
		for _, places := range [...]int64{-nudge, nudge} {
			moved[i] = v.Format.Step(x[i], places)
			if near := g.evaluate(moved, 1); near.Finite() {
				most = max(most, truth.ErrorOf(near))
			}
		}
		change, epsilon = change+most, max(epsilon, min(v.Format, fp.Double).Epsilon())
	}
	return change >= relative && change > 2*steep*nudge*epsilon
}

func (g *specGoal) probe(x []float64) ([]float64, float64) {
	relative, truth, ok := g.errorAt(x)
	if !ok {
		return nil, 0
	}
	if g.height[0] = min(relative, 1); relative <= g.threshold {
		return g.height[:], 0
	}
	if g.explained(x, truth, relative) {
		g.height[0], g.excused = lowest, true
		return g.height[:], 0
	}
	return g.height[:], relative
}

func (g *specGoal) finding(h *hunter, x []float64) (experiment.Finding, bool) {
	relative, truth, ok := g.errorAt(x)
	// Two precisions may both have lost one small term.
	if wide := g.evaluate(x, 8); !ok || relative <= g.threshold || !(wide.ErrorOf(truth) < 0x1p-30) && wide.Finite() {
		return experiment.Finding{}, false
	}
	f := witnessed(g.Lab, experiment.OffSpec, x, g.output)
	f.Error, f.Reference = relative, g.text(truth)
	f.Detail = fmt.Sprintf("%s is off its spec by %s of its value", f.Result, experiment.Brief(relative, 2))
	if !fp.Finite(relative) {
		f.Detail = fmt.Sprintf("%s is %s where its spec is %s", f.Result, f.Computed, f.Reference)
	}
	b := blamer{Lab: g.Lab, x: x, outputs: []int{g.output}, met: func() bool { return truth.ErrorOf(g.computed()) <= g.threshold }}
	f.Cause = b.cause(func() (experiment.Cause, bool) { return g.wrongConstants(h, x) })
	if g.plots && len(x) > 0 {
		errorAt := func(x []float64) (float64, bool) {
			relative, _, ok := g.errorAt(x)
			return relative, ok
		}
		h.renewBudget()
		f.PlotAxis = g.TellingAxis(x, g.threshold, errorAt)
		f.Plots = g.Plots(x, f.PlotAxis, errorAt)
	}
	return f, true
}
