package point

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const (
	maxTrials = 1600
	// shortDigits is how many digits a number may have and still be easy to read.
	shortDigits = 6
)

// A Shrinker makes a point look more ordinary, for as long as a test holds there.
type Shrinker struct {
	X []float64

	subject   *subject.Subject
	variables []subject.Variable
	scale     *level.Scale
	holds     func(x []float64) bool
	trial     []float64
	trials    int
}

// NewShrinker starts from a copy of x. The test may not keep the points that it is given.
func NewShrinker(s *subject.Subject, scale *level.Scale, x []float64, holds func(x []float64) bool) *Shrinker {
	return &Shrinker{X: slices.Clone(x), subject: s, variables: s.Variables, scale: scale, holds: holds, trial: slices.Clone(x)}
}

// Tame makes as few coordinates special as it can, and those as little.
func (s *Shrinker) Tame() {
	var free []int
	for i, v := range s.variables {
		if v.Format != 0 && !v.Stated {
			free = append(free, i)
		}
	}
	s.scaleTowardOne()
	special := s.makeOrdinary(free)
	for _, i := range special {
		if s.X[i] < 0 {
			s.try(i, -s.X[i], true)
		}
	}
	const few = 5
	if special = s.makeOrdinary(special); len(free) <= few { // some were held only by others
		s.concentrate(free)
	} else if len(special) <= few {
		s.concentrate(special)
	}
	for i := range s.X {
		s.moveTowardOne(i)
	}
}

// ordinary returns a value of a variable that is nothing special: a caller's, or one unlike those of its neighbours.
func (s *Shrinker) ordinary(i, attempt int) float64 {
	if starts := s.subject.Starts; len(starts) > 0 {
		return starts[attempt%len(starts)][i]
	}
	values := [...]float64{0.7, 1.3, 2.1, 0.3, 1.7, 0.9, 3.1, 0.6, 2.6, 1.1, 0.4}
	return s.variables[i].Clamp(values[(i+4*attempt)%len(values)])
}

// makeOrdinary gives as many of some variables ordinary values as it can, by halves, and returns the others.
func (s *Shrinker) makeOrdinary(variables []int) (special []int) {
	// Whether a rounding does harm is partly luck.
	for attempt := 0; attempt < 2+2/max(1, len(variables)) && len(variables) > 0; attempt++ {
		copy(s.trial, s.X)
		for _, i := range variables {
			s.trial[i] = s.ordinary(i, attempt)
		}
		if slices.Equal(s.trial, s.X) || s.accept() {
			return nil
		}
	}
	if len(variables) < 2 {
		return variables
	}
	half := len(variables) / 2
	return slices.Concat(s.makeOrdinary(variables[:half]), s.makeOrdinary(variables[half:]))
}

// concentrate makes one of two special coordinates ordinary, if the other can make up for it. A fault often lies in
// a product or a ratio.
func (s *Shrinker) concentrate(special []int) {
	for _, i := range special {
	others:
		for _, k := range special {
			for _, power := range [...]float64{1, -1, 2, -2, 0.5, -0.5} {
				if k == i || s.scale.SizeCost(i, s.X[i]) == 0 {
					break
				}
				copy(s.trial, s.X)
				factor := math.Exp2(2 * math.Round(math.Log2(math.Abs(s.ordinary(i, 0)/s.X[i]))/2))
				s.trial[i], s.trial[k] = s.variables[i].Clamp(s.X[i]*factor), s.variables[k].Clamp(s.X[k]*math.Pow(factor, power))
				if s.scale.SizeCost(k, s.trial[k]) < s.scale.SizeCost(i, s.X[i])+s.scale.SizeCost(k, s.X[k]) && s.accept() {
					break others
				}
			}
		}
	}
}

// Jiggle scales the point a little, if need be, until the test holds, and reports whether it does.
func (s *Shrinker) Jiggle() bool {
	const tries = 12
	for n := range tries {
		for i, v := range s.variables {
			if s.trial[i] = s.X[i]; v.Format != 0 {
				s.trial[i] = v.Clamp(s.X[i] * (1 + float64(0.013*float64(n))))
			}
		}
		if s.accept() {
			return true
		}
	}
	return false
}

// Shorten gives the coordinates few digits, but no fewer than some.
func (s *Shrinker) Shorten(fewest int) {
	for i := range s.X {
		s.shorten(i, fewest, fewest == 1)
	}
}

