package symbolic

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// This file prints calls as the source wrote them. Compilers split objects into several operands, pass them through
// temporaries, and inline the call itself.

// An argument is what a call passes for one parameter of the source.
type argument struct {
	typ     *ir.SourceType // nil if unknown
	value   ir.Value       // the argument, or one of its pieces; nil if the optimiser left no trace of it
	offset  int64          // of that piece, in bytes
	address bool           // value is where the argument lies
}

// A sourceCall is a call, real or inlined.
type sourceCall struct {
	name      string // qualified
	method    bool   // the first argument is the object
	arguments []argument
	at        *ir.Instr
	pointer   ir.Value // what is called, if that is not known by name
}

// realCall matches a call's operands with the parameters of the source, if those are known.
func realCall(layout *ir.DataLayout, instr *ir.Instr) sourceCall {
	call, operands := sourceCall{name: Operation(instr), at: instr}, instr.Operands[1:]
	var sub *ir.Subprogram
	if callee := fp.Callee(instr); callee == nil {
		call.pointer = instr.Operands[0]
	} else {
		if len(operands) > 0 && len(callee.Params) > 0 && callee.Params[0].StructRet != nil {
			operands = operands[1:]
		}
		if sub = callee.Definition().Subprogram(); sub != nil && sub.Language != ir.Fortran {
			body, _ := callee.Definition().Body()
			call.method = body != nil && slices.ContainsFunc(body.Bindings(), func(b ir.Binding) bool {
				return !b.Inlined && isReceiver(b.Variable)
			})
			if sub.Language == ir.Rust && endsWithCaller(sub) && len(operands) > 0 {
				operands = operands[:len(operands)-1]
			}
			for _, indirect := range []bool{true, false} {
				if call.arguments = distribute(layout, operands, parameterTypes(sub), indirect); call.arguments != nil {
					return call
				}
			}
		}
	}
	for _, operand := range operands {
		call.arguments = append(call.arguments, argument{value: operand})
	}
	return call
}

func parameterTypes(sub *ir.Subprogram) []*ir.SourceType {
	signature := sub.Signature()
	if endsWithCaller(sub) {
		signature = signature[:len(signature)-1]
	}
	return signature[min(1, len(signature)):]
}

// endsWithCaller reports whether a Rust function has a hidden last parameter, the place that its panics name.
func endsWithCaller(sub *ir.Subprogram) bool {
	signature := sub.Signature()
	return len(signature) > 1 && signature[len(signature)-1] != nil && signature[len(signature)-1].Name == "&core::panic::location::Location"
}

func resultType(sub *ir.Subprogram) *ir.SourceType {
	if sub == nil || len(sub.Signature()) == 0 {
		return nil
	}
	return sub.Signature()[0]
}

func isReceiver(v *ir.Variable) bool {
	return v.Arg == 1 && (v.Name == "this" && v.Artificial ||
		v.Name == "self" && v.Subprogram != nil && v.Subprogram.Language == ir.Rust)
}

func isObject(t *ir.SourceType) bool {
	t, _ = naming.Underlying(t)
	return t != nil && (t.Kind == ir.SourceStruct || t.Kind == ir.SourceUnion || t.Kind == ir.SourceArray || t.Kind == ir.SourceComplex)
}

// distribute gives each parameter its operands, or returns nil if they do not come out even. With indirect, a pointer
// in an object's place is its address, and otherwise its first piece.
func distribute(layout *ir.DataLayout, operands []ir.Value, types []*ir.SourceType, indirect bool) []argument {
	arguments := []argument{}
	for _, t := range types {
		if whole, _ := naming.Underlying(t); whole != nil && whole.SizeBits == 0 && strings.HasPrefix(whole.Name, "{closure") {
			arguments = append(arguments, argument{typ: t}) // it captures nothing
			continue
		} else if len(operands) == 0 {
			return nil
		}
		a, pieces := argument{typ: t, value: operands[0]}, 1
		if whole, _ := naming.Underlying(t); isObject(t) {
			a.address = indirect && a.value.Type().Kind == ir.Pointer && (whole.SizeBits != 64 || isAlloca(a.value))
			for size := layout.Size(a.value.Type()); !a.address && 8*size < whole.SizeBits && pieces < len(operands); pieces++ {
				size += max(layout.Size(operands[pieces].Type()), size)
			}
		}
		arguments, operands = append(arguments, a), operands[pieces:]
	}
	if len(operands) > 0 {
		return nil
	}
	return arguments
}

