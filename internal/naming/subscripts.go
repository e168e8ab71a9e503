package naming

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// subscripted names an element of a Fortran array by the subscripts that the source wrote. Unoptimised flang adds a
// term (subscript - lower bound) * 1 * stride for each dimension, and folds only what is constant.
func (n *ValueNames) subscripted(array object, gep *ir.Instr, depth int) (element object, ok bool) {
	source, _ := Underlying(array.typ)
	if n.language != ir.Fortran || len(gep.Operands) != 2 || !array.atStart() || source != nil && len(source.Counts) == 0 {
		return object{}, false
	}
	var subscripts []string
	rest := gep.Operands[1]
	for len(subscripts) < maxDepth {
		term, earlier := operandsOf(rest, ir.Add)
		scaled, _ := operandsOf(term, ir.Mul)
		shifted, _ := operandsOf(scaled, ir.Mul)
		subscript, _ := operandsOf(shifted, ir.Sub)
		if subscript == nil {
			break
		}
		index := n.linear(subscript, depth)
		text := index.takeIndex(1, 0)
		if counter, ok := subscript.(*ir.Instr); ok && counter.Op == ir.Phi { // of the loop that array syntax implies
			text = ":"
		}
		subscripts, rest = append(subscripts, text), earlier
	}
	slices.Reverse(subscripts)
	if first, ok := rest.(*ir.Const); !ok || first.Lo != 0 || subscripts == nil || source != nil && len(source.Counts) != len(subscripts) {
		return object{}, false
	}
	element.text = array.text
	if slices.ContainsFunc(subscripts, func(s string) bool { return s != ":" }) {
		element.text += "(" + strings.Join(subscripts, ", ") + ")"
	}
	if source != nil && source.Kind == ir.SourceArray {
		element.typ = source.Elem()
	}
	return element, true
}

// operandsOf returns the two operands of a value, or nil if it is not the result of such an operation.
func operandsOf(v ir.Value, op ir.Opcode) (x, y ir.Value) {
	if instr, ok := v.(*ir.Instr); ok && instr.Op == op {
		return instr.Operands[0], instr.Operands[1]
	}
	return nil, nil
}
