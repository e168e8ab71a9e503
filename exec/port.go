package exec

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/lower"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// IsPassed is the Area of an input that says whether the pointer parameter numbered Index has its Fixed value. If the
// input is 0 the parameter is null, as for an absent argument in Fortran.
const IsPassed = InMemory + 1

// A port is a resolved Cell: some bits of a parameter, of a result, or of a word in a buffer.
type port struct {
	bits, tag, high *uint64 // nil for bytes of a buffer that do not lie in one word
	mask            uint64
	shift           uint8
	whole           bool  // mask and shift change nothing
	label           label // of its record, for an input
	format          fp.Format

	inBuffer, inSpan bool
	inMemory         bool
	passes           bool // buffer is the position of the Fixed that it switches
	buffer           int  // or span
	offset, size     uint64
	noHigh           uint64    // high, for a word in a buffer
	words            *[2]Value // the slots of a scalar that takes two; bits is then nil
}

func (c *Call) resolve(cell Cell) port {
	layout := &c.machine.program.target.Module.Layout
	own := lower.Lanes(layout, cell.Type)
	p := port{buffer: cell.Index, offset: cell.Offset, size: own[0].Size, format: fp.FormatOf(cell.Type)}
	if cell.Type.Kind == ir.Integer && len(own) == 2 {
		p.size += own[1].Size
	}
	p.mask, p.label = code.Mask(uint8(8*p.size)), labelOf(0, fp.Input, p.format)
	p.inBuffer, p.inSpan, p.inMemory = cell.Area == InBuffer, cell.Area == InSpan, cell.Area == InMemory
	if p.inBuffer || p.inSpan || p.inMemory {
		return p
	}
	if p.passes = cell.Area == IsPassed; p.passes {
		p.buffer = slices.IndexFunc(c.signature.Fixed, func(f Fixed) bool { return f.Cell.Area == InParam && f.Cell.Index == cell.Index })
		if p.buffer < 0 {
			code.Raise(Unsupported, "an argument that may be absent has no value")
		}
		return p
	}
	function, params, slots, index := c.owner(cell)
	t := function.Signature.Elem
	if cell.Area == InParam {
		slots, t = params, function.Params[index].Typ
		for _, param := range function.Params[:index] {
			slots = slots[len(lower.Lanes(layout, param.Typ)):]
		}
	}
	lanes := lower.Lanes(layout, t)
	for i, lane := range lanes {
		if lane.Offset == cell.Offset && p.size > 8 && lane.Size == 8 && i+1 < len(lanes) && lanes[i+1].Offset == lane.Offset+8 {
			p.words = (*[2]Value)(slots[i:])
			p.mask = code.Mask(uint8(cmp.Or(lanes[i+1].Type.Bits, 64)))
			return p
		}
		if within := cell.Offset - lane.Offset; within == 0 || within < 8 && within+p.size <= lane.Size {
			p.bits, p.tag, p.high, p.shift = &slots[i].Bits, &slots[i].Tag, &slots[i].High, uint8(8*within)
			if lane.Type.Kind == ir.Integer {
				p.mask &= code.Mask(uint8(lane.Type.Bits))
			}
			p.whole = p.mask == math.MaxUint64 || cell.Area == InReturn && p.size == lane.Size
			return p
		}
	}
	code.Raise(Unsupported, "an argument or result straddles the registers that carry it")
	return p
}

// locate points a port in a buffer at its word.
func (c *Call) locate(p *port) {
	if !p.inBuffer {
		return
	}
	if o, _ := c.machine.memory.Find(c.buffers[p.buffer]); p.offset < o.Writable && p.size <= min(o.Writable-p.offset, 8-p.offset%8) {
		p.bits, p.tag, p.high, p.shift = o.Word(p.offset&^7), o.WordTag(p.offset&^7), &p.noHigh, uint8(p.offset%8*8)
		p.whole = p.size == 8
	}
}

func (c *Call) put(p *port, v Value) {
	if p.bits == nil {
		c.putElsewhere(p, v)
		return
	}
	shift := p.shift & 63
	*p.bits = *p.bits&^(p.mask<<shift) | v.Bits&p.mask<<shift
	*p.tag = *p.tag&^(p.mask<<shift) | v.Tag&p.mask<<shift
	*p.high = v.High
}

func (c *Call) putElsewhere(p *port, v Value) {
	switch {
	case p.words != nil:
		*p.words = [2]Value{{Bits: v.Bits, Tag: v.Tag}, {Bits: v.High & p.mask}}
	case !p.passes:
		c.machine.memory.Store(c.addressOf(p), p.size, v)
	case v.Bits != 0:
		c.putFixed(p.buffer)
	default:
		c.put(&c.fixed[p.buffer], Value{})
	}
}

func (p *port) get() Value {
	return Value{Bits: *p.bits >> (p.shift & 63) & p.mask, Tag: *p.tag >> (p.shift & 63) & p.mask, High: *p.high}
}

// load reads any port after a run. What lies past the end of a span is zero.
func (c *Call) load(p *port) Value {
	switch {
	case p.bits != nil:
		return p.get()
	case p.words != nil:
		return Value{Bits: p.words[0].Bits, Tag: p.words[0].Tag, High: p.words[1].Bits}
	case c.exists(p):
		return c.machine.memory.Load(c.addressOf(p), p.size)
	}
	return Value{}
}

func (c *Call) addressOf(p *port) uint64 {
	switch {
	case p.inBuffer:
		return c.buffers[p.buffer] + p.offset
	case p.inSpan:
		return c.spans[p.buffer].address + p.offset
	}
	return p.offset
}
