package libm

import (
	"math"
	"math/big"

	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// FromInt returns the value of the format that is nearest to a 128-bit integer, and whether it is exact.
func FromInt(f fp.Format, n fp.Bits, signed bool) (result fp.Bits, exact bool) {
	negative := signed && int64(n.High) < 0
	if small := int64(n.Low); -1<<53 <= small && small <= 1<<53 && n.High == uint64(small>>63) && negative == (small < 0) {
		result = f.Encode(float64(small))
		return result, f.Decode(result) == float64(small)
	}
	whole := new(big.Int).SetUint64(n.High)
	if negative {
		whole.SetInt64(int64(n.High))
	}
	whole.Lsh(whole, 64).Add(whole, new(big.Int).SetUint64(n.Low))
	rounded := new(big.Float).SetPrec(uint(f.Precision())).SetInt(whole)
	result = FromBig(f, rounded)
	return result, rounded.Acc() == big.Exact && fp.Finite(f.Decode(result))
}

// FromBig converts a number that has at most the format's precision and an ordinary exponent.
func FromBig(f fp.Format, x *big.Float) (result fp.Bits) {
	// It is a sum of at most three doubles, and adding them is exact.
	for rest := new(big.Float).Copy(x); rest.Sign() != 0; {
		part, _ := rest.Float64()
		result = Apply(fp.Add, f, result, f.Encode(part), fp.Bits{})
		rest.Sub(rest, big.NewFloat(part))
	}
	return result
}

// ToInt truncates x to an integer of the given width, extended to 128 bits. Out of range, LLVM leaves the result
// undefined; this gives x86-64's, or the nearest integer if saturate is set.
func ToInt(f fp.Format, x fp.Bits, width int, signed, saturate bool) fp.Bits {
	x = Apply(fp.Trunc, f, x, fp.Bits{}, fp.Bits{})
	value := f.Decode(x)
	low, high := 0.0, math.Ldexp(1, width)
	if signed {
		low, high = -high/2, high/2
	}
	if f.Wide() && value == high && Compare(f, x, f.Encode(high)) == ir.FloatLess {
		high = math.Inf(1) // only the rounding to a double reached the limit
	}
	switch inRange := low <= value && value < high; {
	case inRange && math.Abs(value) < 0x1p53:
		return extend(int64(value))
	case inRange:
		return toLargeInt(f, x)
	case saturate && value != value:
		return fp.Bits{}
	case saturate && value < low:
		return bitsOf(wholeOf(low))
	case saturate:
		limit := wholeOf(high)
		return bitsOf(limit.Sub(limit, big.NewInt(1)))
	case width < 32 || width == 32 && signed:
		if math.Abs(value) < 0x1p31 {
			return extend(int64(value))
		}
		return extend(math.MinInt32)
	case math.Abs(value) < 0x1p63:
		return extend(int64(value))
	case !signed && value > 0:
		return fp.Bits{}
	}
	return extend(math.MinInt64)
}

func toLargeInt(f fp.Format, x fp.Bits) fp.Bits {
	whole := new(big.Int)
	for part := f.Decode(x); part != 0; part = f.Decode(x) {
		whole.Add(whole, wholeOf(part))
		x = Apply(fp.Sub, f, x, f.Encode(part), fp.Bits{})
	}
	return bitsOf(whole)
}

func wholeOf(x float64) *big.Int {
	whole, _ := big.NewFloat(x).Int(nil)
	return whole
}

func extend(n int64) fp.Bits { return fp.Bits{Low: uint64(n), High: uint64(n >> 63)} }

func bitsOf(n *big.Int) fp.Bits {
	word := new(big.Int).SetUint64(math.MaxUint64)
	high := new(big.Int).Rsh(n, 64)
	return fp.Bits{Low: new(big.Int).And(n, word).Uint64(), High: high.And(high, word).Uint64()}
}
