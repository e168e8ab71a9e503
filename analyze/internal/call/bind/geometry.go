package bind

import "strings"

// eigenType gives the shape of one of Eigen's matrices, views or quaternions, or nil.
func (b *binder) eigenType(template string, args []string) *shape {
	if (template == "Ref" || template == "Map") && len(args) == 3 {
		return b.eigenView(args[0], args[2])
	}
	elem := b.named(args[0])
	switch {
	case elem == nil:
		return nil
	case template == "Quaternion":
		return components(elem, "xyzw")
	case template != "Matrix" && template != "Array" || len(args) != 6:
		return nil
	}
	rows, columns := countArgument(args[1]), countArgument(args[2])
	isVector, rowMajor := rows == 1 || columns == 1, countArgument(args[3])&1 != 0
	word := b.layout.PointerSize
	switch {
	case rows >= 0 && columns >= 0 && isVector:
		return arrayShape(elem, rows*columns)
	case rows >= 0 && columns >= 0 && rowMajor:
		return arrayShape(elem, rows, columns)
	case rows >= 0 && columns >= 0:
		s := arrayShape(elem, columns, rows)
		s.columnMajor = true
		return s
	case countArgument(args[4]) >= 0 && countArgument(args[5]) >= 0:
		return &shape{kind: refused, what: "an Eigen matrix of bounded size"}
	}
	// The pointer is followed by the number of rows, then of columns, where they are free.
	const alignment = 64
	s := &shape{kind: sequence, elem: elem, owned: true, margin: alignment, columnMajor: !rowMajor}
	s.handles, s.counts = []handle{holds(0, firstAddress)}, []int64{columns, rows}
	rowsAre, columnsAre := extent, outerExtent
	switch {
	case isVector:
		s.counts, columnsAre = free(1), extent
	case rowMajor:
		s.counts, rowsAre, columnsAre = []int64{rows, columns}, outerExtent, extent
	}
	if rows < 0 {
		s.handles = append(s.handles, holds(word, rowsAre))
	}
	if columns < 0 {
		s.handles = append(s.handles, holds(uint64(len(s.handles))*word, columnsAre))
	}
	s.size = uint64(len(s.handles)) * word
	return s
}

// eigenView gives the shape of a Ref or Map whose elements are adjacent. It holds a pointer, the number of rows, the
// number of columns and a stride, in that order; each of the last three is a word if free and a byte if fixed.
func (b *binder) eigenView(viewed, stride string) *shape {
	viewed, constant := strings.CutPrefix(viewed, "const ")
	template, args := splitTemplate(strings.TrimPrefix(viewed, "Eigen::"))
	if len(args) != 6 {
		return nil
	}
	s, word := b.eigenType(template, args), b.layout.PointerSize
	hasOuterStride := stride == "Eigen::OuterStride<-1>" || stride == "Eigen::OuterStride<>"
	switch {
	case s == nil || s.kind == refused:
		return s
	case s.kind == sequence && len(s.counts) == 2 && len(s.handles) == 2:
		return &shape{kind: refused, what: "an Eigen view with one fixed and one free dimension"}
	case !hasOuterStride && stride != "Eigen::Stride<0, 0>" && stride != "Eigen::InnerStride<1>",
		hasOuterStride && (s.kind != sequence || len(s.counts) != 2):
		return &shape{kind: refused, what: "an Eigen view with a stride"}
	case s.kind == array:
		elements := &shape{kind: pointer, size: word, elem: s, single: true, constant: constant}
		return &shape{kind: record, size: 2 * word, fields: []field{{"", 0, elements}}}
	case hasOuterStride:
		s.handles = append(s.handles, holds(3*word, room))
	case args[1] == "1":
		s.handles[1].offset += word
	}
	s.size, s.owned, s.constant = s.handles[len(s.handles)-1].offset+2*word, false, constant
	s.margin = 0
	return s
}

// glmType knows vectors and matrices. Quaternions are left to their members, whose order is configurable.
func (b *binder) glmType(template string, args []string, size uint64) *shape {
	if template != "vec" && template != "mat" || len(args) < 3 {
		return nil
	}
	elem, length := b.named(args[len(args)-2]), countArgument(args[len(args)-3])
	if elem == nil || length < 1 || length > 4 {
		return nil
	}
	if template == "vec" {
		return components(elem, "xyzw"[:length])
	}
	columns := max(countArgument(args[0]), 1)
	column := arrayShape(elem, length)
	column.size = max(column.size, size/uint64(columns))
	return arrayShape(column, columns)
}

func components(elem *shape, letters string) *shape {
	s := &shape{kind: record}
	for _, letter := range letters {
		s.fields = append(s.fields, field{"." + string(letter), s.size, elem})
		s.size += elem.size
	}
	return s
}
