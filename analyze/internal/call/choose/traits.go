package choose

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// isPrivate reports whether only code in the same file can call fn: it is static or a closure, or its Rust crate does
// not export it. One that a public function was merged into stands for that.
func isPrivate(fn *ir.Function) bool {
	sub := fn.Subprogram()
	return len(naming.Aliases(fn)) == 0 && (fn.Linkage == ir.Internal || isClosure(fn) ||
		strings.HasPrefix(fn.Symbol, "__clang_ocl_kern_imp_") || // the body that clang 21 splits from a kernel
		sub != nil && sub.Language == ir.Rust && sub.Local)
}

// isClosure reports whether fn is part of another function, whose variables it may use: a lambda, a closure, an internal
// procedure of Fortran's, or code that the compiler split off.
func isClosure(fn *ir.Function) bool {
	sub := fn.Subprogram()
	isInternal := strings.HasPrefix(fn.Symbol, "_Q") && strings.Contains(fn.Symbol, "F")
	return isInternal || strings.HasPrefix(fn.Symbol, "_ZZ") || strings.Contains(fn.Symbol, "omp_outlined") || strings.Contains(fn.Symbol, "..omp_par") ||
		sub != nil && (sub.Artificial || sub.Language == ir.Rust && strings.HasPrefix(sub.Name, "{closure#"))
}

func hasFloatSignature(fn *ir.Function) bool {
	return fn.Signature.Elem.IsFloat() &&
		slices.ContainsFunc(fn.Params, func(param *ir.Param) bool { return param.Typ.IsFloat() })
}

// anyInstr reports whether some instruction of fn passes a test. In a body that cannot be read, one might.
func anyInstr(fn *ir.Function, test func(*ir.Instr) bool) bool {
	body, err := fn.Body()
	return err != nil || slices.ContainsFunc(body.Blocks, func(block *ir.Block) bool { return slices.ContainsFunc(block.Instrs, test) })
}

// Computes reports whether fn does floating-point arithmetic, itself or through a function that is not the user's.
func Computes(fn *ir.Function) bool {
	return anyInstr(fn, func(instr *ir.Instr) bool {
		switch instr.Op {
		case ir.FAdd, ir.FSub, ir.FMul, ir.FDiv, ir.FRem:
			return true
		case ir.Call, ir.Invoke:
			callee, direct := instr.Operands[0].(*ir.Function)
			if direct && strings.HasPrefix(callee.Symbol, "_FortranA") { // a reduction or a product of matrices
				return isFloating(instr.Typ) || strings.Contains(callee.Symbol, "Matmul")
			}
			return direct && isFloating(instr.Typ) && len(instr.Operands) > 1 && isFloating(instr.Operands[1].Type()) && isUnknown(callee)
		}
		return false
	})
}

// movesFloat reports whether fn handles a floating-point number at all.
func movesFloat(fn *ir.Function) bool {
	return anyInstr(fn, func(instr *ir.Instr) bool {
		return isFloating(instr.Typ) || slices.ContainsFunc(instr.Operands, func(v ir.Value) bool { return isFloating(v.Type()) })
	})
}

// delegates reports whether fn returns a float that it may have from code which is not the user's, or is not known.
func delegates(fn *ir.Function) bool {
	return fn.Signature.Elem.IsFloat() && anyInstr(fn, func(instr *ir.Instr) bool {
		return (instr.Op == ir.Call || instr.Op == ir.Invoke) && isFloating(instr.Typ) && isUnknown(instr.Operands[0])
	})
}

func isUnknown(callee ir.Value) bool {
	fn, direct := callee.(*ir.Function)
	return !direct || !fn.Definition().Defined || naming.IsLibraryFunction(fn.Definition())
}

func isFloating(t *ir.Type) bool {
	return t.IsFloat() || t.Kind == ir.Vector && t.Elem.IsFloat() || t.Kind == ir.Struct && slices.ContainsFunc(t.Fields, isFloating)
}
