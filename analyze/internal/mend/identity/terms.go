package identity

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A term is a constant times an expression. The constant term's expression is 1.
type term struct {
	scale float64
	expr
}

func (t term) size() float64 { return math.Abs(t.scale * t.Value) }

func (t term) whole() expr { return mul(number(t.scale), t.expr) }

// exactProduct returns x * y, and whether that is exact in any format that holds both.
func exactProduct(x, y float64) (float64, bool) {
	product := x * y
	return product, math.FMA(x, y, -product) == 0 && product != 0 && (powerOfTwo(x) || powerOfTwo(y) || fp.Float.Round(product) == product)
}

func powerOfTwo(x float64) bool {
	fraction, _ := math.Frexp(x)
	return math.Abs(fraction) == 0.5
}

// peel takes signs and constant factors off a term, as far as that is exact.
func peel(t term) term {
	for {
		e := t.Bare()
		factor, rest := 0.0, e
		value, constant := e.Constant()
		switch {
		case constant && value != 1:
			factor, rest = value, number(1)
		case e.Op == fp.Neg:
			factor, rest = -1, e.Args[0]
		case e.Op == fp.Mul && isConstant(e.Args[0]):
			factor, rest = e.Args[0].Value, e.Args[1]
		case e.Op == fp.Mul && isConstant(e.Args[1]):
			factor, rest = e.Args[1].Value, e.Args[0]
		case e.Op == fp.Mul && e.Args[0].Op == fp.Neg: // as fmuladd spells a subtraction
			factor, rest = -1, mul(e.Args[0].Args[0], e.Args[1])
		case e.Op == fp.Div && isConstant(e.Args[1]) && powerOfTwo(e.Args[1].Value):
			factor, rest = 1/e.Args[1].Value, e.Args[0]
		}
		scale, exact := exactProduct(t.scale, factor)
		if !exact {
			return term{t.scale, e}
		}
		t = term{scale, rest}
	}
}

func isConstant(e expr) bool {
	_, constant := e.Constant()
	return constant
}

// A sum is terms, with like ones merged.
type sum struct {
	terms     []term
	cancelled bool // some merged terms had opposite signs
}

// add appends a term. It takes apart the sums that are at least as large as floor; smaller ones keep their names.
func (s *sum) add(t term, floor float64) {
	if t = peel(t); t.Is(0) {
		return
	}
	i := slices.IndexFunc(s.terms, func(other term) bool { return formula.Same(other.expr, t.expr) })
	switch {
	case t.IsSum() && !(t.size() < floor):
		s.add(term{t.scale, t.Args[0]}, floor)
		if t.Op == fp.Sub {
			t.scale = -t.scale
		}
		s.add(term{t.scale, t.Args[1]}, floor)
	case i < 0:
		s.terms = append(s.terms, t)
	default:
		s.cancelled = s.cancelled || s.terms[i].scale*t.scale < 0
		if s.terms[i].scale += t.scale; s.terms[i].scale == 0 {
			s.terms = slices.Delete(s.terms, i, i+1)
		}
	}
}

func total(terms []term) expr {
	e := number(0)
	for _, t := range terms {
		e = add(e, t.whole())
	}
	return e
}

// A fraction is a constant times some factors, over others.
type fraction struct {
	scale        float64
	above, below []expr
}

func factorise(e expr) fraction {
	f := fraction{scale: 1}
	f.multiply(e, false)
	return f
}

func (f *fraction) multiply(e expr, inverse bool) {
	e = e.Bare()
	factor := e.Value
	if inverse {
		factor = 1 / factor
	}
	switch scale, exact := exactProduct(f.scale, factor); {
	case isConstant(e) && exact && (!inverse || powerOfTwo(factor)):
		f.scale = scale
	case e.Op == fp.Neg:
		f.scale = -f.scale
		f.multiply(e.Args[0], inverse)
	case e.Op == fp.Mul || e.Op == fp.Div:
		f.multiply(e.Args[0], inverse)
		f.multiply(e.Args[1], inverse != (e.Op == fp.Div))
	case inverse:
		f.below = append(f.below, e)
	default:
		f.above = append(f.above, e)
	}
}

func (f fraction) whole() expr {
	return div(product(number(f.scale), f.above), product(number(1), f.below))
}

// lowest cancels the factors that a quotient has above and below.
func lowest(e expr) expr {
	if f := factorise(e); len(takeCommon(&f.above, &f.below)) > 0 {
		return f.whole()
	}
	return e
}

func product(e expr, factors []expr) expr {
	for _, factor := range factors {
		e = mul(e, factor)
	}
	return e
}

// takeCommon removes the factors that two lists share, and returns them.
func takeCommon(x, y *[]expr) (common []expr) {
	*x = slices.DeleteFunc(*x, func(factor expr) bool {
		i := slices.IndexFunc(*y, func(other expr) bool { return formula.Same(factor, other) })
		if i >= 0 {
			common, *y = append(common, factor), slices.Delete(*y, i, i+1)
		}
		return i >= 0
	})
	return common
}

// SquareRoot returns x if e is x * x, and otherwise nil.
func SquareRoot(e *formula.Expr) *formula.Expr {
	if e = e.Bare(); e.Op == fp.Mul && formula.Same(e.Args[0], e.Args[1]) {
		return e.Args[0]
	}
	return nil
}

// square returns e², without a root if e is one.
func square(e expr) expr {
	t := peel(term{1, e})
	scale, exact := exactProduct(t.scale, t.scale)
	switch {
	case !exact:
		return mul(e, e)
	case t.Op == fp.Sqrt:
		return mul(number(scale), t.Args[0])
	case t.Op == fp.Hypot:
		return mul(number(scale), add(square(t.Args[0]), square(t.Args[1])))
	case t.Op == fp.Abs:
		return mul(number(scale), square(t.Args[0]))
	}
	return mul(number(scale), mul(t.expr, t.expr))
}

func half(e expr) expr { return scaled(0.5, e) }

func scaled(factor float64, e expr) expr {
	if t := peel(term{factor, e}); math.Abs(t.scale) == 1 || t.Is(1) || e.Source == nil && t.Op != fp.Mul {
		return t.whole()
	}
	return mul(number(factor), e)
}
