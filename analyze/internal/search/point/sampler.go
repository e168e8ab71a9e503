// Package point draws, changes and simplifies the points at which a subject is run. Every search takes its moves from here.
package point

import (
	"hash/fnv"
	"math"
	"math/rand/v2"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A Terrain is the part of the ranges that a Sampler draws from.
type Terrain uint8

const (
	Everywhere Terrain = iota
	OrdinaryOnly
	ExtremesMostly
)

// A Sampler draws and changes the points of one subject.
type Sampler struct {
	Subject *subject.Subject
	Scale   *level.Scale
	Random  *rand.Rand
	Terrain Terrain
	Floats  []int // the variables that are not integers
	// Constants are those that the program compares values with.
	Constants []float64
	// IntegerReach, if not 0, is how far above its least value an ordinary integer lies.
	IntegerReach float64
}

// NewSampler returns a sampler of a subject's points.
func NewSampler(s *subject.Subject, scale *level.Scale, seed uint64, stream int) *Sampler {
	sampler := &Sampler{Subject: s, Scale: scale}
	sampler.Seed(seed, stream)
	for i, v := range s.Variables {
		if v.Format != 0 {
			sampler.Floats = append(sampler.Floats, i)
		}
	}
	return sampler
}

// Seed starts the random numbers anew. The function has a part in them, so that a seed which is unlucky for it is not so
// for its kin.
func (s *Sampler) Seed(seed uint64, stream int) {
	name := fnv.New64a()
	name.Write([]byte(s.Subject.Function.Symbol))
	s.Random = rand.New(rand.NewPCG(seed, name.Sum64()+uint64(stream)))
}

// Decades bound the intervals that get one sample each, as powers of ten. They are narrow where ordinary arguments
// lie and where a small or large one starts to swamp or vanish beside 1. The intervals are odd in number, so
// that every other one includes both ends.
var Decades = [...]float64{
	-323, -308, -230, -160, -100, -60, -38, -24, -18, -15.5, -13.5, -11, -9, -7.5, -6, -4, -2.5, -1.5, -1, -0.6, -0.3,
	0, 0.25, 0.5, 0.75, 1, 1.3, 1.7, 2.2, 2.8, 3.5, 5, 6.5, 8, 9.5, 11, 12.5, 14, 15.5, 17, 20, 26, 38, 60, 100, 155, 230, 308.2,
}

// WideRange is the number of integers beyond which a range is too wide to sample in full.
const WideRange = 1000

// FewNumbers is the most that a call has of arguments. More are mostly state or data, where no one tie matters.
const FewNumbers = 6

// Between draws evenly from an interval.
func (s *Sampler) Between(low, high float64) float64 {
	return low + float64((high-low)*s.Random.Float64())
}

// Pow10 takes a fifth of the time of math.Pow.
func Pow10(x float64) float64 { return math.Exp(x * math.Ln10) }

func (s *Sampler) eitherSign(x float64) float64 { return x * float64(2*s.Random.IntN(2)-1) }

// DrawOrdinary sets x to a point such as a user would pass.
func (s *Sampler) DrawOrdinary(x []float64) {
	for i := range x {
		x[i] = s.Ordinary(&s.Subject.Variables[i])
	}
}

// Draw draws all coordinates in one of several moods, since a fault may need them all ordinary, all alike, all
// extreme or one of each.
func (s *Sampler) Draw(x []float64) {
	if s.Terrain == OrdinaryOnly && (len(s.Subject.Starts) == 0 || len(x) <= FewNumbers) && s.Random.IntN(4) == 0 {
		s.drawPlain(x)
		return
	}
	if starts := s.Subject.Starts; len(starts) > 0 && s.Random.IntN(4) > 0 {
		copy(x, starts[s.Random.IntN(len(starts))])
		s.Mutate(x)
		return
	}
	format := fp.Double
	if len(s.Floats) > 0 {
		format = s.Subject.Variables[s.Floats[0]].Format
	}
	mood, common := s.Random.IntN(8), s.eitherSign(s.drawMagnitude(format))
	spread := math.Pow(min(format, fp.Double).Epsilon(), s.Between(0, 0.75))
	for i := range x {
		v := &s.Subject.Variables[i]
		switch {
		case mood <= 1, mood == 2 && s.Random.IntN(len(x)) > 0:
			x[i] = s.Ordinary(v)
		case mood == 3 && v.Format != 0 && v.Low < common && common < v.High:
			x[i] = v.Clamp(common * (1 + float64(spread*s.Between(-1, 1))))
		case mood == 4 && v.Format != 0 && v.Low < common && common < v.High:
			x[i] = v.Clamp(common * s.Between(-3, 3))
		default:
			x[i] = s.draw(v)
		}
	}
	if mood == 1 && len(s.Scale.Vectors()) > 1 {
		s.moveVectors(x)
	}
}

// drawPlain draws a call that costs little: short numbers, of which a few are zero or equal, and perhaps one is far from 1
// or just beside another.
func (s *Sampler) drawPlain(x []float64) {
	s.DrawOrdinary(x)
	s.Round(x)
	if vectors := s.Scale.Vectors(); len(vectors) > 1 && s.Random.IntN(2) == 0 {
		a, b := vectors[s.Random.IntN(len(vectors))], vectors[s.Random.IntN(len(vectors))]
		for i := range min(len(a), len(b)) {
			x[a[i]] = x[b[i]]
		}
	}
	for n := s.Random.IntN(3); n > 0 && len(s.Floats) > 0; n-- {
		x[s.Floats[s.Random.IntN(len(s.Floats))]] = x[s.Floats[s.Random.IntN(len(s.Floats))]] * float64(s.Random.IntN(2))
	}
	if len(s.Floats) > 0 {
		i := s.Floats[s.Random.IntN(len(s.Floats))]
		small := math.Pow(min(s.Subject.Variables[i].Format, fp.Double).Epsilon(), s.Between(0.3, 0.95))
		x[i] = [...]float64{x[i], x[i] * small, x[i] / math.Sqrt(small), x[i] + small}[s.Random.IntN(4)]
	}
	for i := range x {
		x[i] = s.Subject.Variables[i].Clamp(x[i])
	}
}

// DrawEvenly gives each value of a variable the same chance, so that floats are drawn evenly over the binades.
func (s *Sampler) DrawEvenly(x []float64) {
	for i, v := range s.Subject.Variables {
		share := float64(s.Random.Float64())
		x[i] = v.Clamp(v.Format.FromOrdinal(int64(float64(float64(v.Format.Ordinal(v.Low))*share) + float64(float64(v.Format.Ordinal(v.High))*(1-share)))))
	}
}

// Round makes a point such as people type. Its true result is often a whole number or a tie, where no other's is.
func (s *Sampler) Round(x []float64) {
	for i := range x {
		x[i] = s.Subject.Variables[i].Clamp(fp.ToDigits(x[i], 1+s.Random.IntN(2)+s.Random.IntN(2)*s.Random.IntN(2)))
	}
}

// Ordinary draws a value such as a user would pass.
func (s *Sampler) Ordinary(v *subject.Variable) float64 {
	if x := Pow10(s.Between(-1, 1.5)); v.High-v.Low > 1e7 && v.Format != 0 {
		if s.Random.IntN(3) == 0 || x > v.High {
			x = -x
		}
		if v.Low <= x && x <= v.High {
			return v.Clamp(x)
		}
	}
	if v.Format == 0 && v.Low <= 0 && v.High > 8 && s.Random.IntN(4) == 0 { // most special cases lie here
		return v.Clamp(float64(s.Random.IntN(6) - 2))
	}
	share := float64(s.Random.Float64())
	if v.Format == 0 && v.High-v.Low > WideRange && v.Low >= -WideRange { // a count, whose cost may grow with it
		return v.Clamp(v.Low - 1 + math.Pow(v.High-v.Low+1, share))
	}
	return s.lowered(v, v.Clamp(float64(v.Low*(1-share))+float64(v.High*share)))
}

func (s *Sampler) drawMagnitude(format fp.Format) float64 {
	switch {
	case format == 0:
	case s.Terrain == OrdinaryOnly:
		return Pow10(level.Decades(format) * s.Between(0, 1) * s.Between(-1, 1))
	case s.Terrain == ExtremesMostly && s.Random.IntN(3) == 0:
		return math.Pow(min(format, fp.Double).Greatest(), s.Between(-1, 1))
	}
	i := s.Random.IntN(len(Decades) - 1)
	return Pow10(s.Between(Decades[i], Decades[i+1]))
}

// draw draws any value in range: an end, zero, an ordinary value, or one of any size.
func (s *Sampler) draw(v *subject.Variable) float64 {
	switch choice := s.Random.IntN(16); {
	case choice < 2 && s.Terrain == OrdinaryOnly && !v.Bounded():
		return s.Ordinary(v)
	case choice == 0:
		return v.Low
	case choice == 1:
		return v.High
	case choice == 2:
		return v.Clamp(float64(s.Random.IntN(3) - 1))
	case choice < 7:
		return s.Ordinary(v)
	}
	for range 12 {
		if x := s.eitherSign(s.drawMagnitude(v.Format)); v.Low <= x && x <= v.High && (v.Format != 0 || math.Abs(x) >= 1) {
			return v.Clamp(x)
		}
	}
	return s.Ordinary(v)
}

// PreferSmallerIntegers lowers the integers that are drawn, and reports whether it could. Where the length of a run grows
// with a size or an order, small ones mostly do the same arithmetic, and the rest must not use up the search.
func (s *Sampler) PreferSmallerIntegers() bool {
	const least = 3
	var most float64
	for i := range s.Subject.Variables {
		if v := &s.Subject.Variables[i]; isSmallInteger(v) {
			most = max(most, s.lowered(v, v.High)-max(v.Low, 0))
		}
	}
	if most <= least || len(s.Subject.Starts) > 0 {
		return false
	}
	s.IntegerReach = max(least, math.Floor(most/3))
	return true
}

func isSmallInteger(v *subject.Variable) bool {
	return v.Format == 0 && v.Flag == nil && v.High-v.Low <= WideRange
}

// lowered folds a drawn integer into those that are preferred.
func (s *Sampler) lowered(v *subject.Variable, x float64) float64 {
	if base := max(v.Low, 0); s.IntegerReach > 0 && isSmallInteger(v) && x > base+s.IntegerReach {
		return base + s.IntegerReach - math.Mod(v.High-x, s.IntegerReach)
	}
	return x
}

// Hash tells points apart.
func Hash(x []float64) (hash uint64) {
	for _, coordinate := range x {
		hash = Mix(hash + math.Float64bits(coordinate))
	}
	return hash
}

// Mix spreads a number's bits.
func Mix(h uint64) uint64 {
	h = (h ^ h>>31) * 0x9e3779b97f4a7c15
	return (h ^ h>>29) * 0xbf58476d1ce4e5b9
}
