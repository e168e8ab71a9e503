package bind

import (
	"slices"
	"strconv"

	"github.com/mgde-ir/mgde-ir/ir"
)

// maxDepth bounds the nesting of types, which damaged input can make circular.
const maxDepth = 24

type kind uint8

const (
	blank    kind = iota // bytes that stay zero
	number               // an integer or a float
	record               // fields
	array                // count elements
	pointer              // to one elem or, unless single, to as many as the code reads
	sequence             // a container, whose handles lead to elements of a number that we choose
	optional             // a one-byte tag, and elem if the tag equals present
	variants             // one of the fields, each under its guard
	inferred             // whatever the code reads and writes there
	refused              // something for which no value can be made up
)

// A shape is a type reduced to what binding needs.
type shape struct {
	kind kind
	size uint64
	what string // blank, pointer, refused: what it is, in words, if it gets no real value

	typ      *ir.Type // number
	domain   domain   // number
	isLetter bool     // number: a plain char, which may be a flag
	named    []int64  // number: the values of an enum

	fields      []field      // record, variants
	when        []variant    // variants: by field
	alignment   uint64       // record, if it is a Fortran derived type
	description *derivedType // likewise

	elem   *shape         // array, pointer, sequence, optional
	source *ir.SourceType // pointer: the pointee, from which elem is made when needed; a struct: itself
	// counts are the lengths of the dimensions of an array or sequence, slowest first; -1 if the type does not say.
	counts      []int64
	columnMajor bool // array, sequence: indices are written fastest first
	single      bool // pointer
	constant    bool // pointer, sequence: the elements are only read
	owned       bool // sequence: the elements are as constant as the container

	handles []handle // sequence
	margin  uint64   // sequence: the bytes before the elements that their allocator may read

	class      string // pointer: the class whose virtual table it leads to
	isText     bool   // blank: an array of char, which may hold a flag
	inlineText uint64 // blank: if not 0, the first word points this far into the value itself

	tag       string // optional: the name of the tag
	tagOffset uint64 // optional
	present   byte   // optional

	// doubtful marks a Fortran integer, which is also how flang 19 describes every derived type.
	doubtful bool
}

type field struct {
	label  string // such as ".x" or "[0]"; empty for a member that source code does not mention
	offset uint64
	shape  *shape
}

// A variant says when a field of an enum is present, as a Guard does.
type variant struct {
	name                string
	offset, size, value uint64
	negated             bool
}

// domain says which values a number takes.
type domain uint8

const (
	floats domain = iota
	signedIntegers
	unsignedIntegers
	booleans
	enumerators
	characters
)

// A handle is a word in a container that leads to its elements.
type handle struct {
	offset uint64
	holds  holding
	size   uint64 // literal
	value  uint64 // literal; for byteStride, the number of faster dimensions
}

type holding uint8

const (
	firstAddress holding = iota
	endAddress
	extent      // the length of the fastest dimension
	outerExtent // that of another
	room        // a capacity, or a stride in elements
	byteStride
	literal
)

var (
	halfType     = &ir.Type{Kind: ir.Half}
	bfloatType   = &ir.Type{Kind: ir.BFloat}
	floatType    = &ir.Type{Kind: ir.Float}
	doubleType   = &ir.Type{Kind: ir.Double}
	extendedType = &ir.Type{Kind: ir.X86FP80}
	quadType     = &ir.Type{Kind: ir.FP128}
	pairType     = &ir.Type{Kind: ir.PPCFP128}
	pointerType  = &ir.Type{Kind: ir.Pointer}
	int8Type     = &ir.Type{Kind: ir.Integer, Bits: 8}
	int16Type    = &ir.Type{Kind: ir.Integer, Bits: 16}
	int32Type    = &ir.Type{Kind: ir.Integer, Bits: 32}
	int64Type    = &ir.Type{Kind: ir.Integer, Bits: 64}
)

// free stands in counts for each of so many lengths that the type does not say.
func free(rank int) []int64 { return slices.Repeat([]int64{-1}, rank) }

func holds(offset uint64, what holding) handle { return handle{offset: offset, holds: what} }

func floatShape(t *ir.Type, size uint64) *shape { return &shape{kind: number, size: size, typ: t} }

func integerShape(size uint64, domain domain) *shape {
	s := &shape{kind: number, size: size, domain: domain}
	switch size {
	case 1:
		s.typ = int8Type
	case 2:
		s.typ = int16Type
	case 4:
		s.typ = int32Type
	case 8:
		s.typ = int64Type
	case 16: // only the low half is set, which may be a parameter of its own
		s.typ, s.domain = int64Type, unsignedIntegers
	default:
		return &shape{size: size}
	}
	return s
}

func complexShape(part *shape) *shape {
	return &shape{kind: record, size: 2 * part.size, fields: []field{{".re", 0, part}, {".im", part.size, part}}}
}

func arrayShape(elem *shape, counts ...int64) *shape {
	s := &shape{kind: array, size: elem.size, elem: elem, counts: counts}
	for _, count := range counts {
		s.size = min(s.size, maxBufferSize+1) * uint64(min(max(count, 0), maxBufferSize+1))
	}
	return s
}

// fromIR gives the shape of a type for which there is no debug information.
func (b *binder) fromIR(t *ir.Type, depth int) *shape {
	size := b.layout.Size(t)
	switch {
	case depth > maxDepth:
	case t.IsFloat():
		return floatShape(t, size)
	case t.Kind == ir.Integer && t.Bits == 1:
		return &shape{kind: number, size: 1, typ: t, domain: booleans}
	case t.Kind == ir.Integer:
		return integerShape(size, signedIntegers)
	case t.Kind == ir.Pointer:
		return &shape{kind: pointer, size: size, elem: &shape{kind: inferred}}
	case t.Kind == ir.Array || t.Kind == ir.Vector:
		return arrayShape(b.fromIR(t.Elem, depth+1), int64(t.Len))
	case t.Kind == ir.Struct:
		s := &shape{kind: record, size: size}
		for i, member := range t.Fields {
			s.fields = append(s.fields, field{"." + strconv.Itoa(i), b.layout.Offset(t, i), b.fromIR(member, depth+1)})
		}
		return s
	}
	return &shape{size: size}
}

// nextData returns the first offset, from the given one on, at which s holds something other than padding.
func (s *shape) nextData(from uint64) (offset uint64, found bool) {
	if from >= s.size {
		return 0, false
	}
	if s.kind != record {
		return from, true
	}
	for _, f := range s.fields {
		if at, ok := f.shape.nextData(from - min(from, f.offset)); ok && (!found || f.offset+at < offset) {
			offset, found = f.offset+at, true
		}
	}
	return offset, found
}

// mayStartWithAddress reports whether the first bytes of s could be passed as a pointer.
func (s *shape) mayStartWithAddress() bool {
	switch s.kind {
	case number:
		return false
	case array:
		return s.elem.mayStartWithAddress()
	case record:
		for _, f := range s.fields {
			if f.offset == 0 && f.shape.size > 0 && f.shape.mayStartWithAddress() {
				return true
			}
		}
		return false
	}
	return true
}

// holdsFloat reports whether there is a float in s itself or in its containers.
func (s *shape) holdsFloat() bool {
	for _, f := range s.fields {
		if f.shape.holdsFloat() {
			return true
		}
	}
	return s.kind == number && s.domain == floats || s.kind != pointer && s.elem != nil && s.elem.holdsFloat()
}
