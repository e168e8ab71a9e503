package lower

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/integer"
	"github.com/mgde-ir/mgde-ir/ir"
)

// arithmetic lowers one lane of an instruction that works lane by lane.
func (l *lowerer) arithmetic(instr *ir.Instr, lane int) code.Reg {
	operand := func(n int) code.Reg { return l.lane(instr.Operands[n], lane) }
	switch instr.Op {
	case ir.Select:
		return l.choose(operand(0), operand(1), operand(2))
	case ir.ICmp:
		return l.compare(instr.Pred, l.width(instr.Operands[0].Type()), operand(0), operand(1))
	case ir.Trunc, ir.ZExt, ir.SExt, ir.PtrToInt, ir.IntToPtr:
		return l.resize(operand(0), l.width(instr.Operands[0].Type()), l.width(instr.Typ), instr.Op == ir.SExt)
	case ir.Add, ir.Sub, ir.Mul, ir.UDiv, ir.SDiv, ir.URem, ir.SRem, ir.Shl, ir.LShr, ir.AShr, ir.And, ir.Or, ir.Xor:
		return l.binary(instr.Op, l.width(instr.Typ), operand(0), operand(1))
	}
	return l.floatInstr(instr, lane)
}

var binaryOpcodes = [ir.Xor + 1]code.Opcode{
	ir.Add: code.Add, ir.Sub: code.Sub, ir.Mul: code.Mul, ir.And: code.And, ir.Or: code.Or, ir.Xor: code.Xor,
	ir.Shl: code.Shl, ir.LShr: code.LShr, ir.AShr: code.AShr,
}

func (l *lowerer) binary(op ir.Opcode, width int, x, y code.Reg) code.Reg {
	if opcode := binaryOpcodes[op]; opcode != code.Nop && width <= 64 {
		return l.emit(code.Inst{Op: opcode, Width: uint8(width), A: x, B: y})
	}
	return l.compute(integer.Binary(op, width), x, y, 0)
}

func (l *lowerer) compare(pred ir.Predicate, width int, x, y code.Reg) code.Reg {
	if width > 64 {
		return l.compute(integer.Compare(pred, width), x, y, 0)
	}
	return l.emit(code.Inst{Op: code.Compare, Pred: pred, Width: uint8(width), A: x, B: y})
}

func (l *lowerer) compute(apply integer.Func, x, y, z code.Reg) code.Reg {
	return l.emit(code.Inst{Op: code.Compute, Func: apply, A: x, B: y, C: z})
}

// resize truncates or extends an integer.
func (l *lowerer) resize(x code.Reg, from, to int, signed bool) code.Reg {
	switch {
	case from == to || from < to && to <= 64 && !signed:
		return x
	case from > 64 || to > 64:
		return l.compute(integer.Resize(from, to, signed), x, 0, 0)
	case from > to:
		return l.binary(ir.And, from, x, l.number(code.Mask(uint8(to))))
	}
	return l.emit(code.Inst{Op: code.SignExtend, Width: uint8(from), Scale: uint64(to), A: x})
}

// bitcast regroups the bits of a scalar or vector into lanes of another width.
func (l *lowerer) bitcast(source []code.Reg, from, to *ir.Type) []code.Reg {
	switch {
	case isPair(from) && to.IsFloat():
		return l.single(l.join(source))
	case from.IsFloat() && isPair(to):
		return l.halves(source[0])
	}
	from, to = asWords(from), asWords(to)
	narrow, wide := l.width(from), l.width(to)
	switch {
	case narrow == wide:
		return source
	case narrow > wide && narrow%wide == 0:
		narrow, wide = wide, narrow
		return l.eachLane(to, func(i int) code.Reg {
			part := source[i*narrow/wide]
			if shift := i * narrow % wide; shift != 0 {
				part = l.binary(ir.LShr, wide, part, l.number(uint64(shift)))
			}
			return l.resize(part, wide, narrow, false)
		})
	case wide%narrow != 0:
		unsupported("a bitcast from " + from.String() + " to " + to.String())
	}
	return l.eachLane(to, func(i int) code.Reg {
		parts := source[i*wide/narrow : min((i+1)*wide/narrow, len(source))] // the last word of a pair may be short
		joined := l.resize(parts[0], narrow, wide, false)
		for n := 1; n < len(parts); n++ {
			shifted := l.binary(ir.Shl, wide, l.resize(parts[n], narrow, wide, false), l.number(uint64(n*narrow)))
			joined = l.binary(ir.Or, wide, joined, shifted)
		}
		return joined
	})
}
