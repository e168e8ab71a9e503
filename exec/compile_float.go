package exec

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/internal/libm"
)

func double(v *Value) float64 { return math.Float64frombits(v.Bits) }
func single(v *Value) float64 { return float64(math.Float32frombits(uint32(v.Bits))) }

// floatStep compiles an operation. Machine.float defines them all; the common ones get a shorter way.
func (c *compiler) floatStep(inst *code.Inst) func() {
	if c.mode != custom {
		if step := c.commonFloatStep(inst); step != nil {
			return step
		}
	}
	m, site, number := c.machine, inst.Site, c.siteNumber(inst.Site)
	d, x, y, z := c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B), c.slot(inst.C)
	return func() { *d = m.float(site, number, site.Operation, *x, *y, *z) }
}

// An opType is a type that stands for an fp.Op by its length. Go compiles a generic function once per length, and
// folds the switches on it.
type opType interface {
	[fp.Add]byte | [fp.Sub]byte | [fp.Mul]byte | [fp.Div]byte | [fp.Neg]byte | [fp.Abs]byte
}

// basic computes an operation on doubles. The conversion of the product stops Go from fusing it with a later sum.
func basic(op fp.Op, x, y float64) float64 {
	switch op {
	case fp.Add:
		return x + y
	case fp.Sub:
		return x - y
	case fp.Mul:
		return float64(x * y)
	case fp.Div:
		return x / y
	case fp.Neg:
		return -x
	}
	return math.Abs(x)
}

func (c *compiler) commonFloatStep(inst *code.Inst) func() {
	o := &inst.Site.Operation
	if o.Format != fp.Double && o.Format != fp.Float {
		return nil
	}
	switch o.Op {
	case fp.Add:
		return basicStep[[fp.Add]byte](c, inst)
	case fp.Sub:
		return basicStep[[fp.Sub]byte](c, inst)
	case fp.Mul:
		return basicStep[[fp.Mul]byte](c, inst)
	case fp.Div:
		return basicStep[[fp.Div]byte](c, inst)
	case fp.Neg:
		return basicStep[[fp.Neg]byte](c, inst)
	case fp.Abs:
		return basicStep[[fp.Abs]byte](c, inst)
	}
	if o.Format != fp.Double {
		return nil
	}
	t, number, d, a, width := &c.machine.trace, c.siteNumber(inst.Site), c.slot(inst.Dst), c.slot(inst.A), o.Width
	if o.Op == fp.FromInt && o.Signed && width <= 32 {
		return func() { d.Bits, d.Tag = math.Float64bits(float64(code.Signed(a.Bits, width))), 0 }
	}
	apply := libm.Unary(o.Op)
	if apply == nil {
		return nil
	}
	if c.mode == plain {
		return func() { d.Bits = math.Float64bits(apply(double(a))) }
	}
	return func() {
		r := apply(double(a))
		d.Bits, d.Tag = math.Float64bits(r), t.add(number, o.Op, fp.Double, double(a), 0, r, a.Tag, 0)
	}
}

// basicStep computes floats as doubles too: rounding twice is harmless for these operations.
func basicStep[Op opType](c *compiler, inst *code.Inst) func() {
	t, number, d, a, b := &c.machine.trace, c.siteNumber(inst.Site), c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B)
	switch isDouble := inst.Site.Format == fp.Double; {
	case c.mode == plain && isDouble:
		return func() { d.Bits = math.Float64bits(basic(fp.Op(len(*new(Op))), double(a), double(b))) }
	case c.mode == plain:
		return func() { d.Bits = uint64(math.Float32bits(float32(basic(fp.Op(len(*new(Op))), single(a), single(b))))) }
	case isDouble:
		return func() {
			op, x, y := fp.Op(len(*new(Op))), double(a), double(b)
			r := basic(op, x, y)
			d.Bits, d.Tag = math.Float64bits(r), t.add(number, op, fp.Double, x, y, r, a.Tag, b.Tag)
		}
	}
	return func() {
		op, x, y := fp.Op(len(*new(Op))), single(a), single(b)
		r := float32(basic(op, x, y))
		d.Bits, d.Tag = uint64(math.Float32bits(r)), t.add(number, op, fp.Float, x, y, float64(r), a.Tag, b.Tag)
	}
}

func (c *compiler) floatBranch(inst *code.Inst, then, other *block) func() *block {
	m, site, number, pred := c.machine, inst.Site, c.siteNumber(inst.Site), inst.Site.Pred
	a, b := c.slot(inst.A), c.slot(inst.B)
	switch {
	case c.mode == custom || site.Format != fp.Double:
		return func() *block {
			return choose(m.float(site, number, site.Operation, *a, *b, Value{}).Bits != 0, then, other)
		}
	case c.mode == plain:
		return func() *block { return choose(libm.Order(double(a), double(b))&pred != 0, then, other) }
	}
	return func() *block {
		next, outcome := other, 0.0
		if libm.Order(double(a), double(b))&pred != 0 {
			next, outcome = then, 1
		}
		m.trace.add(number, fp.Compare, fp.Double, double(a), double(b), outcome, a.Tag, b.Tag)
		return next
	}
}
