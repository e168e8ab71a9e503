package symbolic

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/fp"
)

// A sum that cancels has a small absolute error, so it does harm only where the result vanishes with it or blows up.
// A sweep therefore passes the marks factor and singular back through products, and through functions that vanish
// with their operand, and makes equations only of the operations where they stop.

// noteSum handles a sum that is marked or that cancels. It returns the marks for its operands.
func (f *Flow) noteSum(r *exec.Record, i, a, b int) (passX, passY uint8) {
	marks := f.marks[i]
	if r.X == 0 && a == 0 || r.Y == 0 && b == 0 {
		return marks, marks
	}
	terms := math.Abs(r.X) + math.Abs(r.Y)
	if r.X != 0 && r.Y != 0 && math.Abs(r.R)*LargeCondition < terms {
		f.noteAmplifier(r, i, math.Abs(r.X))
	}
	if marks != live && a|b != 0 {
		f.add(Vanishes, i, r, marks)
	}
	return live, live
}

// noteAmplifier lists an ill-conditioned operation if its operand's last place matters. spread is the change in its
// result per relative change in that operand.
func (f *Flow) noteAmplifier(r *exec.Record, i int, spread float64) {
	if !(math.Abs(f.gain[i])*spread*r.Format.Epsilon() <= smallEffect) {
		f.Amplifiers, f.Singular = append(f.Amplifiers, i), f.Singular || f.marks[i]&singular != 0
	}
}

// noteFunction handles an operation other than + - * /. It returns the marks for its operands.
func (f *Flow) noteFunction(t *exec.Trace, i int, dx, dy float64) (passX, passY uint8) {
	r, marks := &t.Records()[i], f.marks[i]
	if a, b := t.Operands(i); a|b == 0 {
		return live, live
	}
	if spread := math.Abs(r.X*dx) + math.Abs(r.Y*dy); r.Op >= fp.Sin && spread > LargeCondition*math.Abs(r.R) {
		f.noteAmplifier(r, i, spread)
	}
	for _, form := range Forms(r.Op) {
		if form != Vanishes && form != Grows || form == Vanishes && marks != live {
			f.add(form, i, r, marks)
		}
	}
	switch r.Op {
	case fp.Neg, fp.Abs, fp.Convert, fp.CopySign, fp.Ldexp, fp.Sin, fp.Tan, fp.Asin, fp.Atan, fp.Sinh, fp.Tanh,
		fp.Asinh, fp.Atanh, fp.Expm1, fp.Log1p, fp.Erf, fp.Atan2:
		return marks, live
	case fp.Sqrt, fp.Cbrt, fp.Log, fp.Log2, fp.Log10, fp.Pow, fp.Powi, fp.Tgamma, fp.Lgamma:
		return live | singular, live
	case fp.Hypot:
		return marks, marks
	case fp.Min, fp.Max, fp.Minimum, fp.Maximum:
		if dx != 0 {
			return marks, live
		}
		return live, marks
	}
	return live, live
}

// noteDecision handles a comparison or a conversion to an integer, which reach the result through control flow.
func (f *Flow) noteDecision(t *exec.Trace, i int) {
	if a, b := t.Operands(i); a|b != 0 {
		r := &t.Records()[i]
		f.add(Forms(r.Op)[0], i, r, live)
	}
}

func (f *Flow) add(form Form, i int, r *exec.Record, marks uint8) {
	equation := Equation{Form: form, Record: i, Singular: marks&singular != 0 || form == Pole || form == AtUnit}
	if equation.Residual, _, _ = form.residual(r, nearestJump(r)); fp.Finite(equation.Residual) {
		f.Equations = append(f.Equations, equation)
	}
}
