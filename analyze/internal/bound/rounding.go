package bound

import (
	"math"
	"math/bits"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// An Accuracy is the most that any libm function errs by, in ulps. Zero gives each function its own default.
type Accuracy float64

// Of returns the error that is assumed of a function. Up to 1, its result is also a neighbour of the true value.
// docs/bounds.md gives the source of the defaults.
func (a Accuracy) Of(op fp.Op) float64 {
	if a != 0 {
		return float64(a)
	}
	switch op {
	case fp.Exp, fp.Exp2, fp.Expm1, fp.Log, fp.Pow, fp.Sin, fp.Cos, fp.Asin, fp.Acos, fp.Atan, fp.Hypot:
		return 1
	case fp.Tan, fp.Log1p, fp.Log2, fp.Erf:
		return 2
	case fp.Cbrt:
		return 5
	case fp.Erfc:
		return 6
	}
	return 3
}

// usesLibm reports whether IEEE 754 leaves an operation's rounding open.
func usesLibm(op fp.Op) bool { return op >= fp.Sin && op < constant && !isExact(op) }

// applyTo is interval.Apply for operands that may be one and the same value.
func applyTo(op fp.Op, x, y interval.Interval, same bool) (v interval.Interval, fault interval.Fault) {
	switch {
	case same && op == fp.Mul:
		v = x.Square()
	case same && op == fp.Sub:
	default:
		v, fault = interval.Apply(op, x, y)
	}
	if fault == interval.None && !v.IsBounded() && op != fp.Compare {
		fault = interval.Overflow
	}
	return v, fault
}

// round encloses what the machine computes for op(x, y), whose true value lies in v.
func round(op fp.Op, format fp.Format, ulps float64, v, x, y interval.Interval) (interval.Interval, interval.Fault) {
	switch {
	case format == 0 || isExact(op):
		return v, interval.None
	case usesLibm(op):
		v = roundLoosely(format, ulps, v).Meet(interval.Image(op))
	case format == fp.Float:
		v = interval.Interval{Lo: float64(float32(v.Lo)), Hi: float64(float32(v.Hi))}
	case x.IsPoint() && y.IsPoint() && !v.IsPoint():
		v = interval.Point(nearest(op, x.Lo, y.Lo))
	}
	if v.Most() > format.Greatest() {
		return v, interval.Overflow
	}
	return v, interval.None
}

// nearest computes a basic operation on doubles.
func nearest(op fp.Op, x, y float64) float64 {
	value := func(x float64) exec.Value { return exec.Value{Bits: math.Float64bits(x)} }
	return math.Float64frombits(exec.Native(exec.Operation{Op: op, Format: fp.Double}, value(x), value(y), exec.Value{}).Bits)
}

// roundLoosely encloses what lies within some ulps of v, and does not have the opposite sign.
func roundLoosely(format fp.Format, ulps float64, v interval.Interval) interval.Interval {
	up := func(x float64) float64 {
		limit := x
		if ulps > 1 {
			limit = interval.AddUp(x, interval.MulUp(ulps, interval.MulUp(max(math.Abs(x), format.LeastNormal()), 2*format.Epsilon())))
		}
		if x <= 0 {
			limit = min(limit, 0)
		}
		return span{Interval: interval.Interval{Lo: limit}}.members(format).Lo
	}
	return interval.Interval{Lo: -up(-v.Lo), Hi: up(v.Hi)}
}

// A grain is the exponent of a power of two that a computed value is a multiple of.
type grain = int32

// The grains of zero, and of a value of which nothing is known.
const coarsest, finest grain = 1 << 12, -1 << 12

// spacing returns the exponent of the gap between a format's numbers at a size.
func spacing(format fp.Format, size float64) grain {
	return grain(max(int(math.Float64bits(size)>>52&0x7ff)-1023, 1-format.MaxExponent()) + 1 - format.Precision())
}

// powerOfTwo is never less than the least double.
func powerOfTwo(exponent grain) float64 {
	if exponent < -1022 {
		return math.Float64frombits(1 << max(exponent+1074, 0))
	}
	return math.Float64frombits(uint64(exponent+1023) << 52)
}

// grainOf returns what follows from a computed value's range and format.
func grainOf(x interval.Interval, format fp.Format) grain {
	switch {
	case x.IsZero():
		return coarsest
	case x.IsPoint():
		return spacing(fp.Double, x.Lo) + grain(bits.TrailingZeros64(math.Float64bits(x.Lo)|1<<52))
	case format == 0:
		return finest
	}
	return spacing(format, x.Least())
}

// grainAfter returns what follows from the operands' grains. Rounding never makes a result finer.
func grainAfter(op fp.Op, x, y grain) grain {
	switch op {
	case fp.Add, fp.Sub, fp.Min, fp.Max, fp.Fmod, fp.Remainder:
		return min(x, y)
	case fp.Mul:
		return max(finest, min(x+y, coarsest))
	case fp.Neg, fp.Abs, fp.CopySign, fp.Convert:
		return x
	case fp.Floor, fp.Ceil, fp.Trunc, fp.Round, fp.RoundEven:
		return 0
	}
	return finest
}

func isPowerOfTwo(x interval.Interval) bool {
	return x.IsPoint() && x.Lo != 0 && math.Float64bits(x.Lo)<<12 == 0
}

// A rounding says how an operation may err.
type rounding struct {
	size     float64 // the most, absolutely
	relative bool    // by up to its ulps of a normal result
	tiny     bool    // by up to its ulps of a subnormal one
}

// rounding bounds the error of a step on x and y, whose unrounded result lies in v and has a grain.
func (s *step) rounding(v, x, y interval.Interval, g grain) rounding {
	if s.format == 0 || isExact(s.op) || v.IsZero() {
		return rounding{}
	}
	// A power of two needs no rounding, so the gap below it is the widest that counts.
	most := v.Most()
	if s.ulps <= 1 {
		most = math.Float64frombits(math.Float64bits(most) - 1)
	}
	gap, tiny := spacing(s.format, most), v.Least() < s.format.LeastNormal()
	if usesLibm(s.op) {
		return rounding{interval.MulUp(s.ulps, powerOfTwo(gap)), true, tiny}
	} else if g >= gap {
		return rounding{}
	}
	least := spacing(s.format, 0)
	r := rounding{powerOfTwo(gap - 1), true, tiny && g < least}
	scales := func(grows bool) rounding {
		if grows || !r.tiny {
			return rounding{}
		}
		return rounding{powerOfTwo(least - 1), false, true}
	}
	switch {
	case s.op == fp.Add || s.op == fp.Sub: // the result is no further off than an operand that the format holds
		if s.fitsX {
			r.size = min(r.size, y.Most())
		}
		if s.fitsY {
			r.size = min(r.size, x.Most())
		}
	case s.op == fp.Mul && s.fitsY && isPowerOfTwo(x):
		return scales(x.Most() >= 1)
	case s.op == fp.Mul && s.fitsX && isPowerOfTwo(y):
		return scales(y.Most() >= 1)
	case s.op == fp.Div && s.fitsX && isPowerOfTwo(y):
		return scales(y.Most() <= 1)
	}
	return r
}

// WorstLibm returns the function of libm that is furthest beyond its assumed accuracy at a point, and its error in ulps.
func WorstLibm(s *subject.Subject, x []float64, accuracy Accuracy) (worst fp.Op, ulps float64) {
	trace, _ := s.Trace(x)
	var arena mpfr.Arena
	defer arena.Close()
	arena.Reset(mpfr.ShortPrecision)
	for _, r := range trace.Records() {
		if !usesLibm(r.Op) || !fp.Finite(r.R) {
			continue
		}
		first, second := mpfr.Number{Parts: [3]float64{r.X}}, mpfr.Number{Parts: [3]float64{r.Y}}
		result, err := arena.Apply(1, r.Op, r.Format, &first, &second, &second)
		if err != nil {
			continue
		}
		truth := arena.Detail(result.Number)
		size := math.Abs(truth.Float())
		if off := truth.ErrorOf(mpfr.Number{Parts: [3]float64{r.R}}) * size / powerOfTwo(spacing(r.Format, size)); off/accuracy.Of(r.Op) > ulps/accuracy.Of(worst) {
			worst, ulps = r.Op, off
		}
	}
	return worst, ulps
}
