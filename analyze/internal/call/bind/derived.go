package bind

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// resolveDerived returns s, a scalar or an array, with the derived type in place of an integer that stands for one.
// isClass says that the function asks for its dynamic type.
func (d *draft) resolveDerived(s *shape, key string, isClass bool) *shape {
	d.doubts = d.doubts || s.doubtful || s.hasFreeLength()
	if s.kind == array {
		resolved := arrayShape(d.resolveDerived(s.elem, key, isClass), s.counts...)
		resolved.columnMajor = true
		return resolved
	}
	if s.doubtful {
		return cmp.Or(d.derivedShape(key, isClass), s)
	}
	return s
}

// derivedShape gives the shape of the derived type in a buffer, or nil if probes saw it used as the integer that flang
// 19's debug information calls it.
func (d *draft) derivedShape(key string, isClass bool) *shape {
	seen := cmp.Or(d.usage[key], &usage{})
	if !isClass && !seen.holdsOtherThan(int32Type) && !strings.HasPrefix(seen.structName, "_Q") {
		return nil
	}
	var likeliest []*derivedType
	most := 0
	for _, t := range d.allDerived() {
		if t.shape == nil || !t.shape.explains(seen) {
			continue
		}
		score := 1
		for _, sign := range [...]bool{ // the weightiest first
			slices.Contains(t.lineage, seen.structName), isClass && slices.Contains(t.bound, d.fn), isClass && !t.isAbstract,
			t.lineage[0] == seen.structName, isClass && len(t.bound) > 0, isClass && strings.HasPrefix(d.fn.Symbol, t.scope+"P"),
		} {
			if score *= 2; sign {
				score++
			}
		}
		if score > most {
			likeliest, most = nil, score
		}
		if score == most {
			likeliest = append(likeliest, t)
		}
	}
	switch {
	case len(likeliest) == 1, len(likeliest) > 1 && isClass: // the procedure takes any extension, and the report says which
		return slices.MinFunc(likeliest, func(a, b *derivedType) int { return len(a.lineage) - len(b.lineage) }).shape
	case seen.holdsOtherThan(int32Type): // wrong names are worse than none
		return d.infer(key, 0, 0)
	}
	return nil
}

// startsWithDescriptor reports whether what was used like a descriptor is a derived type whose first component is
// an allocatable array. Where that has its bounds, a polymorphic scalar has the address of its type.
func (u *usage) startsWithDescriptor(s *shape) bool {
	first := cmp.Or(u.cells[descriptorDimensions], u.cells[descriptorDimensions+8])
	return s.doubtful && first != nil && first.Kind == ir.Integer
}

// inferAllocatable gives the shape of the component at an offset of a derived type that has no table, if it was used
// as an array's descriptor: an address followed by bounds. An earlier probe has seen what the address leads to.
func (d *draft) inferAllocatable(key, label string, offset uint64) *shape {
	isBound := func(at uint64) bool {
		t := d.usage[key].cells[offset+descriptorDimensions+at]
		return t != nil && t.Kind == ir.Integer && t.Bits == 64
	}
	rank := uint64(0)
	for rank < 15 && (isBound(rank*dimensionSize) || isBound(rank*dimensionSize+8)) {
		if t := d.usage[key].cells[offset+descriptorDimensions+rank*dimensionSize]; t != nil && t.Kind == ir.Pointer {
			break
		}
		rank++
	}
	path, _, _ := strings.Cut(key, "*")
	elements := d.usage[path+label+"*1"]
	if rank == 0 || elements == nil || len(elements.cells) == 0 {
		return nil
	}
	elem := elements.cells[slices.Min(slices.Collect(maps.Keys(elements.cells)))]
	if elem.Kind == ir.Pointer || elements.holdsOtherThan(elem) {
		return nil
	}
	return descriptorShape(d.fromIR(elem, 0), int(rank), true)
}

// explains reports whether every access seen may be to s or, if indexed, to an array of s.
func (s *shape) explains(seen *usage) bool {
	if s.size == 0 || seen.end > s.size && !seen.indexed {
		return seen.end == 0
	}
	for at, t := range seen.cells {
		if !s.mayHold(at%s.size, t) {
			return false
		}
	}
	return true
}

// mayHold reports whether a scalar of type t may start at an offset. Flang's tables leave out procedure pointers, and we
// the insides of characters and descriptors, but none of those holds a float.
func (s *shape) mayHold(offset uint64, t *ir.Type) bool {
	switch {
	case s.kind == number:
		return offset == 0 && s.typ.Kind == t.Kind
	case s.kind == array && s.elem.size > 0:
		return s.elem.mayHold(offset%s.elem.size, t)
	}
	for _, f := range s.fields {
		if f.offset <= offset && offset < f.offset+f.shape.size {
			return f.shape.mayHold(offset-f.offset, t)
		}
	}
	return !t.IsFloat()
}
