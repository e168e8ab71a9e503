package exec

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A function is a lowered function in one machine and one mode.
type function struct {
	code      *code.Func
	slots     []Value
	params    []*Value
	blocks    []block
	firstSite int32
	active    int32 // calls under way
}

// A compiler turns the blocks of one function into closures, which hold the addresses of the slots that they use.
type compiler struct {
	*function
	machine *Machine
	mode    mode
}

// function returns a function for the mode of the current run. Each block compiles itself when first reached.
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
	f := &function{code: lowered, slots: make([]Value, lowered.Regs), blocks: make([]block, len(lowered.Blocks)), firstSite: firstSite}
	for reg, value := range lowered.Constants {
		f.slots[reg] = value
	}
	c := &compiler{f, m, m.mode}
	f.params = c.slotList(lowered.Params)
	for i := range f.blocks {
		f.blocks[i].exit = func() *block { return c.block(i) }
	}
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
	value, ok := c.code.Constants[reg]
	return value.Bits, ok || reg == 0
}

func (c *compiler) siteNumber(site *Site) int32 { return c.firstSite + site.Index }

func (c *compiler) block(index int) *block {
	source := c.code.Blocks[index]
	compiled := block{cost: int64(len(source.Insts)) + 1}
	for i := range source.Insts {
		if inst := &source.Insts[i]; inst.Op == code.Float {
			compiled.cost += floatCost(&inst.Site.Operation)
		}
	}
	insts := source.Insts
	if compiled.exit = c.countedLoop(source); compiled.exit != nil {
		insts = insts[:len(insts)-1]
	} else {
		compiled.exit = c.exit(source)
	}
	compiled.steps = make([]func(), 0, len(insts))
	for i := range insts {
		compiled.steps = append(compiled.steps, c.step(&insts[i]))
	}
	c.blocks[index] = compiled
	return &c.blocks[index]
}

func (c *compiler) step(inst *code.Inst) func() {
	m, d, a, b, third := c.machine, c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B), c.slot(inst.C)
	switch inst.Op {
	case code.Move:
		return func() { *d = *a }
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
	case code.Address, code.Load, code.Store, code.Allocate:
		return c.memoryStep(inst)
	}
	return c.followingTags(inst, c.integerStep(inst))
}

func (c *compiler) target(source *code.Block, i int) *block {
	return &c.blocks[source.Targets[i].Index]
}

func (c *compiler) exit(source *code.Block) func() *block {
	m, inst := c.machine, &source.Exit
	a := c.slot(inst.A)
	switch inst.Op {
	case code.Jump:
		next := c.target(source, 0)
		return func() *block { return next }
	case code.Branch:
		then, other := c.target(source, 0), c.target(source, 1)
		return func() *block { return choose(a.Bits&1 != 0, then, other) }
	case code.BranchCompare:
		return c.integerBranch(inst, c.target(source, 0), c.target(source, 1))
	case code.BranchFloat:
		return c.floatBranch(inst, c.target(source, 0), c.target(source, 1))
	case code.Switch:
		return func() *block {
			for i, value := range inst.List.Cases {
				if value == a.Bits {
					return c.target(source, i+1)
				}
			}
			return c.target(source, 0)
		}
	case code.Call:
		return c.callExit(inst, c.target(source, 0))
	case code.Return:
		results := c.slotList(inst.List.Args)
		return func() *block { return m.leave(results) }
	}
	return func() *block { return m.stop(inst.List.Trap) }
}

func choose(condition bool, then, other *block) *block {
	if condition {
		return then
	}
	return other
}
