package declared

import "strings"

// eigenType gives the shape of one of Eigen's matrices, views or quaternions, or nil.
func (b *Signature) eigenType(template string, args []string) *Shape {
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
	word := b.Layout.PointerSize
	switch {
	case rows >= 0 && columns >= 0 && isVector:
		return ArrayShape(elem, rows*columns)
	case rows >= 0 && columns >= 0 && rowMajor:
		return ArrayShape(elem, rows, columns)
	case rows >= 0 && columns >= 0:
		s := ArrayShape(elem, columns, rows)
		s.ColumnMajor = true
		return s
	case countArgument(args[4]) >= 0 && countArgument(args[5]) >= 0:
		return &Shape{Kind: Refused, What: "an Eigen matrix of bounded size"}
	}
	// The pointer is followed by the number of rows, then of columns, where they are free.
	const alignment = 64
	s := &Shape{Kind: Sequence, Elem: elem, Owned: true, Margin: alignment, ColumnMajor: !rowMajor}
	s.Handles, s.Counts = []handle{holds(0, FirstAddress)}, []int64{columns, rows}
	rowsAre, columnsAre := Extent, OuterExtent
	switch {
	case isVector:
		s.Counts, columnsAre = free(1), Extent
	case rowMajor:
		s.Counts, rowsAre, columnsAre = []int64{rows, columns}, OuterExtent, Extent
	}
	if rows < 0 {
		s.Handles = append(s.Handles, holds(word, rowsAre))
	}
	if columns < 0 {
		s.Handles = append(s.Handles, holds(uint64(len(s.Handles))*word, columnsAre))
	}
	s.Size = uint64(len(s.Handles)) * word
	return s
}

// eigenView gives the shape of a Ref or Map whose elements are adjacent. It holds a pointer, the number of rows, the
// number of columns and a stride, in that order; each of the last three is a word if free and a byte if fixed.
func (b *Signature) eigenView(viewed, stride string) *Shape {
	viewed, constant := strings.CutPrefix(viewed, "const ")
	template, args := splitTemplate(strings.TrimPrefix(viewed, "Eigen::"))
	if len(args) != 6 {
		return nil
	}
	s, word := b.eigenType(template, args), b.Layout.PointerSize
	hasOuterStride := stride == "Eigen::OuterStride<-1>" || stride == "Eigen::OuterStride<>"
	switch {
	case s == nil || s.Kind == Refused:
		return s
	case s.Kind == Sequence && len(s.Counts) == 2 && len(s.Handles) == 2:
		return &Shape{Kind: Refused, What: "an Eigen view with one fixed and one free dimension"}
	case !hasOuterStride && stride != "Eigen::Stride<0, 0>" && stride != "Eigen::InnerStride<1>",
		hasOuterStride && (s.Kind != Sequence || len(s.Counts) != 2):
		return &Shape{Kind: Refused, What: "an Eigen view with a stride"}
	case s.Kind == Array:
		elements := &Shape{Kind: Pointer, Size: word, Elem: s, Single: true, Constant: constant}
		return &Shape{Kind: Record, Size: 2 * word, Fields: []Field{{"", 0, elements}}}
	case hasOuterStride:
		s.Handles = append(s.Handles, holds(3*word, room))
	case args[1] == "1":
		s.Handles[1].Offset += word
	}
	s.Size, s.Owned, s.Constant = s.Handles[len(s.Handles)-1].Offset+2*word, false, constant
	s.Margin = 0
	return s
}

// glmType knows vectors and matrices. Quaternions are left to their members, whose order is configurable.
func (b *Signature) glmType(template string, args []string, size uint64) *Shape {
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
	column := ArrayShape(elem, length)
	column.Size = max(column.Size, size/uint64(columns))
	return ArrayShape(column, columns)
}

func components(elem *Shape, letters string) *Shape {
	s := &Shape{Kind: Record}
	for _, letter := range letters {
		s.Fields = append(s.Fields, Field{"." + string(letter), s.Size, elem})
		s.Size += elem.Size
	}
	return s
}
