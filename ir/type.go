package ir

import (
	"fmt"
	"strings"
)

// TypeKind classifies a Type.
type TypeKind uint8

const (
	Void TypeKind = iota
	Integer
	Half
	BFloat
	Float
	Double
	X86FP80
	FP128
	PPCFP128
	Pointer // typed pointers of LLVM 14 and before read as opaque ones
	Array
	Vector
	Struct
	Func
	Label
	Metadata
	OtherType // token, scalable vector, target extension type, opaque struct
)

// A Type is an LLVM type. Compare types by structure, not by address.
type Type struct {
	Kind     TypeKind
	Bits     int     // Integer: the width
	Len      uint64  // Array, Vector
	Elem     *Type   // Array, Vector: the element; Func: the result
	Fields   []*Type // Struct: the fields; Func: the parameters
	Packed   bool    // Struct
	Variadic bool    // Func
	Name     string  // Struct, if it has one

	extent extent
}

// IsFloat reports whether t is a scalar floating-point type.
func (t *Type) IsFloat() bool { return Half <= t.Kind && t.Kind <= PPCFP128 }

// String returns the type in LLVM's syntax.
func (t *Type) String() string {
	if t == nil {
		return "no type"
	}
	switch t.Kind {
	case Integer:
		return fmt.Sprintf("i%d", t.Bits)
	case Array:
		return fmt.Sprintf("[%d x %s]", t.Len, t.Elem)
	case Vector:
		return fmt.Sprintf("<%d x %s>", t.Len, t.Elem)
	case Func:
		return fmt.Sprintf("%s (%s)", t.Elem, t.fieldList())
	case Struct, OtherType:
		switch {
		case strings.ContainsFunc(t.Name, needsQuotes):
			return `%"` + t.Name + `"`
		case t.Name != "":
			return "%" + t.Name
		case t.Kind == OtherType:
			return "opaque"
		}
		text := "{}"
		if len(t.Fields) > 0 {
			text = "{ " + t.fieldList() + " }"
		}
		if t.Packed {
			return "<" + text + ">"
		}
		return text
	}
	return simpleTypeNames[t.Kind]
}

func needsQuotes(r rune) bool {
	return !('a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || strings.ContainsRune("-._", r))
}

// maxPrintedParts keeps a type whose parts are shared from making a message of megabytes.
const maxPrintedParts = 1 << 14

func (t *Type) fieldList() string {
	if t.extent.parts > maxPrintedParts {
		return "(too long to print)"
	}
	var fields []string
	for _, field := range t.Fields {
		fields = append(fields, field.String())
	}
	if t.Variadic {
		fields = append(fields, "...")
	}
	return strings.Join(fields, ", ")
}

var simpleTypeNames = [...]string{
	Void: "void", Half: "half", BFloat: "bfloat", Float: "float", Double: "double", X86FP80: "x86_fp80",
	FP128: "fp128", PPCFP128: "ppc_fp128", Pointer: "ptr", Label: "label", Metadata: "metadata",
}

// The types that the readers need to make up. All modules share them.
var (
	voidType     = &Type{Kind: Void}
	boolType     = &Type{Kind: Integer, Bits: 1}
	int32Type    = &Type{Kind: Integer, Bits: 32}
	pointerType  = &Type{Kind: Pointer}
	metadataType = &Type{Kind: Metadata}
	tokenType    = &Type{Kind: OtherType}
)

// scalar returns the element type of a vector, and any other type itself.
func (t *Type) scalar() *Type {
	if t.Kind == Vector {
		return t.Elem
	}
	return t
}

// withScalar returns a type of t's shape, scalar or vector, made of elem.
func (t *Type) withScalar(elem *Type) *Type {
	switch t.Kind {
	case Vector:
		return &Type{Kind: Vector, Len: t.Len, Elem: elem}
	case OtherType: // a scalable vector
		return t
	}
	return elem
}

// holdsValues reports whether there are values of type t.
func (t *Type) holdsValues() bool {
	return t.Kind != Void && t.Kind != Func && t.Kind != Label && t.Kind != Metadata
}

// scalarBits returns the width of an integer or floating-point type, and 0 for any other.
func (t *Type) scalarBits() uint64 {
	switch t.Kind {
	case Integer:
		return uint64(t.Bits)
	case Half, BFloat:
		return 16
	case Float:
		return 32
	case Double:
		return 64
	case X86FP80:
		return 80
	case FP128, PPCFP128:
		return 128
	}
	return 0
}

// member returns the type of a field or element of an aggregate, or nil if there is no such member.
func (t *Type) member(index uint64) *Type {
	switch {
	case t.Kind == Struct && index < uint64(len(t.Fields)):
		return t.Fields[index]
	case (t.Kind == Array || t.Kind == Vector) && index < t.Len:
		return t.Elem
	}
	return nil
}

func sameType(a, b *Type) bool { return a == b || sameStructure(a, b) }

func sameStructure(a, b *Type) bool {
	if a == nil || b == nil || a.Kind != b.Kind || a.Bits != b.Bits || a.Len != b.Len || a.Packed != b.Packed ||
		a.Variadic != b.Variadic || a.Name != b.Name || len(a.Fields) != len(b.Fields) {
		return false
	}
	for i := range a.Fields {
		if !sameType(a.Fields[i], b.Fields[i]) {
			return false
		}
	}
	return sameType(a.Elem, b.Elem)
}

// measure checks that t is well formed, finite and within the limits. It returns what is wrong, or "".
func (t *Type) measure(depth int) string {
	if t.extent.depth > 0 {
		return ""
	}
	if depth > maxNesting {
		return fmt.Sprintf("a type contains itself, or is nested more than %d deep", maxNesting)
	}
	switch {
	case t.Kind == Integer && (t.Bits < 1 || t.Bits > maxIntegerBits):
		return fmt.Sprintf("an integer type must have 1 to %d bits", maxIntegerBits)
	case t.Kind == Vector && (t.Len < 1 || t.Len > maxVectorLen):
		return fmt.Sprintf("a vector must have 1 to %d elements", maxVectorLen)
	case t.Kind == Vector && t.Elem.Kind != Pointer && t.Elem.scalarBits() == 0 && t.Elem.Kind != OtherType:
		return "a vector's elements must be numbers or pointers"
	case t.Elem == nil && len(t.Fields) == 0:
		return "" // not recorded, because simple types are shared between goroutines
	}
	total := leaf
	for i := -1; i < len(t.Fields); i++ {
		part, special := t.Elem, Void
		if i >= 0 {
			part, special = t.Fields[i], Metadata
		}
		if part == nil {
			continue
		}
		if !part.holdsValues() && (t.Kind != Func || part.Kind != special) {
			return "a type is built on one that has no values"
		}
		if problem := part.measure(depth + 1); problem != "" {
			return problem
		}
		total.include(part.extent)
	}
	if !total.within(maxTypeParts) {
		return fmt.Sprintf("a type has more than %d parts, or is nested more than %d deep", maxTypeParts, maxNesting)
	}
	t.extent = total
	return ""
}
