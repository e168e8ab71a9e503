package exec

import (
	"slices"
	"unsafe"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/external"
	"github.com/mgde-ir/mgde-ir/exec/internal/memory"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	maxDepth      = 2000
	maxSavedSlots = 1 << 21
)

// A callSite is a compiled call.
type callSite struct {
	site          *Site // nil for the outermost call
	siteNumber    int32
	key           uint32 // the site's
	callee        *function
	args, results []*Value
	resume        *block
	params        []move // from args, once the callee is known
}

func (call *callSite) link(callee *function) {
	call.callee, call.args, call.params = callee, call.args[:len(callee.params)], make([]move, len(callee.params))
	for i, param := range callee.params {
		call.params[i] = move{param, call.args[i]}
	}
}

// A frame is a call under way. Each function has one set of slots, so a call moves only its arguments; the slots
// are saved only if the function is entered again.
type frame struct {
	call *callSite
	mark memory.Mark
}

// pushFrame needs room in m.frames.
func (m *Machine) pushFrame(call *callSite) {
	depth := len(m.frames)
	call.callee.active++
	m.frames = m.frames[:depth+1]
	m.frames[depth] = frame{call, m.memory.Mark()}
}

func (m *Machine) popFrame(top *frame) {
	top.call.callee.active--
	m.frames = m.frames[:len(m.frames)-1]
	m.memory.Release(top.mark)
}

// enter begins a call and returns the callee's first block.
func (m *Machine) enter(call *callSite) *block {
	callee := call.callee
	if m.mode == tracing && !m.trace.growCalls() {
		return m.stop(&tooLong)
	}
	if callee.active > 0 {
		if len(m.frames) >= maxDepth || len(m.saved)+len(callee.slots) > maxSavedSlots {
			return m.stop(&tooDeep)
		}
		m.memory.Fuel -= int64(len(callee.slots) / 8)
		if len(m.saved)+len(callee.slots) > cap(m.saved) {
			m.memory.Growing((cap(m.saved)/4 + len(callee.slots)) * int(unsafe.Sizeof(Value{})))
		}
		m.saved = append(m.saved, callee.slots...)
	}
	for i, arg := range m.values(call.args) {
		*callee.params[i] = arg
	}
	m.frames = slices.Grow(m.frames, 1)
	m.pushFrame(call)
	if m.mode == tracing {
		m.trace.enter(call)
	}
	return callee.entry
}

// values copies slots that may be about to be overwritten.
func (m *Machine) values(slots []*Value) []Value {
	m.scratch = m.scratch[:0]
	for _, slot := range slots {
		m.scratch = append(m.scratch, *slot)
	}
	return m.scratch
}

// leave ends a call and returns the caller's next block.
func (m *Machine) leave(results []*Value) *block {
	top := &m.frames[len(m.frames)-1]
	call, callee := top.call, top.call.callee
	m.popFrame(top)
	if m.mode == tracing {
		m.trace.leave()
	}
	if len(results) < len(call.results) {
		return m.stop(&mismatchedCall)
	}
	values := m.values(results)
	if callee.active > 0 {
		outer := len(m.saved) - len(callee.slots)
		copy(callee.slots, m.saved[outer:])
		m.saved = m.saved[:outer]
	}
	for i, slot := range call.results {
		*slot = values[i]
	}
	return call.resume
}

var (
	mismatchedCall = Trap{Kind: Fault, Cause: "a call does not match the function that it calls"}
	tooDeep        = Trap{Kind: Exhausted, Cause: "calls nest too deeply, as in endless recursion"}
)

// abandonFrames forgets the calls that a trap cut short.
func (m *Machine) abandonFrames() {
	for i := range m.frames {
		m.frames[i].call.callee.active = 0
	}
	m.frames, m.saved = m.frames[:0], m.saved[:0]
}

// callExit compiles a call.
func (c *compiler) callExit(b *block, inst *code.Inst) {
	m := c.machine
	call := callSite{
		site: inst.Site, siteNumber: c.siteNumber(inst.Site), key: inst.Site.Key, resume: b.then,
		args: c.slotList(inst.List.Args), results: c.slotList(inst.List.Results),
	}
	if callee := inst.List.Callee; callee != nil {
		if b.exit = m.callOf(callee, &call); call.callee != nil && c.mode != hooked {
			b.way, b.call = byCall, &call
		}
		return
	}
	address, known := c.slot(inst.A), map[*ir.Function]func() *block{}
	b.exit = func() *block {
		callee := m.functionAt(address.Bits, inst.Site)
		exit := known[callee]
		if exit == nil {
			call := call
			exit = m.callOf(callee, &call)
			known[callee] = exit
		}
		return exit()
	}
}

// callOf compiles a call whose callee is known, and sets call.callee if it can be entered.
func (m *Machine) callOf(function *ir.Function, call *callSite) func() *block {
	enter := m.wayInto(function, call)
	if m.mode == hooked {
		return m.hook.call(function, call, enter)
	}
	return enter
}

func (m *Machine) wayInto(function *ir.Function, call *callSite) func() *block {
	if standIn := m.program.standIn(function); standIn != nil {
		return m.externalCall(external.Entry{Func: standIn}, call)
	} else if !function.Defined {
		return m.externalCall(external.Lookup(function.Symbol), call)
	}
	callee := m.function(function)
	if len(call.args) < len(callee.params) {
		call.args = m.withNest(function, call)
	}
	if len(call.args) < len(callee.params) {
		return func() *block { return m.stop(&mismatchedCall) }
	}
	call.link(callee)
	enter := &block{way: byCall, call: call}
	return func() *block { return enter }
}

// standIn returns what replaces a function for tests alone, or nil.
func (p *Program) standIn(function *ir.Function) external.Func {
	if !p.forTests {
		return nil
	} else if f := external.Framework(function.Symbol); f != nil || function.Defined {
		return f
	}
	return external.EmptyHost(function.Symbol)
}

func (m *Machine) externalCall(entry external.Entry, call *callSite) func() *block {
	if entry.Func == nil {
		trap := &Trap{Kind: entry.Kind, Cause: entry.Cause, Instr: call.site.Instr}
		return func() *block {
			if entry.Kind == Missing && m.relay(call) {
				return call.resume
			}
			return m.stop(trap)
		}
	}
	state := &external.Call{
		Machine: host{m, call.siteNumber, map[*ir.Function]*callback{}}, Memory: &m.memory, Layout: &m.program.target.Module.Layout, Site: call.site,
		Args: make([]Value, len(call.args)), Results: make([]Value, len(call.results)),
	}
	return func() *block {
		for i, arg := range call.args {
			state.Args[i] = *arg
		}
		clear(state.Results)
		m.at = call.site.Instr
		entry.Func(state)
		m.at = nil
		for i, slot := range call.results {
			*slot = state.Results[i]
		}
		return call.resume
	}
}

// host is the machine as the external function at one site sees it.
type host struct {
	*Machine
	siteNumber int32
	callbacks  map[*ir.Function]*callback
}

func (h host) Float(site *Site, operation Operation, x, y, z Value) Value {
	h.memory.Spend(uint64(floatCost(&operation)))
	if h.mode == tracing && !h.trace.grow(2) {
		panic(&tooLong)
	}
	return h.float(site, h.siteNumber, operation, x, y, z)
}
