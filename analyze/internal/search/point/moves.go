package point

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// Mutate changes one coordinate or a few, or scales many alike.
func (s *Sampler) Mutate(x []float64) {
	variables := s.Subject.Variables
	if len(s.Scale.Vectors()) > 1 && s.Random.IntN(4) == 0 {
		s.moveVectors(x)
		return
	}
	if len(x) > 1 && s.Random.IntN(6) == 0 {
		factor, all := Pow10(s.Between(-4, 4)), s.Random.IntN(2) == 0
		for _, i := range s.Floats {
			if all || s.Random.IntN(2) == 0 {
				x[i] = variables[i].Clamp(x[i] * factor)
			}
		}
		return
	}
	for again := true; again; again = s.Random.IntN(3) == 0 {
		i := s.Random.IntN(len(x))
		x[i] = variables[i].Clamp(s.mutated(x, i))
	}
}

// moveVectors moves a figure away from the origin, or one of its points toward another. Geometry goes wrong there.
func (s *Sampler) moveVectors(x []float64) {
	vectors, variables := s.Scale.Vectors(), s.Subject.Variables
	a, b := vectors[s.Random.IntN(len(vectors))], vectors[s.Random.IntN(len(vectors))]
	digits := -math.Log10(min(variables[a[0]].Format, fp.Double).Epsilon())
	if len(a) == len(b) && a[0] != b[0] && s.Random.IntN(2) == 0 {
		left := Pow10(-digits / 2 * s.Random.Float64() * s.Random.Float64())
		for i := range a {
			x[a[i]] = variables[a[i]].Clamp(x[b[i]] + float64(left*(x[a[i]]-x[b[i]])))
		}
		return
	}
	offset, all := Pow10(digits*s.Between(0, 0.6)), s.Random.IntN(3) == 0
	for _, vector := range vectors {
		if all || s.Random.IntN(2) == 0 {
			for _, i := range vector {
				x[i] = variables[i].Clamp(x[i] + offset)
			}
		}
	}
}

func (s *Sampler) mutated(x []float64, i int) float64 {
	v := &s.Subject.Variables[i]
	choice := s.Random.IntN(12)
	switch {
	case choice < 2:
		return s.draw(v)
	case choice < 4: // toward an end of the range
		end := v.Low
		if choice == 3 {
			end = v.High
		}
		if v.Bounded() {
			return end + float64((x[i]-end)*math.Pow(s.Random.Float64(), 4))
		}
	case v.Format == 0:
		return x[i] + s.eitherSign(math.Ceil(s.Random.ExpFloat64()*max(1, math.Abs(x[i])/4)))
	case choice == 4 && len(x) > 1: // near another coordinate
		return s.eitherSign(x[s.Random.IntN(len(x))]) * (1 + s.eitherSign(Pow10(-s.Between(0, 17))))
	case choice == 5 && len(s.Constants) > 0:
		return s.Constants[s.Random.IntN(len(s.Constants))] * (1 + s.eitherSign(Pow10(-s.Between(0, 6))))
	case choice < 9:
		return x[i] * (1 + s.eitherSign(Pow10(-s.Between(0.1, 3))))
	}
	return x[i] * Pow10(2.5*s.Random.NormFloat64())
}

// NoteConstant remembers a constant that the program compares a value with.
func (s *Sampler) NoteConstant(c float64) {
	const maxConstants = 48
	if c != 0 && math.Abs(c) <= math.MaxFloat64 && len(s.Constants) < maxConstants && !slices.Contains(s.Constants, c) {
		s.Constants = append(s.Constants, c)
	}
}

// Tie makes one coordinate a round number, or equal to another, or all but.
func (s *Sampler) Tie(x []float64) {
	i := s.Random.IntN(len(x))
	v, value := &s.Subject.Variables[i], x[s.Random.IntN(len(x))]
	if value == x[i] {
		value = fp.ToDigits(value, 1+s.Random.IntN(3))
	} else {
		value = v.Format.Step(v.Clamp(value), s.Random.Int64N(3)-1)
	}
	x[i] = v.Clamp(value)
}

// Creep moves every coordinate by a share of its size.
func (s *Sampler) Creep(x []float64) {
	share := math.Pow(10, -8*math.Pow(s.Random.Float64(), 2))
	for i := range x {
		v := &s.Subject.Variables[i]
		x[i] = v.Clamp(x[i] + float64(share*s.Random.NormFloat64()*Size(v, x[i])))
	}
}

// Size returns the distance over which a variable matters, at a value.
func Size(v *subject.Variable, x float64) float64 {
	if x == 0 {
		return min(1, v.High-v.Low)
	}
	return math.Abs(x)
}

// Nudge moves a coordinate or a few by any number of places. That changes the roundings which depend on them, and keeps
// the rest.
func (s *Sampler) Nudge(x []float64) {
	for again := true; again; again = s.Random.IntN(3) == 0 {
		i := s.Random.IntN(len(x))
		x[i] = s.Step(i, x[i], s.Random.IntN(min(s.Subject.Variables[i].Format, fp.Double).Precision()+2))
	}
}

// Step moves a variable by up to 2^scale places.
func (s *Sampler) Step(i int, x float64, scale int) float64 {
	v := &s.Subject.Variables[i]
	if v.Format == 0 {
		return v.Clamp(x + math.Ldexp(float64(2*float64(s.Random.Float64()))-1, scale/2))
	}
	places := 1 + s.Random.Int64N(1<<scale)
	if s.Random.IntN(2) == 0 { // a multiple of a power of two leaves the low bits, and so many roundings, as they were
		places = (1 + s.Random.Int64N(4)) << max(0, scale-2)
	}
	at, low, high := v.Format.Ordinal(x), v.Format.Ordinal(v.Low), v.Format.Ordinal(v.High)
	if at == high || at != low && s.Random.IntN(2) == 0 {
		return v.Format.FromOrdinal(at - int64(min(uint64(places), uint64(at-low))))
	}
	return v.Format.FromOrdinal(at + int64(min(uint64(places), uint64(high-at))))
}

// Bisect moves two points toward each other, by halving the floats between them at most so many times. side says whether
// a point is like a, and may end it early.
func (s *Sampler) Bisect(a, b []float64, halvings int, side func(x []float64) (likeA, done bool)) {
	for range halvings {
		x := make([]float64, len(a))
		for i, v := range s.Subject.Variables {
			m, n := v.Format.Ordinal(a[i]), v.Format.Ordinal(b[i])
			x[i] = v.Format.FromOrdinal(m&n + (m^n)>>1)
		}
		if slices.Equal(x, a) || slices.Equal(x, b) {
			return
		}
		switch likeA, done := side(x); {
		case done:
			return
		case likeA:
			copy(a, x)
		default:
			copy(b, x)
		}
	}
}
