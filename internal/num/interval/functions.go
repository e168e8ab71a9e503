package interval

import (
	"math"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
)

// A Fault is why an operation may have no value.
type Fault uint8

const (
	None     Fault = iota
	Pole           // it may be infinite
	Domain         // it may be undefined
	Overflow       // it may be too large for its format; Apply leaves that to its caller
)

var (
	one         = Point(1)
	unit        = Within(1)
	nonNegative = Interval{0, math.Inf(1)}
	fromOne     = Interval{1, math.Inf(1)}
	halfTurn    = Within(Above(math.Pi))
	ln2         = around(math.Ln2)
	ln10        = around(math.Ln10)
)

// A curve is a function that only rises, or only falls.
type curve struct {
	domain Interval
	open   bool // it has poles at the ends of its domain
	slope  func(x Interval) Interval
}

var curves [fp.Ops]curve

func init() {
	arc := func(x Interval) Interval { return one.Div(one.Sub(x.Square()).Sqrt()) }
	bell := func(x Interval) Interval { return monotone(fp.Exp, x.Square().Neg()).Mul(around(2 / math.SqrtPi)) }
	curves = [fp.Ops]curve{
		fp.Asin:  {unit, false, arc},
		fp.Acos:  {unit, false, func(x Interval) Interval { return arc(x).Neg() }},
		fp.Atan:  {Entire, false, func(x Interval) Interval { return one.Div(one.Add(x.Square())) }},
		fp.Sinh:  {Entire, false, cosh},
		fp.Tanh:  {Entire, false, func(x Interval) Interval { return one.Div(cosh(x).Square()) }},
		fp.Asinh: {Entire, false, func(x Interval) Interval { return one.Div(hypot(one, x)) }},
		fp.Acosh: {fromOne, false, func(x Interval) Interval { return one.Div(x.Sub(one).Sqrt().Mul(x.Add(one).Sqrt())) }},
		fp.Atanh: {unit, true, func(x Interval) Interval { return one.Div(one.Sub(x.Square())) }},
		fp.Exp:   {Entire, false, func(x Interval) Interval { return monotone(fp.Exp, x) }},
		fp.Exp2:  {Entire, false, func(x Interval) Interval { return monotone(fp.Exp2, x).Mul(ln2) }},
		fp.Exp10: {Entire, false, func(x Interval) Interval { return monotone(fp.Exp10, x).Mul(ln10) }},
		fp.Expm1: {Entire, false, func(x Interval) Interval { return monotone(fp.Exp, x) }},
		fp.Log:   {nonNegative, true, one.Div},
		fp.Log2:  {nonNegative, true, func(x Interval) Interval { return one.Div(x.Mul(ln2)) }},
		fp.Log10: {nonNegative, true, func(x Interval) Interval { return one.Div(x.Mul(ln10)) }},
		fp.Log1p: {Interval{-1, math.Inf(1)}, true, func(x Interval) Interval { return one.Div(one.Add(x)) }},
		fp.Cbrt:  {Entire, false, func(x Interval) Interval { return one.Div(monotone(fp.Cbrt, x).Square().Mul(Point(3))) }},
		fp.Erf:   {Entire, false, bell},
		fp.Erfc:  {Entire, false, func(x Interval) Interval { return bell(x).Neg() }},
	}
}

// Covers reports whether Apply and Slopes know an operation.
func Covers(op fp.Op) bool {
	switch op {
	case fp.Add, fp.Sub, fp.Mul, fp.Div, fp.Neg, fp.Abs, fp.Convert, fp.Sqrt, fp.Floor, fp.Ceil, fp.Trunc, fp.Round, fp.RoundEven,
		fp.Sin, fp.Cos, fp.Tan, fp.Cosh, fp.Fmod, fp.Remainder, fp.Min, fp.Max, fp.CopySign, fp.Pow, fp.Atan2, fp.Hypot:
		return true
	}
	return curves[op].slope != nil
}

// Apply encloses op(x, y). A zero may have either sign. fp.Convert gives x, and fp.Compare the difference.
func Apply(op fp.Op, x, y Interval) (Interval, Fault) {
	switch op {
	case fp.Add:
		return x.Add(y), None
	case fp.Sub, fp.Compare:
		return x.Sub(y), None
	case fp.Mul:
		return x.Mul(y), None
	case fp.Div:
		return x.Div(y), faultIf(y.Contains(0), Pole)
	case fp.Neg:
		return x.Neg(), None
	case fp.Abs:
		return x.Abs(), None
	case fp.Convert:
		return x, None
	case fp.Sqrt:
		return x.Sqrt(), faultIf(x.Lo < 0, Domain)
	case fp.Floor, fp.Ceil, fp.Trunc, fp.Round, fp.RoundEven:
		return Interval{native(op, x.Lo, 0), native(op, x.Hi, 0)}, None
	case fp.Min:
		return Interval{lesser(x.Lo, y.Lo), lesser(x.Hi, y.Hi)}, None
	case fp.Max:
		return Interval{greater(x.Lo, y.Lo), greater(x.Hi, y.Hi)}, None
	case fp.CopySign:
		return x.Abs().Mul(sign(y)), None
	case fp.Fmod, fp.Remainder:
		return reduce(op, x, y), faultIf(y.Contains(0), Domain)
	case fp.Sin, fp.Cos:
		return wave(op, x), None
	case fp.Tan:
		if wave(fp.Cos, x).Contains(0) {
			return Entire, Pole
		}
		return monotone(op, x), None
	case fp.Cosh:
		return cosh(x), None
	case fp.Hypot:
		return hypot(x, y), None
	case fp.Pow:
		return power(x, y)
	case fp.Atan2:
		if meetsCut(x, y) {
			return halfTurn, None
		}
		return corners(op, x, y), None
	}
	switch c := &curves[op]; {
	case x.Lo < c.domain.Lo || x.Hi > c.domain.Hi:
		return Entire, Domain
	case c.open && (x.Lo == c.domain.Lo || x.Hi == c.domain.Hi):
		return Entire, Pole
	}
	return monotone(op, x), None
}

