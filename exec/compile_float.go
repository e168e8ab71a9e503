package exec

import (
	"math"
	"unsafe"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
)

// double loads straight into a floating-point register, which math.Float64frombits does not.
func double(v *Value) float64 { return *(*float64)(unsafe.Pointer(&v.Bits)) }

func single(v *Value) float64 { return float64(math.Float32frombits(uint32(v.Bits))) }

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

// label returns what marks the records of a site, or 0 if the run leaves none.
func (c *compiler) label(site *Site) label {
	if c.mode != tracing {
		return 0
	}
	return labelOf(c.siteNumber(site), site.Op, site.Format)
}

// floatStep compiles an operation outside a chain. Machine.float defines them all; the common ones get a shorter way.
func (c *compiler) floatStep(inst *code.Inst) func() {
	m, site, number := c.machine, inst.Site, c.siteNumber(inst.Site)
	d, x, y, z := c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B), c.slot(inst.C)
	general := func() { *d = m.float(site, number, site.Operation, *x, *y, *z) }
	switch {
	case site.Flush.Any():
	case c.mode < custom && site.Format == fp.Double:
		return c.doubleStep(inst, general)
	case c.mode < custom && site.Format == fp.Float && site.Op <= fp.Abs:
		return c.singleStep(inst, general)
	}
	return general
}

func (c *compiler) doubleStep(inst *code.Inst, general func()) func() {
	t, label, o := &c.machine.trace, c.label(inst.Site), &inst.Site.Operation
	d, a, b, width := c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B), o.Width
	switch {
	case o.Op == fp.FromInt && o.Signed && width <= 32:
		return func() { d.Bits, d.Tag = math.Float64bits(float64(code.Signed(a.Bits, width))), 0 }
	case o.Op == fp.ToInt && o.Signed && width >= 32 && width <= 64:
		return func() {
			x := tracedDouble(a)
			if !(math.Abs(x.value) < 1<<31) {
				general()
				return
			}
			if label != 0 {
				t.add(label, x, traced{}, math.Trunc(x.value))
			}
			d.Bits, d.Tag = uint64(int64(x.value))&code.Mask(width), 0
		}
	case o.Op == fp.Ldexp:
		return func() {
			x, exponent := tracedDouble(a), tracedDouble(b)
			if !(math.Abs(exponent.value) < 1023) {
				general()
				return
			}
			r := x.value * math.Float64frombits(uint64(1023+int64(exponent.value))<<52)
			if d.Bits = math.Float64bits(r); label != 0 {
				d.Tag = t.add(label, x, exponent, r)
			}
		}
	}
	apply := libm.Unary(o.Op)
	switch {
	case o.Op >= fp.Fmod:
		op := o.Op
		return func() {
			r := libm.Apply(op, fp.Double, fp.Bits{Low: a.Bits}, fp.Bits{Low: b.Bits}, fp.Bits{}).Low
			if label != 0 {
				d.Tag = t.add(label, tracedDouble(a), tracedDouble(b), math.Float64frombits(r))
			}
			d.Bits = r
		}
	case apply == nil:
		return general
	case label == 0 && o.Op == fp.Sqrt:
		return func() { d.Bits = math.Float64bits(math.Sqrt(double(a))) }
	case label == 0:
		return func() { d.Bits = math.Float64bits(apply(double(a))) }
	}
	return func() {
		r := apply(double(a))
		d.Bits, d.Tag = math.Float64bits(r), t.add(label, tracedDouble(a), traced{}, r)
	}
}

// singleStep computes floats as doubles: rounding twice is harmless for the basic operations.
func (c *compiler) singleStep(inst *code.Inst, general func()) func() {
	t, label, op := &c.machine.trace, c.label(inst.Site), inst.Site.Op
	d, a, b := c.slot(inst.Dst), c.slot(inst.A), c.slot(inst.B)
	return func() {
		x, y := traced{single(a), a.Tag}, traced{single(b), b.Tag}
		r := float32(basic(op, x.value, y.value))
		if r != r { // widening quiets a NaN, which a change of sign must not
			general()
			return
		}
		if d.Bits = uint64(math.Float32bits(r)); label != 0 {
			d.Tag = t.add(label, x, y, float64(r))
		}
	}
}
