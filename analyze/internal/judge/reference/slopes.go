package reference

import (
	"math"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// powerOfTwo is zero or infinite beyond the normal range.
func powerOfTwo(exponent int64) float64 {
	return math.Float64frombits(uint64(max(-1023, min(exponent, 1024))+1023) << 52)
}

func (r *reading) float() float64 {
	if r.fraction == 0 || !fp.Finite(r.fraction) {
		return r.fraction
	}
	return r.fraction * powerOfTwo(r.exponent)
}

// slopes returns the derivatives of a finite r = op(x, y, z), with each number in units of its own 2^exponent. So they
// fit a float64 even where the numbers do not.
func slopes(op fp.Op, r, x, y, z *reading) (dx, dy, dz float64) {
	switch op {
	case fp.Add:
		return powerOfTwo(x.exponent - r.exponent), powerOfTwo(y.exponent - r.exponent), 0
	case fp.Sub:
		return powerOfTwo(x.exponent - r.exponent), -powerOfTwo(y.exponent - r.exponent), 0
	case fp.Mul:
		scale := powerOfTwo(x.exponent + y.exponent - r.exponent)
		return y.fraction * scale, x.fraction * scale, 0
	case fp.FMA:
		scale := powerOfTwo(x.exponent + y.exponent - r.exponent)
		return y.fraction * scale, x.fraction * scale, powerOfTwo(z.exponent - r.exponent)
	case fp.Div:
		if !fp.Finite(y.fraction) {
			return 0, 0, 0
		}
		return powerOfTwo(x.exponent-y.exponent-r.exponent) / y.fraction, -r.fraction / y.fraction, 0
	case fp.Convert, fp.Ldexp:
		return 1, 0, 0
	case fp.Neg:
		return -1, 0, 0
	case fp.Abs, fp.CopySign:
		return math.Copysign(1, x.fraction) * math.Copysign(1, r.fraction), 0, 0
	case fp.Min, fp.Max, fp.Minimum, fp.Maximum:
		if r.fraction == x.fraction && (r.exponent == x.exponent || r.fraction == 0) {
			return powerOfTwo(x.exponent - r.exponent), 0, 0
		}
		return 0, powerOfTwo(y.exponent - r.exponent), 0
	}
	dx, dy = functionSlopes(op, r, x, y)
	return dx, dy, 0
}

// functionSlopes is slopes for the functions of libm. Where an operand's leading bits say too little, as near 1 for
// acos, it goes by the result.
func functionSlopes(op fp.Op, r, x, y *reading) (dx, dy float64) {
	a, b, value := x.float(), y.float(), r.float()
	switch {
	case op.Steps() || !fp.Finite(x.fraction) || !fp.Finite(y.fraction):
		return 0, 0
	case op == fp.Sqrt:
		return powerOfTwo(x.exponent-2*r.exponent) / (2 * r.fraction), 0
	case op == fp.Cbrt:
		return r.fraction / (3 * x.fraction), 0
	case op == fp.Hypot:
		return x.fraction / r.fraction * powerOfTwo(2*(x.exponent-r.exponent)), y.fraction / r.fraction * powerOfTwo(2*(y.exponent-r.exponent))
	case fp.Log <= op && op <= fp.Log10 || x.exponent > 64 && (op == fp.Log1p || op == fp.Asinh || op == fp.Acosh):
		if dx = 1 / x.fraction; op == fp.Log2 || op == fp.Log10 {
			dx, _ = op.Partials(x.fraction, 0, 0)
		}
		return dx * powerOfTwo(-r.exponent), 0
	case (op == fp.Pow || op == fp.Powi) && r.fraction != 0 && x.fraction != 0 && y.fraction != 0:
		logarithm := math.Log(math.Abs(2*r.fraction)) + float64(float64(r.exponent-1)*math.Ln2)
		if math.Abs(logarithm) < 0x1p-10 {
			logarithm = b * (math.Log(math.Abs(2*x.fraction)) + float64(float64(x.exponent-1)*math.Ln2))
		}
		return b * r.fraction / x.fraction, r.fraction * logarithm / y.fraction
	case fp.Exp <= op && op <= fp.Exp10 || op == fp.Tgamma: // the derivative is a multiple of the result
		dx, _ = op.Partials(a, 0, r.fraction)
		return dx * powerOfTwo(x.exponent), 0
	case r.exponent > 64 && (op == fp.Sinh || op == fp.Cosh || op == fp.Expm1):
		return math.Copysign(1, a) * r.fraction * powerOfTwo(x.exponent), 0
	case op == fp.Erfc && a > 20:
		return -(2*a + 1/a) * r.fraction * powerOfTwo(x.exponent), 0
	case op == fp.Asin:
		dx = 1 / math.Abs(math.Cos(value))
	case op == fp.Acos:
		dx = -1 / math.Sin(value)
	case op == fp.Acosh:
		dx = 1 / math.Sinh(value)
	case op == fp.Atanh:
		dx = math.Cosh(value) * math.Cosh(value)
	case op == fp.Log1p:
		dx = math.Exp(-value)
	case (op == fp.Sin || op == fp.Cos) && x.exponent > 40:
		dx = 1 // its size is all that 53 bits tell
	default:
		dx, dy = op.Partials(a, b, value)
	}
	if dx != 0 {
		dx *= powerOfTwo(x.exponent - r.exponent)
	}
	if dy != 0 {
		dy *= powerOfTwo(y.exponent - r.exponent)
	}
	return dx, dy
}
