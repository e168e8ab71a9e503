package lower

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/integer"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// IntrinsicName drops the types from the end of an intrinsic's name. Those of x86 have none.
func IntrinsicName(name string) string {
	for {
		dot := strings.LastIndexByte(name, '.')
		if dot < 0 || !strings.ContainsAny(name[dot:], "0123456789") || strings.Contains(name, "x86.") {
			return name
		}
		name = name[:dot]
	}
}

// intrinsic lowers an intrinsic that needs nothing of the machine. The others are left to package external.
func (l *lowerer) intrinsic(call *ir.Instr, name string) (result []code.Reg, done bool) {
	args := call.Operands[1:]
	each := func(lane func(i int) code.Reg) ([]code.Reg, bool) { return l.eachScalar(call.Typ, lane), true }
	switch name {
	case "lifetime.start", "lifetime.end", "assume", "experimental.noalias.scope.decl", "donothing", "prefetch",
		"invariant.start", "invariant.end", "va_end", "sideeffect", "var.annotation", "fake.use", "is.constant",
		"instrprof.increment", "pseudoprobe", "allow.ubsan.check", "allow.runtime.check":
		return each(func(int) code.Reg { return 0 })
	case "expect", "expect.with.probability", "threadlocal.address", "launder.invariant.group", "strip.invariant.group",
		"canonicalize", "arithmetic.fence", "ptr.annotation", "annotation", "ssa.copy", "adjust.trampoline":
		return l.lanes(args[0]), true
	case "objectsize": // unknown: 0 if a lower bound is wanted, else all ones
		lowerBound, _ := knownInteger(args[1])
		return l.single(l.number(^uint64(lowerBound) & code.Mask(uint8(l.width(call.Typ))))), true
	case "get.rounding", "flt.rounds":
		return l.single(l.number(1)), true
	case "ptrmask":
		return each(func(i int) code.Reg { return l.binary(ir.And, 64, l.lane(args[0], i), l.lane(args[1], i)) })
	case "load.relative":
		return l.single(l.loadRelative(args[0], args[1])), true
	case "va_start":
		l.startArguments(args[0])
		return nil, true
	case "va_copy":
		l.copyBytes(l.scalar(args[0]), l.scalar(args[1]), l.argumentListSize())
		return nil, true
	case "fmuladd":
		return each(func(i int) code.Reg { return l.multiplyAdd(args, i) })
	case "lround", "llround":
		return l.roundToInt(call, fp.Round), true
	case "lrint", "llrint":
		return l.roundToInt(call, fp.RoundEven), true
	case "fptosi.sat", "fptoui.sat":
		toInt := code.Operation{
			Op: fp.ToInt, Format: l.format(args[0].Type()), Width: uint8(l.width(call.Typ)), Signed: name == "fptosi.sat", Saturate: true,
		}
		return each(func(i int) code.Reg { return l.floatOn(toInt, i, args[0]) })
	case "is.fpclass":
		format, mask := l.format(args[0].Type()), l.scalarConstant(args[1]).Bits
		belongs := func(x, _, _ code.Value) code.Value {
			return code.Value{Bits: code.Bool(format.Class(x.Float())&mask != 0)}
		}
		return each(func(i int) code.Reg {
			return l.emit(code.Inst{Op: code.Compute, Func: belongs, A: l.lane(args[0], i)})
		})
	case "sadd.with.overflow", "uadd.with.overflow", "ssub.with.overflow", "usub.with.overflow",
		"smul.with.overflow", "umul.with.overflow":
		width, count := l.width(args[0].Type()), countScalars(args[0].Type())
		return each(func(i int) code.Reg {
			x, y := l.lane(args[0], i%count), l.lane(args[1], i%count)
			if i < count {
				return l.binary(integer.Checked(name), width, x, y)
			}
			return l.compute(integer.Overflows(name, width), x, y, 0)
		})
	case "fshl", "fshr":
		if result = l.funnel(call, name == "fshl"); result != nil {
			return result, true
		}
	case "masked.load", "masked.store", "masked.gather", "masked.scatter":
		return l.masked(call, name[len("masked."):]), true
	}
	if operation, ok := strings.CutPrefix(name, "vector.reduce."); ok {
		return each(func(int) code.Reg { return l.reduce(operation, args) })
	}
	if operation, ok := strings.CutPrefix(name, "experimental.constrained."); ok {
		return l.constrained(call, operation)
	}
	if operation, ok := strings.CutPrefix(name, "aarch64.neon."); ok {
		result = l.neon(call, operation)
		return result, result != nil
	}
	if parts := strings.SplitN(name, ".", 3); parts[0] == "x86" && len(parts) == 3 && !strings.HasPrefix(parts[1], "avx512") {
		result = l.x86(call, parts[2])
		return result, result != nil
	}
	if len(args) == 0 || element(call.Typ).Kind != ir.Integer || element(args[0].Type()).Kind != ir.Integer {
		return nil, false
	}
	apply := integer.Intrinsic(name, l.width(args[0].Type()), l.width(call.Typ))
	if apply == nil {
		return nil, false
	}
	return each(func(i int) code.Reg {
		return l.compute(apply, l.lane(args[0], i), l.lane(args[min(1, len(args)-1)], i), l.lane(args[len(args)-1], i))
	})
}

