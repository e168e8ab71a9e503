package lower

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Compilers move, mask and compare small structs and whole vectors as integers of over 64 bits. A slot has a tag for
// one word, so those are held word by word, and each float in them keeps its tag. A pair, of two words, is joined into
// one slot for any other operation.

func isWide(t *ir.Type) bool {
	return isPair(t) || t.Kind == ir.Integer && t.Bits > 128 && t.Bits%64 == 0
}

func isPair(t *ir.Type) bool { return t.Kind == ir.Integer && t.Bits > 64 && t.Bits <= 128 }

var wordType = &ir.Type{Kind: ir.Integer, Bits: 64}

// asWords returns the vector that stands for a wide integer or a vector of them, and any other type itself.
func asWords(t *ir.Type) *ir.Type {
	if t.Kind == ir.Vector && isPair(t.Elem) && t.Elem.Bits < 128 {
		unsupported("a bitcast of " + t.String())
	} else if isWide(element(t)) {
		return &ir.Type{Kind: ir.Vector, Len: uint64(countLanes(t)), Elem: wordType}
	}
	return t
}

// join and halves keep the tag of the first word, where a long double has its own.
func (l *lowerer) join(words []code.Reg) code.Reg {
	return l.compute(func(low, high, _ code.Value) code.Value {
		return code.Value{Bits: low.Bits, Tag: low.Tag, High: high.Bits}
	}, words[0], words[1], 0)
}

func (l *lowerer) halves(x code.Reg) []code.Reg {
	return []code.Reg{
		l.compute(func(x, _, _ code.Value) code.Value { return code.Value{Bits: x.Bits, Tag: x.Tag} }, x, 0, 0),
		l.compute(func(x, _, _ code.Value) code.Value { return code.Value{Bits: x.High} }, x, 0, 0),
	}
}

// eachScalar builds a value of type t as eachLane does, but takes a pair in one slot.
func (l *lowerer) eachScalar(t *ir.Type, scalar func(i int) code.Reg) []code.Reg {
	first := t
	if t.Kind == ir.Struct && len(t.Fields) > 0 { // a result and whether it overflows
		first = t.Fields[0]
	}
	if !isPair(element(first)) {
		return l.eachLane(t, scalar)
	}
	var lanes []code.Reg
	for i, pairs, count := 0, countScalars(first), countLanes(t); len(lanes) < count; i++ {
		if i < pairs {
			lanes = append(lanes, l.halves(scalar(i))...)
		} else {
			lanes = append(lanes, scalar(i))
		}
	}
	return lanes
}

// countScalars counts the elements of a vector, and a scalar as one.
func countScalars(t *ir.Type) int { return countLanes(t) / countLanes(element(t)) }

// wide lowers an instruction on wide integers, or on vectors of them, element by element.
func (l *lowerer) wide(instr *ir.Instr) (lanes []code.Reg) {
	t := element(instr.Typ)
	for i := range countScalars(instr.Typ) {
		words := l.wordByWord(instr, i)
		if words == nil && max(t.Bits, element(instr.Operands[0].Type()).Bits) > 128 {
			unsupported("the instruction " + instr.Op.String() + " on more than 128 bits")
		} else if words == nil {
			words = l.eachScalar(t, func(int) code.Reg { return l.arithmetic(instr, i) })
		}
		lanes = append(lanes, words...)
	}
	return lanes
}

// elementOf picks out of a value's lanes those of one element, or all those of a scalar.
func elementOf[Word any](value ir.Value, lanes []Word, i int) []Word {
	words := countLanes(element(value.Type()))
	return lanes[min(i*words, len(lanes)-words):][:words]
}

