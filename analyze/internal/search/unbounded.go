package search

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// Most runs that overflow do so rightly. Replaying their traces with an unbounded exponent tells those from the ones
// whose true result would fit, at a thousandth of what the reference would take.

// An unbounded is a number kept as its sign and the logarithm of its magnitude. It is unknown if that is NaN.
type unbounded struct {
	log      float64
	negative bool
}

var unknownSize = unbounded{log: math.NaN()}

func unboundedOf(x float64) unbounded { return unbounded{logOf(x), math.Signbit(x)} }

// logOf returns the logarithm of a magnitude. Go's own is wrong for subnormal numbers on x86-64.
func logOf(x float64) float64 {
	fraction, exponent := math.Frexp(math.Abs(x))
	return math.Log(fraction) + float64(float64(exponent)*math.Ln2)
}

func (u unbounded) float() float64 {
	if u.negative {
		return -math.Exp(u.log)
	}
	return math.Exp(u.log)
}

func (u unbounded) negated() unbounded { return unbounded{u.log, !u.negative} }

func (u unbounded) plus(v unbounded) unbounded {
	if u.log < v.log {
		u, v = v, u
	}
	if math.IsInf(v.log, -1) {
		return u
	}
	ratio := unbounded{v.log - u.log, u.negative != v.negative}
	return unbounded{u.log + math.Log1p(ratio.float()), u.negative}
}

// errorOf returns the relative error of x as a value for u.
func (u unbounded) errorOf(x float64) float64 {
	if x == 0 || !fp.Finite(x) {
		return math.Inf(1)
	}
	computed := unboundedOf(x)
	return math.Abs(unbounded{computed.log - u.log, computed.negative != u.negative}.float() - 1)
}

// applyUnbounded repeats a record's operation on other operands.
func applyUnbounded(r *exec.Record, x, y unbounded) unbounded {
	const far = 40 // a logarithm beyond which a number vanishes beside 1, or 1 beside it
	tiny, huge := x.log < -far, x.log > far
	switch r.Op {
	case fp.Add, fp.FMA:
		return x.plus(y)
	case fp.Sub:
		return x.plus(y.negated())
	case fp.Mul:
		return unbounded{x.log + y.log, x.negative != y.negative}
	case fp.Div:
		return unbounded{x.log - y.log, x.negative != y.negative}
	case fp.Neg:
		return x.negated()
	case fp.Abs:
		return unbounded{log: x.log}
	case fp.CopySign:
		return unbounded{x.log, y.negative}
	case fp.Convert:
		return x
	case fp.Min, fp.Minimum, fp.Max, fp.Maximum:
		if x.plus(y.negated()).negative == (r.Op == fp.Min || r.Op == fp.Minimum) {
			return x
		}
		return y
	case fp.Sqrt:
		if !x.negative {
			return unbounded{log: x.log / 2}
		}
	case fp.Cbrt:
		return unbounded{x.log / 3, x.negative}
	case fp.Hypot:
		return unbounded{log: unbounded{log: 2 * x.log}.plus(unbounded{log: 2 * y.log}).log / 2}
	case fp.Pow, fp.Powi:
		return unbounded{y.float() * x.log, math.Signbit(r.R)}
	case fp.Ldexp:
		return unbounded{x.log + float64(y.float()*math.Ln2), x.negative}
	case fp.Exp:
		return unbounded{log: x.float()}
	case fp.Exp2:
		return unbounded{log: x.float() * math.Ln2}
	case fp.Exp10:
		return unbounded{log: x.float() * math.Ln10}
	case fp.Log, fp.Log2, fp.Log10, fp.Log1p:
		switch {
		case r.Op == fp.Log1p && tiny:
			return x
		case r.Op == fp.Log1p && !huge:
			return unboundedOf(math.Log1p(x.float()))
		case x.negative:
		case r.Op == fp.Log2:
			return unboundedOf(x.log / math.Ln2)
		case r.Op == fp.Log10:
			return unboundedOf(x.log / math.Ln10)
		default:
			return unboundedOf(x.log)
		}
	case fp.Tgamma:
		log, sign := math.Lgamma(x.float())
		return unbounded{log, sign < 0}
	case fp.Sin, fp.Tan, fp.Asin, fp.Atan, fp.Sinh, fp.Tanh, fp.Asinh, fp.Atanh, fp.Expm1, fp.Cosh, fp.Cos, fp.Acos, fp.Erfc:
		even := r.Op == fp.Cosh || r.Op == fp.Cos || r.Op == fp.Acos || r.Op == fp.Erfc
		switch size := math.Exp(x.log); {
		case tiny && !even:
			return x
		case tiny, huge && (r.Op == fp.Atan || r.Op == fp.Tanh), x.negative && (r.Op == fp.Erfc || r.Op == fp.Expm1) && size > far:
			return unboundedOf(r.R)
		case size > far && (r.Op == fp.Sinh || r.Op == fp.Cosh):
			return unbounded{size - math.Ln2, x.negative && !even}
		case size > far && r.Op == fp.Expm1:
			return unbounded{log: size}
		case size > far/4 && r.Op == fp.Erfc:
			return unbounded{log: float64(-size*size) - x.log - math.Log(math.SqrtPi)}
		}
	case fp.Atan2:
		if x.log-y.log < -far && !y.negative {
			return unbounded{x.log - y.log, x.negative}
		}
		larger := max(x.log, y.log)
		return unboundedOf(math.Atan2(unbounded{x.log - larger, x.negative}.float(), unbounded{y.log - larger, y.negative}.float()))
	}
	return unknownSize
}

