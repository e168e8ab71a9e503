package mpfr

/*
#cgo nocallback mgde_real_apply
#cgo noescape mgde_real_apply
#cgo nocallback mgde_real_read
#cgo noescape mgde_real_read
#include <stdlib.h>
#include "real.h"
*/
import "C"

import (
	"math"
	"sync"
	"unsafe"
)

// A Real is an immutable number of any precision, for formulas that are evaluated outside a run of the program.
type Real struct {
	header C.mgde_real
	limbs  []uint64
}

func (x Real) limbsForC() *C.uint64_t { return (*C.uint64_t)(unsafe.Pointer(&x.limbs[0])) }

func read(precision int, text *C.char, x float64) Real {
	r := Real{limbs: make([]uint64, (precision+63)/64)}
	r.header = C.mgde_real_read(C.long(precision), r.limbsForC(), text, C.double(x))
	return r
}

// RealOf returns x exactly.
func RealOf(x float64) Real { return read(64, nil, x) }

var zero, one, two, notANumber = RealOf(0), RealOf(1), RealOf(2), RealOf(math.NaN())

// MPFR marks zero, NaN and infinity by exponents below any number's.
func (x Real) regular() bool { return x.header.exponent > math.MinInt64/2 }

// IsZero reports whether x is zero.
func (x Real) IsZero() bool { return x.header.exponent == zero.header.exponent }

// IsNaN reports whether x is not a number.
func (x Real) IsNaN() bool { return x.header.exponent == notANumber.header.exponent }

// Finite reports whether x is neither infinite nor NaN.
func (x Real) Finite() bool { return x.regular() || x.IsZero() }

// Negative reports whether x is below zero.
func (x Real) Negative() bool { return x.header.sign < 0 && !x.IsZero() && !x.IsNaN() }

// exponent returns e such that |x| is just below 2^e. It is very low unless x is regular.
func (x Real) exponent() int { return int(max(x.header.exponent, math.MinInt32)) }

// Number returns the leading 128 bits of x.
func (x Real) Number() Number {
	sign := float64(x.header.sign)
	switch {
	case x.IsZero():
		return Number{Parts: [3]float64{0 * sign}}
	case x.IsNaN():
		return Number{Parts: [3]float64{math.NaN()}}
	case !x.regular():
		return Number{Parts: [3]float64{math.Inf(int(sign))}}
	}
	high, low := x.limbs[len(x.limbs)-1], uint64(0)
	if len(x.limbs) > 1 {
		low = x.limbs[len(x.limbs)-2]
	}
	first, second := float64(float64(high>>11)*0x1p-53), float64(float64(high&0x7ff<<42|low>>22)*0x1p-106)
	sum := first + second
	return Number{Parts: [3]float64{sign * sum, sign * (first - sum + second), sign * float64(low&(1<<22-1)) * 0x1p-128}, Exponent: int64(x.header.exponent)}
}

// Float returns the nearest float64.
func (x Real) Float() float64 {
	n := x.Number()
	return n.Float()
}

// A Calculator computes Reals to a precision. What it cannot compute, or not in good time, is NaN.
type Calculator struct {
	Precision int
	Work      int64 // spent so far, in interpreter steps
}

// Parse returns a decimal or hexadecimal number.
func (c *Calculator) Parse(text string) Real {
	terminated := C.CString(text)
	defer C.free(unsafe.Pointer(terminated))
	return read(c.Precision, terminated, 0)
}

// Of returns a Number whose parts are filled in.
func (c *Calculator) Of(n Number) Real {
	x := RealOf(n.Parts[0])
	if n.Parts[1] != 0 || n.Parts[2] != 0 {
		x = c.Add(c.Add(x, RealOf(n.Parts[1])), RealOf(n.Parts[2]))
	}
	if x.regular() {
		x.header.exponent += C.long(n.Exponent)
	}
	return x
}

// Pi returns pi.
func (c *Calculator) Pi() Real { return c.Call("acos", RealOf(-1)) }

var functionNumbers sync.Map

func functionNumber(name string) C.int {
	if known, ok := functionNumbers.Load(name); ok {
		return known.(C.int)
	}
	terminated := C.CString(name)
	defer C.free(unsafe.Pointer(terminated))
	number := C.mgde_real_function(terminated)
	if number < 0 {
		panic("MPFR has no function " + name)
	}
	functionNumbers.Store(name, number)
	return number
}

var addition, subtraction, multiplication, division = functionNumber("add"), functionNumber("sub"), functionNumber("mul"), functionNumber("div")

func (c *Calculator) apply(function C.int, x, y Real) Real {
	words := (c.Precision + 63) / 64
	r := Real{limbs: make([]uint64, words)}
	r.header = C.mgde_real_apply(function, C.long(c.Precision), r.limbsForC(), x.header, x.limbsForC(), y.header, y.limbsForC())
	c.Work += int64(60 + words*words/8)
	if !r.Finite() && x.Finite() && y.Finite() {
		return notANumber // an overflow of MPFR's own range would pass for a true infinity
	}
	return r
}

func (c *Calculator) Add(x, y Real) Real { return c.apply(addition, x, y) }
func (c *Calculator) Sub(x, y Real) Real { return c.apply(subtraction, x, y) }
func (c *Calculator) Mul(x, y Real) Real { return c.apply(multiplication, x, y) }
func (c *Calculator) Div(x, y Real) Real { return c.apply(division, x, y) }

// Call returns a function of libm, by its name there, or one of the special functions.
func (c *Calculator) Call(name string, args ...Real) Real {
	// Reducing an argument takes as many digits as it has before the point.
	const maxPeriodicExponent = 20000
	const maxZetaPrecision = 2400 // about a second
	x, y, words := args[0], args[len(args)-1], int64(c.Precision/64)
	for _, arg := range args {
		if arg.IsNaN() {
			return notANumber
		}
	}
	switch name {
	case "erfinv", "gamma_p", "gamma_q", "beta", "beta_inc", "besselj", "bessely", "besseli", "besselk":
		return c.special(name, args)
	case "sin", "cos", "tan", "fmod":
		if x.exponent() > maxPeriodicExponent || name == "fmod" && y.exponent() < -maxPeriodicExponent {
			return notANumber
		}
		c.Work += 1000 + 30*words*words
	case "zeta":
		if x.Float() < -1e4 || c.Precision > maxZetaPrecision {
			return notANumber
		}
		c.Work += 200_000 + 5000*words*words*words
	case "erf", "erfc", "tgamma", "lgamma", "digamma", "jn", "yn":
		if x.exponent() > maxPeriodicExponent {
			return notANumber
		}
		c.Work += 20_000 + 3000*words*words
	case "add", "sub", "mul", "div", "neg", "abs", "min", "max", "set", "sqrt", "floor", "ceil", "trunc", "round":
	default:
		c.Work += 1000 + 30*words*words
	}
	return c.apply(functionNumber(name), x, y)
}
