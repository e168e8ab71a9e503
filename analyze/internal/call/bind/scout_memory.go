package bind

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// tracks are what a probe remembers, during one run, of the memory outside the buffers.
type tracks struct {
	copies   []copied
	carrying []uint64     // the objects that were given the address of a buffer
	written  []uint64     // the globals that the run has set
	lastCopy exec.Pointer // the source of bytes that are on their way
	calls    []*ir.Instr  // of relays, up to the most that count
}

// copied says that some bytes came from a buffer, so that the types read there are that buffer's.
type copied struct {
	to, from exec.Pointer
	size     int64
}

var nowhere = exec.Pointer{Buffer: -1}

// mostTracked bounds each of the tracks.
const mostTracked = 64

func (t *tracks) clear() {
	t.copies, t.carrying, t.written, t.lastCopy = t.copies[:0], t.carrying[:0], t.written[:0], nowhere
	t.calls = t.calls[:0]
}

func track(objects *[]uint64, object uint64) {
	if len(*objects) < mostTracked && !slices.Contains(*objects, object) {
		*objects = append(*objects, object)
	}
}

func (c *copied) covers(at exec.Pointer) bool {
	return c.to.Object == at.Object && c.to.Offset <= at.Offset && at.Offset < c.to.Offset+c.size
}

// usageAt returns that of the buffer which an address lies in, or nil.
func (p *probe) usageAt(at exec.Pointer) *usage {
	if uint(at.Buffer) < uint(len(p.buffers)) {
		return p.buffers[at.Buffer]
	}
	return nil
}

// follow records a use of an address, if it stands for a null pointer.
func (p *probe) follow(at exec.Pointer) {
	if hole := at.Buffer - len(p.buffers); hole >= 0 && !slices.Contains(p.outcome.followed, p.holes[hole].path) {
		p.outcome.followed = append(p.outcome.followed, p.holes[hole].path)
	}
}

func (p *probe) isKnown(v exec.Operand) bool { return v.Mark&exec.Unknown == 0 || p.natural }

func (p *probe) Access(a *exec.Access) exec.Mark {
	u, known := p.usageAt(a.At), p.isKnown(a.Address)
	if u != nil {
		u.addressed(a, p.Language == ir.Fortran)
	}
	switch {
	case a.Size == 0:
	case a.Kind == ir.Void && a.Stored == nil:
		p.lastCopy = a.At
	case a.Kind == ir.Void:
		p.copy(a.At, p.lastCopy, int64(a.Size), known)
	case u == nil:
		return p.accessElsewhere(a)
	default:
		t := scalarType(a.Kind, a.Size)
		if p.touch(a.At, known, t, a.Stored == nil); a.Stored != nil && known && !t.IsFloat() {
			u.noteStore(a.At.Offset, p.isNewMemory(*a.Stored))
		}
	}
	return 0
}

func (p *probe) accessElsewhere(a *exec.Access) exec.Mark {
	if p.follow(a.At); p.lookups != nil {
		p.lookUp(a)
	}
	if a.Stored != nil {
		p.forget(a.At, int64(a.Size))
		if a.At.Global != nil {
			track(&p.written, a.At.Object)
		} else if a.Size == p.Layout.PointerSize && p.scout.Locate(a.Stored.Bits).Buffer >= 0 {
			track(&p.carrying, a.At.Object)
		}
		return 0
	}
	for i := range p.copies {
		if c := &p.copies[i]; c.covers(a.At) {
			from := c.from
			from.Offset += a.At.Offset - c.to.Offset
			p.touch(from, true, scalarType(a.Kind, a.Size), true)
		}
	}
	// Another function may have set a global before this one is called.
	if global := a.At.Global; global != nil && !global.Constant && !slices.Contains(p.written, a.At.Object) {
		return exec.Unknown
	}
	return 0
}

func (p *probe) isNewMemory(address exec.Operand) bool {
	at := p.scout.Locate(address.Bits)
	return at.Size > 0 && at.Buffer < 0 && at.Global == nil
}

func scalarType(kind ir.TypeKind, size uint64) *ir.Type {
	for _, t := range [...]*ir.Type{declared.DoubleType, declared.Int32Type, declared.PointerType, declared.Int64Type, declared.FloatType, declared.Int8Type, declared.Int16Type} {
		if t.Kind == kind && (kind != ir.Integer || uint64(t.Bits) == 8*size) {
			return t
		}
	}
	if kind == ir.Integer {
		return integerType(size)
	}
	return &ir.Type{Kind: kind}
}

