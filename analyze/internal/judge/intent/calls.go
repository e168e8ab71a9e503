package intent

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// calls evaluates the module's own functions for a claim, in exact arithmetic.
type calls struct {
	lab       *experiment.Lab
	subjects  []*subject.Subject
	outputs   []int
	reference reference.Evaluator
}

func newCalls(lab *experiment.Lab, callees []Callee, machine *exec.Machine) *calls {
	c := &calls{lab: lab}
	c.reference.Context = lab.Context
	for _, callee := range callees {
		output, _ := SoleResult(callee.Plan)
		c.subjects, c.outputs = append(c.subjects, subject.New(machine, callee.Function, callee.Plan, nil)), append(c.outputs, output)
	}
	return c
}

func (c *calls) close() { c.reference.Close() }

var noValue = mpfr.RealOf(math.NaN())

func (c *calls) inDouble(which int, args []float64) float64 {
	reals := make([]mpfr.Real, len(args))
	for i, arg := range args {
		reals[i] = mpfr.RealOf(arg)
	}
	return c.exactly(&mpfr.Calculator{Precision: 128}, which, reals).Float()
}

// exactly calls a function. Arguments that its types do not hold are reached along the chord to the next value, which
// leaves an error of the square of a rounding.
func (c *calls) exactly(calculator *mpfr.Calculator, which int, args []mpfr.Real) mpfr.Real {
	s := c.subjects[which]
	var x []float64
	var rests []mpfr.Real
	for i, input := range s.Inputs {
		nearest := input.Format.Round(args[i].Float())
		rest := calculator.Sub(args[i], mpfr.RealOf(nearest))
		if !rest.Finite() || input.Format == 0 && !rest.IsZero() || input.Low == input.High && nearest != input.Low {
			return noValue
		}
		if input.Low != input.High {
			x, rests = append(x, nearest), append(rests, rest)
		}
	}
	centre := c.at(calculator, which, x)
	sum := centre
	for i, rest := range rests {
		if rest.IsZero() || sum.IsNaN() {
			continue
		}
		next := slices.Clone(x)
		if next[i] = s.Variables[i].Format.Step(x[i], 1); rest.Negative() {
			next[i] = s.Variables[i].Format.Step(x[i], -1)
		}
		slope := calculator.Div(calculator.Sub(c.at(calculator, which, next), centre), mpfr.RealOf(next[i]-x[i]))
		sum = calculator.Add(sum, calculator.Mul(slope, rest))
	}
	return sum
}

func (c *calls) at(calculator *mpfr.Calculator, which int, x []float64) mpfr.Real {
	s, start := c.subjects[which], c.reference.Work()
	run, err := c.reference.Evaluate(s, x)
	c.lab.Charge(c.reference.Work() - start)
	switch result := resultOf(s, c.outputs[which]); {
	case err != nil:
		return noValue
	case result < 0:
		return calculator.Parse(s.Text(subject.Operand{Output: true, Index: c.outputs[which]}))
	case run.Results[result].Exists:
		return calculator.Of(run.Results[result].Value)
	}
	return noValue
}