// reduce combines the lanes of a vector: in order, or by halves if it may reassociate, as back ends do.
func (l *lowerer) reduce(operation string, args []ir.Value) code.Reg {
	vector := args[len(args)-1]
	terms := make([]code.Reg, countScalars(vector.Type()))
	for i := range terms {
		terms[i] = l.lane(vector, i)
	}
	for l.instr.FastMath&ir.AllowReassoc != 0 && len(terms)%2 == 0 {
		half := len(terms) / 2
		for i := range half {
			terms[i] = l.combine(operation, vector.Type(), terms[i], terms[half+i])
		}
		terms = terms[:half]
	}
	if len(args) == 2 {
		terms = append([]code.Reg{l.scalar(args[0])}, terms...)
	}
	for _, term := range terms[1:] {
		terms[0] = l.combine(operation, vector.Type(), terms[0], term)
	}
	return terms[0]
}

// masked lowers a vector access of which only some lanes touch memory. LLVM 22 dropped the alignment argument, so
// the mask is found from the end.
func (l *lowerer) masked(call *ir.Instr, kind string) []code.Reg {
	args := call.Operands[1:]
	reads := kind == "load" || kind == "gather"
	addresses, value, mask := args[1], args[0], args[len(args)-1]
	if reads {
		addresses, value, mask = args[0], args[len(args)-1], args[len(args)-2]
	}
	if isWide(element(value.Type())) {
		unsupported("a masked access to " + value.Type().String())
	}
	result := l.newLanes(call.Typ)
	for i, lane := range Lanes(l.layout, value.Type()) {
		at := place{base: l.lane(addresses, i)}
		if addresses.Type().Kind == ir.Pointer {
			at.offset = lane.Offset
		}
		if reads {
			l.move(result[i], l.lane(value, i))
		}
		access, next := l.newBlock(), l.newBlock()
		l.end(code.Inst{Op: code.Branch, A: l.lane(mask, i)}, access, next)
		l.begin(access)
		if reads {
			l.move(result[i], l.loadAt(at, lane.Size))
		} else {
			l.storeAt(at, lane.Size, l.lane(value, i))
		}
		l.end(code.Inst{Op: code.Jump}, next)
		l.begin(next)
	}
	return result
}

// loadRelative looks an address up in a table of 32-bit distances. Our objects lie too far apart for those, so it takes
// the addresses from the table's initialiser.
func (l *lowerer) loadRelative(table, offset ir.Value) code.Reg {
	var entries *ir.Const
	if global, ok := table.(*ir.Global); ok && global.Constant {
		initial, _ := global.Definition().Init()
		entries, _ = initial.(*ir.Const)
	}
	if entries == nil || entries.Typ.Kind != ir.Array {
		unsupported("this table of relative addresses")
	}
	addresses := make([]uint64, len(entries.Elems))
	for i, distance := range entries.Elems {
		if c, ok := distance.(*ir.Const); ok && c.Kind == ir.ConstExpr && c.Expr.Op == ir.Trunc {
			distance = c.Expr.Operands[0]
		}
		addresses[i] = (l.Space.Address(table) + l.scalarConstant(distance).Bits) & code.Mask(l.pointerWidth)
	}
	return l.compute(func(offset, _, _ code.Value) code.Value {
		if offset.Bits%4 != 0 || offset.Bits/4 >= uint64(len(addresses)) {
			code.Raise(code.Fault, "access out of bounds")
		}
		return code.Value{Bits: addresses[offset.Bits/4]}
	}, l.scalar(offset), 0, 0)
}
