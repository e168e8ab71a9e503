package declared

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// fromSource gives the shape of a source type. Pointees are left for later, so recursive types end.
func (b *Signature) fromSource(t *ir.SourceType, depth int) *Shape {
	t, _ = naming.Underlying(t)
	if t == nil {
		return &Shape{}
	}
	size := t.SizeBits / 8
	if b.typesRead++; depth > MaxDepth || b.typesRead > MaxScalars {
		return &Shape{Size: size, What: "a type that is nested too deeply"}
	}
	switch t.Kind {
	case ir.SourceFloat:
		return b.sourceFloat(t.Name, size)
	case ir.SourceComplex:
		return complexShape(b.sourceFloat(t.Name, size/2))
	case ir.SourceSigned:
		s := IntegerShape(size, SignedIntegers)
		s.Doubtful = b.Language == ir.Fortran && size == 4
		return s
	case ir.SourceUnsigned:
		return IntegerShape(size, UnsignedIntegers)
	case ir.SourceBool:
		return IntegerShape(size, Booleans)
	case ir.SourceEnum:
		s := IntegerShape(size, Enumerators)
		s.Named = t.Enumerators()
		return s
	case ir.SourceChar:
		if strings.HasPrefix(t.Name, "unsigned") {
			return IntegerShape(size, UnsignedIntegers)
		}
		s := IntegerShape(size, Characters)
		s.IsLetter = !strings.HasPrefix(t.Name, "signed")
		return s
	case ir.SourcePointer, ir.SourceReference:
		return b.sourcePointer(t)
	case ir.SourceArray:
		return b.sourceArray(t, depth)
	case ir.SourceStruct, ir.SourceUnion:
		if s := b.library(t, depth); s != nil {
			return s
		}
		// A tree holds its own type through a container. Its second level is left empty.
		if slices.Contains(b.enclosing, t) {
			return &Shape{Size: size, What: "a further level of its own type"}
		}
		b.enclosing = append(slices.Clip(b.enclosing), t)
		defer func() { b.enclosing = b.enclosing[:len(b.enclosing)-1] }()
		if t.Kind == ir.SourceUnion {
			return b.sourceUnion(t, depth)
		}
		return b.sourceStruct(t, depth)
	}
	return &Shape{Size: size, What: "of a type that holds no numbers"}
}

func (b *Signature) sourceFloat(name string, size uint64) *Shape {
	triple := b.Module.Triple
	isX86 := strings.HasPrefix(triple, "x86_64") && !strings.Contains(triple, "android") ||
		strings.HasPrefix(triple, "i") && strings.Contains(triple, "86")
	isLongDouble := !strings.Contains(name, "128") && b.Language != ir.Fortran
	switch {
	case size == 2 && strings.Contains(name, "bf"):
		return floatShape(bfloatType, size)
	case size == 2:
		return floatShape(halfType, size)
	case size == 4:
		return floatShape(FloatType, size)
	case size == 8:
		return floatShape(DoubleType, size)
	case size == 10:
		return floatShape(extendedType, b.Layout.Size(extendedType))
	case size == 12 || size == 16 && isLongDouble && isX86:
		return floatShape(extendedType, size)
	case size == 16 && isLongDouble && strings.HasPrefix(triple, "powerpc"):
		return floatShape(pairType, size)
	case size == 16:
		return floatShape(quadType, size)
	}
	return &Shape{Kind: Refused, Size: size, What: "of an unknown floating-point type"}
}

func (b *Signature) sourcePointer(t *ir.SourceType) *Shape {
	pointee, constant := naming.Underlying(t.Elem())
	for inner, depth := pointee, 0; inner != nil && inner.Kind == ir.SourceArray && !constant && depth < MaxDepth; depth++ {
		inner, constant = naming.Underlying(inner.Elem())
	}
	s := &Shape{Kind: Pointer, Size: b.Layout.PointerSize, Source: pointee, Constant: constant}
	s.Single = t.Kind == ir.SourceReference
	if b.Language == ir.Rust {
		s.Single = !strings.HasPrefix(t.Name, "*")
		s.Constant = !strings.HasPrefix(t.Name, "&mut ") && !strings.HasPrefix(t.Name, "*mut ")
	}
	switch {
	case pointee == nil || pointee.Kind == ir.SourceOther:
		s.What = UntypedPointer
	case pointee.Kind == ir.SourceFunction:
		s.What = Callback
	case pointee.Kind == ir.SourceStruct && isStream(pointee.Name):
		s.What = "a stream"
	}
	return s
}

const (
	Callback       = "a callback"
	UntypedPointer = "a pointer to an unknown type"
)

func isStream(name string) bool {
	template, _, _ := strings.Cut(name, "<")
	return slices.Contains([]string{"_IO_FILE", "__sFILE", "_iobuf", "basic_ostream", "basic_istream"}, template)
}

