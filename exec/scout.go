package exec

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Scout runs a function before it is known how to call it. Its runs go on where others would trap: what lies outside
// an object, or comes from a missing function, is Unknown. A Guide sees each access and steers each branch. A Scout
// is not safe for concurrent use.
type Scout struct {
	held     int
	machine  *Machine
	prepared *Call
	guide    Guide
	buffers  uint64 // the object number of the first
	nulls    int
	inputs   []Value
	operands []Operand
	access   Access
}

// A Mark is a set of bits that a value inherits from all that it was computed from, byte by byte.
type Mark uint8

// Unknown marks a value that means nothing. The other bits are a Guide's to give out.
const Unknown Mark = 1 << 7

// An Operand is a value in a Scout's run. An integer is extended by its sign if it is compared, and else by zeros.
type Operand struct {
	Bits, High uint64
	Mark       Mark
}

// A Pointer is an address, taken apart.
type Pointer struct {
	Object uint64 // 0 for null; stack objects reuse their numbers
	Offset int64
	Size   uint64 // of the object
	Buffer int    // or -1
	Global *ir.Global
}

// An Access is a load or a store or, if its Size is 0, the forming of an address.
type Access struct {
	Instr   *ir.Instr
	Address Operand
	At      Pointer
	Indexed bool // a variable index went into this last step of the address
	Size    uint64
	Kind    ir.TypeKind // Void for bytes that are only copied
	Stored  *Operand    // nil for a load
}

// A Guide follows a Scout's run, and may Abandon it. It must not keep what it is passed.
type Guide interface {
	// Branch returns the side to take at a branch, a switch or a select, of which the values would take side.
	Branch(instr *ir.Instr, condition Mark, side, sides int) int
	// Relate is told of a comparison or a difference of two addresses, and a comparison of marked integers.
	Relate(instr *ir.Instr, x, y Operand)
	// Access returns a mark to add to what is loaded.
	Access(access *Access) Mark
	// Call says whether to make a call, and gives a mark for its results unless the callee has a body and is entered.
	// The callee is nil if target is no function.
	Call(instr *ir.Instr, target Operand, callee *ir.Function, args []Operand, depth int) (make bool, results Mark)
	// Compute says whether the value of a floating-point operation is needed.
	Compute(site *Site, operands Mark) bool
}

// NewScout returns a Scout with a machine of its own.
func (p *Program) NewScout() *Scout {
	m := p.NewMachine()
	s := &Scout{machine: m, buffers: m.memory.FirstReserved()}
	m.OnGrowth(func(bytes int) { s.held += bytes })
	return s
}

// Held returns the bytes by which its runs have made it grow.
func (s *Scout) Held() int { return s.held }

// Prepare sets the function to run. The signature has no outputs. Its last nulls buffers stand for null pointers:
// their addresses compare as 0, but a Guide can tell which one is followed.
func (s *Scout) Prepare(function *ir.Function, signature Signature, nulls int) {
	s.prepared, s.nulls = s.machine.Prepare(function, signature), nulls
}

// Run runs the function for at most so many steps, and returns how many it took. Bytes of the buffers that the
// signature does not mention are Unknown.
func (s *Scout) Run(guide Guide, inputs []Operand, steps int64) (int64, *Trap) {
	c := s.prepared
	s.guide, s.inputs, c.MaxSteps = guide, s.inputs[:0], steps
	for _, input := range inputs {
		s.inputs = append(s.inputs, Value{Bits: input.Bits, High: input.High, Tag: input.Mark.tag()})
	}
	if c.entries[hooked] == nil && c.invalid == nil {
		entry := (*block)(nil)
		c.entries[hooked] = &block{exit: func() *block {
			if entry == nil {
				entry = s.machine.entry(c.source, c.params, c.results)
			}
			s.shadeBuffers()
			return entry
		}}
	}
	trap := c.runHooked(scouting{Scout: s}, (*marking)(s), s.inputs, nil)
	return c.Steps(), trap
}

func (s *Scout) shadeBuffers() {
	for _, address := range s.prepared.buffers {
		s.machine.memory.Shade(address, byte(Unknown))
	}
	s.prepared.setArguments(s.inputs)
}

// Locate takes an address of the current run apart.
func (s *Scout) Locate(address uint64) Pointer {
	memory := &s.machine.memory
	p := Pointer{Buffer: -1}
	p.Object, p.Offset = memory.Split(address)
	if p.Object-s.buffers < uint64(len(s.prepared.buffers)) {
		p.Buffer = int(p.Object - s.buffers)
	}
	start := address - uint64(p.Offset)
	o, _ := memory.Find(start)
	if globals := s.machine.program.target.Module.Globals; p.Object-1 < uint64(len(globals)) {
		if p.Global = globals[p.Object-1]; o.Readable == 0 { // it is mapped in by its first use
			s.attempt(func() { memory.Rest(start) })
		}
	}
	p.Size = o.Readable
	return p
}

func (p *Pointer) holds(size uint64) bool { return p.Offset >= 0 && uint64(p.Offset)+size <= p.Size }

// Load reads an integer of the current run.
func (s *Scout) Load(address, size uint64) Operand {
	if at := s.Locate(address); !at.holds(size) {
		return Operand{Mark: Unknown}
	}
	return operand(s.machine.memory.Load(address, size))
}

// attempt reports whether work was done, rather than cut short by a trap that the run can survive.
func (s *Scout) attempt(work func()) (done bool) {
	m, depth := s.machine, len(s.machine.frames)
	defer func() {
		if done {
			return
		}
		problem := recover()
		if m.trap != nil || len(m.frames) != depth { // in a callback
			panic(problem)
		}
		m.recoverTrap(problem)
		m.trap, m.at = nil, nil
	}()
	work()
	return true
}

func (m Mark) tag() uint64 { return uint64(m) * 0x0101010101010101 }

func markOf(tag uint64) Mark {
	tag |= tag >> 32
	tag |= tag >> 16
	return Mark(tag | tag>>8)
}

func operand(v Value) Operand { return Operand{v.Bits, v.High, markOf(v.Tag)} }

// marking is a Scout as an Arithmetic.
type marking Scout

func (s *marking) Inspect(Value) {}

func (s *marking) Apply(site *Site, operation Operation, x, y, z Value) (result Value) {
	mark := markOf(x.Tag | y.Tag | z.Tag)
	if s.guide.Compute(site, mark) {
		result = Native(operation, x, y, z)
	}
	if result.Tag = mark.tag(); site.Instr != nil && site.Instr.Typ.Kind == ir.Float {
		result.Tag &= code.Mask(32) // it may be packed with an integer
	}
	return result
}
