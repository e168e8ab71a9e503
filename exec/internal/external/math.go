package external

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/internal/libm"
)

// addMath adds the libm functions that are more than one fp.Op. Package lower handles the others.
func (t table) addMath() {
	t.addPrecisions(frexp, "frexp")
	t.addPrecisions(modf, "modf")
}

// addPrecisions adds a libm function in every precision, and its intrinsic.
func (t table) addPrecisions(f Func, name string) {
	t.add(f, "llvm."+name)
	for _, suffix := range fp.PrecisionSuffixes {
		t.add(f, name+suffix)
	}
}

// returnsPair delivers two results: as a struct from an intrinsic, else the second through the last argument.
func (c *Call) returnsPair(first, second code.Value, secondSize uint64) {
	c.Results[0] = first
	if len(c.Results) == 2 {
		c.Results[1] = second
	} else {
		c.Memory.Store(c.arg(len(c.Args)-1), secondSize, second)
	}
}

func frexp(c *Call) {
	format, x := c.argFormat(0), c.Args[0]
	exponent := format.Decode(libm.Apply(fp.Logb, format, x.Float(), fp.Bits{}, fp.Bits{})) + 1
	if !fp.Finite(exponent) {
		exponent = 0
	}
	c.returnsPair(c.apply(fp.Ldexp, format, x, constant(format, -exponent)), code.Value{Bits: uint64(uint32(int32(exponent)))}, 4)
}

func modf(c *Call) {
	const infinite = 1<<2 | 1<<9
	format, x := c.argFormat(0), c.Args[0]
	whole := c.apply(fp.Trunc, format, x, code.Value{})
	var fraction code.Value
	if format.Class(x.Float())&infinite == 0 {
		fraction = c.apply(fp.Sub, format, x, whole)
	}
	c.returnsPair(c.apply(fp.CopySign, format, fraction, x), whole, format.Bytes())
}
