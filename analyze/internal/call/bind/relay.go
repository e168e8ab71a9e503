package bind

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A binding for another language has no numbers in its signature. It gets them from functions that no input defines, and
// hands its results to others. Each such call is relayed: what it gives is an input, and what it takes an output.

const (
	maxRelays  = 32
	maxRecords = 8 // calls at one place that get numbers of their own
	recordHead = 8 // bytes in which exec marks a record as used, and before the first in which it counts them
)

// A relay is one such call.
type relay struct {
	call    *ir.Instr
	name    string
	parts   []relayPart
	size    uint64 // of a record
	records int
}

type relayPart struct {
	exec.RelayPart
	label string
	shape *declared.Shape
}

func (r *relay) hasFloat(taken bool) bool {
	return slices.ContainsFunc(r.parts, func(p relayPart) bool { return p.Taken == taken && p.shape.HoldsFloat() })
}

// calls holds one function's callees, and its calls of those that nothing defines.
type calls struct {
	defined []*ir.Function
	lacking []*ir.Instr
}

func (m *Binder) callsIn(fn *ir.Function) *calls {
	if known, ok := m.calls.Load(fn); ok {
		return known.(*calls)
	}
	c := new(calls)
	for instr := range fn.Instrs() {
		if callee := declared.CalleeOf(instr); callee != nil && callee.Defined {
			c.defined = append(c.defined, callee)
		} else if callee != nil && fp.Of(instr) == fp.Input && m.program.Lacks(callee) && !naming.IsLibraryFunction(callee) {
			c.lacking = append(c.lacking, instr)
		}
	}
	m.calls.Store(fn, c)
	return c
}

// findRelays returns the calls to relay, or nil if the function has numbers of its own or would gain none.
func (d *draft) findRelays() (relays []*relay) {
	const mostCallees = 64
	hasInput, hasOutput := d.readsFloat(), d.hasFloatOutput()
	if d.request.Whole || d.err != nil || hasInput && hasOutput {
		return nil
	}
	functions, names, gains := []*ir.Function{d.Fn}, map[string]int{}, false
	for i := 0; i < len(functions); i++ {
		c := d.owner.callsIn(functions[i])
		for _, callee := range c.defined {
			if len(functions) < mostCallees && !slices.Contains(functions, callee) {
				functions = append(functions, callee)
			}
		}
		for _, call := range c.lacking {
			// One that takes floats and gives some computes. And what gives floats to a function that has its own is
			// more likely a constant or a setting than any number at all.
			r := d.newRelay(functions[i], call)
			if r.hasFloat(false) && (r.hasFloat(true) || hasInput) || len(relays) == maxRelays {
				continue
			}
			if names[r.name]++; names[r.name] > 1 {
				r.name += "#" + strconv.Itoa(names[r.name])
			}
			relays, gains = append(relays, r), gains || r.hasFloat(false) || r.hasFloat(true) && !hasOutput
		}
	}
	if !gains {
		return nil
	}
	return relays
}

func (b *binder) newRelay(fn *ir.Function, call *ir.Instr) *relay {
	name := naming.Symbol(declared.CalleeOf(call).Symbol)
	if name = name[strings.LastIndex(name, ":")+1:]; b.Language == ir.Fortran {
		name = strings.TrimSuffix(name, "_")
	}
	r := &relay{call: call, name: name, size: recordHead, records: 1}
	add := func(part exec.RelayPart, label string, t *ir.Type) {
		const mostBytes = 1024
		if s := b.FromIR(t, 0); s.Size > 0 && s.Size <= mostBytes && (!part.Taken || s.HoldsFloat()) {
			part.Offset, part.Size = r.size, s.Size
			r.parts, r.size = append(r.parts, relayPart{part, label, s}), r.size+(s.Size+7)&^7
		}
	}
	isUsed := false
	for instr := range fn.Instrs() {
		isUsed = isUsed || slices.Contains(instr.Operands, ir.Value(call))
	}
	if isUsed {
		add(exec.RelayPart{Argument: -1}, "", call.Typ)
	}
	for i, argument := range call.Operands[1:] {
		label := "." + strconv.Itoa(i+1)
		if local := declared.LocalOf(argument); local != nil && startsAt(argument, local) {
			add(exec.RelayPart{Argument: i, Indirect: true, Taken: b.isFilledBefore(fn, local, call)}, label, local.Elem)
		} else {
			add(exec.RelayPart{Argument: i, Taken: true}, label, argument.Type())
		}
	}
	if len(r.parts) == 1 {
		r.parts[0].label = ""
	}
	return r
}

// startsAt reports whether an address in a local variable is that of its first byte.
func startsAt(address ir.Value, local *ir.Instr) bool {
	for gep := address.(*ir.Instr); gep != local; gep = gep.Operands[0].(*ir.Instr) {
		if slices.ContainsFunc(gep.Operands[1:], func(index ir.Value) bool { c, ok := index.(*ir.Const); return !ok || c.Lo != 0 }) {
			return false
		}
	}
	return true
}

// isFilledBefore reports whether a function puts more than a starting value in a local before it hands it to a call.
// Fortran passes its constants in locals too.
func (b *binder) isFilledBefore(fn *ir.Function, local, call *ir.Instr) (filled bool) {
	for instr := range fn.Instrs() {
		switch callee := declared.CalleeOf(instr); {
		case instr.Index >= call.Index:
		case instr.Op == ir.Store && declared.LocalOf(instr.Operands[1]) == local:
			filled = filled || !declared.IsConstant(instr.Operands[0]) || b.Language == ir.Fortran
		case callee != nil && len(instr.Operands) > 2 && strings.HasPrefix(callee.Symbol, "llvm.memcpy"):
			_, isInitial := instr.Operands[2].(*ir.Global)
			filled = filled || declared.LocalOf(instr.Operands[1]) == local && !isInitial
		case callee != nil && callee.Defined:
			filled = filled || slices.ContainsFunc(instr.Operands[1:], func(v ir.Value) bool { return declared.LocalOf(v) == local })
		}
	}
	return filled
}

// relay lays out the records of a relay.
func (d *draft) relay(r *relay) {
	buffer := d.newBuffer(recordHead+r.size*uint64(r.records), block{})
	relay := exec.Relay{Call: r.call, Buffer: buffer.index, Records: r.records, Size: r.size}
	for _, part := range r.parts {
		relay.Parts = append(relay.Parts, part.RelayPart)
	}
	d.plan.Relays, d.doubts = append(d.plan.Relays, relay), true
	for n := range r.records {
		at, w := buffer.at(recordHead+r.size*uint64(n)), walk{path: r.name}
		if r.records > 1 {
			w.path += d.index(int64(n))
		}
		for _, part := range r.parts {
			if w.input, w.output, w.guard = !part.Taken, part.Taken, nil; part.Taken {
				w.guard = &Guard{Place: at.place(0), Size: 1, Value: 1}
			}
			d.lay(part.shape, at.at(part.Offset), w.to(part.label))
		}
	}
	d.note("no input defines %s, so what it gives is searched and what it takes is judged", naming.Symbol(declared.CalleeOf(r.call).Symbol))
}
