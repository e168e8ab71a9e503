package bind

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// ParseRange parses "NAME=VALUE" or "NAME=LO:HI".
func ParseRange(text string) (Range, error) {
	name, values, found := strings.Cut(text, "=")
	if name = strings.TrimSpace(name); !found || name == "" {
		return Range{}, fmt.Errorf("%q is not NAME=VALUE or NAME=LO:HI", text)
	}
	values = strings.TrimSpace(values)
	quoted := 0 // a colon in quotation marks is a letter
	if strings.HasPrefix(values, "'") {
		quoted = strings.IndexByte(values[1:], '\'') + 1
	}
	low, high, isInterval := strings.Cut(values[quoted:], ":")
	if low = values[:quoted] + low; !isInterval {
		high = low
	}
	r := Range{name, strings.TrimSpace(low), strings.TrimSpace(high)}
	if _, _, err := r.bounds(64); err != nil && !(isWord(r.Low) && isWord(r.High)) {
		return Range{}, fmt.Errorf("%s: %w", text, err)
	}
	return r, nil
}

// isWord reports whether text may be meant for a flag.
func isWord(text string) bool {
	_, quoted := unquote(text)
	return quoted || len(text) == 1 && !unicode.IsDigit(rune(text[0])) || text != "" && unicode.IsLetter(rune(text[0])) && text != "nan"
}

// String returns the range as a user would write it.
func (r Range) String() string {
	if r.Low == r.High {
		return r.Name + "=" + r.Low
	}
	return r.Name + "=" + r.Low + ":" + r.High
}

// bounds reads both ends, rounded once to a float of the given width.
func (r Range) bounds(bits int) (low, high float64, err error) {
	low, lowErr := parseNumber(r.Low, bits)
	high, highErr := parseNumber(r.High, bits)
	if err = cmp.Or(lowErr, highErr); err == nil && low > high {
		err = fmt.Errorf("the low end %s is above the high end %s", r.Low, r.High)
	}
	return low, high, err
}

func parseNumber(text string, bits int) (float64, error) {
	switch text {
	case "true":
		return 1, nil
	case "false":
		return 0, nil
	case "":
		return 0, errors.New("a number is missing; write -inf or inf for an open end")
	}
	literal := text
	if lower := strings.ToLower(text); strings.Contains(lower, "0x") && !strings.Contains(lower, "p") {
		literal += "p0"
	}
	number, err := strconv.ParseFloat(literal, bits)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s is too large for a %s; inf stands for the largest", text,
			map[int]string{32: "float", 64: "double"}[bits])
	case err != nil || math.IsNaN(number):
		return 0, fmt.Errorf("%q is not a number", text)
	}
	return number, nil
}

// defaultRange returns the values that a number takes unless the user says otherwise.
func defaultRange(s *declared.Shape) (low, high float64) {
	switch s.Domain {
	case declared.Floats:
		return limits(Scalar{Type: s.Typ})
	case declared.UnsignedIntegers:
		return 0, 32
	case declared.Booleans:
		return 0, 1
	case declared.Enumerators:
		if len(s.Named) > 0 {
			least, most := limits(Scalar{Type: s.Typ, Signed: true})
			if low, high := float64(slices.Min(s.Named)), float64(slices.Max(s.Named)); least <= low && high <= most {
				return low, high
			}
		}
		return 0, 3
	}
	return -8, 32
}

// limits returns the least and the greatest value that a scalar can be given. An Input holds its range as doubles.
func limits(s Scalar) (low, high float64) {
	switch s.Type.Kind {
	case ir.Integer:
		least, most := integerLimits(s, declared.SignedIntegers)
		return inward(least, most)
	case ir.Half:
		high = 65504
	case ir.BFloat:
		high = 0x1.fep127
	case ir.Float:
		high = math.MaxFloat32
	default:
		high = math.MaxFloat64
	}
	return -high, high
}

// Limits returns the least and the greatest value of the input's type.
func (in *Input) Limits() (low, high float64) { return limits(in.Scalar) }

// roundToNarrow rounds x to the nearest number with the given significant bits and least exponent.
func roundToNarrow(x float64, precision, leastExponent int) float64 {
	_, exponent := math.Frexp(x)
	unit := max(exponent-precision, leastExponent)
	return math.Ldexp(math.RoundToEven(math.Ldexp(x, -unit)), unit)
}

