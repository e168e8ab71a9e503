package naming

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// ValueNames names the values of one function. It is safe for concurrent use.
type ValueNames struct {
	layout   *ir.DataLayout
	fn       *ir.Function
	language ir.Language
	homes    map[ir.Value]*ir.Binding      // addresses, and the variables that live there
	values   map[ir.Value]*ir.Binding      // values, and the variables that take them
	stores   map[ir.Value]*ir.Instr        // values, and the first store of each
	bases    []ir.Value                    // the pointers to which an index is added
	instrs   []*ir.Instr                   // by Index
	scopes   map[*ir.Location][]ir.Binding // by the inlined call that they belong to
	all      *ValueNames                   // if set, these are the names of one inlined call among all
}

// Values prepares to name the values of fn. A function whose body cannot be read has names for its parameters only.
func Values(module *ir.Module, fn *ir.Function) *ValueNames {
	n := &ValueNames{layout: &module.Layout, fn: fn}
	if sub := fn.Subprogram(); sub != nil {
		n.language = sub.Language
	}
	if !fn.Defined {
		return n
	}
	body, err := fn.Body()
	if err != nil {
		return n
	}
	bindings := body.Bindings()
	n.homes = make(map[ir.Value]*ir.Binding)
	n.values = make(map[ir.Value]*ir.Binding)
	n.scopes, n.instrs = make(map[*ir.Location][]ir.Binding), make([]*ir.Instr, body.Instrs)
	for i := range bindings {
		n.scopes[bindings[i].InlinedAt] = append(n.scopes[bindings[i].InlinedAt], bindings[i])
		if param := SpilledAddress(body, bindings[i]); param != nil {
			if _, isCapture := n.captured(param); !isCapture {
				n.homes[param] = &bindings[i]
			}
		}
		n.bind(&bindings[i])
	}
	n.stores = make(map[ir.Value]*ir.Instr)
	for _, block := range body.Blocks {
		for _, instr := range block.Instrs {
			n.instrs[instr.Index] = instr
			if instr.Op == ir.Store && n.stores[instr.Operands[0]] == nil {
				n.stores[instr.Operands[0]] = instr
			} else if instr.Op == ir.GetElementPtr && len(instr.Operands) == 2 {
				n.bases = append(n.bases, instr.Operands[0])
			}
		}
	}
	return n
}

// Within returns the names that hold inside one inlined call or, if that is nil, outside them all.
func (n *ValueNames) Within(call *ir.Location) *ValueNames {
	if len(n.scopes) == 0 || len(n.scopes) == 1 && n.scopes[call] != nil && call == nil {
		return n
	}
	inner := *n
	inner.homes, inner.values = make(map[ir.Value]*ir.Binding), make(map[ir.Value]*ir.Binding)
	if call != nil {
		inner.all = n
	}
	for address, home := range n.homes {
		if call == nil && !home.Inlined {
			inner.homes[address] = home
		}
	}
	for _, binding := range n.scopes[call] {
		binding.Inlined = false
		inner.bind(&binding)
	}
	return &inner
}

// BindingsOf returns the bindings of an inlined call's own variables, in program order.
func (n *ValueNames) BindingsOf(call *ir.Location) []ir.Binding { return n.scopes[call] }

// Arrow returns what selects a member through a pointer.
func (n *ValueNames) Arrow() string {
	if n.language == ir.Rust {
		return "."
	}
	return "->"
}

// SpilledAddress returns the parameter that points to a binding's variable, if the binding refers to it through a
// local copy, and otherwise nil. Unoptimised clang describes so the objects that are passed behind a pointer.
func SpilledAddress(body *ir.Body, binding ir.Binding) *ir.Param {
	if !binding.Address || !binding.Computed || binding.Inlined {
		return nil
	}
	for _, instr := range body.Blocks[0].Instrs {
		if instr.Op == ir.Store && instr.Operands[1] == binding.Value {
			if param, ok := instr.Operands[0].(*ir.Param); ok && param.Typ.Kind == ir.Pointer {
				return param
			}
		}
	}
	return nil
}

func (n *ValueNames) bind(binding *ir.Binding) {
	if _, constant := binding.Value.(*ir.Const); constant || binding.Computed || binding.Variable == nil ||
		binding.Variable.Name == "" {
		return
	}
	table := n.values
	if binding.Address {
		table = n.homes
	}
	if old := table[binding.Value]; old == nil || old.Inlined && standing(binding) > standing(old) {
		table[binding.Value] = binding
	}
}

// standing ranks the variables that share a value by how well the user knows them.
func standing(binding *ir.Binding) int {
	switch sub := binding.Variable.Subprogram; {
	case !binding.Inlined:
		return 2
	case sub != nil && !IsLibraryCode(sub.File, sub):
		return 1
	}
	return 0
}

// Name returns the source text by which the function's code knows v, or "" for a temporary. An index that has no
// name in the source, as in an optimised loop, reads "…".
func (n *ValueNames) Name(v ir.Value) string {
	if text := n.name(v, 0).text; !strings.Contains(text, captures) {
		return text
	}
	return ""
}

// A term is source text and, if known, its type.
type term struct {
	text     string
	typ      *ir.SourceType
	borrowed bool // the type is a pointer that the source does not show
}

