package integer

import (
	"math/big"
	"math/bits"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Intrinsic returns the meaning of an integer intrinsic, named without "llvm." and types, or nil. width is that of
// the operands.
func Intrinsic(name string, width, resultWidth int) Func {
	isSigned := name != "" && name[0] == 's'
	var apply func(x, y, z wide) wide
	switch name {
	case "abs":
		isSigned, apply = true, func(x, _, _ wide) wide { return x.abs() }
	case "smin", "umin", "smax", "umax":
		wantsLess := name[1:] == "min"
		apply = func(x, y, _ wide) wide {
			if x.less(y, isSigned) == wantsLess {
				return x
			}
			return y
		}
	case "scmp", "ucmp":
		apply = func(x, y, _ wide) wide {
			return wide{0, code.Bool(y.less(x, isSigned))}.add(wide{0, code.Bool(x.less(y, isSigned))}.neg())
		}
	case "ctpop":
		apply = func(x, _, _ wide) wide { return wide{0, uint64(bits.OnesCount64(x.high) + bits.OnesCount64(x.low))} }
	case "ctlz":
		apply = func(x, _, _ wide) wide { return wide{0, uint64(width - x.length())} }
	case "cttz":
		apply = func(x, _, _ wide) wide { return wide{0, uint64(min(width, 128-x.reverse().length()))} }
	case "bitreverse":
		apply = func(x, _, _ wide) wide { return x.reverse().lshr(uint(128 - width)) }
	case "bswap":
		apply = func(x, _, _ wide) wide {
			return wide{bits.ReverseBytes64(x.low), bits.ReverseBytes64(x.high)}.lshr(uint(128 - width))
		}
	case "fshl", "fshr":
		apply = func(x, y, z wide) wide {
			n := uint(z.low % uint64(width))
			if name == "fshr" {
				n = uint(width) - n
			}
			return x.shl(n).or(y.lshr(uint(width) - n))
		}
	case "sadd.sat", "uadd.sat", "ssub.sat", "usub.sat":
		apply = saturating(Checked(name), width, isSigned)
	default:
		return nil
	}
	return func(a, b, c code.Value) code.Value {
		return apply(extend(a, width, isSigned), extend(b, width, isSigned), unsigned(c, width)).value(resultWidth)
	}
}

func (x wide) reverse() wide { return wide{bits.Reverse64(x.low), bits.Reverse64(x.high)} }

func (x wide) length() int {
	if x.high != 0 {
		return 64 + bits.Len64(x.high)
	}
	return bits.Len64(x.low)
}

// Checked returns the operator of an intrinsic such as "sadd.with.overflow" or "usub.sat".
func Checked(name string) ir.Opcode {
	switch name[1:4] {
	case "add":
		return ir.Add
	case "sub":
		return ir.Sub
	}
	return ir.Mul
}

// Overflows returns the flag of an intrinsic such as "sadd.with.overflow".
func Overflows(name string, width int) Func {
	op, isSigned := Checked(name), name[0] == 's'
	return func(a, b, _ code.Value) code.Value {
		return code.Value{Bits: code.Bool(overflows(op, extend(a, width, isSigned), extend(b, width, isSigned), width, isSigned))}
	}
}

func overflows(op ir.Opcode, x, y wide, width int, isSigned bool) bool {
	result := binary(op, x, y)
	wrapped := extend(result.value(width), width, isSigned)
	if width <= 64 {
		return wrapped != result
	}
	exact := map[ir.Opcode]func(z, x, y *big.Int) *big.Int{ir.Add: (*big.Int).Add, ir.Sub: (*big.Int).Sub, ir.Mul: (*big.Int).Mul}
	return exact[op](new(big.Int), x.big(isSigned), y.big(isSigned)).Cmp(wrapped.big(isSigned)) != 0
}

func saturating(op ir.Opcode, width int, isSigned bool) func(x, y, _ wide) wide {
	return func(x, y, _ wide) wide {
		least := one.shl(uint(width - 1))
		switch {
		case !overflows(op, x, y, width, isSigned):
			return binary(op, x, y)
		case isSigned && x.negative():
			return least
		case isSigned:
			return least.not()
		case op == ir.Sub:
			return wide{}
		}
		return wide{}.not()
	}
}
