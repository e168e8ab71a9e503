package bind

import (
	"cmp"
	"maps"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A usage is what a probe saw a function do with one buffer. Its methods take nil for nothing seen.
type usage struct {
	cells      map[uint64]*ir.Type // the scalar first loaded or stored at each offset
	stores     map[uint64]bool     // the offsets of integers and addresses stored, and whether one led to new memory
	end        uint64              // just past the last byte touched
	declared   int64               // elements
	accesses   int
	growing    int    // how often the last run moved the end
	total      uint64 // the sum of all offsets touched, which moves with an index
	structName string // the IR type through which it was addressed

	stepAt *ir.Instr // where an address in it was last formed
	stepTo int64

	read      bool // something in it was loaded that had not been stored
	indexed   bool // addressed with an index that is not a constant
	unbounded bool // addressed with an index that the probe does not know
	underrun  bool // addressed before its start
	escaped   bool // handed to a function without a body
	called    bool
	partner   *usage // another buffer whose address was compared with this one's
	copied    bool   // some bytes were touched that are not among the cells
}

func (u *usage) reach() uint64 {
	if u == nil {
		return 0
	}
	return u.end
}

func (u *usage) isOnlyWritten() bool { return u != nil && u.accesses > 0 && !u.read }

func (u *usage) touches(offset, size uint64) bool {
	if u == nil {
		return false
	}
	for at := range u.cells {
		if offset <= at && at < offset+size {
			return true
		}
	}
	return u.escaped
}

// changes reports whether the function may store an integer or an address in some bytes.
func (u *usage) changes(offset, size uint64) bool {
	if u == nil {
		return false
	}
	for at := range size {
		if _, stored := u.stores[offset+at]; stored {
			return true
		}
	}
	return u.escaped
}

// allocates reports whether the function stores the address of new memory at an offset.
func (u *usage) allocates(offset uint64) bool { return u != nil && u.stores[offset] }

// noteStore records that an integer or an address is stored.
func (u *usage) noteStore(offset int64, newMemory bool) {
	if u.stores == nil {
		u.stores = make(map[uint64]bool)
	}
	if len(u.stores) <= declared.MaxScalars {
		u.stores[uint64(offset)] = u.stores[uint64(offset)] || newMemory
	}
}

func (u *usage) setCell(offset uint64, t *ir.Type) {
	if u.cells == nil {
		u.cells = make(map[uint64]*ir.Type)
	}
	if len(u.cells) <= declared.MaxScalars {
		u.cells[offset] = t
	}
}

// extend records that some bytes are used, and reports whether their place is known and inside.
func (u *usage) extend(offset, size int64, known bool) bool {
	switch {
	case !known:
		u.indexed, u.unbounded = true, true
	case offset < 0:
		u.underrun = true
	default:
		if end := uint64(min(offset, declared.MaxBufferSize) + min(size, declared.MaxBufferSize)); end > u.end {
			u.end = end
			u.growing++
		}
		u.accesses++
		u.total += uint64(offset)
		return true
	}
	return false
}

// addressed records how an address in the buffer was made.
func (u *usage) addressed(a *exec.Access, namesStruct bool) {
	if a.Size == 0 && !u.indexed { // the p++ of a loop forms ever new addresses at one place
		u.indexed = u.stepAt == a.Instr && u.stepTo != a.At.Offset
		u.stepAt, u.stepTo = a.Instr, a.At.Offset
	}
	u.indexed = u.indexed || a.Indexed
	if namesStruct && u.structName == "" && a.Instr != nil && (a.Instr.Op == ir.Load || a.Instr.Op == ir.Store) {
		gep, _ := a.Instr.Operands[len(a.Instr.Operands)-1].(*ir.Instr)
		for depth := 0; gep != nil && gep.Op == ir.GetElementPtr && depth < declared.MaxDepth; depth++ {
			u.structName = cmp.Or(gep.Elem.Name, u.structName)
			gep, _ = gep.Operands[0].(*ir.Instr)
		}
	}
}

// after returns u with the types that an earlier probe found. How far that one reached no longer counts.
func (u *usage) after(earlier *usage) *usage {
	if earlier != nil && (len(u.cells) == 0 || earlier.called) {
		u.cells, u.called = maps.Clone(earlier.cells), earlier.called
	}
	return u
}

func (u *usage) holdsOtherThan(t *ir.Type) bool {
	for _, cell := range u.cells {
		if cell.Kind != t.Kind || cell.Bits != t.Bits {
			return true
		}
	}
	return false
}

// isDescriptor reports whether a Fortran argument that is declared as s was used as a descriptor: its base address
// or its first extent was read.
func (u *usage) isDescriptor(s *declared.Shape) bool {
	if u == nil || s.Kind != declared.Array && !s.Doubtful && s.Kind != declared.Record {
		return false
	}
	if base := u.cells[0]; base != nil && base.Kind == ir.Pointer {
		return s.Kind != declared.Record || !s.HoldsAddress()
	}
	firstExtent := u.cells[declared.DescriptorDimensions+8]
	return s.Kind == declared.Array && s.Size == 0 && firstExtent != nil && firstExtent.Kind == ir.Integer &&
		firstExtent.Bits == 64 && !(s.Elem.Domain != declared.Floats && s.Elem.Size == 8)
}

// A footprint sums up the addresses that a probe used.
type footprint struct {
	places, accesses int
	total, reach     uint64
	strays           bool // it left a buffer whose size is settled by a type
}

func (d *draft) footprint(o outcome) (f footprint) {
	for i, u := range o.buffers {
		f.places += len(u.cells)
		if u.copied {
			f.places += int(u.end)
		}
		f.accesses += u.accesses
		f.total += u.total
		f.reach += u.end
		f.strays = f.strays || u.underrun || !d.blocks[i].open && !d.blocks[i].chosen && u.end > d.plan.Buffers[i]
	}
	return f
}