func isAlloca(value ir.Value) bool {
	instr, ok := value.(*ir.Instr)
	return ok && instr.Op == ir.Alloca
}

// inlinedUnder returns the call that the printer's scope makes and within which an instruction lies, and its callee.
func (p *printer) inlinedUnder(instr *ir.Instr) (call *ir.Location, callee *ir.Subprogram) {
	for at := instr.Location(); at != nil && at.InlinedAt != nil; at = at.InlinedAt {
		if at.InlinedAt.InlinedAt == p.scope {
			return at.InlinedAt, at.Subprogram
		}
	}
	return nil, nil
}

// inlinedCall recovers the arguments of an inlined call from the first values of its parameters.
func (p *printer) inlinedCall(at *ir.Location, callee *ir.Subprogram, instr *ir.Instr) sourceCall {
	call := sourceCall{name: callee.Scope + "::" + callee.Name, at: instr}
	if callee.Language == ir.Rust && naming.IsMangled(callee.LinkageName) {
		call.name = naming.Symbol(callee.LinkageName)
	}
	for _, t := range parameterTypes(callee) {
		call.arguments = append(call.arguments, argument{typ: t})
	}
	call.method = slices.ContainsFunc(callee.Parameters(), isReceiver)
	for _, b := range p.names.BindingsOf(at) {
		if i := b.Variable.Arg - 1; i >= 0 && i < len(call.arguments) && call.arguments[i].value == nil && !b.Computed {
			a := &call.arguments[i]
			a.value, a.offset, a.address = b.Value, int64(b.OffsetBits/8), b.Address
		}
	}
	return call
}

// inlinedResult prints a number that an inlined call computed: as that call, or by its operations if they say more.
func (p *printer) inlinedResult(instr *ir.Instr, at *ir.Location, callee *ir.Subprogram, depth int) phrase {
	result, _ := naming.Underlying(resultType(callee))
	if result == nil || result.Kind != ir.SourceFloat && result.Kind != ir.SourceReference || !p.endsCall(instr, at) {
		return p.instr(instr, depth)
	}
	forms := []func() phrase{
		func() phrase { return p.written(p.inlinedCall(at, callee, instr), depth) },
		func() phrase { return p.instr(instr, depth) },
	}
	if naming.IsLibraryCode(callee.File, callee) && instr.Op != ir.Select { // most are wrappers of one operation
		return p.clearest(forms[1], forms[0])
	}
	return p.clearest(forms[0], forms[1])
}

// endsCall reports whether an instruction is the last arithmetic of an inlined call, and so yields its result. The
// optimiser also lets the caller share values from the middle.
func (p *printer) endsCall(instr *ir.Instr, call *ir.Location) bool {
	return instr.Typ.IsFloat() && !slices.ContainsFunc(p.names.After(instr), func(later *ir.Instr) bool {
		if later == nil || !later.Typ.IsFloat() {
			return false
		}
		within, _ := p.inlinedUnder(later)
		return within == call
	})
}

// clearest returns the first form that has no gap, or else the shorter.
func (p *printer) clearest(first, second func() phrase) phrase {
	nodes, lost := p.nodes, p.lost
	a := first()
	if !a.hasGap() {
		return a
	}
	lostInFirst := p.lost
	p.nodes, p.lost = nodes+1, lost
	b := second()
	if !b.hasGap() || lostInFirst && !p.lost {
		return b
	}
	p.lost = lostInFirst
	return a
}

// argument prints what is passed for a parameter.
func (p *printer) argument(a argument, at *ir.Instr, depth int) phrase {
	t, _ := naming.Underlying(a.typ)
	switch {
	case a.value == nil:
		return gap
	case a.address:
		return p.objectAt(a.value, a.typ, at, depth)
	case t != nil && t.Kind == ir.SourceReference:
		return p.objectAt(a.value, t.Elem(), at, depth)
	case t != nil && t.Kind == ir.SourcePointer && p.names.Name(a.value) == "":
		object := p.objectAt(a.value, t.Elem(), at, depth)
		if array, first := strings.CutSuffix(object.text, "[0]"); first || object == gap {
			return phrase{array, atom}
		}
		return phrase{"&" + object.within(prefix), prefix}
	case isObject(a.typ):
		return p.holder(a.value, a.offset, a.typ, depth)
	}
	return p.value(a.value, depth)
}

func named(text string) phrase {
	if text[0] == '*' {
		return phrase{text, prefix}
	}
	return phrase{text, atom}
}

