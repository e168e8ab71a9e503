package suspect

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A known is a well-known constant.
type known struct {
	name  string
	value float64
	// leastDigits is how many digits must agree before that can be no coincidence.
	leastDigits int
	// If power is not 0, the value is factor * pi^power, which a compiler may have folded from a short pi.
	factor, power float64
}

var knowns = sync.OnceValue(func() []known {
	list := []known{{name: "1/3", value: 1.0 / 3, leastDigits: 4}, {name: "2/3", value: 2.0 / 3, leastDigits: 4}, {name: "1/6", value: 1.0 / 6, leastDigits: 5}, {name: "4/3", value: 4.0 / 3, leastDigits: 5}}
	for name, value := range map[string]float64{
		"e": math.E, "1/e": 1 / math.E, "log(2)": math.Ln2, "1/log(2)": math.Log2E, "log(10)": math.Ln10, "1/log(10)": math.Log10E,
		"log10(2)": math.Ln2 / math.Ln10, "log2(10)": math.Ln10 / math.Ln2, "log(10)/10": math.Ln10 / 10, "log(10)/20": math.Ln10 / 20,
		"10/log(10)": 10 / math.Ln10, "20/log(10)": 20 / math.Ln10, "sqrt(2)": math.Sqrt2, "1/sqrt(2)": 1 / math.Sqrt2,
		"2 sqrt(2)": 2 * math.Sqrt2, "sqrt(3)": math.Sqrt(3), "sqrt(3)/2": math.Sqrt(3) / 2, "1/sqrt(3)": 1 / math.Sqrt(3),
		"sqrt(3/5)": math.Sqrt(0.6), "sqrt(5)": math.Sqrt(5), "the golden ratio": math.Phi, "1/the golden ratio": 1 / math.Phi,
		"Euler's constant": 0.57721566490153286061, "log(pi)": math.Log(math.Pi), "log(2 pi)": math.Log(2 * math.Pi),
		"log(2 pi)/2": math.Log(2*math.Pi) / 2, "2 sqrt(2 log(2))": 2 * math.Sqrt(2*math.Ln2),
	} {
		list = append(list, known{name: name, value: value, leastDigits: 5})
	}
	for name, form := range map[string][2]float64{
		"pi": {1, 1}, "2 pi": {2, 1}, "3 pi": {3, 1}, "4 pi": {4, 1}, "8 pi": {8, 1}, "pi/2": {0.5, 1}, "pi/3": {1.0 / 3, 1}, "pi/4": {0.25, 1},
		"pi/6": {1.0 / 6, 1}, "2 pi/3": {2.0 / 3, 1}, "4 pi/3": {4.0 / 3, 1}, "3 pi/2": {1.5, 1}, "3 pi/4": {0.75, 1}, "pi/12": {1.0 / 12, 1},
		"pi/30": {1.0 / 30, 1}, "pi/180": {1.0 / 180, 1}, "pi/360": {1.0 / 360, 1}, "pi/648000": {1.0 / 648000, 1}, "4e-7 pi": {4e-7, 1},
		"1/pi": {1, -1}, "2/pi": {2, -1}, "4/pi": {4, -1}, "1/(2 pi)": {0.5, -1}, "1/(4 pi)": {0.25, -1}, "3/(4 pi)": {0.75, -1},
		"30/pi": {30, -1}, "180/pi": {180, -1}, "648000/pi": {648000, -1}, "pi^2": {1, 2}, "pi^2/6": {1.0 / 6, 2}, "4 pi^2": {4, 2},
		"sqrt(pi)": {1, 0.5}, "sqrt(pi)/2": {0.5, 0.5}, "sqrt(2 pi)": {math.Sqrt2, 0.5}, "sqrt(pi/2)": {1 / math.Sqrt2, 0.5},
		"1/sqrt(pi)": {1, -0.5}, "2/sqrt(pi)": {2, -0.5}, "sqrt(2/pi)": {math.Sqrt2, -0.5}, "1/sqrt(2 pi)": {1 / math.Sqrt2, -0.5},
	} {
		k := known{name, form[0] * math.Pow(math.Pi, form[1]), 5, form[0], form[1]}
		if name == "pi" || name == "2 pi" {
			k.leastDigits = 3
		}
		list = append(list, k)
	}
	slices.SortFunc(list, func(a, b known) int { return cmp.Compare(a.value, b.value) })
	return list
})

// A likeness says which constant a literal was meant to be.
type likeness struct {
	meant  float64
	digits int    // that were written
	text   string // such as "pi to only 6 digits"
	slight bool   // a plain decimal fraction, rounded to float
}

const mistyped = " with a digit mistyped"

