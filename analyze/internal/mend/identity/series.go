package identity

import (
	"math"
	"math/big"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const (
	seriesLength = 16 // coefficients that are worked with
	seriesTerms  = 4  // that are written
	// maxSeriesParts bounds the expression, since exact coefficients are slow.
	maxSeriesParts = 24
)

// A series is the sum of coefficients[i] * u^(order + i), and of higher powers that are not known. The coefficients
// are exact, so that leading terms cancel to nothing. The first is not zero.
type series struct {
	order        int
	coefficients []*big.Rat
}

// Expandable reports whether e is a difference with a function of a small value in it.
func Expandable(e *formula.Expr) bool { return e.IsSum() && smallOperand(e) != nil }

// smallOperand returns the operand of a function in e that is near 0, without its constant factors, or nil.
func smallOperand(e expr) expr {
	var small expr
	e.Find(func(part expr) bool {
		if hasTaylor(part.Op) && math.Abs(part.Args[0].Value) < 0.1 {
			small = part.Args[0]
		} else if (part.Op == fp.Log || part.Op == fp.Sqrt) && math.Abs(part.Args[0].Value-1) < 0.1 {
			small = new(solver).difference(part.Args[0], number(1)).expr
		}
		return small != nil && !isConstant(small)
	})
	if small == nil || isConstant(small) {
		return nil
	} else if inner := smallOperand(small); inner != nil {
		return inner
	} else if small = (peel(term{1, small})).expr; SquareRoot(small) != nil {
		return SquareRoot(small)
	}
	return small
}

// BySeries proposes the start of root's Laurent series, behind a test, if root depends on nothing but the small value
// at which the record with the given number cancels.
func BySeries(root *formula.Expr, blamed int) []Proposal {
	difference := root.Find(func(e expr) bool { return e.Record == blamed && Expandable(e) })
	if difference == nil || len(root.All()) > maxSeriesParts {
		return nil
	}
	u := smallOperand(difference)
	s, ok := expand(root, u)
	if !ok {
		return nil
	}
	var powers []int
	var values []float64
	for i, c := range s.coefficients {
		if value, _ := c.Float64(); value != 0 && len(values) <= seriesTerms {
			powers, values = append(powers, s.order+i), append(values, value)
		}
	}
	last := len(values) - 1 // the first term that is left out
	if last < 2 {
		return nil
	}
	horner := number(values[last-1])
	for i := last - 2; i >= 0; i-- {
		horner = add(number(values[i]), mul(timesPower(number(1), u, powers[i+1]-powers[i]), horner))
	}
	// The series is used where the term left out is below a few hundred roundings.
	reach := math.Pow(math.Abs(values[0]/values[last])*256*max(root.Format, fp.Float).Epsilon(), 1/float64(powers[last]-powers[0]))
	decade := math.Pow(10, math.Floor(math.Log10(reach)))
	limit := min(0.5, math.Floor(reach/decade)/(1/decade))
	return []Proposal{{Series, []expr{formula.IfLess(call(fp.Abs, u), number(limit), timesPower(horner, u, powers[0]), root)}}}
}

func timesPower(e, u expr, power int) expr {
	for range power {
		e = mul(e, u)
	}
	for range -power {
		e = div(e, u)
	}
	return e
}

// expand returns e as a series in u. It fails if e depends on anything else, or too few terms are left.
func expand(e, u expr) (s series, ok bool) {
	e = e.Bare()
	if value, constant := e.Constant(); constant && fp.Finite(value) && value != 0 {
		return monomial(new(big.Rat).SetFloat64(value), 0), true
	} else if formula.Same(e, u) {
		return monomial(big.NewRat(1, 1), 1), true
	}
	operands := make([]series, len(e.Args))
	for i, arg := range e.Args {
		if operands[i], ok = expand(arg, u); !ok {
			return s, false
		}
	}
	minusOne := monomial(big.NewRat(-1, 1), 0)
	switch {
	case e.Op == fp.Neg:
		s = operands[0].times(minusOne)
	case e.Op == fp.Add:
		s = operands[0].plus(operands[1])
	case e.Op == fp.Sub:
		s = operands[0].plus(operands[1].times(minusOne))
	case e.Op == fp.Mul:
		s = operands[0].times(operands[1])
	case e.Op == fp.Div:
		s = operands[0].over(operands[1])
	case hasTaylor(e.Op):
		s = taylor(e.Op).at(operands[0])
	case e.Op == fp.Log:
		s = taylor(fp.Log1p).at(operands[0].plus(minusOne))
	case e.Op == fp.Sqrt:
		s = taylor(fp.Sqrt).at(operands[0].plus(minusOne))
	}
	return s, len(s.coefficients) > 2
}

func notZero(c *big.Rat) bool { return c.Sign() != 0 }

func zeros(length int) []*big.Rat {
	list := make([]*big.Rat, length)
	for i := range list {
		list[i] = new(big.Rat)
	}
	return list
}

func monomial(coefficient *big.Rat, order int) series {
	return series{order, append([]*big.Rat{coefficient}, zeros(seriesLength-1)...)}
}

func (s series) trimmed() series {
	for len(s.coefficients) > 0 && !notZero(s.coefficients[0]) {
		s = series{s.order + 1, s.coefficients[1:]}
	}
	return s
}

func (s series) plus(t series) series {
	order := min(s.order, t.order)
	sum := zeros(min(s.order+len(s.coefficients), t.order+len(t.coefficients)) - order)
	for _, part := range [...]series{s, t} {
		for i := part.order - order; i < len(sum); i++ {
			sum[i].Add(sum[i], part.coefficients[i+order-part.order])
		}
	}
	return series{order, sum}.trimmed()
}

func (s series) times(t series) series {
	product := zeros(min(len(s.coefficients), len(t.coefficients)))
	for n, c := range product {
		for i := 0; i <= n; i++ {
			if notZero(s.coefficients[i]) && notZero(t.coefficients[n-i]) {
				c.Add(c, new(big.Rat).Mul(s.coefficients[i], t.coefficients[n-i]))
			}
		}
	}
	return series{s.order + t.order, product}
}

func (s series) over(t series) series {
	quotient := zeros(min(len(s.coefficients), len(t.coefficients)))
	for n, c := range quotient {
		c.Set(s.coefficients[n])
		for i := range n {
			if notZero(quotient[i]) && notZero(t.coefficients[n-i]) {
				c.Sub(c, new(big.Rat).Mul(quotient[i], t.coefficients[n-i]))
			}
		}
		c.Quo(c, t.coefficients[0])
	}
	return series{s.order - t.order, quotient}
}

// at returns the series with another, which must vanish at 0, in place of its variable.
func (s series) at(t series) series {
	if t.order < 1 || len(t.coefficients) == 0 {
		return series{}
	}
	power := monomial(big.NewRat(1, 1), 0)
	for range s.order {
		power = power.times(t)
	}
	sum := series{power.order, zeros(len(s.coefficients))}
	for _, c := range s.coefficients {
		if notZero(c) {
			sum = sum.plus(power.times(monomial(c, 0)))
		}
		power = power.times(t)
	}
	return sum
}

func hasTaylor(op fp.Op) bool {
	return fp.Sin <= op && op <= fp.Exp && op != fp.Acos && op != fp.Acosh || op == fp.Expm1 || op == fp.Log1p
}

// taylor returns the series of op(u), or for a square root that of sqrt(1 + u).
func taylor(op fp.Op) series {
	switch op {
	case fp.Tan:
		return taylor(fp.Sin).over(taylor(fp.Cos))
	case fp.Tanh:
		return taylor(fp.Sinh).over(taylor(fp.Cosh))
	}
	coefficients, binomial := zeros(seriesLength), big.NewRat(1, 1)
	factorial, oddsOverEvens := int64(1), big.NewRat(1, 1)
	for n := range int64(seriesLength) {
		factorial *= max(n, 1)
		odd, c := n%2 == 1, coefficients[n]
		switch {
		case op == fp.Exp || op == fp.Expm1 && n > 0 || odd && (op == fp.Sin || op == fp.Sinh) || !odd && (op == fp.Cos || op == fp.Cosh):
			c.SetFrac64(1, factorial)
		case op == fp.Sqrt:
			c.Set(binomial)
			binomial.Mul(binomial, big.NewRat(1-2*n, 2*n+2))
		case op == fp.Log1p && n > 0:
			c.SetFrac64(n%2*2-1, n)
		case odd && (op == fp.Atan || op == fp.Atanh):
			c.SetFrac64(1, n)
		case odd && (op == fp.Asin || op == fp.Asinh):
			c.Mul(oddsOverEvens, big.NewRat(1, n))
			oddsOverEvens.Mul(oddsOverEvens, big.NewRat(n, n+1))
		}
		if n%4 >= 2 && (op == fp.Sin || op == fp.Cos || op == fp.Atan || op == fp.Asinh) {
			c.Neg(c)
		}
	}
	return series{0, coefficients}.trimmed()
}
