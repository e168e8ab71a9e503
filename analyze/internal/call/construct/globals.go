package construct

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	maxCandidates = 12 // setters that are tried for one function
	maxSetters    = 3
	setterSteps   = 2_000_000 // a set-up may fill a table
)

// uses is what one function's own code does with the variables that start as zero, and whom it calls.
type uses struct {
	reads, writes []*ir.Global // or may, by handing on their addresses
	callees       []*ir.Function
}

// users is the reverse of all uses.
type users struct {
	writers map[*ir.Global][]*ir.Function
	callers map[*ir.Function][]*ir.Function
}

func (w *Workshop) findUnset() map[*ir.Global]bool {
	unset := map[*ir.Global]bool{}
	for _, global := range w.binder.Module.Globals {
		if global.Constant || global.Definition() != global || global.ValueType.Kind == ir.Integer || strings.HasPrefix(global.Symbol, "_ZStL") {
			continue
		}
		if content, _ := global.Init(); content != nil && hasUnsetPart(content) {
			unset[global] = true
		}
	}
	return unset
}

// hasUnsetPart looks into structs too, since Fortran's descriptors start with their types filled in.
func hasUnsetPart(content ir.Value) bool {
	c, ok := content.(*ir.Const)
	return ok && (c.Kind == ir.ConstZero || c.Kind == ir.ConstUndef || c.Kind == ir.ConstScalar && c.Lo|c.Hi == 0 ||
		c.Typ.Kind == ir.Struct && len(c.Elems) > 0 && hasUnsetPart(c.Elems[0]))
}

// baseOf returns what an address is an offset from.
func baseOf(address ir.Value) ir.Value {
	for range 32 { // damaged code can be circular
		if c, ok := address.(*ir.Const); ok && c.Expr != nil {
			address = c.Expr
		}
		instr, ok := address.(*ir.Instr)
		if !ok || instr.Op != ir.GetElementPtr && instr.Op != ir.BitCast {
			break
		}
		address = instr.Operands[0]
	}
	return address
}

func (w *Workshop) usesOf(fn *ir.Function) *uses {
	if known, ok := w.uses.Load(fn); ok {
		return known.(*uses)
	}
	u, unset := &uses{}, w.unset()
	add := func(list *[]*ir.Global, address ir.Value) {
		if global, ok := baseOf(address).(*ir.Global); ok && unset[global.Definition()] && !slices.Contains(*list, global.Definition()) {
			*list = append(*list, global.Definition())
		}
	}
	for instr := range fn.Instrs() {
		switch operands := instr.Operands; {
		case instr.Op == ir.Load && (instr.Typ.IsFloat() || instr.Typ.Kind == ir.Vector || instr.Typ.Kind == ir.Struct):
			add(&u.reads, operands[0])
			if pointer, ok := baseOf(operands[0]).(*ir.Instr); ok && pointer.Op == ir.Load {
				add(&u.reads, pointer.Operands[0])
			}
		case instr.Op == ir.Store:
			add(&u.writes, operands[1])
		case instr.Op == ir.Call || instr.Op == ir.Invoke:
			if callee, ok := operands[0].(*ir.Function); ok && callee.Definition().Defined && !slices.Contains(u.callees, callee.Definition()) {
				u.callees = append(u.callees, callee.Definition())
			}
			for _, arg := range operands[1:] {
				add(&u.reads, arg)
				add(&u.writes, arg)
			}
		}
	}
	w.uses.Store(fn, u)
	return u
}

func (w *Workshop) findUsers() *users {
	all := &users{map[*ir.Global][]*ir.Function{}, map[*ir.Function][]*ir.Function{}}
	for _, fn := range w.binder.Module.Functions {
		if !w.isOwn(fn) {
			continue
		}
		u := w.usesOf(fn)
		for _, global := range u.writes {
			all.writers[global] = append(all.writers[global], fn)
		}
		for _, callee := range u.callees {
			all.callers[callee] = append(all.callers[callee], fn)
		}
	}
	return all
}

// closure returns a function and all that next leads to from it, nearest first.
func closure(fn *ir.Function, next func(*ir.Function) []*ir.Function) []*ir.Function {
	all, seen := []*ir.Function{fn}, map[*ir.Function]bool{fn: true}
	for i := 0; i < len(all); i++ {
		for _, other := range next(all[i]) {
			if !seen[other] {
				seen[other], all = true, append(all, other)
			}
		}
	}
	return all
}

