package climb

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/solve"
)

// solveProgram solves one of the equations on a point's way: a branch's edge, a jump, a cancellation.
func (c *Climb) solveProgram(from []float64) {
	trace, _ := c.Trace(from)
	if results := len(c.Subject.Results); results > 0 {
		c.Sweep(trace, c.Random.IntN(results))
	} else {
		c.Flow.Analyse(trace, 0)
	}
	if len(c.Flow.Equations) == 0 {
		return
	}
	c.tracker.Follow(trace, c.Flow.Equations[c.Random.IntN(len(c.Flow.Equations))])
	c.solveFrom(from, c.tracker.Closure(func(x []float64) *exec.Trace {
		trace, _ := c.Trace(x)
		return trace
	}, c.Inputs))
}

// solveFrom looks for a root by moving one float or all, and visits it, the floats beside it and the way to it.
func (c *Climb) solveFrom(from []float64, f solve.Func) {
	variables, scales := c.Subject.Variables, make([]float64, len(from))
	axis, alone := c.Random.IntN(len(from)), c.Random.IntN(2) == 0
	for i, v := range variables {
		if v.Format != 0 && (!alone || i == axis) {
			scales[i] = point.Size(&v, from[i])
		}
	}
	root, found := c.Solver.Root(solve.Problem{F: f, Start: from, Scales: scales, MaxEvaluations: 20, MaxSetbacks: 3})
	root = slices.Clone(root)
	if c.Visit(root); !found {
		return
	}
	v, x := &variables[axis], slices.Clone(root)
	far := int64(math.Exp2(c.Random.Float64() * float64(min(v.Format.Precision(), 53)-4)))
	for _, places := range [...]int64{-1, 1, -2 - c.Random.Int64N(4), 2 + c.Random.Int64N(4), -far, far} {
		x[axis] = v.Clamp(v.Format.Step(root[axis], places))
		c.Visit(x)
	}
	left := math.Pow(10, -12*c.Random.Float64())
	for i := range x {
		x[i] = variables[i].Clamp(root[i] + float64((from[i]-root[i])*left))
	}
	c.Visit(x)
}

// Axes returns a subject's variables as a solver takes them.
func Axes(s *subject.Subject) (axes []solve.Axis) {
	for _, v := range s.Variables {
		axes = append(axes, solve.Axis{Low: v.Low, High: v.High, Grid: v.Format})
	}
	return axes
}