// harmless is the error, in roundings of its type, up to which a constant is good enough: 3.14159f is.
const harmless = 256

// recognise reports whether a positive constant of an operation is a poor copy of a known one.
func recognise(c float64, format fp.Format) (likeness, bool) {
	const window = 4e-3
	list := knowns()
	first, _ := slices.BinarySearchFunc(list, c*(1-window), func(k known, x float64) int { return cmp.Compare(k.value, x) })
	for _, k := range list[first:] {
		if k.value > c*(1+window) {
			break
		}
		if math.Abs(c/k.value-1) <= harmless*format.Epsilon() {
			return likeness{}, false
		}
		if how, digits := copied(c, k.value, k.leastDigits, format); how != "" {
			return likeness{k.value, digits, k.name + how, false}, true
		}
		if k.power != 0 && len(significand(c, format)) > 3 {
			if how, digits := copied(math.Pow(c/k.factor, 1/k.power), math.Pi, 3, format); how != "" {
				return likeness{k.value, digits, k.name + ", with pi" + how, false}, true
			}
		}
	}
	if single := float64(float32(c)); format == fp.Double && single == c && math.Float32bits(float32(c))&0xff != 0 {
		if meant := fp.ToDigits(c, 4); float64(float32(meant)) == c && meant != c {
			return likeness{meant, 7, experiment.Brief(meant, 4) + " rounded to float", true}, true
		}
	}
	return likeness{}, false
}

// significand returns the digits with which a constant was probably written.
func significand(c float64, format fp.Format) string {
	text := strconv.FormatFloat(math.Abs(c), 'e', -1, 64)
	if single := float64(float32(c)); format <= fp.Float || math.Abs(single/c-1) < 1e-15 {
		text = strconv.FormatFloat(math.Abs(single), 'e', -1, 32)
	} else if short := fp.ToDigits(c, 14); math.Abs(short/c-1) < 5e-16 { // folding may have moved its last bit
		text = strconv.FormatFloat(math.Abs(short), 'e', -1, 64)
	}
	mantissa, _, _ := strings.Cut(text, "e")
	return strings.Replace(mantissa, ".", "", 1)
}

// copied says how a written number came from the true one, or returns "". A coefficient that a fit happened to put
// near the true number has other digits altogether.
func copied(written, truth float64, leastDigits int, format fp.Format) (how string, digits int) {
	const leastMistyped = 7
	if format == fp.Double && math.Abs(written/float64(float32(truth))-1) < 1e-15 {
		return " rounded to float", 7
	}
	text := significand(written, format)
	if len(text) < leastDigits {
		return "", 0
	}
	all := strings.Replace(strconv.FormatFloat(truth, 'e', 20, 64), ".", "", 1)
	cuts := func(n int) []string {
		return []string{all[:n], strings.Replace(strconv.FormatFloat(truth, 'e', n-1, 64), ".", "", 1)[:n]}
	}
	if slices.Contains(cuts(len(text)), text) {
		return fmt.Sprintf(" to only %d digits", len(text)), len(text)
	}
	if repeats := all[2] == all[3] && all[3] == all[4]; len(text) < leastMistyped || repeats {
		return "", 0
	}
	text = text[:min(len(text), 14)] // the last digits of a long literal are lost in its rounding
	for n := len(text) - 1; n <= len(text)+1; n++ {
		if slices.ContainsFunc(cuts(n), func(right string) bool { return oneSlip(text, right) }) {
			return mistyped, len(text)
		}
	}
	return "", 0
}

// oneSlip reports whether two strings differ by a character that was changed, added, dropped or swapped with the next,
// and agree for long enough after it that they cannot merely be close in value.
func oneSlip(a, b string) bool {
	const leastAfter = 2
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if len(a) < 2 || len(b) < 2 {
		return false
	}
	swapped := a[0] == b[1] && a[1] == b[0] && a[2:] == b[2:]
	return swapped || len(a) > leastAfter && (a[1:] == b[1:] || a[1:] == b || a == b[1:])
}

// fitted reports whether a constant looks copied from a table or a fit, and returns half a unit in its last digit.
func fitted(c float64, format fp.Format, leastDigits int) (halfUnit float64, ok bool) {
	digits := len(significand(c, format))
	_, exponent := math.Frexp(c)
	dyadic := math.Ldexp(c, 10-exponent) == math.Trunc(math.Ldexp(c, 10-exponent))
	if !fp.Finite(c) || digits < leastDigits || digits > 12 || c == math.Trunc(c) || dyadic {
		return 0, false
	}
	return 0.5 * math.Pow(10, math.Floor(math.Log10(math.Abs(c)))+1-float64(digits)), true
}
