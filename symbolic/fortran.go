package symbolic

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// fortranCall prints a call of a procedure, or of an intrinsic that flang leaves to its runtime.
func (p *printer) fortranCall(instr *ir.Instr, depth int) phrase {
	defer func(lost bool) { p.lost = lost }(p.lost) // a call says enough without all its arguments
	callee := fp.Callee(instr)
	var args []phrase
	for i, operand := range instr.Operands[1:] {
		if callee != nil && i < len(callee.Params) && (callee.Params[i].Nest || callee.Params[i].StructRet != nil) {
			continue
		} else if global, ok := operand.(*ir.Global); ok && strings.HasPrefix(global.Symbol, "_QQcl") {
			if callee != nil && strings.HasPrefix(callee.Symbol, "_Fortran") {
				break // the source file's name, after which nothing is the user's
			}
			args = append(args, gap)
		} else if operand.Type().Kind == ir.Pointer {
			args = append(args, p.referenced(operand, instr, depth))
		} else {
			args = append(args, p.value(operand, depth))
		}
	}
	if callee == nil {
		return callOf(p.value(instr.Operands[0], depth).text, args...)
	}
	name := naming.Short(naming.Symbol(callee.Symbol))
	if name == callee.Symbol {
		name = strings.TrimSuffix(name, "_")
	}
	return callOf(name, args...)
}

// referenced prints what is passed by reference: a variable, an element, an expression's value or an array.
func (p *printer) referenced(address ir.Value, before *ir.Instr, depth int) phrase {
	if temporary, _ := p.names.Temporary(address); temporary != nil {
		switch stored := p.names.Stored(temporary, before); {
		case stored == nil:
			return gap
		case stored.Type().Kind != ir.Struct:
			return p.value(stored, depth)
		default:
			address = describedBy(stored)
		}
	}
	if name := p.names.Referent(address); name != "" {
		return phrase{name, atom}
	}
	return gap
}

// describedBy returns the address that was put in a descriptor, if that covers a whole array; or nil.
func describedBy(descriptor ir.Value) ir.Value {
	insert, ok := descriptor.(*ir.Instr)
	if !ok || insert.Op != ir.InsertValue || len(insert.Indices) != 1 || insert.Indices[0] != 0 {
		return nil
	}
	if base, ok := insert.Operands[1].(*ir.Instr); ok && base.Op == ir.GetElementPtr { // a section
		return nil
	}
	return insert.Operands[1]
}
