package declared

import (
	"slices"
	"strconv"

	"github.com/mgde-ir/mgde-ir/ir"
)

// fortranSignature reads a signature as flang passes it: one IR parameter for each dummy argument, then the
// lengths of character arguments. The address of an array or derived result comes first. If a result clause
// renames it, it counts as one more argument, since flang 19 then describes the function as it does a subroutine.
func (b *Signature) fortranSignature(sub *ir.Subprogram) {
	variables := b.dummyArguments()
	params, declared := b.Fn.Params, sub.Signature()
	if len(declared) == 0 {
		b.signatureFromIR()
		return
	}
	result := b.Fn.Signature.Elem
	switch {
	case b.ResultPointer() != nil:
		b.Result, params = b.resultFromIR(), params[1:]
	case result.Kind != ir.Void:
		b.Result = b.FromIR(result, 0)
		if declared[0] != nil && declared[0].Kind == ir.SourceStruct {
			b.Result = b.fromSource(declared[0], 0)
		} else if part := complexPart(result); part != nil {
			b.Result = complexShape(b.FromIR(part, 0))
		}
	}
	position, lengths := 0, b.stringLengths(params, variables)
	for _, param := range params {
		p := Parameter{Pieces: []Piece{{param, 0}}}
		v := variables[param.Index]
		switch {
		case v == nil && param.Typ.Kind == ir.Integer && (len(lengths) > 0 || lacksName(params[:len(b.Params)], variables)):
			continue // the length of a character argument
		case lengths[param] != nil:
			p.Name, p.Shape, p.Length = "arg"+strconv.Itoa(position+1), &Shape{}, lengths[param]
			if v != nil {
				p.Name = v.Name
			}
		case v == nil && param.Index == 0 && result.Kind == ir.Void && isAllocatableResult(declared, b.body, param):
			p.Name, p.Shape = sub.Name, &Shape{Kind: Pointer, Size: b.Layout.PointerSize, Single: true, Elem: b.fromSource(declared[0], 0)}
		case v == nil && isCalled(b.Fn, param, 0):
			p.Name, p.Shape = "arg"+strconv.Itoa(position+1), &Shape{Kind: Pointer, Size: b.Layout.PointerSize, What: Callback}
		case v == nil || v.Type() == nil:
			p.Name, p.Shape = "arg"+strconv.Itoa(position+1), b.FromIR(param.Typ, 0)
		case param.Typ.Kind == ir.Pointer:
			p.Name, p.Shape = v.Name, &Shape{Kind: Pointer, Size: b.Layout.PointerSize, Single: true}
			p.Shape.Elem, p.Shape.Constant = b.fromSource(v.Type(), 0), onlyReads(b.Fn, param, 0)
		default:
			p.Name, p.Shape = v.Name, b.FromIR(param.Typ, 0)
			if declared := b.fromSource(v.Type(), 0); declared.Size == p.Shape.Size && !declared.Doubtful {
				p.Shape = declared
			}
		}
		if v == nil && param.Name != "" {
			p.Name = param.Name
		}
		if position++; position == 1 && p.Name == sub.Name {
			p.Name, position = "ret", 0
		}
		p.Position, p.Optional = position, position > 0 && b.isTestedForPresence(param)
		b.Params = append(b.Params, p)
	}
	if !b.literally {
		b.findDeclared()
	}
}

// isCalled reports whether a parameter is a dummy procedure: it is called, here or where it is passed on.
func isCalled(fn *ir.Function, param *ir.Param, depth int) (called bool) {
	const deepest = 6
	for instr := range fn.Instrs() {
		if called || instr.Op != ir.Call {
			continue
		}
		callee, i := CalleeOf(instr), slices.IndexFunc(instr.Operands, func(v ir.Value) bool { return paramOf(v) == param })
		called = i == 0 || i > 0 && callee != nil && i <= len(callee.Params) && depth < deepest && isCalled(callee, callee.Params[i-1], depth+1)
	}
	return called
}

// stringLengths pairs the character arguments with the lengths that follow all others. Flang 19 gives their
// variables no position, and some no variable.
func (b *Signature) stringLengths(params []*ir.Param, variables []*ir.Variable) map[*ir.Param]*ir.Param {
	first := len(params)
	for first > 0 && params[first-1].Typ.Kind == ir.Integer && variables[params[first-1].Index] == nil {
		first--
	}
	for _, orNameless := range [...]bool{false, true} {
		texts := slices.DeleteFunc(slices.Clone(params[:first]), func(param *ir.Param) bool {
			v := variables[param.Index]
			return param.Typ.Kind != ir.Pointer || v == nil && !orNameless ||
				v != nil && v.Type() != nil && (v.Arg > 0 && v.Type().Kind != ir.SourceOther || isNumericArray(v.Type()))
		})
		if len(texts) == len(params)-first {
			lengths := make(map[*ir.Param]*ir.Param)
			for i, text := range texts {
				lengths[text] = params[first+i]
			}
			return lengths
		}
	}
	return nil
}

func isNumericArray(t *ir.SourceType) bool {
	return t.Kind == ir.SourceArray && t.Elem() != nil && t.Elem().Kind != ir.SourceOther
}

