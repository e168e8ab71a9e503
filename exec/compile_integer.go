package exec

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

func (c *compiler) integerStep(inst *code.Inst) func() {
	d, a, b := c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B)
	width, mask := inst.Width, code.Mask(inst.Width)
	switch inst.Op {
	case code.Add:
		return func() { d.Bits, d.Tag = (a.Bits+b.Bits)&mask, 0 }
	case code.Sub:
		return func() { d.Bits, d.Tag = (a.Bits-b.Bits)&mask, 0 }
	case code.Mul:
		return func() { d.Bits, d.Tag = a.Bits*b.Bits&mask, 0 }
	case code.And:
		return func() { d.Bits, d.Tag = a.Bits&b.Bits, 0 }
	case code.Or:
		return func() { d.Bits, d.Tag = a.Bits|b.Bits, 0 }
	case code.Xor:
		return func() { d.Bits, d.Tag = a.Bits^b.Bits, 0 }
	case code.SignExtend:
		mask := code.Mask(uint8(inst.Scale))
		return func() { d.Bits, d.Tag = uint64(code.Signed(a.Bits, width))&mask, 0 }
	case code.Compare:
		pred := inst.Pred
		return func() { d.Bits, d.Tag = code.Bool(code.Holds(pred, a.Bits, b.Bits, width)), 0 }
	}
	count := uint64(31) // too large a shift is undefined; processors wrap it
	if width > 32 {
		count = 63
	}
	switch inst.Op {
	case code.Shl:
		return func() { d.Bits, d.Tag = a.Bits<<(b.Bits&count)&mask, 0 }
	case code.LShr:
		return func() { d.Bits, d.Tag = a.Bits>>(b.Bits&count), 0 }
	}
	return func() { d.Bits, d.Tag = uint64(code.Signed(a.Bits, width)>>(b.Bits&count))&mask, 0 }
}

// An interval is a comparison with a constant in one form: x - low, wrapping, is at most span.
type interval struct{ low, span uint64 }

// intervalOf returns the values that satisfy a comparison with a constant, or those that fail it if negated.
func intervalOf(pred ir.Predicate, k uint64, width uint8) (values interval, negated bool) {
	mask := code.Mask(width)
	var least uint64
	if pred >= ir.IntSGT {
		least, pred = 1<<(width-1), pred-(ir.IntSGT-ir.IntUGT)
	}
	switch pred {
	case ir.IntEQ, ir.IntNE:
		return interval{k, 0}, pred == ir.IntNE
	case ir.IntULE, ir.IntUGT:
		return interval{least, (k - least) & mask}, pred == ir.IntUGT
	}
	return interval{k, (least - 1 - k) & mask}, pred == ir.IntULT
}

func (c *compiler) integerBranch(inst *code.Inst, then, other *block) func() *block {
	a, b, pred, width, mask := c.slot(inst.A), c.slot(inst.B), inst.Pred, inst.Width, code.Mask(inst.Width)
	k, isConstant := c.constant(inst.B)
	if !isConstant {
		return func() *block { return choose(code.Holds(pred, a.Bits, b.Bits, width), then, other) }
	}
	values, negated := intervalOf(pred, k, width)
	if negated {
		then, other = other, then
	}
	return func() *block { return choose((a.Bits-values.low)&mask <= values.span, then, other) }
}

// countedLoop compiles a block's last instruction together with its exit, if they step a counter and test it.
func (c *compiler) countedLoop(source *code.Block) func() *block {
	exit := &source.Exit
	if len(source.Insts) == 0 || exit.Op != code.BranchCompare {
		return nil
	}
	last := &source.Insts[len(source.Insts)-1]
	stride, isConstant := c.constant(last.B)
	if last.Op != code.Add || last.Dst != exit.A || last.Width != exit.Width || !isConstant || c.mode == custom {
		return nil
	}
	d, a, b := c.slot(last.Dst), c.slot(last.A), c.slot(exit.B)
	then, other, pred, width, mask := c.target(source, 0), c.target(source, 1), exit.Pred, exit.Width, code.Mask(exit.Width)
	k, isConstant := c.constant(exit.B)
	if !isConstant {
		return func() *block {
			d.Bits, d.Tag = (a.Bits+stride)&mask, 0
			return choose(code.Holds(pred, d.Bits, b.Bits, width), then, other)
		}
	}
	values, negated := intervalOf(pred, k, width)
	if negated {
		then, other = other, then
	}
	return func() *block {
		counter := (a.Bits + stride) & mask
		d.Bits, d.Tag = counter, 0
		return choose((counter-values.low)&mask <= values.span, then, other)
	}
}

// followingTags wraps an integer step for the runs that tag floats. Integer code also handles floats: it packs two
// into a word, or takes one apart.
func (c *compiler) followingTags(inst *code.Inst, step func()) func() {
	if c.mode == plain || inst.Width < 32 || inst.Op == code.Compare {
		return step
	}
	m, d, a, b := c.machine, c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B)
	k, isConstant := c.constant(inst.B)
	const lowHalf = 1<<32 - 1
	sign := uint64(1) << (inst.Width - 1)
	var tagOf func(x, y Value) uint64
	switch {
	case inst.Op == code.And && isConstant && (k == lowHalf || k == lowHalf<<32):
		tagOf = func(x, _ Value) uint64 { return x.Tag & k }
	case inst.Op == code.LShr && isConstant && k == 32:
		tagOf = func(x, _ Value) uint64 { return x.Tag >> 32 }
	case inst.Op == code.Shl && isConstant && k == 32:
		tagOf = func(x, _ Value) uint64 { return x.Tag << 32 }
	case inst.Op == code.Or && inst.Width == 64 && !isConstant:
		tagOf = func(x, y Value) uint64 { return x.Tag | y.Tag }
	case isConstant && (inst.Op == code.And && k == sign || inst.Op >= code.LShr && inst.Op <= code.AShr && k == uint64(inst.Width-1)):
		return step // it reads the sign alone
	case c.mode == custom:
		tagOf = func(x, y Value) uint64 {
			m.arithmetic.Inspect(x)
			m.arithmetic.Inspect(y)
			return 0
		}
	default:
		return step
	}
	return func() {
		x, y := *a, *b
		if step(); x.Tag|y.Tag != 0 {
			d.Tag = tagOf(x, y)
		}
	}
}
