package identity

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// inRange proposes forms of e whose intermediate values are no more extreme than its result.
func inRange(e, blamed expr) (proposals []Proposal) {
	propose := func(f form) {
		if f.rule != "" {
			proposals = append(proposals, guarded(f, nil, e))
		}
	}
	switch u := e.Args[0].Bare(); e.Op {
	case fp.Sqrt:
		if length := norm(u); length != nil && u.IsSum() {
			propose(form{expr: length, rule: Hypot})
		} else if root := SquareRoot(u); root != nil {
			propose(form{expr: call(fp.Abs, root), rule: Reorder})
		} else if u.Op == fp.Mul || u.Op == fp.Div {
			propose(form{expr: call(u.Op, call(fp.Sqrt, u.Args[0]), call(fp.Sqrt, u.Args[1])), rule: Reorder})
		} else if u.IsSum() {
			propose(scaledRoot(u))
		}
	case fp.Log, fp.Log2, fp.Log10:
		f := logarithm(u)
		f.expr = inBase(e.Op, f.expr)
		if f.rule != "" {
			// A sum of logarithms cancels where the operand is near 1.
			proposals = append(proposals, guarded(f, []guard{{number(32), call(fp.Abs, e)}}, e))
		}
	case fp.Log1p:
		propose(logarithm(add(number(1), u)))
	case fp.Mul, fp.Div:
		for _, f := range []form{ofExponentials(e), dividedThrough(e, blamed)} {
			if f.rule != "" {
				proposals = append(proposals, guarded(f, beyond(blamed), e))
			}
		}
		propose(limit(e))
		for _, other := range regrouped(e) {
			propose(form{expr: other, rule: Reorder})
		}
	}
	return proposals
}

// beyond returns a test for where an exponential or the gamma function overflows, if it does at the witness.
func beyond(e expr) []guard {
	limit := math.Floor(math.Log(max(e.Format, fp.Float).Greatest()))
	if e.Op == fp.Tgamma {
		for n := 1.0; ; n++ {
			if size, _ := math.Lgamma(n + 1); size > limit {
				return []guard{{number(n), e.Args[0]}}
			}
		}
	} else if e.Op == fp.Exp && e.Args[0].Value > 0 {
		return []guard{{number(limit), e.Args[0]}}
	}
	return nil
}

// dividedThrough returns a quotient of which both parts have been divided by the exponential or power that overflows.
func dividedThrough(e, large expr) form {
	if e.Op != fp.Div || large.Op != fp.Exp && large.Op != fp.Pow || math.Abs(large.Value) < 1 || !e.Args[1].Bare().IsSum() {
		return form{}
	}
	args := slices.Clone(large.Args)
	args[len(args)-1] = neg(args[len(args)-1])
	var sides [2]expr
	for i, side := range e.Args {
		var all sum
		all.add(term{1, side}, 0)
		found := false
		sides[i] = number(0)
		for _, t := range all.terms {
			f := factorise(t.whole())
			if len(takeCommon(&f.above, &[]expr{large})) > 0 {
				found = true
			} else {
				f.above = append(f.above, call(large.Op, args...))
			}
			sides[i] = add(sides[i], f.whole())
		}
		if !found {
			return form{}
		}
	}
	return form{expr: div(sides[0], sides[1]), rule: Scale}
}

// norm returns the root of a sum of squares by hypot, or nil if e is none.
func norm(e expr) expr {
	if e = e.Bare(); e.Op == fp.Add {
		if x, y := norm(e.Args[0]), norm(e.Args[1]); x != nil && y != nil {
			return call(fp.Hypot, x, y)
		}
		return nil
	}
	if root := SquareRoot(e); root != nil {
		return root
	}
	return factorise(e).root()
}

// scaledRoot returns the root of a sum of products of two, with each factor scaled down where the sum overflows.
func scaledRoot(e expr) form {
	decades := math.Floor(math.Log10(e.Format.Greatest()))
	shift, scaled := math.Pow10(int(decades/2)+2), number(0)
	var all sum
	all.add(term{1, e}, 0)
	for _, t := range all.terms {
		f := factorise(t.whole())
		if len(f.above) != 2 || len(f.below) > 0 || fp.Finite(e.Value) {
			return form{}
		}
		scaled = add(scaled, mul(mul(number(f.scale), div(f.above[0], number(shift))), div(f.above[1], number(shift))))
	}
	// The test is false for the NaN of two infinite terms too.
	return form{expr: formula.IfLess(size(e), number(math.Pow10(int(decades))), call(fp.Sqrt, e), mul(number(shift), call(fp.Sqrt, scaled))), rule: Scale}
}

