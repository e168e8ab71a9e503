package lower

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Code may watch the floating-point environment through constrained intrinsics, and libm through errno and signgam.

// constrained lowers llvm.experimental.constrained.NAME as the plain instruction or intrinsic of that name.
func (l *lowerer) constrained(call *ir.Instr, name string) (result []code.Reg, done bool) {
	end := slices.IndexFunc(call.Operands, func(operand ir.Value) bool { return operand.Type().Kind == ir.Metadata })
	plain := &ir.Instr{Op: ir.Call, Typ: call.Typ, Operands: call.Operands[:end]}
	if name == "fcmp" || name == "fcmps" {
		predicates := []string{"false", "oeq", "ogt", "oge", "olt", "ole", "one", "ord", "uno", "ueq", "ugt", "uge", "ult", "ule", "une"}
		name, plain.Pred = "fcmp", ir.Predicate(slices.Index(predicates, string(call.Operands[end].(*ir.Const).Data)))
	}
	for op := ir.FNeg; op <= ir.FCmp; op++ {
		if op.String() == name {
			plain.Op, plain.Operands = op, plain.Operands[1:]
			return l.eachScalar(call.Typ, func(i int) code.Reg { return l.floatInstr(plain, i) }), true
		}
	}
	return l.inlineCall(plain, "llvm."+name)
}

// SetErrno is called after a libm function with its fp.Op, its result and its operands. Package external defines it.
var SetErrno = &ir.Function{Symbol: "libm.sets.errno"}

// readsErrno reports whether the function looks at errno itself. Only then do its libm calls pay for setting it.
func (l *lowerer) readsErrno() bool {
	for _, block := range l.body.Blocks {
		for _, instr := range block.Instrs {
			if instr.Op != ir.Call {
				continue
			}
			if callee, ok := instr.Operands[0].(*ir.Function); ok && (callee.Symbol == "__errno_location" || callee.Symbol == "_errno") {
				return true
			}
		}
	}
	return false
}

func (l *lowerer) setErrno(op fp.Op, result code.Reg, args []ir.Value) {
	regs := []code.Reg{l.number(uint64(op)), result}
	for _, arg := range args {
		regs = append(regs, l.scalar(arg))
	}
	l.callHelper(SetErrno, nil, regs...)
}

// SetSign is called after lgamma with its operand and the address of signgam. Package external defines it.
var SetSign = &ir.Function{Symbol: "libm.sets.signgam"}

// setSign costs nothing in a module that does not read signgam.
func (l *lowerer) setSign(x ir.Value) {
	for _, global := range l.Module.Globals {
		if global.Symbol == "signgam" {
			l.callHelper(SetSign, nil, l.scalar(x), l.scalar(global))
			return
		}
	}
}
