package mpfr

import "math"

// These functions are missing from MPFR, or may take it hours, as its incomplete gamma function does.

const (
	maxTerms = 50_000
	// guardBits cover the roundings of a long series, and a prefactor whose logarithm is large.
	guardBits = 64
	// maxBesselSeries bounds the argument of a series whose terms cancel by about 1.5 bits for each unit of it.
	maxBesselSeries = 3000
)

// wider evaluates f with more bits.
func (c *Calculator) wider(bits int, f func() Real) Real {
	c.Precision += bits
	result := f()
	c.Precision -= bits
	return c.Call("set", result)
}

func (c *Calculator) special(name string, args []Real) Real {
	const maxExponent = 1100
	extra := 0
	for _, arg := range args {
		if !arg.Finite() || arg.exponent() > maxExponent {
			return notANumber
		}
		extra = max(extra, arg.exponent())
	}
	return c.wider(guardBits+extra, func() Real {
		switch name {
		case "erfinv":
			return c.erfinv(args[0])
		case "gamma_p", "gamma_q":
			return c.incompleteGamma(args[0], args[1], name == "gamma_q")
		case "beta":
			return c.beta(args[0], args[1])
		case "beta_inc":
			return c.incompleteBeta(args[0], args[1], args[2])
		}
		return c.bessel(name[len(name)-1], args[0], args[1])
	})
}

func positive(x Real) bool { return x.regular() && !x.Negative() }

func (c *Calculator) neg(x Real) Real { return c.Call("neg", x) }

func (c *Calculator) plus(x Real, n float64) Real { return c.Add(x, RealOf(n)) }

// negligible reports whether a change no longer shows in a value.
func (c *Calculator) negligible(change, value Real) bool {
	return change.IsZero() || change.regular() && change.exponent() < value.exponent()-c.Precision+guardBits/4
}

// series returns 1 + r(1) + r(1) r(2) + ..., of which the terms from least on must fall.
func (c *Calculator) series(least float64, ratio func(k float64) Real) Real {
	term, sum := one, one
	for k := 1.0; k < maxTerms && least < maxTerms && !sum.IsNaN(); k++ {
		term = c.Mul(term, ratio(k))
		if sum = c.Add(sum, term); k > least && c.negligible(term, sum) {
			return sum
		}
	}
	return notANumber
}

// fraction returns first + a(1) / (b(1) + a(2) / (b(2) + ...)), by Lentz's method.
func (c *Calculator) fraction(first Real, terms func(k float64) (a, b Real)) Real {
	value, upper, lower := first, first, zero
	for k := 1.0; k < maxTerms && !value.IsNaN(); k++ {
		a, b := terms(k)
		upper, lower = c.Add(b, c.Div(a, upper)), c.Div(one, c.Add(b, c.Mul(a, lower)))
		factor := c.Mul(upper, lower)
		if value = c.Mul(value, factor); c.negligible(c.Sub(factor, one), one) {
			return value
		}
	}
	return notANumber
}

// erfinv uses Newton's method: in the tails on log(erfc(x)), which is nearly a parabola.
func (c *Calculator) erfinv(y Real) Real {
	if y.Negative() {
		return c.neg(c.erfinv(c.neg(y)))
	}
	rest := c.Sub(one, y)
	if y.IsZero() {
		return y
	} else if !positive(rest) {
		return notANumber
	}
	x, tail, scale := y, y.Float() > 0.5, c.Div(c.Call("sqrt", c.Pi()), two)
	if tail {
		x = c.Call("sqrt", c.neg(c.Call("log", rest)))
	}
	for range 40 {
		var step Real
		if tail {
			at := c.Call("erfc", x)
			step = c.Mul(at, c.Call("log", c.Div(at, rest)))
		} else {
			step = c.Sub(y, c.Call("erf", x))
		}
		step = c.Mul(step, c.Mul(scale, c.Call("exp", c.Mul(x, x))))
		if x = c.Add(x, step); c.negligible(c.Div(c.Mul(step, step), x), x) {
			return x
		}
	}
	return notANumber
}

// incompleteGamma returns the regularised function P(s, x), or its complement.
func (c *Calculator) incompleteGamma(s, x Real, upper bool) Real {
	if !positive(s) || x.Negative() {
		return notANumber
	}
	front := func() Real { // x^s e^-x / Gamma(s)
		return c.Call("exp", c.Sub(c.Sub(c.Mul(s, c.Call("log", x)), x), c.Call("lgamma", s)))
	}
	lower := func() Real {
		if x.IsZero() {
			return zero
		}
		return c.Mul(c.Div(front(), s), c.series(x.Float()-s.Float(), func(k float64) Real { return c.Div(x, c.plus(s, k)) }))
	}
	if beyond := x.Float() - s.Float(); beyond < float64(c.Precision)/4 { // where the fraction is slow
		if !upper {
			return lower()
		}
		return c.wider(int(1.5*max(0, beyond))+min(2000, max(0, -s.exponent())), func() Real { return c.Sub(one, lower()) })
	}
	gap := c.Sub(x, s)
	q := c.Div(front(), c.fraction(c.plus(gap, 1), func(k float64) (a, b Real) {
		return c.Mul(RealOf(k), c.plus(s, -k)), c.plus(gap, 2*k+1)
	}))
	if upper {
		return q
	}
	return c.Sub(one, q)
}

func (c *Calculator) logBeta(a, b Real) Real {
	return c.Sub(c.Add(c.Call("lgamma", a), c.Call("lgamma", b)), c.Call("lgamma", c.Add(a, b)))
}

