package exec

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/internal/libm"
	"github.com/mgde-ir/mgde-ir/ir"
)

// exit compiles the way out of a block. That may take over its last instruction; it returns those that are left.
func (c *compiler) exit(b *block, source *code.Block) []code.Inst {
	m, inst := c.machine, &source.Exit
	if len(source.Targets) > 0 {
		b.then, b.other = c.blockAt(source.Targets[0].Index), c.blockAt(source.Targets[min(1, len(source.Targets)-1)].Index)
	}
	switch inst.Op {
	case code.Jump, code.Branch:
		c.integerTest(b, &code.Inst{A: inst.A, Pred: ir.IntNE, Width: 1})
	case code.BranchCompare:
		c.integerTest(b, inst)
		return c.foldCounter(b, source)
	case code.BranchFloat:
		return c.floatTest(b, source)
	case code.Switch:
		a, targets := c.slot(inst.A), make([]*block, len(source.Targets))
		for i, target := range source.Targets {
			targets[i] = c.blockAt(target.Index)
		}
		b.exit = func() *block { return targets[1+slices.Index(inst.List.Cases, a.Bits)] }
	case code.Call:
		c.callExit(b, inst)
	case code.Return:
		b.way, b.results = byReturn, c.slotList(inst.List.Args)
	default:
		b.exit = func() *block { return m.stop(inst.List.Trap) }
	}
	return source.Insts
}

func (c *compiler) integerTest(b *block, inst *code.Inst) {
	b.way = byInteger
	b.test = test{a: c.slot(inst.A), b: c.slot(inst.B), mask: code.Mask(inst.Width), counter: &c.machine.nowhere}
	if inst.Pred >= ir.IntSGT {
		b.sign = 1 << (inst.Width - 1)
	}
	for _, pair := range [...][2]uint64{{0, 1}, {1, 0}, {0, 0}} {
		b.outcomes |= uint8(code.Bool(code.Holds(inst.Pred, pair[0]^b.sign, pair[1]^b.sign, inst.Width))) << order(pair[0], pair[1])
	}
}

// foldCounter moves into a block's test the addition of a constant that precedes it.
func (c *compiler) foldCounter(b *block, source *code.Block) []code.Inst {
	if len(source.Insts) == 0 || c.mode == custom {
		return source.Insts
	}
	last := &source.Insts[len(source.Insts)-1]
	if last.Op != code.Add || last.Dst != source.Exit.A || last.Width != source.Exit.Width {
		return source.Insts
	}
	stride, isConstant := c.constant(last.B)
	if !isConstant {
		return source.Insts
	}
	b.a, b.stride, b.counter = c.slot(last.A), stride, c.slot(last.Dst)
	return source.Insts[:len(source.Insts)-1]
}

// floatTest compiles a comparison, together with the absolute value that it alone reads.
func (c *compiler) floatTest(b *block, source *code.Block) []code.Inst {
	m, insts, inst, site := c.machine, source.Insts, &source.Exit, source.Exit.Site
	b.a, b.b = c.slot(inst.A), c.slot(inst.B)
	if c.mode == custom || site.Format != fp.Double {
		number := c.siteNumber(site)
		b.exit = func() *block {
			return choose(m.float(site, number, site.Operation, *b.a, *b.b, Value{}).Bits != 0, b.then, b.other)
		}
		return insts
	}
	b.way, b.mask, b.label = byDouble, math.MaxUint64, c.label(site)
	for _, x := range [...]float64{-1, 0, 1, math.NaN()} {
		b.outcomes |= uint8(code.Bool(libm.Order(x, 0)&site.Pred != 0)) << order(x, 0)
	}
	if len(insts) == 0 {
		return insts
	}
	last := &insts[len(insts)-1]
	if linkOf(last) != abs || last.Dst != inst.A || c.code.Uses[last.Dst] != 1 {
		return insts
	}
	b.a, b.mask, b.absLabel = c.slot(last.A), math.MaxInt64, c.label(last.Site)
	return insts[:len(insts)-1]
}

// loop compiles the body of a block that repeats itself, and reports whether the block is one.
func (c *compiler) loop(b *block, insts []code.Inst) bool {
	if b.way != byInteger || (b.then == b) == (b.other == b) || len(insts) == 0 {
		return false
	}
	none := move{&c.machine.nowhere, c.slot(0)}
	l := &loop{machine: c.machine, block: b, first: none, last: none}
	if first := &insts[0]; first.Op == code.Move && len(insts) > 1 {
		l.first, insts = move{c.slot(first.Dst), c.slot(first.A)}, insts[1:]
	}
	if last := &insts[len(insts)-1]; last.Op == code.Move && len(insts) > 1 {
		l.last, insts = move{c.slot(last.Dst), c.slot(last.A)}, insts[:len(insts)-1]
	}
	steps := c.steps(insts)
	if l.count = copy(l.steps[:], steps); l.count < len(steps) {
		l.steps[maxLoopSteps-1] = func() {
			for _, step := range steps[maxLoopSteps-1:] {
				step()
			}
		}
	}
	if b.other == b {
		b.then, b.other, b.outcomes = b.other, b.then, ^b.outcomes
	}
	b.way, b.exit = byExit, l.run
	return true
}
