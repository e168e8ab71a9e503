package exec

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// scouting is the hook of a Scout. It wraps each instruction's usual closure, to pass marks on and to tell the Guide.
type scouting struct {
	usual
	*Scout
}

func (h scouting) step(c *compiler, inst *code.Inst) step {
	s, d, a, b, third := h.Scout, c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B), c.slot(inst.C)
	var closure func()
	switch inst.Op {
	case code.Move:
		return c.transfer(inst)
	case code.Address, code.Load, code.Store:
		transfer := c.transfer(inst)
		closure = func() { s.reach(&transfer) }
	case code.Float:
		closure = c.floatStep(inst)
	case code.Allocate:
		allocate := c.allocateStep(inst)
		closure = func() {
			allocate()
			s.machine.memory.Shade(d.Bits, byte(Unknown))
		}
	case code.Select:
		matters := inst.Source != nil && (inst.Source.Typ.Kind == ir.Integer || inst.Source.Typ.Kind == ir.Pointer)
		closure = func() {
			side, mark := int(^a.Bits&1), markOf(a.Tag)
			if matters {
				side, mark = s.guide.Branch(inst.Source, mark, side, 2), mark&^Unknown
			}
			*d = *[2]*Value{b, third}[side]
			d.Tag |= mark.tag()
		}
	case code.Compute:
		compute := c.closure(inst)
		closure = func() {
			mark := markOf(a.Tag | b.Tag | third.Tag)
			if !s.attempt(compute) {
				*d, mark = Value{}, Unknown
			}
			d.Tag = mark.tag()
		}
	case code.Compare:
		closure = func() { *d = s.compare(inst, a, b) }
	default:
		closure = h.markedInteger(c, inst)
	}
	return step{closure: closure}
}

// markedInteger keeps the marks of bytes apart where a word may be a small struct, and lets one known operand settle
// a condition.
func (h scouting) markedInteger(c *compiler, inst *code.Inst) func() {
	s, d, a, b := h.Scout, c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B)
	compute, within := c.integerStep(inst), code.Mask((inst.Width+7)&^7)
	if inst.Op == code.SignExtend {
		within = code.Mask((uint8(inst.Scale) + 7) &^ 7)
	}
	return func() {
		x, y := *a, *b
		if compute(); inst.Op == code.Sub && s.areAddresses(&x, &y) {
			s.guide.Relate(inst.Source, operand(x), operand(y))
		}
		switch tag := x.Tag | y.Tag; {
		case tag == 0:
		case inst.Width == 1 && (inst.Op == code.And || inst.Op == code.Or):
			for _, v := range [...]Value{x, y} {
				if markOf(v.Tag)&Unknown == 0 && (v.Bits == 0) == (inst.Op == code.And) {
					tag &= v.Tag
				}
			}
			d.Tag = tag
		case inst.Op == code.Or:
			d.Tag = tag
		case inst.Op == code.And && y.Tag == 0:
			for shift := 0; shift < 64; shift += 8 {
				if y.Bits>>shift&0xff != 0 {
					d.Tag |= tag & (0xff << shift)
				}
			}
		case inst.Op == code.LShr && y.Tag == 0 && y.Bits%8 == 0:
			d.Tag = tag & within >> y.Bits
		case inst.Op == code.Shl && y.Tag == 0 && y.Bits%8 == 0:
			d.Tag = tag << y.Bits & within
		default:
			d.Tag = markOf(tag).tag() & within
		}
	}
}

func (s *Scout) areAddresses(x, y *Value) bool {
	return s.bufferOf(x) < uint64(len(s.prepared.buffers)) && s.bufferOf(y) < uint64(len(s.prepared.buffers))
}

func (s *Scout) bufferOf(address *Value) uint64 {
	object, _ := s.machine.memory.Split(address.Bits)
	return object - s.buffers
}

func (s *Scout) compare(inst *code.Inst, x, y *Value) Value {
	mark, bits := markOf(x.Tag|y.Tag), [2]uint64{x.Bits, y.Bits}
	if mark&^Unknown != 0 || s.areAddresses(x, y) {
		s.guide.Relate(inst.Source, signed(x, inst.Width), signed(y, inst.Width))
	}
	if s.nulls > 0 {
		for i, v := range [...]*Value{x, y} {
			if uint64(len(s.prepared.buffers))-1-s.bufferOf(v) < uint64(s.nulls) {
				bits[i] = 0
			}
		}
	}
	return Value{Bits: code.Bool(code.Holds(inst.Pred, bits[0], bits[1], inst.Width)), Tag: uint64(mark)}
}