// wordByWord lowers one element of an instruction that needs no carry. It returns nil for any other.
func (l *lowerer) wordByWord(instr *ir.Instr, index int) []code.Reg {
	t, operands := element(instr.Typ), instr.Operands
	operand := func(n int) []code.Reg { return elementOf(operands[n], l.lanes(operands[n]), index) }
	var constant []code.Value // the last operand, if it is one
	if c, ok := operands[len(operands)-1].(*ir.Const); ok {
		constant = elementOf(c, l.constantLanes(nil, c), index)
	}
	switch x := operand(0); instr.Op {
	case ir.Select:
		then, other := operand(1), operand(2)
		return l.eachLane(t, func(i int) code.Reg { return l.choose(x[0], then[i], other[i]) })
	case ir.And, ir.Or, ir.Xor:
		y := operand(1)
		return l.eachLane(t, func(i int) code.Reg {
			if slices.ContainsFunc(constant, cutsFloat) { // it may change the sign of a long double, whose tag must then go
				return l.binary(instr.Op, 64, x[i], y[i])
			}
			return l.bitwise(instr.Op, x[i], y[i])
		})
	case ir.ICmp:
		if instr.Pred == ir.IntEQ {
			return l.single(l.areEqual(64, x, operand(1)))
		} else if instr.Pred == ir.IntNE {
			return l.single(l.compare(ir.IntEQ, 1, l.areEqual(64, x, operand(1)), 0))
		}
	case ir.ZExt, ir.Trunc:
		return l.shiftWords(t, x, 0)
	case ir.Shl, ir.LShr:
		if constant != nil && instr.Op == ir.Shl {
			return l.shiftWords(t, x, -int(uint32(constant[0].Bits)))
		} else if constant != nil {
			return l.shiftWords(t, x, int(uint32(constant[0].Bits)))
		}
	}
	return nil
}

// cutsFloat reports whether a mask has a half that is neither all ones nor all zeros.
func cutsFloat(mask code.Value) bool { return uint32(mask.Bits)+1 > 1 || uint32(mask.Bits>>32)+1 > 1 }

// bitwise is binary for And, Or and Xor on words, but passes a word on, with its tag, if the other changes nothing.
func (l *lowerer) bitwise(op ir.Opcode, x, y code.Reg) code.Reg {
	switch {
	case op == ir.And && (x == 0 || y == 0):
		return 0
	case op == ir.And && y == l.number(^uint64(0)), y == 0:
		return x
	case x == 0:
		return y
	}
	return l.binary(op, 64, x, y)
}

func (l *lowerer) areEqual(width int, x, y []code.Reg) code.Reg {
	equal := l.compare(ir.IntEQ, width, x[0], y[0])
	for i := 1; i < len(x); i++ {
		equal = l.binary(ir.And, 1, equal, l.compare(ir.IntEQ, width, x[i], y[i]))
	}
	return equal
}

// shiftWords returns, as an integer of type t, the bits of x from the given one on, with zeros on both sides.
func (l *lowerer) shiftWords(t *ir.Type, x []code.Reg, from int) []code.Reg {
	shifted := func(op ir.Opcode, i, by int) code.Reg {
		if i += from >> 6; i < 0 || i >= len(x) || x[i] == 0 || by == 64 {
			return 0
		} else if by == 0 {
			return x[i]
		}
		return l.binary(op, 64, x[i], l.number(uint64(by)))
	}
	return l.eachLane(t, func(i int) code.Reg {
		word := shifted(ir.LShr, i, from&63)
		if rest := t.Bits - 64*i; rest > 64-from&63 {
			word = l.bitwise(ir.Or, word, shifted(ir.Shl, i+1, 64-from&63))
		}
		return l.resize(word, 64, min(64, t.Bits-64*i), false)
	})
}

// funnel lowers a funnel shift by whole floats, which swaps or picks them. It returns nil for any other.
func (l *lowerer) funnel(call *ir.Instr, left bool) []code.Reg {
	t, args := call.Typ, call.Operands[1:]
	by, known := knownInteger(args[2])
	if t.Kind != ir.Integer || t.Bits%64 != 0 || !known || by%32 != 0 || by < 0 || by >= int64(t.Bits) {
		return nil
	}
	if left {
		by = int64(t.Bits) - by
	}
	return l.shiftWords(t, append(append([]code.Reg{}, l.lanes(args[1])...), l.lanes(args[0])...), int(by))
}