// touch records that a scalar in a buffer is loaded or stored.
func (p *probe) touch(at exec.Pointer, known bool, t *ir.Type, loads bool) {
	u := p.usageAt(at)
	if u == nil {
		return
	}
	if !u.extend(at.Offset, int64(p.Layout.Size(t)), known) {
		p.noteTouch(at, p.Layout.Size(t))
		if u.read = u.read || loads; len(u.cells) == 0 && (!known || p.Language == ir.Fortran) {
			u.setCell(0, t)
		}
	} else if old := u.cells[uint64(at.Offset)]; old == nil || old.Kind == ir.Integer && t.IsFloat() { // integers also copy floats
		u.read = u.read || loads && old == nil
		u.setCell(uint64(at.Offset), t)
		p.noteTouch(at, p.Layout.Size(t))
	} else if old != t {
		p.noteTouch(at, p.Layout.Size(t))
	}
}

// touchBytes records that memory is used without a type.
func (p *probe) touchBytes(at exec.Pointer, size int64, known bool) {
	if known && size <= 0 {
		return
	}
	if p.follow(at); known {
		p.noteTouch(at, uint64(size))
	} else {
		p.noteTouch(at, declared.MaxBufferSize)
	}
	if u := p.usageAt(at); u != nil && u.extend(at.Offset, size, known) {
		u.copied = true
	}
}

func (p *probe) copy(to, from exec.Pointer, size int64, known bool) {
	p.touchBytes(to, size, known)
	p.touchBytes(from, size, known)
	p.forget(to, size)
	u := p.usageAt(from)
	if u != nil {
		u.read = true
	}
	if u != nil || slices.Contains(p.carrying, from.Object) {
		track(&p.carrying, to.Object)
	}
	if u != nil && known && to.Buffer < 0 && len(p.copies) < mostTracked {
		p.copies = append(p.copies, copied{to, from, size})
	}
}

// forget drops the copies that a write replaces.
func (p *probe) forget(at exec.Pointer, size int64) {
	if len(p.copies) > 0 {
		p.copies = slices.DeleteFunc(p.copies, func(c copied) bool {
			return c.to.Object == at.Object && at.Offset <= c.to.Offset && c.to.Offset < at.Offset+size
		})
	}
}

func (p *probe) Call(instr *ir.Instr, target exec.Operand, callee *ir.Function, args []exec.Operand, depth int) (bool, exec.Mark) {
	takesFloat := slices.ContainsFunc(instr.Operands[1:], func(v ir.Value) bool { return v.Type().IsFloat() })
	if takesFloat && p.operations != nil {
		p.operations[instr] = true
	}
	switch {
	case p.relayed[instr] != nil:
		if count := len(slices.DeleteFunc(slices.Clone(p.calls), func(call *ir.Instr) bool { return call != instr })); count < maxRecords {
			p.calls, p.relayed[instr].records = append(p.calls, instr), max(p.relayed[instr].records, count+1)
		}
		return true, 0
	case callee == nil:
		at := p.scout.Locate(target.Bits)
		if p.follow(at); p.usageAt(at) != nil {
			p.usageAt(at).called = true
		}
	case !callee.Defined:
		if mark, understood := p.callRuntime(callee.Symbol, args); understood {
			return true, mark
		}
	case depth < maxCallDepth && (!takesFloat || p.natural || p.trial != nil || instr.Typ.Kind == ir.Pointer || slices.ContainsFunc(args, p.isTelling) || len(p.relays) > 0):
		if p.operations != nil {
			p.entered[callee] = true
		}
		return true, 0
	}
	var mark exec.Mark
	for _, arg := range args {
		at := p.scout.Locate(arg.Bits)
		if mark |= arg.Mark; at.Size > 0 {
			mark |= p.scout.Load(arg.Bits, 1).Mark
		}
		if u := p.usageAt(at); u != nil {
			if callee != nil && !p.owner.program.Lacks(callee) { // a run stops at the others
				p.noteTouch(at, bytesUsedBy(callee))
			}
			if u.escaped, u.read = true, true; p.trial != nil && p.blocks[at.Buffer].holdsFloats {
				p.end() // for all that can be told, it computes
			}
		}
	}
	if instr.Typ.Kind == ir.Pointer { // most likely an allocation
		mark = 0
	}
	return callee != nil && !callee.Defined && (!takesFloat || p.natural), mark
}

// bytesUsedBy says how much of what it is handed a function of the runtime may use. A string is touched as a whole.
func bytesUsedBy(callee *ir.Function) uint64 {
	switch symbol := callee.Symbol; {
	case symbol == "free", strings.HasPrefix(symbol, "_Zd"), strings.Contains(symbol, "dealloc"):
		return 0
	case strings.HasPrefix(symbol, "str"), strings.Contains(symbol, "print"), strings.Contains(symbol, "puts"):
		return 1
	}
	return declared.MaxBufferSize
}