// logarithm returns log(e) without forming e.
func logarithm(e expr) form {
	var s solver
	if exponent := s.exponent(e); exponent != nil {
		return form{expr: exponent, rule: LogDomain}
	}
	switch e = e.Bare(); e.Op {
	case fp.Tgamma:
		return form{expr: call(fp.Lgamma, e.Args[0]), rule: LogDomain}
	case fp.Erfc:
		// Laplace's continued fraction, from where underflow has taken more digits of erfc than this leaves out.
		u, start := e.Args[0], math.Sqrt(-math.Log(e.Format.LeastNormal())-float64(0.6*math.Log(e.Format.Epsilon())))
		tail := sub(neg(mul(u, u)), call(fp.Log, mul(number(math.SqrtPi), add(u, div(number(0.5), u)))))
		return form{expr: tail, rule: LogTail, only: &guard{number(math.Floor(10*start) / 10), u}}
	case fp.Sqrt:
		if length := norm(e.Args[0]); length != nil && e.Args[0].Bare().IsSum() {
			return form{expr: call(fp.Log, length), rule: Hypot}
		}
		return form{expr: half(logarithm(e.Args[0]).expr), rule: LogDomain}
	case fp.Cosh:
		size := call(fp.Abs, e.Args[0])
		return form{expr: sub(add(size, call(fp.Log1p, call(fp.Exp, scaled(-2, size)))), number(math.Ln2)), rule: LogDomain}
	case fp.Mul, fp.Div:
		x, y := logarithm(e.Args[0]), logarithm(e.Args[1])
		if e.Op == fp.Div {
			y.expr = neg(y.expr)
		}
		return form{expr: add(x.expr, y.expr), rule: x.or(y.rule).or(LogDomain).rule, only: cmp.Or(x.only, y.only)}
	case fp.Sub:
		if x, y := s.exponent(e.Args[0]), s.exponent(e.Args[1]); x != nil && y != nil {
			return form{expr: add(x, call(fp.Log, neg(call(fp.Expm1, sub(y, x))))), rule: LogSumExp}
		}
	case fp.Add:
		if length := norm(e); length != nil {
			return form{expr: scaled(2, call(fp.Log, length)), rule: Hypot}
		}
		if f := logSumExp(e); f.rule != "" {
			return f
		}
	}
	if isConstant(e) {
		return form{expr: number(math.Log(e.Value))}
	}
	return form{expr: call(fp.Log, e)}
}

// exponents returns a, b and so on for exp(a) + exp(b) + ..., in which 1 counts as exp(0). It returns nil for any
// other expression.
func exponents(e expr) []expr {
	var s solver
	if e = e.Bare(); e.Op == fp.Add {
		if x, y := exponents(e.Args[0]), exponents(e.Args[1]); x != nil && y != nil {
			return append(x, y...)
		}
	} else if e.Is(1) {
		return []expr{number(0)}
	} else if exponent := s.exponent(e); exponent != nil {
		return []expr{exponent}
	}
	return nil
}

func logSumExp(e expr) form {
	all := exponents(e)
	if len(all) < 2 {
		return form{}
	}
	if all[0].Is(0) {
		slices.Reverse(all)
	}
	largest := all[0]
	for _, x := range all[1:] {
		largest = call(fp.Max, largest, x)
	}
	if len(all) == 2 {
		f := form{expr: add(largest, call(fp.Log1p, call(fp.Exp, neg(call(fp.Abs, sub(all[0], all[1])))))), rule: LogSumExp}
		if all[1].Is(0) {
			f.rule = Softplus
		}
		return f
	}
	return form{expr: add(largest, call(fp.Log, shiftedSum(all, largest))), rule: LogSumExp}
}

// shiftedSum returns the sum of exp(x - shift).
func shiftedSum(all []expr, shift expr) expr {
	e := number(0)
	for _, x := range all {
		if formula.Same(x, shift) {
			e = add(e, number(1))
		} else {
			e = add(e, call(fp.Exp, sub(x, shift)))
		}
	}
	return e
}