// holder prints the object of which a value is a piece.
func (p *printer) holder(piece ir.Value, offset int64, t *ir.SourceType, depth int) phrase {
	if strings.HasPrefix(t.Name, "{closure") { // another that captures the same may have a name
		return gap
	} else if name := p.names.Holder(piece, offset, t); name != "" {
		return named(name)
	}
	instr, ok := piece.(*ir.Instr)
	if !ok || p.exhausted(depth) {
		return gap
	}
	if call, callee := p.inlinedUnder(instr); call != nil && isObject(resultType(callee)) && resultType(callee).Name == t.Name {
		return p.written(p.inlinedCall(call, callee, instr), depth+1)
	}
	switch instr.Op {
	case ir.Load:
		return p.objectAt(instr.Operands[0], t, instr, depth)
	case ir.ExtractValue, ir.BitCast:
		return p.holder(instr.Operands[0], 0, t, depth+1)
	case ir.Call, ir.Invoke:
		if callee := fp.Callee(instr); callee != nil && isObject(resultType(callee.Definition().Subprogram())) {
			return p.instr(instr, depth+1)
		}
	}
	return gap
}

// objectAt prints the object at an address, as it stands before an instruction.
func (p *printer) objectAt(address ir.Value, t *ir.SourceType, before *ir.Instr, depth int) phrase {
	if name := p.names.ObjectAt(address, t); name != "" {
		return named(name)
	}
	if p.exhausted(depth) {
		return gap
	}
	if call, ok := address.(*ir.Instr); ok && (call.Op == ir.Call || call.Op == ir.Invoke) && returnsReference(call) {
		return p.instr(call, depth+1)
	}
	temporary, offset := p.names.Temporary(address)
	if temporary == nil || offset != 0 {
		return gap
	}
	p.nodes++
	switch filler := p.names.Filler(temporary, before); {
	case filler == nil:
		return gap
	case filler.Op == ir.Store && isObject(t):
		return p.holder(filler.Operands[0], 0, t, depth)
	case filler.Op == ir.Store:
		return p.value(filler.Operands[0], depth)
	case naming.IsCopy(fp.Callee(filler)) && len(filler.Operands) > 2:
		return p.objectAt(filler.Operands[2], t, filler, depth)
	default:
		return p.instr(filler, depth+1)
	}
}

func returnsReference(call *ir.Instr) bool {
	callee := fp.Callee(call)
	if callee == nil {
		return false
	}
	t, _ := naming.Underlying(resultType(callee.Definition().Subprogram()))
	return t != nil && t.Kind == ir.SourceReference
}

// loaded prints a number that has no name and comes from memory: what a call refers to, or part of what it returned.
func (p *printer) loaded(load *ir.Instr, depth int) phrase {
	if call, ok := load.Operands[0].(*ir.Instr); ok && (call.Op == ir.Call || call.Op == ir.Invoke) && returnsReference(call) {
		return p.instr(call, depth)
	}
	temporary, offset := p.names.Temporary(load.Operands[0])
	if temporary == nil {
		return p.unknown()
	}
	source := p.names.Filler(temporary, load)
	if source != nil && source.Op == ir.Store {
		if source, _ = source.Operands[0].(*ir.Instr); source != nil && source.Op == ir.ExtractValue {
			source, _ = source.Operands[0].(*ir.Instr)
		}
	}
	if source == nil {
		return p.unknown()
	}
	return p.partOfResult(source, offset, load.Typ, depth)
}

// partOfResult prints the number at an offset in the object that an instruction returns, if that is a call.
func (p *printer) partOfResult(source *ir.Instr, offset int64, t *ir.Type, depth int) phrase {
	if source.Op != ir.Call && source.Op != ir.Invoke || fp.Callee(source) == nil {
		return p.unknown()
	}
	if isTry := strings.HasSuffix(Operation(source), "::Try>::branch"); isTry {
		if call := realCall(p.layout, source); len(call.arguments) == 1 {
			return phrase{p.argument(call.arguments[0], source, depth).within(atom) + "?", atom}
		}
	} else if whole, _ := naming.Underlying(resultType(fp.Callee(source).Definition().Subprogram())); isObject(whole) && (whole.Kind != ir.SourceUnion || p.language != ir.Rust) {
		if text := p.names.Member(p.instr(source, depth).within(atom), whole, offset, t); text != "" { // only a pattern can reach into an enum
			return phrase{text, atom}
		}
	}
	return p.unknown()
}

