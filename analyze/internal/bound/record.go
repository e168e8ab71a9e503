package bound

import (
	"math"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
	"github.com/mgde-ir/mgde-ir/ir"
)

// maxNodes bounds the memory of a proof.
const maxNodes = 1 << 18

// Apply implements exec.Arithmetic. It adds an operation to the graph, and returns a token for it.
func (e *explorer) Apply(site *exec.Site, o exec.Operation, x, y, z exec.Value) exec.Value {
	e.site = site
	e.work += operationCost
	switch covered := func(f fp.Format) bool { return f == fp.Float || f == fp.Double }; {
	case x.Tag|y.Tag|z.Tag == 0 && (isExact(o.Op) || o.Op == fp.Convert && o.From < o.Format):
		return exec.Native(o, x, y, z)
	case !covered(o.Format) || o.Op == fp.Convert && !covered(o.From):
		e.refuse("only float and double are covered")
	}
	var result ref
	switch o.Op {
	case fp.FromInt:
		result = e.fromInt(o, x)
	case fp.ToInt:
		return e.toInt(o, e.operand(x, o.Format))
	case fp.Compare:
		if e.compare(e.operand(x, o.Format), o.Pred, e.operand(y, o.Format)) {
			return exec.Value{Bits: 1}
		}
		return exec.Value{}
	case fp.Convert:
		result = e.convert(e.operand(x, o.From), o.Format)
	default:
		var operands [3]ref
		for i, v := range []exec.Value{x, y, z}[:o.Op.Arity()] {
			operands[i] = e.operand(v, o.Format)
		}
		result = e.compose(o.Op, o.Format, operands[0], operands[1], operands[2])
	}
	if n := &e.nodes[result]; n.op == constant && x.Tag|y.Tag|z.Tag == 0 {
		return exec.Native(o, x, y, z) // with the right sign, if it is zero
	} else if n.op == constant {
		return exec.Value{Bits: o.Format.Encode(n.value()).Low}
	}
	return e.valueOf(asFloat(result, o.Format))
}

// isExact reports whether an operation never rounds.
func isExact(op fp.Op) bool {
	return op == fp.Neg || op == fp.Abs || op == fp.Compare || op.Steps() || fp.Fmod <= op && op <= fp.CopySign
}

// nodeOf returns the node that a float stands for.
func (e *explorer) nodeOf(v exec.Value, format fp.Format) ref {
	if v.Tag == 0 {
		return e.constant(format.Decode(v.Float()))
	}
	m, ok := e.meaningOf(v)
	if !ok || m.format != format {
		e.readsBits(v)
	}
	return m.node
}

// operand is nodeOf for a float that the code uses.
func (e *explorer) operand(v exec.Value, format fp.Format) ref { return e.use(e.nodeOf(v, format)) }

// compose states an operation in those that package interval covers.
func (e *explorer) compose(op fp.Op, format fp.Format, x, y, z ref) ref {
	second := e.nodes[y]
	switch op {
	case fp.Add, fp.Sub:
		x, y = e.perhapsFused(x), e.perhapsFused(y)
	case fp.Mul:
		return e.product(format, x, y)
	case fp.FMA:
		isContracted := e.site.Instr.Op == ir.FAdd || e.site.Instr.Op == ir.FSub
		if isContracted && e.fusible != nil {
			return e.compose(fp.Add, format, e.product(format, x, y), z, 0)
		}
		e.fuses = e.fuses || isContracted || isIntrinsicCall(e.site.Instr) && strings.Contains(fp.Callee(e.site.Instr).Symbol, "fmuladd")
		return e.operation(fp.Add, format, e.operation(fp.Mul, 0, x, y), z)
	case fp.Fdim:
		return e.operation(fp.Max, format, e.operation(fp.Sub, format, x, y), e.constant(0))
	case fp.Min, fp.Minimum:
		return e.extreme(fp.Min, format, x, y, math.Inf(1))
	case fp.Max, fp.Maximum:
		return e.extreme(fp.Max, format, x, y, math.Inf(-1))
	case fp.CopySign:
		if second.op != constant {
			break
		} else if x = e.operation(fp.Abs, format, x, 0); math.Signbit(second.value()) {
			return e.operation(fp.Neg, format, x, 0)
		}
		return x
	case fp.Ldexp:
		if second.op == constant && math.Abs(second.value()) < float64(format.MaxExponent()) {
			return e.operation(fp.Mul, format, x, e.constant(math.Ldexp(1, int(second.value()))))
		}
	case fp.Powi:
		if second.op == constant {
			if math.Abs(second.value()) > 3 {
				e.follows("powi")
			}
			return e.integerPower(format, x, int64(second.value()))
		}
	}
	if op == fp.Ldexp || op == fp.Powi {
		e.needIntegers()
	}
	if !interval.Covers(op) {
		e.refuse("this use of " + op.String() + " is not covered")
	}
	return e.operation(op, format, x, y)
}

// product multiplies, and notes whether the back end may fuse that into a sum.
func (e *explorer) product(format fp.Format, x, y ref) ref {
	r := e.operation(fp.Mul, format, x, y)
	if n := &e.nodes[r]; e.fusible != nil && e.mayContract() && n.op == fp.Mul && n.format == format {
		e.fusible[r] = true
	}
	return r
}

func (e *explorer) mayContract() bool {
	return e.site.Instr.FastMath&ir.AllowContract != 0 && fp.Fuses(e.module.Triple, e.site.Function)
}

