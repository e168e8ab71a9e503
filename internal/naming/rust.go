package naming

import (
	"maps"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// WithLets returns names that include the immutable variables of unoptimised Rust, which uses their values directly and
// stores them only for the debugger. Such a name says what the source wrote, but may be shadowed where it is used.
func (n *ValueNames) WithLets() *ValueNames {
	if n.language != ir.Rust || n.homes == nil {
		return n
	}
	inner := *n
	inner.values = maps.Clone(n.values)
	isRead, tries := map[ir.Value]bool{}, map[int]bool{}
	for _, instr := range n.instrs {
		if instr != nil && instr.Op != ir.Store && instr.Op != ir.GetElementPtr {
			for _, operand := range instr.Operands {
				isRead[operand] = true
			}
		}
	}
	for _, home := range n.homes {
		if home.Variable.Name == "residual" { // with val, what the operator ? expands to
			tries[home.Variable.Line] = true
		}
	}
	for _, store := range n.instrs {
		if store == nil || store.Op != ir.Store {
			continue
		}
		value, address, offset := store.Operands[0], store.Operands[1], int64(0)
		if gep, ok := address.(*ir.Instr); ok && gep.Op == ir.GetElementPtr {
			address, offset = gep.Operands[0], n.advance(object{}, gep, 0).offset.constant
		}
		home := n.homes[address]
		if _, constant := value.(*ir.Const); constant || home == nil || home.Inlined || home.Computed || isRead[address] ||
			inner.values[value] != nil || home.Variable.Name == "val" && tries[home.Variable.Line] {
			continue
		}
		let := *home
		let.Value, let.Address, let.OffsetBits = value, false, home.OffsetBits+8*uint64(offset)
		inner.values[value] = &let
	}
	return &inner
}

// captures stands for the object that holds what a Rust closure captures. Source code names only its members.
const captures = "{captures}"

// captured names a parameter through which a Rust closure gets what it captures, or a piece of that.
func (n *ValueNames) captured(param *ir.Param) (named term, ok bool) {
	sub := n.fn.Subprogram()
	if n.language != ir.Rust || !strings.HasPrefix(sub.Name, "{closure") || len(sub.Signature()) < 2 || sub.Signature()[1] == nil {
		return term{}, false
	}
	index := param.Index
	if n.fn.Params[0].StructRet != nil {
		index--
	}
	const word, mostInRegisters = 8, 16
	switch t := sub.Signature()[1]; {
	case t.Kind == ir.SourcePointer:
		return term{text: captures, typ: t}, index == 0
	case sizeOf(t) > mostInRegisters || index < 0 || int64(index)*word >= sizeOf(t):
		return term{}, false
	default:
		return n.part(object{term: term{text: captures, typ: t}, offset: sum{constant: int64(index) * word}}, param.Typ), true
	}
}
