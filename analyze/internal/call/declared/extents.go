package declared

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/ir"
)

// Flang's debug information gives no length to an array such as Y(N). But unoptimised code works out max(N, 0) just
// before it declares the array, and so tells it after all.

// findDeclared finds the extents of the dummy arrays of explicit shape.
func (b *Signature) findDeclared() {
	entry, from := b.body.Blocks[0].Instrs, 0
	b.Extents = map[string][]ir.Value{}
	for _, binding := range b.body.Bindings() {
		if binding.Before >= len(entry) || binding.Inlined {
			return
		}
		t := binding.Variable.Type()
		for _, instr := range entry[min(from, binding.Before):binding.Before] {
			if instr.Op == ir.Select && IsConstant(instr.Operands[2]) && IsParam(binding.Value) && t != nil && t.Kind == ir.SourceArray {
				b.Extents[binding.Variable.Name] = append(b.Extents[binding.Variable.Name], instr.Operands[1])
			}
		}
		from = binding.Before
	}
}

// Extent works out an extent from the values of the integer arguments.
func (b *Signature) Extent(v ir.Value, valueOf func(name string) (int64, bool), depth int) (n int64, known bool) {
	instr, _ := v.(*ir.Instr)
	if c, ok := v.(*ir.Const); ok {
		return int64(int32(c.Lo)), c.Kind == ir.ConstScalar || c.Kind == ir.ConstZero
	} else if instr == nil || depth > MaxDepth/2 || len(instr.Operands) == 0 {
		return 0, false
	}
	if instr.Op == ir.Load {
		i := slices.IndexFunc(b.Params, func(p Parameter) bool { return ir.Value(p.Pieces[0].Param) == instr.Operands[0] })
		if i < 0 {
			return 0, false
		}
		return valueOf(b.Params[i].Name)
	}
	x, known := b.Extent(instr.Operands[0], valueOf, depth+1)
	if len(instr.Operands) != 2 {
		return x, known && instr.Op == ir.SExt
	}
	y, alsoKnown := b.Extent(instr.Operands[1], valueOf, depth+1)
	switch {
	case instr.Op == ir.Add:
		n = x + y
	case instr.Op == ir.Sub:
		n = x - y
	case instr.Op == ir.Mul:
		n = x * y
	case instr.Op == ir.SDiv && y != 0:
		n = x / y
	default:
		known = false
	}
	return n, known && alsoKnown
}

func IsParam(v ir.Value) bool {
	_, ok := v.(*ir.Param)
	return ok
}

func IsConstant(v ir.Value) bool {
	_, ok := v.(*ir.Const)
	return ok
}
