package reference

import (
	"math"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// A standing says whether a value is the real number that it seems. Zeros and infinities that native code has as well
// follow IEEE 754, as their author may intend. Those that only the reference meets stand for something else.
type standing uint8

const (
	sound standing = iota
	// vanished is a zero that comes from values which native code rounds, so that it may have another number here.
	vanished
	// beyond is a zero or an infinity in place of a number that is too small or large for MPFR. A sum can absorb it.
	beyond
	// undefined is the value at a pole, or one that comes from there.
	undefined
	// lost is a value that depends on how far beyond MPFR's range another lies.
	lost
)

// classify gives its standing to a step that is zero or not finite, or has an operand that is not sound.
func (a *arithmetic) classify(step *Step, op fp.Op, result *mpfr.Result) {
	var worst standing
	rounded, zeros, finite := false, false, true
	for _, at := range step.Operands[:op.Arity()] {
		operand := &a.steps[at]
		worst, rounded = max(worst, operand.standing), rounded || operand.Value.Cell != 0
		zeros, finite = zeros || operand.Value.Parts[0] == 0, finite && operand.Value.Finite()
		passedOver := fp.Min <= op && op <= fp.Maximum && !operand.Value.Finite() && result.Finite()
		step.pastPole = step.pastPole || operand.pastPole && !passedOver
	}
	value := result.Parts[0]
	switch {
	case worst > beyond:
		step.standing = worst
	case worst == beyond && needsExponent(op, result), value != value && (worst == beyond || result.OutOfRange):
		step.standing = lost
	case value != 0 && fp.Finite(value) || value == 0 && op.Steps():
	case worst == beyond || result.OutOfRange:
		step.standing = beyond
	case !finite:
	case value == 0 && (worst == vanished || rounded && !zeros):
		step.standing = vanished
	case op == fp.Div && a.steps[step.Operands[1]].standing == vanished,
		op != fp.Div && math.IsInf(value, 0) && (worst == vanished || rounded && !zeros):
		step.standing = undefined
	case math.IsInf(value, 0):
		step.pastPole = true
	}
	if (step.Op == fp.Compare || step.Op == fp.ToInt) && step.standing > beyond {
		a.standing = max(a.standing, step.standing)
	}
}

// needsExponent reports whether an operation tells a number beyond the range from zero or infinity.
func needsExponent(op fp.Op, result *mpfr.Result) bool {
	const equal = 1
	switch op {
	case fp.Compare:
		return result.Float() == equal
	case fp.Floor, fp.Ceil, fp.Logb, fp.Log, fp.Log2, fp.Log10, fp.Pow, fp.Powi, fp.Atan2, fp.Y0, fp.Lgamma:
		return true
	case fp.Log1p, fp.Asinh, fp.Acosh:
		return !result.Finite()
	}
	return op >= fp.FirstComplex
}

// staysInRange reports whether the type of every step holds its value.
func (r *Run) staysInRange() bool {
	for i := range r.Steps {
		step := &r.Steps[i]
		if step.Site != nil && (step.standing > vanished || step.Value.Parts[0] != 0 && !step.Value.Normal(step.Site.Format)) {
			return false
		}
	}
	return r.Steps != nil
}
