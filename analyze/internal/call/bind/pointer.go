package bind

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// maxPointerDepth is how many pointers in a row are given something to point to.
const maxPointerDepth = 4

// pointer gives a pointer a buffer, and lays out as many pointees in it as the function is known to use.
func (d *draft) pointer(s *declared.Shape, at site, w walk) {
	key := w.path + "*" + strconv.Itoa(len(w.followed))
	seen := d.usage[key]
	if d.needed[w.path] && s.What == declared.VirtualTable && d.pointAtVirtualTable(s, at, w) {
		return
	} else if d.needed[w.path] && s.What == declared.UntypedPointer {
		s = &declared.Shape{Kind: declared.Pointer, Size: s.Size, Elem: &declared.Shape{Kind: declared.Inferred, What: declared.UntypedPointer}, Constant: s.Constant}
		d.note("%s has no type, so its numbers are named by their place", w.path)
	}
	if d.leaveNull(s, seen, at, w) || d.pointAtEnd(key, at) {
		return
	}
	elem := d.Pointee(s)
	w.followed, w.output, w.moves = append(slices.Clip(w.followed), s.Source), !s.Constant, false
	buffer := block{path: key, open: !s.Single}
	if d.Language == ir.Fortran {
		if seen.isDescriptor(elem) && !seen.startsWithDescriptor(elem) {
			d.descriptor(elem, key, at, w)
			return
		}
		buffer.open = elem.HasFreeLength()
		elem = d.resolveDerived(elem, key, false)
	}
	// The optimiser's attributes say nothing of what the pointee points to.
	if len(at.pieces) == 1 && at.offset == 0 && !elem.HoldsAddress() {
		param := at.pieces[0].Param
		w.output = w.output && !param.ReadOnly
		w.input = !(w.output && param.WriteOnly) || d.isRanged(w.path) // a path may leave it as it was
	}
	alwaysArray := elem.HasFreeLength()
	for elem.HasFreeLength() { // its rows have no length in the type, so the elements are numbered straight through
		elem = elem.Elem
	}
	if buffer.open && elem.Kind == declared.Record && !d.mayStepThrough(elem.Size) {
		// An index past an array in the struct must not be taken for a step to the next struct.
		buffer.open = !slices.ContainsFunc(elem.Fields, func(f declared.Field) bool { return f.Shape.Kind == declared.Array })
	} else {
		d.doubts = d.doubts || buffer.open
	}
	if last := len(elem.Fields) - 1; last >= 0 && elem.Fields[last].Shape.HasFreeLength() {
		elem, buffer.open, d.doubts = d.withFlexibleArray(elem, seen), false, true
		buffer.chosen = true
	}

	if buffer.open && isWorkspace(w.path) && elem.Kind == declared.Number && w.output && !d.namesResult(w) {
		w.output, w.input = false, seen == nil || seen.read
		if elem.Domain == declared.Floats {
			d.note("%s is taken for a workspace, and is not judged", w.path)
		}
	}

	target := d.newBuffer(0, buffer)
	d.fixAddress(at.place(0), target.index, 0)
	size, count := elem.Size, int64(1)
	switch {
	case elem.Kind == declared.Inferred:
		size = max(size, seen.reach(), d.infer(key, 0, elem.Size).Size)
	case buffer.open && elem.Kind == declared.Number && elem.Domain == declared.Characters:
		d.blocks[target.index].open = false
		d.text(target, w)
		return
	case buffer.open && size > 0:
		count = d.elementsUsed(seen, size)
		for _, start := range d.ends {
			if start == key {
				count = int64(d.length)
			}
		}
		for d.namesElement(w.path, count) {
			count++
		}
		if count > 1 || alwaysArray {
			elem = declared.ArrayShape(elem, count)
			size = elem.Size
			d.noteLength(w.path, count)
		}
		if seen != nil && seen.unbounded || count > 1 && d.hasLength() {
			d.explainOverrun(target, w.path, uint64(count))
		}
	}
	d.resize(target, max(size, 1), w)
	if w.output && at.area == InBuffer && elem.Kind != declared.Inferred && d.usage[d.blocks[at.index].path].allocates(at.offset) {
		if w.output, w.moves = false, true; !s.Single && elem.Kind == declared.Number {
			elem = declared.ArrayShape(elem, 1) // to be named as the outputs are
		}
		d.lay(elem, target, w)
		w.followed = w.followed[:len(w.followed)-1]
		d.pointeeAfter(s, count+defaultLength, at, w)
		return
	}
	d.lay(elem, target, w)
}

