package bind

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/ir"
)

// resolveDerived returns s, a scalar or an array, with the derived type in place of an integer that stands for one.
// isClass says that the function asks for its dynamic type.
func (d *draft) resolveDerived(s *declared.Shape, key string, isClass bool) *declared.Shape {
	d.doubts = d.doubts || s.Doubtful || s.HasFreeLength()
	if s.Kind == declared.Array {
		resolved := declared.ArrayShape(d.resolveDerived(s.Elem, key, isClass), s.Counts...)
		resolved.ColumnMajor = true
		return resolved
	}
	if s.Doubtful {
		return cmp.Or(d.derivedShape(key, isClass), s)
	}
	return s
}

// derivedShape gives the shape of the derived type in a buffer, or nil if probes saw it used as the integer that flang
// 19's debug information calls it.
func (d *draft) derivedShape(key string, isClass bool) *declared.Shape {
	seen := cmp.Or(d.usage[key], &usage{})
	if !isClass && !seen.holdsOtherThan(declared.Int32Type) && !strings.HasPrefix(seen.structName, "_Q") {
		return nil
	}
	var likeliest []*declared.DerivedType
	most := 0
	for _, t := range d.AllDerived() {
		if t.Shape == nil || !explains(t.Shape, seen) {
			continue
		}
		score := 1
		for _, sign := range [...]bool{ // the weightiest first
			slices.Contains(t.Lineage, seen.structName), isClass && slices.Contains(t.Bound, d.Fn), isClass && !t.IsAbstract,
			t.Lineage[0] == seen.structName, isClass && len(t.Bound) > 0, isClass && strings.HasPrefix(d.Fn.Symbol, t.Scope+"P"),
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
		return slices.MinFunc(likeliest, func(a, b *declared.DerivedType) int { return len(a.Lineage) - len(b.Lineage) }).Shape
	case seen.holdsOtherThan(declared.Int32Type): // wrong names are worse than none
		return d.infer(key, 0, 0)
	}
	return nil
}

// startsWithDescriptor reports whether what was used like a descriptor is a derived type whose first component is
// an allocatable array. Where that has its bounds, a polymorphic scalar has the address of its type.
func (u *usage) startsWithDescriptor(s *declared.Shape) bool {
	first := cmp.Or(u.cells[declared.DescriptorDimensions], u.cells[declared.DescriptorDimensions+8])
	return s.Doubtful && first != nil && first.Kind == ir.Integer
}

// inferAllocatable gives the shape of the component at an offset of a derived type that has no table, if it was used
// as an array's descriptor: an address followed by bounds. An earlier probe has seen what the address leads to.
func (d *draft) inferAllocatable(key, label string, offset uint64) *declared.Shape {
	isBound := func(at uint64) bool {
		t := d.usage[key].cells[offset+declared.DescriptorDimensions+at]
		return t != nil && t.Kind == ir.Integer && t.Bits == 64
	}
	rank := uint64(0)
	for rank < 15 && (isBound(rank*declared.DimensionSize) || isBound(rank*declared.DimensionSize+8)) {
		if t := d.usage[key].cells[offset+declared.DescriptorDimensions+rank*declared.DimensionSize]; t != nil && t.Kind == ir.Pointer {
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
	return declared.DescriptorShape(d.FromIR(elem, 0), int(rank), true)
}

// explains reports whether every access seen may be to s or, if indexed, to an array of s.
func explains(s *declared.Shape, seen *usage) bool {
	if s.Size == 0 || seen.end > s.Size && !seen.indexed {
		return seen.end == 0
	}
	for at, t := range seen.cells {
		if !s.MayHold(at%s.Size, t) {
			return false
		}
	}
	return true
}

// descriptor lays out a descriptor for an argument declared as s, and the elements that it describes.
func (d *draft) descriptor(s *declared.Shape, key string, at site, w walk) {
	addendum := declared.DescriptorDimensions + uint64(len(s.Counts))*declared.DimensionSize
	isClass := d.usage[key].cells[addendum] != nil && d.usage[key].cells[addendum].Kind == ir.Pointer
	elem := d.resolveDerived(s, elementsKey(w.path), isClass)
	if s.Kind == declared.Array {
		elem = elem.Elem
	}
	described := declared.DescriptorShape(elem, len(s.Counts), w.output && d.usage[key].changes(0, 8) && !d.usage[key].escaped)
	described.Constant = !w.output
	header := d.newBuffer(described.Size+declared.AddendumSize, block{path: key})
	d.fixAddress(at.place(0), header.index, 0)
	if elem.Description != nil && isClass {
		d.fix(header.place(declared.DescriptorAddendum), 1, 1)
		d.plan.Fixed = append(d.plan.Fixed, Fixed{Place: header.place(addendum), Size: d.Layout.PointerSize, Global: elem.Description.Table})
		d.note("%s is given the type %s", w.path, elem.Description.Name)
	}
	d.sequence(described, header, w)
}
