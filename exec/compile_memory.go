package exec

import "github.com/mgde-ir/mgde-ir/exec/internal/code"

// A transfer is a compiled Move, Address, Load or Store. Its address is base + index*scale + offset.
type transfer struct {
	kind          transferKind
	width         uint8 // of the index
	base, index   *Value
	scale, offset uint64
	slot          *Value // what it writes, or stores
	inst          *code.Inst
}

type transferKind uint8

const (
	noTransfer transferKind = iota
	moveSlot
	formAddress
	loadWord
	storeWord
	loadHalf
	storeHalf
	oddSize
)

func transferOf(inst *code.Inst) transferKind {
	var kind transferKind
	switch inst.Op {
	case code.Move:
		return moveSlot
	case code.Address:
		return formAddress
	case code.Load:
		kind = loadWord
	case code.Store:
		kind = storeWord
	default:
		return noTransfer
	}
	switch inst.Size {
	case 8:
		return kind
	case 4:
		return kind + loadHalf - loadWord
	}
	return oddSize
}

func (t *transfer) address() uint64 {
	if t.index == nil {
		return t.base.Bits + t.offset
	}
	return t.base.Bits + uint64(code.Signed(t.index.Bits, t.width))*t.scale + t.offset
}

// transfers compiles the transfers that insts begin with to one closure, and returns how many they are.
func (c *compiler) transfers(insts []code.Inst) (step func(), taken int) {
	for taken < len(insts) && transferOf(&insts[taken]) != noTransfer {
		taken++
	}
	list := make([]transfer, taken)
	for i := range list {
		inst := &insts[i]
		list[i] = transfer{transferOf(inst), inst.Width, c.slot(inst.A), nil, inst.Scale, inst.Offset, c.slot(inst.Dst), inst}
		if inst.B != 0 {
			list[i].index = c.slot(inst.B)
		}
		if inst.Op == code.Store {
			list[i].slot = c.slot(inst.C)
		}
	}
	m, t := c.machine, &list[0]
	switch {
	case taken == 1 && t.kind == moveSlot:
		to, from := t.slot, t.base
		return func() { *to = *from }, 1
	case taken == 1 && t.kind == loadWord:
		return func() {
			if o, offset := m.memory.Find(t.address()); offset+8 <= o.Readable {
				t.slot.Bits, t.slot.Tag = *o.Word(offset), *o.WordTag(offset)
			} else {
				m.transferSlowly(t)
			}
		}, 1
	case taken == 1 && t.kind == storeWord:
		return func() {
			if o, offset := m.memory.Find(t.address()); offset+8 <= o.Writable {
				*o.Word(offset), *o.WordTag(offset) = t.slot.Bits, t.slot.Tag
			} else {
				m.transferSlowly(t)
			}
		}, 1
	}
	return func() {
		for i := range list {
			t := &list[i]
			if t.kind == moveSlot {
				*t.slot = *t.base
				continue
			}
			address := t.address()
			switch o, offset := m.memory.Find(address); {
			case t.kind == loadWord && offset+8 <= o.Readable:
				t.slot.Bits, t.slot.Tag = *o.Word(offset), *o.WordTag(offset)
			case t.kind == storeWord && offset+8 <= o.Writable:
				*o.Word(offset), *o.WordTag(offset) = t.slot.Bits, t.slot.Tag
			case t.kind == loadHalf && offset+4 <= o.Readable:
				t.slot.Bits, t.slot.Tag = uint64(*o.Half(offset)), uint64(*o.HalfTag(offset))
			case t.kind == storeHalf && offset+4 <= o.Writable:
				*o.Half(offset), *o.HalfTag(offset) = uint32(t.slot.Bits), uint32(t.slot.Tag)
			case t.kind == formAddress:
				t.slot.Bits, t.slot.Tag = address, 0
			default:
				m.transferSlowly(t)
			}
		}
	}, taken
}

// transferSlowly handles odd sizes, first uses and faults.
func (m *Machine) transferSlowly(t *transfer) {
	if m.at = t.inst.Source; t.inst.Op == code.Load {
		*t.slot = m.memory.Load(t.address(), uint64(t.inst.Size))
	} else {
		m.memory.Store(t.address(), uint64(t.inst.Size), *t.slot)
	}
	m.at = nil
}

func (c *compiler) allocateStep(inst *code.Inst) func() {
	m, d, count := c.machine, c.slot(inst.Dst), c.slot(inst.B)
	return func() {
		m.at = inst.Source
		d.Bits, d.Tag = m.memory.Push(min(count.Bits, 1<<31)*min(inst.Scale, 1<<31)+inst.Offset), 0
	}
}