// isTelling reports whether a function that is given v could get from it to the caller's memory or integers.
func (p *probe) isTelling(v exec.Operand) bool {
	at := p.scout.Locate(v.Bits)
	if p.lookups != nil && p.usageAt(at) != nil && p.blocks[at.Buffer].holdsFloats { // a table is reached through integers
		return slices.ContainsFunc(p.plan.Inputs, func(in Input) bool { return !in.Type.IsFloat() && in.Place.Area == InBuffer })
	}
	return at.Buffer >= 0 || v.Mark&^exec.Unknown != 0 ||
		at.Size > 0 && at.Global == nil && (slices.Contains(p.carrying, at.Object) || p.isKnown(p.scout.Load(v.Bits, 1)))
}

// callRuntime records what a function without a body does with memory, if that is known.
func (p *probe) callRuntime(symbol string, args []exec.Operand) (results exec.Mark, understood bool) {
	name, isIntrinsic := strings.CutPrefix(symbol, "llvm.")
	name, _, _ = strings.Cut(name, ".")
	switch {
	case len(args) >= 2 && comparesText(name):
		return p.hearWord(name, args), true
	case len(args) >= 3 && (name == "memcpy" || name == "memmove"):
		p.move(args[0], args[1], args[2])
		return 0, true
	case len(args) >= 3 && name == "memset":
		p.copy(p.scout.Locate(args[0].Bits), nowhere, int64(args[2].Bits), p.isKnown(args[0]) && p.isKnown(args[2]))
		return 0, true
	case isIntrinsic:
		for _, arg := range args {
			results |= arg.Mark
		}
		return results, true
	case !strings.HasPrefix(name, "_Fortran"):
		return 0, false
	}
	for _, arg := range args {
		p.readDescribed(arg.Bits)
	}
	if len(args) > 0 && (name == "_FortranAAssign" || strings.HasPrefix(name, "_FortranAAllocatable")) {
		// It may give the descriptor other elements.
		if at := p.scout.Locate(args[0].Bits); p.usageAt(at) != nil {
			p.touch(at, true, declared.PointerType, true)
			p.usageAt(at).noteStore(at.Offset, false)
		}
	}
	return exec.Unknown, true
}

func (p *probe) move(to, from, size exec.Operand) {
	at, known := p.scout.Locate(to.Bits), p.isKnown(to) && p.isKnown(from) && p.isKnown(size)
	p.copy(at, p.scout.Locate(from.Bits), int64(size.Bits), known)
	word := p.Layout.PointerSize
	for offset, u := uint64(0), p.usageAt(at); u != nil && known && offset+word <= min(size.Bits, mostTracked*word); offset += word {
		if v := p.scout.Load(from.Bits+offset, word); v.Mark&exec.Unknown == 0 {
			u.noteStore(at.Offset+int64(offset), p.isNewMemory(v))
		}
	}
}

// readDescribed touches the elements of a descriptor, as Fortran's runtime would.
func (p *probe) readDescribed(descriptor uint64) {
	at := p.scout.Locate(descriptor)
	field := func(offset uint64, t *ir.Type) exec.Operand {
		p.Access(&exec.Access{At: p.scout.Locate(descriptor + offset), Size: p.Layout.Size(t), Kind: t.Kind})
		return p.scout.Load(descriptor+offset, p.Layout.Size(t))
	}
	if u := p.usageAt(at); at.Size == 0 || at.Global != nil || u != nil && len(u.cells) > 0 && p.scout.Load(descriptor, 1).Mark&exec.Unknown != 0 {
		return
	}
	base := field(0, declared.PointerType)
	elements := p.scout.Locate(base.Bits)
	if p.usageAt(elements) == nil {
		return
	}
	size, rank := field(declared.DescriptorElementSize, declared.Int64Type), field(declared.DescriptorRank, declared.Int8Type).Bits
	for i := range min(rank, 15) {
		dimension := declared.DescriptorDimensions + i*declared.DimensionSize
		extent, stride := field(dimension+8, declared.Int64Type), field(dimension+16, declared.Int64Type)
		size.Bits += (extent.Bits - 1) * uint64(max(int64(stride.Bits), 0))
		size.Mark |= extent.Mark | stride.Mark
	}
	u := p.usageAt(elements)
	u.indexed, u.read = u.indexed || rank > 0, true
	p.touchBytes(elements, int64(size.Bits), p.isKnown(base) && p.isKnown(size))
}

// touchDeclared notes how long the arrays are declared to be, with the integers of this run.
func (p *probe) touchDeclared() {
	for i := 0; i < len(p.blocks) && len(p.Extents) > 0; i++ {
		name, _, _ := strings.Cut(p.blocks[i].path, "*")
		count := int64(1)
		for _, extent := range p.Extents[name] {
			n, known := p.Extent(extent, func(name string) (int64, bool) {
				input := p.inputAt(name)
				if input < 0 {
					return 0, false
				}
				return int64(p.inputs[input].Bits), p.inputs[input].Mark&exec.Unknown == 0
			}, 0)
			if count *= max(0, min(n, declared.MaxScalars)); !known || count > declared.MaxScalars {
				count = 0
			}
		}
		p.buffers[i].declared = max(p.buffers[i].declared, count)
	}
}
