package advice

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const (
	regionPoints = 16
	maxAxes      = 8 // that are varied one at a time
	closePoints  = 48
	// rangePoints are drawn from the whole range of a function of several variables, and a quarter as many for one.
	rangePoints = 8000
)

// nearPoints returns where a rewrite must mend its fault: across the region, and along each axis through the witness.
func nearPoints(variables []subject.Variable, witness []float64, region *confirm.Region) (all [][]float64) {
	random := rand.New(rand.NewPCG(1, 1))
	add := func(coordinate func(axis int) float64) {
		x := make([]float64, len(variables))
		for axis := range x {
			x[axis] = variables[axis].Clamp(coordinate(axis))
		}
		if !slices.ContainsFunc(all, func(other []float64) bool { return slices.Equal(x, other) }) {
			all = append(all, x)
		}
	}
	along := func(moved int, value float64) {
		add(func(axis int) float64 {
			if axis == moved {
				return value
			}
			return witness[axis]
		})
	}
	for i := 0; region != nil && i <= regionPoints; i++ {
		share := float64(i) / regionPoints
		along(region.Axis, byPlaces(&variables[region.Axis], region.Low, region.High, share))
		if i%4 == 0 {
			along(region.Axis, region.Low*(1-share)+region.High*share)
		}
	}
	for n := range min(len(variables), maxAxes) {
		axis := n * len(variables) / min(len(variables), maxAxes)
		for _, value := range landmarks(&variables[axis]) {
			along(axis, value)
		}
		for _, factor := range [...]float64{-1, 0.5, 2, 1e-3, 1e3, 1 + 1e-3, 1 - 1e-6, 1 + 1e-9, 1 - 1e-12} {
			along(axis, witness[axis]*factor)
		}
	}
	for _, factor := range [...]float64{-1, 0.3, 7, 1e-6, 1e6, 1e-30, 1e30, 1e-200, 1e200} {
		add(func(axis int) float64 { return witness[axis] * factor })
	}
	for range closePoints {
		add(func(axis int) float64 {
			return [...]float64{witness[axis], ordinary(&variables[axis], random)}[random.IntN(2)]
		})
	}
	// Faults in several variables lie where those nearly coincide, and the rest are small.
	for i := 0; i < closePoints && len(variables) > 1; i++ {
		centre := ordinary(&variables[i%len(variables)], random)
		add(func(axis int) float64 {
			small := math.Pow(variables[axis].Format.Epsilon(), 0.4+0.6*random.Float64()) * float64(2*random.IntN(2)-1)
			return [...]float64{centre, centre * (1 + small), centre * (1 + small), centre * (1 + small), -centre, small, small, witness[axis]}[random.IntN(8)]
		})
	}
	return all
}

// isOrdinary reports whether every coordinate is zero, or within about 100/epsilon of 1.
func isOrdinary(variables []subject.Variable, x []float64) bool {
	for i, v := range variables {
		if size, limit := math.Abs(x[i]), 100/min(v.Format, fp.Double).Epsilon(); size > limit || size != 0 && size < 1/limit {
			return false
		}
	}
	return true
}

// A drawer draws the points at which a rewrite must do no harm.
type drawer struct {
	subject *subject.Subject
	witness []float64
	wanted  int // how many, if they are cheap
	random  *rand.Rand
}

func newDrawer(s *subject.Subject, witness []float64) *drawer {
	d := &drawer{s, witness, rangePoints, rand.New(rand.NewPCG(1, 2))}
	if len(witness) == 1 {
		d.wanted /= 4
	}
	return d
}

