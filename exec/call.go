package exec

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/lower"
	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Area says what a Cell lies in.
type Area uint8

const (
	InParam  Area = iota // the parameter numbered Index
	InBuffer             // the buffer numbered Index
	InReturn             // the returned value
)

// A Cell is where a scalar lies. Offset counts bytes, as if the parameter or returned value were in memory.
type Cell struct {
	Area   Area
	Index  int
	Offset uint64
	Type   *ir.Type
}

// Fixed is an integer that is the same in every run. If Address is set, that of the numbered Buffer is added to it.
type Fixed struct {
	Cell    Cell
	Value   uint64
	Address bool
	Buffer  int
}

// A Signature says how to call a function. Whatever it does not mention is zero.
type Signature struct {
	Buffers         []uint64 // the size of each block of memory that the caller provides
	Fixed           []Fixed
	Inputs, Outputs []Cell
}

// A Call runs one function, again and again.
type Call struct {
	// MaxSteps limits the instructions in each run.
	MaxSteps int64

	machine         *Machine
	source          *ir.Function
	signature       Signature
	invalid         *Trap
	fixed           []port
	inputs, outputs []port
	params, results []Value
	resultSlots     []*Value
	buffers         []uint64 // their addresses in this run
	entries         [modes]*callSite
	stopped         Trap
}

// A port is a resolved Cell: some bytes of a buffer, or some bits of a parameter or result.
type port struct {
	slot   *Value
	shift  uint8
	buffer int
	offset uint64
	size   uint64
	mask   uint64
	format fp.Format
}

// Prepare returns a Call of a defined function. If the signature does not fit it, every run traps.
func (m *Machine) Prepare(function *ir.Function, signature Signature) (c *Call) {
	c = &Call{MaxSteps: MaxSteps, machine: m, source: function, signature: signature, buffers: make([]uint64, len(signature.Buffers))}
	defer func() {
		if problem := recover(); problem != nil {
			c.invalid = problem.(*Trap)
		}
	}()
	c.params = make([]Value, len(m.program.code(function).Params))
	c.results = make([]Value, len(lower.Lanes(&m.program.target.Module.Layout, function.Signature.Elem)))
	for i := range c.results {
		c.resultSlots = append(c.resultSlots, &c.results[i])
	}
	for _, fixed := range signature.Fixed {
		c.fixed = append(c.fixed, c.resolve(fixed.Cell))
	}
	for _, cell := range signature.Inputs {
		c.inputs = append(c.inputs, c.resolve(cell))
	}
	for _, cell := range signature.Outputs {
		c.outputs = append(c.outputs, c.resolve(cell))
	}
	return c
}

func (c *Call) resolve(cell Cell) port {
	layout := &c.machine.program.target.Module.Layout
	p := port{buffer: cell.Index, offset: cell.Offset, size: lower.Lanes(layout, cell.Type)[0].Size, format: fp.FormatOf(cell.Type)}
	p.mask = code.Mask(uint8(8 * p.size))
	if cell.Area == InBuffer {
		return p
	}
	slots, t := c.results, c.source.Signature.Elem
	if cell.Area == InParam {
		slots, t = c.params, c.source.Params[cell.Index].Typ
		for _, param := range c.source.Params[:cell.Index] {
			slots = slots[len(lower.Lanes(layout, param.Typ)):]
		}
	}
	for i, lane := range lower.Lanes(layout, t) {
		if within := cell.Offset - lane.Offset; within == 0 || within < 8 && within+p.size <= lane.Size {
			p.slot, p.shift = &slots[i], uint8(8*within)
			if lane.Type.Kind == ir.Integer {
				p.mask &= code.Mask(uint8(lane.Type.Bits))
			}
			return p
		}
	}
	code.Raise(Unsupported, "an argument or result straddles the registers that carry it")
	return p
}

func (c *Call) put(p *port, v Value) {
	if p.slot == nil {
		c.machine.memory.Store(c.buffers[p.buffer]+p.offset, p.size, v)
		return
	}
	p.slot.Bits |= v.Bits & p.mask << (p.shift & 63)
	p.slot.Tag |= v.Tag & p.mask << (p.shift & 63)
	p.slot.High = v.High
}

