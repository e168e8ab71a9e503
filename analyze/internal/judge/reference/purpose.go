package reference

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// Some code rounds on purpose. Were the reference not to round there too, every good libm would be flagged.

// roundOnPurpose makes a step's value the one that the program sees.
func (a *arithmetic) roundOnPurpose(at int32, format fp.Format, rounded fp.Bits) {
	step := &a.steps[at]
	if step.Value = mpfr.Exactly(format, rounded); a.gauge.mode != plain {
		r := &a.gauge.readings[at]
		a.gauge.tied = a.gauge.tied || a.gauge.noisy(&r.response, r.fraction*format.Epsilon())
		a.gauge.rough = a.gauge.rough || step.varies
		a.gauge.leaf(at, &step.Value, response{})
	}
}

// addsMagicConstant recognises x + 0x1.8p52 and its kin, whose purpose is to round.
func (a *arithmetic) addsMagicConstant(o exec.Operation, step *Step) bool {
	if o.Op != fp.Add && o.Op != fp.Sub && o.Op != fp.FMA || a.evaluator.Literal {
		return false
	}
	x, y := &a.steps[step.Operands[0]], &a.steps[step.Operands[1]]
	if o.Op != fp.FMA && x.varies && y.varies {
		return false
	}
	if z := &a.steps[step.Operands[2]]; o.Op == fp.FMA {
		return !z.varies && o.Format.RoundsOnPurpose(z.Value.Float(), x.Value.Float()*y.Value.Float())
	}
	return !y.varies && o.Format.RoundsOnPurpose(y.Value.Float(), x.Value.Float()) ||
		!x.varies && o.Format.RoundsOnPurpose(x.Value.Float(), y.Value.Float())
}

// signalsRange recognises huge * huge and tiny * tiny, by which a libm returns an overflow or underflow.
func (a *arithmetic) signalsRange(o exec.Operation, step *Step) bool {
	if o.Op != fp.Mul || step.varies || step.Value.Normal(o.Format) || a.evaluator.Literal {
		return false
	}
	x, y := &a.steps[step.Operands[0]], &a.steps[step.Operands[1]]
	return (x.Site == nil || y.Site == nil) && math.Abs(x.Value.Float()) == math.Abs(y.Value.Float())
}

// splits recognises the difference of x and x * (2^k + 1), with which Veltkamp's method cuts x's low bits off. It
// rounds the product, which nothing else has used yet.
func (a *arithmetic) splits(o exec.Operation, step *Step) bool {
	const leastFactor = 1<<8 + 1
	for side := 0; side < 2 && !a.evaluator.Literal; side++ {
		product, x := &a.steps[step.Operands[side]], step.Operands[1-side]
		for n := 0; n < 2 && product.Op == fp.Mul && !o.Format.Wide(); n++ {
			factor := &a.steps[product.Operands[1-n]]
			if product.Operands[n] != x || factor.varies {
				continue
			}
			if fraction, _ := math.Frexp(factor.Value.Float() - 1); fraction == 0.5 && factor.Value.Float() >= leastFactor {
				a.roundOnPurpose(step.Operands[side], o.Format, fp.Bits{Low: product.bits})
				return true
			}
		}
	}
	return false
}

// Inspect implements exec.Arithmetic. A value whose bits are read is rounded where it is made, in the next run.
func (a *arithmetic) Inspect(v exec.Value) {
	for _, tag := range [...]uint32{uint32(v.Tag), uint32(v.Tag >> 32)} {
		if !a.kept(tag) {
			continue
		}
		step := &a.steps[position(tag)]
		if a.gauge.rough = a.gauge.rough || step.varies; step.Value.Cell != 0 && step.Site != nil && !a.rounding[step.Site] {
			a.rounding[step.Site], a.roundingGrew = true, true
		}
	}
}
