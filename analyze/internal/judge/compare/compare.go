// Package compare holds two versions of a function against each other. The gap between their results is one more
// objective of the search; the reference of each version then says whether the function has changed, or only its
// accuracy has.
package compare

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// The sides of a comparison. Points are always the new version's.
const (
	Old = iota
	New
)

// manyRoundings is both the least change that counts, and the least factor by which an error must grow.
const manyRoundings = 1024

// Options control the comparison of one function.
type Options struct {
	Threshold float64 // if not 0, the relative change or error that counts
	Effort    float64
	Plots     bool
	Searches  [2]*search.Outcome // of each version alone; points to start from
	Edits     [2]*Edits          // of each version, against the other
}

// An Outcome is what a comparison showed.
type Outcome struct {
	Findings []experiment.Finding
	Visits   int
	Compared int        // the points at which both versions ran
	OldStop  *exec.Trap // the first that kept the old version from running where the new one did
	// Unsettled counts the gaps on which the reference gave no verdict; Reason says why for the first.
	Unsettled int
	Reason    string
}

type pair struct {
	Options
	Outcome
	labs      [2]*experiment.Lab
	variables []int // by old variable: the new one
	outputs   []output
	oldPoint  []float64
	values    [2][]float64 // by output, of the last runs; NaN if there is none
}

// Run compares two versions. The old lab's subject has the alignment's plan.
func Run(old, new *experiment.Lab, alignment *Alignment, options Options) Outcome {
	p := &pair{Options: options, labs: [2]*experiment.Lab{old, new}, outputs: slices.Clone(alignment.outputs)}
	for _, v := range old.Subject.Variables {
		isSame := func(other subject.Variable) bool { return other.Input == alignment.inputs[v.Input] }
		p.variables = append(p.variables, slices.IndexFunc(new.Subject.Variables, isSame))
	}
	for side, lab := range p.labs {
		for i := range p.outputs {
			o := &p.outputs[i]
			o.result[side] = slices.IndexFunc(lab.Subject.Results, func(r subject.Result) bool { return r.Output == o.index[side] })
		}
		p.values[side] = make([]float64, len(p.outputs))
	}
	p.oldPoint = make([]float64, len(p.variables))
	p.settle(p.hunt())
	return p.Outcome
}

// at returns a point as one side takes it, until the next call.
func (p *pair) at(side int, x []float64) []float64 {
	if side == New {
		return x
	}
	for i, variable := range p.variables {
		p.oldPoint[i] = x[variable]
	}
	return p.oldPoint
}

// from is the inverse of at, and returns a point that lasts.
func (p *pair) from(side int, x []float64) []float64 {
	moved := slices.Clone(x)
	for i := 0; side == Old && i < len(x); i++ {
		moved[p.variables[i]] = x[i]
	}
	return moved
}

// begin gives both versions a budget, which the new one's lab keeps.
func (p *pair) begin(steps, stepCap int64) {
	p.labs[Old].Begin(math.MaxInt64/2, stepCap)
	p.labs[New].Begin(steps, stepCap)
}

// value returns an output of a side's last run, or NaN if that made none.
func (p *pair) value(side int, o *output) float64 {
	s := p.labs[side].Subject
	if o.result[side] >= 0 {
		if value, exists := s.Float(o.result[side]); exists {
			return value
		}
	} else if s.Produced(o.index[side]) {
		return subject.Number(s.Operand(subject.Operand{Output: true, Index: o.index[side]}))
	}
	return math.NaN()
}

// run runs one side and fills its values. A call that the code refuses is a run without results.
func (p *pair) run(side int, x []float64) (ran bool) {
	lab := p.labs[side]
	finished := lab.Run(p.at(side, x))
	if side == Old {
		p.labs[New].Charge(lab.Steps)
	}
	for i := range p.outputs {
		if p.values[side][i] = math.NaN(); finished {
			p.values[side][i] = p.value(side, &p.outputs[i])
		}
	}
	return finished || lab.Trap != nil && lab.Trap.Kind == exec.Rejected
}

func (p *pair) runBoth(x []float64) bool {
	if !p.run(New, x) {
		return false
	} else if p.run(Old, x) {
		return true
	}
	if trap := p.labs[Old].Trap; p.OldStop == nil && trap != nil && trap.Kind != exec.StepLimit && p.labs[New].Trap == nil {
		p.OldStop = new(*trap)
	}
	return false
}

func (o *output) epsilon() float64 {
	if o.format == 0 {
		return 0
	}
	return min(o.format, fp.Double).Epsilon()
}

// limit returns the relative change in an output that counts.
func (p *pair) limit(o *output) float64 {
	if p.Threshold > 0 && o.format != 0 {
		return max(p.Threshold, 2*o.epsilon())
	}
	return manyRoundings * o.epsilon()
}

// gap returns how far apart two values of an output are, relatively. It is infinite if only one is a number.
func (o *output) gap(a, b float64) float64 {
	switch {
	case fp.Finite(a) != fp.Finite(b):
		return math.Inf(1)
	case !fp.Finite(a), o.format != 0 && max(math.Abs(a), math.Abs(b)) < min(o.format, fp.Double).LeastNormal():
		return 0
	}
	return experiment.Difference(a, b)
}
