package symbolic

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A sum that cancels has a small absolute error, so it does harm only where the result vanishes with it or blows up.
// A sweep therefore passes the marks factor and singular back through products, and through functions that vanish
// with their operand, and makes equations only of the operations where they stop.

// noteSum handles a sum that is marked or that cancels. It returns the marks for its operands.
func (f *Flow) noteSum(t *exec.Trace, r *exec.Record, i, a, b int) (passX, passY uint8) {
	marks := f.marks[i]
	if r.X == 0 && a == 0 || r.Y == 0 && b == 0 {
		return marks, marks
	}
	terms := math.Abs(r.X) + math.Abs(r.Y)
	if r.X != 0 && r.Y != 0 && math.Abs(r.R)*LargeCondition < terms {
		f.noteAmplifier(r, i, math.Abs(r.X))
	}
	if marks != live && a|b != 0 {
		f.add(t, Vanishes, i, r, marks)
	}
	// Where one term swamps the other, the sum vanishes beside a root of that term.
	switch {
	case marks == live:
	case math.Abs(r.X) > LargeCondition*math.Abs(r.Y) && b != 0:
		return live | swamping, live
	case math.Abs(r.Y) > LargeCondition*math.Abs(r.X) && a != 0:
		return live, live | swamping
	}
	return live, live
}

// noteAmplifier lists an ill-conditioned operation if its operand's last place matters. spread is the change in its
// result per relative change in that operand.
func (f *Flow) noteAmplifier(r *exec.Record, i int, spread float64) {
	if !(math.Abs(f.gain[i])*spread*r.Format.Epsilon() <= SmallEffect) {
		f.Amplifiers, f.Singular = append(f.Amplifiers, i), f.Singular || f.marks[i]&singular != 0
	}
}

// noteChains makes an equation of each sum that continues a cancellation, as in x - n*high - n*low.
func (f *Flow) noteChains(t *exec.Trace) {
	const window = 4
	records := t.Records()
	for _, amplifier := range f.Amplifiers {
		for i := amplifier + 1; i < min(len(records), amplifier+window); i++ {
			r := &records[i]
			if a, b := t.Operands(i); f.marks[i] == live && (r.Op == fp.Add || r.Op == fp.Sub) && (a == amplifier || b == amplifier) {
				f.add(t, Vanishes, i, r, live)
			}
		}
	}
}

// noteFunction handles an operation other than + - * /. It returns the marks for its operands.
func (f *Flow) noteFunction(t *exec.Trace, i int, dx, dy float64) (passX, passY uint8) {
	r, marks := &t.Records()[i], f.marks[i]
	if a, b := t.Operands(i); a|b == 0 {
		return live, live
	}
	if spread := math.Abs(r.X*dx) + math.Abs(r.Y*dy); r.Op >= fp.Sin && spread > LargeCondition*math.Abs(r.R) && (fp.Finite(spread) || math.Abs(r.X) > r.Format.LeastNormal()) {
		f.noteAmplifier(r, i, spread)
	}
	for _, form := range Forms(r.Op) {
		if form != Vanishes && form != Grows || form == Vanishes && marks != live {
			f.add(t, form, i, r, marks)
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

// noteDecision handles a comparison or a rounding to an integer, which reach the result through control flow.
func (f *Flow) noteDecision(t *exec.Trace, i int) {
	a, b := t.Operands(i)
	if a|b == 0 {
		return
	}
	r, operand := &t.Records()[i], &t.Records()[a]
	if r.Op == fp.Compare || !operand.Op.Steps() {
		f.add(t, Forms(r.Op)[0], i, r, live)
	}
	// A test such as fabs(d) < tolerance, or d*d < tolerance, holds in a window too narrow to land in, but d changes sign across it.
	inner, other := t.Operands(a)
	if even := operand.Op == fp.Abs || operand.Op == fp.Mul && inner == other; even && r.Op == fp.Compare && math.Abs(r.Y) < 0.01*operand.R {
		if d := &t.Records()[inner]; len(Forms(d.Op)) > 0 && Forms(d.Op)[0] == Vanishes {
			f.add(t, Vanishes, inner, d, live|factor)
		}
	}
	// The paper's rule also counts a cancellation whose last place decides an integer.
	if r.Op == fp.ToInt && (operand.Op == fp.Add || operand.Op == fp.Sub) && operand.Op.Condition(operand.X, operand.Y, operand.R) > LargeCondition &&
		operand.X != 0 && operand.Y != 0 && math.Trunc(operand.R-float64(2*operand.X*operand.Format.Epsilon())) != r.R {
		f.Amplifiers = append(f.Amplifiers, a)
	}
}

func (f *Flow) add(t *exec.Trace, form Form, i int, r *exec.Record, marks uint8) {
	if i < t.Start() {
		return
	}
	residual := r.X - r.Y
	if form != Flips { // the commonest form is spared two calls
		residual, _, _ = form.residual(r, nearestJump(r))
	}
	if !fp.Finite(residual) {
		return
	}
	// Filled in place: processors stall on copying a struct whose bytes were just written one by one.
	f.Equations = append(f.Equations, Equation{})
	e := &f.Equations[len(f.Equations)-1]
	e.Form, e.Record, e.Residual = form, i, residual
	e.Chained, e.Singular = form == Vanishes && marks&(factor|singular) == 0, marks&singular != 0 || form == Pole || form == AtUnit
	const noise = 1024 // roundings
	decides := r.Op == fp.Compare || form == Jumps && math.Abs(r.X) < 1/(noise*noise*r.Format.Epsilon())+noise
	if decides && f.Fragile == 0 && math.Abs(residual) < noise*r.Format.Epsilon()*operandScale(t, i) && Computed(t, i) {
		f.Fragile = i
	}
}

// operandScale returns the size to which the error in a record's first operand is relative: its own or, where it is a
// multiple of a sum, that of the terms.
func operandScale(t *exec.Trace, record int) float64 {
	const maxDepth = 3
	records, factor := t.Records(), 1.0
	i, _ := t.Operands(record)
	for range maxDepth {
		switch r := &records[i]; r.Op {
		case fp.Add, fp.Sub, fp.FMA:
			return factor * (math.Abs(r.X) + math.Abs(r.Y))
		case fp.Mul:
			factor *= math.Abs(r.Y)
		case fp.Div:
			factor /= math.Abs(r.Y)
		case fp.Neg, fp.Abs, fp.Convert:
		default:
			return math.Abs(records[record].X)
		}
		i, _ = t.Operands(i)
	}
	return math.Abs(records[record].X)
}

// Computed reports whether an operand of a record is more than a constant or an input, perhaps with another sign.
func Computed(t *exec.Trace, record int) bool {
	records := t.Records()
	a, b := t.Operands(record)
	for _, i := range [...]int{a, b} {
		for records[i].Op == fp.Abs || records[i].Op == fp.Neg || records[i].Op == fp.Convert && records[i].Exact {
			i, _ = t.Operands(i)
		}
		if records[i].Op != fp.Input && !records[i].Op.Steps() {
			return true
		}
	}
	return false
}
