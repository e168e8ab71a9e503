package external

import (
	"math"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/lower"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
	"github.com/mgde-ir/mgde-ir/ir"
)

// addMath adds the libm functions that are more than one fp.Op. Package lower handles the others.
func (t table) addMath() {
	t.addPrecisions(twoResults(floats.frexp, 4), "frexp llvm.frexp")
	t.addPrecisions(twoResults(floats.modf, 0), "modf llvm.modf")
	t.addPrecisions(twoResults(floats.sincos, 0), "sincos llvm.sincos")
	t.add(twoResults(floats.lgamma, 4), "lgamma_r lgammaf_r lgammal_r lgammaf128_r")
	t.add(func(c *Call) {
		sine, cosine := c.floatsOf(0).sincos(c.Args[0])
		c.returnsParts(sine, cosine, c.floatsOf(0).format.Bytes())
	}, "__sincos_stret __sincosf_stret")
	t.addPrecisions(remquo, "remquo")
	t.addPrecisions(ilogb, "ilogb")
	t.addPrecisions(func(c *Call) {
		f := c.floatsOf(0)
		c.returns(f.scale(c.Args[0], -f.exponent(c.Args[0])))
	}, "significand")
	t.addPrecisions(nextAfter, "nextafter nexttoward")
	t.addPrecisions(func(c *Call) { c.returns(c.floatsOf(0).next(c.Args[0], true)) }, "nextup")
	t.addPrecisions(func(c *Call) { c.returns(c.floatsOf(0).next(c.Args[0], false)) }, "nextdown")
	t.addPrecisions(func(c *Call) { c.returns(c.floats(fp.FormatOf(c.Site.Instr.Typ)).constant(math.NaN())) }, "nan")
	t.add(setErrno, lower.SetErrno.Symbol)
	t.add(func(c *Call) { c.Memory.Store(c.arg(1), 4, c.floatsOf(0).gammaSign(c.Args[0])) }, lower.SetSign.Symbol)
	t.add(func(c *Call) { c.returns(c.floatsOf(0).power(c.Args[0], int64(c.arg(1)))) }, lower.Power.Symbol)
	t.addClassification()
	t.addEnvironment()
}

// addPrecisions adds libm functions in every precision.
func (t table) addPrecisions(f Func, names string) {
	for name := range strings.FieldsSeq(names) {
		for _, suffix := range fp.PrecisionSuffixes {
			t[name+suffix] = Entry{Func: f}
		}
	}
}

// lookupMath finds the functions of one fp.Op, for calls through a pointer, and those whose cost varies.
func lookupMath(symbol string) Entry {
	op, ok := fp.Named(symbol)
	if !ok {
		return Entry{}
	}
	return Entry{Func: func(c *Call) {
		format := fp.FormatOf(c.Site.Instr.Typ)
		if _, fits := fp.NamedCall(c.Site.Instr, symbol); format == 0 || !fits { // the program's own function, with a name from libm
			code.Raise(code.Missing, symbol)
		}
		f := c.floats(format)
		var operands [3]code.Value
		for i, arg := range c.Args {
			if operands[i] = arg; c.argType(i).Kind == ir.Integer {
				operands[i] = f.fromInt(c.signed(i))
			}
		}
		if op == fp.Jn || op == fp.Yn {
			c.spendOnRecurrence(f.format, math.Abs(f.format.Decode(operands[0].Float())))
		}
		c.returns(c.Machine.Float(c.Site, code.Operation{Op: op, Format: format}, operands[0], operands[1], operands[2]))
	}}
}

// spendOnRecurrence charges for a Bessel function, whose time grows with its order.
func (c *Call) spendOnRecurrence(format fp.Format, order float64) {
	if !(order <= libm.MaxOrder) {
		code.Raise(code.StepLimit, "a Bessel function's order is above 100,000")
	}
	c.Memory.Spend(uint64(order) * format.Bytes() * format.Bytes() / 8)
}

