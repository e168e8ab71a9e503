package ir

import "github.com/mgde-ir/mgde-ir/ir/internal/bitstream"

// Record codes in the type block.
const (
	typeCount         = 1
	typeVoid          = 2
	typeFloat         = 3
	typeDouble        = 4
	typeLabel         = 5
	typeOpaque        = 6
	typeInteger       = 7
	typeTypedPointer  = 8
	typeHalf          = 10
	typeArray         = 11
	typeVector        = 12
	typeX86FP80       = 13
	typeFP128         = 14
	typePPCFP128      = 15
	typeMetadata      = 16
	typeStructAnon    = 18
	typeStructName    = 19
	typeStructNamed   = 20
	typeFunction      = 21
	typeBFloat        = 23
	typeOpaquePointer = 25
)

var simpleTypeCodes = [...]TypeKind{
	typeFloat: Float, typeDouble: Double, typeLabel: Label, typeTypedPointer: Pointer, typeHalf: Half,
	typeX86FP80: X86FP80, typeFP128: FP128, typePPCFP128: PPCFP128, typeMetadata: Metadata, typeBFloat: BFloat,
	typeOpaquePointer: Pointer,
}

func (m *bitcodeModule) readTypes(c bitstream.Cursor) {
	if m.types != nil || !c.NextRecord() || c.Code != typeCount {
		c.Fail("the table of types is repeated, or does not start with its length")
	}
	r := read(&c)
	count := r.next()
	if count > c.Remaining()/2 || count > maxEntries {
		c.Fail("%d types do not fit in their block, or exceed the limit of %d", count, maxEntries)
	}
	// All exist from the start, since a type may refer to a later struct.
	slab := make([]Type, count)
	m.types = make([]*Type, count)
	for i := range slab {
		m.types[i] = &slab[i]
	}
	defined, name := 0, ""
	for c.NextRecord() {
		r = read(&c)
		if c.Code == typeStructName {
			name = string(toBytes(r.operands))
			continue
		}
		if defined == len(slab) {
			c.Fail("there are more types than the %d announced", count)
		}
		m.readType(&r, &slab[defined], name)
		defined, name = defined+1, ""
	}
	if defined < len(slab) {
		c.Fail("there are fewer types than the %d announced", count)
	}
	for _, t := range m.types {
		if problem := t.measure(0); problem != "" {
			c.Fail("%s", problem)
		}
	}
}

func (m *bitcodeModule) readType(r *record, t *Type, name string) {
	switch r.Code {
	case typeVoid:
	case typeInteger:
		t.Kind, t.Bits = Integer, int(min(r.next(), maxIntegerBits+1))
	case typeArray:
		t.Kind, t.Len, t.Elem = Array, r.next(), m.typ(r)
	case typeVector:
		t.Kind, t.Len, t.Elem = Vector, r.next(), m.typ(r)
		if scalable := r.optional(0) != 0; scalable {
			*t = Type{Kind: OtherType}
		}
	case typeStructAnon, typeStructNamed:
		t.Kind, t.Name, t.Packed, t.Fields = Struct, name, r.next() != 0, m.typeList(r)
	case typeFunction:
		t.Kind, t.Variadic, t.Elem, t.Fields = Func, r.next() != 0, m.typ(r), m.typeList(r)
	case typeOpaque:
		t.Kind, t.Name = OtherType, name
	default:
		t.Kind = OtherType
		if r.Code < uint64(len(simpleTypeCodes)) && simpleTypeCodes[r.Code] != Void {
			t.Kind = simpleTypeCodes[r.Code]
		}
	}
}

// typ reads a type id.
func (m *bitcodeModule) typ(r *record) *Type { return m.typeByID(r, r.next()) }

func (m *bitcodeModule) typeByID(r *record, id uint64) *Type {
	if id >= uint64(len(m.types)) {
		r.Fail("type %d is not defined", id)
	}
	return m.types[id]
}

func (m *bitcodeModule) functionType(r *record) *Type {
	t := m.typ(r)
	if t.Kind != Func {
		r.Fail("expected a function type, found %s", t)
	}
	return t
}

func (m *bitcodeModule) typeList(r *record) []*Type {
	types := make([]*Type, len(r.operands))
	for i := range types {
		types[i] = m.typ(r)
	}
	return types
}
