package exec

import "github.com/mgde-ir/mgde-ir/ir"

// A Step is one call in a run that makes several on the same memory, such as a constructor's before a method's.
type Step struct {
	Function *ir.Function
	Args     []Value // if set, its arguments as an Observer saw them; cells take precedence
	Memory   []Image // laid before the call
	// Allocations are the addresses that its first allocations get, where those are free.
	Allocations []uint64
	// Fails, if set, tells that the call has refused its arguments. The run then ends as Rejected.
	Fails *Sign
}

// A Sign holds if an integer is equal to Value or, if Negated, anything else.
type Sign struct {
	Cell    Cell
	Value   uint64
	Negated bool
}

var refused = Trap{Kind: Rejected, Cause: "a constructor refuses its arguments"}

// An Image is memory as an Observer saw it. If it is Whole it becomes the object at its address, which must not be
// a buffer's; otherwise it is written into that object.
type Image struct {
	Address uint64
	Bytes   []byte
	Whole   bool
}

// A Move carries a scalar, with its tag, from the end of one step to the start of a later one.
type Move struct {
	From, To      Cell
	After, Before int
}

// A script is the resolved steps of a Call.
type script struct {
	steps   []scriptStep
	held    []Value // by move, then by input that is written at the start of a step
	current int
}

type scriptStep struct {
	Step
	params, results []Value
	entries         [modes]*block
	puts, takes     []transit
	sign            port
}

// A transit is a port, and the place in script.held of the value that passes through it.
type transit struct {
	port *port
	held int
}

// prepareSteps makes the slots of each step. The last has the Call's own.
func (c *Call) prepareSteps() {
	c.script = &script{steps: make([]scriptStep, len(c.signature.Steps))}
	for i, step := range c.signature.Steps {
		s := &c.script.steps[i]
		if s.Step, s.params, s.results = step, c.params, c.results; i < len(c.signature.Steps)-1 {
			s.params, s.results = c.machine.slotsOf(step.Function)
		}
		copy(s.params, step.Args)
	}
}

// prepareMoves follows the resolution of the inputs.
func (c *Call) prepareMoves() {
	s := c.script
	for i, move := range c.signature.Moves {
		from, to := c.resolve(move.From), c.resolve(move.To)
		s.steps[move.After].takes = append(s.steps[move.After].takes, transit{&from, i})
		s.steps[move.Before].puts = append(s.steps[move.Before].puts, transit{&to, i})
	}
	for i := range s.steps {
		if step := &s.steps[i]; step.Fails != nil {
			step.sign = c.resolve(step.Fails.Cell)
		}
	}
	s.held = make([]Value, len(c.signature.Moves)+len(c.inputs))
	for i, cell := range c.signature.Inputs {
		if cell.Area == InMemory {
			late, slot := c.inputs[i], &s.held[len(c.signature.Moves)+i]
			s.steps[cell.Index].puts = append(s.steps[cell.Index].puts, transit{&late, len(c.signature.Moves) + i})
			c.inputs[i].bits, c.inputs[i].tag, c.inputs[i].high, c.inputs[i].whole = &slot.Bits, &slot.Tag, &slot.High, true
		}
	}
}

// owner returns the function that a cell in a parameter or a result belongs to, its slots, and the cell's index there.
func (c *Call) owner(cell Cell) (function *ir.Function, params, results []Value, index int) {
	if cell.Area == InReturn && cell.Index > 0 && c.script != nil {
		s := &c.script.steps[cell.Index-1]
		return s.Function, s.params, s.results, 0
	}
	function, params, results, index = c.source, c.params, c.results, cell.Index
	for i := 0; cell.Area == InParam && index >= len(function.Params); i++ {
		s := &c.script.steps[i]
		function, params, results, index = s.Function, s.params, s.results, index-len(function.Params)
	}
	return function, params, results, index
}

// setAside keeps the addresses that the steps name from being given to anything else.
func (c *Call) setAside() {
	for _, step := range c.signature.Steps {
		for _, image := range step.Memory {
			c.machine.memory.SetAside(image.Address)
		}
		for _, address := range step.Allocations {
			c.machine.memory.SetAside(address)
		}
	}
}

func (c *Call) runSteps() {
	m, script := c.machine, c.script
	for i := range script.steps {
		s := &script.steps[i]
		if script.current = i; i == 0 || s.Function != script.steps[i-1].Function {
			m.trace.start = m.trace.count
		}
		for _, image := range s.Memory {
			m.memory.Lay(image.Address, image.Bytes, image.Whole)
		}
		for _, t := range s.puts {
			c.put(t.port, script.held[t.held])
		}
		if s.entries[m.mode] == nil {
			s.entries[m.mode] = m.entry(s.Function, s.params, s.results)
		}
		m.memory.Plan(s.Allocations)
		if m.run(s.entries[m.mode]); m.trap != nil {
			return
		}
		if s.Fails != nil && (c.load(&s.sign).Bits == s.Fails.Value) != s.Fails.Negated {
			m.stop(&refused)
			return
		}
		for _, t := range s.takes {
			script.held[t.held] = c.load(t.port)
		}
	}
}

// InLastStep reports whether the run under way, or the last one, has come to the call of the function itself.
func (c *Call) InLastStep() bool {
	return c.script == nil || c.script.current == len(c.script.steps)-1
}