func (n *ValueNames) name(v ir.Value, depth int) term {
	if depth > maxDepth {
		return term{}
	}
	if param, ok := v.(*ir.Param); ok {
		if named, ok := n.captured(param); ok {
			return named
		}
	}
	binding := n.values[v]
	if binding != nil && !binding.Inlined {
		return n.bound(binding, v.Type())
	}
	var named term
	switch v := v.(type) {
	case *ir.Param:
		return n.parameter(v, depth)
	case *ir.Global:
		return term{text: globalName(v)}
	case *ir.Function:
		return term{text: Function(v)}
	case *ir.Instr:
		named = n.result(v, depth+1)
	}
	if named.text == "" && binding != nil && standing(binding) > 0 {
		return n.bound(binding, v.Type())
	}
	return named
}

func (n *ValueNames) bound(binding *ir.Binding, t *ir.Type) term {
	variable := object{term: term{text: binding.Variable.Name, typ: binding.Variable.Type()}}
	variable.offset.constant = int64(binding.OffsetBits / 8)
	return n.part(variable, t)
}

func (n *ValueNames) storedIn(v ir.Value, depth int) term {
	if store := n.stores[v]; store != nil {
		return n.part(n.object(store.Operands[1], depth+1), v.Type())
	}
	return term{}
}

func (n *ValueNames) parameter(param *ir.Param, depth int) term {
	if home := n.homes[param]; home != nil {
		return term{text: home.Variable.Name}
	}
	if n.all != nil {
		return n.all.name(param, depth)
	}
	// Unoptimised code begins by storing each parameter in its variable.
	if store := n.stores[param]; store != nil && isLocal(store.Operands[1]) {
		if named := n.storedIn(param, depth); named.text != "" {
			return named
		}
	}
	return term{text: cmp.Or(param.Name, Argument(n.fn, param.Index))}
}

// Argument returns the name of an IR parameter that has none in the debug information: arg1, arg2 and so on, not
// counting the hidden pointer to the result.
func Argument(fn *ir.Function, index int) string {
	position := 0
	for _, param := range fn.Params[:min(index+1, len(fn.Params))] {
		if param.StructRet == nil {
			position++
		} else if param.Index == index {
			return "ret"
		}
	}
	return "arg" + strconv.Itoa(position)
}

func isLocal(address ir.Value) bool {
	for range maxDepth {
		instr, ok := address.(*ir.Instr)
		if !ok || instr.Op != ir.GetElementPtr && instr.Op != ir.BitCast {
			return ok && instr.Op == ir.Alloca
		}
		address = instr.Operands[0]
	}
	return false
}

func globalName(global *ir.Global) string {
	if name := global.SourceName(); name != "" {
		return name
	}
	for _, prefix := range [...]string{".", "alloc_", "anon.", "__const.", "_QQ"} { // the compilers' literals
		if strings.HasPrefix(global.Symbol, prefix) {
			return ""
		}
	}
	if strings.HasPrefix(global.Symbol, "_Q") { // Fortran cannot qualify a name
		return Short(Symbol(global.Symbol))
	}
	return Symbol(global.Symbol)
}

// result names what an instruction yields, if that is the content of something with a name.
func (n *ValueNames) result(instr *ir.Instr, depth int) term {
	switch instr.Op {
	case ir.Load:
		if named := n.part(n.object(instr.Operands[0], depth), instr.Typ); named.text != "" {
			return named
		}
		// Without debug information the slot of a parameter still stands for that parameter.
		for _, param := range n.fn.Params {
			if store := n.stores[param]; store != nil && store.Operands[1] == instr.Operands[0] &&
				isLocal(instr.Operands[0]) {
				return n.parameter(param, depth)
			}
		}
	case ir.ExtractValue, ir.ExtractElement:
		return n.extracted(instr, depth)
	case ir.Call, ir.Invoke:
		if instr.Typ.Kind != ir.Pointer {
			return term{text: n.accessor(instr, depth)}
		}
	}
	return term{}
}

func (n *ValueNames) extracted(instr *ir.Instr, depth int) term {
	aggregate := instr.Operands[0]
	var whole object
	if binding := n.values[aggregate]; binding != nil && standing(binding) > 0 {
		whole.term = term{text: binding.Variable.Name, typ: binding.Variable.Type()}
		whole.offset.constant = int64(binding.OffsetBits / 8)
	} else if load, ok := aggregate.(*ir.Instr); ok && load.Op == ir.Load {
		whole = n.object(load.Operands[0], depth)
	}
	t := aggregate.Type()
	if instr.Op == ir.ExtractElement {
		whole.offset.add(n.linear(instr.Operands[1], depth), int64(n.layout.Size(instr.Typ)))
	}
	for _, index := range instr.Indices {
		if t.Kind == ir.Struct && int(index) < len(t.Fields) {
			whole.offset.constant += int64(n.layout.Offset(t, int(index)))
			t = t.Fields[index]
		} else if t.Kind == ir.Array {
			t = t.Elem
			whole.offset.constant += int64(index) * int64(n.layout.Size(t))
		}
	}
	return n.part(whole, instr.Typ)
}