// ofExponentials joins the exponentials, powers and gamma functions of a product or quotient into one.
func ofExponentials(e expr) form {
	if e.Op == fp.Div {
		if above, below := exponents(e.Args[0]), exponents(e.Args[1]); len(above) == 1 && len(below) > 1 && !above[0].Is(0) {
			return form{expr: div(number(1), shiftedSum(below, above[0])), rule: LogSumExp}
		}
	}
	f, exponent, joined := factorise(e), number(0), 0
	join := func(factors []expr, sign float64) (rest []expr) {
		for _, factor := range factors {
			var growth expr
			switch factor.Op {
			case fp.Exp, fp.Exp2, fp.Exp10, fp.Pow, fp.Tgamma:
				growth = logarithm(factor).expr
			case fp.Cosh, fp.Sinh:
				growth, f.scale = call(fp.Abs, factor.Args[0]), f.scale*math.Pow(2, -sign)
				remainder := add(number(1), call(fp.Exp, mul(number(-2), growth)))
				if factor.Op == fp.Sinh {
					remainder = call(fp.CopySign, call(fp.Expm1, mul(number(-2), growth)), factor.Args[0])
				}
				rest = append(rest, remainder)
			case fp.Expm1:
				if growth = factor.Args[0]; growth.Value < 1 {
					rest = append(rest, factor)
					continue
				}
				rest, f.scale = append(rest, call(fp.Expm1, neg(growth))), -f.scale
			default:
				rest = append(rest, factor)
				continue
			}
			exponent, joined = add(exponent, mul(number(sign), growth)), joined+1
		}
		return rest
	}
	f.above, f.below = join(f.above, 1), join(f.below, -1)
	if joined < 2 {
		return form{}
	}
	var merged sum
	if merged.add(term{1, exponent}, 0); merged.cancelled {
		exponent = total(merged.terms)
	}
	f.above = append(f.above, call(fp.Exp, exponent))
	return form{expr: f.whole(), rule: LogDomain}
}

// limit returns a quotient near 0/0 with u in place of each factor such as sin(u), and with what then cancels left out.
func limit(e expr) form {
	whole, reach := factorise(e), math.Sqrt(max(e.Format, fp.Float).Epsilon())
	first := fraction{scale: whole.scale}
	var operands []expr
	for side, factors := range [][]expr{whole.above, whole.below} {
		for _, factor := range factors {
			if startsLinear(factor.Op) && math.Abs(factor.Value) < reach {
				if factor.Op == fp.Expm1 || factor.Op == fp.Log1p {
					reach = max(e.Format, fp.Float).Epsilon()
				}
				factor = factor.Args[0]
				if u := peel(term{1, factor}).expr; !slices.ContainsFunc(operands, func(other expr) bool { return formula.Same(u, other) }) {
					operands = append(operands, u)
				}
			}
			first.multiply(factor, side == 1)
		}
	}
	if len(operands) == 0 || len(takeCommon(&first.above, &first.below)) == 0 {
		return form{}
	}
	f, largest := form{expr: product(number(first.scale), first.above), rule: Limit}, size(operands[0])
	for _, factor := range first.below {
		f.expr = div(f.expr, factor)
	}
	for _, u := range operands[1:] {
		largest = add(largest, size(u))
	}
	f.only = &guard{largest, number(math.Pow10(int(math.Floor(math.Log10(reach)))))}
	return f
}

func startsLinear(op fp.Op) bool {
	return hasTaylor(op) && op != fp.Cos && op != fp.Cosh && op != fp.Exp
}

// Regrouped returns a form whose outermost quotient divides before it multiplies, so that no product leaves the range.
func Regrouped(f *formula.Expr) (forms []*formula.Expr) {
	if f.Op == fp.Compare {
		for _, then := range Regrouped(f.Args[2]) {
			forms = append(forms, formula.IfLess(f.Args[0], f.Args[1], then, f.Args[3]))
		}
	} else if f.Op == fp.Div && ofExponentials(f).rule != "" {
		forms = append(forms, ofExponentials(f).expr)
	} else if whole := factorise(f); len(whole.below) > 0 && len(whole.above) > 0 && (len(whole.above) > 1 || math.Abs(whole.scale) != 1) {
		last := len(whole.above) - 1
		quotient := whole.above[last]
		for _, factor := range whole.below {
			quotient = div(quotient, factor)
		}
		forms = append(forms, mul(product(number(whole.scale), whole.above[:last]), quotient))
	}
	return forms
}

// regrouped returns a product or quotient with its operations in other orders.
func regrouped(e expr) []expr {
	x, y := e.Args[0].Bare(), e.Args[1].Bare()
	if e.Op == fp.Mul && y.IsSum() {
		x, y = y, x
	}
	switch {
	case x.IsSum() && isConstant(y):
		return []expr{call(x.Op, call(e.Op, x.Args[0], y), call(e.Op, x.Args[1], y))}
	case x.Op == fp.Mul:
		return []expr{mul(x.Args[0], call(e.Op, x.Args[1], y)), mul(call(e.Op, x.Args[0], y), x.Args[1])}
	case e.Op == fp.Div && y.Op == fp.Mul:
		return []expr{div(div(x, y.Args[0]), y.Args[1])}
	}
	return nil
}