func (c *Calculator) beta(a, b Real) Real {
	if positive(a) && positive(b) {
		return c.Call("exp", c.logBeta(a, b))
	}
	return c.Div(c.Mul(c.Call("tgamma", a), c.Call("tgamma", b)), c.Call("tgamma", c.Add(a, b)))
}

// incompleteBeta returns the regularised function I_x(a, b).
func (c *Calculator) incompleteBeta(a, b, x Real) Real {
	rest := c.Sub(one, x)
	switch {
	case !positive(a) || !positive(b) || x.Negative() || rest.Negative():
		return notANumber
	case x.IsZero() || rest.IsZero():
		return x
	case c.Sub(c.Div(c.plus(a, 1), c.plus(c.Add(a, b), 2)), x).Negative():
		return c.wider(min(2000, max(0, -b.exponent())), func() Real { return c.Sub(one, c.betaBelowMean(b, a, rest, x)) })
	}
	return c.betaBelowMean(a, b, x, rest)
}

func (c *Calculator) betaBelowMean(a, b, x, rest Real) Real {
	front := c.Call("exp", c.Sub(c.Add(c.Mul(a, c.Call("log", x)), c.Mul(b, c.Call("log", rest))), c.logBeta(a, b)))
	return c.Div(c.Div(front, a), c.fraction(one, func(k float64) (Real, Real) {
		m := math.Floor(k / 2)
		above := c.Mul(RealOf(m), c.plus(b, -m))
		if k != 2*m {
			above = c.neg(c.Mul(c.plus(a, m), c.plus(c.Add(a, b), m)))
		}
		return c.Div(c.Mul(above, x), c.Mul(c.plus(a, k-1), c.plus(a, k))), one
	}))
}

// bessel returns the function of kind j, y, i or k, of any real order.
func (c *Calculator) bessel(kind byte, order, x Real) Real {
	v, size, first := order.Float(), math.Abs(x.Float()), kind == 'j' || kind == 'i'
	whole := c.Sub(order, c.Call("round", order)).IsZero()
	switch {
	case math.Abs(v) > maxBesselSeries, x.Negative() && !(whole && first), x.IsZero() && !first:
		return notANumber
	case x.Negative():
		return c.Mul(RealOf(math.Pow(-1, v)), c.bessel(kind, order, c.neg(x)))
	case size > float64(c.Precision)+float64(v*v):
		return c.hankel(kind, order, x)
	case whole && (kind == 'j' || kind == 'y'):
		c.Work += int64(1000 * math.Abs(v))
		return c.Call(string(kind)+"n", order, x)
	case size > maxBesselSeries:
		return notANumber
	case whole && kind == 'i':
		return c.besselSeries(kind, c.Call("abs", order), x)
	case kind == 'i':
		return c.besselSeries(kind, order, x)
	case kind == 'j':
		return c.wider(int(1.5*size), func() Real { return c.besselSeries(kind, order, x) })
	}
	// The second kinds are differences of the first, which at a whole order have only a limit: come near enough to it.
	lost := c.Precision
	if !whole {
		lost = max(0, -c.Sub(order, c.Call("round", order)).exponent())
	}
	return c.wider(lost+int(3*size), func() Real {
		if whole {
			order = c.Add(order, c.Of(Number{Parts: [3]float64{1}, Exponent: int64(-lost)}))
		}
		angle := c.Mul(order, c.Pi())
		if kind == 'y' {
			return c.Div(c.Sub(c.Mul(c.besselSeries('j', order, x), c.Call("cos", angle)), c.besselSeries('j', c.neg(order), x)), c.Call("sin", angle))
		}
		return c.Div(c.Mul(c.Sub(c.besselSeries('i', c.neg(order), x), c.besselSeries('i', order, x)), c.Pi()), c.Mul(two, c.Call("sin", angle)))
	})
}

func (c *Calculator) besselSeries(kind byte, order, x Real) Real {
	half := c.Div(x, two)
	square := c.Mul(half, half)
	if kind == 'j' {
		square = c.neg(square)
	}
	sum := c.series(max(-order.Float(), half.Float()), func(k float64) Real { return c.Div(square, c.Mul(RealOf(k), c.plus(order, k))) })
	return c.Div(c.Mul(sum, c.Call("pow", half, order)), c.Call("tgamma", c.plus(order, 1)))
}

// hankel sums the asymptotic series, for an argument so large that its terms fall below the precision.
func (c *Calculator) hankel(kind byte, order, x Real) Real {
	mu := c.Mul(RealOf(4), c.Mul(order, order))
	ratio := func(k float64) Real { return c.Div(c.plus(mu, -(2*k-1)*(2*k-1)), c.Mul(RealOf(8*k), x)) }
	root := c.Call("sqrt", c.Mul(two, c.Mul(c.Pi(), x)))
	switch kind {
	case 'k':
		return c.Div(c.Mul(c.Mul(c.Pi(), c.Call("exp", c.neg(x))), c.series(0, ratio)), root)
	case 'i':
		return c.Div(c.Mul(c.Call("exp", x), c.series(0, func(k float64) Real { return c.neg(ratio(k)) })), root)
	}
	even := c.series(0, func(k float64) Real { return c.neg(c.Mul(ratio(2*k-1), ratio(2*k))) })
	odd := c.Mul(ratio(1), c.series(0, func(k float64) Real { return c.neg(c.Mul(ratio(2*k), ratio(2*k+1))) }))
	shift := 0.5
	if kind == 'y' {
		shift = 1.5
	}
	phase := c.Sub(x, c.Mul(c.plus(order, shift), c.Div(c.Pi(), two)))
	return c.Div(c.Mul(two, c.Sub(c.Mul(even, c.Call("cos", phase)), c.Mul(odd, c.Call("sin", phase)))), root)
}
