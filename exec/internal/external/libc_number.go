package external

import (
	"bytes"
	"math"
	"math/big"
	"math/bits"
	"regexp"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
)

// addNumbers adds the functions that read a number from text, as glibc does in the C locale.
func (t table) addNumbers() {
	t.add(func(c *Call) { c.readFloat(0) }, "atof")
	t.add(func(c *Call) { c.readFloat(c.arg(1)) }, "strtod strtof strtold strtof32 strtof64 strtof32x strtof64x strtof128 strtoflt128")
	t.add(func(c *Call) { c.readInteger(0, integerSyntax{base: 10, signed: true, width: 64}) }, "atoi atol atoll")
	for signed, names := range map[bool]string{true: "strtol strtoll strtoq strtoimax", false: "strtoul strtoull strtouq strtoumax"} {
		for name := range strings.FieldsSeq(names) {
			for prefix, binary := range map[string]bool{"": false, "__isoc23_": true} {
				t.add(func(c *Call) {
					c.readInteger(c.arg(1), integerSyntax{c.signed(2), signed, binary, uint8(c.Site.Instr.Typ.Bits)})
				}, prefix+name)
			}
		}
	}
}

// readNumber passes the first argument, without its spaces and sign, to read, which returns how much of that it took.
// The address past the number is stored at end, unless that is null.
func (c *Call) readNumber(end uint64, read func(text []byte, negative bool) int) {
	all := c.text(c.arg(0))
	if bytes.IndexByte(all, placeholder) >= 0 {
		unsupported("reading a number from formatted text")
	}
	text := bytes.TrimLeft(all, " \t\n\v\f\r")
	negative := len(text) > 0 && text[0] == '-'
	if negative || len(text) > 0 && text[0] == '+' {
		text = text[1:]
	}
	n := read(text, negative)
	if c.Memory.Spend(uint64(20 * n)); n > 0 {
		n += len(all) - len(text)
	}
	if end != 0 {
		c.setFields(end, 0, c.arg(0)+uint64(n))
	}
}

type integerSyntax struct {
	base   int64
	signed bool
	binary bool // 0b is a prefix, as in C23
	width  uint8
}

func digitAt(text []byte, i int) int64 {
	if i >= len(text) || classesOf(int(text[i]))&alphanumeric == 0 {
		return math.MaxInt64
	}
	return int64(strings.IndexByte("0123456789abcdefghijklmnopqrstuvwxyz", text[i]|32))
}

// start returns the base of a number, and the length of its prefix.
func (s integerSyntax) start(text []byte) (base int64, prefix int) {
	announces := func(letter byte, base int64) bool {
		return (s.base == 0 || s.base == base) && digitAt(text, 2) < base && text[0] == '0' && text[1]|32 == letter
	}
	switch {
	case announces('x', 16):
		return 16, 2
	case s.binary && announces('b', 2):
		return 2, 2
	case s.base != 0:
		return s.base, 0
	case digitAt(text, 0) == 0:
		return 8, 0
	}
	return 10, 0
}

func (c *Call) readInteger(end uint64, syntax integerSyntax) {
	if syntax.base < 0 || syntax.base == 1 || syntax.base > 36 {
		c.store(c.errno(), 4, invalidArgument)
		return
	}
	c.readNumber(end, func(text []byte, negative bool) int {
		limit := code.Mask(syntax.width)
		if syntax.signed {
			limit = limit/2 + code.Bool(negative)
		}
		base, n := syntax.start(text)
		var magnitude uint64
		overflows := false
		for ; digitAt(text, n) < base; n++ {
			high, low := bits.Mul64(magnitude, uint64(base))
			magnitude = low + uint64(digitAt(text, n))
			overflows = overflows || high != 0 || magnitude < low || magnitude > limit
		}
		if overflows {
			magnitude = limit
			c.store(c.errno(), 4, rangeError)
		} else if negative {
			magnitude = -magnitude
		}
		c.returnsInt(magnitude)
		return n
	})
}

// floatSyntax gives the digits and exponent of a hexadecimal number, those of a decimal one, and an infinity.
var floatSyntax = regexp.MustCompile(`^(?:(0[xX](?:[[:xdigit:]]+\.?[[:xdigit:]]*|\.[[:xdigit:]]+))(?:[pP]([-+]?\d+))?` +
	`|(\d+\.?\d*|\.\d+)(?:[eE]([-+]?\d+))?|((?i:inf(?:inity)?))|(?i:nan)(?:\(\w*\))?)`)

func (c *Call) readFloat(end uint64) {
	const maxLength = 20_000 // more than the digits of any long double
	f := c.floats(fp.FormatOf(c.Site.Instr.Typ))
	c.readNumber(end, func(text []byte, negative bool) int {
		parts := floatSyntax.FindSubmatch(text)
		var x code.Value
		switch {
		case parts == nil:
			return 0
		case len(parts[0]) > maxLength:
			unsupported("reading so long a number")
		case parts[1] != nil:
			x = f.read(string(parts[1]), "p", string(parts[2]))
		case parts[3] != nil:
			x = f.read(string(parts[3]), "e", string(parts[4]))
		case parts[5] != nil:
			x = f.constant(math.Inf(1))
		default:
			x = f.constant(math.NaN())
		}
		if negative {
			x = f.native(fp.Neg, x, code.Value{})
		}
		c.returns(x)
		return len(parts[0])
	})
}

// read rounds an unsigned number once, and sets errno if it overflows, or underflows and loses digits.
func (f floats) read(digits, letter, exponentText string) code.Value {
	precision, least := f.format.Precision(), 1-f.format.MaxExponent()
	beyond := precision - least + 4*len(digits) + 4 // larger exponents all give zero or infinity
	exponent, _ := strconv.Atoi(exponentText)
	exponent = max(-beyond, min(exponent, beyond))
	f.call.Memory.Spend(uint64(200 + max(exponent, -exponent)))
	exact, _ := new(big.Rat).SetString(digits + letter + strconv.Itoa(exponent))
	rounded := new(big.Float).SetPrec(uint(precision)).SetRat(exact)
	underflows := false
	if rounded.Sign() != 0 && rounded.MantExp(nil) <= least { // adding the least normal number rounds it as a subnormal
		leastNormal := new(big.Float).SetMantExp(big.NewFloat(1), least)
		offset, _ := leastNormal.Rat(nil)
		underflows = rounded.SetRat(exact.Add(exact, offset)).Acc() != big.Exact
		rounded.Sub(rounded, leastNormal)
	}
	scale := rounded.MantExp(rounded)
	x := f.native(fp.Ldexp, code.FromFloat(libm.FromBig(f.format, rounded)), f.constant(float64(scale)))
	if underflows || f.is(x, infinite) {
		f.call.store(f.call.errno(), 4, rangeError)
	}
	return x
}
