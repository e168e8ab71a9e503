package intent

import (
	"fmt"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/solve"
)

// An ensureGoal fails where a condition does. Each of its comparisons has two heights: how near it is to failing, and
// that relative to what it compares, since either may be won by moves that lead nowhere.
type ensureGoal struct {
	*experiment.Lab
	binding
	expr      *where.Expr
	parts     []*where.Expr
	outputs   []int
	residuals []solve.Func
	heights   []float64
}

func newEnsureGoal(lab *experiment.Lab, b binding, expr *where.Expr) *ensureGoal {
	g := &ensureGoal{Lab: lab, binding: b, expr: expr, parts: expr.Parts()}
	for _, o := range b.operands {
		if o.Output {
			g.outputs = append(g.outputs, o.Index)
		}
	}
	for _, part := range g.parts {
		g.residuals = append(g.residuals, func(x, gradient []float64) float64 { return g.residual(part, x, gradient) })
	}
	g.heights = make([]float64, 2*len(g.parts))
	return g
}

func (g *ensureGoal) equations() []solve.Func { return g.residuals }

// values returns what the names stood for in the last run, or nil if it did not produce them all.
func (g *ensureGoal) values() []float64 {
	if slices.ContainsFunc(g.outputs, func(output int) bool { return !g.Subject.Produced(output) }) {
		return nil
	}
	return append([]float64{}, g.Subject.Operands(g.operands)...)
}

func (g *ensureGoal) probe(x []float64) (heights []float64, failure float64) {
	if !g.Run(x) {
		return nil, 0
	}
	values := g.values()
	if values == nil || !g.expr.Evaluable(values) {
		return nil, 0
	}
	g.Charge(g.expr.Cost())
	for i, part := range g.parts {
		margin := part.Margin(values)
		relative := -margin / max(part.Scale(values), math.SmallestNonzeroFloat64)
		if !fp.Finite(relative) {
			relative = math.Copysign(1, -margin)
		}
		if g.heights[i], g.heights[len(g.parts)+i] = max(-margin, -math.MaxFloat64), relative; margin < 0 {
			failure = max(failure, relative, 0x1p-53)
		}
	}
	return g.heights, failure
}

// residual is a comparison's margin. Its gradient joins the trace's derivatives to the expression's own.
func (g *ensureGoal) residual(part *where.Expr, x, gradient []float64) float64 {
	const maxSwept = 8
	trace, valid := g.Trace(x)
	values := g.values()
	if !valid || values == nil {
		return math.NaN()
	}
	margin := part.Margin(values)
	clear(gradient)
	for n, swept := 0, 0; n < len(values) && gradient != nil; n++ {
		g.Charge(g.expr.Cost())
		at, h := values[n], float64(max(math.Abs(values[n]), math.Abs(margin))*0x1p-26)
		values[n] += h
		slope := (part.Margin(values) - margin) / h
		if values[n] = at; slope == 0 || !fp.Finite(slope) {
			continue
		}
		o, unit := g.operands[n], 1.0
		if result := resultOf(g.Subject, o.Index); o.Output && (result < 0 || swept == maxSwept) {
			continue
		} else if o.Output {
			swept++
			g.Sweep(trace, result)
			unit = search.Unit(at)
		}
		for i, v := range g.Subject.Variables {
			if o.Output {
				gradient[i] += float64(slope * unit * g.Flow.Gain(v.Input+1))
			} else if o.Index == v.Input {
				gradient[i] += slope
			}
		}
	}
	return margin
}

func (g *ensureGoal) finding(_ *hunter, x []float64) (experiment.Finding, bool) {
	_, size := g.probe(x)
	f := witnessed(g.Lab, experiment.Violation, x, g.output)
	values := g.values()
	failed := slices.IndexFunc(g.parts, func(part *where.Expr) bool { return !part.Holds(values) })
	if failed < 0 {
		return f, false
	}
	f.Error, f.Detail = size, fmt.Sprintf("%s does not hold", g.parts[failed])
	b := blamer{Lab: g.Lab, x: x, outputs: g.outputs, met: func() bool { values := g.values(); return values != nil && g.expr.Holds(values) }}
	if result := b.firstResult(); result >= 0 {
		b.narrowly = size <= g.Subject.Results[result].Format.Epsilon()
	}
	f.Cause = b.cause(nil)
	return f, true
}

