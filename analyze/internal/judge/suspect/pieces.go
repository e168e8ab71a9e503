package suspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// missesLimit recognises a guard for small arguments that gives a steady multiple of what the guarded quotient tends to.
func (s *seam) missesLimit() string {
	const smallEdge = 0.011
	inner := 0
	if math.Abs(s.sides[1][s.axis]) < math.Abs(s.sides[0][s.axis]) {
		inner = 1
	}
	// Where zero alone is set apart and gives zero, the other piece tends to that whatever their ratio is.
	if !s.guards || math.Abs(s.edge()) > smallEdge || s.edge() == 0 && s.pieces[inner].value == 0 && !s.pieces[inner].constant {
		return ""
	}
	// Far enough out for the quotient to have digits left.
	out := math.Copysign(max(2*math.Abs(s.edge()), math.Pow(min(s.Subject.Results[s.result].Format, fp.Double).Epsilon(), 0.2)), s.sides[1-inner][s.axis])
	ratio := func(coordinate float64) float64 {
		first, second := s.both(coordinate)
		if inner == 1 {
			return second / first
		}
		return first / second
	}
	near := ratio(out)
	steady := func(other float64) bool { return math.Abs(other-near) < 0.02*min(math.Abs(near-1), math.Abs(near)) }
	appliesSign := near == -1
	if !(math.Abs(near-1) > 0.01) || appliesSign || !steady(ratio(2*out)) || !steady(ratio(-out)) {
		return ""
	}
	outer := s.at(out)
	if outer[s.axis] != s.Subject.Variables[s.axis].Clamp(out) || !s.describe(outer).divides || s.pieces[inner].divides {
		return ""
	}
	if !s.Run(outer) {
		return ""
	}
	if s.sides[1-inner] = outer; inner == 1 { // the witness's first side is the guard's, and the other has digits
		s.sides[0], s.sides[1] = s.sides[1], s.sides[0]
		_, s.record = s.Fork(s.sides[0], s.sides[1])
	}
	s.size = math.Abs(near-1) / max(1, math.Abs(near))
	if s.record == 0 {
		return ""
	}
	return fmt.Sprintf("where the piece for small values gives %s times the other's limit", experiment.Brief(near, 3))
}

// sameCurve says what shows the pieces to be forms of one curve, or returns "".
func (s *seam) sameCurve() string {
	a, b := &s.pieces[0], &s.pieces[1]
	jump, edge := math.Abs(a.value-b.value), s.edge()
	if !(jump > float64(16*(a.noise+b.noise))+a.slack+b.slack) || s.size <= s.Threshold && len(a.fitted)+len(b.fitted) > 0 {
		return ""
	}
	if s.isSteep(jump) {
		return ""
	}
	if (a.apart || b.apart) && len(a.fitted) > 0 && len(b.fitted) > 0 {
		return "" // the argument chooses between two models
	}
	reach := math.Abs(edge) / 8
	if v := &s.Subject.Variables[s.axis]; edge == 0 {
		reach = min(1, v.High-v.Low) / 8
	}
	var first, second [5]float64
	for i, share := range [...]float64{-1, -0.1, 0, 0.1, 1} {
		first[i], second[i] = s.both(s.sides[0][s.axis] + float64(share*reach))
	}
	around := max(math.Abs(first[0]), math.Abs(first[4]), math.Abs(second[0]), math.Abs(second[4]))
	noise := 16 * (a.noise + b.noise + float64(around*s.Subject.Results[s.result].Format.Epsilon()))
	slopes := [2]float64{first[3] - first[1], second[3] - second[1]}
	switch bend := first[0] - second[0] + first[4] - second[4] - 2*(first[2]-second[2]); {
	case !(math.Abs(first[2]-second[2]) > jump/2): // the result is merely steep
		return ""
	case jump < 0.1*s.size*around: // both pass through zero
		return ""
	case s.size < min(slightJump, s.Threshold) && s.read == 1: // nobody means such a step, but one of two approximations may be as rough as that
		if at, ok := s.touch(); ok && experiment.Difference(slopes[0], slopes[1]) > 0.5 {
			return fmt.Sprintf("where the pieces have other slopes, although they agree near %s", experiment.Brief(at, 2))
		}
		return ""
	case min(math.Abs(first[1]-second[1]), math.Abs(first[3]-second[3])) < jump/100 && s.size > 0.5: // a piece has a step of its own
		return ""
	case !(math.Abs(bend) > noise), s.size > 0.05 && math.Abs(bend) < 1e-4*jump: // a fee, a whole turn or a change of rate is added
		return ""
	case !(math.Abs(float64(first[0]*second[4])-float64(first[4]*second[0])) > noise*around): // a sign or a factor is applied
		return ""
	case s.size < 0.05 && experiment.Difference(slopes[0], slopes[1]) < 0.25, s.size < 1 && experiment.Difference(slopes[0], slopes[1]) < 0.02:
		return "where two pieces with the same slope should meet"
	case s.read > 1: // it chooses between the cases of a figure
		return ""
	case experiment.Difference(slopes[0]/first[2], slopes[1]/second[2]) < 0.02 && slopes[0] != 0:
		return fmt.Sprintf("where the pieces would join smoothly but for a factor of %s", experiment.Brief(second[2]/first[2], 3))
	case experiment.Difference(slopes[0], -slopes[1]) < 0.02 && math.Abs(first[0]+second[0]-first[4]-second[4]) > noise:
		return "where the pieces have opposite slopes, as if one had lost a sign"
	case s.size < 0.5 && own(a.fitted, b.fitted) >= 3 && own(b.fitted, a.fitted) >= 3:
		return "where two fitted pieces should meet"
	}
	if s.testsZero {
		return ""
	} else if at, ok := s.touch(); ok {
		return fmt.Sprintf("although its two pieces agree near %s", experiment.Brief(at, 2))
	}
	if !a.constant && !b.constant && s.size > s.Threshold && s.Scale.Stated {
		return unexplained
	}
	return ""
}

