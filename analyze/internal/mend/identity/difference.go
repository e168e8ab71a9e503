package identity

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// maxAttempts bounds the differences that one proposal may take apart.
const maxAttempts = 40

// A form is a way to write a value. Its rule is empty if it is no better than the plain way.
type form struct {
	expr
	rule Rule
	// positive, if set, must be above zero for the form to be the better one.
	positive expr
	only     *guard // if set, the form is an approximation that holds only there
}

// A solver rewrites differences. It works inward: f(u) - f(v) is written in terms of u - v, and so on until the
// parts that cancel meet and drop out.
type solver struct{ attempts int }

// difference returns x - y.
func (s *solver) difference(x, y expr) form {
	plain := form{expr: sub(x, y)}
	if s.attempts++; s.attempts > maxAttempts {
		return plain
	}
	var all sum
	floor := min(math.Abs(x.Value), math.Abs(y.Value)) / 16
	all.add(term{1, x}, floor)
	all.add(term{-1, y}, floor)
	terms := all.terms
	if len(terms) > 2 {
		if terms = withCosh(terms); len(terms) == 3 {
			if f := byHaversine(terms); f.rule != "" {
				return f
			}
		}
	}
	for i, a := range terms {
		for j, b := range terms[:i] {
			if len(terms) > 2 && !(math.Abs(float64(a.scale*a.Value)+float64(b.scale*b.Value)) < a.size()/4 && a.size() >= floor) {
				continue
			}
			if paired := s.pair(b, a); paired.rule != "" {
				rest := slices.Delete(slices.Delete(slices.Clone(terms), i, i+1), j, j+1)
				paired.expr = add(paired.expr, total(rest))
				if !paired.rule.Weak() || !all.cancelled {
					return paired
				}
			}
		}
	}
	if all.cancelled {
		return form{expr: total(terms), rule: Rearrange}
	}
	return plain
}

// withCosh joins exp(u) + exp(-u) into 2 cosh(u), which a third term may then cancel.
func withCosh(terms []term) []term {
	for i, a := range terms {
		for j, b := range terms[:i] {
			if a.Op == fp.Exp && b.Op == fp.Exp && a.scale == b.scale && formula.Same(neg(a.Args[0]), b.Args[0]) {
				terms[j] = term{2 * b.scale, call(fp.Cosh, b.Args[0])}
				return slices.Delete(terms, i, i+1)
			}
		}
	}
	return terms
}

// pair returns the sum of two terms.
func (s *solver) pair(a, b term) form {
	for range 2 {
		// a + b is a.scale * (a.expr - other).
		if ratio := -b.scale / a.scale; math.FMA(ratio, a.scale, b.scale) == 0 && !a.Is(1) {
			if f := s.ofFunction(a.expr, scaled(ratio, b.expr).Bare()); f.rule != "" {
				f.expr = mul(number(a.scale), f.expr)
				return f
			}
		}
		a, b = b, a
	}
	return s.ofProducts(a.whole(), neg(b.whole()))
}

// ofFunction returns x - y by an identity of the function that gives x.
func (s *solver) ofFunction(x, y expr) form {
	switch {
	case x.Op == fp.Sqrt || x.Op == fp.Hypot:
		return s.conjugate(x, y)
	case y.Is(1):
		return s.lessOne(x)
	case y.Is(-1) && isOdd(x.Op):
		return s.lessOne(call(x.Op, neg(x.Args[0]))).signed(y)
	case y.Is(-1) && x.Op == fp.Cos:
		return form{expr: scaled(2, square(call(fp.Cos, half(x.Args[0])))), rule: HalfAngle}
	case x.Op == fp.Exp && y.Op == fp.Exp && formula.Same(neg(x.Args[0]), y.Args[0]):
		return form{expr: scaled(2, call(fp.Sinh, x.Args[0])), rule: SumToProduct}
	case x.Op == y.Op && x.Op != fp.Input:
		return s.ofLike(x, y, y.Args[0])
	case y.Op == fp.Neg && y.Args[0].Bare().Op == x.Op && isOdd(x.Op):
		return s.ofLike(x, y, neg(y.Args[0].Bare().Args[0]))
	}
	return form{}
}

