package bind

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Flang's debug information gives no length to an array such as Y(N). But unoptimised code works out max(N, 0) just
// before it declares the array, and so tells it after all.

// findDeclared finds the extents of the dummy arrays of explicit shape.
func (b *binder) findDeclared() {
	entry, from := b.body.Blocks[0].Instrs, 0
	b.declared = map[string][]ir.Value{}
	for _, binding := range b.body.Bindings() {
		if binding.Before >= len(entry) || binding.Inlined {
			return
		}
		t := binding.Variable.Type()
		for _, instr := range entry[min(from, binding.Before):binding.Before] {
			if instr.Op == ir.Select && isConstant(instr.Operands[2]) && isParam(binding.Value) && t != nil && t.Kind == ir.SourceArray {
				b.declared[binding.Variable.Name] = append(b.declared[binding.Variable.Name], instr.Operands[1])
			}
		}
		from = binding.Before
	}
}

// extent works out an extent from the values of the integer arguments.
func (b *binder) extent(v ir.Value, valueOf func(name string) (int64, bool), depth int) (n int64, known bool) {
	instr, _ := v.(*ir.Instr)
	if c, ok := v.(*ir.Const); ok {
		return int64(int32(c.Lo)), c.Kind == ir.ConstScalar || c.Kind == ir.ConstZero
	} else if instr == nil || depth > maxDepth/2 || len(instr.Operands) == 0 {
		return 0, false
	}
	if instr.Op == ir.Load {
		i := slices.IndexFunc(b.params, func(p parameter) bool { return ir.Value(p.pieces[0].param) == instr.Operands[0] })
		if i < 0 {
			return 0, false
		}
		return valueOf(b.params[i].name)
	}
	x, known := b.extent(instr.Operands[0], valueOf, depth+1)
	if len(instr.Operands) != 2 {
		return x, known && instr.Op == ir.SExt
	}
	y, alsoKnown := b.extent(instr.Operands[1], valueOf, depth+1)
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

// isDeclaredExtent reports whether an array's declared length grows with an integer.
func (b *binder) isDeclaredExtent(path string) bool {
	for _, extents := range b.declared {
		for _, extent := range extents {
			with := func(value int64) int64 {
				n, _ := b.extent(extent, func(name string) (int64, bool) {
					if name == path {
						return value, true
					}
					return defaultLength, true
				}, 0)
				return n
			}
			if with(2*defaultLength) > with(defaultLength) {
				return true
			}
		}
	}
	return false
}

// touchDeclared notes how long the arrays are declared to be, with the integers of this run.
func (p *probe) touchDeclared() {
	for i := 0; i < len(p.blocks) && len(p.declared) > 0; i++ {
		name, _, _ := strings.Cut(p.blocks[i].path, "*")
		count := int64(1)
		for _, extent := range p.declared[name] {
			n, known := p.extent(extent, func(name string) (int64, bool) {
				input := p.inputAt(name)
				if input < 0 {
					return 0, false
				}
				return int64(p.inputs[input].Bits), p.inputs[input].Mark&exec.Unknown == 0
			}, 0)
			if count *= max(0, min(n, maxScalars)); !known || count > maxScalars {
				count = 0
			}
		}
		p.buffers[i].declared = max(p.buffers[i].declared, count)
	}
}
