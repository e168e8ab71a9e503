package reference

import (
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// The reference runs the code as written, so it has the code's blemishes: a rounded pi turns 0/0 into a pole a few
// places wide, and a series stops early where one term happens to vanish. Native code may guard against those or just
// miss them. What the function is meant to be shows a little further out, on both sides.

// Surroundings describe a result by the true function on both sides of its point.
type Surroundings struct {
	Error     float64 // of the computed result, against the nearer of the two values
	Condition float64
	Unstable  bool
}

// Around evaluates the reference some way to either side of a wrong result's point. smooth is set if the two values
// are so alike that the function cannot be meant to do anything else between them.
func (e *Evaluator) Around(s *subject.Subject, x []float64, v Verdict) (around Surroundings, smooth bool) {
	format := s.Results[v.Result].Format
	var sides [2]mpfr.Number
	moved, places := make([]float64, len(x)), 0.0
	for side, sign := range [...]float64{1, -1} {
		for i, variable := range s.Variables {
			if moved[i] = x[i]; variable.Format != 0 && x[i] != 0 {
				// Unequal steps, so that the move does not run along a surface such as a == b, and other ones on each
				// side, so that a limit which depends on the direction does not pass for smooth.
				places = math.Pow(min(variable.Format, fp.Double).Epsilon(), -0.35)
				moved[i] = variable.Format.Step(x[i], int64(sign*places*(1+math.Mod(float64(i*(1+side*i))*math.Phi*float64(1+side), 1))))
			}
		}
		run, err := e.run(&e.nudged, s, moved, nil, e.main.precision, plain)
		if places == 0 || err != nil || !run.Results[v.Result].Exists || !run.Results[v.Result].Value.Normal(format) {
			return around, false
		}
		sides[side] = run.Results[v.Result].Value
	}
	computed, spread := mpfr.Exactly(format, v.Computed), sides[0].ErrorOf(sides[1])
	around.Error = min(sides[0].ErrorOf(computed), sides[1].ErrorOf(computed))
	explained := max(spread/(4*places), format.Epsilon())
	around.Condition = explained / format.Epsilon()
	// Beside a double root or a true pole the sides agree as well, but the reference is nothing like them. If they
	// lie many periods apart, they agree by chance, and the function is as steep there as at the point.
	around.Unstable = !e.main.gauge.rough && sides[0].ErrorOf(v.Reference) < 0.5 &&
		min(around.Error, 1) > max(unexplained(format)*explained, 8*spread) &&
		min(around.Error, 1) > unexplained(format)*e.steepness(s, moved, Verdict{Result: v.Result, Reference: sides[1]})
	return around, spread < min(v.Error, 1)/8
}

// steepness returns how much rounding all arguments changes a true result.
func (e *Evaluator) steepness(s *subject.Subject, x []float64, v Verdict) float64 {
	direction := make([]float64, len(x))
	for i := range direction {
		direction[i] = irregular(mix(uint64(i), 2))
	}
	change, _ := e.change(s, x, v, direction, sliver)
	return change
}