// perhapsFused returns a term of the sum under way. If it is a product that may be fused, it may or may not be rounded
// first, whatever becomes of the same product in another sum.
func (e *explorer) perhapsFused(term ref) ref {
	n := e.nodes[term]
	if len(e.fusible) == 0 || !e.mayContract() {
		return term
	} else if n.op == fp.Neg {
		if inner := e.perhapsFused(n.x); inner != n.x {
			return e.operation(fp.Neg, 0, inner, 0)
		}
	}
	if !e.fusible[term] {
		return term
	}
	e.choices++
	r, isNew := e.intern(node{op: fp.Convert, x: e.operation(fp.Mul, 0, n.x, n.y), bits: uint64(e.site.Key)<<32 | e.choices<<8&(1<<32-1) | uint64(n.format)})
	if isNew {
		e.origins[r] = e.origins[term]
		e.fix(r)
	}
	return r
}

// extreme drops the infinity with which a search for the least or greatest often starts.
func (e *explorer) extreme(op fp.Op, format fp.Format, x, y ref, start float64) ref {
	switch e.constant(start) {
	case x:
		return y
	case y:
		return x
	}
	return e.operation(op, format, x, y)
}

// integerPower multiplies as compilers and their runtimes do.
func (e *explorer) integerPower(format fp.Format, x ref, n int64) ref {
	result := e.constant(1)
	for left := max(n, -n); left > 0; left /= 2 {
		if left%2 == 1 {
			result = e.operation(fp.Mul, format, result, x)
		}
		x = e.operation(fp.Mul, format, x, x)
	}
	if n < 0 {
		return e.operation(fp.Div, format, e.constant(1), result)
	}
	return result
}

func (e *explorer) convert(x ref, to fp.Format) ref {
	if e.nodes[x].format <= to {
		return x
	}
	return e.operation(fp.Convert, to, x, 0)
}

// operation returns the node of op(x, y), which is a constant if they are and nothing is rounded.
func (e *explorer) operation(op fp.Op, format fp.Format, x, y ref) ref {
	first, second := e.nodes[x], e.nodes[y]
	if first.op == constant && !fp.Finite(first.value()) || second.op == constant && !fp.Finite(second.value()) {
		e.refuse("an operand is infinite or NaN")
	}
	if first.op == constant && (y == 0 || second.op == constant) && !usesLibm(op) {
		v, fault := interval.Apply(op, interval.Point(first.value()), interval.Point(second.value()))
		if fault == interval.None && v.IsPoint() && (format == 0 || format.Round(v.Lo) == v.Lo) {
			return e.constant(v.Lo)
		}
	}
	if one := e.constant(1); op == fp.Mul && x == one {
		return y
	} else if (op == fp.Mul || op == fp.Div) && y == one {
		return x
	}
	n, isNew := e.intern(node{op: op, format: format, x: x, y: y})
	if isNew {
		e.origins[n] = e.origin()
		e.fix(n)
	}
	if len(e.nodes) > maxNodes {
		e.giveUp("the function performs too many operations", e.origin())
	}
	return n
}

func (e *explorer) fromInt(o exec.Operation, v exec.Value) ref {
	if v.Tag != 0 {
		m, ok := e.meaningOf(v)
		if !ok || m.format != 0 || m.width != o.Width || m.signed != o.Signed {
			e.readsBits(v)
		}
		return e.convert(e.use(m.node), o.Format)
	}
	if o.Width > 64 {
		e.refuse("integers of more than 64 bits are not covered")
	}
	// The integer may have more bits than a double, so it enters as the sum of its halves.
	whole := v.Bits
	high := float64(whole >> 32)
	if unused := 64 - o.Width; o.Signed {
		whole = uint64(int64(whole<<unused) >> unused)
		high = float64(int64(whole) >> 32)
	}
	return e.operation(fp.Add, o.Format, e.constant(high*0x1p32), e.constant(float64(uint32(whole))))
}

// toInt gives a token if the integer only ever becomes a float again, and otherwise follows each of its values.
func (e *explorer) toInt(o exec.Operation, x ref) exec.Value {
	fits := span{interval.Interval{Lo: -1, Hi: math.Ldexp(1, int(o.Width))}, true, true}
	if o.Signed {
		fits = span{interval.Within(fits.Hi / 2), false, true}
	}
	convert := func(x float64) exec.Value {
		return exec.Native(o, exec.Value{Bits: o.Format.Encode(x).Low}, exec.Value{}, exec.Value{})
	}
	if side := e.decide(x, around(fits, -1, 0, 1)); side != 0 && o.Saturate {
		return convert(math.Inf(int(side)))
	} else if side != 0 {
		e.refuse("the value may not fit the integer")
	}
	if o.Width >= minTokenWidth && o.Width <= 64 && !e.enumerateAll && !e.enumerated[meaning{site: e.site}] {
		// Adding zero turns -0 into the 0 that an integer gives.
		whole := e.operation(fp.Add, o.Format, e.operation(fp.Trunc, o.Format, x, 0), e.constant(0))
		if e.nodes[whole].op != constant {
			return e.valueOf(meaning{node: whole, width: o.Width, signed: o.Signed, site: e.site})
		}
	}
	whole := float64(e.enumerate(x))
	if n := e.nodes[x]; n.op == fp.Floor { // so that x - floor(x) is known to be small
		e.decide(n.x, []decision{{within: span{interval.Interval{Lo: whole, Hi: whole + 1}, false, true}}})
	}
	o.Format = fp.Double // which holds any such integer, as the exact run needs
	return convert(whole)
}
