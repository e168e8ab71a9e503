package lower

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// maxLanes bounds the scalars in one SSA value.
const maxLanes = 1 << 12

// A Lane is one scalar of a value, and where it lies when the value is in memory.
type Lane struct {
	Type         *ir.Type
	Offset, Size uint64
}

// Lanes lists the scalars of a type.
func Lanes(layout *ir.DataLayout, t *ir.Type) []Lane {
	return appendLanes(make([]Lane, 0, countLanes(t)), layout, t, 0)
}

func appendLanes(lanes []Lane, layout *ir.DataLayout, t *ir.Type, offset uint64) []Lane {
	switch t.Kind {
	case ir.Void:
	case ir.Struct:
		for i, field := range t.Fields {
			lanes = appendLanes(lanes, layout, field, offset+layout.Offset(t, i))
		}
	case ir.Array, ir.Vector:
		for i := range t.Len {
			lanes = appendLanes(lanes, layout, t.Elem, offset+i*layout.Size(t.Elem))
		}
	default:
		if isPair(t) {
			rest := &ir.Type{Kind: ir.Integer, Bits: t.Bits - 64}
			return appendLanes(append(lanes, Lane{wordType, offset, 8}), layout, rest, offset+8)
		} else if isWide(t) {
			return appendLanes(lanes, layout, asWords(t), offset)
		}
		lanes = append(lanes, Lane{t, offset, uint64(scalarBits(layout, t)+7) / 8})
	}
	return lanes
}

func countLanes(t *ir.Type) (count int) {
	switch t.Kind {
	case ir.Void:
	case ir.Struct:
		for _, field := range t.Fields {
			count += countLanes(field)
		}
	case ir.Array, ir.Vector:
		if t.Kind == ir.Vector && t.Elem.Bits > 128 {
			unsupported("the type " + t.String())
		}
		count = int(min(t.Len, maxLanes+1)) * max(1, countLanes(t.Elem)) * int(code.Bool(t.Len > 0))
	default:
		if count = 1; isWide(t) {
			count = (t.Bits + 63) / 64
		}
	}
	if count > maxLanes {
		unsupported("a value of type " + t.String())
	}
	return count
}

// scalarBits returns the width of a scalar type.
func scalarBits(layout *ir.DataLayout, t *ir.Type) int {
	switch format := fp.FormatOf(t); {
	case format != 0:
		return int(8 * format.Bytes())
	case t.Kind == ir.Pointer:
		return int(8 * layout.PointerSize)
	case t.Kind != ir.Integer || t.Bits > 128:
		unsupported("the type " + t.String())
	}
	return t.Bits
}

func isScalar(t *ir.Type) bool { return t.Kind >= ir.Integer && t.Kind <= ir.Pointer && !isWide(t) }

// element returns the scalar type of a vector, or t itself.
func element(t *ir.Type) *ir.Type {
	if t.Kind == ir.Vector {
		return t.Elem
	}
	return t
}

func (l *lowerer) width(t *ir.Type) int { return scalarBits(l.layout, element(t)) }

// laneList returns an unfilled list of n slots.
func (l *lowerer) laneList(n int) []code.Reg {
	if l.size += n / 16; n > len(l.regs) {
		l.grow()
		l.regs = make([]code.Reg, max(n, 256))
	}
	list := l.regs[:n:n]
	l.regs = l.regs[n:]
	return list
}

func (l *lowerer) single(reg code.Reg) []code.Reg {
	list := l.laneList(1)
	list[0] = reg
	return list
}

// newLanes returns fresh slots for a value of type t.
func (l *lowerer) newLanes(t *ir.Type) []code.Reg {
	return l.eachLane(t, func(int) code.Reg { return l.newReg() })
}

// eachLane builds a value of type t lane by lane.
func (l *lowerer) eachLane(t *ir.Type, lane func(i int) code.Reg) []code.Reg {
	list := l.laneList(countLanes(t))
	for i := range list {
		list[i] = lane(i)
	}
	return list
}