// isWorkspace reports whether a parameter is named as LAPACK and its kin name their scratch arrays.
func isWorkspace(name string) bool {
	return len(name) <= len("rwork") && strings.HasSuffix(name, "work")
}

// leaveNull reports whether a pointer can be given nothing to point to, and records it if so.
func (d *draft) leaveNull(s *declared.Shape, seen *usage, at site, w walk) bool {
	what := s.What
	switch {
	case what != "":
	case seen != nil && seen.called:
		what, d.followed[w.path] = declared.Callback, true
	case len(w.followed) >= maxPointerDepth || s.Source != nil && slices.Contains(w.followed, s.Source):
		what = "a link in a chain of pointers"
	default:
		return false
	}
	d.leaveBlank(Blank{Path: w.path, Place: at.place(0), Size: d.Layout.PointerSize, IsCallback: what == declared.Callback})
	d.holes, d.doubts = append(d.holes, hole{at.place(0), w.path, what}), true
	return true
}

// pointAtEnd reports whether a pointer marks the end of another's array, and points it there if so.
func (d *draft) pointAtEnd(key string, at site) bool {
	start, isEnd := d.ends[key]
	if !isEnd {
		return false
	}
	buffer := slices.IndexFunc(d.blocks, func(b block) bool { return b.path == start })
	if buffer >= 0 {
		d.fixAddress(at.place(0), buffer, d.plan.Buffers[buffer])
	}
	return buffer >= 0
}

// withFlexibleArray returns a struct whose last member, an array without a length, has as many elements as are used.
func (d *draft) withFlexibleArray(s *declared.Shape, seen *usage) *declared.Shape {
	fields := slices.Clone(s.Fields)
	last := &fields[len(fields)-1]
	count, size := int64(d.length), max(last.Shape.Elem.Size, 1)
	if reach := seen.reach(); reach > last.Offset && !seen.unbounded {
		count = int64((reach - last.Offset + size - 1) / size)
	}
	last.Shape = declared.ArrayShape(last.Shape.Elem, count)
	return &declared.Shape{Kind: declared.Record, Size: max(s.Size, last.Offset+last.Shape.Size), Fields: fields}
}

// explainInferred tells the user how to get names, or a binding at all, for memory that has no type.
func (d *draft) explainInferred(seen *usage, path string) {
	switch {
	case seen == nil || len(seen.cells) == 0:
	case strings.HasPrefix(d.Fn.Symbol, "_Q") && seen.cells[0] != nil && seen.cells[0].Kind == ir.Pointer:
		if d.err = unbound("%s is a descriptor, which cannot be filled without debug information; compile with -g", path); d.Fn.Subprogram() != nil {
			d.err = unbound("%s holds an address, and flang does not describe its type; analyse a procedure that supplies it", path)
		}
	case d.Language == ir.CPlusPlus:
		d.note("members that the debug information omits are named by their offset; compile with -fstandalone-debug")
	}
}

// elementsUsed returns how many elements of the given size lie behind an open pointer.
func (d *draft) elementsUsed(seen *usage, size uint64) int64 {
	count := int64((seen.reach() + size - 1) / size)
	if seen != nil && (seen.unbounded || count <= 1 && seen.escaped && d.hasLength()) {
		count = max(count, int64(d.length))
	}
	if seen != nil && (seen.unbounded || seen.escaped) {
		count = max(count, seen.declared)
	}
	return max(count, 1)
}