func isOdd(op fp.Op) bool {
	return slices.Contains([]fp.Op{fp.Sin, fp.Tan, fp.Atan, fp.Sinh, fp.Tanh, fp.Asinh, fp.Cbrt, fp.Erf}, op)
}

func (s *solver) conjugate(root, y expr) form {
	top := s.difference(square(root), square(y))
	bothRoots := y.Op == fp.Sqrt || y.Op == fp.Hypot
	if top.rule.Weak() && !bothRoots && !isConstant(y) {
		return form{}
	}
	f := form{expr: div(top.expr, add(root, y)), rule: Conjugate}
	if !bothRoots && !isConstant(y) {
		f.positive = y
		if factors := factorise(top.expr).above; top.rule == Rearrange && len(factors) == 2 && !formula.Same(factors[0], factors[1]) {
			f.rule = Quadratic
		}
	}
	return f
}

// lessOne returns x - 1.
func (s *solver) lessOne(x expr) form {
	if exponent := s.exponent(x); exponent != nil {
		return form{expr: call(fp.Expm1, exponent), rule: Expm1}
	}
	if x.Op == fp.Input {
		return form{}
	}
	twiceSquared := func(op fp.Op, angle expr) expr {
		return mul(mul(number(2), call(op, half(angle))), call(op, half(angle)))
	}
	switch u := x.Args[0]; {
	case x.Op == fp.Cos:
		return form{expr: neg(twiceSquared(fp.Sin, u)), rule: HalfAngle}
	case x.Op == fp.Cosh:
		return form{expr: twiceSquared(fp.Sinh, u), rule: HalfAngle}
	case x.Op == fp.Sin:
		return form{expr: neg(div(square(call(fp.Cos, u)), add(number(1), x))), rule: Conjugate, positive: x}
	case x.Op == fp.Tanh:
		return form{expr: div(number(-2), add(call(fp.Exp, scaled(2, u)), number(1))), rule: Complement}
	case x.Op == fp.Erf:
		return form{expr: neg(call(fp.Erfc, u)), rule: Complement}
	case x.Op == fp.Cbrt:
		return form{expr: div(s.difference(u, number(1)).expr, add(mul(x, add(x, number(1))), number(1))), rule: Conjugate}
	case SquareRoot(x) != nil:
		switch root := u.Bare(); root.Op {
		case fp.Cos:
			return form{expr: neg(square(call(fp.Sin, root.Args[0]))), rule: Complement}
		case fp.Sin:
			return form{expr: neg(square(call(fp.Cos, root.Args[0]))), rule: Complement}
		case fp.Cosh:
			return form{expr: square(call(fp.Sinh, root.Args[0])), rule: Complement}
		case fp.Tanh:
			return form{expr: div(number(-1), square(call(fp.Cosh, root.Args[0]))), rule: Complement}
		}
	}
	return form{}
}

// exponent returns the logarithm of an exponential or a power, and nil for anything else.
func (s *solver) exponent(x expr) expr {
	switch x = x.Bare(); {
	case x.Op == fp.Exp:
		return x.Args[0]
	case x.Op == fp.Exp2:
		return mul(x.Args[0], number(math.Ln2))
	case x.Op == fp.Exp10:
		return mul(x.Args[0], number(math.Ln10))
	case x.Op == fp.Pow && x.Args[0].Value > 0:
		return mul(x.Args[1], s.logNearOne(x.Args[0]).expr)
	}
	return nil
}

// logNearOne returns log(x), by log1p if x - 1 has a better form.
func (s *solver) logNearOne(x expr) form {
	if excess := s.difference(x, number(1)); excess.rule != "" && !isConstant(x) {
		return form{expr: call(fp.Log1p, excess.expr), rule: Log1p}
	}
	return form{expr: call(fp.Log, x)}
}

