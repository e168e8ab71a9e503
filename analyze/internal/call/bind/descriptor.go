package bind

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/ir"
)

// Offsets in a 64-bit descriptor, the CFI_cdesc_t of ISO_Fortran_binding.h. Each dimension has a lower bound, an
// extent and a stride in bytes.
const (
	descriptorElementSize = 8
	descriptorVersion     = 16
	descriptorRank        = 20
	descriptorType        = 21
	descriptorAttribute   = 22
	descriptorAddendum    = 23 // whether the address of a derived type's description follows the dimensions
	descriptorDimensions  = 24
	dimensionSize         = 24
	addendumSize          = 16
)

// descriptor lays out a descriptor for an argument declared as s, and the elements that it describes.
func (d *draft) descriptor(s *shape, key string, at site, w walk) {
	addendum := descriptorDimensions + uint64(len(s.counts))*dimensionSize
	isClass := d.usage[key].cells[addendum] != nil && d.usage[key].cells[addendum].Kind == ir.Pointer
	elem := d.resolveDerived(s, elementsKey(w.path), isClass)
	if s.kind == array {
		elem = elem.elem
	}
	described := descriptorShape(elem, len(s.counts), w.output && d.usage[key].changes(0, 8) && !d.usage[key].escaped)
	described.constant = !w.output
	header := d.newBuffer(described.size+addendumSize, block{path: key})
	d.fixAddress(at.place(0), header.index, 0)
	if elem.description != nil && isClass {
		d.fix(header.place(descriptorAddendum), 1, 1)
		d.plan.Fixed = append(d.plan.Fixed, Fixed{Place: header.place(addendum), Size: d.layout.PointerSize, Global: elem.description.table})
		d.note("%s is given the type %s", w.path, elem.description.name)
	}
	d.sequence(described, header, w)
}

func descriptorShape(elem *shape, rank int, allocatable bool) *shape {
	const version, allocatableAttribute = 20180515, 2
	s := &shape{kind: sequence, elem: elem, counts: free(rank), columnMajor: true, owned: allocatable}
	s.size = descriptorDimensions + uint64(rank)*dimensionSize
	s.handles = []handle{
		holds(0, firstAddress), {descriptorElementSize, literal, 8, elem.size}, {descriptorVersion, literal, 4, version},
		{descriptorRank, literal, 1, uint64(rank)}, {descriptorType, literal, 1, typeCode(elem)},
	}
	if allocatable {
		s.handles = append(s.handles, handle{descriptorAttribute, literal, 1, allocatableAttribute})
	}
	for i := range uint64(rank) {
		dimension, length := descriptorDimensions+i*dimensionSize, outerExtent
		if i == 0 {
			length = extent
		}
		s.handles = append(s.handles, handle{dimension, literal, 8, 1}, holds(dimension+8, length), handle{dimension + 16, byteStride, 8, i})
	}
	return s
}

// typeCode returns flang's CFI_type_t for a shape.
func typeCode(s *shape) uint64 {
	const int8Code, halfCode, complexOffset, structCode = 7, 25, 7, 42
	switch {
	case s.kind == record && len(s.fields) == 2 && s.fields[0].label == ".re":
		return typeCode(s.fields[0].shape) + complexOffset
	case s.kind != number:
		return structCode
	case s.domain != floats:
		return int8Code + uint64(slices.Index([]uint64{1, 2, 4, 8, 16}, s.size))
	case s.typ.Kind == ir.FP128:
		return halfCode + 6
	}
	return halfCode + uint64(s.typ.Kind-ir.Half)
}
