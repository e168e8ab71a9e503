package identity_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/identity"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

type expr = *formula.Expr

// At values where the original is accurate, every proposal must equal it.
func TestProposalsAreIdentities(t *testing.T) {
	f, n, add, sub, mul, div := formula.Call, formula.Number, formula.Add, formula.Sub, formula.Mul, formula.Div
	for _, values := range [][3]float64{{0.7, 0.6, 1.3}, {1.4, 1.25, 0.9}, {0.95, 1.1, 2.5}} {
		x, y, z := &formula.Expr{Value: values[0], Record: 1}, &formula.Expr{Value: values[1], Record: 2}, &formula.Expr{Value: values[2], Record: 3}
		one, exp := n(1), func(e expr) expr { return f(fp.Exp, e) }
		digits := []expr{
			sub(f(fp.Pow, add(one, x), y), one), sub(f(fp.Pow, x, z), f(fp.Pow, y, z)), sub(f(fp.Pow, z, x), f(fp.Pow, z, y)),
			sub(f(fp.Hypot, x, y), x), sub(f(fp.Sqrt, sub(mul(z, z), mul(mul(n(0.25), x), y))), z), sub(mul(x, x), mul(mul(n(4), y), y)),
			sub(mul(x, y), mul(z, z)), sub(mul(x, y), z), sub(div(z, x), div(z, y)), sub(div(x, add(x, y)), one), sub(mul(exp(x), add(one, div(y, n(8)))), one),
			sub(mul(n(3), exp(x)), n(3)), sub(sub(add(x, y), z), x), f(fp.Log10, div(x, y)), f(fp.Log, div(one, add(one, x))), f(fp.Pow, add(one, x), y),
			add(one, f(fp.Erf, x)), add(f(fp.Cos, x), one), sub(exp(x), exp(formula.Neg(x))),
			sub(mul(add(x, n(4)), add(y, n(4))), n(16)), add(sub(div(one, add(z, one)), div(n(2), z)), div(one, sub(z, n(0.5)))),
			sub(mul(add(z, n(0.125)), exp(add(x, n(0.125)))), mul(z, exp(x))), f(fp.Asin, div(x, f(fp.Hypot, x, y))),
			f(fp.Acos, div(add(mul(x, y), mul(z, x)), mul(f(fp.Hypot, x, z), f(fp.Hypot, y, x)))),
			sub(add(mul(x, x), mul(y, y)), mul(mul(mul(n(2), x), y), f(fp.Cos, z))),
			f(fp.Acos, add(mul(f(fp.Sin, x), f(fp.Sin, y)), mul(mul(f(fp.Cos, x), f(fp.Cos, y)), f(fp.Cos, z)))),
			f(fp.Acos, sub(one, x)), f(fp.Acosh, add(one, x)), f(fp.Sqrt, sub(mul(n(9), mul(z, z)), mul(x, x))),
		}
		for _, op := range []fp.Op{fp.Exp, fp.Exp2, fp.Exp10, fp.Cos, fp.Cosh, fp.Sin, fp.Tanh, fp.Erf, fp.Cbrt, fp.Sqrt} {
			digits = append(digits, sub(one, f(op, x)))
		}
		for _, op := range []fp.Op{fp.Cos, fp.Sin, fp.Cosh, fp.Tanh} {
			digits = append(digits, sub(one, mul(f(op, x), f(op, x))))
		}
		for _, op := range []fp.Op{fp.Exp, fp.Log, fp.Log2, fp.Log1p, fp.Sin, fp.Cos, fp.Tan, fp.Sinh, fp.Cosh, fp.Tanh, fp.Atan, fp.Asinh, fp.Cbrt, fp.Sqrt} {
			digits = append(digits, sub(f(op, x), f(op, y)))
		}
		for _, op := range []fp.Op{fp.Sin, fp.Atan, fp.Cbrt, fp.Erf} {
			digits = append(digits, add(f(op, add(one, x)), f(op, formula.Neg(add(one, y)))), sub(f(op, sub(n(-1), x)), f(op, sub(n(-1), y))))
		}
		squares := add(add(mul(x, x), mul(y, y)), one)
		ranges := []expr{
			f(fp.Sqrt, squares), f(fp.Sqrt, div(x, y)), f(fp.Log, squares), f(fp.Log2, f(fp.Sqrt, squares)), f(fp.Log1p, exp(x)),
			f(fp.Log, add(add(exp(x), exp(y)), exp(z))), f(fp.Log, add(exp(x), exp(y))), f(fp.Log, div(f(fp.Tgamma, z), mul(f(fp.Cosh, x), n(3)))),
			div(exp(x), add(exp(x), exp(y))), div(mul(z, f(fp.Sinh, formula.Neg(x))), f(fp.Cosh, y)), mul(f(fp.Pow, x, y), exp(z)),
			div(sub(x, y), n(2)), div(mul(x, y), z), div(x, mul(y, z)), f(fp.Log, f(fp.Sub, exp(add(z, one)), exp(x))), div(f(fp.Expm1, add(x, y)), f(fp.Expm1, add(z, one))),
		}
		for trouble, all := range map[identity.Trouble][]expr{identity.Digits: digits, identity.Range: ranges} {
			for i, e := range all {
				name, proposals := fmt.Sprint(values, trouble, i), identity.Propose(e, e, trouble)
				if len(proposals) == 0 {
					t.Errorf("%s: no proposal", name)
				}
				for _, proposal := range proposals {
					for _, form := range slices.Concat(proposal.Forms, []expr{identity.Elementary(proposal.Forms[0])}, identity.Regrouped(proposal.Forms[0])) {
						if !(math.Abs(form.Value-e.Value) < 1e-12*math.Abs(e.Value)) {
							t.Errorf("%s: %s gives %v, want %v", name, proposal.Rule, form.Value, e.Value)
						}
					}
				}
			}
		}
	}
}

