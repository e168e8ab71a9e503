package exec

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/lower"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Area says what a Cell lies in.
type Area uint8

const (
	InParam  Area = iota // the parameter numbered Index
	InBuffer             // the buffer numbered Index
	InReturn             // the returned value
	InSpan               // the span numbered Index; for outputs only
	InMemory             // the address Offset; an input is written there before the step numbered Index
)

// A Cell is where a scalar lies. Offset counts bytes, as if the parameter or returned value were in memory.
type Cell struct {
	Area   Area
	Index  int
	Offset uint64
	Type   *ir.Type
}

// Fixed is an integer that is the same in every run. If Address is set, that of the numbered Buffer is added to it;
// if Global is, the address of that.
type Fixed struct {
	Cell    Cell
	Value   uint64
	Address bool
	Buffer  int
	Global  *ir.Global
}

// A Signature says how to call a function. Whatever it does not mention is zero.
type Signature struct {
	Buffers         []uint64 // the size of each block of memory that the caller provides; the function may free them
	Overruns        []string // if not empty: by buffer, the Cause of the trap for an access outside it, or ""
	Spans           []Span
	Fixed           []Fixed
	Inputs, Outputs []Cell
	// Steps, if set, are the calls of a run, that of the function itself last. The parameters of the others are
	// numbered on from its own, and the result of step i is InReturn with Index i+1.
	Steps []Step
	Moves []Move

	Relays []Relay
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
	fixedInBuffers  []int
	inputs, outputs []port
	spans           []span
	params, results []Value
	script          *script
	buffers         []uint64 // their addresses
	bufferCost      int64    // the steps charged for clearing them
	entries         [modes]*block
	stopped         Trap
}

// Prepare returns a Call of a defined function. If the signature does not fit it, every run traps.
func (m *Machine) Prepare(function *ir.Function, signature Signature) (c *Call) {
	c = &Call{MaxSteps: MaxSteps, machine: m, source: function, signature: signature, buffers: make([]uint64, len(signature.Buffers))}
	defer func() {
		if problem := recover(); problem != nil {
			c.invalid = problem.(*Trap)
		}
	}()
	if c.params, c.results = m.slotsOf(function); len(signature.Steps) > 0 {
		c.prepareSteps()
	}
	c.signature.Fixed = slices.Clone(signature.Fixed)
	for i, fixed := range signature.Fixed {
		if fixed.Global != nil {
			c.signature.Fixed[i].Value += m.program.target.Space.Address(fixed.Global)
		}
		if fixed.Cell.Area == InBuffer {
			c.fixedInBuffers = append(c.fixedInBuffers, i)
		}
		c.fixed = append(c.fixed, c.resolve(fixed.Cell))
	}
	c.inputs, c.outputs = slices.Grow(c.inputs, len(signature.Inputs)), slices.Grow(c.outputs, len(signature.Outputs))
	for _, cell := range signature.Inputs {
		c.inputs = append(c.inputs, c.resolve(cell))
	}
	for _, s := range signature.Spans {
		c.spans = append(c.spans, c.resolveSpan(s))
	}
	for _, cell := range signature.Outputs {
		c.outputs = append(c.outputs, c.resolve(cell))
	}
	if c.script != nil {
		c.prepareMoves()
	}
	return c
}

func (m *Machine) slotsOf(function *ir.Function) (params, results []Value) {
	lanes := lower.Lanes(&m.program.target.Module.Layout, function.Signature.Elem)
	return make([]Value, len(m.program.code(function).Params)), make([]Value, len(lanes))
}

// Run computes the outputs from the inputs, or returns why it could not. The Trap is valid until the next run.
func (c *Call) Run(inputs, outputs []Value) *Trap { return c.run(plain, inputs, outputs) }