// A trendGoal fails where the result moves the wrong way as one variable rises. A point is compared with the floats
// beside it, where rounding may turn the result back, and with some further off.
type trendGoal struct {
	*experiment.Lab
	output, axis int
	direction    float64

	heights [2]float64
	other   []float64 // of the worst pair in the last probe
}

func (g *trendGoal) at(x []float64) float64 {
	if !g.Run(x) || !g.Subject.Produced(g.output) {
		return math.NaN()
	}
	return g.direction * outputValue(g.Subject, g.output)
}

func (g *trendGoal) probe(x []float64) (heights []float64, failure float64) {
	here, v := g.at(x), &g.Subject.Variables[g.axis]
	if here != here {
		return nil, 0
	}
	at, reach := x[g.axis], v.High-v.Low
	if reach > 1e3*math.Abs(at) && at != 0 || !fp.Finite(reach) {
		reach = math.Abs(at)
	}
	g.heights = [2]float64{lowest, lowest}
	moved := slices.Clone(x)
	for n, to := range [...]float64{at + float64(reach*0x1p-5), at - float64(reach*0x1p-11), at + float64(reach*0x1p-20), v.Format.Step(at, 1), v.Format.Step(at, -1)} {
		if moved[g.axis] = v.Clamp(to); moved[g.axis] == at {
			continue
		}
		there := g.at(moved)
		fall := (here - there) / max(math.Abs(here), math.Abs(there), math.SmallestNonzeroFloat64) * math.Copysign(1, moved[g.axis]-at)
		if fall != fall && there == there && here != there { // one of them is infinite
			fall = math.Copysign(1, (here-there)*(moved[g.axis]-at))
		}
		if n < len(g.heights) && fall == fall {
			g.heights[n] = fall
		}
		if fall > failure {
			failure, g.other = fall, slices.Clone(moved)
		}
	}
	return g.heights[:], failure
}

func (g *trendGoal) finding(_ *hunter, x []float64) (experiment.Finding, bool) {
	_, size := g.probe(x)
	if size == 0 {
		return experiment.Finding{}, false
	}
	low, high := x, g.other
	if low[g.axis] > high[g.axis] {
		low, high = high, low
	}
	f := witnessed(g.Lab, experiment.Violation, high, g.output)
	f.Error, f.Other, f.OtherComputed = size, low, witnessed(g.Lab, "", low, g.output).Computed
	way := map[float64]string{1: "falls", -1: "rises"}[g.direction]
	f.Detail = fmt.Sprintf("%s %s from %s to %s as %s rises", f.Result, way, f.OtherComputed, f.Computed, g.Subject.Variables[g.axis].Name)
	f.Cause = g.cause(low, high)
	return f, true
}

func (g *trendGoal) cause(low, high []float64) experiment.Cause {
	var exact, off [2]float64
	for i, x := range [...][]float64{low, high} {
		computed := g.at(x)
		if _, err := g.Exact(x); err != nil {
			exact[i] = math.NaN()
			continue
		}
		exact[i] = float64(g.direction * outputValue(g.Subject, g.output))
		off[i] = math.Abs(computed - exact[i])
	}
	b := blamer{Lab: g.Lab, x: high, outputs: []int{g.output}}
	if exact[0] <= exact[1] {
		if off[0] > off[1] {
			b.x = low
		}
		if cause, ok := b.rounding(); ok {
			return cause
		}
	}
	if trace, record := g.Fork(high, low); record != 0 {
		return g.Blame(experiment.Branch, trace, record, "The pieces on the two sides of this test are out of order where they meet.")
	}
	return b.returned()
}
