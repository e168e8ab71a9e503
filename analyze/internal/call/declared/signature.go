// Package declared reads what a function's declaration says of calling it. Each parameter gets a shape, from debug
// information or else from its IR type, and is matched with the IR parameters that the calling convention made of it.
package declared

import (
	"strconv"
	"sync"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Limits on what is made up for one call.
const (
	MaxScalars    = 1 << 17 // inputs and outputs together
	MaxBufferSize = 1 << 26 // bytes
)

// Types holds what a module says of its types. It is safe for concurrent use.
type Types struct {
	module       *ir.Module
	definitions  func() map[[2]string]*ir.SourceType // by scope and name
	readTypes    sync.Once
	derivedTypes []*DerivedType
}

func NewTypes(module *ir.Module) *Types {
	return &Types{module: module, definitions: sync.OnceValue(func() map[[2]string]*ir.SourceType { return findDefinitions(module) })}
}

// A Signature is what a function's declaration says.
type Signature struct {
	Module   *ir.Module
	Layout   *ir.DataLayout
	Fn       *ir.Function
	body     *ir.Body
	Language ir.Language

	Params  []Parameter
	Result  *Shape // nil if there is none
	Notes   []string
	Extents map[string][]ir.Value // of Fortran's arrays of explicit shape

	known     *Types
	literally bool
	tested    map[*ir.Param]bool // compared with null
	enclosing []*ir.SourceType   // the structs whose shapes are under way
	pointees  map[*ir.SourceType]*Shape
	typesRead int // bounds the work that damaged debug information can cause
}

// A Parameter is a parameter as the source declares it.
type Parameter struct {
	Name     string
	Position int // from 1; 0 for this
	Shape    *Shape
	Indirect bool      // the one piece is the address of a copy
	Optional bool      // it may be absent
	Length   *ir.Param // passes that of a Fortran string
	Pieces   []Piece   // empty if the compiler dropped the parameter
}

// A Piece is an IR parameter that carries the bytes of a source parameter from offset on.
type Piece struct {
	Param  *ir.Param
	Offset uint64
}

// Read returns a function's signature. Taken literally, it has nothing that other files or the function's code add.
func (t *Types) Read(fn *ir.Function, literally bool) (s Signature, err error) {
	s = Signature{Module: t.module, Layout: &t.module.Layout, Fn: fn.Definition(), known: t, literally: literally, pointees: map[*ir.SourceType]*Shape{}}
	if s.body, err = s.Fn.Body(); s.body != nil {
		s.readSignature()
	}
	return s, err
}

// readSignature finds the parameters and the result, from debug information if that fits the IR.
func (b *Signature) readSignature() {
	sub := b.Fn.Subprogram()
	if sub == nil {
		b.signatureFromIR()
		return
	}
	b.Language = sub.Language
	if b.Language == ir.Fortran {
		b.fortranSignature(sub)
		return
	}
	types := sub.Signature()
	if len(types) == 0 { // line tables only
		b.signatureFromIR()
		return
	}
	b.declareParameters(sub, types[1:])
	if !b.matchParameters() {
		b.signatureFromIR()
		b.Notes = append(b.Notes, "its parameters no longer match its source, so they are named by their position "+
			"in the IR; compile without optimisation to keep them")
		return
	}
	if types[0] != nil && (b.ResultPointer() != nil || b.Fn.Signature.Elem.Kind != ir.Void) {
		b.Result = b.asPassed(b.fromSource(types[0], 0), b.Fn.Signature.Elem)
		if b.Result.Kind == Inferred {
			b.Result = b.resultFromIR()
		}
	}
}

func (b *Signature) declareParameters(sub *ir.Subprogram, types []*ir.SourceType) {
	b.Params = make([]Parameter, len(types))
	hasThis := false
	declare := func(v *ir.Variable) {
		if v != nil && 0 < v.Arg && v.Arg <= len(types) && b.Params[v.Arg-1].Name == "" {
			b.Params[v.Arg-1].Name = v.Name
			hasThis = hasThis || v.Arg == 1 && v.Name == "this" && b.Language == ir.CPlusPlus
		}
	}
	for _, v := range sub.Parameters() {
		declare(v)
	}
	for _, binding := range b.body.Bindings() {
		if !binding.Inlined {
			declare(binding.Variable)
		}
	}
	for i, t := range types {
		p := &b.Params[i]
		p.Shape, p.Position = b.fromSource(t, 0), i+1
		if hasThis {
			p.Position--
			p.Shape.Single = p.Shape.Single || i == 0
		}
		if p.Name == "" {
			p.Name = "arg" + strconv.Itoa(p.Position)
		}
	}
}

// asPassed returns a number in the IR type that carries it, where the two differ: a bool as one bit, an old-style
// C float as a double.
func (b *Signature) asPassed(s *Shape, t *ir.Type) *Shape {
	switch {
	case s.Kind != Number:
	case s.Domain == Floats && t.IsFloat() && s.Size > 2, s.Domain != Floats && t.Kind == ir.Integer && t.Bits <= 64:
		s.Typ = t
	}
	return s
}

func (b *Signature) signatureFromIR() {
	b.Params = nil
	for _, param := range b.Fn.Params {
		if param.StructRet != nil {
			continue
		}
		p := Parameter{Name: naming.Argument(b.Fn, param.Index), Position: len(b.Params) + 1, Pieces: []Piece{{param, 0}}}
		if p.Indirect = param.ByVal != nil; p.Indirect {
			p.Shape = b.FromIR(param.ByVal, 0)
		} else {
			p.Shape = b.FromIR(param.Typ, 0)
		}
		b.Params = append(b.Params, p)
	}
	b.Result = b.resultFromIR()
}

func (b *Signature) resultFromIR() *Shape {
	if param := b.ResultPointer(); param != nil {
		if t := param.StructRet; t.Kind == ir.Array && t.Elem.Kind == ir.Integer { // rustc says only how many bytes
			return &Shape{Kind: Inferred, Size: b.Layout.Size(t)}
		}
		return b.FromIR(param.StructRet, 0)
	}
	if b.Fn.Signature.Elem.Kind == ir.Void {
		return nil
	}
	return b.FromIR(b.Fn.Signature.Elem, 0)
}

// ResultPointer returns the parameter through which the result is stored, or nil.
func (b *Signature) ResultPointer() *ir.Param {
	for _, param := range b.Fn.Params {
		if param.StructRet != nil {
			return param
		}
	}
	return nil
}

// Prototype returns the C types of the result and the parameters, or nil unless all are numbers passed as such.
func (b *Signature) Prototype() []string {
	if b.Result == nil || b.ResultPointer() != nil || b.Fn.Signature.Variadic || b.Fn.Linkage == ir.Internal {
		return nil
	}
	types := append(make([]string, 0, 1+len(b.Params)), cType(b.Result))
	for _, p := range b.Params {
		if p.Indirect || len(p.Pieces) != 1 {
			return nil
		}
		types = append(types, cType(p.Shape))
	}
	for _, t := range types {
		if t == "" {
			return nil
		}
	}
	return types
}

func cType(s *Shape) string {
	if s.Kind != Number {
		return ""
	}
	switch s.Typ.Kind {
	case ir.Half:
		return "_Float16"
	case ir.BFloat:
		return "__bf16"
	case ir.Float:
		return "float"
	case ir.Double:
		return "double"
	case ir.X86FP80, ir.PPCFP128:
		return "long double"
	case ir.FP128:
		return "__float128"
	}
	name := ""
	switch {
	case s.Domain == Booleans && s.Size == 1:
		return "_Bool"
	case s.Size == 1:
		name = "char"
	case s.Size == 2:
		name = "short"
	case s.Size == 4:
		name = "int"
	case s.Size == 8:
		name = "long long"
	default:
		return ""
	}
	if s.Domain == UnsignedIntegers {
		return "unsigned " + name
	} else if s.Size == 1 {
		return "signed char"
	}
	return name
}