func faultIf(condition bool, fault Fault) Fault {
	if condition {
		return fault
	}
	return None
}

// Image returns what a function's values lie in, whatever its operands.
func Image(op fp.Op) Interval {
	switch op {
	case fp.Sin, fp.Cos, fp.Tanh, fp.Erf:
		return unit
	case fp.Cosh:
		return fromOne
	}
	return Entire
}

func native(op fp.Op, x, y float64) float64 {
	return fp.Double.Decode(libm.Apply(op, fp.Double, fp.Double.Encode(x), fp.Double.Encode(y), fp.Bits{}))
}

// around encloses a number that v misses by at most 16 ulps, and that has the sign of v.
func around(v float64) Interval {
	const share, floor = 0x1p-48, 0x1p-1070
	size := math.Abs(v)
	sizes := Interval{greater(float64(lesser(size, math.MaxFloat64)*(1-share))-floor, 0), float64(size*(1+share)) + floor}
	if math.Signbit(v) {
		return sizes.Neg()
	}
	return sizes
}

// at encloses a function's value with the host's libm, which is trusted only as far as around says.
func at(op fp.Op, x, y float64) Interval {
	v := native(op, x, y)
	switch {
	case op == fp.Hypot && (x == 0 || y == 0), op == fp.Pow && (x == 0 || x == 1 || y == 0 || y == 1):
		return Point(v)
	case op.Arity() == 1 && (x == 0 && (v == 0 || v == 1) || x == 1 && v == 0):
		return Point(v)
	}
	return around(v).Meet(Image(op))
}

func monotone(op fp.Op, x Interval) Interval {
	if x.IsPoint() {
		return at(op, x.Lo, 0)
	}
	return at(op, x.Lo, 0).Hull(at(op, x.Hi, 0))
}

// corners encloses a function that is monotone in each operand while the other is fixed.
func corners(op fp.Op, x, y Interval) Interval {
	values := at(op, x.Lo, y.Lo).Hull(at(op, x.Hi, y.Lo))
	if y.IsPoint() {
		return values
	}
	return values.Hull(at(op, x.Lo, y.Hi)).Hull(at(op, x.Hi, y.Hi))
}

func cosh(x Interval) Interval { return monotone(fp.Cosh, x.Abs()) }

func hypot(x, y Interval) Interval {
	return Interval{at(fp.Hypot, x.Least(), y.Least()).Lo, at(fp.Hypot, x.Most(), y.Most()).Hi}
}

func sign(x Interval) Interval {
	switch {
	case x.Lo > 0:
		return one
	case x.Hi < 0:
		return one.Neg()
	}
	return unit
}

// wave encloses sin or cos. A range shorter than π holds at most one turn, where the slope changes its sign.
func wave(op fp.Op, x Interval) Interval {
	switch width := x.Hi - x.Lo; {
	case !(width < 6.3) || width > 3 && x.Most() > 0x1p50:
		return unit
	case width > 3:
		return wave(op, Interval{x.Lo, x.Middle()}).Hull(wave(op, Interval{x.Middle(), x.Hi}))
	}
	slope := func(x float64) float64 {
		if op == fp.Sin {
			return native(fp.Cos, x, 0)
		}
		return -native(fp.Sin, x, 0)
	}
	values := monotone(op, x)
	if first, last := slope(x.Lo), slope(x.Hi); first > 0 && last < 0 {
		values.Hi = 1
	} else if first < 0 && last > 0 {
		values.Lo = -1
	}
	return values
}

func power(x, y Interval) (Interval, Fault) {
	whole := y.IsPoint() && y.Lo == math.Trunc(y.Lo)
	switch {
	case x.Lo < 0 && !whole:
		return Entire, Domain
	case x.Contains(0) && y.Lo < 0:
		return Entire, Pole
	case whole && math.Mod(y.Lo, 2) == 0:
		x = x.Abs()
	}
	return corners(fp.Pow, x, y), None
}

// meetsCut reports whether atan2(y, x) may jump.
func meetsCut(y, x Interval) bool { return y.Contains(0) && x.Lo <= 0 }

// turns returns how often fmod or remainder takes y from x.
func turns(op fp.Op, x, y Interval) Interval {
	rounding := fp.Trunc
	if op == fp.Remainder {
		rounding = fp.RoundEven
	}
	count, _ := Apply(rounding, x.Div(y), Interval{})
	return count
}

func reduce(op fp.Op, x, y Interval) Interval {
	rest := Within(y.Most()).Meet(x.Hull(Interval{}))
	if op == fp.Remainder {
		rest = Within(MulUp(y.Most(), 0.5))
	}
	return rest.Meet(x.Sub(turns(op, x, y).Mul(y)))
}