// twoResults adapts a function whose second result has the given size, or 0 for that of the first. An intrinsic
// returns both, lane by lane; a C function takes the address of each result that it does not return.
func twoResults(apply func(floats, code.Value) (first, second code.Value), secondSize uint64) Func {
	return func(c *Call) {
		f := c.floatsOf(0)
		if len(c.Results) > 1 {
			for i, x := range c.Args {
				c.Results[i], c.Results[len(c.Args)+i] = apply(f, x)
			}
			return
		}
		first, second := apply(f, c.Args[0])
		if c.returns(first); len(c.Results) == 0 {
			c.Memory.Store(c.arg(1), f.format.Bytes(), first)
		}
		size := secondSize
		if size == 0 {
			size = f.format.Bytes()
		}
		c.Memory.Store(c.arg(len(c.Args)-1), size, second)
	}
}

func int32Value(n int) code.Value { return code.Value{Bits: uint64(uint32(n))} }

func (f floats) frexp(x code.Value) (fraction, exponent code.Value) {
	if !f.is(x, nonzero) {
		return x, code.Value{}
	}
	e := f.exponent(x) + 1
	return f.scale(x, -e), int32Value(e)
}

func (f floats) modf(x code.Value) (fraction, whole code.Value) {
	if whole = f.unary(fp.Trunc, x); !f.is(x, infinite) {
		fraction = f.sub(x, whole)
	}
	return f.binary(fp.CopySign, fraction, x), whole
}

func (f floats) sincos(x code.Value) (sine, cosine code.Value) {
	return f.unary(fp.Sin, x), f.unary(fp.Cos, x)
}

func (f floats) lgamma(x code.Value) (logarithm, sign code.Value) {
	sign = f.gammaSign(x)
	return f.unary(fp.Lgamma, x), sign
}

func (f floats) gammaSign(x code.Value) code.Value {
	sign := int32Value(1)
	if f.signBit(x) && f.is(x, finite) {
		floor := f.unary(fp.Floor, x)
		isOdd := !f.is(f.native(fp.Fmod, floor, f.constant(2)), zero)
		if f.is(x, zero) || isOdd && f.holds(floor, ir.FloatLess, x) {
			sign = int32Value(-1)
		}
	}
	return sign
}

// power is fp.Powi for any exponent. One that the format cannot hold is worked off by the same multiplications.
func (f floats) power(x code.Value, n int64) code.Value {
	if limit := int64(1) << min(f.format.Precision(), 31); -limit <= n && n < limit {
		return f.binary(fp.Powi, x, f.fromInt(n))
	} else if f.format < fp.Float {
		wide := f.call.floats(fp.Float)
		return f.convert(fp.Float, wide.power(wide.convert(f.format, x), n))
	}
	product := f.constant(1)
	for left := uint64(max(n, -n)); ; x = f.mul(x, x) {
		if left&1 != 0 {
			product = f.mul(product, x)
		}
		if left >>= 1; left == 0 {
			break
		}
	}
	if n < 0 {
		return f.div(f.constant(1), product)
	}
	return product
}

func remquo(c *Call) {
	f, x, y := c.floatsOf(0), c.Args[0], c.Args[1]
	remainder := f.binary(fp.Remainder, x, y)
	if c.returns(remainder); f.is(remainder, notANumber) {
		return
	}
	// Three bits of the quotient are wanted, so multiples of 8y do not matter.
	turns := f.div(f.binary(fp.Fmod, x, f.scale(y, 3)), y)
	quotient := f.unary(fp.Round, f.sub(turns, f.div(remainder, y)))
	c.store(c.arg(2), 4, uint64(int64(f.format.Decode(quotient.Float()))))
}

func ilogb(c *Call) {
	switch f, x := c.floatsOf(0), c.Args[0]; {
	case f.is(x, nonzero):
		c.returnsInt(uint64(f.exponent(x)))
	case f.is(x, infinite):
		c.returnsInt(math.MaxInt32)
	default:
		c.returnsInt(1 << 31)
	}
}

func nextAfter(c *Call) {
	f, other, x, y := c.floatsOf(0), c.floatsOf(1), c.Args[0], c.Args[1]
	switch widened := other.convert(f.format, x); {
	case other.holds(widened, ir.FloatLess, y):
		c.returns(f.next(x, true))
	case other.holds(widened, ir.FloatGreater|ir.FloatUnordered, y) && !other.is(y, notANumber):
		c.returns(f.next(x, false))
	default:
		c.returns(f.convert(other.format, y))
	}
}

