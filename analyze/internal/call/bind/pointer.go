package bind

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// maxPointerDepth is how many pointers in a row are given something to point to.
const maxPointerDepth = 4

// pointer gives a pointer a buffer, and lays out as many pointees in it as the function is known to use.
func (d *draft) pointer(s *shape, at site, w walk) {
	key := w.path + "*" + strconv.Itoa(len(w.followed))
	seen := d.usage[key]
	if d.needed[w.path] && s.what == virtualTable && d.pointAtVirtualTable(s, at, w) {
		return
	} else if d.needed[w.path] && s.what == untypedPointer {
		s = &shape{kind: pointer, size: s.size, elem: &shape{kind: inferred, what: untypedPointer}, constant: s.constant}
		d.note("%s has no type, so its numbers are named by their place", w.path)
	}
	if d.leaveNull(s, seen, at, w) || d.pointAtEnd(key, at) {
		return
	}
	elem := d.pointee(s)
	w.followed, w.output, w.moves = append(slices.Clip(w.followed), s.source), !s.constant, false
	buffer := block{path: key, open: !s.single}
	if d.language == ir.Fortran {
		if seen.isDescriptor(elem) && !seen.startsWithDescriptor(elem) {
			d.descriptor(elem, key, at, w)
			return
		}
		buffer.open = elem.hasFreeLength()
		elem = d.resolveDerived(elem, key, false)
	}
	// The optimiser's attributes say nothing of what the pointee points to.
	if len(at.pieces) == 1 && at.offset == 0 && !elem.holdsAddress() {
		param := at.pieces[0].param
		w.output = w.output && !param.ReadOnly
		w.input = !(w.output && param.WriteOnly) || d.isRanged(w.path) // a path may leave it as it was
	}
	alwaysArray := elem.hasFreeLength()
	for elem.hasFreeLength() { // its rows have no length in the type, so the elements are numbered straight through
		elem = elem.elem
	}
	if buffer.open && elem.kind == record && !d.mayStepThrough(elem.size) {
		// An index past an array in the struct must not be taken for a step to the next struct.
		buffer.open = !slices.ContainsFunc(elem.fields, func(f field) bool { return f.shape.kind == array })
	} else {
		d.doubts = d.doubts || buffer.open
	}
	if last := len(elem.fields) - 1; last >= 0 && elem.fields[last].shape.hasFreeLength() {
		elem, buffer.open, d.doubts = d.withFlexibleArray(elem, seen), false, true
		buffer.chosen = true
	}

	if buffer.open && isWorkspace(w.path) && elem.kind == number && w.output && !d.namesResult(w) {
		w.output, w.input = false, seen == nil || seen.read
		if elem.domain == floats {
			d.note("%s is taken for a workspace, and is not judged", w.path)
		}
	}

	target := d.newBuffer(0, buffer)
	d.fixAddress(at.place(0), target.index, 0)
	size, count := elem.size, int64(1)
	switch {
	case elem.kind == inferred:
		size = max(size, seen.reach(), d.infer(key, 0, elem.size).size)
	case buffer.open && elem.kind == number && elem.domain == characters:
		d.blocks[target.index].open = false
		d.text(target, w)
		return
	case buffer.open && size > 0:
		count = d.elementsUsed(seen, size)
		if slices.Contains(slices.Collect(maps.Values(d.ends)), key) {
			count = int64(d.length)
		}
		if count > 1 || alwaysArray {
			elem = arrayShape(elem, count)
			size = elem.size
			d.noteLength(w.path, count)
		}
		if seen != nil && seen.unbounded || count > 1 && d.hasLength() {
			d.explainOverrun(target, w.path, uint64(count))
		}
	}
	d.resize(target, max(size, 1), w)
	if w.output && at.area == InBuffer && elem.kind != inferred && d.usage[d.blocks[at.index].path].allocates(at.offset) {
		if w.output, w.moves = false, true; !s.single && elem.kind == number {
			elem = arrayShape(elem, 1) // to be named as the outputs are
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
func (d *draft) leaveNull(s *shape, seen *usage, at site, w walk) bool {
	what := s.what
	switch {
	case what != "":
	case seen != nil && seen.called:
		what, d.followed[w.path] = callback, true
	case len(w.followed) >= maxPointerDepth || s.source != nil && slices.Contains(w.followed, s.source):
		what = "a link in a chain of pointers"
	default:
		return false
	}
	d.leaveBlank(Blank{Path: w.path, Place: at.place(0), Size: d.layout.PointerSize, IsCallback: what == callback})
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
func (d *draft) withFlexibleArray(s *shape, seen *usage) *shape {
	fields := slices.Clone(s.fields)
	last := &fields[len(fields)-1]
	count, size := int64(d.length), max(last.shape.elem.size, 1)
	if reach := seen.reach(); reach > last.offset && !seen.unbounded {
		count = int64((reach - last.offset + size - 1) / size)
	}
	last.shape = arrayShape(last.shape.elem, count)
	return &shape{kind: record, size: max(s.size, last.offset+last.shape.size), fields: fields}
}

// explainInferred tells the user how to get names, or a binding at all, for memory that has no type.
func (d *draft) explainInferred(seen *usage, path string) {
	switch {
	case seen == nil || len(seen.cells) == 0:
	case strings.HasPrefix(d.fn.Symbol, "_Q") && seen.cells[0] != nil && seen.cells[0].Kind == ir.Pointer:
		if d.err = unbound("%s is a descriptor, which cannot be filled without debug information; compile with -g", path); d.fn.Subprogram() != nil {
			d.err = unbound("%s holds an address, and flang does not describe its type; analyse a procedure that supplies it", path)
		}
	case d.language == ir.CPlusPlus:
		d.note("members that the debug information omits are named by their offset; compile with -fstandalone-debug")
	}
}

func (s *shape) hasFreeLength() bool { return s.kind == array && slices.Contains(s.counts, -1) }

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
	takesLength := slices.ContainsFunc(d.params, func(p parameter) bool {
		return p.shape.kind == number && p.shape.domain != floats && isLengthName(p.name)
	})
	functions := []*ir.Function{d.fn}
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
				callee := calleeOf(instr)
				switch {
				case callee == nil || !takesLength || !takesAddress(callee):
				case strings.HasPrefix(callee.Symbol, "llvm.mem") && len(instr.Operands) > 3 && !isConstant(instr.Operands[3]):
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
	if _, global := gep.Operands[0].(*ir.Global); global || len(gep.Operands) < 2 || localOf(gep) != nil {
		return false
	}
	step := d.layout.Size(gep.Elem)
	index, constant := gep.Operands[1].(*ir.Const)
	if !constant {
		return step == size
	}
	return index.Lo*step == size || index.Lo*step > size && (step == size || isParam(gep.Operands[0]))
}

func takesAddress(fn *ir.Function) bool {
	return slices.ContainsFunc(fn.Signature.Fields, func(t *ir.Type) bool { return t.Kind == ir.Pointer })
}

func isParam(v ir.Value) bool {
	_, ok := v.(*ir.Param)
	return ok
}

func isConstant(v ir.Value) bool {
	_, ok := v.(*ir.Const)
	return ok
}

func (s *shape) holdsAddress() bool {
	switch s.kind {
	case pointer, sequence, inferred:
		return true
	case array, optional:
		return s.elem.holdsAddress()
	}
	return slices.ContainsFunc(s.fields, func(f field) bool { return f.shape.holdsAddress() })
}

// infer gives the shape of memory for which there is no type, from the loads and stores that probes saw there.
// It covers size bytes from start, or all if size is 0.
func (d *draft) infer(key string, start, size uint64) *shape {
	s := &shape{kind: record, size: size}
	seen := d.usage[key]
	if seen == nil {
		return s
	}
	end, uniform := uint64(0), true
	for _, at := range slices.Sorted(maps.Keys(seen.cells)) {
		if at < start+end || size > 0 && at >= start+size {
			continue
		}
		f := field{".at" + strconv.FormatUint(at-start, 10), at - start, d.fromIR(seen.cells[at], 0)}
		if d.language == ir.Fortran && f.shape.kind == pointer {
			f.shape = cmp.Or(d.inferAllocatable(key, f.label, at), f.shape)
		}
		s.fields, end = append(s.fields, f), f.offset+f.shape.size
		first := s.fields[0].shape
		uniform = uniform && f.shape.kind == number && first.kind == number && f.shape.typ.Kind == first.typ.Kind &&
			f.shape.size == first.size && f.offset%first.size == 0
	}
	s.size = max(s.size, end)
	// Without any type to go by, like numbers read best as one number or as an array.
	if uniform && size == 0 && end > 0 && d.language != ir.Fortran {
		elem := s.fields[0].shape
		if count := d.elementsUsed(seen, elem.size); count > 1 {
			return arrayShape(elem, count)
		}
		return elem
	}
	return s
}