// ofLike returns x - y, where x is f(u) and y is f(v).
func (s *solver) ofLike(x, y, v expr) form {
	if x.Op <= fp.Convert {
		return form{}
	}
	u, one := x.Args[0], number(1)
	if x.Op == fp.Pow && formula.Same(x.Args[1], y.Args[1]) {
		ratio := call(fp.Log1p, div(s.difference(u, v).expr, v))
		return form{expr: mul(y, call(fp.Expm1, mul(x.Args[1], ratio))), rule: Expm1, positive: v}
	}
	if first, second := s.exponent(x), s.exponent(y); first != nil && second != nil {
		return form{expr: mul(y, call(fp.Expm1, s.difference(first, second).expr)), rule: Expm1}
	}
	gap, middle := s.difference(u, v).expr, half(add(u, v))
	chord := func(scale float64, atMiddle, atGap fp.Op) form {
		return form{expr: mul(mul(number(scale), call(atMiddle, middle)), call(atGap, half(gap))), rule: SumToProduct}
	}
	switch x.Op {
	case fp.Log, fp.Log2, fp.Log10:
		return form{expr: inBase(x.Op, call(fp.Log1p, div(gap, v))), rule: Log1p}
	case fp.Log1p:
		return form{expr: call(fp.Log1p, div(gap, add(one, v))), rule: Log1p}
	case fp.Sin:
		return chord(2, fp.Cos, fp.Sin)
	case fp.Cos:
		return chord(-2, fp.Sin, fp.Sin)
	case fp.Sinh:
		return chord(2, fp.Cosh, fp.Sinh)
	case fp.Cosh:
		return chord(2, fp.Sinh, fp.Sinh)
	case fp.Tan:
		return form{expr: div(call(fp.Sin, gap), mul(call(fp.Cos, u), call(fp.Cos, v))), rule: SumToProduct}
	case fp.Tanh:
		return form{expr: div(call(fp.Sinh, gap), mul(call(fp.Cosh, u), call(fp.Cosh, v))), rule: SumToProduct}
	case fp.Atan:
		return form{expr: call(fp.Atan2, gap, add(one, mul(u, v))), rule: SumToProduct}
	case fp.Asinh:
		// sinh((x - y) / 2) is (u - v) / (2 cosh((x + y) / 2)).
		return form{expr: scaled(2, call(fp.Asinh, div(half(gap), call(fp.Cosh, half(add(x, y)))))), rule: SumToProduct}
	case fp.Cbrt:
		return form{expr: div(gap, add(mul(x, add(x, y)), mul(y, y))), rule: Conjugate}
	case fp.Lgamma:
		return stirling(u, v, gap)
	case fp.Erf:
		if math.Abs(u.Value) > 1 {
			return form{expr: sub(call(fp.Erfc, towardTail(v, u)), call(fp.Erfc, towardTail(u, u))), rule: Complement}.signed(u)
		}
	}
	return form{}
}

// stirling returns lgamma(u) - lgamma(v) for large operands.
func stirling(u, v, gap expr) form {
	if u.Value < v.Value || gap.Op == fp.Neg {
		f := stirlingAbove(v, u, neg(gap))
		f.expr = neg(f.expr)
		return f
	}
	return stirlingAbove(u, v, gap)
}

func stirlingAbove(u, v, gap expr) form {
	slope := sub(sub(call(fp.Log, u), number(1)), div(number(1), mul(mul(number(12), u), v)))
	e := add(mul(gap, slope), mul(sub(v, number(0.5)), call(fp.Log1p, div(gap, v))))
	return form{expr: e, rule: Stirling, only: &guard{number(1000), v}}
}

// towardTail returns x with the sign that makes like positive at the witness.
func towardTail(x, like expr) expr { return form{expr: x}.signed(like).expr }

// signed negates a form if like is negative at the witness.
func (f form) signed(like expr) form {
	if like.Value < 0 && f.expr != nil {
		f.expr = neg(f.expr)
	}
	return f
}

