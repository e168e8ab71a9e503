package lower

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// maxCells bounds the scalars of one promoted variable.
const maxCells = 32

// A frame is the plan for a function's fixed stack variables.
type frame struct {
	variables []*variable // by the Index of an alloca, or of a constant offset from one
	offsets   []uint64
	all       []variable
}

// A variable is a stack allocation of fixed size. It is promoted to slots unless it escapes.
type variable struct {
	alloca  *ir.Instr
	size    uint64
	escapes bool
	cells   []cell
}

// A cell is a scalar of a variable that is always read and written whole.
type cell struct {
	offset, size uint64
	reg          code.Reg
}

// access notes a load or store, and returns its cell.
func (v *variable) access(offset, size uint64) *cell {
	for i := range v.cells {
		c := &v.cells[i]
		if c.offset == offset && c.size == size {
			return c
		}
		v.escapes = v.escapes || offset < c.offset+c.size && c.offset < offset+size
	}
	if v.escapes = v.escapes || len(v.cells) == maxCells || offset > v.size || size > v.size-offset; v.escapes {
		return nil
	}
	v.cells = append(v.cells, cell{offset: offset, size: size})
	return &v.cells[len(v.cells)-1]
}

func (f *frame) find(address ir.Value) (*variable, uint64) {
	if instr, ok := address.(*ir.Instr); ok {
		return f.variables[instr.Index], f.offsets[instr.Index]
	}
	return nil, 0
}

// planFrame counts the uses of each value, finds the variables that can be promoted, and allocates the others.
func (l *lowerer) planFrame() {
	f := &l.frame
	f.variables, f.offsets = zeroed(f.variables, l.body.Instrs), zeroed(f.offsets, l.body.Instrs)
	variables := f.all[:0]
	for _, instr := range l.body.Blocks[0].Instrs {
		if instr.Op != ir.Alloca {
			continue
		}
		if count, ok := knownInteger(instr.Operands[0]); ok && count >= 0 && count < 1<<30 && l.layout.Size(instr.Elem) < 1<<30 {
			variables = append(variables, variable{alloca: instr, size: uint64(count) * l.layout.Size(instr.Elem)})
		}
	}
	f.all = variables
	for i := range variables {
		f.variables[variables[i].alloca.Index] = &variables[i]
	}
	order := reversePostorder(l.body)
	for _, block := range order {
		for _, instr := range block.Instrs {
			l.noteDerivedAddress(instr)
		}
	}
	for _, block := range order {
		for _, instr := range block.Instrs {
			l.noteUses(instr)
		}
	}
	l.allocateFrame(variables)
}

func (l *lowerer) noteDerivedAddress(instr *ir.Instr) {
	if instr.Op != ir.GetElementPtr && instr.Op != ir.BitCast || instr.Typ.Kind != ir.Pointer {
		return
	}
	v, offset := l.frame.find(instr.Operands[0])
	if v != nil && instr.Op == ir.GetElementPtr {
		offset += walkIndices(l.layout, instr, func(ir.Value, uint64) { v = nil })
	}
	l.frame.variables[instr.Index], l.frame.offsets[instr.Index] = v, offset
}

func (l *lowerer) noteUses(instr *ir.Instr) {
	for position, operand := range instr.Operands {
		used, ok := operand.(*ir.Instr)
		if !ok {
			continue
		}
		l.values[used.Index].uses++
		v, offset := l.frame.find(used)
		switch {
		case v == nil || v.escapes || l.frame.variables[instr.Index] == v || isLifetimeMarker(instr):
		case instr.Op == ir.Load:
			l.noteAccess(v, offset, instr.Typ)
		case instr.Op == ir.Store && position == 1:
			l.noteAccess(v, offset, instr.Operands[0].Type())
		default:
			v.escapes = true
		}
	}
}

func (l *lowerer) noteAccess(v *variable, offset uint64, t *ir.Type) {
	switch size := l.layout.Size(t); {
	case isScalar(t) && t.Kind != ir.PPCFP128 && size <= 16:
		v.access(offset, uint64(l.width(t)+7)/8)
	case isPair(t):
		for _, lane := range Lanes(l.layout, t) {
			v.access(offset+lane.Offset, lane.Size)
		}
	case t.Kind == ir.Struct && len(t.Fields) <= maxCells:
		for i, field := range t.Fields {
			l.noteAccess(v, offset+l.layout.Offset(t, i), field)
		}
	case (t.Kind == ir.Array || t.Kind == ir.Vector && t.Elem.Bits%8 == 0) && t.Len <= maxCells:
		for i := range t.Len {
			l.noteAccess(v, offset+i*l.layout.Size(t.Elem), t.Elem)
		}
	default:
		v.escapes = true
	}
}

func isLifetimeMarker(instr *ir.Instr) bool {
	if instr.Op != ir.Call {
		return false
	}
	callee, ok := instr.Operands[0].(*ir.Function)
	return ok && strings.HasPrefix(callee.Symbol, "llvm.lifetime.")
}

// allocateFrame gives each array an object of its own, so that a stray index traps. The other variables share one,
// which is cheaper, unless the Space keeps them apart.
func (l *lowerer) allocateFrame(variables []variable) {
	shared, size := l.newReg(), uint64(0)
	for i := range variables {
		v := &variables[i]
		at := &l.values[v.alloca.Index].place
		switch {
		case !v.escapes:
			for i := range v.cells {
				v.cells[i].reg = l.newReg()
				l.out.Variables = append(l.out.Variables, v.cells[i].reg)
			}
			at.known = true
		case v.alloca.Elem.Kind == ir.Array && v.alloca.Elem.Elem.Bits != 8, l.Space.Apart:
			l.instr = v.alloca
			*at = place{known: true, base: l.emit(code.Inst{Op: code.Allocate, Offset: v.size})}
		default:
			*at = place{known: true, base: shared, offset: size}
			size += (v.size + 15) &^ 15
		}
	}
	if size > 0 {
		l.instr = variables[0].alloca
		l.effect(code.Inst{Op: code.Allocate, Dst: shared, Offset: size})
	}
}

func (l *lowerer) copyByValueParams() {
	for _, param := range l.out.Source.Params {
		if param.ByVal != nil {
			size := l.layout.Size(param.ByVal)
			body, _ := l.out.Source.Body()
			l.instr = body.Blocks[0].Instrs[len(body.Blocks[0].Instrs)-1] // it has no alloca of its own
			private := l.emit(code.Inst{Op: code.Allocate, Offset: size})
			l.copyBytes(private, l.params[param.Index][0], size)
			l.params[param.Index] = l.single(private)
		}
	}
}