// Pointee returns the shape of what a pointer leads to.
func (b *Signature) Pointee(s *Shape) *Shape {
	if s.Elem == nil {
		if b.pointees[s.Source] == nil {
			b.pointees[s.Source] = b.fromSource(s.Source, 0)
		}
		s.Elem = b.pointees[s.Source]
	}
	return s.Elem
}

func (b *Signature) sourceArray(t *ir.SourceType, depth int) *Shape {
	elem, counts := b.fromSource(t.Elem(), depth+1), slices.Clone(t.Counts)
	if b.Language == ir.Fortran {
		slices.Reverse(counts)
	}
	s := ArrayShape(elem, counts...)
	s.ColumnMajor = b.Language == ir.Fortran
	s.Size = max(s.Size, t.SizeBits/8) // a vector of three is as large as one of four
	if elem.Kind == Number && elem.Domain == Characters {
		return &Shape{Size: s.Size, IsText: elem.IsLetter && len(counts) == 1}
	}
	return s
}

func (b *Signature) sourceStruct(t *ir.SourceType, depth int) *Shape {
	if len(t.Members()) == 0 && t.SizeBits == 0 && b.Language != ir.Rust && !b.literally {
		t = cmp.Or(b.known.definitions()[[2]string{t.Scope, t.Name}], t)
	}
	s := &Shape{Kind: Record, Size: t.SizeBits / 8, Source: t}
	members := t.Members()
	// Unless told -fstandalone-debug, clang leaves out the members of a class whose constructor lies elsewhere.
	if len(members) == 0 && s.Size != 1 && b.Language != ir.Rust {
		s.Kind = Inferred
		return s
	}
	for _, m := range members {
		f := Field{Label: fieldLabel(t, m), Offset: m.OffsetBits / 8}
		switch {
		case m.BitField:
			f.Shape = &Shape{Size: (m.OffsetBits%8 + m.SizeBits + 7) / 8, What: "a bit field"}
		case m.Artificial && strings.HasPrefix(m.Name, "_vptr"):
			f.Label, f.Shape = "", &Shape{Kind: Pointer, Size: b.Layout.PointerSize, What: VirtualTable}
		default:
			f.Shape = b.fromSource(m.Type, depth+1)
		}
		if f.Shape.Kind != Record || len(f.Shape.Fields) > 0 {
			s.Fields = append(s.Fields, f)
		}
	}
	if b.Language == ir.CPlusPlus {
		s.setClass(t)
	}
	return s
}

const VirtualTable = "an object with virtual functions"

func fieldLabel(owner *ir.SourceType, m ir.Member) string {
	if name := naming.FieldName(owner, m); name != "" {
		return "." + name
	}
	return ""
}

// sourceUnion binds one member: the largest of those that hold floats, or else the largest.
func (b *Signature) sourceUnion(t *ir.SourceType, depth int) *Shape {
	var best Field
	for _, m := range t.Members() {
		f := Field{fieldLabel(t, m), m.OffsetBits / 8, b.fromSource(m.Type, depth+1)}
		switch {
		case m.BitField:
		case best.Shape == nil, f.Shape.HoldsFloat() && !best.Shape.HoldsFloat(),
			f.Shape.HoldsFloat() == best.Shape.HoldsFloat() && f.Shape.Size > best.Shape.Size:
			best = f
		}
	}
	if best.Shape == nil {
		return &Shape{Size: t.SizeBits / 8}
	}
	return &Shape{Kind: Record, Size: t.SizeBits / 8, Fields: []Field{best}}
}

// findDefinitions indexes the structs that signatures point to, since another file may define what is opaque in one. A
// name with several definitions has none.
func findDefinitions(module *ir.Module) map[[2]string]*ir.SourceType {
	defined := map[[2]string]*ir.SourceType{}
	for _, fn := range module.Functions {
		if fn.Subprogram() == nil {
			continue
		}
		for _, t := range fn.Subprogram().Signature() {
			if t, _ = naming.Underlying(t); t != nil && t.Kind == ir.SourcePointer {
				t, _ = naming.Underlying(t.Elem())
			}
			if t == nil || t.Kind != ir.SourceStruct || t.Name == "" || t.SizeBits == 0 || len(t.Members()) == 0 {
				continue
			}
			if other, known := defined[[2]string{t.Scope, t.Name}]; !known {
				defined[[2]string{t.Scope, t.Name}] = t
			} else if other != nil && (other.SizeBits != t.SizeBits || len(other.Members()) != len(t.Members())) {
				defined[[2]string{t.Scope, t.Name}] = nil
			}
		}
	}
	return defined
}

// setClass says that a record is of class t, and not of the base with which it shares its virtual table pointer.
func (s *Shape) setClass(t *ir.SourceType) {
	for s.Kind == Record {
		first := slices.IndexFunc(s.Fields, func(f Field) bool { return f.Offset == 0 && f.Label == "" })
		if first < 0 {
			return
		}
		s = s.Fields[first].Shape
	}
	if s.What == VirtualTable {
		s.Class = strings.TrimPrefix(t.Scope+"::"+t.Name, "::")
	}
}
