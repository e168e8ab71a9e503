package point

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const (
	maxTrials = 800
	// shortDigits is how many digits a number may have and still be easy to read.
	shortDigits = 6
)

// A Shrinker makes a point look more ordinary, for as long as a test holds there.
type Shrinker struct {
	X []float64

	variables []subject.Variable
	scale     *level.Scale
	holds     func(x []float64) bool
	trial     []float64
	trials    int
}

// NewShrinker starts from a copy of x. The test may not keep the points that it is given.
func NewShrinker(s *subject.Subject, scale *level.Scale, x []float64, holds func(x []float64) bool) *Shrinker {
	return &Shrinker{X: slices.Clone(x), variables: s.Variables, scale: scale, holds: holds, trial: slices.Clone(x)}
}

// Tame moves the coordinates toward 1.
func (s *Shrinker) Tame() {
	s.scaleTowardOne()
	for i := range s.X {
		s.moveTowardOne(i)
	}
}

// Shorten gives the coordinates few digits, but no fewer than some.
func (s *Shrinker) Shorten(fewest int) {
	for i := range s.X {
		s.shorten(i, fewest, fewest == 1)
	}
}

// accept moves to the trial point if the test holds there.
func (s *Shrinker) accept() bool {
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
	if max(far, -far) <= 2 || s.try(i, sign*float64(i%7+1), false) {
		return
	}
	if !s.scale.Ordinary[i].Holds(s.X[i]) && far < 0 && s.try(i, 0, false) {
		return
	}
	for max(far-near, near-far) > 1 {
		if middle := (near + far) / 2; s.try(i, sign*math.Pow10(middle), false) {
			far = middle
		} else {
			near = middle
		}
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
		cost := math.Log2(1 + float64(exponent)/8)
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
