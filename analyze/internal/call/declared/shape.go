package declared

import (
	"slices"
	"strconv"

	"github.com/mgde-ir/mgde-ir/ir"
)

// MaxDepth bounds the nesting of types, which damaged input can make circular.
const MaxDepth = 24

type kind uint8

const (
	Blank    kind = iota // bytes that stay zero
	Number               // an integer or a float
	Record               // fields
	Array                // count elements
	Pointer              // to one elem or, unless single, to as many as the code reads
	Sequence             // a container, whose handles lead to elements of a number that we choose
	Optional             // a one-byte tag, and elem if the tag equals present
	Variants             // one of the fields, each under its guard
	Inferred             // whatever the code reads and writes there
	Refused              // something for which no value can be made up
)

// A Shape is a type reduced to what binding needs.
type Shape struct {
	Kind kind
	Size uint64
	What string // blank, pointer, refused: what it is, in words, if it gets no real value

	Typ      *ir.Type // number
	Domain   Domain   // number
	IsLetter bool     // number: a plain char, which may be a flag
	Named    []int64  // number: the values of an enum

	Fields      []Field      // record, variants
	When        []variant    // variants: by field
	alignment   uint64       // record, if it is a Fortran derived type
	Description *DerivedType // likewise

	Elem   *Shape         // array, pointer, sequence, optional
	Source *ir.SourceType // pointer: the pointee, from which elem is made when needed; a struct: itself
	// counts are the lengths of the dimensions of an array or sequence, slowest first; -1 if the type does not say.
	Counts      []int64
	ColumnMajor bool // array, sequence: indices are written fastest first
	Single      bool // pointer
	Constant    bool // pointer, sequence: the elements are only read
	Owned       bool // sequence: the elements are as constant as the container

	Handles []handle // sequence
	Margin  uint64   // sequence: the bytes before the elements that their allocator may read

	Class      string // pointer: the class whose virtual table it leads to
	IsText     bool   // blank: an array of char, which may hold a flag
	InlineText uint64 // blank: if not 0, the first word points this far into the value itself

	Tag       string // optional: the name of the tag
	TagOffset uint64 // optional
	Present   byte   // optional

	// doubtful marks a Fortran integer, which is also how flang 19 describes every derived type.
	Doubtful bool
}

type Field struct {
	Label  string // such as ".x" or "[0]"; empty for a member that source code does not mention
	Offset uint64
	Shape  *Shape
}

// A variant says when a field of an enum is present, as a Guard does.
type variant struct {
	Name                string
	Offset, Size, Value uint64
	Negated             bool
}

// Domain says which values a number takes.
type Domain uint8

const (
	Floats Domain = iota
	SignedIntegers
	UnsignedIntegers
	Booleans
	Enumerators
	Characters
)

// A handle is a word in a container that leads to its elements.
type handle struct {
	Offset uint64
	Holds  holding
	Size   uint64 // literal
	Value  uint64 // literal; for byteStride, the number of faster dimensions
}

type holding uint8

const (
	FirstAddress holding = iota
	EndAddress
	Extent      // the length of the fastest dimension
	OuterExtent // that of another
	room        // a capacity, or a stride in elements
	ByteStride
	Literal
)

var (
	halfType     = &ir.Type{Kind: ir.Half}
	bfloatType   = &ir.Type{Kind: ir.BFloat}
	FloatType    = &ir.Type{Kind: ir.Float}
	DoubleType   = &ir.Type{Kind: ir.Double}
	extendedType = &ir.Type{Kind: ir.X86FP80}
	quadType     = &ir.Type{Kind: ir.FP128}
	pairType     = &ir.Type{Kind: ir.PPCFP128}
	PointerType  = &ir.Type{Kind: ir.Pointer}
	Int8Type     = &ir.Type{Kind: ir.Integer, Bits: 8}
	Int16Type    = &ir.Type{Kind: ir.Integer, Bits: 16}
	Int32Type    = &ir.Type{Kind: ir.Integer, Bits: 32}
	Int64Type    = &ir.Type{Kind: ir.Integer, Bits: 64}
)

// free stands in counts for each of so many lengths that the type does not say.
func free(rank int) []int64 { return slices.Repeat([]int64{-1}, rank) }

func holds(offset uint64, what holding) handle { return handle{Offset: offset, Holds: what} }

func floatShape(t *ir.Type, size uint64) *Shape { return &Shape{Kind: Number, Size: size, Typ: t} }