// mayStepThrough reports whether a pointer to a struct of the given size could be an array. Most are not, and this
// glance at the function, and at its callees if it takes a length, spares them the probe.
func (d *draft) mayStepThrough(size uint64) bool {
	const mostCallees = 16
	takesLength := slices.ContainsFunc(d.Params, func(p declared.Parameter) bool {
		return p.Shape.Kind == declared.Number && p.Shape.Domain != declared.Floats && isLengthName(p.Name)
	})
	functions := []*ir.Function{d.Fn}
	for i := 0; i < len(functions); i++ {
		body, err := functions[i].Body()
		if err != nil {
			continue
		}
		for _, block := range body.Blocks {
			for _, instr := range block.Instrs {
				if instr.Op == ir.GetElementPtr && d.steps(instr, size) {
					return true
				}
				callee := declared.CalleeOf(instr)
				switch {
				case callee == nil || !takesLength || !takesAddress(callee):
				case strings.HasPrefix(callee.Symbol, "llvm.mem") && len(instr.Operands) > 3 && !declared.IsConstant(instr.Operands[3]):
					return true
				case callee.Defined && len(functions) <= mostCallees && !slices.Contains(functions, callee):
					functions = append(functions, callee)
				}
			}
		}
	}
	return false
}

// steps reports whether an address computation could move from one element of the given size to another.
func (d *draft) steps(gep *ir.Instr, size uint64) bool {
	if _, global := gep.Operands[0].(*ir.Global); global || len(gep.Operands) < 2 || declared.LocalOf(gep) != nil {
		return false
	}
	step := d.Layout.Size(gep.Elem)
	index, constant := gep.Operands[1].(*ir.Const)
	if !constant {
		return step == size
	}
	return index.Lo*step == size || index.Lo*step > size && (step == size || declared.IsParam(gep.Operands[0]))
}

func takesAddress(fn *ir.Function) bool {
	return slices.ContainsFunc(fn.Signature.Fields, func(t *ir.Type) bool { return t.Kind == ir.Pointer })
}

// infer gives the shape of memory for which there is no type, from the loads and stores that probes saw there.
// It covers size bytes from start, or all if size is 0.
func (d *draft) infer(key string, start, size uint64) *declared.Shape {
	s := &declared.Shape{Kind: declared.Record, Size: size}
	seen := d.usage[key]
	if seen == nil {
		return s
	}
	end, uniform := uint64(0), true
	for _, at := range slices.Sorted(maps.Keys(seen.cells)) {
		if at < start+end || size > 0 && at >= start+size {
			continue
		}
		f := declared.Field{Label: ".at" + strconv.FormatUint(at-start, 10), Offset: at - start, Shape: d.FromIR(seen.cells[at], 0)}
		if d.Language == ir.Fortran && f.Shape.Kind == declared.Pointer {
			f.Shape = cmp.Or(d.inferAllocatable(key, f.Label, at), f.Shape)
		}
		s.Fields, end = append(s.Fields, f), f.Offset+f.Shape.Size
		first := s.Fields[0].Shape
		uniform = uniform && f.Shape.Kind == declared.Number && first.Kind == declared.Number && f.Shape.Typ.Kind == first.Typ.Kind &&
			f.Shape.Size == first.Size && f.Offset%first.Size == 0
	}
	s.Size = max(s.Size, end)
	// Without any type to go by, like numbers read best as one number or as an array.
	if uniform && size == 0 && end > 0 && d.Language != ir.Fortran {
		elem := s.Fields[0].Shape
		if count := d.elementsUsed(seen, elem.Size); count > 1 {
			return declared.ArrayShape(elem, count)
		}
		return elem
	}
	return s
}

// pointAtVirtualTable gives an object the virtual functions of its declared class, and reports whether it could.
func (d *draft) pointAtVirtualTable(s *declared.Shape, at site, w walk) bool {
	const header = 2 // the offset to the whole object, and its type
	for _, global := range d.Module.Globals {
		if !strings.HasPrefix(global.Symbol, "_ZTV") || naming.Symbol(global.Symbol) != "vtable for "+s.Class {
			continue
		}
		tables := declared.InitialValue(global)
		if tables == nil || len(tables.Elems) != 1 { // several bases, which would each need their own
			continue
		}
		entries, _ := tables.Elems[0].(*ir.Const)
		if entries == nil || len(entries.Elems) <= header || slices.ContainsFunc(entries.Elems[header:], func(entry ir.Value) bool {
			fn, ok := entry.(*ir.Function)
			return !ok || fn.Symbol == "__cxa_pure_virtual"
		}) {
			continue
		}
		word := d.Layout.PointerSize
		d.plan.Fixed = append(d.plan.Fixed, Fixed{Place: at.place(0), Size: word, Value: header * word, Global: global.Definition()})
		d.note("%s is given the virtual functions of %s", w.path, s.Class)
		return true
	}
	return false
}
