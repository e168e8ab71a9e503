package choose

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// innerName matches the names by which libraries say that a function is not for their users.
var innerName = regexp.MustCompile(`(^|::)(_|(?i:details?|internal|impl|priv|private)::)`)

// IsPrivate reports whether fn is not for a library's users to call: it is static, hidden, private or a closure, its Rust
// crate does not export it, or it is named so. One that a public function was merged into stands for that.
func IsPrivate(fn *ir.Function) bool {
	sub := fn.Subprogram()
	name, _, _ := strings.Cut(naming.Function(fn), "<")
	return len(naming.Aliases(fn)) == 0 && (fn.Linkage == ir.Internal || fn.Hidden || isClosure(fn) || innerName.MatchString(name) ||
		sub != nil && (sub.Private || sub.Language == ir.Rust && sub.Local))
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
