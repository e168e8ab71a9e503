package bind

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// fromSource gives the shape of a source type. Pointees are left for later, so recursive types end.
func (b *binder) fromSource(t *ir.SourceType, depth int) *shape {
	t, _ = naming.Underlying(t)
	if t == nil {
		return &shape{}
	}
	size := t.SizeBits / 8
	if b.typesRead++; depth > maxDepth || b.typesRead > maxScalars {
		return &shape{size: size, what: "a type that is nested too deeply"}
	}
	switch t.Kind {
	case ir.SourceFloat:
		return b.sourceFloat(t.Name, size)
	case ir.SourceComplex:
		return complexShape(b.sourceFloat(t.Name, size/2))
	case ir.SourceSigned:
		s := integerShape(size, signedIntegers)
		s.doubtful = b.language == ir.Fortran && size == 4
		return s
	case ir.SourceUnsigned:
		return integerShape(size, unsignedIntegers)
	case ir.SourceBool:
		return integerShape(size, booleans)
	case ir.SourceEnum:
		s := integerShape(size, enumerators)
		s.named = t.Enumerators()
		return s
	case ir.SourceChar:
		if strings.HasPrefix(t.Name, "unsigned") {
			return integerShape(size, unsignedIntegers)
		}
		s := integerShape(size, characters)
		s.isLetter = !strings.HasPrefix(t.Name, "signed")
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
			return &shape{size: size, what: "a further level of its own type"}
		}
		b.enclosing = append(slices.Clip(b.enclosing), t)
		defer func() { b.enclosing = b.enclosing[:len(b.enclosing)-1] }()
		if t.Kind == ir.SourceUnion {
			return b.sourceUnion(t, depth)
		}
		return b.sourceStruct(t, depth)
	}
	return &shape{size: size, what: "of a type that holds no numbers"}
}

func (b *binder) sourceFloat(name string, size uint64) *shape {
	triple := b.module.Triple
	isX86 := strings.HasPrefix(triple, "x86_64") && !strings.Contains(triple, "android") ||
		strings.HasPrefix(triple, "i") && strings.Contains(triple, "86")
	isLongDouble := !strings.Contains(name, "128") && b.language != ir.Fortran
	switch {
	case size == 2 && strings.Contains(name, "bf"):
		return floatShape(bfloatType, size)
	case size == 2:
		return floatShape(halfType, size)
	case size == 4:
		return floatShape(floatType, size)
	case size == 8:
		return floatShape(doubleType, size)
	case size == 10:
		return floatShape(extendedType, b.layout.Size(extendedType))
	case size == 12 || size == 16 && isLongDouble && isX86:
		return floatShape(extendedType, size)
	case size == 16 && isLongDouble && strings.HasPrefix(triple, "powerpc"):
		return floatShape(pairType, size)
	case size == 16:
		return floatShape(quadType, size)
	}
	return &shape{kind: refused, size: size, what: "of an unknown floating-point type"}
}

func (b *binder) sourcePointer(t *ir.SourceType) *shape {
	pointee, constant := naming.Underlying(t.Elem())
	for inner, depth := pointee, 0; inner != nil && inner.Kind == ir.SourceArray && !constant && depth < maxDepth; depth++ {
		inner, constant = naming.Underlying(inner.Elem())
	}
	s := &shape{kind: pointer, size: b.layout.PointerSize, source: pointee, constant: constant}
	s.single = t.Kind == ir.SourceReference
	if b.language == ir.Rust {
		s.single = !strings.HasPrefix(t.Name, "*")
		s.constant = !strings.HasPrefix(t.Name, "&mut ") && !strings.HasPrefix(t.Name, "*mut ")
	}
	switch {
	case pointee == nil || pointee.Kind == ir.SourceOther:
		s.what = untypedPointer
	case pointee.Kind == ir.SourceFunction:
		s.what = callback
	case pointee.Kind == ir.SourceStruct && isStream(pointee.Name):
		s.what = "a stream"
	}
	return s
}

const (
	callback       = "a callback"
	untypedPointer = "a pointer to an unknown type"
)

func isStream(name string) bool {
	template, _, _ := strings.Cut(name, "<")
	return slices.Contains([]string{"_IO_FILE", "__sFILE", "_iobuf", "basic_ostream", "basic_istream"}, template)
}

// pointee returns the shape of what a pointer leads to.
func (b *binder) pointee(s *shape) *shape {
	if s.elem == nil {
		s.elem = b.fromSource(s.source, 0)
	}
	return s.elem
}

func (b *binder) sourceArray(t *ir.SourceType, depth int) *shape {
	elem, counts := b.fromSource(t.Elem(), depth+1), slices.Clone(t.Counts)
	if b.language == ir.Fortran {
		slices.Reverse(counts)
	}
	s := arrayShape(elem, counts...)
	s.columnMajor = b.language == ir.Fortran
	s.size = max(s.size, t.SizeBits/8) // a vector of three is as large as one of four
	if elem.kind == number && elem.domain == characters {
		return &shape{size: s.size, isText: elem.isLetter && len(counts) == 1}
	}
	return s
}

func (b *binder) sourceStruct(t *ir.SourceType, depth int) *shape {
	if len(t.Members()) == 0 && t.SizeBits == 0 && b.language != ir.Rust && !b.request.Whole {
		t = cmp.Or(b.owner.definitions()[[2]string{t.Scope, t.Name}], t)
	}
	s := &shape{kind: record, size: t.SizeBits / 8, source: t}
	members := t.Members()
	// Unless told -fstandalone-debug, clang leaves out the members of a class whose constructor lies elsewhere.
	if len(members) == 0 && s.size != 1 && b.language != ir.Rust {
		s.kind = inferred
		return s
	}
	for _, m := range members {
		f := field{label: fieldLabel(t, m), offset: m.OffsetBits / 8}
		switch {
		case m.BitField:
			f.shape = &shape{size: (m.OffsetBits%8 + m.SizeBits + 7) / 8, what: "a bit field"}
		case m.Artificial && strings.HasPrefix(m.Name, "_vptr"):
			f.label, f.shape = "", &shape{kind: pointer, size: b.layout.PointerSize, what: virtualTable}
		default:
			f.shape = b.fromSource(m.Type, depth+1)
		}
		if f.shape.kind != record || len(f.shape.fields) > 0 {
			s.fields = append(s.fields, f)
		}
	}
	if b.language == ir.CPlusPlus {
		s.setClass(t)
	}
	return s
}

const virtualTable = "an object with virtual functions"

func fieldLabel(owner *ir.SourceType, m ir.Member) string {
	if name := naming.FieldName(owner, m); name != "" {
		return "." + name
	}
	return ""
}

// sourceUnion binds one member: the largest of those that hold floats, or else the largest.
func (b *binder) sourceUnion(t *ir.SourceType, depth int) *shape {
	var best field
	for _, m := range t.Members() {
		f := field{fieldLabel(t, m), m.OffsetBits / 8, b.fromSource(m.Type, depth+1)}
		switch {
		case m.BitField:
		case best.shape == nil, f.shape.holdsFloat() && !best.shape.holdsFloat(),
			f.shape.holdsFloat() == best.shape.holdsFloat() && f.shape.size > best.shape.size:
			best = f
		}
	}
	if best.shape == nil {
		return &shape{size: t.SizeBits / 8}
	}
	return &shape{kind: record, size: t.SizeBits / 8, fields: []field{best}}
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
