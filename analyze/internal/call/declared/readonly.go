package declared

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// onlyReads reports whether a Fortran procedure plainly never writes through param. Debug information does not
// record intent(in).
func onlyReads(fn *ir.Function, param *ir.Param, depth int) bool {
	const deepest = 3
	if _, err := fn.Body(); err != nil || depth > deepest {
		return false
	}
	// Values that lead to the argument: addresses in it, its descriptors, and locals that hold those.
	leads := map[ir.Value]bool{param: true}
	for known := 0; known < len(leads); {
		known = len(leads)
		for instr := range fn.Instrs() {
			for i, operand := range instr.Operands {
				if leads[operand] && !passesOnOrReads(instr, i, leads, depth) {
					return false
				}
			}
		}
	}
	return true
}

// passesOnOrReads reports whether instr cannot write through its operand i, and adds what it makes of it to leads.
func passesOnOrReads(instr *ir.Instr, i int, leads map[ir.Value]bool, depth int) bool {
	switch instr.Op {
	case ir.ICmp, ir.PtrToInt:
		return true
	case ir.GetElementPtr, ir.BitCast, ir.Select, ir.Phi, ir.InsertValue, ir.ExtractValue, ir.Load:
		if t := instr.Typ; t.Kind == ir.Pointer || t.Kind == ir.Struct && complexPart(t) == nil {
			leads[instr] = true
		}
		return true
	case ir.Store:
		local := LocalOf(instr.Operands[1])
		if local != nil {
			leads[local] = true
		}
		return local != nil
	}
	callee := CalleeOf(instr)
	switch {
	case callee == nil || i == 0:
		return false
	case strings.HasPrefix(callee.Symbol, "_FortranAio"):
		return strings.HasPrefix(callee.Symbol, "_FortranAioOutput")
	case strings.HasPrefix(callee.Symbol, "_FortranA"): // reductions such as sum, and the right side of an assignment
		return instr.Typ.IsFloat() || callee.Symbol == "_FortranAAssign" && i == 2
	}
	return callee.Defined && i <= len(callee.Params) && onlyReads(callee, callee.Params[i-1], depth+1)
}

func CalleeOf(instr *ir.Instr) *ir.Function {
	if instr.Op != ir.Call && instr.Op != ir.Invoke {
		return nil
	}
	if callee, direct := instr.Operands[0].(*ir.Function); direct {
		return callee.Definition()
	}
	return nil
}

// LocalOf returns the local variable that address lies in, or nil.
func LocalOf(address ir.Value) *ir.Instr {
	for range MaxDepth {
		instr, ok := address.(*ir.Instr)
		if ok && instr.Op == ir.Alloca {
			return instr
		} else if !ok || instr.Op != ir.GetElementPtr {
			break
		}
		address = instr.Operands[0]
	}
	return nil
}
