package level

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// Costs, in bits of surprise. An ordinary value costs nothing, nor does one in a stated range.
const (
	typedCost     = 1   // 0, 1 or another number of a digit or two, that must be just so
	negativeCost  = 3   // where nothing says that the sign is free
	magnitudeCost = 12  // a negative value of what is named as a magnitude
	parallelCost  = 2   // of two vectors, beyond two points that are as close
	digitCost     = 3   // each digit that is tuned for no reason
	furtherCost   = 2   // each special thing after the first
	lengthCost    = 2.5 // each doubling of the numbers in the call
	maxLengthCost = 8
	maxAmongCost  = 4  // of being one result among many
	edgeCost      = 6  // of lying on the edge of a domain, however finely
	madeUpCost    = 9  // of memory that no declaration describes
	tipCost       = 8  // a test that rounding must tip
	coveredCost   = 10 // an absurd size that the code means to serve
	absurdCost    = 40
)

// What a call may cost: for a result that is barely wrong, wrong only at an edge, 20 times the threshold off, all wrong, and no number.
const (
	LeastWorth   = 3
	EdgeWorth    = 9
	PlainWorth   = 13
	ruinedWorth  = 15
	invalidWorth = 17
)

// Worth returns what a call may cost that gives such a relative error, where a slight change of the arguments would
// explain some.
func Worth(relativeError, threshold, explained float64) float64 {
	share := func(times float64) float64 { return max(0, min(1, math.Log(times)/math.Log(20))) }
	worth := LeastWorth + float64((PlainWorth-LeastWorth)*math.Pow(share(relativeError/threshold), 3))
	if !fp.Finite(relativeError) {
		return invalidWorth
	} else if relativeError >= max(0.9, 20*threshold) {
		worth = ruinedWorth
	}
	if explained > 0 {
		return LeastWorth + float64((worth-LeastWorth)*share(min(relativeError, 1)/explained))
	}
	return worth
}

// A Cure is how much a maintainer has to act on.
type Cure int

const (
	OtherFormula Cure = iota
	Ready             // libm has a function for it
	NoCure            // none is known
	MoreDigits        // the formula is sound, and its type has run out of digits
)

// Worth returns what is left of a result's worth. A slight error, of a few roundings of 1, is mended only where that is
// easy; and those who chose a short type expect it.
func (c Cure) Worth(worth float64, isSlight bool, format fp.Format) float64 {
	if isSlight && c == NoCure && worth < PlainWorth {
		return -1
	} else if isSlight && (c == NoCure || c != Ready && format < fp.Double) {
		return min(worth, LeastWorth)
	}
	return max(min(worth, LeastWorth), worth-[...]float64{NoCure: 3, MoreDigits: 5}[c])
}

// A Price sets what a call costs against what its result is worth.
type Price struct {
	Cost, Worth float64
	Items       []Item // dearest first
}

// An Item is one thing that is special about a call.
type Item struct {
	Variable int
	Bits     float64
	Excuse   Excuse
	Text     string
}

// Excuse returns why the call costs too much, or "".
func (p *Price) Excuse() Excuse {
	switch {
	case math.Round(p.Cost) <= math.Round(p.Worth):
		return ""
	case len(p.Items) == 0:
		return Unlikely
	case p.Items[0].Excuse == Unlikely && len(p.Items) > 1:
		return Coincidence
	}
	return p.Items[0].Excuse
}

// A Call is a point, and what its run shows.
type Call struct {
	Point      []float64
	Feeds      []bool  // by input: whether it flows into the wrong result; nil if all do
	Matters    []bool  // likewise: whether it does, or steers the run
	Condition  float64 // of the true function there
	Tipped     bool    // rounding sends a test the wrong way
	AtEdge     bool    // rounding takes an operation out of its domain
	Operations int     // that lead to the wrong result, each counted once however often it runs
	Power      float64 // the largest exponential or power among them; if its overflow is the fault, the true result
	Covered    Span    // further magnitudes that the code means to serve
	// IsWrong, if set, tells whether the fault shows at another point too.
	IsWrong func(x []float64) bool
}

// decadesCost is that of a size so many decades from the ordinary ones.
func decadesCost(decades float64) float64 { return 2 * math.Log2(1+max(0, decades)) }

// SizeCost returns what a value of a variable costs for being small or large.
func (c *Scale) SizeCost(variable int, x float64) float64 {
	const perLargeDecade = 0.4 // any quantity passes near zero, but few grow without limit
	format := c.subject.Variables[variable].Format
	switch typical, size := c.typical[variable], math.Abs(x); {
	case !c.Ordinary[variable].Holds(x):
		return absurdCost
	case size > 100*typical.Large:
		decades := math.Log10(size / typical.Large / 100)
		return decadesCost(decades) + float64(perLargeDecade*decades)
	case size != 0 && size < typical.Small/10: // what vanishes beside 1 in its type is as small as a double that does
		return decadesCost(math.Log10(typical.Small/10/size) * 53 / float64(min(format, fp.Double).Precision()))
	}
	return 0
}

