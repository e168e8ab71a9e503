package exec

import "github.com/mgde-ir/mgde-ir/exec/internal/code"

// A step is a closure, or a transfer: a Move, Address, Load or Store.
type step struct {
	kind    stepKind
	closure func()
	next    *step

	slot *Value // what the transfer writes, or stores
	// Its address is base + (index^sign)*scale + offset. The offset takes sign away again, which extends the index.
	base, index         *Value
	sign, scale, offset uint64
	inst                *code.Inst
}

type stepKind uint8

const (
	callClosure stepKind = iota
	multiply             // base by index, in a plain run: the commonest chain of one link
	moveSlot
	loadField // a word, with no index
	storeField
	loadElement // a word, with one
	loadHalf
	formAddress
	otherTransfer
)

func (s *step) address() uint64 { return s.base.Bits + (s.index.Bits^s.sign)*s.scale + s.offset }

func (c *compiler) transfer(inst *code.Inst) step {
	s := step{kind: otherTransfer, slot: c.slot(inst.Dst), base: c.slot(inst.A), index: c.slot(inst.B), scale: inst.Scale, inst: inst}
	if inst.B != 0 && inst.Width > 0 {
		s.sign = 1 << (inst.Width - 1)
	}
	if s.offset = inst.Offset - s.sign*s.scale; inst.Op == code.Store {
		s.slot = c.slot(inst.C)
	}
	switch {
	case inst.Op == code.Move:
		s.kind = moveSlot
	case inst.Op == code.Address:
		s.kind = formAddress
	case !c.machine.memory.HasWideAddresses():
	case inst.Op == code.Load && inst.Size == 8 && inst.B == 0:
		s.kind = loadField
	case inst.Op == code.Load && inst.Size == 8:
		s.kind = loadElement
	case inst.Op == code.Load && inst.Size == 4:
		s.kind = loadHalf
	case inst.Op == code.Store && inst.Size == 8 && inst.B == 0:
		s.kind = storeField
	}
	return s
}

// transfer performs any transfer: also odd sizes, first uses and faults.
func (m *Machine) transfer(s *step) {
	inst, address := s.inst, s.address()
	switch o, offset := m.memory.Find(address); {
	case inst.Op == code.Address:
		s.slot.Bits, s.slot.Tag = address, 0
	case inst.Op == code.Move:
		*s.slot = *s.base
	case inst.Op == code.Store && inst.Size == 4 && offset+4 <= o.Writable:
		*o.Half(offset), *o.HalfTag(offset) = uint32(s.slot.Bits), uint32(s.slot.Tag)
	case inst.Op == code.Store && inst.Size == 8 && offset+8 <= o.Writable:
		*o.Word(offset), *o.WordTag(offset) = s.slot.Bits, s.slot.Tag
	case inst.Op == code.Load && inst.Size == 4 && offset+4 <= o.Readable:
		s.slot.Bits, s.slot.Tag = uint64(*o.Half(offset)), uint64(*o.HalfTag(offset))
	case inst.Op == code.Load && inst.Size == 8 && offset+8 <= o.Readable:
		s.slot.Bits, s.slot.Tag = *o.Word(offset), *o.WordTag(offset)
	default:
		// Whether a load comes this way depends on earlier runs, so it must leave m.at as it was.
		at := m.at
		if m.at = inst.Source; inst.Op == code.Load {
			*s.slot = m.memory.Load(address, uint64(inst.Size))
		} else {
			m.memory.Store(address, uint64(inst.Size), *s.slot)
		}
		m.at = at
	}
}

func (m *Machine) closureOf(s *step) func() {
	switch s.kind {
	case callClosure, multiply:
		return s.closure
	case moveSlot:
		return func() { *s.slot = *s.base }
	case loadField, loadElement:
		return func() {
			if !m.memory.LoadWord(s.address(), s.slot, true) {
				m.transfer(s)
			}
		}
	}
	return func() { m.transfer(s) }
}

func (c *compiler) allocateStep(inst *code.Inst) func() {
	m, d, count := c.machine, c.slot(inst.Dst), c.slot(inst.B)
	if size := inst.Offset; inst.B == 0 {
		return func() {
			if d.Tag = 0; !m.memory.PushSmall(size, &d.Bits) {
				at := m.at // as in transfer
				m.at = inst.Source
				d.Bits, m.at = m.memory.Push(size), at
			}
		}
	}
	return func() {
		m.at = inst.Source
		d.Bits, d.Tag = m.memory.Push(min(count.Bits, 1<<31)*min(inst.Scale, 1<<31)+inst.Offset), 0
	}
}

func isTransfer(inst *code.Inst) bool {
	return inst.Op == code.Move || inst.Op == code.Address || inst.Op == code.Load || inst.Op == code.Store
}
