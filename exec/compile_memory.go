package exec

import "github.com/mgde-ir/mgde-ir/exec/internal/code"

// An address is the operands of base + index*scale + offset.
type address struct {
	base, index   *Value
	scale, offset uint64
	width         uint8
}

func (c *compiler) address(inst *code.Inst) address {
	return address{c.slot(inst.A), c.slot(inst.B), inst.Scale, inst.Offset, inst.Width}
}

func (a *address) value() uint64 {
	return a.base.Bits + uint64(code.Signed(a.index.Bits, a.width))*a.scale + a.offset
}

func (c *compiler) memoryStep(inst *code.Inst) func() {
	m, memory, d, at := c.machine, c.machine.memory, c.slot(inst.Dst), c.address(inst)
	switch inst.Op {
	case code.Address:
		return func() { d.Bits, d.Tag = at.value(), 0 }
	case code.Allocate:
		return func() {
			m.at = inst.Source
			d.Bits, d.Tag = memory.Push(min(at.index.Bits, 1<<31)*min(at.scale, 1<<31)+at.offset), 0
		}
	case code.Load:
		return c.load(inst)
	}
	return c.store(inst)
}

// loadSlowly handles odd sizes, first uses and faults.
func (m *Machine) loadSlowly(inst *code.Inst, address uint64) Value {
	m.at = inst.Source
	return m.memory.Load(address, uint64(inst.Size))
}

func (m *Machine) storeSlowly(inst *code.Inst, address uint64, v Value) {
	m.at = inst.Source
	m.memory.Store(address, uint64(inst.Size), v)
}

func (c *compiler) load(inst *code.Inst) func() {
	m, memory, d, at := c.machine, c.machine.memory, c.slot(inst.Dst), c.address(inst)
	base, displacement := at.base, at.offset
	switch {
	case inst.Size == 8 && inst.B == 0:
		return func() {
			if o, offset := memory.Find(base.Bits + displacement); offset+8 <= o.Readable {
				d.Bits, d.Tag = *o.Word(offset), *o.WordTag(offset)
			} else {
				*d = m.loadSlowly(inst, base.Bits+displacement)
			}
		}
	case inst.Size == 8:
		return func() {
			if o, offset := memory.Find(at.value()); offset+8 <= o.Readable {
				d.Bits, d.Tag = *o.Word(offset), *o.WordTag(offset)
			} else {
				*d = m.loadSlowly(inst, at.value())
			}
		}
	case inst.Size == 4:
		return func() {
			if o, offset := memory.Find(at.value()); offset+4 <= o.Readable {
				d.Bits, d.Tag = uint64(*o.Half(offset)), uint64(*o.HalfTag(offset))
			} else {
				*d = m.loadSlowly(inst, at.value())
			}
		}
	}
	return func() { *d = m.loadSlowly(inst, at.value()) }
}

func (c *compiler) store(inst *code.Inst) func() {
	m, memory, v, at := c.machine, c.machine.memory, c.slot(inst.C), c.address(inst)
	switch inst.Size {
	case 8:
		return func() {
			if o, offset := memory.Find(at.value()); offset+8 <= o.Writable {
				*o.Word(offset), *o.WordTag(offset) = v.Bits, v.Tag
			} else {
				m.storeSlowly(inst, at.value(), *v)
			}
		}
	case 4:
		return func() {
			if o, offset := memory.Find(at.value()); offset+4 <= o.Writable {
				*o.Half(offset), *o.HalfTag(offset) = uint32(v.Bits), uint32(v.Tag)
			} else {
				m.storeSlowly(inst, at.value(), *v)
			}
		}
	}
	return func() { m.storeSlowly(inst, at.value(), *v) }
}
