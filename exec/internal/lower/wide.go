package lower

import (
	"encoding/binary"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Optimisers move, mask and compare whole vectors as integers of over 128 bits. Those are held as vectors of words.

func isWide(t *ir.Type) bool { return t.Kind == ir.Integer && t.Bits > 128 && t.Bits%64 == 0 }

var wordType = &ir.Type{Kind: ir.Integer, Bits: 64}

// asWords returns the vector that stands for a wide integer, and any other type itself.
func asWords(t *ir.Type) *ir.Type {
	if isWide(t) {
		return &ir.Type{Kind: ir.Vector, Len: uint64(t.Bits / 64), Elem: wordType}
	}
	return t
}

// wide lowers the instructions on wide integers that need no carry.
func (l *lowerer) wide(instr *ir.Instr) []code.Reg {
	operands := instr.Operands
	x := l.lanes(operands[0])
	switch instr.Op {
	case ir.Select:
		return l.eachLane(instr.Typ, func(i int) code.Reg { return l.arithmetic(instr, i) })
	case ir.And, ir.Or, ir.Xor:
		return l.eachLane(instr.Typ, func(i int) code.Reg { return l.binary(instr.Op, 64, x[i], l.lane(operands[1], i)) })
	case ir.ICmp:
		if instr.Pred == ir.IntEQ || instr.Pred == ir.IntNE {
			var differences code.Reg
			for i, word := range x {
				differences = l.binary(ir.Or, 64, differences, l.binary(ir.Xor, 64, word, l.lane(operands[1], i)))
			}
			return l.single(l.compare(instr.Pred, 64, differences, 0))
		}
	case ir.ZExt:
		if from := operands[0].Type(); !isWide(from) && from.Bits > 64 {
			x = l.bitcast(x, &ir.Type{Kind: ir.Integer, Bits: 128}, &ir.Type{Kind: ir.Vector, Len: 2, Elem: wordType})
		}
		if from := operands[0].Type(); from.Bits <= 128 || isWide(from) {
			return l.shiftWords(instr.Typ, x, 0)
		}
	case ir.Trunc:
		if isWide(instr.Typ) {
			return x[:countLanes(instr.Typ)]
		} else if width := l.width(instr.Typ); width <= 64 {
			return l.single(l.resize(x[0], 64, width, false))
		}
		low := l.bitcast(x[:2], asWords(operands[0].Type()), &ir.Type{Kind: ir.Integer, Bits: 128})
		return l.single(l.resize(low[0], 128, instr.Typ.Bits, false))
	case ir.Shl, ir.LShr:
		if count, ok := operands[1].(*ir.Const); ok && count.Kind == ir.ConstData {
			by := int(binary.LittleEndian.Uint32(count.Data))
			if instr.Op == ir.Shl {
				by = -by
			}
			return l.shiftWords(instr.Typ, x, by)
		}
	}
	unsupported("the instruction " + instr.Op.String() + " on more than 128 bits")
	return nil
}

// shiftWords returns the bits of x from the given one on, with zeros on both sides.
func (l *lowerer) shiftWords(t *ir.Type, x []code.Reg, from int) []code.Reg {
	word := func(i int) code.Reg {
		if i += from >> 6; i < 0 || i >= len(x) {
			return 0
		}
		return x[i]
	}
	within := uint64(from & 63)
	return l.eachLane(t, func(i int) code.Reg {
		if within == 0 {
			return word(i)
		}
		low, high := l.binary(ir.LShr, 64, word(i), l.number(within)), l.binary(ir.Shl, 64, word(i+1), l.number(64-within))
		return l.binary(ir.Or, 64, low, high)
	})
}