// RunWith is Run in another arithmetic. Tags on the inputs reach it unchanged.
func (c *Call) RunWith(arithmetic Arithmetic, inputs, outputs []Value) *Trap {
	if _, watches := arithmetic.(Watcher); watches {
		return c.runHooked(usual{}, arithmetic, inputs, outputs)
	}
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

// Steps returns the number of instructions in the last run, at most MaxSteps.
func (c *Call) Steps() int64 { return c.MaxSteps - max(0, c.machine.memory.Fuel) }

// Callers returns the calls that were under way when the last run stopped, outermost first.
func (c *Call) Callers() (sites []*Site) {
	for _, frame := range c.machine.frames {
		if frame.call.site != nil {
			sites = append(sites, frame.call.site)
		}
	}
	return sites
}

func (c *Call) run(mode mode, inputs, outputs []Value) (trap *Trap) {
	m, finished := c.machine, false
	if c.invalid != nil {
		return c.invalid
	}
	defer func() {
		if !finished {
			m.recoverTrap(recover())
			trap = c.stop()
		}
	}()
	if m.mode = mode; len(m.frames) > 0 {
		m.abandonFrames()
	}
	if m.at != nil {
		m.at = nil
	}
	m.steps, m.granted = m.Steps(), c.MaxSteps
	if m.bound != c {
		c.bind()
	}
	m.memory.Reset()
	m.memory.Fuel = c.MaxSteps - c.bufferCost
	m.lookout.reset(m.memory.Fuel, mode)
	if c.setArguments(inputs); c.script != nil {
		c.runSteps()
	} else {
		if c.entries[mode] == nil {
			c.entries[mode] = m.entry(c.source, c.params, c.results)
		}
		m.run(c.entries[mode])
	}
	if m.trap != nil {
		finished = true
		return c.stop()
	}
	if c.spans != nil {
		c.findSpans()
	}
	for i, ports := 0, c.outputs; i < len(ports); i++ {
		if p := &ports[i]; p.whole {
			outputs[i] = Value{Bits: *p.bits, Tag: *p.tag, High: *p.high}
		} else if p.bits != nil {
			outputs[i] = p.get()
		} else {
			outputs[i] = c.load(p)
		}
	}
	finished = true
	return nil
}

// stop takes the machine's trap.
func (c *Call) stop() *Trap {
	m := c.machine
	c.stopped, m.trap = *m.trap, nil
	if c.stopped.Function == nil && len(m.frames) > 0 {
		c.stopped.Function = m.frames[len(m.frames)-1].call.callee.code.Source
	}
	m.excuse(&c.stopped)
	return &c.stopped
}

// entry compiles an outermost call.
func (m *Machine) entry(function *ir.Function, params, results []Value) *block {
	entry := &callSite{}
	for i := range params {
		entry.args = append(entry.args, &params[i])
	}
	for i := range results {
		entry.results = append(entry.results, &results[i])
	}
	entry.link(m.function(function))
	first := &block{way: byCall, call: entry}
	if m.mode == hooked {
		return &block{exit: m.hook.call(function, entry, func() *block { return first })}
	}
	return first
}

// bind puts the buffers at the bottom of the stack, where they stay until another Call runs.
func (c *Call) bind() {
	m := c.machine
	m.bound, m.memory.Fuel = nil, c.MaxSteps
	m.memory.Reserve(c.signature.Buffers, c.buffers)
	c.setAside()
	m.memory.ExplainOverruns(c.signature.Overruns)
	m.bound, c.bufferCost = c, c.MaxSteps-m.memory.Fuel
	for _, ports := range [...][]port{c.fixed, c.inputs, c.outputs} {
		for i := range ports {
			c.locate(&ports[i])
		}
	}
	for i := range c.fixed {
		c.putFixed(i)
	}
}

func (c *Call) putFixed(i int) {
	fixed := &c.signature.Fixed[i]
	value := fixed.Value
	if fixed.Address {
		value += c.buffers[fixed.Buffer]
	}
	c.put(&c.fixed[i], Value{Bits: value})
}

// setArguments leaves alone the fixed parameters, which no run changes.
func (c *Call) setArguments(inputs []Value) {
	m := c.machine
	for _, i := range c.fixedInBuffers {
		c.putFixed(i)
	}
	for i := range c.inputs {
		p, v := &c.inputs[i], inputs[i]
		switch {
		case m.mode == plain:
			v.Tag = 0
		case m.mode == tracing && p.format == fp.Double:
			v.Tag = m.trace.add(p.label, traced{}, traced{}, double(&v))
		case m.mode == tracing:
			v.Tag = m.trace.addInput(p.format, v)
		}
		if p.whole {
			*p.bits, *p.tag, *p.high = v.Bits, v.Tag, v.High
		} else {
			c.put(p, v)
		}
	}
}
