package fingerprint

import (
	"crypto/sha256"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// shape spells a type out, without the names of structs, which compilers number by position.
func (e *encoder) shape(t *ir.Type) {
	if t == nil {
		e.ints(0)
		return
	} else if t.Elem == nil && t.Fields == nil {
		e.ints(1, int(t.Kind), int(t.Bits))
		return
	}
	sum, known := e.shapes.Load(t)
	if !known {
		inner := encoder{Index: e.Index}
		inner.ints(int(t.Kind), int(t.Len), len(t.Fields))
		inner.flags(t.Packed, t.Variadic)
		inner.shape(t.Elem)
		for _, field := range t.Fields {
			inner.shape(field)
		}
		sum, _ = e.shapes.LoadOrStore(t, Sum(sha256.Sum256(inner.bytes)))
	}
	bytes := sum.(Sum)
	e.bytes = append(append(e.bytes, 2), bytes[:16]...)
}

func (e *encoder) failure(err error) {
	if e.flags(err != nil); err != nil {
		e.texts(err.Error())
	}
}

func (e *encoder) global(global *ir.Global) {
	initial, err := global.Init()
	e.failure(err)
	e.shape(global.ValueType)
	e.flags(global.Constant, global.Linkage == ir.Internal)
	symbol := global.Symbol
	if initial != nil && (symbol == "" || symbol[0] == '.') { // a literal
		symbol = ""
	}
	e.texts("global", symbol, global.SourceName())
	e.value(initial)
}

func (e *encoder) function(function *ir.Function) {
	body, err := function.Body()
	e.failure(err)
	e.texts("function", function.Symbol, function.CPU, function.Features, function.Subnormals, function.FloatSubnormals)
	e.ints(int(function.Linkage))
	e.flags(function.Hidden)
	e.shape(function.Signature)
	e.any([]any{function.Aliases, function.Params})
	if e.subprogram(function.Subprogram()); body == nil {
		return
	}
	for _, block := range body.Blocks {
		e.ints(len(block.Instrs))
		for _, instr := range block.Instrs {
			e.instr(instr)
			at := instr.Location()
			if e.location(at); instr.Op == ir.Ret && at != nil && at.Subprogram.Language == ir.Fortran {
				e.line(at.File, at.Line-1) // where package place puts the result
			}
		}
	}
	for _, b := range body.Bindings() {
		e.flags(b.Address, b.Computed, b.Inlined)
		e.ints(int(b.OffsetBits), int(b.SizeBits), b.Before)
		e.value(b.Value)
		e.variable(b.Variable)
		e.location(b.InlinedAt)
	}
}

func (e *encoder) instr(instr *ir.Instr) {
	e.ints(int(instr.Op), int(instr.Pred), int(instr.FastMath), len(instr.Operands), len(instr.Targets), len(instr.Indices))
	e.texts(instr.Atomic)
	e.shape(instr.Typ)
	e.shape(instr.Elem)
	for i, operand := range instr.Operands {
		if e.value(operand); i > 0 && (instr.Op == ir.Call || instr.Op == ir.Invoke) {
			e.shape(instr.ByVal(i - 1))
		}
	}
	for _, target := range instr.Targets {
		e.ints(target.Index)
	}
	for _, index := range instr.Indices {
		e.ints(int(index))
	}
}

func (e *encoder) value(value ir.Value) {
	switch v := value.(type) {
	case *ir.Instr:
		e.ints('i', v.Index)
	case *ir.Param:
		e.ints('p', v.Index)
	case *ir.Function:
		e.ints('f')
		e.node(v.Definition())
	case *ir.Global:
		e.ints('g')
		e.node(v.Definition())
	case *ir.Const:
		e.ints('c', int(v.Kind), int(v.Lo), int(v.Hi), len(v.Data), len(v.Elems))
		e.shape(v.Typ)
		e.bytes = append(e.bytes, v.Data...)
		for _, elem := range v.Elems {
			e.value(elem)
		}
		if e.flags(v.Expr != nil); v.Expr != nil {
			e.instr(v.Expr)
		}
	default:
		e.ints(0)
	}
}

func (e *encoder) location(at *ir.Location) {
	if e.flags(at != nil); at == nil {
		return
	}
	e.line(at.File, at.Line)
	e.ints(at.Column)
	e.subprogram(at.Subprogram)
	if e.flags(at.InlinedAt != nil); at.InlinedAt != nil && e.identity(at.InlinedAt) {
		e.location(at.InlinedAt)
	}
}

func (e *encoder) subprogram(sub *ir.Subprogram) {
	if !e.identity(sub) || sub == nil {
		return
	}
	e.texts(sub.Name, sub.LinkageName, sub.Scope)
	e.line(sub.File, sub.Line)
	e.flags(sub.Artificial, sub.Local, sub.Private, naming.IsLibraryCode(sub.File, sub))
	signature, parameters := sub.Signature(), sub.Parameters()
	e.ints(int(sub.Language), len(signature), len(parameters))
	for _, t := range signature {
		e.typeNode(t)
	}
	for _, v := range parameters {
		e.variable(v)
	}
}

func (e *encoder) variable(v *ir.Variable) {
	if !e.identity(v) || v == nil {
		return
	}
	e.texts(v.Name)
	e.ints(v.Arg)
	e.flags(v.Artificial)
	e.typeNode(v.Type())
	if e.subprogram(v.Subprogram); v.Subprogram != nil {
		e.line(v.Subprogram.File, v.Line)
	}
}

func (e *encoder) typeNode(t *ir.SourceType) {
	if e.flags(t != nil); t != nil {
		e.node(t)
	}
}

func (e *encoder) sourceType(t *ir.SourceType) {
	e.any([]any{t.Kind, t.Name, t.Scope, t.SizeBits, t.Counts, t.Enumerators(), t.Members(), t.Elem(), t.FirstArgument()})
}
