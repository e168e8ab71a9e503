// Package solve finds roots of closures over boxes of floating-point numbers. It knows nothing of programs.
//
// Describe each unknown by an [Axis], make a [Solver] with [NewSolver], and give [Solver.Root] a [Problem]. That is a
// safeguarded Newton method which takes its gradient from the closure and finishes on neighbouring floats. [Classic]
// and [Starts] are the plain method and the multistart of the MGDE paper.
package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Grid is the set of values that an unknown can take.
type Grid interface {
	Round(x float64) float64
	// Ordinal numbers the values in order, and FromOrdinal is its inverse.
	Ordinal(x float64) int64
	FromOrdinal(n int64) float64
}

// An Axis describes one unknown.
type Axis struct {
	Low, High float64
	Grid      Grid
}

func (a *Axis) clamp(x float64) float64 { return a.Grid.Round(max(a.Low, min(x, a.High))) }

// A Func returns the residual at x and fills in its gradient, unless that is nil. It returns NaN where the equation does not exist.
type Func func(x, gradient []float64) float64

// A Solver holds the working memory for one problem size. It is not safe for concurrent use.
type Solver struct {
	axes          []Axis
	at, far, next point
	step          []float64
	scales        []float64
	f             Func
	left          int // evaluations
}

type point struct {
	x, gradient []float64
	residual    float64
}

// NewSolver returns a solver for these unknowns.
func NewSolver(axes []Axis) *Solver {
	vector := func() []float64 { return make([]float64, len(axes)) }
	newPoint := func() point { return point{x: vector(), gradient: vector()} }
	return &Solver{axes: axes, at: newPoint(), far: newPoint(), next: newPoint(), step: vector()}
}

// A Problem is one attempt at a root.
type Problem struct {
	F     Func
	Start []float64
	// Across, if set, is a point at which the residual has the other sign. It serves if Newton's method fails.
	Across []float64
	// Scales gives the size of a typical move of each unknown; 0 holds it still. Steps have least norm in these units.
	Scales         []float64
	MaxEvaluations int
	// MaxSetbacks is how many steps may make the residual worse, or leave the equation's domain, and be shortened.
	MaxSetbacks int
}

// Root returns the point of least residual that it met, valid until the next call, and whether that is a root: the
// residual is zero there, or no neighbouring point of the grid can do better.
func (s *Solver) Root(p Problem) (x []float64, found bool) {
	s.f, s.scales, s.left = p.F, p.Scales, p.MaxEvaluations
	copy(s.at.x, p.Start)
	if !s.evaluate(&s.at) {
		return s.at.x, false
	}
	initial := math.Abs(s.at.residual)
	if found = s.descend(p.MaxSetbacks); !found && p.Across != nil {
		s.left = p.MaxEvaluations
		copy(s.at.x, p.Start)
		copy(s.far.x, p.Across)
		found = s.evaluate(&s.at) && s.evaluate(&s.far) && opposite(s.at.residual, s.far.residual) && s.narrow()
	}
	if !found && len(s.axes) > 1 && math.Abs(s.at.residual) < initial/8 {
		found = s.touch(initial)
	}
	return s.at.x, found
}

func (s *Solver) evaluate(p *point) bool {
	s.left--
	p.residual = s.f(p.x, p.gradient)
	return !math.IsNaN(p.residual) && !math.IsInf(p.residual, 0)
}

func opposite(a, b float64) bool { return a < 0 && b > 0 || a > 0 && b < 0 }

// descend takes Newton steps until it finds a root or a change of sign.
func (s *Solver) descend(maxSetbacks int) bool {
	const maxEscapes = 3
	length, setbacks, escapes := 1.0, 0, 0
	for s.at.residual != 0 {
		if s.left <= 0 || setbacks > maxSetbacks || escapes > maxEscapes || !s.newtonStep() {
			return false
		}
		if !s.advance(length) {
			return length >= 1 && s.stepIsTiny()
		}
		exists := s.evaluate(&s.next)
		switch {
		case exists && opposite(s.at.residual, s.next.residual):
			s.far, s.next = s.next, s.far
			return s.narrow()
		case !exists || math.Abs(s.next.residual) >= math.Abs(s.at.residual):
			if exists && s.stepIsTiny() {
				return true // the residual is down to its own rounding noise
			}
			length, setbacks = min(1, length/4), setbacks+1
			continue
		}
		// Along the step, residual/slope is linear for a root of any multiplicity, and its slope tells which.
		multiplicity := length / (1 + s.next.residual/floats.Dot(s.next.gradient, s.step))
		switch {
		case multiplicity < 0 || multiplicity > 16: // it decays without a root in sight
			length, escapes = 4*length, escapes+1
		case multiplicity > 1.4:
			length = multiplicity
		default:
			length = 1
		}
		s.at, s.next = s.next, s.at
	}
	return true
}

// newtonStep sets step to the move of least scaled norm that zeroes the linearised residual, leaving out unknowns
// that it would push out of the box. It squares nothing, so it works at both ends of the exponent range.
func (s *Solver) newtonStep() bool {
	p := &s.at
	for i, slope := range p.gradient {
		rising := (slope < 0) == (p.residual > 0)
		s.step[i] = slope * s.scales[i]
		if s.scales[i] == 0 || s.step[i] != s.step[i] || rising && p.x[i] >= s.axes[i].High || !rising && p.x[i] <= s.axes[i].Low {
			s.step[i] = 0
		}
	}
	norm := floats.Norm(s.step, 2)
	if norm == 0 || math.IsInf(norm, 0) || math.IsInf(p.residual/norm, 0) {
		return false
	}
	for i := range s.step {
		s.step[i] = -p.residual / norm * (s.step[i] / norm) * s.scales[i]
	}
	return true
}

// advance sets next to a multiple of the step from at, and reports whether that is another point.
func (s *Solver) advance(length float64) bool {
	for i, x := range s.at.x {
		if s.next.x[i] = s.axes[i].clamp(x + float64(length*s.step[i])); math.IsNaN(s.next.x[i]) {
			return false
		}
	}
	return !slices.Equal(s.next.x, s.at.x)
}

// stepIsTiny reports whether the step moves no unknown by more than a few places.
func (s *Solver) stepIsTiny() bool {
	for i, x := range s.at.x {
		grid := s.axes[i].Grid
		if places := grid.Ordinal(grid.Round(x+s.step[i])) - grid.Ordinal(x); places > 4 || places < -4 {
			return false
		}
	}
	return true
}
