package lower

import (
	"encoding/binary"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/integer"
	"github.com/mgde-ir/mgde-ir/exec/internal/memory"
	"github.com/mgde-ir/mgde-ir/ir"
)

// scalarConstant evaluates a constant of scalar type. Undefined values are zero.
func (t *Target) scalarConstant(value ir.Value) code.Value {
	c, ok := value.(*ir.Const)
	switch {
	case !ok:
		return code.Value{Bits: t.Space.Address(value)}
	case c.Kind <= ir.ConstScalar:
		return code.Value{Bits: c.Lo, High: c.Hi}
	case c.Kind != ir.ConstExpr:
		unsupported("a constant of type " + c.Typ.String())
	}
	layout, expr := &t.Module.Layout, c.Expr
	first, width := t.scalarConstant(expr.Operands[0]), scalarBits(layout, c.Typ)
	var none code.Value
	switch expr.Op {
	case ir.GetElementPtr:
		first.Bits += walkIndices(layout, expr, func(index ir.Value, scale uint64) {
			first.Bits += scale * uint64(code.Signed(t.scalarConstant(index).Bits, uint8(min(64, index.Type().Bits))))
		})
		return code.Value{Bits: first.Bits & code.Mask(uint8(width))}
	case ir.BitCast, ir.AddrSpaceCast, ir.PtrToInt, ir.IntToPtr, ir.Trunc, ir.ZExt, ir.SExt:
		return integer.Resize(scalarBits(layout, expr.Operands[0].Type()), width, expr.Op == ir.SExt)(first, none, none)
	case ir.Add, ir.Sub, ir.Mul, ir.And, ir.Or, ir.Xor, ir.Shl, ir.LShr, ir.AShr:
		return integer.Binary(expr.Op, width)(first, t.scalarConstant(expr.Operands[1]), none)
	case ir.ICmp:
		return integer.Compare(expr.Pred, scalarBits(layout, expr.Operands[0].Type()))(first, t.scalarConstant(expr.Operands[1]), none)
	case ir.Select:
		return t.scalarConstant(expr.Operands[2-first.Bits&1])
	}
	unsupported("the constant expression " + expr.Op.String())
	return none
}

// constantLanes appends the scalars of any constant.
func (t *Target) constantLanes(values []code.Value, value ir.Value) []code.Value {
	if isScalar(value.Type()) {
		return append(values, t.scalarConstant(value))
	}
	c := value.(*ir.Const)
	if isPair(element(c.Typ)) && (c.Kind == ir.ConstScalar || isPair(c.Typ)) {
		for v, n := t.scalarConstant(c), countScalars(c.Typ); n > 0; n-- {
			values = append(values, code.Value{Bits: v.Bits}, code.Value{Bits: v.High})
		}
		return values
	}
	switch c.Kind {
	case ir.ConstZero, ir.ConstUndef, ir.ConstScalar:
		for range countLanes(c.Typ) {
			values = append(values, code.Value{Bits: c.Lo, High: c.Hi})
		}
	case ir.ConstData:
		size := uint64(len(c.Data) / max(1, countLanes(c.Typ)))
		for i := range uint64(countLanes(c.Typ)) {
			var word [8]byte
			copy(word[:], c.Data[i*size:(i+1)*size])
			values = append(values, code.Value{Bits: binary.LittleEndian.Uint64(word[:])})
		}
	case ir.ConstAggregate:
		for _, elem := range c.Elems {
			values = t.constantLanes(values, elem)
		}
	default:
		unsupported("a constant of type " + c.Typ.String())
	}
	return values
}

// Image returns the initial bytes of a global, or nil if the module only declares it.
func (t *Target) Image(global *ir.Global) (bytes []byte, trap *code.Trap) {
	defer func() {
		if problem := recover(); problem != nil {
			if trap, _ = problem.(*code.Trap); trap == nil {
				trap = &code.Trap{Kind: code.Unsupported, Cause: "the initial value of " + global.Symbol + " is malformed"}
			}
		}
	}()
	initial, err := global.Init()
	if err != nil {
		raiseUnreadable(err)
	}
	if initial == nil {
		return nil, nil
	}
	bytes = make([]byte, t.Module.Layout.Size(global.ValueType))
	t.write(bytes, initial)
	return bytes, nil
}

func (t *Target) write(bytes []byte, value ir.Value) {
	layout, typ := &t.Module.Layout, value.Type()
	c, _ := value.(*ir.Const)
	switch {
	case c != nil && c.Kind <= ir.ConstUndef:
	case c != nil && c.Kind == ir.ConstData:
		copy(bytes, c.Data)
	case c != nil && c.Kind == ir.ConstAggregate:
		for i, elem := range c.Elems {
			if typ.Kind == ir.Struct {
				t.write(bytes[layout.Offset(typ, i):], elem)
			} else {
				t.write(bytes[uint64(i)*layout.Size(typ.Elem):], elem)
			}
		}
	default:
		values := t.constantLanes(nil, value)
		for i, lane := range Lanes(layout, typ) {
			memory.Put(bytes[lane.Offset:lane.Offset+lane.Size], values[i])
		}
	}
}