// fitInput is fit that also takes the words of a flag. Given numbers, a letter ceases to be one.
func fitInput(r Range, input *Input, domain declared.Domain, lenient bool) (low, high float64, err error) {
	f := input.Flag
	if f == nil && domain == declared.Characters {
		f = &Flag{words: []string{otherWord}}
	}
	if f == nil || lenient {
		return fit(r, input.Scalar, domain, lenient)
	}
	low, lowKnown := f.Parse(r.Low)
	high, highKnown := f.Parse(r.High)
	switch {
	case lowKnown && highKnown && len(f.word(low)) > maxWord:
		return 0, 0, fmt.Errorf("a string can be given at most %d characters", maxWord)
	case lowKnown && highKnown && low > high:
		return 0, 0, fmt.Errorf("%s comes after %s", r.Low, r.High)
	case lowKnown && highKnown:
		if input.Flag != nil {
			input.Flag = f.between(low, high)
		}
		return low, high, nil
	case f.wide:
		return 0, 0, fmt.Errorf("the ends of a range for %s must be %s", input.Name, f)
	}
	input.Flag = nil
	return fit(r, input.Scalar, domain, false)
}

// fit returns r in the type of an input. If lenient, an integer takes the part of r that it can hold.
func fit(r Range, s Scalar, domain declared.Domain, lenient bool) (low, high float64, err error) {
	if domain != declared.Floats {
		return fitInteger(r, s, domain, lenient)
	}
	bits := 64
	if s.Type.Kind == ir.Float {
		bits = 32
	}
	if low, high, err = r.bounds(bits); err != nil {
		return 0, 0, err
	}
	least, most := limits(s)
	ends := [2]float64{low, high}
	for i, text := range [2]string{r.Low, r.High} {
		end := &ends[i]
		switch {
		case math.IsInf(*end, 0):
			*end = min(max(*end, least), most)
		case s.Type.Kind == ir.Half:
			*end = roundToNarrow(*end, 11, -24)
		case s.Type.Kind == ir.BFloat:
			*end = roundToNarrow(*end, 8, -133)
		}
		if *end < least || *end > most {
			return 0, 0, fmt.Errorf("%s takes values from %.5g to %.5g, not %s", s.Name, least, most, text)
		}
	}
	if ends == [2]float64{} && !lenient && exactly(r.Low).Sign()*exactly(r.High).Sign() > 0 {
		return 0, 0, fmt.Errorf("%s cannot hold so small a number, and would be 0", s.Name)
	}
	return ends[0], ends[1], nil
}

// exactly returns a number that parseNumber accepts, without rounding it. Infinity lies beyond every integer type.
func exactly(text string) *big.Rat {
	if number, ok := new(big.Rat).SetString(text); ok {
		return number
	}
	number, _ := parseNumber(text, 64)
	return new(big.Rat).SetFloat64(max(-math.MaxFloat64, min(number, math.MaxFloat64)))
}

func integerLimits(s Scalar, domain declared.Domain) (least, most *big.Int) {
	one, bits := big.NewInt(1), uint(min(s.Type.Bits, 64))
	least = new(big.Int)
	if domain == declared.Booleans || bits == 1 {
		return least, one
	} else if s.Signed {
		bits--
		least.Neg(least.Lsh(one, bits))
	}
	most = new(big.Int).Lsh(one, bits)
	return least, most.Sub(most, one)
}

// inward returns the least and the greatest double between two integers.
func inward(least, most *big.Int) (low, high float64) {
	round := func(n *big.Int, mode big.RoundingMode) float64 {
		x, _ := new(big.Float).SetPrec(53).SetMode(mode).SetInt(n).Float64()
		return x
	}
	return round(least, big.ToPositiveInf), round(most, big.ToNegativeInf)
}

