package load

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"io"

	"github.com/mgde-ir/mgde-ir/ir"
)

func digest(summaries []func(io.Writer)) string {
	whole := sha256.New()
	for _, write := range summaries {
		one := sha256.New()
		write(one)
		whole.Write(one.Sum(nil))
	}
	return hex.EncodeToString(whole.Sum(nil))
}

// summary returns a function that writes what identifies the part. Compiled bitcode holds this machine's paths, so
// in its place stand the source and the shape of the code, which also shows a change of header, flag or compiler.
func (p *part) summary() func(io.Writer) {
	if p.unit == nil {
		return func(w io.Writer) { w.Write(p.data) }
	}
	functions, globals := p.module.Functions, p.module.Globals // a module may not be used once it is linked
	return func(w io.Writer) {
		w.Write(p.data)
		var shape []byte
		for _, f := range functions {
			shape = appendFunction(shape[:0], f)
			w.Write(shape)
		}
		for _, g := range globals {
			if value, err := g.Init(); err == nil {
				shape = appendConstant(shape[:0], value, false)
				w.Write(shape)
			}
		}
	}
}

func appendFunction(shape []byte, f *ir.Function) []byte {
	shape = append(shape, f.Symbol...)
	if !f.Defined {
		return shape
	} else if f.Hidden {
		shape = append(shape, " hidden"...)
	}
	for instr := range f.Instrs() {
		shape = append(shape, byte(instr.Op), byte(instr.Pred), byte(instr.FastMath))
		for _, operand := range instr.Operands {
			switch operand := operand.(type) {
			case *ir.Instr:
				shape = binary.AppendUvarint(shape, uint64(operand.Index))
			case *ir.Param:
				shape = binary.AppendUvarint(shape, uint64(operand.Index))
			case *ir.Function:
				shape = append(shape, operand.Symbol...)
			default:
				shape = appendConstant(shape, operand, true)
			}
		}
	}
	return shape
}

// appendConstant leaves out strings, which may be paths, and unless integers is set their lengths too.
func appendConstant(shape []byte, value ir.Value, integers bool) []byte {
	c, _ := value.(*ir.Const)
	switch {
	case c == nil:
	case c.Kind == ir.ConstScalar && (integers || c.Typ.IsFloat()):
		shape = binary.AppendUvarint(binary.AppendUvarint(shape, c.Lo), c.Hi)
	case c.Kind == ir.ConstData && c.Typ.Elem.IsFloat():
		shape = append(shape, c.Data...)
	case c.Kind == ir.ConstAggregate:
		for _, elem := range c.Elems {
			shape = appendConstant(shape, elem, integers)
		}
	}
	return shape
}
