package solve

import (
	"math"
	"slices"
)

// narrow closes in on the change of sign between at and far. It takes Newton's step if that stays between them and
// the last one helped, and halves the bracket otherwise.
func (s *Solver) narrow() bool {
	const maxSetbacks = 6
	helped, setbacks := true, 0
	for {
		if math.Abs(s.far.residual) < math.Abs(s.at.residual) {
			s.at, s.far = s.far, s.at
		}
		if s.at.residual == 0 {
			return true
		}
		hasStep := s.newtonStep()
		if hasStep && (!s.advance(1) || !helped && s.stepIsTiny()) {
			return true
		}
		if !(hasStep && helped && s.nextIsBetween()) && !s.halve() {
			return true
		}
		if s.left <= 0 || !s.evaluate(&s.next) {
			return false
		}
		helped = math.Abs(s.next.residual) < 0.5*math.Abs(s.at.residual)
		replaced := &s.at
		if opposite(s.at.residual, s.next.residual) {
			replaced = &s.far
		}
		// A residual that grows as the bracket shrinks changes sign at a pole.
		if math.Abs(s.next.residual) > 1.5*math.Abs(replaced.residual) {
			if setbacks++; setbacks > maxSetbacks {
				return false
			}
		}
		*replaced, s.next = s.next, *replaced
	}
}

// nextIsBetween reports whether next lies towards far, and short of it.
func (s *Solver) nextIsBetween() bool {
	var along, span float64
	for i, scale := range s.scales {
		if whole := s.far.x[i] - s.at.x[i]; scale != 0 && whole != 0 {
			weight := min(math.Abs(whole/scale), 1e100)
			along += float64(weight * ((s.next.x[i] - s.at.x[i]) / whole))
			span += weight
		}
	}
	return along > 0 && along < span
}

// halve sets next to the middle of the bracket, by exponent if the ends are far apart. It reports whether there is
// room between them.
func (s *Solver) halve() bool {
	for i, a := range s.at.x {
		b, grid := s.far.x[i], s.axes[i].Grid
		small, large := min(math.Abs(a), math.Abs(b)), max(math.Abs(a), math.Abs(b))
		switch {
		case large <= 16*small || len(s.axes) > 1 && large <= 1e3:
			s.next.x[i] = grid.Round(a + (float64(b/2) - float64(a/2)))
		case small == 0 || opposite(a, b): // the exponents near zero seldom hold the root
			s.next.x[i] = grid.Round(math.Copysign(min(large/16, math.Sqrt(large)), a+b))
		default:
			s.next.x[i] = grid.FromOrdinal(grid.Ordinal(a)/2 + grid.Ordinal(b)/2)
		}
	}
	return !slices.Equal(s.next.x, s.at.x) && !slices.Equal(s.next.x, s.far.x)
}
