package bind

import (
	"strconv"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// readSignature finds the parameters and the result, from debug information if that fits the IR.
func (b *binder) readSignature() {
	sub := b.fn.Subprogram()
	if sub == nil {
		b.signatureFromIR()
		return
	}
	b.language = sub.Language
	if b.language == ir.Fortran {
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
		b.notes = append(b.notes, "its parameters no longer match its source, so they are named by their position "+
			"in the IR; compile without optimisation to keep them")
		return
	}
	if types[0] != nil && (b.resultPointer() != nil || b.fn.Signature.Elem.Kind != ir.Void) {
		b.result = b.asPassed(b.fromSource(types[0], 0), b.fn.Signature.Elem)
		if b.result.kind == inferred {
			b.result = b.resultFromIR()
		}
	}
}

func (b *binder) declareParameters(sub *ir.Subprogram, types []*ir.SourceType) {
	b.params = make([]parameter, len(types))
	hasThis := false
	declare := func(v *ir.Variable) {
		if v != nil && 0 < v.Arg && v.Arg <= len(types) && b.params[v.Arg-1].name == "" {
			b.params[v.Arg-1].name = v.Name
			hasThis = hasThis || v.Arg == 1 && v.Name == "this" && b.language == ir.CPlusPlus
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
		p := &b.params[i]
		p.shape, p.position = b.fromSource(t, 0), i+1
		if hasThis {
			p.position--
			p.shape.single = p.shape.single || i == 0
		}
		if p.name == "" {
			p.name = "arg" + strconv.Itoa(p.position)
		}
	}
}

// asPassed returns a number in the IR type that carries it, where the two differ: a bool as one bit, an old-style
// C float as a double.
func (b *binder) asPassed(s *shape, t *ir.Type) *shape {
	switch {
	case s.kind != number:
	case s.domain == floats && t.IsFloat() && s.size > 2, s.domain != floats && t.Kind == ir.Integer && t.Bits <= 64:
		s.typ = t
	}
	return s
}

func (b *binder) signatureFromIR() {
	b.params = nil
	for _, param := range b.fn.Params {
		if param.StructRet != nil {
			continue
		}
		p := parameter{name: naming.Argument(b.fn, param.Index), position: len(b.params) + 1, pieces: []piece{{param, 0}}}
		if p.indirect = param.ByVal != nil; p.indirect {
			p.shape = b.fromIR(param.ByVal, 0)
		} else {
			p.shape = b.fromIR(param.Typ, 0)
		}
		b.params = append(b.params, p)
	}
	b.result = b.resultFromIR()
}

func (b *binder) resultFromIR() *shape {
	if param := b.resultPointer(); param != nil {
		if t := param.StructRet; t.Kind == ir.Array && t.Elem.Kind == ir.Integer { // rustc says only how many bytes
			return &shape{kind: inferred, size: b.layout.Size(t)}
		}
		return b.fromIR(param.StructRet, 0)
	}
	if b.fn.Signature.Elem.Kind == ir.Void {
		return nil
	}
	return b.fromIR(b.fn.Signature.Elem, 0)
}

// resultPointer returns the parameter through which the result is stored, or nil.
func (b *binder) resultPointer() *ir.Param {
	for _, param := range b.fn.Params {
		if param.StructRet != nil {
			return param
		}
	}
	return nil
}

// prototype returns the C types of the result and the parameters, or nil unless all are numbers passed as such.
func (b *binder) prototype() []string {
	if b.result == nil || b.resultPointer() != nil || b.fn.Signature.Variadic || b.fn.Linkage == ir.Internal {
		return nil
	}
	types := append(make([]string, 0, 1+len(b.params)), cType(b.result))
	for _, p := range b.params {
		if p.indirect || len(p.pieces) != 1 {
			return nil
		}
		types = append(types, cType(p.shape))
	}
	for _, t := range types {
		if t == "" {
			return nil
		}
	}
	return types
}

func cType(s *shape) string {
	if s.kind != number {
		return ""
	}
	switch s.typ.Kind {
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
	case s.domain == booleans && s.size == 1:
		return "_Bool"
	case s.size == 1:
		name = "char"
	case s.size == 2:
		name = "short"
	case s.size == 4:
		name = "int"
	case s.size == 8:
		name = "long long"
	default:
		return ""
	}
	if s.domain == unsignedIntegers {
		return "unsigned " + name
	} else if s.size == 1 {
		return "signed char"
	}
	return name
}