// publicCallers returns the nearest functions that others can call and that lead to one: itself, if it is public.
func (w *Workshop) publicCallers(fn *ir.Function) []*ir.Function {
	isPrivate := func(fn *ir.Function) bool { return fn.Linkage == ir.Internal }
	return slices.DeleteFunc(closure(fn, func(fn *ir.Function) []*ir.Function {
		if !isPrivate(fn) {
			return nil
		}
		return w.users().callers[fn]
	}), isPrivate)
}

// settersFor returns the routines that set the globals which a function would otherwise read as zero.
func (w *Workshop) settersFor(machine func() *exec.Machine, fn *ir.Function, plan *bind.Plan) (setters []*maker) {
	if len(w.unset()) == 0 {
		return nil
	}
	reached := closure(fn, func(fn *ir.Function) []*ir.Function { return w.usesOf(fn).callees })
	var candidates []*ir.Function
	for _, reader := range reached {
		for _, global := range w.usesOf(reader).reads {
			for _, writer := range w.users().writers[global] {
				if public := w.publicCallers(writer); len(public) > 0 {
					candidates = append(candidates, public...)
				} else {
					candidates = append(candidates, writer)
				}
			}
		}
	}
	rank := func(fn *ir.Function) bool { return !isNamedAsConstructor(fn) && !isNamedWith(fn, "set configure") }
	slices.SortFunc(candidates, func(a, b *ir.Function) int {
		if rank(a) != rank(b) {
			return map[bool]int{false: -1, true: 1}[rank(a)]
		}
		return cmp.Compare(a.Symbol, b.Symbol)
	})
	if candidates = slices.DeleteFunc(slices.Compact(candidates), func(c *ir.Function) bool { return slices.Contains(reached, c) }); len(candidates) == 0 {
		return nil
	}
	needed := w.watch(machine(), fn, plan).zeros
	for _, candidate := range candidates[:min(len(candidates), maxCandidates)] {
		own := w.plainPlan(candidate, func(*bind.Plan, string) bool { return false })
		if len(needed) == 0 || len(setters) == maxSetters || own == nil {
			continue
		}
		seen, before := w.watch(machine(), candidate, own), len(needed)
		// What it reads first, it accumulates or caches: zero is then a proper start.
		maps.DeleteFunc(needed, func(address uint64, _ bool) bool { return seen.set[address] && !seen.zeros[address] })
		if len(needed) < before {
			setters = append(setters, &maker{function: candidate, plan: subject.SettleTentative(machine(), candidate, own)})
		}
	}
	return setters
}

// A watcher is an exec.Observer that notes a function's use of globals, in words of four bytes.
type watcher struct {
	*Workshop
	machine *exec.Machine
	written map[uint64]bool // in this run
	zeros   map[uint64]bool // read before being written, in any run
	set     map[uint64]bool // written by a run that ended
}

func (w *Workshop) watch(machine *exec.Machine, fn *ir.Function, plan *bind.Plan) *watcher {
	const runs = 6
	o := &watcher{Workshop: w, machine: machine, zeros: map[uint64]bool{}, set: map[uint64]bool{}}
	s := subject.New(machine, fn, plan, nil)
	s.Call.MaxSteps = setterSteps
	for x := range s.Trials(runs) {
		o.written = map[uint64]bool{}
		trap := s.Observe(o, x)
		if trap == nil {
			maps.Copy(o.set, o.written)
		}
		if len(x) == 0 || trap != nil && trap.Kind == exec.StepLimit {
			break
		}
	}
	return o
}

func (o *watcher) Access(address, size uint64, write bool) {
	const word, maxWords = 4, 1 << 16
	global, _ := o.program.Symbol(address).(*ir.Global)
	if !o.unset()[global] {
		return
	}
	base, data, _ := o.machine.Object(address)
	for at := address &^ (word - 1); at < address+min(size, maxWords) && len(o.written)+len(o.zeros) < maxWords; at += word {
		if write {
			o.written[at] = true
		} else if !o.written[at] && isZero(data, address-base, size) {
			o.zeros[at] = true
		}
	}
}

// isZero takes a global that has not been used yet as zero, which is how those that are watched start.
func isZero(data []byte, offset, size uint64) bool {
	end := uint64(len(data))
	return !slices.ContainsFunc(data[min(offset, end):min(offset+size, end)], func(b byte) bool { return b != 0 })
}

func (*watcher) Apply(_ *exec.Site, operation exec.Operation, x, y, z exec.Value) exec.Value {
	return exec.Native(operation, x, y, z)
}
func (*watcher) Inspect(exec.Value)                           {}
func (*watcher) Enter(*exec.Site, *ir.Function, []exec.Value) {}
func (*watcher) Leave([]exec.Value)                           {}
func (*watcher) Allocate(uint64, *ir.Instr)                   {}