// Dearest returns the most that the size of one coordinate costs.
func (c *Scale) Dearest(x []float64) (cost float64) {
	for i := range x {
		cost = max(cost, c.SizeCost(i, x[i]))
	}
	return cost
}

// signCost returns what a negative value of a variable costs.
func (c *Scale) signCost(variable int) float64 {
	v := &c.subject.Variables[variable]
	isNegative := func(start []float64) bool { return start[variable] < 0 }
	switch {
	case v.Format == 0 || v.Low > -min(v.Format, fp.Double).Greatest() || v.High <= 0 || slices.ContainsFunc(c.subject.Starts, isNegative):
		return 0
	case namesMagnitude(v.Name):
		return magnitudeCost
	case namesSigned(v.Name):
		return 0
	}
	return negativeCost
}

// A bill gathers the items of a call. Variables that are special in one way together, as a point's coordinates or two
// equal numbers are, are one thing and cost what the dearest of them does.
type bill struct {
	*Scale
	Call
	points  []string  // by variable: the name of its point, if it is a coordinate
	things  []int     // by variable: the first of its thing
	digits  []float64 // by variable: to how many it must be just so; 0 once that is explained
	open    []bool    // by variable: it matters, and has no stated range
	items   []Item
	loose   []Item // those that belong to no thing
	numbers float64
	near    bool // some numbers are all but equal, or on an edge
	extra   float64
}

// Price returns what a call costs.
func (c *Scale) Price(call Call, worth float64) Price {
	b := &bill{Scale: c, Call: call, things: make([]int, len(call.Point)), digits: make([]float64, len(call.Point)), open: make([]bool, len(call.Point))}
	b.points = pointsOf(c.subject.Variables)
	inSeries := map[string]int{}
	for i := range call.Point {
		v := &c.subject.Variables[i]
		if b.things[i] = i; i > 0 && b.points[i] != "" && b.points[i] == b.points[i-1] {
			b.things[i] = b.things[i-1]
		}
		// A list is no stranger for being long, and what does not go into the result counts for little.
		const mostOfSeries, idleShare = 4, 0.25
		series := seriesOf(v.Name)
		if inSeries[series]++; v.Format != 0 && !v.Stated && (series == "" || inSeries[series] <= mostOfSeries) {
			if b.numbers += idleShare; b.feeds(i) {
				b.numbers += 1 - idleShare
			}
		}
		if v.Format != 0 && (call.Matters == nil || call.Matters[v.Input]) {
			b.priceValue(i)
		}
	}
	if len(c.subject.Starts) > 0 { // a caller has written most of it
		b.numbers = math.Sqrt(b.numbers)
	}
	// A number that all but vanishes beside the others, or they beside it, spoils most long calculations.
	const vanishingShare, few, fewOperations = 0.7, 4, 8
	for n, item := range b.items {
		if digits := -math.Log10(min(c.subject.Variables[item.Variable].Format, fp.Double).Epsilon()); item.Excuse == Unlikely &&
			math.Abs(math.Log10(math.Abs(call.Point[item.Variable]))) > vanishingShare*digits {
			length := b.numbers / few
			if c.subject.Variables[item.Variable].Format >= fp.Double {
				length = max(length, float64(call.Operations)/fewOperations)
			}
			b.items[n].Bits += float64(4 * math.Log2(max(1, min(length, 2))))
		}
	}
	b.priceOrder()
	b.explainTuning()
	if first := slices.IndexFunc(b.open, func(isOpen bool) bool { return isOpen }); first >= 0 {
		b.priceRun(first)
	}
	return b.total(min(maxLengthCost, lengthCost*math.Log2(max(1, b.numbers))), worth)
}

func (b *bill) feeds(variable int) bool {
	return b.Feeds == nil || b.Feeds[b.subject.Variables[variable].Input]
}

// isOnSphere reports whether a variable is part of a unit vector or a rotation, and so has no size of its own.
func (b *bill) isOnSphere(variable int) bool {
	return slices.ContainsFunc(b.subject.Shapes, func(shape subject.BoundShape) bool {
		return shape.Kind != subject.Sorted && slices.Contains(shape.Variables, variable) && math.Abs(b.Point[variable]) > 0.01
	})
}