// lanes returns the slots that hold a value.
func (l *lowerer) lanes(value ir.Value) []code.Reg {
	switch v := value.(type) {
	case *ir.Param:
		return l.params[v.Index]
	case *ir.Instr:
		known := &l.values[v.Index]
		if known.lanes == nil && known.place.known {
			return l.single(l.formAddress(known.place))
		}
		if known.lanes == nil { // a phi, or the result of an instruction that traps
			known.lanes = l.newLanes(v.Typ)
		}
		return known.lanes
	}
	if isScalar(value.Type()) {
		return l.single(l.constant(l.scalarConstant(value)))
	}
	values := l.constantLanes(nil, value)
	return l.eachLane(value.Type(), func(i int) code.Reg { return l.constant(values[i]) })
}

// lane returns one slot of a vector, or the slot of a scalar whatever i is. It joins a pair.
func (l *lowerer) lane(value ir.Value, i int) code.Reg {
	if c, ok := value.(*ir.Const); ok && isPair(c.Typ) {
		return l.constant(l.scalarConstant(c))
	}
	return l.scalarAt(value.Type(), l.lanes(value), i)
}

func (l *lowerer) scalarAt(t *ir.Type, lanes []code.Reg, i int) code.Reg {
	if isPair(element(t)) {
		return l.join(lanes[min(2*i, len(lanes)-2):])
	}
	return lanes[min(i, len(lanes)-1)]
}

func (l *lowerer) scalar(value ir.Value) code.Reg { return l.lane(value, 0) }

func (l *lowerer) constant(v code.Value) code.Reg {
	reg, ok := l.constants[v]
	if !ok {
		reg = l.newReg()
		l.constants[v] = reg
	}
	return reg
}

func (l *lowerer) number(n uint64) code.Reg { return l.constant(code.Value{Bits: n}) }

// knownInteger returns the value of a constant integer, sign-extended.
func knownInteger(value ir.Value) (int64, bool) {
	c, ok := value.(*ir.Const)
	if !ok || c.Typ.Kind != ir.Integer || c.Kind > ir.ConstScalar {
		return 0, false
	}
	return code.Signed(c.Lo, uint8(min(c.Typ.Bits, 64))), true
}

// member returns the type at a path of indices in an aggregate, and its first lane.
func member(t *ir.Type, indices []uint32) (_ *ir.Type, first int) {
	for _, index := range indices {
		if t.Kind == ir.Struct {
			for _, field := range t.Fields[:index] {
				first += countLanes(field)
			}
			t = t.Fields[index]
		} else {
			t = t.Elem
			first += int(index) * countLanes(t)
		}
	}
	return t, first
}

// rearrange lowers the instructions that only pick and place lanes.
func (l *lowerer) rearrange(instr *ir.Instr) []code.Reg {
	source := l.lanes(instr.Operands[0])
	switch instr.Op {
	case ir.ExtractValue:
		t, first := member(instr.Operands[0].Type(), instr.Indices)
		return source[first : first+countLanes(t)]
	case ir.InsertValue:
		_, first := member(instr.Typ, instr.Indices)
		result := append([]code.Reg{}, source...)
		copy(result[first:], l.lanes(instr.Operands[1]))
		return result
	}
	words := countLanes(element(instr.Typ)) // of an element
	switch instr.Op {
	case ir.ExtractElement:
		return l.eachLane(instr.Typ, func(word int) code.Reg {
			result := source[word]
			for i := word; i < len(source); i += words {
				result = l.ifIndex(instr.Operands[1], i/words, source[i], result)
			}
			return result
		})
	case ir.InsertElement:
		inserted := l.lanes(instr.Operands[1])
		return l.eachLane(instr.Typ, func(i int) code.Reg { return l.ifIndex(instr.Operands[2], i/words, inserted[i%words], source[i]) })
	}
	both := append(source[:len(source):len(source)], l.lanes(instr.Operands[1])...)
	mask := l.constantLanes(nil, instr.Operands[2])
	return l.eachLane(instr.Typ, func(i int) code.Reg { return both[int(mask[i/words].Bits)*words+i%words] })
}

// ifIndex returns then if index equals i, and otherwise other.
func (l *lowerer) ifIndex(index ir.Value, i int, then, other code.Reg) code.Reg {
	if known, ok := knownInteger(index); ok && known == int64(i) {
		return then
	} else if ok {
		return other
	}
	matches := l.compare(ir.IntEQ, 64, l.scalar(index), l.number(uint64(i)))
	return l.choose(matches, then, other)
}

func (l *lowerer) choose(condition, then, other code.Reg) code.Reg {
	return l.emit(code.Inst{Op: code.Select, A: condition, B: then, C: other})
}
