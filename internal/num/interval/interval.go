// Package interval encloses the values of floating-point operations over ranges of real operands. Every result is
// rounded outwards, and only if it is inexact, so that 1 - x*x stays non-negative on [-1, 1].
package interval

import "math"

// An Interval is the real numbers from Lo to Hi. An infinite end means that there is no limit, not that infinity
// belongs to it, so zero times any interval is zero.
type Interval struct{ Lo, Hi float64 }

// Entire holds every real number.
var Entire = Interval{math.Inf(-1), math.Inf(1)}

// Point returns the interval that holds x alone.
func Point(x float64) Interval { return Interval{x, x} }

// Within returns the numbers of at most a size.
func Within(size float64) Interval { return Interval{-size, size} }

func (x Interval) IsEmpty() bool           { return x.Lo > x.Hi }
func (x Interval) IsPoint() bool           { return x.Lo == x.Hi }
func (x Interval) IsZero() bool            { return x.Lo == 0 && x.Hi == 0 }
func (x Interval) IsBounded() bool         { return x.Lo >= -math.MaxFloat64 && x.Hi <= math.MaxFloat64 }
func (x Interval) Contains(v float64) bool { return x.Lo <= v && v <= x.Hi }

// Middle returns a number about halfway between the ends of a bounded interval.
func (x Interval) Middle() float64 {
	return greater(x.Lo, lesser(float64(x.Lo/2)+float64(x.Hi/2), x.Hi))
}

// Most returns the greatest magnitude in x.
func (x Interval) Most() float64 { return greater(-x.Lo, x.Hi) + 0 }

// Least returns the least magnitude in x.
func (x Interval) Least() float64 { return greater(greater(x.Lo, -x.Hi), 0) }

// Meet returns what lies in both, which may be empty.
func (x Interval) Meet(y Interval) Interval { return Interval{greater(x.Lo, y.Lo), lesser(x.Hi, y.Hi)} }

// Hull returns the least interval that holds both.
func (x Interval) Hull(y Interval) Interval { return Interval{lesser(x.Lo, y.Lo), greater(x.Hi, y.Hi)} }

func (x Interval) Neg() Interval { return Interval{-x.Hi, -x.Lo} }
func (x Interval) Abs() Interval { return Interval{x.Least(), x.Most()} }

func (x Interval) Add(y Interval) Interval { return Interval{-AddUp(-x.Lo, -y.Lo), AddUp(x.Hi, y.Hi)} }
func (x Interval) Sub(y Interval) Interval { return Interval{-AddUp(-x.Lo, y.Hi), AddUp(x.Hi, -y.Lo)} }

func (x Interval) Mul(y Interval) Interval {
	if x.Hi <= 0 {
		x, y = x.Neg(), y.Neg()
	}
	switch {
	case x.Lo >= 0 && y.Lo >= 0:
		return Interval{-MulUp(-x.Lo, y.Lo), MulUp(x.Hi, y.Hi)}
	case x.Lo >= 0 && y.Hi <= 0:
		return Interval{-MulUp(-x.Hi, y.Lo), MulUp(x.Lo, y.Hi)}
	case x.Lo >= 0:
		return Interval{-MulUp(-x.Hi, y.Lo), MulUp(x.Hi, y.Hi)}
	case y.Lo >= 0:
		return Interval{-MulUp(-x.Lo, y.Hi), MulUp(x.Hi, y.Hi)}
	case y.Hi <= 0:
		return Interval{-MulUp(-x.Hi, y.Lo), MulUp(x.Lo, y.Lo)}
	}
	return Interval{-greater(MulUp(-x.Lo, y.Hi), MulUp(-x.Hi, y.Lo)), greater(MulUp(x.Lo, y.Lo), MulUp(x.Hi, y.Hi))}
}

// Square is tighter than x.Mul(x), whose factors may differ.
func (x Interval) Square() Interval { return x.Abs().Mul(x.Abs()) }

// Div returns Entire if y holds zero.
func (x Interval) Div(y Interval) Interval {
	if y.Contains(0) {
		return Entire
	} else if y.Hi < 0 {
		x, y = x.Neg(), y.Neg()
	}
	switch {
	case x.Lo >= 0:
		return Interval{-DivUp(-x.Lo, y.Hi), DivUp(x.Hi, y.Lo)}
	case x.Hi <= 0:
		return Interval{-DivUp(-x.Lo, y.Lo), DivUp(x.Hi, y.Hi)}
	}
	return Interval{-DivUp(-x.Lo, y.Lo), DivUp(x.Hi, y.Lo)}
}

// Sqrt leaves out the part of x below zero.
func (x Interval) Sqrt() Interval {
	x = Interval{greater(x.Lo, 0), greater(x.Hi, 0)}
	root := Interval{math.Sqrt(x.Lo), math.Sqrt(x.Hi)}
	if MulUp(root.Lo, root.Lo) > x.Lo {
		root.Lo = -Above(-root.Lo)
	}
	if -MulUp(-root.Hi, root.Hi) < x.Hi {
		root.Hi = Above(root.Hi)
	}
	return root
}

// The built-in min and max spend time on NaN and on the sign of zero.

func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

func greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