func signed(v *Value, width uint8) Operand {
	if width == 32 && v.Bits>>31 == 0 { // also an address, on some targets
		return operand(*v)
	}
	return Operand{Bits: uint64(code.Signed(v.Bits, width)), Mark: markOf(v.Tag)}
}

// reach performs a transfer if its address is good. What is loaded has the address's marks too.
func (s *Scout) reach(t *step) {
	inst, address, a := t.inst, t.address(), &s.access
	*a = Access{
		Instr: inst.Source, Address: Operand{Bits: address, Mark: markOf(t.base.Tag | t.index.Tag)}, At: s.Locate(address),
		Indexed: inst.B != 0, Size: uint64(inst.Size), Kind: inst.Kind,
	}
	if inst.Op == code.Store {
		s.operands = append(s.operands[:0], operand(*t.slot))
		a.Stored = &s.operands[0]
	}
	mark := s.guide.Access(a) | a.Address.Mark
	switch holds := a.At.holds(a.Size); {
	case inst.Op == code.Address:
		*t.slot = Value{Bits: address, Tag: a.Address.Mark.tag()}
	case inst.Op == code.Load && holds:
		s.machine.transfer(t)
		t.slot.Tag |= mark.tag() & code.Mask(8*min(inst.Size, 8))
	case inst.Op == code.Load:
		*t.slot = Value{Tag: (mark | Unknown).tag()}
	case holds:
		s.machine.transfer(t)
	}
}

func (h scouting) exit(c *compiler, b *block, source *code.Block) {
	s, inst := h.Scout, &source.Exit
	x, y := c.slot(inst.A), c.slot(inst.B)
	targets := make([]*block, len(source.Targets))
	for i, target := range source.Targets {
		targets[i] = c.blockAt(target.Index)
	}
	branch := func(condition Value) *block {
		return targets[s.guide.Branch(inst.Source, markOf(condition.Tag), int(^condition.Bits&1), 2)]
	}
	switch inst.Op {
	case code.Branch:
		b.exit = func() *block { return branch(*x) }
	case code.BranchCompare:
		b.exit = func() *block { return branch(s.compare(inst, x, y)) }
	case code.BranchFloat:
		b.exit = func() *block { return branch((*marking)(s).Apply(inst.Site, inst.Site.Operation, *x, *y, Value{})) }
	case code.Switch:
		b.exit = func() *block {
			cases, mark := inst.List.Cases, markOf(x.Tag)
			for i := 0; i < len(cases) && mark&^Unknown != 0; i++ {
				s.guide.Relate(inst.Source, operand(*x), Operand{Bits: cases[i]})
			}
			return targets[s.guide.Branch(inst.Source, mark, 1+slices.Index(cases, x.Bits), len(targets))]
		}
	case code.Call:
		b.exit = h.guidedCall(c, inst, targets[0])
	default:
		c.exit(b, source)
	}
}

// guidedCall compiles a callee only if the Guide enters it.
func (h scouting) guidedCall(c *compiler, inst *code.Inst, resume *block) func() *block {
	s, m, target := h.Scout, h.Scout.machine, c.slot(inst.A)
	args, results := c.slotList(inst.List.Args), c.slotList(inst.List.Results)
	var compiled *ir.Function
	var enter func() *block
	return func() *block {
		callee := inst.List.Callee
		if callee == nil && markOf(target.Tag)&Unknown == 0 {
			callee = m.target(target.Bits)
		}
		s.operands = s.operands[:0]
		for _, arg := range args {
			s.operands = append(s.operands, operand(*arg))
		}
		made, mark := s.guide.Call(inst.Source, operand(*target), callee, s.operands, len(m.frames))
		if made = made && callee != nil; made && callee != compiled {
			call := &callSite{site: inst.Site, key: inst.Site.Key, resume: resume, args: args, results: results}
			compiled, enter = callee, m.callOf(callee, call)
		}
		if made && callee.Defined {
			return enter()
		}
		if made = made && s.attempt(func() { enter() }); m.trap != nil {
			if m.trap.Kind == Rejected {
				return nil
			}
			m.trap, made = nil, false
		}
		for _, result := range results {
			if !made {
				*result = Value{Tag: Unknown.tag()}
			}
			result.Tag |= mark.tag()
		}
		return resume
	}
}