// next returns a neighbour of x as x plus a constant, which keeps its meaning in any arithmetic.
func (f floats) next(x code.Value, upward bool) code.Value {
	towardZero := f.signBit(x) == upward && !f.is(x, zero)
	if f.is(x, infinite) && towardZero {
		return f.native(fp.CopySign, f.greatest(), x)
	} else if !f.is(x, finite) {
		return x
	}
	exponent := f.exponent(x)
	if towardZero && libm.Compare(f.format, f.native(fp.Abs, x, x).Float(), f.powerOfTwo(exponent).Float()) == ir.FloatEqual {
		exponent--
	}
	gap := f.powerOfTwo(max(exponent, 1-f.format.MaxExponent()) + 1 - f.format.Precision())
	if !upward {
		gap = f.native(fp.Neg, gap, gap)
	}
	neighbour := f.add(x, gap)
	if f.is(neighbour, zero) {
		return f.binary(fp.CopySign, neighbour, x)
	}
	return neighbour
}

// setErrno follows a libm call in a function that reads errno. It takes the operation, its result and its operands.
func setErrno(c *Call) {
	f, op, result := c.floats(fp.FormatOf(c.Site.Instr.Typ)), fp.Op(c.arg(0)), c.Args[1]
	var operands uint64
	for i, operand := range c.Args[2:] {
		if c.argType(i).IsFloat() {
			operands |= f.format.Class(operand.Float())
		}
	}
	underflows := op == fp.Exp || op == fp.Exp2 || op == fp.Exp10 || op == fp.Pow || op == fp.Erfc || op == fp.Ldexp
	switch {
	case f.is(result, notANumber) && operands&notANumber == 0:
		c.store(c.errno(), 4, domainError)
	case f.is(result, infinite) && operands&^finite == 0, f.is(result, zero) && operands&^nonzero == 0 && underflows:
		c.store(c.errno(), 4, rangeError)
	}
}

func (t table) addClassification() {
	test := func(classes uint64) Func {
		return func(c *Call) { c.returnsBool(c.floatsOf(0).is(c.Args[0], classes)) }
	}
	t.addPrecisions(test(notANumber), "isnan __isnan _isnan")
	t.addPrecisions(test(finite), "finite __finite _finite")
	t.addPrecisions(test(1), "__issignaling")
	t.addPrecisions(func(c *Call) { c.returnsBool(c.floatsOf(0).signBit(c.Args[0])) }, "__signbit _dsign _fdsign _ldsign")
	t.addPrecisions(func(c *Call) {
		if f, x := c.floatsOf(0), c.Args[0]; f.is(x, infinite) {
			c.returnsInt(1 - 2*code.Bool(f.signBit(x)))
		}
	}, "isinf __isinf")

	// Each C library numbers the classes in its own way.
	classify := func(numbers [5]int) Func {
		return func(c *Call) {
			for i, classes := range [...]uint64{notANumber, infinite, zero, subnormal, normal} {
				if c.floatsOf(0).is(c.Args[0], classes) {
					c.returnsInt(uint64(numbers[i]))
				}
			}
		}
	}
	t.addPrecisions(classify([5]int{0, 1, 2, 3, 4}), "__fpclassify")
	t.add(classify([5]int{2, 1, 0, -2, -1}), "_dclass _fdclass _ldclass")
}

// addEnvironment adds <fenv.h> for a run that always rounds to nearest and raises no flags.
func (t table) addEnvironment() {
	t.add(ignore, `fegetround feclearexcept fetestexcept feraiseexcept fegetenv fesetenv feholdexcept feupdateenv
		fegetexceptflag fesetexceptflag fegetmode fesetmode fegetexcept feenableexcept fedisableexcept`)
	rounding := func(nearest uint64) Func {
		return func(c *Call) {
			if c.arg(0) != nearest {
				unsupported("a rounding mode other than to nearest")
			}
		}
	}
	t.add(rounding(0), "fesetround")
	t.add(rounding(1), "llvm.set.rounding")

	const usualControl, modeBits = 0x1f80, 0xe040 // SSE's control word, and its bits for rounding and flushing to zero
	t.add(func(c *Call) { c.store(c.arg(0), 4, usualControl) }, "llvm.x86.sse.stmxcsr")
	t.add(func(c *Call) {
		if c.load(c.arg(0), 4)&modeBits != 0 {
			unsupported("a change of the processor's rounding")
		}
	}, "llvm.x86.sse.ldmxcsr")
}
