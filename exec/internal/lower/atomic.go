package lower

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/integer"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A run has one thread, so atomic instructions are plain loads and stores.

func (l *lowerer) compareExchange(instr *ir.Instr) []code.Reg {
	address, t := instr.Operands[0], instr.Operands[1].Type()
	old, desired := l.load(address, t), l.lanes(instr.Operands[2])
	matches := l.areEqual(l.width(asWords(t)), old, l.lanes(instr.Operands[1]))
	l.store(address, t, l.eachLane(t, func(i int) code.Reg { return l.choose(matches, desired[i], old[i]) }))
	return append(old, matches)
}

func (l *lowerer) readModifyWrite(instr *ir.Instr) []code.Reg {
	address, t := instr.Operands[0], instr.Typ
	old, next := l.load(address, t), l.lanes(instr.Operands[1])
	if instr.Atomic != "xchg" {
		next = l.eachScalar(t, func(i int) code.Reg {
			return l.combine(instr.Atomic, t, l.scalarAt(t, old, i), l.lane(instr.Operands[1], i))
		})
	}
	l.store(address, t, next)
	return old
}

// combine applies an operation that atomicrmw or a vector reduction names.
func (l *lowerer) combine(name string, t *ir.Type, x, y code.Reg) code.Reg {
	width := l.width(t)
	switch name {
	case "nand":
		return l.binary(ir.Xor, width, l.binary(ir.And, width, x, y), l.constant(integer.Resize(1, width, true)(code.Value{Bits: 1}, code.Value{}, code.Value{})))
	case "min", "max":
		name = "s" + name
	}
	for op := ir.Add; op <= ir.Xor; op++ {
		if op.String() == name && !element(t).IsFloat() {
			return l.binary(op, width, x, y)
		}
	}
	for op := range fp.FirstComplex {
		if op.String() == name && element(t).IsFloat() {
			return l.float(l.newSite(code.Operation{Op: op, Format: l.format(t)}), x, y, 0)
		}
	}
	apply := integer.Intrinsic(name, width, width)
	if apply == nil {
		unsupported("the operation " + name)
	}
	return l.compute(apply, x, y, 0)
}