func IntegerShape(size uint64, domain Domain) *Shape {
	s := &Shape{Kind: Number, Size: size, Domain: domain}
	switch size {
	case 1:
		s.Typ = Int8Type
	case 2:
		s.Typ = Int16Type
	case 4:
		s.Typ = Int32Type
	case 8:
		s.Typ = Int64Type
	case 16: // only the low half is set, which may be a parameter of its own
		s.Typ, s.Domain = Int64Type, UnsignedIntegers
	default:
		return &Shape{Size: size}
	}
	return s
}

func complexShape(part *Shape) *Shape {
	return &Shape{Kind: Record, Size: 2 * part.Size, Fields: []Field{{".re", 0, part}, {".im", part.Size, part}}}
}

func ArrayShape(elem *Shape, counts ...int64) *Shape {
	s := &Shape{Kind: Array, Size: elem.Size, Elem: elem, Counts: counts}
	for _, count := range counts {
		s.Size = min(s.Size, MaxBufferSize+1) * uint64(min(max(count, 0), MaxBufferSize+1))
	}
	return s
}

// FromIR gives the shape of a type for which there is no debug information.
func (b *Signature) FromIR(t *ir.Type, depth int) *Shape {
	size := b.Layout.Size(t)
	switch {
	case depth > MaxDepth:
	case t.IsFloat():
		return floatShape(t, size)
	case t.Kind == ir.Integer && t.Bits == 1:
		return &Shape{Kind: Number, Size: 1, Typ: t, Domain: Booleans}
	case t.Kind == ir.Integer:
		return IntegerShape(size, SignedIntegers)
	case t.Kind == ir.Pointer:
		return &Shape{Kind: Pointer, Size: size, Elem: &Shape{Kind: Inferred}}
	case t.Kind == ir.Array || t.Kind == ir.Vector:
		return ArrayShape(b.FromIR(t.Elem, depth+1), int64(t.Len))
	case t.Kind == ir.Struct:
		s := &Shape{Kind: Record, Size: size}
		for i, member := range t.Fields {
			s.Fields = append(s.Fields, Field{"." + strconv.Itoa(i), b.Layout.Offset(t, i), b.FromIR(member, depth+1)})
		}
		return s
	}
	return &Shape{Size: size}
}

// NextData returns the first offset, from the given one on, at which s holds something other than padding.
func (s *Shape) NextData(from uint64) (offset uint64, found bool) {
	if from >= s.Size {
		return 0, false
	}
	if s.Kind != Record {
		return from, true
	}
	for _, f := range s.Fields {
		if at, ok := f.Shape.NextData(from - min(from, f.Offset)); ok && (!found || f.Offset+at < offset) {
			offset, found = f.Offset+at, true
		}
	}
	return offset, found
}

// mayStartWithAddress reports whether the first bytes of s could be passed as a pointer.
func (s *Shape) mayStartWithAddress() bool {
	switch s.Kind {
	case Number:
		return false
	case Array:
		return s.Elem.mayStartWithAddress()
	case Record:
		for _, f := range s.Fields {
			if f.Offset == 0 && f.Shape.Size > 0 && f.Shape.mayStartWithAddress() {
				return true
			}
		}
		return false
	}
	return true
}

// HoldsFloat reports whether there is a float in s itself or in its containers.
func (s *Shape) HoldsFloat() bool {
	for _, f := range s.Fields {
		if f.Shape.HoldsFloat() {
			return true
		}
	}
	return s.Kind == Number && s.Domain == Floats || s.Kind != Pointer && s.Elem != nil && s.Elem.HoldsFloat()
}

func (s *Shape) HasFreeLength() bool { return s.Kind == Array && slices.Contains(s.Counts, -1) }

func (s *Shape) HoldsAddress() bool {
	switch s.Kind {
	case Pointer, Sequence, Inferred:
		return true
	case Array, Optional:
		return s.Elem.HoldsAddress()
	}
	return slices.ContainsFunc(s.Fields, func(f Field) bool { return f.Shape.HoldsAddress() })
}

// MayHold reports whether a scalar of type t may start at an offset. Flang's tables leave out procedure pointers, and we
// the insides of characters and descriptors, but none of those holds a float.
func (s *Shape) MayHold(offset uint64, t *ir.Type) bool {
	switch {
	case s.Kind == Number:
		return offset == 0 && s.Typ.Kind == t.Kind
	case s.Kind == Array && s.Elem.Size > 0:
		return s.Elem.MayHold(offset%s.Elem.Size, t)
	}
	for _, f := range s.Fields {
		if f.Offset <= offset && offset < f.Offset+f.Shape.Size {
			return f.Shape.MayHold(offset-f.Offset, t)
		}
	}
	return !t.IsFloat()
}
