package identity

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const maxKnownParts = 24

// Known proposes one of libm's functions for an expression that spells it out, such as tanh for a quotient of
// exponentials. It tells by their values at a few operands, so the way of spelling does not matter.
func Known(e *formula.Expr) []Proposal {
	parts := e.All()
	if len(parts) > maxKnownParts || !slices.ContainsFunc(parts, func(part expr) bool { return part.Op >= fp.Sin }) {
		return nil
	}
	operands := [...]float64{0.21, 0.37, -0.29, 1.3, 1.9}
	for _, u := range parts[1:] {
		var values [len(operands)]float64
		for i, x := range operands {
			values[i] = valueAt(e, u, x)
		}
		for _, op := range []fp.Op{fp.Sinh, fp.Cosh, fp.Tanh, fp.Asinh, fp.Acosh, fp.Atanh, fp.Tan} {
			for _, factor := range []float64{1, 0.5, 2} {
				scale, agree := 0.0, 0
				for i, x := range operands {
					ratio := values[i] / call(op, number(factor*x)).Value
					if agree == 0 && fp.Finite(ratio) {
						scale = fp.Float.Round(ratio)
					}
					if math.Abs(ratio/scale-1) < 1e-12 {
						agree++
					} else if fp.Finite(values[i]) {
						agree = -len(operands)
					}
				}
				if agree > 1 && powerOfTwo(scale) {
					return []Proposal{{Library, []expr{mul(number(scale), call(op, scaled(factor, u)))}}}
				}
			}
		}
	}
	return nil
}

// valueAt returns e where its part u is x, and NaN if it depends on anything else.
func valueAt(e, u expr, x float64) float64 {
	switch e = e.Bare(); {
	case isConstant(e):
		return e.Value
	case formula.Same(e, u):
		return x
	case e.Op == fp.Input || e.Op == fp.Compare:
		return math.NaN()
	}
	args := make([]expr, len(e.Args))
	for i, arg := range e.Args {
		if args[i] = number(valueAt(arg, u, x)); args[i].Value != args[i].Value {
			return math.NaN()
		}
	}
	return call(e.Op, args...).Value
}
