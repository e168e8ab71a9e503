package exec

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/lower"
	"github.com/mgde-ir/mgde-ir/ir"
)

// An Observer is an Arithmetic that is also told of a run's calls and of its use of memory.
type Observer interface {
	Arithmetic
	// Enter precedes every call, of functions without a body too. The site of an outermost call is nil.
	Enter(site *Site, callee *ir.Function, args []Value)
	// Leave follows it, unless the run stops first. It may change the results.
	Leave(results []Value)
	// Access precedes each read or write, and the check of its bounds.
	Access(address, size uint64, write bool)
	// Allocate follows the making of an object: on the stack by an alloca, or on the heap, and then by is nil.
	Allocate(address uint64, by *ir.Instr)
}

// Observe is RunWith that also reports to the observer. It is several times slower.
func (c *Call) Observe(observer Observer, inputs, outputs []Value) *Trap {
	m := c.machine
	m.observer, m.memory.Observer = observer, observer
	defer func() { m.observer, m.memory.Observer = nil, nil }()
	return c.runHooked(observing{m}, observer, inputs, outputs)
}

// Object returns the object that an address points into: its own address, its bytes and their tags. Only the tags may
// be written. They are empty if nothing lies there, or a global that has not been used; tags are nil unless the run
// has written to the object or made it.
func (m *Machine) Object(address uint64) (base uint64, data, tags []byte) {
	return m.memory.Peek(address)
}

// Symbol returns the global or the function that an address points into, or nil.
func (p *Program) Symbol(address uint64) ir.Value { return p.target.Space.Symbol(address) }

// Address returns the address of a global or a function, which is the same in every machine.
func (p *Program) Address(symbol ir.Value) uint64 { return p.target.Space.Address(symbol) }

// Scalars returns the offset and type of each Value in which a parameter or result of a type is passed.
func (p *Program) Scalars(t *ir.Type) (cells []Cell) {
	for _, lane := range lower.Lanes(&p.target.Module.Layout, t) {
		cells = append(cells, Cell{Offset: lane.Offset, Type: lane.Type})
	}
	return cells
}

// observing is the hook of a machine's Observer.
type observing struct{ *Machine }

// call leaves the results of a callee that has a body to exit.
func (m observing) call(function *ir.Function, call *callSite, enter func() *block) func() *block {
	hasBody := call.callee != nil
	return func() *block {
		m.observer.Enter(call.site, function, m.values(call.args))
		next := enter()
		if !hasBody && m.trap == nil {
			results := m.values(call.results)
			m.observer.Leave(results)
			for i, slot := range call.results {
				*slot = results[i]
			}
		}
		return next
	}
}

func (m observing) exit(c *compiler, b *block, source *code.Block) {
	if c.exit(b, source); source.Exit.Op != code.Return {
		return
	}
	values, copies := make([]Value, len(b.results)), make([]*Value, len(b.results))
	for i := range copies {
		copies[i] = &values[i]
	}
	b.way, b.exit = byExit, func() *block {
		copy(values, m.values(b.results))
		m.observer.Leave(values)
		return m.leave(copies)
	}
}

// step takes the slow way to memory, on which the observer is told.
func (m observing) step(c *compiler, inst *code.Inst) step {
	s, made := usual{}.step(c, inst), c.slot(inst.Dst)
	switch inst.Op {
	case code.Load:
		return step{closure: func() {
			m.at = inst.Source
			*s.slot, m.at = m.memory.Load(s.address(), uint64(inst.Size)), nil
		}}
	case code.Store:
		return step{closure: func() {
			m.at = inst.Source
			m.memory.Store(s.address(), uint64(inst.Size), *s.slot)
			m.at = nil
		}}
	case code.Allocate:
		return step{closure: func() {
			s.closure()
			m.observer.Allocate(made.Bits, inst.Source)
		}}
	}
	return s
}
