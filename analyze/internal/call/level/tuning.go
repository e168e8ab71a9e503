package level

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"gonum.org/v1/gonum/floats"
)

// tuning returns to how many digits a coordinate must be just so for the fault to show. It is 0 if a fifth more or less
// will do, and a zero is tried against an ordinary value.
func (b *bill) tuning(variable int) float64 {
	v, x := &b.subject.Variables[variable], slices.Clone(b.Point)
	for _, digits := range [...]float64{0, 1.3, 2, 3, 4, 6, 9, 12} {
		for _, sign := range [...]float64{1, -1} {
			x[variable] = v.Clamp(b.Point[variable] + float64(sign*min(0.2, math.Pow(10, -digits))*cmp.Or(b.Point[variable], 1)))
			if x[variable] != b.Point[variable] && b.IsWrong(b.subject.Shaped(x)) {
				return max(0, digits-0.5)
			}
		}
		if b.Point[variable] == 0 {
			break
		}
	}
	return min(15, -math.Log10(v.Format.Epsilon()))
}

// explainTuning finds the cheapest account of the coordinates that must be just so: they are points or numbers that are
// all but equal, or they lie by a round number. Only what is left is tuned for no reason.
func (b *bill) explainTuning() {
	x, variables := b.Point, b.subject.Variables
	// Where many numbers agree, any one of them may be free to move. The shrinker would have parted them if it could.
	for i := range x {
		for k := 0; k < i && b.open[i]; k++ {
			if gap := math.Abs(x[i]/x[k] - 1); b.open[k] && gap < 0.004 && fp.ToDigits(x[i], 2) != fp.ToDigits(x[i], 6) {
				b.digits[i], b.digits[k] = max(b.digits[i], 0.1), max(b.digits[k], 0.1)
			}
		}
	}
	tuned := slices.Clone(b.digits)
	// A gap explains a tuning if it is about as narrow.
	explains := func(gap, digits float64) bool { return gap < min(0.1, 30*math.Pow(10, -digits)) }
	gapCost := func(gap float64) float64 {
		if gap == 0 {
			return typedCost
		}
		return typedCost + decadesCost(-float64(math.Log10(gap))-1)
	}
	// The more numbers there are, the more it takes to say which agree. Large ones may be far from the origin, and no
	// closer than usual: their size has paid for that.
	pairCost := func(gap, size float64) float64 {
		if gap*size > 0.1 {
			return typedCost
		}
		return gapCost(gap) + float64(4*math.Log2(max(1, b.numbers/6)))
	}
	b.closePoints(explains, pairCost)
	paired := -1 // numbers that are equal in pairs are two equal points
	for i := range x {
		for k := 0; k < i && b.digits[i] > 0; k++ {
			gap := math.Abs(math.Abs(x[i])-math.Abs(x[k])) / math.Abs(x[k])
			if x[i] == x[k] {
				gap = 0
			}
			if tuned[k] == 0 || !explains(gap, tuned[i]) {
				continue
			}
			if series := seriesOf(variables[i].Name); b.digits[k] == 0 && x[i] != 0 && (series == "" || series != seriesOf(variables[k].Name)) {
				b.extra += furtherCost
			}
			b.add(i, pairCost(gap, math.Abs(x[i])), Coincidence, "%s all but equals %s", variables[i].Name, variables[k].Name)
			if b.join(i, k); paired >= 0 {
				b.join(i, paired)
			}
			paired, b.near = i, true
			b.digits[i], b.digits[k] = 0, 0
		}
	}
	var left []int
	for i, digits := range b.digits {
		round := fp.ToDigits(x[i], 1)
		if size := math.Abs(x[i]); size > 100 && size < 400 { // half a turn, or a whole one
			round = fp.ToDigits(x[i], 2)
		}
		switch gap := math.Abs(x[i]/round - 1); {
		case digits == 0:
		case x[i] == round || variables[i].Format.Round(round) == x[i]:
			b.add(i, typedCost, Coincidence, "%s is just %s", variables[i].Name, brief(x[i]))
		case explains(gap, digits) && gap < 0.01:
			b.add(i, gapCost(gap), Coincidence, "%s is all but %s", variables[i].Name, strconv.FormatFloat(round, 'g', -1, 64))
		case b.AtEdge:
			b.near = true
			b.add(i, min(edgeCost, digitCost*digits), Coincidence, "%s lies on the edge of a domain", variables[i].Name)
			left = append(left, i)
		default:
			b.add(i, digitCost*digits, Coincidence, "%s must be right to %.0f digits", variables[i].Name, math.Ceil(digits)+1)
			left = append(left, i)
		}
	}
	// One relation may tie several, and is paid for once.
	for n := 1; n < len(left); n++ {
		if b.things[left[n]] != b.things[left[0]] && !b.AtEdge {
			b.extra += typedCost
		}
		b.join(left[0], left[n])
	}
}

// closePoints explains the points that are all but equal to an earlier one, parallel to it or at right angles.
func (b *bill) closePoints(explains func(gap, digits float64) bool, pairCost func(gap, size float64) float64) {
	var points [][]int
	for i := range b.things {
		if b.things[i] == i {
			points = append(points, nil)
		}
		points[len(points)-1] = append(points[len(points)-1], i)
	}
	of := func(values []float64, point []int) []float64 { return values[point[0] : point[0]+len(point)] }
	tuned, crowd := slices.Clone(b.digits), 0
	for n, point := range points {
		for _, other := range points[:n] {
			digits := slices.Max(of(b.digits, point))
			if len(point) < 2 || len(other) != len(point) || digits == 0 || slices.Max(of(tuned, other)) == 0 {
				continue
			}
			p, q := of(b.Point, point), of(b.Point, other)
			names := []any{b.points[point[0]], b.points[other[0]]}
			scaled := floats.ScaleTo(make([]float64, len(q)), floats.Dot(p, q)/floats.Dot(q, q), q)
			if gap := floats.Distance(p, q, 2) / floats.Norm(p, 2); explains(gap, digits) {
				if crowd++; crowd > 1 && gap > 0 && floats.Distance(p, q, 2) < 1e-5 { // a shape that has all but collapsed
					b.extra += digitCost
				}
				b.add(point[0], pairCost(gap, floats.Norm(p, 2)), Coincidence, "%s all but equals %s", names...)
			} else if gap = floats.Distance(p, scaled, 2) / floats.Norm(p, 2); explains(gap, digits) {
				b.add(point[0], pairCost(gap, 1)+parallelCost, Coincidence, "%s is all but parallel to %s", names...)
			} else if gap = math.Abs(floats.Dot(p, q)) / floats.Norm(p, 2) / floats.Norm(q, 2); gap < 64*b.subject.Variables[point[0]].Format.Epsilon() {
				b.add(point[0], typedCost+parallelCost, Coincidence, "%s is at right angles to %s", names...)
			} else {
				continue
			}
			b.near = true
			b.join(point[0], other[0])
			clear(of(b.digits, point))
			clear(of(b.digits, other))
		}
	}
}
