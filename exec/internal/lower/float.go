package lower

import (
	"sort"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
	"github.com/mgde-ir/mgde-ir/ir"
)

// format returns the format of a floating-point scalar or vector.
func (l *lowerer) format(t *ir.Type) fp.Format {
	format := fp.FormatOf(element(t))
	if format == 0 || !libm.Has(format) {
		unsupported("on this machine the type " + t.String())
	}
	return format
}

func (l *lowerer) float(site *code.Site, x, y, z code.Reg) code.Reg {
	if f := l.out.Source; f.Subnormals != "" || f.FloatSubnormals != "" {
		site.Flush = l.flush(site.Operation)
	}
	return l.emit(code.Inst{Op: code.Float, Site: site, A: x, B: y, C: z})
}

// floatOn applies an operation to one lane of up to three IR values.
func (l *lowerer) floatOn(operation code.Operation, lane int, operands ...ir.Value) code.Reg {
	var regs [3]code.Reg
	for i, operand := range operands {
		regs[i] = l.lane(operand, lane)
		if operation.Op != fp.FromInt && !element(operand.Type()).IsFloat() {
			convert := code.Operation{Op: fp.FromInt, Format: operation.Format, Width: uint8(l.width(operand.Type())), Signed: true}
			regs[i] = l.floatOn(convert, lane, operand)
		}
	}
	return l.float(l.newSite(operation, operands...), regs[0], regs[1], regs[2])
}

func (l *lowerer) floatInstr(instr *ir.Instr, lane int) code.Reg {
	operation := code.Operation{Op: fp.Of(instr)}
	from := instr.Operands[0].Type()
	switch operation.Op {
	case fp.Input:
		unsupported("the instruction " + instr.Op.String())
	case fp.Compare:
		operation.Format, operation.Pred = l.format(from), instr.Pred
	case fp.ToInt:
		operation.Format, operation.Width, operation.Signed = l.format(from), uint8(l.width(instr.Typ)), instr.Op == ir.FPToSI
	case fp.FromInt:
		operation.Format, operation.Width, operation.Signed = l.format(instr.Typ), uint8(l.width(from)), instr.Op == ir.SIToFP
	case fp.Convert:
		operation.Format, operation.From = l.format(instr.Typ), l.format(from)
	default:
		operation.Format = l.format(instr.Typ)
	}
	if (operation.Op == fp.Add || operation.Op == fp.Sub) && l.fusesIn(operation.Format) {
		if fused := l.contract(instr, operation.Format, lane); fused != 0 {
			return fused
		}
	}
	return l.floatOn(operation, lane, instr.Operands...)
}

func (l *lowerer) fusesIn(format fp.Format) bool {
	return l.fuses && !format.Wide() && (format != fp.Double || fp.FusesDoubles(l.out.Source))
}

// contract fuses a sum with a product that feeds it alone, as a back end does if both allow it. It returns 0 if not.
func (l *lowerer) contract(sum *ir.Instr, format fp.Format, lane int) code.Reg {
	for side, operand := range sum.Operands {
		product, ok := operand.(*ir.Instr)
		if !ok || product.Op != ir.FMul || product.FastMath&sum.FastMath&ir.AllowContract == 0 || l.values[product.Index].uses != 1 ||
			!l.inOneBlock(product, sum) {
			continue
		}
		operands := [3]ir.Value{product.Operands[0], product.Operands[1], sum.Operands[1-side]}
		regs := [3]code.Reg{l.lane(operands[0], lane), l.lane(operands[1], lane), l.lane(operands[2], lane)}
		if sum.Op == ir.FSub {
			negated := 2 - 2*side
			regs[negated] = l.floatOn(code.Operation{Op: fp.Neg, Format: format}, lane, operands[negated])
			operands[negated] = nil
		}
		return l.float(l.newSite(code.Operation{Op: fp.FMA, Format: format}, operands[:]...), regs[0], regs[1], regs[2])
	}
	return 0
}

// inOneBlock reports whether two instructions lie in the same block, beyond which a back end does not look.
func (l *lowerer) inOneBlock(first, second *ir.Instr) bool {
	blockOf := func(instr *ir.Instr) int {
		return sort.Search(len(l.body.Blocks), func(i int) bool { return l.body.Blocks[i].Instrs[0].Index > instr.Index })
	}
	return blockOf(first) == blockOf(second)
}

