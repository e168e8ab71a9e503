package declared

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/ir"
)

// Offsets in a 64-bit descriptor, the CFI_cdesc_t of ISO_Fortran_binding.h. Each dimension has a lower bound, an
// extent and a stride in bytes.
const (
	DescriptorElementSize = 8
	descriptorVersion     = 16
	DescriptorRank        = 20
	descriptorType        = 21
	descriptorAttribute   = 22
	DescriptorAddendum    = 23 // whether the address of a derived type's description follows the dimensions
	DescriptorDimensions  = 24
	DimensionSize         = 24
	AddendumSize          = 16
)

func DescriptorShape(elem *Shape, rank int, allocatable bool) *Shape {
	const version, allocatableAttribute = 20180515, 2
	s := &Shape{Kind: Sequence, Elem: elem, Counts: free(rank), ColumnMajor: true, Owned: allocatable}
	s.Size = DescriptorDimensions + uint64(rank)*DimensionSize
	s.Handles = []handle{
		holds(0, FirstAddress), {DescriptorElementSize, Literal, 8, elem.Size}, {descriptorVersion, Literal, 4, version},
		{DescriptorRank, Literal, 1, uint64(rank)}, {descriptorType, Literal, 1, typeCode(elem)},
	}
	if allocatable {
		s.Handles = append(s.Handles, handle{descriptorAttribute, Literal, 1, allocatableAttribute})
	}
	for i := range uint64(rank) {
		dimension, length := DescriptorDimensions+i*DimensionSize, OuterExtent
		if i == 0 {
			length = Extent
		}
		s.Handles = append(s.Handles, handle{dimension, Literal, 8, 1}, holds(dimension+8, length), handle{dimension + 16, ByteStride, 8, i})
	}
	return s
}

// typeCode returns flang's CFI_type_t for a shape.
func typeCode(s *Shape) uint64 {
	const int8Code, halfCode, complexOffset, structCode = 7, 25, 7, 42
	switch {
	case s.Kind == Record && len(s.Fields) == 2 && s.Fields[0].Label == ".re":
		return typeCode(s.Fields[0].Shape) + complexOffset
	case s.Kind != Number:
		return structCode
	case s.Domain != Floats:
		return int8Code + uint64(slices.Index([]uint64{1, 2, 4, 8, 16}, s.Size))
	case s.Typ.Kind == ir.FP128:
		return halfCode + 6
	}
	return halfCode + uint64(s.Typ.Kind-ir.Half)
}