// inBase converts a natural logarithm to that of the given function.
func inBase(op fp.Op, logarithm expr) expr {
	switch op {
	case fp.Log2:
		return div(logarithm, number(math.Ln2))
	case fp.Log10:
		return div(logarithm, number(math.Ln10))
	}
	return logarithm
}

// ofProducts returns x - y for products and quotients.
func (s *solver) ofProducts(x, y expr) form {
	a, b := factorise(x), factorise(y)
	common := fraction{1, takeCommon(&a.above, &b.above), takeCommon(&a.below, &b.below)}
	if a.scale == b.scale {
		common.scale, a.scale, b.scale = a.scale, 1, 1
	}
	var f form
	switch {
	case len(common.above)+len(common.below) > 0:
		f = s.difference(a.whole(), b.whole()).or(Factor)
	case len(a.below)+len(b.below) > 0:
		top := s.difference(product(product(number(a.scale), a.above), b.below), product(product(number(b.scale), b.above), a.below))
		f = form{expr: div(top.expr, product(product(number(1), a.below), b.below)), rule: top.or(Factor).rule}
		if top.rule == Rearrange {
			f.rule = Denominator
		}
	default:
		f = s.ofFactors(a, b)
	}
	if f.rule != "" {
		f.expr = lowest(div(mul(product(number(common.scale), common.above), f.expr), product(number(1), common.below)))
	}
	return f
}

func (f form) or(rule Rule) form {
	if f.rule == "" {
		f.rule = rule
	}
	return f
}

// ofFactors returns a - b for products that share nothing.
func (s *solver) ofFactors(a, b fraction) form {
	if u, v := a.root(), b.root(); u != nil && v != nil && len(a.above)+len(b.above) > 0 {
		if u.Value*v.Value < 0 {
			v = neg(v)
		}
		gap := s.difference(u, v)
		if gap.rule.Weak() {
			gap.rule = Squares
		}
		return form{expr: mul(gap.expr, add(u, v)), rule: gap.rule}
	}
	if len(a.above) < len(b.above) {
		f := s.ofFactors(b, a)
		if f.rule != "" {
			f.expr = neg(f.expr)
		}
		return f
	}
	if len(a.above) < 2 {
		return form{}
	}
	p, q := fraction{a.scale, a.above[:len(a.above)-1], nil}.whole(), a.above[len(a.above)-1]
	y := b.whole()
	if y.Is(1) && math.Abs(q.Value-1) < 0.25 {
		// p q - 1 is (p - 1) q + (q - 1).
		if first, second := s.difference(p, y), s.difference(q, y); !first.rule.Weak() || !second.rule.Weak() {
			return form{expr: add(mul(first.expr, q), second.expr), rule: first.or(second.rule).rule}
		}
	}
	if len(b.above) == len(a.above) {
		// p q - r t is (p - r) q + r (q - t), for factors that are close in pairs.
		r, t := fraction{b.scale, b.above[:len(b.above)-1], nil}.whole(), b.above[len(b.above)-1]
		if math.Abs(q.Value/t.Value-1) > math.Abs(q.Value/r.Value-1) {
			r, t = t, r
		}
		if math.Abs(q.Value/t.Value-1) < 0.25 {
			if first, second := s.difference(p, r), s.difference(q, t); !first.rule.Weak() && !second.rule.Weak() {
				return form{expr: add(mul(first.expr, q), mul(r, second.expr)), rule: second.rule}
			}
		}
	}
	fused := call(fp.FMA, p, q, neg(y))
	if y.Op == fp.Mul {
		fused = sub(fused, call(fp.FMA, y.Args[0], y.Args[1], neg(y)))
	}
	return form{expr: fused, rule: FMA}
}

// root returns x if the fraction is x * x, and otherwise nil.
func (f fraction) root() expr {
	scale := math.Sqrt(f.scale)
	switch square, exact := exactProduct(scale, scale); {
	case !exact || square != f.scale || len(f.below) > 0:
		return nil
	case len(f.above) == 0:
		return number(scale)
	case len(f.above) == 2 && formula.Same(f.above[0], f.above[1]):
		return mul(number(scale), f.above[0])
	}
	return nil
}
