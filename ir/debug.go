package ir

// A File is a source file as the compiler named it.
type File struct {
	Name      string // may be relative to Directory
	Directory string
}

// Language is the language of a compilation unit.
type Language uint8

const (
	OtherLanguage Language = iota
	C
	CPlusPlus
	Rust
	Fortran
)

// A Subprogram describes a function as its source declares it.
type Subprogram struct {
	Name        string
	LinkageName string
	Scope       string // enclosing namespaces, modules and classes, joined by "::"
	File        File
	Line        int
	Language    Language
	Unit        File // the main file of its compilation unit
	Artificial  bool // written by the compiler
	Local       bool // other compilation units cannot name it
	Private     bool // a private or protected member function of C++ that is not virtual

	node *debugNode
}

// A Location is a place in the source. Line and Column count from 1, Column in bytes; 0 is unknown.
type Location struct {
	File       File
	Line       int
	Column     int
	Subprogram *Subprogram
	InlinedAt  *Location // the call that was inlined, or nil
}

// A Variable is a source variable or parameter.
type Variable struct {
	Name       string
	Arg        int // a parameter's position, from 1; 0 for a local
	Line       int
	Artificial bool
	Subprogram *Subprogram

	node *debugNode
}

// A Binding ties a variable to a value; it is a dbg.declare, dbg.value or dbg.assign, as a call or as a record.
type Binding struct {
	Variable  *Variable
	Value     Value     // never nil: bindings to nothing, or to a list of values, are left out
	Address   bool      // Value is the variable's address, not its value
	Computed  bool      // the expression does more than pick a fragment or dereference once
	Inlined   bool      // the variable belongs to an inlined call
	InlinedAt *Location // that call, as in the Locations of its instructions; nil if it cannot be read
	// OffsetBits and SizeBits give the fragment of the variable that is bound; SizeBits is 0 for all of it.
	OffsetBits, SizeBits uint64
	Before               int // the Index of the instruction that follows
}

// SourceKind classifies a SourceType.
type SourceKind uint8

const (
	SourceOther SourceKind = iota
	SourceFloat
	SourceComplex
	SourceSigned
	SourceUnsigned
	SourceBool
	SourceChar
	SourceEnum
	SourcePointer
	SourceReference
	SourceConst
	SourceAlias  // a typedef, or volatile, restrict or atomic
	SourceStruct // also a class
	SourceUnion  // also a Rust enum with data
	SourceArray  // also a SIMD vector
	SourceFunction
)

// A SourceType is a type as the source declares it. Nil stands for void.
type SourceType struct {
	Kind     SourceKind
	Name     string
	Scope    string // as in Subprogram
	SizeBits uint64
	Counts   []int64 // SourceArray: the length of each dimension, or -1 if it is not a constant

	node *debugNode
}

// A Member is a non-static data member or a base class.
type Member struct {
	Name       string
	Type       *SourceType
	OffsetBits uint64
	SizeBits   uint64
	Base       bool
	BitField   bool
	Artificial bool // such as the pointer to a table of virtual functions
	// Discriminant says when a variant of a Rust enum is present. It is nil for one that is present when no other is.
	Discriminant *Discriminant
}

// A Discriminant is a place in an enum, and a value of the integer there.
type Discriminant struct {
	OffsetBits, SizeBits uint64
	Value                int64
}

// Debug nodes are decoded on first use. A damaged one reads as absent.

// Subprogram returns the function's debug information, or nil. It does not decode the body.
func (f *Function) Subprogram() *Subprogram {
	if !f.Defined || f.source == nil {
		return nil
	}
	return askDebug(f.source.debug(), func() *Subprogram { return f.source.functionNode(f).subprogram() })
}

// Location returns the instruction's place in the source, or nil.
func (i *Instr) Location() *Location {
	if i.place == 0 {
		return nil
	}
	return askDebug(i.body.info, func() *Location { return i.body.debug.location(i.place) })
}

// Bindings returns the body's variable bindings in program order.
func (b *Body) Bindings() []Binding {
	if len(b.bindingSites) == 0 {
		return nil
	}
	return askDebug(b.info, b.decodeBindings)
}

// SourceName returns the variable's name in the source, or "".
func (g *Global) SourceName() string {
	if g.source == nil {
		return ""
	}
	return askDebug(g.source.debug(), func() string { return g.source.globalNode(g).globalName() })
}

// Signature returns the result type, then the parameter types.
func (s *Subprogram) Signature() []*SourceType { return askNode(s.node, (*debugNode).signature) }

// Parameters returns the parameters that the subprogram retains, in order. Optimised code lists them all here,
// unoptimised code only in its bindings.
func (s *Subprogram) Parameters() []*Variable { return askNode(s.node, (*debugNode).parameters) }

// Type returns the variable's declared type.
func (v *Variable) Type() *SourceType { return askNode(v.node, (*debugNode).baseType) }

// Elem returns what a pointer, reference, const, alias, enum or array type is built on.
func (t *SourceType) Elem() *SourceType { return askNode(t.node, (*debugNode).elemType) }

// Members returns the members of a struct or union.
func (t *SourceType) Members() []Member { return askNode(t.node, (*debugNode).members) }

// Enumerators returns the values that an enum names.
func (t *SourceType) Enumerators() []int64 { return askNode(t.node, (*debugNode).enumerators) }

// FirstArgument returns the first template argument of a generic type, if that is a type and is described.
func (t *SourceType) FirstArgument() *SourceType { return askNode(t.node, (*debugNode).firstArgument) }
