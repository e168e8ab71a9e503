package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// touch goes on from at toward a root where the residual only touches zero, at the bottom of a valley in several
// unknowns, as the cosine of two vectors touches 1. Newton's steps zigzag there. But if the residual is quadratic,
// twice a Newton step lands on a plane that holds the root, so each step here stays within the previous one's plane.
// It reports whether the residual fell to a millionth of initial.
func (s *Solver) touch(initial float64) bool {
	const maxSteps, maxIdle = 48, 5
	best := &s.far
	best.assign(&s.at)
	normal := make([]float64, len(s.axes)) // of the previous plane, in scaled units
	for step, idle := 0, 0; step < maxSteps && idle < maxIdle && s.at.residual != 0 && s.newtonStep(); step++ {
		for i, scale := range s.scales {
			if scale != 0 {
				s.step[i] *= 2 / scale
			}
		}
		length := floats.Norm(s.step, 2)
		if along := floats.Dot(s.step, normal); math.Abs(along) < 0.999*length && idle < 2 {
			floats.AddScaled(s.step, -along, normal)
			floats.Scale(1/(1-along/length*along/length), s.step)
		}
		floats.ScaleTo(normal, 1/floats.Norm(s.step, 2), s.step)
		floats.Mul(s.step, s.scales)
		if !s.advance(1) || !s.evaluate(&s.next) {
			break
		}
		s.at, s.next = s.next, s.at
		if opposite(s.at.residual, best.residual) {
			s.left = maxSteps
			return s.narrow()
		}
		if idle++; math.Abs(s.at.residual) < 0.7*math.Abs(best.residual) {
			best.assign(&s.at)
			idle = 0
		}
	}
	s.at.assign(best)
	return math.Abs(s.at.residual) < 1e-6*initial
}

func (p *point) assign(other *point) {
	copy(p.x, other.x)
	copy(p.gradient, other.gradient)
	p.residual = other.residual
}
