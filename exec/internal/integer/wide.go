// Package integer gives meaning to the integer operations that are too rare to have an instruction of their own:
// division, intrinsics, and everything wider than 64 bits.
package integer

import (
	"math/big"
	"math/bits"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Func is an operation for code.Compute.
type Func = func(a, b, c code.Value) code.Value

// A wide is an integer of 128 bits.
type wide struct{ high, low uint64 }

var one = wide{0, 1}

func unsigned(v code.Value, width int) wide { return wide{v.High, v.Bits}.truncate(width) }

func signed(v code.Value, width int) wide {
	return wide{v.High, v.Bits}.shl(uint(128 - width)).ashr(uint(128 - width))
}

func extend(v code.Value, width int, isSigned bool) wide {
	if isSigned {
		return signed(v, width)
	}
	return unsigned(v, width)
}

func (x wide) truncate(width int) wide { return x.shl(uint(128 - width)).lshr(uint(128 - width)) }

func (x wide) value(width int) code.Value {
	x = x.truncate(width)
	return code.Value{Bits: x.low, High: x.high}
}

func (x wide) negative() bool { return int64(x.high) < 0 }
func (x wide) not() wide      { return wide{^x.high, ^x.low} }
func (x wide) neg() wide      { return x.not().add(one) }
func (x wide) or(y wide) wide { return wide{x.high | y.high, x.low | y.low} }

func (x wide) abs() wide {
	if x.negative() {
		return x.neg()
	}
	return x
}

func (x wide) less(y wide, isSigned bool) bool {
	if isSigned && x.negative() != y.negative() {
		return x.negative()
	}
	return x.high < y.high || x.high == y.high && x.low < y.low
}

func (x wide) add(y wide) wide {
	low, carry := bits.Add64(x.low, y.low, 0)
	return wide{x.high + y.high + carry, low}
}

func (x wide) mul(y wide) wide {
	high, low := bits.Mul64(x.low, y.low)
	return wide{high + x.high*y.low + x.low*y.high, low}
}

func (x wide) shl(n uint) wide {
	if n >= 64 {
		return wide{x.low << (n - 64), 0}
	}
	return wide{x.high<<n | x.low>>(64-n), x.low << n}
}

func (x wide) lshr(n uint) wide {
	if n >= 64 {
		return wide{0, x.high >> (n - 64)}
	}
	return wide{x.high >> n, x.low>>n | x.high<<(64-n)}
}

func (x wide) ashr(n uint) wide {
	if x.negative() {
		return x.not().lshr(n).not()
	}
	return x.lshr(n)
}

func (x wide) divide(y wide) (quotient, remainder wide) {
	if y == (wide{}) {
		code.Raise(code.Fault, "integer division by zero")
	}
	if y.high == 0 {
		quotient.high = x.high / y.low
		quotient.low, remainder.low = bits.Div64(x.high%y.low, x.low, y.low)
		return quotient, remainder
	}
	for shift := bits.LeadingZeros64(y.high); shift >= 0; shift-- {
		if part := y.shl(uint(shift)); !x.less(part, false) {
			x, quotient = x.add(part.neg()), quotient.or(one.shl(uint(shift)))
		}
	}
	return quotient, x
}

func (x wide) big(isSigned bool) *big.Int {
	n := new(big.Int).SetUint64(x.high)
	if isSigned {
		n.SetInt64(int64(x.high))
	}
	return n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(x.low))
}

// Binary returns a binary operator on integers of any width up to 128.
func Binary(op ir.Opcode, width int) Func {
	isSigned := op == ir.SDiv || op == ir.SRem || op == ir.AShr
	return func(a, b, _ code.Value) code.Value {
		return binary(op, extend(a, width, isSigned), extend(b, width, isSigned)).value(width)
	}
}

func binary(op ir.Opcode, x, y wide) wide {
	switch op {
	case ir.Add:
		return x.add(y)
	case ir.Sub:
		return x.add(y.neg())
	case ir.Mul:
		return x.mul(y)
	case ir.And:
		return x.not().or(y.not()).not()
	case ir.Or:
		return x.or(y)
	case ir.Xor:
		return wide{x.high ^ y.high, x.low ^ y.low}
	case ir.Shl:
		return x.shl(uint(y.low & 127))
	case ir.LShr:
		return x.lshr(uint(y.low & 127))
	case ir.AShr:
		return x.ashr(uint(y.low & 127))
	case ir.UDiv:
		quotient, _ := x.divide(y)
		return quotient
	case ir.URem:
		_, remainder := x.divide(y)
		return remainder
	}
	result, remainder := x.abs().divide(y.abs())
	negative := x.negative() != y.negative()
	if op == ir.SRem {
		result, negative = remainder, x.negative()
	}
	if negative {
		return result.neg()
	}
	return result
}

// Compare returns a comparison of integers of any width up to 128.
func Compare(pred ir.Predicate, width int) Func {
	isSigned := pred >= ir.IntSGT
	return func(a, b, _ code.Value) code.Value {
		x, y := extend(a, width, isSigned), extend(b, width, isSigned)
		return code.Value{Bits: code.Bool(code.Holds(pred, code.Bool(y.less(x, isSigned)), code.Bool(x.less(y, isSigned)), 8))}
	}
}

// Resize returns a truncation or extension.
func Resize(from, to int, isSigned bool) Func {
	return func(a, _, _ code.Value) code.Value { return extend(a, from, isSigned).value(to) }
}

// Extend returns an integer of the given width in all 128 bits.
func Extend(v code.Value, width int, isSigned bool) code.Value {
	return extend(v, width, isSigned).value(128)
}
