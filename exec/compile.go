package exec

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A function is a lowered function in one machine and one mode.
type function struct {
	code      *code.Func
	slots     []Value
	params    []*Value
	entry     *block
	firstSite int32
	active    int32 // calls under way

	// For Machine.noteSlots.
	live [][]code.Reg // by block
	copy []Value      // the saved slots of the next call outwards
}

// A compiler turns the blocks of one function into closures, which hold the addresses of the slots that they use.
type compiler struct {
	*function
	blocks  []*block // those that a compiled block leads to
	machine *Machine
	mode    mode
}

// function returns a function for the mode of the current run.
func (m *Machine) function(source *ir.Function) *function {
	if f := m.functions[m.mode][source]; f != nil {
		return f
	}
	lowered := m.program.code(source)
	firstSite, known := m.firstSite[lowered]
	if !known {
		firstSite = int32(len(m.trace.sites))
		m.firstSite[lowered], m.trace.sites = firstSite, append(m.trace.sites, lowered.Sites...)
	}
	f := &function{code: lowered, slots: make([]Value, lowered.Regs), firstSite: firstSite}
	for _, constant := range lowered.Constants {
		f.slots[constant.Reg] = constant.Value
	}
	c := &compiler{f, make([]*block, len(lowered.Blocks)), m, m.mode}
	f.params, f.entry = c.slotList(lowered.Params), c.blockAt(0)
	m.functions[m.mode][source] = f
	return f
}

func (c *compiler) slot(reg code.Reg) *Value { return &c.slots[reg] }

func (c *compiler) slotList(regs []code.Reg) []*Value {
	slots := make([]*Value, len(regs))
	for i, reg := range regs {
		slots[i] = c.slot(reg)
	}
	return slots
}

// constant returns the bits of a slot that is never written.
func (c *compiler) constant(reg code.Reg) (uint64, bool) {
	_, found := slices.BinarySearchFunc(c.code.Constants, reg, func(k code.Constant, reg code.Reg) int { return int(k.Reg - reg) })
	return c.slots[reg].Bits, found || reg == 0
}

func (c *compiler) siteNumber(site *Site) int32 { return c.firstSite + site.Index }

// blockAt returns a block that compiles itself when first reached.
func (c *compiler) blockAt(index int) *block {
	if c.blocks[index] == nil {
		c.blocks[index] = &block{index: index, exit: func() *block { return c.compile(index) }}
	}
	return c.blocks[index]
}

func (c *compiler) compile(index int) *block {
	source, b := c.code.Blocks[index], c.blocks[index]
	if c.mode == hooked {
		return c.compileHooked(b, source)
	}
	steps := c.steps(c.exit(b, source))
	for i := len(steps) - 1; i >= 0; i-- {
		steps[i].next, b.first = b.first, &steps[i]
	}
	c.loop(b, steps)
	b.cost = int64(len(source.Insts)) + 1
	for i := range source.Insts {
		if inst := &source.Insts[i]; inst.Op == code.Float {
			b.cost += floatCost(&inst.Site.Operation)
		}
	}
	if c.mode == tracing {
		b.room = 2 * (len(source.Insts) + 1)
	}
	return b
}

func (c *compiler) steps(insts []code.Inst) []step {
	steps := c.machine.newSteps[:0]
	for len(insts) > 0 {
		var s step
		taken := 1
		switch first := &insts[0]; {
		case isTransfer(first):
			s = c.transfer(first)
		case linkOf(first) != noLink && c.mode < custom:
			if s.closure, taken = c.chain(insts); taken == 1 && linkOf(first) == fp.Mul && c.mode == plain {
				s.kind, s.slot, s.base, s.index = multiply, c.slot(first.Dst), c.slot(first.A), c.slot(first.B)
			}
		default:
			s.closure = c.closure(first)
		}
		steps, insts = append(steps, s), insts[taken:]
	}
	c.machine.newSteps = steps
	return slices.Clone(steps)
}

func (c *compiler) closure(inst *code.Inst) func() {
	m, d, a, b, third := c.machine, c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B), c.slot(inst.C)
	switch inst.Op {
	case code.Select:
		return func() {
			if a.Bits&1 != 0 {
				*d = *b
			} else {
				*d = *third
			}
		}
	case code.Compute:
		return func() {
			m.at = inst.Source
			*d = inst.Func(*a, *b, *third)
		}
	case code.Float:
		return c.floatStep(inst)
	case code.Allocate:
		return c.allocateStep(inst)
	}
	return c.followingTags(inst, c.integerStep(inst))
}
