package ir

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// Both readers make constants here, so that one value has one form however it was written.

// A failer reports damage at a reader's current place, by panicking.
type failer interface {
	Fail(format string, args ...any)
}

func zeroConst(t *Type) *Const {
	if t.scalarBits() > 0 {
		return &Const{Kind: ConstScalar, Typ: t}
	}
	return &Const{Kind: ConstZero, Typ: t}
}

// numberConst returns the number with these bits, least significant word first. For a vector type, it is repeated.
func numberConst(at failer, t *Type, words ...uint64) Value {
	width := t.scalar().scalarBits()
	if t.Kind == OtherType {
		return &Const{Kind: ConstOther, Typ: t}
	} else if width == 0 {
		at.Fail("a number cannot have type %s", t)
	}
	c := &Const{Kind: ConstScalar, Typ: t.scalar()}
	if width > 128 {
		c.setWide(words)
	} else {
		c.Lo = words[0] & (1<<width - 1)
		if width > 64 && len(words) > 1 {
			c.Hi = words[1] & (1<<(width-64) - 1)
		}
	}
	if t.Kind == Vector {
		return splatConst(at, t, c)
	}
	return c
}

// maxWideBits bounds the integers whose value is kept.
const maxWideBits = 4096

// setWide sets the value of an integer wider than 128 bits. Zero stays a ConstScalar.
func (c *Const) setWide(words []uint64) {
	width := c.Typ.Bits
	switch {
	case !slices.ContainsFunc(words, func(word uint64) bool { return word != 0 }):
	case width > maxWideBits:
		c.Kind = ConstOther
	default:
		c.Kind, c.Data = ConstData, make([]byte, (width+63)/64*8)
		for i, word := range words[:min(len(words), len(c.Data)/8)] {
			binary.LittleEndian.PutUint64(c.Data[8*i:], word&(1<<min(64, width-64*i)-1))
		}
	}
}

func splatConst(at failer, t *Type, elem Value) Value {
	if t.Len > maxSplatLen {
		panic(&UnsupportedError{fmt.Sprintf("splat of %d elements", t.Len)})
	}
	return aggregateConst(at, t, slices.Repeat([]Value{elem}, int(t.Len)))
}

// dataWidth returns the size of t's elements if a constant of type t can be ConstData, and otherwise 0.
func dataWidth(t *Type) int {
	if t.Kind == Array || t.Kind == Vector {
		if width := t.Elem.scalarBits(); width == 8 || width == 16 || width == 32 || width == 64 {
			return int(width / 8)
		}
	}
	return 0
}

// appendElement needs room for 8 more bytes to avoid growing data.
func appendElement(data []byte, bits uint64, width int) []byte {
	return binary.LittleEndian.AppendUint64(data, bits)[:len(data)+width]
}

func dataConst(at failer, t *Type, data []byte) *Const {
	if width := dataWidth(t); width == 0 || uint64(len(data)/width) != t.Len || len(data)%width != 0 {
		at.Fail("%d bytes of data do not make a %s", len(data), t)
	}
	if !slices.ContainsFunc(data, func(b byte) bool { return b != 0 }) {
		return zeroConst(t)
	}
	return &Const{Kind: ConstData, Typ: t, Data: slices.Clip(data)}
}

func aggregateConst(at failer, t *Type, elems []Value) Value {
	if t.Kind == OtherType {
		return &Const{Kind: ConstOther, Typ: t}
	}
	if t.Kind != Struct && t.Kind != Array && t.Kind != Vector || uint64(len(elems)) != t.Len+uint64(len(t.Fields)) {
		at.Fail("%d elements do not make a %s", len(elems), t)
	}
	total := leaf
	scalars, zeros, undefs := 0, 0, 0
	for i, elem := range elems {
		if !sameType(elem.Type(), t.member(uint64(i))) {
			at.Fail("element %d of a %s has type %s", i, t, elem.Type())
		}
		if c, ok := elem.(*Const); ok {
			total.include(c.extent)
			if c.Kind == ConstScalar {
				scalars++
			}
			if c.Kind == ConstZero || c.Kind == ConstScalar && c.Lo|c.Hi == 0 {
				zeros++
			} else if c.Kind == ConstUndef {
				undefs++
			}
		}
	}
	switch width := dataWidth(t); {
	case zeros == len(elems):
		return zeroConst(t)
	case undefs == len(elems):
		return &Const{Kind: ConstUndef, Typ: t}
	case scalars == len(elems) && width > 0:
		data := make([]byte, 0, len(elems)*width+8)
		for _, elem := range elems {
			data = appendElement(data, elem.(*Const).Lo, width)
		}
		return dataConst(at, t, data)
	case !total.within(2 * maxEntries):
		at.Fail("a constant has more than %d parts, or is nested more than %d deep", 2*maxEntries, maxNesting)
	}
	return &Const{Kind: ConstAggregate, Typ: t, Elems: elems, extent: total}
}

func exprConst(at failer, expr *Instr) Value {
	if !wellTyped(expr) {
		at.Fail("the types in a constant %s do not agree", expr.Op)
	}
	if expr.Op == BitCast && expr.Typ.Kind == Pointer && expr.Operands[0].Type().Kind == Pointer {
		return expr.Operands[0] // as it is written once pointers are opaque
	}
	total := leaf
	for _, operand := range expr.Operands {
		if c, ok := operand.(*Const); ok {
			total.include(c.extent)
		}
	}
	if !total.within(maxExprParts) {
		at.Fail("a constant expression has more than %d parts, or is nested more than %d deep", maxExprParts, maxNesting)
	}
	return &Const{Kind: ConstExpr, Typ: expr.Typ, Expr: expr, extent: total}
}

// metadataConst returns a metadata operand, with its text if it is a string.
func metadataConst(text string) *Const {
	c := &Const{Kind: ConstOther, Typ: metadataType}
	if text != "" {
		c.Data = []byte(text)
	}
	return c
}
