package bound

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
)

// Budgets, in steps of tapes, for a function with one result.
const (
	weavingBudget  = 8_000_000
	faultBudget    = 4_000_000
	deepBudget     = 16_000_000
	absoluteBudget = 4_000_000
	relativeBudget = 1_000_000
	rangeBudget    = 500_000
	// maxKeptSteps bounds the memory of the tapes.
	maxKeptSteps = 1 << 20
)

// A Proof is what holds for one result at every input in the ranges.
type Proof struct {
	Obstacle           *Obstacle // if set, nothing is proved
	Absent             bool      // no input in the ranges gives the result
	Absolute, Relative float64   // Relative is infinite if the true value comes too near zero
	Range              interval.Interval
	Sources            []Source // of the absolute error where its ceiling is highest, the greatest first
	// Leads are ranges, by variable, in which the error may be greatest.
	Leads [][]interval.Interval
}

type prover struct {
	*Paths
	evaluator
	ctx      context.Context
	deepLeft int64
}

// scaled shares a budget among the results, each of which gets less the more there are.
func (p *prover) scaled(budget int64) int64 {
	return int64(float64(budget) * p.effort * 4 / float64(3+len(p.subject.Results)))
}

// Prove bounds a result of the subject.
func (paths *Paths) Prove(ctx context.Context, result int) Proof {
	p := &prover{Paths: paths, ctx: ctx, evaluator: evaluator{formats: paths.variableFormats()}}
	p.deepLeft = p.scaled(deepBudget)
	proof := Proof{Obstacle: paths.obstacle, Absolute: math.Inf(1), Relative: math.Inf(1), Range: interval.Entire}
	format := p.subject.Results[result].Format
	if format != fp.Float && format != fp.Double {
		proof.Obstacle = &Obstacle{Reason: "only float and double are covered"}
	}
	var cover []region
	if proof.Obstacle == nil {
		cover, proof.Obstacle = p.weaveAll(result)
	}
	if proof.Obstacle == nil {
		cover = p.excludeFaults(cover, &proof)
	}
	if proof.Obstacle != nil {
		return proof
	}
	absolute := p.maximise(cover, goal{func(box) float64 { return p.absolute() }, 0x1p-9, absoluteBudget})
	if len(absolute) == 0 {
		proof.Absent = true
		return proof
	}
	proof.Absolute, proof.Sources = absolute[0].ceiling, p.sources(&absolute[0])
	proof.Leads = p.leads(absolute)
	if proof.Relative = 0; proof.Absolute != 0 {
		relative := p.maximise(cover, goal{func(box) float64 { return p.relative(format) }, 0x1p-7, relativeBudget})
		proof.Relative = relative.ceiling()
		proof.Leads = append(proof.Leads, p.leads(relative)...)
	}
	proof.Range.Hi = p.maximise(cover, goal{func(b box) float64 { return p.computedRange(b).Hi }, 0x1p-11, rangeBudget}).ceiling()
	proof.Range.Lo = -p.maximise(cover, goal{func(b box) float64 { return -p.computedRange(b).Lo }, 0x1p-11, rangeBudget}).ceiling()
	return proof
}

func (p *Paths) wholeBox(t *tape) box {
	whole := make(box, len(t.variables))
	for i, variable := range t.variables {
		whole[i] = p.ranges[variable]
	}
	return whole
}

// weaveAll returns the whole range of each pair of paths that some input may take.
func (p *prover) weaveAll(result int) (cover []region, _ *Obstacle) {
	kept := 0
	for _, c := range p.couples {
		var nonFinite *Obstacle
		if c.computed != nil && c.exact != nil {
			a, b := c.computed.results[result], c.exact.results[result]
			if a == 0 || b == 0 {
				continue
			}
			for _, n := range [...]node{p.nodes[a], p.nodes[b]} {
				if n.op == constant && !fp.Finite(n.value()) {
					nonFinite = &Obstacle{Reason: "the result may be infinite or NaN", Place: c.computed.lastPlace()}
				}
			}
		}
		t := p.newWeaver(p.accuracy).weave(c.given, c.implied, c.computed, c.exact, result, nonFinite)
		p.work += 3 * int64(len(t.steps))
		if whole := p.wholeBox(t); p.evaluate(t, whole, quickly) != impossible {
			cover, kept = append(cover, region{tape: t, box: whole, axes: make([]axis, len(whole))}), kept+len(t.steps)
		}
		if len(p.couples) > 1 && (kept > maxKeptSteps || p.work > int64(weavingBudget*p.effort)) || p.ctx.Err() != nil {
			return nil, &Obstacle{Reason: tooManyPaths, Place: cmp.Or(c.computed, c.exact).lastPlace()}
		}
	}
	return cover, nil
}

func (p *path) lastPlace() place.Stack {
	if len(p.decisions) == 0 {
		return nil
	}
	return origin{site: p.decisions[len(p.decisions)-1].site}.stack()
}

// deepens reports whether it has just tightened a tape, which it does once, if the budget allows.
func (p *prover) deepens(t *tape) bool {
	cost := int64(len(t.steps)) * int64(len(t.steps)) / 4
	if t.deepened || cost > p.deepLeft {
		return false
	}
	work := p.work
	p.deepen(t, p.wholeBox(t))
	p.work, p.deepLeft = work, p.deepLeft-cost
	return true
}

// widened returns a region's range for every variable of the subject.
func (p *prover) widened(r *region) []interval.Interval {
	ranges := slices.Clone(p.ranges)
	for i, variable := range r.tape.variables {
		ranges[variable] = r.box[i]
	}
	return ranges
}

// leads takes the highest regions off a heap.
func (p *prover) leads(open regions) (leads [][]interval.Interval) {
	const most = 8
	for len(open) > 0 && len(leads) < most {
		top := heap.Pop(&open).(region)
		leads = append(leads, p.widened(&top))
	}
	return leads
}