// At 0.0005 a double still has several digits of each difference, and every series is in use.
func TestSeriesAgreeWithTheirFunctions(t *testing.T) {
	f, n, sub, mul, div := formula.Call, formula.Number, formula.Sub, formula.Mul, formula.Div
	x := &formula.Expr{Value: -0.0005, Record: 1}
	differences := []expr{
		sub(div(n(1), x), div(n(1), f(fp.Tan, x))), sub(sub(f(fp.Exp, x), n(1)), x), sub(f(fp.Cos, mul(n(3), x)), f(fp.Cosh, x)),
		sub(f(fp.Log, sub(n(1), x)), formula.Neg(x)), sub(sub(f(fp.Sqrt, sub(n(1), x)), n(1)), mul(n(-0.5), x)), sub(f(fp.Sin, f(fp.Sin, x)), x),
	}
	for _, op := range []fp.Op{fp.Sin, fp.Tan, fp.Asin, fp.Atan, fp.Sinh, fp.Tanh, fp.Asinh, fp.Atanh, fp.Expm1, fp.Log1p} {
		differences = append(differences, sub(f(op, x), x))
	}
	for i, e := range differences {
		e.Record, e.Format = 2, fp.Double
		quotient := div(e, mul(x, x))
		quotient.Format = fp.Double
		for _, root := range []expr{e, quotient} {
			proposals := identity.BySeries(root, 2)
			if len(proposals) != 1 {
				t.Fatalf("%d: no series", i)
			}
			if got := proposals[0].Forms[0].Args[2].Value; !(math.Abs(got/root.Value-1) < 2e-8) {
				t.Errorf("%d: the series gives %v, want %v", i, got, root.Value)
			}
		}
	}
	other := sub(f(fp.Sin, x), &formula.Expr{Value: -0.0005, Record: 3})
	if other.Record = 2; identity.BySeries(other, 2) != nil {
		t.Error("a difference of two variables has a series in one")
	}
}