// isTestedForPresence reports whether the procedure itself compares an argument's address with null, which is all
// that marks it as optional.
func (b *Signature) isTestedForPresence(param *ir.Param) bool {
	if b.tested == nil {
		b.tested = make(map[*ir.Param]bool)
		for instr := range b.Fn.Instrs() {
			if instr.Op != ir.ICmp {
				continue
			}
			null, _ := instr.Operands[1].(*ir.Const)
			if tested := paramOf(instr.Operands[0]); tested != nil && tested.Typ.Kind == ir.Pointer && null != nil && null.Lo == 0 &&
				null.Kind != ir.ConstExpr && (instr.Location() == nil || instr.Location().InlinedAt == nil) {
				b.tested[tested] = true
			}
		}
	}
	return b.tested[param]
}

// paramOf returns the parameter that a value is, as an integer or out of the pair in which flang packs a string.
func paramOf(v ir.Value) *ir.Param {
	for range MaxDepth {
		switch instr, _ := v.(*ir.Instr); {
		case instr == nil:
			param, _ := v.(*ir.Param)
			return param
		case instr.Op == ir.PtrToInt, instr.Op == ir.ExtractValue && instr.Indices[0] == 0, instr.Op == ir.InsertValue && instr.Indices[0] != 0:
			v = instr.Operands[0]
		case instr.Op == ir.InsertValue:
			v = instr.Operands[1]
		default:
			return nil
		}
	}
	return nil
}

// isAllocatableResult reports whether the result is an array whose descriptor is stored through param.
func isAllocatableResult(declared []*ir.SourceType, body *ir.Body, param *ir.Param) bool {
	return declared[0] != nil && declared[0].Kind == ir.SourceArray &&
		slices.ContainsFunc(body.Blocks, func(block *ir.Block) bool {
			return slices.ContainsFunc(block.Instrs, func(instr *ir.Instr) bool { return instr.Op == ir.Store && instr.Operands[1] == param })
		})
}

// lacksName reports whether a pointer among params has no variable, as is the case for character arguments.
func lacksName(params []*ir.Param, variables []*ir.Variable) bool {
	return slices.ContainsFunc(params, func(param *ir.Param) bool {
		return param.Typ.Kind == ir.Pointer && variables[param.Index] == nil
	})
}

// dummyArguments returns the variable of each IR parameter, or nil where it has none.
func (b *Signature) dummyArguments() []*ir.Variable {
	variables := make([]*ir.Variable, len(b.Fn.Params))
	copies := make(map[ir.Value]*ir.Param) // arguments with the VALUE attribute are stored in locals
	for _, instr := range b.body.Blocks[0].Instrs {
		if instr.Op != ir.Store {
			continue
		}
		if param, ok := instr.Operands[0].(*ir.Param); ok && param.Typ.Kind != ir.Pointer && copies[instr.Operands[1]] == nil {
			copies[instr.Operands[1]] = param
		}
	}
	for _, binding := range b.body.Bindings() {
		param := paramOf(binding.Value)
		if param == nil {
			param = copies[binding.Value]
		}
		if param != nil && !binding.Inlined && variables[param.Index] == nil {
			variables[param.Index] = binding.Variable
		}
	}
	for _, binding := range b.body.Bindings() {
		if slices.Contains(variables, nil) && !binding.Inlined && !slices.Contains(variables, binding.Variable) {
			if param := b.describedBy(binding.Value, 0); param != nil && variables[param.Index] == nil {
				variables[param.Index] = binding.Variable
			}
		}
	}
	return variables
}

// describedBy returns the descriptor from which flang takes a value for an array's variable: the address of the elements
// of a contiguous one, or a copy of the descriptor with other lower bounds.
func (b *Signature) describedBy(v ir.Value, depth int) (param *ir.Param) {
	instr, _ := v.(*ir.Instr)
	if param, _ = v.(*ir.Param); instr == nil || depth > MaxDepth {
		return param
	}
	var from []ir.Value
	switch instr.Op {
	case ir.Load, ir.GetElementPtr:
		from = instr.Operands[:1]
	case ir.Phi, ir.Select:
		from, depth = instr.Operands, depth+MaxDepth/4
	case ir.InsertValue:
		if from = instr.Operands[:1]; instr.Indices[0] == 0 {
			from = instr.Operands[1:]
		}
	case ir.Alloca:
		for store := range b.Fn.Instrs() {
			if store.Op == ir.Store && store.Operands[1] == v && from == nil && store.Operands[0].Type().Kind == ir.Struct {
				from = store.Operands[:1]
			}
		}
	}
	for i := 0; i < len(from) && param == nil; i++ {
		param = b.describedBy(from[i], depth+1)
	}
	return param
}

// complexPart returns the type of the two halves of t, or nil if t is not a pair of floats.
func complexPart(t *ir.Type) *ir.Type {
	switch {
	case t.Kind == ir.Vector && t.Len == 2 && t.Elem.IsFloat():
		return t.Elem
	case t.Kind == ir.Struct && len(t.Fields) == 2 && t.Fields[0].IsFloat() && t.Fields[0].Kind == t.Fields[1].Kind:
		return t.Fields[0]
	}
	return nil
}