// multiplyAdd lowers one lane of llvm.fmuladd.
func (l *lowerer) multiplyAdd(args []ir.Value, lane int) code.Reg {
	format := l.format(args[0].Type())
	if l.fusesIn(format) {
		return l.floatOn(code.Operation{Op: fp.FMA, Format: format}, lane, args[:3]...)
	}
	product := l.floatOn(code.Operation{Op: fp.Mul, Format: format}, lane, args[:2]...)
	return l.float(l.newSite(code.Operation{Op: fp.Add, Format: format}, nil, args[2]), product, l.lane(args[2], lane), 0)
}

// mathCall lowers a call that performs one operation; only libm's own functions set its variables. It returns nil
// if the types do not fit, and leaves to package external the operations whose cost depends on an operand.
func (l *lowerer) mathCall(call *ir.Instr, op fp.Op, isLibm bool) []code.Reg {
	if !fp.Fits(op, call) || op == fp.Jn || op == fp.Yn {
		return nil
	}
	args, operation := call.Operands[1:], code.Operation{Op: op, Format: l.format(call.Typ)}
	result := l.eachLane(call.Typ, func(i int) code.Reg {
		if op == fp.Powi {
			return l.power(operation, i, args[0], args[1])
		}
		return l.floatOn(operation, i, args...)
	})
	if isLibm && l.setsErrno {
		l.setErrno(op, result[0], args)
	}
	if isLibm && op == fp.Lgamma {
		l.setSign(args[0])
	}
	return result
}

// Power raises a number to an integer that its format may not hold. Package external defines it.
var Power = &ir.Function{Symbol: "libm.powi"}

// power lowers one lane of powi. The operation takes its exponent as a float, so a large one goes another way.
func (l *lowerer) power(operation code.Operation, lane int, x, exponent ir.Value) code.Reg {
	width, limit := l.width(exponent.Type()), int64(1)<<min(operation.Format.Precision(), 31)
	if n, known := knownInteger(exponent); known && -limit <= n && n < limit || width <= 32 && limit == 1<<31 {
		return l.floatOn(operation, lane, x, exponent)
	}
	n := l.resize(l.lane(exponent, lane), width, 64, true)
	isSmall := l.compare(ir.IntULT, 64, l.binary(ir.Add, 64, n, l.number(uint64(limit))), l.number(uint64(2*limit)))
	result, small, large, next := l.newReg(), l.newBlock(), l.newBlock(), l.newBlock()
	l.end(code.Inst{Op: code.Branch, A: isSmall}, small, large)
	l.begin(small)
	l.move(result, l.floatOn(operation, lane, x, exponent))
	l.end(code.Inst{Op: code.Jump}, next)
	l.begin(large)
	product := l.newReg()
	l.callHelper(Power, []code.Reg{product}, l.lane(x, lane), n)
	l.move(result, product)
	l.end(code.Inst{Op: code.Jump}, next)
	l.begin(next)
	return result
}

// extremeNumber lowers minimumnum and maximumnum. They pass over a NaN as fmin does, and order zeros as fminimum does.
func (l *lowerer) extremeNumber(call *ir.Instr, op fp.Op) []code.Reg {
	x, y, format := call.Operands[1], call.Operands[2], l.format(call.Typ)
	unlessNaN := func(first, second, _ code.Value) code.Value {
		if libm.Compare(format, first.Float(), first.Float()) == ir.FloatUnordered {
			return second
		}
		return first
	}
	return l.eachLane(call.Typ, func(i int) code.Reg {
		a, b := l.lane(x, i), l.lane(y, i)
		site := l.newSite(code.Operation{Op: op - fp.Min + fp.Minimum, Format: format}, x, y)
		return l.float(site, l.compute(unlessNaN, a, b, 0), l.compute(unlessNaN, b, a, 0), 0)
	})
}

// roundToInt lowers lround, lrint and their kin.
func (l *lowerer) roundToInt(call *ir.Instr, op fp.Op) []code.Reg {
	x := call.Operands[1]
	format := l.format(x.Type())
	toInt := code.Operation{Op: fp.ToInt, Format: format, Width: uint8(l.width(call.Typ)), Signed: true}
	return l.eachScalar(call.Typ, func(i int) code.Reg {
		return l.float(l.newSite(toInt), l.floatOn(code.Operation{Op: op, Format: format}, i, x), 0, 0)
	})
}
