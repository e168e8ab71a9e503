package exec

import "github.com/mgde-ir/mgde-ir/exec/internal/code"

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

// followingTags wraps an integer step for the runs that tag floats. Integer code also handles floats: it packs two
// into a word, or takes one apart.
func (c *compiler) followingTags(inst *code.Inst, step func()) func() {
	if c.mode == plain || inst.Width < 32 || inst.Op == code.Compare {
		return step
	}
	m, d, a, b := c.machine, c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B)
	k, isConstant := c.constant(inst.B)
	_, watched := m.arithmetic.(Watcher)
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
	case inst.Op == code.Or && inst.Width == 64 && (!isConstant || watched):
		tagOf = func(x, y Value) uint64 { return x.Tag | y.Tag }
	case isConstant && (inst.Op == code.And && k == sign || inst.Op >= code.LShr && inst.Op <= code.AShr && k == uint64(inst.Width-1)):
		return step // it reads the sign alone
	case c.mode >= custom:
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
