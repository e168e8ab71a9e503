package fp

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Partials returns the derivatives of r = op(x, y) by x and by y. They steer the search and never enter a result,
// so Go's math serves.
func (op Op) Partials(x, y, r float64) (dx, dy float64) {
	if op >= FirstComplex {
		return op.complexPartials(x, y)
	}
	switch op {
	case Add, FMA: // a trace holds an FMA as an exact product, then this sum
		return 1, 1
	case Sub, Compare:
		return 1, -1
	case Mul:
		return y, x
	case Div:
		return 1 / y, -r / y
	case Neg:
		return -1, 0
	case Abs:
		return math.Copysign(1, x), 0
	case Convert:
		return 1, 0
	case Sqrt:
		return 0.5 / r, 0
	case Sin:
		return math.Cos(x), 0
	case Cos:
		return -math.Sin(x), 0
	case Tan:
		return 1 + float64(r*r), 0
	case Asin:
		return 1 / math.Sqrt((1-x)*(1+x)), 0
	case Acos:
		return -1 / math.Sqrt((1-x)*(1+x)), 0
	case Atan:
		return 1 / (1 + float64(x*x)), 0
	case Sinh:
		return math.Hypot(1, r), 0
	case Cosh:
		return math.Sinh(x), 0
	case Tanh:
		c := math.Cosh(x)
		return 1 / c / c, 0
	case Asinh:
		return 1 / math.Hypot(1, x), 0
	case Acosh:
		return 1 / (math.Sqrt(x-1) * math.Sqrt(x+1)), 0
	case Atanh:
		return 1 / ((1 - x) * (1 + x)), 0
	case Exp:
		return r, 0
	case Exp2:
		return r * math.Ln2, 0
	case Exp10:
		return r * math.Ln10, 0
	case Expm1:
		return math.Exp(x), 0
	case Log:
		return 1 / x, 0
	case Log2:
		return math.Log2E / x, 0
	case Log10:
		return math.Log10E / x, 0
	case Log1p:
		return 1 / (1 + x), 0
	case Cbrt:
		return 1 / (3 * r * r), 0
	case Erf:
		return 2 / math.SqrtPi * math.Exp(-x*x), 0
	case Erfc:
		return -2 / math.SqrtPi * math.Exp(-x*x), 0
	case Tgamma:
		return r * digamma(x), 0
	case Lgamma:
		return digamma(x), 0
	case J0:
		return -math.J1(x), 0
	case J1:
		return math.J0(x) - r/x, 0
	case Y0:
		return -math.Y1(x), 0
	case Y1:
		return math.Y0(x) - r/x, 0
	case Jn:
		return 0, math.Jn(int(x)-1, y) - x*r/y
	case Yn:
		return 0, math.Yn(int(x)-1, y) - x*r/y
	case Fmod, Remainder:
		return 1, (r - x) / y
	case Min, Max, Minimum, Maximum:
		if r == x || x != x && r != r {
			return 1, 0
		}
		return 0, 1
	case CopySign:
		return math.Copysign(1, x) * math.Copysign(1, r), 0
	case Fdim:
		if x >= y {
			return 1, -1
		}
	case Pow, Powi:
		if x == 0 {
			return y * math.Pow(x, y-1), 0
		}
		return y * (r / x), r * math.Log(math.Abs(x))
	case Atan2:
		h := math.Hypot(x, y)
		return y / h / h, -x / h / h
	case Hypot:
		return x / r, y / r
	case Ldexp:
		return math.Ldexp(1, int(max(-4000, min(y, 4000)))), 0
	}
	return 0, 0
}

// digamma reflects negative arguments, for which gonum's recurrence would take |x| steps.
func digamma(x float64) float64 {
	if x < 0 {
		return mathext.Digamma(1-x) - math.Pi/math.Tan(math.Pi*x)
	}
	return mathext.Digamma(x)
}

// Condition returns how many times r = op(x, y) magnifies relative errors in its operands.
func (op Op) Condition(x, y, r float64) float64 {
	dx, dy := op.Partials(x, y, r)
	var spread float64
	if x != 0 {
		spread = math.Abs(x * dx)
	}
	if y != 0 {
		spread += math.Abs(y * dy)
	}
	if spread == 0 || op == Compare {
		return 0
	}
	return spread / math.Abs(r)
}