func (c *Call) get(p *port) Value {
	if p.slot != nil {
		return Value{Bits: p.slot.Bits >> (p.shift & 63) & p.mask, Tag: p.slot.Tag >> (p.shift & 63) & p.mask, High: p.slot.High}
	}
	memory, address := c.machine.memory, c.buffers[p.buffer]+p.offset
	if o, offset := memory.Find(address); p.size == 8 && offset+8 <= o.Readable {
		return Value{Bits: *o.Word(offset), Tag: *o.WordTag(offset)}
	}
	return memory.Load(address, p.size)
}

// Run computes the outputs from the inputs, or returns why it could not. The Trap is valid until the next run.
func (c *Call) Run(inputs, outputs []Value) *Trap { return c.run(plain, inputs, outputs) }

// RunWith is Run in another arithmetic. Tags on the inputs reach it unchanged.
func (c *Call) RunWith(arithmetic Arithmetic, inputs, outputs []Value) *Trap {
	c.machine.arithmetic = arithmetic
	return c.run(custom, inputs, outputs)
}

// Trace is Run that records each floating-point operation. Input i has record i+1. The trace is valid until the
// machine's next one, and holds what ran before a trap too.
func (c *Call) Trace(inputs, outputs []Value) (*Trace, *Trap) {
	t := &c.machine.trace
	t.reset(len(inputs))
	return t, c.run(tracing, inputs, outputs)
}

// Steps returns the number of instructions in the last run.
func (c *Call) Steps() int64 { return c.MaxSteps - c.machine.memory.Fuel }

// Callers returns the calls that were under way when the last run stopped, outermost first.
func (c *Call) Callers() (sites []*Site) {
	for _, frame := range c.machine.frames {
		if frame.call.site != nil {
			sites = append(sites, frame.call.site)
		}
	}
	return sites
}

func (c *Call) run(mode mode, inputs, outputs []Value) *Trap {
	m := c.machine
	if c.invalid != nil {
		return c.invalid
	}
	m.abandonFrames()
	m.memory.Reset()
	m.mode, m.memory.Fuel = mode, c.MaxSteps
	c.guardedRun(inputs, outputs)
	if m.trap == nil {
		return nil
	}
	c.stopped, m.trap = *m.trap, nil
	if c.stopped.Function == nil && len(m.frames) > 0 {
		c.stopped.Function = m.frames[len(m.frames)-1].callee.code.Source
	}
	return &c.stopped
}

func (c *Call) guardedRun(inputs, outputs []Value) {
	m, finished := c.machine, false
	defer func() {
		if !finished {
			m.recoverTrap(recover())
		}
	}()
	entry := c.entries[m.mode]
	if entry == nil {
		entry = &callSite{callee: m.function(c.source), results: c.resultSlots}
		for i := range c.params {
			entry.args = append(entry.args, &c.params[i])
		}
		c.entries[m.mode] = entry
	}
	c.setArguments(inputs)
	if m.run(m.enter(entry, entry.callee)); m.trap == nil {
		for i := range c.outputs {
			outputs[i] = c.get(&c.outputs[i])
		}
	}
	finished = true
}

func (c *Call) setArguments(inputs []Value) {
	m := c.machine
	for i := range c.params {
		c.params[i] = Value{}
	}
	for i, size := range c.signature.Buffers {
		c.buffers[i] = m.memory.Push(size)
	}
	for i := range c.fixed {
		fixed := &c.signature.Fixed[i]
		value := fixed.Value
		if fixed.Address {
			value += c.buffers[fixed.Buffer]
		}
		c.put(&c.fixed[i], Value{Bits: value})
	}
	for i := range c.inputs {
		p, v := &c.inputs[i], inputs[i]
		if m.mode == tracing {
			v.Tag = m.trace.input(p.format, v)
		}
		c.put(p, v)
	}
}