func fitInteger(r Range, s Scalar, domain declared.Domain, lenient bool) (low, high float64, err error) {
	if low, high, err = r.bounds(64); err != nil {
		return 0, 0, err
	}
	least, most := integerLimits(s, domain)
	var ends [2]*big.Int
	for i, text := range [2]string{r.Low, r.High} {
		number := exactly(text)
		end := new(big.Int).Div(number.Num(), number.Denom())
		if !number.IsInt() && !lenient {
			return 0, 0, fmt.Errorf("%s is an integer, and %s is not", s.Name, text)
		} else if !number.IsInt() && i == 0 {
			end.Add(end, big.NewInt(1))
		}
		isInfinite, below, above := math.IsInf([2]float64{low, high}[i], 0), end.Cmp(least) < 0, end.Cmp(most) > 0
		switch {
		case below && (isInfinite && !lenient || lenient && i == 0):
			end = least
		case above && (isInfinite && !lenient || lenient && i == 1):
			end = most
		case (below || above) && !lenient:
			return 0, 0, fmt.Errorf("%s takes values from %s to %s, not %s", s.Name, least, most, text)
		}
		ends[i] = end
	}
	if ends[0].Cmp(ends[1]) > 0 && !lenient {
		return 0, 0, fmt.Errorf("the low end %s is above the high end %s", r.Low, r.High)
	}
	if math.IsInf(low, 1) && !lenient { // it stands for the largest that can be searched
		_, high = inward(least, most)
		return high, high, nil
	}
	if low, high = inward(ends[0], ends[1]); low > high && !lenient {
		return 0, 0, fmt.Errorf("above 2^53 an integer must be one that a double holds; the nearest for %s are %.0f and %.0f", s.Name, high, low)
	}
	return low, high, nil
}

// rangesChangeIntegers applies the user's ranges, and reports whether that changes what a probe would see.
func (d *draft) rangesChangeIntegers() bool {
	_ = d.applyRanges(make([]bool, len(d.request.Ranges))) // a fault is reported when they are applied to the last draft
	return slices.ContainsFunc(d.plan.Inputs, func(input Input) bool { return input.Stated && !input.Type.IsFloat() })
}

// applyRanges narrows the inputs to the user's ranges, and marks those that named any.
func (d *draft) applyRanges(used []bool) error {
	if len(d.request.Ranges) == 0 {
		return nil
	}
	selectors := make([]selector, len(d.request.Ranges))
	for i, r := range d.request.Ranges {
		selectors[i] = d.selector(r.Name)
	}
	for i := range d.plan.Inputs {
		input, origin, settled := &d.plan.Inputs[i], d.origins[i], false
		for j, r := range slices.Backward(d.request.Ranges) {
			selected, exactly := selectors[j].selects(input.Name, origin.position)
			// A range for a whole struct, or for *, is not meant for the lengths in it.
			_, fitted := d.accepted[origin.path]
			if !selected || !exactly && (d.roles[origin.path].kind != plain || fitted || input.Flag != nil) {
				continue
			}
			if input.Place.Area == exec.IsPassed && !exactly {
				if naming.IsGlob(r.Name) {
					continue
				}
				r.Low, r.High = "1", "1" // an argument that is given values is there
			}
			if used[j] = true; settled {
				continue
			}
			low, high, err := fitInput(r, input, origin.domain, !exactly)
			if err != nil {
				return fmt.Errorf("%s: %w", r, err)
			}
			if low > high {
				continue
			}
			if kind := d.roles[withoutIndices(input.Name)].kind; kind != plain && (low < 0 || high > declared.MaxScalars) {
				return fmt.Errorf("%s: %s is a length or an index, and takes values from 0 to %d", r, input.Name, declared.MaxScalars)
			}
			input.Low, input.High, input.Tentative, input.Stated, settled = low, high, false, true, true
		}
	}
	// A parameter that the optimiser removed has no input, and is no mistake to name.
	for _, p := range d.Params {
		for j, s := range selectors {
			if selected, _ := s.selects(p.Name, p.Position); selected {
				used[j] = true
			}
		}
	}
	return nil
}

// markNamed marks the ranges that name a parameter, or a part of one, of a function that could not be bound.
func (b *binder) markNamed(used []bool) {
	for i, r := range b.request.Ranges {
		s := b.selector(r.Name)
		for _, p := range b.Params {
			selected, _ := s.selects(p.Name, p.Position)
			used[i] = used[i] || selected || IsWithin(s.pattern, p.Name)
		}
	}
}