// accept moves to the trial point if the test holds there.
func (s *Shrinker) accept() bool {
	copy(s.trial, s.subject.Shaped(s.trial))
	if s.trials++; s.trials > maxTrials || !s.holds(s.trial) {
		return false
	}
	copy(s.X, s.trial)
	return true
}

// try sets a coordinate, if the test still holds then. With company, those nearly equal to it move along.
func (s *Shrinker) try(i int, value float64, company bool) bool {
	copy(s.trial, s.X)
	for n, other := range s.X {
		if company && math.Abs(other-s.X[i]) <= 1e-4*math.Abs(other) {
			s.trial[n] = s.variables[n].Clamp(value + (other - s.X[i]))
		}
	}
	if s.trial[i] = s.variables[i].Clamp(value); slices.Equal(s.trial, s.X) {
		return true
	}
	return s.accept()
}

// scaleTowardOne scales all the large coordinates alike, or all the small ones, by a power of two. That keeps a fault
// which lies in their ratios, down to its roundings.
func (s *Shrinker) scaleTowardOne() {
	const remarkable = 20 // binades
	for _, side := range [...]int{0, 1, -1} {
		var exponents []int
		moves := func(i int) bool {
			return s.variables[i].Format != 0 && s.X[i] != 0 && (side == 0 || side*math.Ilogb(s.X[i]) > remarkable)
		}
		for i := range s.X {
			if moves(i) {
				exponents = append(exponents, math.Ilogb(s.X[i]))
			}
		}
		if len(exponents) < 2 {
			continue
		}
		shift := -(slices.Min(exponents) + slices.Max(exponents)) / 2
		for ; max(shift, -shift) > remarkable/2; shift /= 2 {
			for i, x := range s.X {
				if s.trial[i] = x; moves(i) {
					s.trial[i] = s.variables[i].Clamp(math.Ldexp(x, shift))
				}
			}
			if s.accept() {
				break
			}
		}
	}
}

// moveTowardOne takes a coordinate to the decade nearest to 1 at which the test still holds.
func (s *Shrinker) moveTowardOne(i int) {
	if s.X[i] == 0 || s.variables[i].Format == 0 {
		return
	}
	sign := math.Copysign(1, s.X[i])
	near, far := 0, int(math.Round(math.Log10(math.Abs(s.X[i]))))
	if max(far, -far) <= 2 && s.scale.SizeCost(i, s.X[i]) == 0 || s.try(i, sign*float64(i%7+1), false) || far < 0 && s.try(i, sign/9, false) {
		return
	}
	if !s.variables[i].Stated && far < 0 && s.try(i, 0, false) {
		return
	}
	for max(far-near, near-far) > 1 {
		if middle := (near + far) / 2; s.try(i, sign*math.Pow10(middle), false) {
			far = middle
		} else {
			near = middle
		}
	}
	if s.scale.SizeCost(i, s.X[i]) > 0 && far > 0 {
		s.try(i, s.X[i]*0.4, false)
	}
}

// shorten gives a coordinate as few digits as it can have. If bold, one that lies just beside a short number also
// backs away from it, since 1.001 reads better than 1.0000000000000002.
func (s *Shrinker) shorten(i, fewest int, bold bool) {
	for digits := fewest; digits < 17; digits++ {
		if short := fp.ToDigits(s.X[i], digits); s.try(i, short, false) || bold && digits <= shortDigits && s.try(i, short, true) {
			return
		}
		centre := fp.ToDigits(s.X[i], shortDigits)
		if offset := s.X[i] - centre; bold && digits > 2 && math.Abs(offset) < 1e-9*math.Abs(centre) {
			if s.try(i, fp.ToDigits(centre+math.Copysign(math.Pow10(int(math.Log10(math.Abs(centre)))+1-digits), offset), 15), false) {
				return
			}
		}
	}
}

// exponentCosts holds the Strangeness of a number by the bits of its exponent.
var exponentCosts = func() (costs [2048]float64) {
	const bias = 1023
	for exponent := range bias + 2 {
		cost := math.Log2(1 + float64(float64(exponent)/8))
		costs[max(0, bias-exponent)], costs[bias+exponent] = cost, cost
	}
	return costs
}()

// Strangeness is 0 for a point of ordinary numbers and grows with the digits in their exponents.
func Strangeness(x []float64) (sum float64) {
	for _, coordinate := range x {
		if coordinate != 0 {
			sum += exponentCosts[math.Float64bits(coordinate)<<1>>53]
		}
		if coordinate < 0 {
			sum += 0.01
		}
	}
	return sum / math.Sqrt(float64(max(1, len(x))))
}
