package naming

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// reach is how many instructions one expression of the source is taken to span.
const reach = 200

// blob returns a type that stands for any object of a source type, or nil if its size is unknown.
func blob(t *ir.SourceType) *ir.Type {
	size := sizeOf(t)
	if size <= 0 {
		return nil
	}
	return &ir.Type{Kind: ir.Array, Len: uint64(size), Elem: &ir.Type{Kind: ir.Integer, Bits: 8}}
}

// ObjectAt names the object of type t at an address, or returns "".
func (n *ValueNames) ObjectAt(address ir.Value, t *ir.SourceType) string {
	return n.objectOfType(n.object(address, 0), t)
}

// Referent names the variable, array or element at an address, as Fortran passes it; or it returns "".
func (n *ValueNames) Referent(address ir.Value) string {
	o := n.object(address, 0)
	if gep, ok := address.(*ir.Instr); ok && gep.Op == ir.GetElementPtr && gep.Elem.IsFloat() {
		return n.part(o, gep.Elem).text
	} else if !o.atStart() {
		return ""
	}
	return o.text
}

// Stored returns what was last stored to a temporary before an instruction, however long before, or nil.
func (n *ValueNames) Stored(temporary, before *ir.Instr) ir.Value {
	for _, instr := range slices.Backward(n.instrs[:min(before.Index, len(n.instrs))]) {
		if instr != nil && instr.Op == ir.Store && instr.Operands[1] == ir.Value(temporary) {
			return instr.Operands[0]
		}
	}
	return nil
}

// Holder names the object of type t that holds v at an offset in bytes, or returns "".
func (n *ValueNames) Holder(v ir.Value, offset int64, t *ir.SourceType) string {
	var o object
	if binding := n.values[v]; binding != nil {
		o.term, o.offset.constant = term{text: binding.Variable.Name, typ: binding.Variable.Type()}, int64(binding.OffsetBits/8)
		if o.offset.constant -= offset; o.offset.constant >= 0 && sizeOf(o.typ) >= sizeOf(t) {
			return n.objectOfType(o, t)
		}
	}
	if load, ok := v.(*ir.Instr); ok && load.Op == ir.Load {
		o = n.object(load.Operands[0], 0)
		o.offset.constant -= offset
		return n.objectOfType(o, t)
	}
	// Unoptimised Rust passes on the pieces of a variable, having stored them in it for the debugger.
	if store := n.stores[v]; store != nil && isLocal(store.Operands[1]) {
		o = n.object(store.Operands[1], 0)
		o.offset.constant -= offset
		return n.objectOfType(o, t)
	}
	return ""
}

func (n *ValueNames) objectOfType(o object, t *ir.SourceType) string {
	shape := blob(t)
	if source, _ := Underlying(o.typ); shape == nil && o.atStart() && source != nil && sizeOf(source) == 0 && o.text != "" && o.text != captures {
		// The debug information only declares the class.
		if o.pointed {
			return "*" + o.text
		}
		return o.text
	} else if shape == nil {
		return ""
	}
	if named := n.part(o, shape); !strings.Contains(named.text, captures) && (sizeOf(named.typ) == sizeOf(t) || named.typ == nil) {
		return named.text
	}
	return ""
}

// Member names the value of type t at an offset in an object that is written as text, or returns "".
func (n *ValueNames) Member(text string, whole *ir.SourceType, offset int64, t *ir.Type) string {
	return n.part(object{term: term{text: text, typ: whole}, offset: sum{constant: offset}}, t).text
}

// Temporary returns the local memory without a name into which an address points, and the offset in it; or nil.
func (n *ValueNames) Temporary(address ir.Value) (alloca *ir.Instr, offset int64) {
	for range maxDepth {
		instr, _ := address.(*ir.Instr)
		switch {
		case instr == nil || n.homes[instr] != nil:
			return nil, 0
		case instr.Op == ir.Alloca:
			return instr, offset
		case instr.Op == ir.GetElementPtr:
			step := n.advance(object{}, instr, 0).offset
			if step.multiples != nil {
				return nil, 0
			}
			offset += step.constant
		case instr.Op != ir.BitCast:
			return nil, 0
		}
		address = instr.Operands[0]
	}
	return nil, 0
}

// Filler returns the last instruction before another that stores to a temporary or passes it first to a call, as a
// copy, a constructor and a function that returns a large object do. It returns nil if there is none nearby.
func (n *ValueNames) Filler(temporary, before *ir.Instr) *ir.Instr {
	for i := min(before.Index, len(n.instrs)) - 1; i >= max(0, before.Index-reach); i-- {
		instr := n.instrs[i]
		if instr == nil || len(instr.Operands) < 2 {
			continue
		}
		isCall := instr.Op == ir.Call || instr.Op == ir.Invoke
		if callee, direct := instr.Operands[0].(*ir.Function); instr.Op == ir.Store || isCall && direct && fills(callee) {
			if target, _ := n.Temporary(instr.Operands[1]); target == temporary {
				return instr
			}
		}
	}
	return nil
}

// After returns the instructions that closely follow one. Some may be nil.
func (n *ValueNames) After(instr *ir.Instr) []*ir.Instr {
	return n.instrs[min(instr.Index+1, len(n.instrs)):min(instr.Index+reach, len(n.instrs))]
}

func fills(callee *ir.Function) bool {
	return IsCopy(callee) || len(callee.Params) > 0 && callee.Params[0].StructRet != nil || IsConstructor(Function(callee.Definition()))
}

// IsCopy reports whether a function copies memory from its second argument to its first.
func IsCopy(fn *ir.Function) bool {
	return strings.HasPrefix(fn.Symbol, "llvm.memcpy") || strings.HasPrefix(fn.Symbol, "llvm.memmove")
}

// IsConstructor reports whether a qualified name is that of a C++ constructor.
func IsConstructor(name string) bool {
	parts := strings.Split(withoutTemplateArguments(name), "::")
	return len(parts) > 1 && parts[len(parts)-1] == parts[len(parts)-2]
}