var (
	// infixes gives how tightly each operator that a class may define binds.
	infixes = map[string]int{
		"+": sum, "-": sum, "*": product, "/": product, "%": product,
		"<": comparison, ">": comparison, "<=": comparison, ">=": comparison, "==": comparison, "!=": comparison,
		"=": assignment, "+=": assignment, "-=": assignment, "*=": assignment, "/=": assignment, "%=": assignment,
	}
	rustOperators = map[string]string{
		"add": "+", "sub": "-", "mul": "*", "div": "/", "rem": "%", "neg": "-",
		"add_assign": "+=", "sub_assign": "-=", "mul_assign": "*=", "div_assign": "/=", "rem_assign": "%=",
		"lt": "<", "gt": ">", "le": "<=", "ge": ">=", "eq": "==", "ne": "!=",
	}
)

// operatorOf returns the sign that a function overloads, or "".
func operatorOf(qualified string) string {
	name := naming.Short(qualified)
	if strings.Contains(qualified, "core::ops::arith::") || strings.Contains(qualified, "core::cmp::Partial") {
		return rustOperators[name]
	} else if strings.HasPrefix(name, "{closure") || strings.HasPrefix(name, "{{closure") || strings.Contains(qualified, "core::ops::function::") {
		return "()"
	}
	sign, found := strings.CutPrefix(name, "operator")
	if !found || sign == "" {
		return ""
	}
	if i := strings.IndexByte(sign[1:], '<'); i >= 0 { // template arguments
		sign = strings.TrimSpace(sign[:i+1])
	}
	if _, known := infixes[sign]; known || sign == "[]" || sign == "()" {
		return sign
	}
	return ""
}

// written prints a call as an operator, a method or a function.
func (p *printer) written(call sourceCall, depth int) phrase {
	p.nodes++
	sign, lost := operatorOf(call.name), p.lost
	defer func() { p.lost = lost }() // a call says enough without all its arguments
	var args []phrase
	for i, a := range call.arguments {
		if t, _ := naming.Underlying(a.typ); t != nil && t.Kind == ir.SourcePointer && (i == 0 && call.method || sign != "") {
			a.typ, a.address = t.Elem(), true
			if a.value != nil && call.arguments[i].address {
				a.value = nil
			}
		}
		if i == 0 && naming.IsConstructor(call.name) {
			call.method = false
			continue
		}
		args = append(args, p.argument(a, call.at, depth))
	}
	binds, isInfix := infixes[sign]
	switch name := naming.Short(call.name); {
	case call.pointer != nil && len(args) > 0 && p.language == ir.Rust && strings.HasSuffix(args[0].text, ".pointer"): // a dyn Fn
		return callOf(strings.TrimSuffix(args[0].text, ".pointer"), args[1:]...)
	case call.pointer != nil:
		callee := p.value(call.pointer, depth)
		if strings.Contains(callee.text, "_vptr") && len(args) > 0 { // a virtual function
			return callOf(gap.text, args[1:]...)
		}
		return callOf(callee.within(atom), args...)
	case (strings.HasPrefix(name, "operator ") || name == "clone" && p.language == ir.Rust) && len(args) == 1: // a conversion, or a copy
		return args[0]
	case isInfix && len(args) == 2:
		return infix(args[0], sign, args[1], binds)
	case sign == "-" && len(args) == 1:
		return negative(args[0])
	case isInfix && len(args) == 1:
		return phrase{sign + args[0].within(prefix), prefix}
	case sign != "" && len(args) > 0:
		return phrase{args[0].within(atom) + sign[:1] + list(args[1:]) + sign[1:], atom}
	case p.language == ir.Rust && (!call.method || len(args) == 0):
		return callOf(withType(call.name), args...)
	case !call.method || len(args) == 0:
		return callOf(name, args...)
	case args[0].text == "*this":
		return callOf(name, args[1:]...)
	case args[0].binds == prefix && args[0].text[0] == '*':
		return callOf(args[0].text[1:]+p.names.Arrow()+name, args[1:]...)
	default:
		return method(args[0], name, args[1:]...)
	}
}

// withType returns a Rust function's name, after that of the type which it belongs to, if any.
func withType(qualified string) string {
	name := naming.Short(qualified)
	for _, spelling := range naming.Spellings(qualified) {
		owner, rest, _ := strings.Cut(spelling, "::")
		if rest == name && owner != "" && ('A' <= owner[0] && owner[0] <= 'Z' || owner == "f32" || owner == "f64") && !strings.Contains(owner, "<") {
			return spelling
		}
	}
	return name
}