// isSteep reports whether the result moves nearly as much beside the edge as across it, as it does at a pole.
func (s *seam) isSteep(jump float64) bool {
	for side, x := range s.sides {
		if s.Run(s.at(x[s.axis] + 2*(x[s.axis]-s.sides[1-side][s.axis]))) {
			if value, exists := s.Subject.Float(s.result); exists && math.Abs(value-s.pieces[side].value) > jump/8 {
				return true
			}
		}
	}
	return false
}

// own counts the constants that only the first list has.
func own(constants, others []float64) (count int) {
	for _, c := range constants {
		if !slices.Contains(others, c) {
			count++
		}
	}
	return count
}

// touch returns the place nearest to the edge where the pieces run together or are tangent. Two that cross do not count.
func (s *seam) touch() (at float64, found bool) {
	const fine, octaves = 5, 12
	near := min(s.size/100, 3e-3)
	apart := func(octave float64) float64 { // signed and relative
		first, second := s.both(s.edge() * math.Exp2(octave))
		return (first - second) / max(math.Abs(first), math.Abs(second))
	}
	// A constant can stand for the other piece only on its own side, as that piece's limit.
	outer := 1
	if math.Abs(s.sides[1][s.axis]) < math.Abs(s.sides[0][s.axis]) {
		outer = 0
	}
	constant := [2]bool{s.pieces[1-outer].constant || s.pieces[1-outer].apart, s.pieces[outer].constant || s.pieces[outer].apart}
	var last [2][2]float64 // at the last two steps toward zero, and away from it
	for octave := 0.25; octave <= octaves && s.edge() != 0 && !s.Spent(); {
		for side, sign := range [...]float64{-1, 1} {
			if constant[1-side] {
				continue
			}
			a, b, c := last[side][0], last[side][1], apart(sign*octave)
			if last[side] = [2]float64{b, c}; octave > 0.25 && max(math.Abs(b), math.Abs(c)) < near {
				return s.edge() * math.Exp2(sign*octave), true
			}
			if dips := a*c > 0 && b/a < 1 && b/c < 1; dips && octave <= fine && !constant[side] {
				vertex := sign * (octave - 0.25 + 0.125*(a-c)/(a-2*b+c)) // of the parabola through the three
				if math.Abs(apart(vertex)) < near {
					return s.edge() * math.Exp2(vertex), true
				}
			}
		}
		if octave += 0.25; octave > fine {
			octave += 0.75
		}
	}
	return 0, false
}