// A replay repeats a trace with an unbounded exponent. It can be reused.
type replay struct {
	values []unbounded
	astray []bool // by record: its computed value is off, so values holds the better one
}

// An aftermath is what came of a run's leaving the range.
type aftermath struct {
	astray    bool // the result is off because of it
	value     unbounded
	flipped   bool // a comparison is
	outside   bool // an operand is outside its domain even with an unbounded exponent
	undefined int  // a record that is NaN or at a pole although its operands are right, or 0
}

func (p *replay) run(trace *exec.Trace, result int) (after aftermath) {
	records := trace.Records()
	if len(records) > len(p.values) {
		p.values, p.astray = make([]unbounded, 2*len(records)), make([]bool, 2*len(records))
	}
	clear(p.astray[:len(records)])
	for i := 1; i < len(records); i++ {
		r := &records[i]
		a, b := trace.Operands(i)
		size := math.Abs(r.R)
		inRange := size >= r.Format.LeastNormal() && size <= math.MaxFloat64
		if !p.astray[a] && !p.astray[b] {
			if inRange || r.Op == fp.Input || r.Op == fp.Compare || r.Op.Steps() || !fp.Finite(r.X) || !fp.Finite(r.Y) {
				continue
			}
			if isUndefined(r) {
				if after.undefined == 0 {
					after.undefined = i
				}
				continue
			}
			if size == 0 && !underflows(r) {
				continue
			}
		}
		x, y := p.operand(a, r.X), p.operand(b, r.Y)
		if r.Op == fp.Compare {
			apart := x.plus(y.negated())
			after.flipped = after.flipped || !math.IsInf(apart.log, -1) && (r.X < r.Y != apart.negative || r.X > r.Y == apart.negative)
			continue
		}
		const slack = 1e-9
		if x.negative && x.log > 0 && r.Op == fp.Log1p || x.negative && fp.Finite(x.log) && (r.Op == fp.Sqrt || r.Op >= fp.Log && r.Op <= fp.Log10) {
			after.outside = true
		}
		p.values[i] = applyUnbounded(r, x, y)
		p.astray[i] = !(inRange && p.values[i].errorOf(r.R) < max(slack, 16*r.Format.Epsilon()) || size == 0 && math.IsInf(p.values[i].log, -1) && r.Op == fp.Mul)
	}
	after.astray, after.value = p.astray[result], p.values[result]
	return after
}

func (p *replay) operand(record int, x float64) unbounded {
	if p.astray[record] {
		return p.values[record]
	}
	return unboundedOf(x)
}

// isUndefined reports whether an operation on finite operands is outside its domain or at a pole.
func isUndefined(r *exec.Record) bool {
	if !math.IsInf(r.R, 0) {
		return r.R != r.R
	}
	switch r.Op {
	case fp.Div:
		return r.Y == 0
	case fp.Atanh, fp.Log1p:
		return true
	case fp.Tgamma, fp.Lgamma:
		return r.X <= 0
	}
	return r.X == 0 && r.Op > fp.Compare
}

// underflows reports whether a result of zero may stand for a number that is not.
func underflows(r *exec.Record) bool {
	switch r.Op {
	case fp.Mul:
		return r.X != 0 && r.Y != 0
	case fp.Div, fp.Convert, fp.Exp, fp.Exp2, fp.Exp10, fp.Pow, fp.Powi, fp.Erfc, fp.Tgamma, fp.Ldexp, fp.Atan2:
		return r.X != 0
	}
	return false
}
