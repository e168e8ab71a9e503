package identity

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// inRange proposes forms of e whose intermediate values are no more extreme than its result.
func inRange(e expr) (proposals []Proposal) {
	propose := func(f form) {
		if f.rule != "" {
			proposals = append(proposals, Proposal{f.rule, []expr{f.expr}})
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
		propose(ofExponentials(e))
		for _, other := range regrouped(e) {
			propose(form{expr: other, rule: Reorder})
		}
	}
	return proposals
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

// logarithm returns log(e) without forming e.
func logarithm(e expr) form {
	var s solver
	if exponent := s.exponent(e); exponent != nil {
		return form{expr: exponent, rule: LogDomain}
	}
	switch e = e.Bare(); e.Op {
	case fp.Tgamma:
		return form{expr: call(fp.Lgamma, e.Args[0]), rule: LogDomain}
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
		return form{expr: add(x.expr, y.expr), rule: x.or(y.rule).or(LogDomain).rule}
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
	f.above = append(f.above, call(fp.Exp, exponent))
	return form{expr: f.whole(), rule: LogDomain}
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
