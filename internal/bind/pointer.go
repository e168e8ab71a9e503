package bind

import (
	"maps"
	"slices"
	"strconv"

	"github.com/mgde-ir/mgde-ir/ir"
)

// maxPointerDepth is how many pointers in a row are given something to point to.
const maxPointerDepth = 4

// pointer gives a pointer a buffer, and lays out as many pointees in it as the function is known to use.
func (d *draft) pointer(s *shape, at site, w walk) {
	what := s.what
	if what == "" && (len(w.followed) >= maxPointerDepth || s.source != nil && slices.Contains(w.followed, s.source)) {
		what = "a link in a chain of pointers"
	}
	key := w.path + "*" + strconv.Itoa(len(w.followed))
	seen := d.usage[key]
	if seen != nil && seen.called {
		what, d.followed[w.path] = callback, true
	}
	if what != "" {
		d.holes, d.doubts = append(d.holes, hole{at.place(0), w.path, what}), true
		return
	}
	elem := d.pointee(s)
	w.followed = append(slices.Clip(w.followed), s.source)
	w.output = !s.constant
	// The optimiser's attributes say nothing of what the pointee points to.
	flat := !elem.holdsAddress()
	if len(at.pieces) == 1 && at.offset == 0 {
		param := at.pieces[0].param
		w.output = w.output && !(param.ReadOnly && flat && (d.language != ir.Fortran || !seen.isDescriptor(elem)))
		w.input = !(param.WriteOnly && flat && w.output)
	}

	buffer := block{path: key, open: !s.single}
	if d.language == ir.Fortran {
		rank := len(elem.counts)
		scalar := elem
		if elem.kind == array {
			scalar = elem.elem
		}
		if seen.isDescriptor(elem) {
			w.input = true
			d.descriptor(scalar, rank, at, w)
			return
		}
		if slices.Contains(elem.counts, -1) {
			elem, buffer.open, buffer.infer = scalar, true, true
		}
		if scalar.doubtful {
			buffer.infer = true
			if derived := d.derivedType(key); derived != nil && elem.kind == array {
				elem = arrayShape(derived, elem.counts...)
				elem.columnMajor = true
			} else if derived != nil {
				elem = derived
			}
		}
		d.doubts = d.doubts || buffer.infer
	}
	target := d.newBuffer(0, buffer)
	d.fixAddress(at.place(0), target.index, 0)
	switch {
	case elem.kind == inferred:
		d.resize(target, max(elem.size, seen.reach(), d.infer(key, 0, elem.size).size, 1), w)
		d.lay(elem, target, w)
	case buffer.open && elem.kind == number && elem.domain == characters:
		const room = 256
		d.resize(target, room, w)
		d.note("%s is given an empty string", w.path)
	case buffer.open && elem.size > 0:
		d.doubts = d.doubts || elem.kind != record || d.mayStepThrough(elem.size)
		if count := d.elementsUsed(seen, elem.size); count > 1 || s.single {
			elem = arrayShape(elem, count)
			d.noteLength(w.path, count)
		}
		fallthrough
	default:
		d.resize(target, max(elem.size, 1), w)
		d.lay(elem, target, w)
	}
}

// elementsUsed returns how many elements of the given size lie behind an open pointer.
func (d *draft) elementsUsed(seen *usage, size uint64) int64 {
	count := int64((seen.reach() + size - 1) / size)
	if seen != nil && (seen.unbounded || count <= 1 && seen.escaped && d.hasLength()) {
		count = max(count, int64(d.length))
	}
	return max(count, 1)
}

// mayStepThrough reports whether a pointer to a struct of the given size could be an array. Most are not, and this
// glance at the function spares them the probe.
func (d *draft) mayStepThrough(size uint64) bool {
	if slices.ContainsFunc(d.params, func(p parameter) bool { return p.shape.kind == number && isLengthName(p.name) }) {
		return true
	}
	for _, block := range d.body.Blocks {
		for _, instr := range block.Instrs {
			if instr.Op != ir.GetElementPtr || len(instr.Operands) < 2 {
				continue
			}
			if _, global := instr.Operands[0].(*ir.Global); global {
				continue
			}
			step := d.layout.Size(instr.Elem)
			if index, constant := instr.Operands[1].(*ir.Const); constant && index.Lo*step >= size ||
				!constant && (step == size || step == 1) {
				return true
			}
		}
	}
	return false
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