// priceValue adds what one coordinate costs by itself.
func (b *bill) priceValue(i int) {
	v, x := &b.subject.Variables[i], b.Point[i]
	switch bits := b.SizeCost(i, x); {
	case bits == absurdCost && b.Covered.Holds(x) && isLimit(x, v.Format):
		b.add(i, coveredCost, Unlikely, "%s is %s", v.Name, brief(x))
	case bits == absurdCost, !v.Stated && x > 0 && x < v.Format.Epsilon() && hasWord(v.Name, toleranceWords):
		bits = absurdCost
		b.add(i, bits, Magnitude, "%s is %s", v.Name, brief(x))
		b.IsWrong = nil
	case v.Stated:
		return
	case bits > 0 && !b.isOnSphere(i):
		b.add(i, bits, Unlikely, "%s is %s", v.Name, brief(x))
	}
	if b.open[i] = true; x < 0 && b.signCost(i) > 0 {
		b.add(i, b.signCost(i), Sign, "%s is negative", v.Name)
	}
	if b.feeds(i) && unnamedField.MatchString(v.Name) && len(b.subject.Starts) == 0 && len(b.loose) == 0 {
		b.loose = append(b.loose, Item{i, madeUpCost, Unlikely, v.Name + " is made up"})
	}
	if b.IsWrong != nil {
		b.digits[i] = b.tuning(i)
	}
}

// priceOrder adds the cost of two ends of an interval that are the wrong way round.
func (b *bill) priceOrder() {
	for i, isOpen := range b.open {
		for k := 0; isOpen && k < len(b.open); k++ {
			if low, high := b.subject.Variables[i].Name, b.subject.Variables[k].Name; b.open[k] && b.Point[i] > b.Point[k] && namesEnds(low, high) {
				b.loose = append(b.loose, Item{i, magnitudeCost, Unlikely, low + " is above " + high})
			}
		}
	}
}

// priceRun adds the luck that the run shows and no coordinate does. It is laid to some variable.
func (b *bill) priceRun(variable int) {
	var dearest float64
	for _, item := range b.items {
		dearest = max(dearest, item.Bits)
	}
	// A modest exponent stands for an absurd number.
	if math.Log10(math.Abs(b.Power)) > Decades(fp.Double) {
		b.loose = append(b.loose, Item{variable, coveredCost, Unlikely, "a value comes to " + brief(b.Power)})
	}
	// A problem is ill conditioned only near a surface.
	if bits := digitCost * (float64(math.Log10(b.Condition)) - 1.5); b.Tipped {
		b.loose = append(b.loose, Item{variable, tipCost, Coincidence, "rounding must tip a test"})
	} else if bits = min(bits, tipCost) - dearest; bits > 0 && !b.near {
		b.loose = append(b.loose, Item{variable, bits, Coincidence, "the true result is itself sensitive there"})
	}
}

func brief(x float64) string {
	if short := fp.ToDigits(x, 2); fp.Finite(short) {
		return strconv.FormatFloat(short, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', 2, 64)
}

func (b *bill) add(variable int, bits float64, excuse Excuse, format string, args ...any) {
	b.items = append(b.items, Item{variable, bits, excuse, fmt.Sprintf(format, args...)})
}

// answers counts the separate results, of which a caller may read few. A vector or a list is one.
func (c *Scale) answers() int {
	names := map[string]bool{}
	for i, result := range c.subject.Results {
		if name, _, _ := strings.Cut(result.Name, "["); !c.estimates[i] && (c.wholes[i] == nil || c.wholes[i][0] == i) {
			names[name] = true
		}
	}
	return max(1, len(names))
}

func (b *bill) join(i, k int) {
	from, to := max(b.things[i], b.things[k]), min(b.things[i], b.things[k])
	for n := range b.things {
		if b.things[n] == from {
			b.things[n] = to
		}
	}
}

func (b *bill) total(base, worth float64) Price {
	p := Price{Cost: base + b.extra, Worth: worth - max(0, min(maxAmongCost, 1.5*math.Log2(float64(b.answers())/3)))}
	slices.SortStableFunc(b.items, func(x, y Item) int { return cmp.Compare(y.Bits, x.Bits) })
	for i, v := range b.subject.Variables {
		if series := seriesOf(v.Name); i > 0 && series != "" && series == seriesOf(b.subject.Variables[i-1].Name) {
			b.join(i-1, i)
		}
	}
	paid := map[int]bool{}
	for _, item := range b.items {
		switch thing := b.things[item.Variable]; {
		case item.Excuse == Sign:
		case paid[thing]:
			continue
		default:
			if len(paid) > 0 {
				p.Cost += min(furtherCost, item.Bits)
			}
			paid[thing] = true
		}
		p.Cost, p.Items = p.Cost+item.Bits, append(p.Items, item)
	}
	for _, item := range b.loose {
		p.Cost, p.Items = p.Cost+item.Bits, append(p.Items, item)
	}
	slices.SortStableFunc(p.Items, func(x, y Item) int { return cmp.Compare(y.Bits, x.Bits) })
	return p
}
