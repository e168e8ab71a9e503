package exec

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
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

// integerTest states a comparison as an interval. Signed order is unsigned order that starts at the least integer.
func (c *compiler) integerTest(b *block, inst *code.Inst) {
	b.test = test{a: c.slot(inst.A), b: c.slot(inst.B), mask: code.Mask(inst.Width), counter: &c.machine.nowhere}
	pred, least := inst.Pred, uint64(0)
	if pred >= ir.IntSGT {
		pred, least = pred-(ir.IntSGT-ir.IntUGT), 1<<(inst.Width-1)
	}
	switch pred {
	case ir.IntEQ, ir.IntNE:
		b.fromB, b.toB = math.MaxUint64, math.MaxUint64
	case ir.IntULE, ir.IntUGT:
		b.low, b.toB = least, math.MaxUint64
	default:
		b.fromB, b.high = math.MaxUint64, least-1
	}
	if k, isConstant := c.constant(inst.B); isConstant {
		b.low |= k & b.fromB
		b.way, b.span = byRange, (b.high|k&b.toB)-b.low
	} else {
		b.way, b.moves = byInteger, true
	}
	if pred == ir.IntNE || pred == ir.IntUGT || pred == ir.IntULT {
		b.then, b.other = b.other, b.then
	}
}

// foldCounter moves into a block's test the addition of a constant that precedes it.
func (c *compiler) foldCounter(b *block, source *code.Block) []code.Inst {
	if len(source.Insts) == 0 || c.mode >= custom {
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
	b.way, b.a, b.stride, b.counter = byInteger, c.slot(last.A), stride, c.slot(last.Dst)
	return source.Insts[:len(source.Insts)-1]
}

// floatTest compiles a comparison, together with the absolute value that it alone reads.
func (c *compiler) floatTest(b *block, source *code.Block) []code.Inst {
	m, insts, inst, site := c.machine, source.Insts, &source.Exit, source.Exit.Site
	b.a, b.b = c.slot(inst.A), c.slot(inst.B)
	if c.mode >= custom || site.Format != fp.Double {
		number := c.siteNumber(site)
		b.exit = func() *block {
			return choose(m.float(site, number, site.Operation, *b.a, *b.b, Value{}).Bits != 0, b.then, b.other)
		}
		return insts
	}
	b.way, b.mask, b.label = byDouble, math.MaxUint64, c.label(site)
	for _, x := range [...]float64{-1, 0, 1, math.NaN()} {
		holds := libm.Order(x, 0)&site.Pred != 0
		b.next[order(x, 0)] = choose(holds, b.then, b.other)
		b.pred |= uint8(code.Bool(holds)) << order(x, 0)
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