// draw takes turns between points whose coordinates are all of one kind, and points that mix the kinds.
func (d *drawer) draw(turn int) []float64 {
	x := make([]float64, len(d.witness))
	for axis := range x {
		v, kind := &d.subject.Variables[axis], [...]int{0, 1, 4, -1, 0, 1, 2, -1, 1}[turn%9]
		if kind < 0 {
			kind = d.random.IntN(6)
		}
		switch kind {
		case 0:
			x[axis] = plain(v, d.random)
		case 1:
			x[axis] = byPlaces(v, v.Low, v.High, d.random.Float64())
		case 2:
			x[axis] = ordinary(v, d.random)
		case 3:
			x[axis] = nearEdge(v, d.random)
		case 4: // here the original's errors may cancel
			x[axis] = d.witness[axis] * math.Pow(1000, float64(d.random.IntN(3))*(d.random.Float64()-0.5))
		default: // differences vanish, and quotients are 1
			x[axis] = x[d.random.IntN(axis+1)] * float64(2*d.random.IntN(2)-1)
		}
		x[axis] = v.Clamp(x[axis])
	}
	if turn%4 == 3 {
		d.subject.Meet(x)
	}
	return x
}

// plain draws a number such as a test would pass. At these a formula is often exact, or meets a special case, as pow
// does for a negative base and a whole exponent.
func plain(v *subject.Variable, random *rand.Rand) (x float64) {
	sizes := [...]float64{0, 0.1, 0.25, 0.5, 1, 1, 1.5, 2, 3, 4, 5, 10, 100, 1000}
	for range 4 {
		if x = sizes[random.IntN(len(sizes))]; random.IntN(2) == 0 {
			x = 0 - x
		}
		if v.Low <= x && x <= v.High {
			break
		}
	}
	return x
}

// nearEdge draws a value that is about to leave the range, itself or by its square, cube, fourth power or exponential.
func nearEdge(v *subject.Variable, random *rand.Rand) float64 {
	size := math.Log(v.Format.Greatest()) * (0.9 + 0.2*random.Float64()) / float64(1+random.IntN(2))
	if power := random.IntN(5); power > 0 {
		edge := [...]float64{v.Format.Greatest(), v.Format.LeastNormal()}[random.IntN(2)]
		size = math.Pow(edge, 1/float64(power)) * math.Exp2(8*random.NormFloat64()/float64(power))
	}
	return size * float64(2*random.IntN(2)-1)
}

// byPlaces returns the value at a share of an interval, counted in representable numbers.
func byPlaces(v *subject.Variable, low, high, share float64) float64 {
	place := float64(v.Format.Ordinal(low))*(1-share) + float64(v.Format.Ordinal(high))*share
	if span := v.Format.Ordinal(high) - v.Format.Ordinal(low); span >= 0 && span < 1<<53 {
		return v.Format.FromOrdinal(v.Format.Ordinal(low) + int64(float64(span)*share))
	}
	return max(low, min(v.Format.FromOrdinal(int64(place)), high))
}

// between returns a value with the sign of a, and a magnitude that is half way to b's in representable numbers.
func between(v *subject.Variable, a, b float64) float64 {
	return v.Clamp(math.Copysign(byPlaces(v, min(math.Abs(a), math.Abs(b)), max(math.Abs(a), math.Abs(b)), 0.5), a))
}

// landmarks are the values at which formulas tend to break.
func landmarks(v *subject.Variable) []float64 {
	marks := []float64{v.Low, v.High, 0}
	least, greatest := v.Format.LeastNormal(), v.Format.Greatest()
	for _, size := range [...]float64{1, math.Pi, 40, 0.99 * math.Log(greatest), 1.1 * math.Log(greatest), 1e-5, math.E * least, math.Sqrt(least) / 1e4, math.Sqrt(greatest) * 10} {
		marks = append(marks, size, -size)
	}
	return marks
}

// ordinary draws a value such as a program might really be given.
func ordinary(v *subject.Variable, random *rand.Rand) float64 {
	x := math.Pow(10, 5*random.Float64()-3) * float64(2*random.IntN(2)-1)
	if x < v.Low || x > v.High {
		x = -x
	}
	if share := random.Float64(); x < v.Low || x > v.High || v.High-v.Low < 1e12 && random.IntN(2) == 0 {
		return v.Low*(1-share) + v.High*share
	}
	return x
}
