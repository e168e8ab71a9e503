package lift

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A spelling is one IR value, in the target's function, that holds a node.
type spelling struct {
	value ir.Value
	// horizon is the earliest line that declares a variable through which the value reaches the target. A variable
	// that was declared before those, and was in scope where they were assigned, is in scope wherever they are.
	horizon int
}

// name returns source text that, at the target, still gives the value of a spelling; or "".
func (t *Target) name(s spelling) string {
	if is(s.value, ir.Load) || is(s.value, ir.Call) {
		if t.flow.names == nil {
			t.flow.names = naming.Values(t.lifter.module, t.flow.function)
		}
		text := t.flow.names.Name(s.value)
		if text != "" && !strings.Contains(text, "…") && t.repeatable(s, 0) {
			return text
		}
	}
	for _, binding := range t.flow.body.Bindings() {
		if t.holds(binding, s.value) && t.visible(binding, s.horizon) {
			return binding.Variable.Name
		}
	}
	return ""
}

// integerName is name for an integer, which it may also spell out as arithmetic on names.
func (t *Target) integerName(s spelling, depth int) string {
	if c, ok := s.value.(*ir.Const); ok && c.Kind == ir.ConstScalar && c.Typ.Bits >= 32 && c.Lo < 1<<31 {
		return strconv.FormatUint(c.Lo, 10)
	}
	instr, _ := s.value.(*ir.Instr)
	if name := t.name(s); name != "" || instr == nil || depth > 3 {
		return name
	}
	operator := map[ir.Opcode]string{ir.Add: " + ", ir.Sub: " - ", ir.Mul: " * "}[instr.Op]
	if operator == "" {
		return ""
	}
	x := t.integerName(spelling{instr.Operands[0], s.horizon}, depth+1)
	y := t.integerName(spelling{instr.Operands[1], s.horizon}, depth+1)
	switch {
	case x == "" || y == "":
		return ""
	case x == "0" && instr.Op == ir.Sub:
		return "(-" + y + ")"
	}
	return "(" + x + operator + y + ")"
}

// repeatable reports whether the loads and index arithmetic that gave a value would give it again at the target.
func (t *Target) repeatable(s spelling, depth int) bool {
	for _, binding := range t.flow.body.Bindings() {
		if binding.Value == s.value && !binding.Inlined && binding.Variable != nil {
			return t.visible(binding, s.horizon) && (binding.Address || t.current(binding))
		}
	}
	instr, ok := s.value.(*ir.Instr)
	if !ok {
		return true
	}
	if depth > maxHops || instr.Op == ir.Phi || instr.Op == ir.Select || instr.Op == ir.Alloca {
		return false
	}
	if instr.Op == ir.Load || instr.Op == ir.Call {
		read := instr.Operands[0] // for an accessor, its callee: like a global, that may stand for any memory
		if !t.flow.undisturbed(instr, t.Instr, func(i *ir.Instr) bool { return t.lifter.mayWrite(t.flow, i, read) }) {
			return false
		}
	}
	return !slices.ContainsFunc(instr.Operands, func(operand ir.Value) bool {
		return !t.repeatable(spelling{operand, s.horizon}, depth+1)
	})
}

// binds reports whether a binding is of a whole scalar variable of the function itself.
func binds(binding ir.Binding) bool {
	if binding.Inlined || binding.Computed || binding.SizeBits != 0 || binding.Variable == nil || binding.Variable.Name == "" {
		return false
	}
	source, _ := naming.Underlying(binding.Variable.Type())
	return source != nil && (source.Kind == ir.SourceFloat || source.Kind == ir.SourceSigned || source.Kind == ir.SourceUnsigned)
}

// holds reports whether a binding's variable has a value at the target.
func (t *Target) holds(binding ir.Binding, value ir.Value) bool {
	if _, constant := value.(*ir.Const); constant {
		return false
	}
	if !binding.Address {
		return binding.Value == value && binds(binding) && t.current(binding)
	}
	store := t.flow.assignment(value)
	return store != nil && store.Operands[1] == binding.Value && binds(binding) &&
		t.flow.undisturbed(store, t.Instr, func(i *ir.Instr) bool { return t.lifter.mayWrite(t.flow, i, binding.Value) })
}

// assignment returns the first store of a value, or nil.
func (f *flow) assignment(value ir.Value) *ir.Instr {
	if f.assignments == nil {
		f.assignments = map[ir.Value]*ir.Instr{}
		for _, instr := range slices.Backward(f.instrs) {
			if instr.Op == ir.Store {
				f.assignments[instr.Operands[0]] = instr
			}
		}
	}
	return f.assignments[value]
}

// current reports whether a binding of a value, as optimised code has them, is still in force at the target.
func (t *Target) current(binding ir.Binding) bool {
	rebound := map[int]bool{}
	for _, other := range t.flow.body.Bindings() {
		if other.Variable == binding.Variable && other.OffsetBits == binding.OffsetBits && other.Value != binding.Value {
			rebound[other.Before] = true
		}
	}
	if binding.Before >= len(t.flow.instrs) || rebound[binding.Before] || rebound[t.Instr.Index] {
		return false
	}
	start := t.flow.instrs[binding.Before]
	return start == t.Instr || t.flow.undisturbed(start, t.Instr, func(i *ir.Instr) bool { return rebound[i.Index] })
}

// visible reports whether a binding's name means that variable at the target.
func (t *Target) visible(binding ir.Binding, horizon int) bool {
	v := binding.Variable
	if t.Language == ir.Rust { // a block within the replaced expression may declare variables
		horizon = min(horizon, t.Line)
	}
	if v.Arg == 0 && v.Line >= horizon && t.Language != ir.Fortran {
		return false
	}
	return !slices.ContainsFunc(t.flow.body.Bindings(), func(other ir.Binding) bool {
		w := other.Variable
		return w != nil && w != v && !other.Inlined && w.Name == v.Name && w.Arg == 0 && w.Line >= v.Line && w.Line <= t.Line
	})
}

// horizonBehind returns the horizon for what a value was computed from.
func (t *Target) horizonBehind(s spelling) int {
	home := s.value
	if is(s.value, ir.Load) {
		home = s.value.(*ir.Instr).Operands[0]
	} else if store := t.flow.assignment(s.value); store != nil {
		home = store.Operands[1]
	}
	for _, binding := range t.flow.body.Bindings() {
		if (binding.Value == home || binding.Value == s.value) && !binding.Inlined && binding.Variable != nil {
			s.horizon = min(s.horizon, binding.Variable.Line)
		}
	}
	return s.horizon
}

// Hides reports whether the target's function has a variable with the given name.
func (t *Target) Hides(name string) bool {
	return slices.ContainsFunc(t.flow.body.Bindings(), func(b ir.Binding) bool { return b.Variable != nil && !b.Inlined && b.Variable.Name == name })
}
