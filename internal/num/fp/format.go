// Package fp describes floating-point formats and operations: their names, derivatives and condition numbers.
// It computes no results; internal/libm and internal/mpfr do.
package fp

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A Format is a binary floating-point format. The zero Format stands for an integer.
type Format uint8

const (
	Half Format = iota + 1
	BFloat
	Float
	Double
	Extended // x87's 80 bits
	Quad
)

var formats = [8]struct {
	name              string
	precision, maxExp int
	bytes             uint64
	epsilon           float64
	least, greatest   float64 // the normal range, as far as a float64 reaches
}{
	0:        {name: "int", precision: 53, maxExp: 1023, greatest: math.MaxFloat64},
	Half:     {"half", 11, 15, 2, 0x1p-11, 0x1p-14, 65504},
	BFloat:   {"bfloat", 8, 127, 2, 0x1p-8, 0x1p-126, 0x1.fep127},
	Float:    {"float", 24, 127, 4, 0x1p-24, 0x1p-126, math.MaxFloat32},
	Double:   {"double", 53, 1023, 8, 0x1p-53, 0x1p-1022, math.MaxFloat64},
	Extended: {"long double", 64, 16383, 10, 0x1p-64, 0x1p-1022, math.MaxFloat64},
	Quad:     {"long double", 113, 16383, 16, 0x1p-113, 0x1p-1022, math.MaxFloat64},
}

// FormatOf returns the format of a scalar type, or 0.
func FormatOf(t *ir.Type) Format {
	switch t.Kind {
	case ir.Half:
		return Half
	case ir.BFloat:
		return BFloat
	case ir.Float:
		return Float
	case ir.Double:
		return Double
	case ir.X86FP80:
		return Extended
	case ir.FP128:
		return Quad
	}
	return 0
}

func (f Format) String() string { return formats[f&7].name }

// Precision returns the bits in the significand.
func (f Format) Precision() int { return formats[f&7].precision }

// MaxExponent returns the exponent of the largest power of two.
func (f Format) MaxExponent() int { return formats[f&7].maxExp }

// Bytes returns how many bytes a value occupies, without padding.
func (f Format) Bytes() uint64 { return formats[f&7].bytes }

// Epsilon returns the largest relative error of one rounding.
func (f Format) Epsilon() float64 { return formats[f&7].epsilon }

// LeastNormal returns the smallest normal number that a float64 also holds.
func (f Format) LeastNormal() float64 { return formats[f&7].least }

// Greatest returns the largest number that a float64 also holds.
func (f Format) Greatest() float64 { return formats[f&7].greatest }

// Wide reports whether the format holds values that a float64 does not.
func (f Format) Wide() bool { return f > Double }

// Round returns the value of the format, or the integer, that is nearest to x.
func (f Format) Round(x float64) float64 {
	switch f {
	case 0:
		return math.Round(x) + 0 // no negative zero
	case Float:
		return float64(float32(x))
	case Half, BFloat:
		return f.Decode(f.Encode(x))
	}
	return x
}

// Step returns the value n places above x. Wide formats step as float64 does, since inputs are drawn from it.
func (f Format) Step(x float64, n int64) float64 { return f.FromOrdinal(f.Ordinal(x) + n) }

// Ordinal numbers the values of the format in order, with 0 for zero.
func (f Format) Ordinal(x float64) int64 {
	if f == 0 {
		return int64(x)
	}
	n := int64(min(f, Double).Encode(math.Abs(x)).Low)
	if x < 0 {
		return -n
	}
	return n
}

// FromOrdinal is the inverse of Ordinal.
func (f Format) FromOrdinal(n int64) float64 {
	switch {
	case f == 0:
		return float64(n)
	case n < 0:
		return -min(f, Double).Decode(Bits{Low: uint64(-n)})
	}
	return min(f, Double).Decode(Bits{Low: uint64(n)})
}

// Text returns the shortest decimal form of x that reads back exactly in the format.
func (f Format) Text(x float64) string {
	switch {
	case f == 0:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case f.Wide():
		return f.BitsText(f.Encode(x))
	case f == Double:
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 32)
}

// BitsText is Text for a value that may not fit a float64.
func (f Format) BitsText(b Bits) string {
	if !f.Wide() {
		return f.Text(f.Decode(b))
	}
	negative, exponent, high, low := f.unpack(b)
	if exponent > f.MaxExponent() || high|low == 0 {
		return Double.Text(f.Decode(b))
	}
	significand := new(big.Int).SetUint64(high)
	significand.Lsh(significand, 64).Or(significand, new(big.Int).SetUint64(low))
	if negative {
		significand.Neg(significand)
	}
	x := new(big.Float).SetPrec(uint(f.Precision())).SetInt(significand)
	return x.SetMantExp(x, exponent-127).Text('g', -1)
}

// Parse reads a decimal or hexadecimal number as the nearest value of the format.
func (f Format) Parse(text string) (float64, error) {
	size := 64
	if f == Float {
		size = 32
	}
	x, err := strconv.ParseFloat(text, size)
	if f == 0 {
		return x, err
	}
	return f.Round(x), err
}

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// ToDigits rounds x to so many significant decimal digits.
func ToDigits(x float64, digits int) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return short
}

// LooksExact reports whether a constant is taken to be just what its author meant: it is a whole number, or the last
// quarter of its bits is zero.
func (f Format) LooksExact(x float64) bool {
	precision := min(f, Double).Precision()
	used := 65 - bits.TrailingZeros64(math.Float64bits(x)<<12)
	return used <= precision-precision/4 || x == math.Trunc(x) && math.Abs(x) < float64(uint64(1)<<precision)
}
