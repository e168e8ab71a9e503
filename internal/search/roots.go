package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/solve"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// solveRound makes one attempt at each equation that is still worth one, those that it uncovers included.
func (e *searcher) solveRound(round int) {
	for i := 0; len(e.floats) > 0 && i < len(e.equations.all); i++ {
		q := e.equations.all[i]
		if q.attempts == 0 && !e.overdrawn() || q.attempts <= round && !e.spent() && !e.retired(q) {
			news := e.budget.lastNews
			q.attempts++
			e.attempt(q)
			if e.budget.lastNews != news {
				q.lastNews = q.attempts
			}
		}
	}
}

// retired reports whether more attempts are unlikely to show anything new.
func (e *searcher) retired(q *equation) bool {
	patience := int(math.Ceil(e.Effort))
	if len(e.axes) > 1 {
		patience *= 6
	}
	idle := q.attempts - q.lastNews
	switch {
	case q.form >= symbolic.Flips:
		return q.roots >= 2*patience || q.direct && q.roots >= patience || idle >= 2*patience
	case q.roots == 0 && !(q.positive && q.negative):
		return idle >= 2*patience
	}
	return idle >= 10*patience
}

// attempt solves an equation from one more start, and looks around the root.
func (e *searcher) attempt(q *equation) {
	from, across := e.chooseStart(q)
	if from == nil {
		q.lastNews = math.MinInt32
		return
	}
	from.used = true
	problem := solve.Problem{Start: slices.Clone(from.point), Across: across, MaxEvaluations: 24}
	e.tracker.Follow(e.trace(from.point), symbolic.Equation{Form: q.form, Record: int(from.record)})
	if len(e.axes) > 1 && q.roots > 0 && len(e.elites) > 0 && e.random.IntN(2) == 0 {
		// Move along the root's surface: solve again from near a point that did much harm.
		copy(problem.Start, e.elites[e.random.IntN(min(3, len(e.elites)))].point)
		e.mutate(problem.Start)
	}
	problem.F, problem.Scales = e.tracker.Closure(e.trace, e.inputs), e.chooseScales(q, problem.Start)
	root, found := e.solver.Root(problem)
	root = slices.Clone(root)
	if !found {
		e.observe(e.last.x) // it may have strayed into other code
		e.observe(root)
		return
	}
	q.roots++
	axis := e.steepestAxis(problem, root)
	if q.form >= symbolic.Flips {
		e.visitEdge(q, root, axis)
	} else {
		e.visitRoot(q, problem.Start, root, axis)
	}
}

// chooseStart returns an unused start, and for one argument a neighbour across a change of sign if it has one.
func (e *searcher) chooseStart(q *equation) (from *start, across []float64) {
	best := math.Inf(-1)
	for i := range q.starts {
		s := &q.starts[i]
		if s.used {
			continue
		}
		// At first the nearest and most ordinary start is best; later ones are left more to chance.
		merit := -Strangeness(s.point) - min(s.distance, 1) + float64(min(q.attempts-1, 8))*e.random.Float64()
		neighbour := e.across(q, s)
		if neighbour != nil {
			merit += 4
		}
		if s.distance < 1e-9 && len(e.axes) == 1 && q.roots > 0 {
			merit -= 16 // it lies beside a root already found
		}
		if merit > best {
			best, from, across = merit, s, neighbour
		}
	}
	return from, across
}

func (e *searcher) across(q *equation, s *start) []float64 {
	if len(e.axes) > 1 || !q.positive || !q.negative || q.form == symbolic.Jumps {
		return nil
	}
	var next *start
	for i := range q.starts {
		if other := &q.starts[i]; other.point[0] > s.point[0] && (next == nil || other.point[0] < next.point[0]) {
			next = other
		}
	}
	if next == nil || (next.residual > 0) == (s.residual > 0) || next.distance < 1e-9 && q.roots > 0 {
		return nil
	}
	return next.point
}

// chooseScales lets all floats move, or one, or some: each reaches another part of the root's surface.
func (e *searcher) chooseScales(q *equation, x []float64) []float64 {
	scales := make([]float64, len(x))
	mood, relative := e.random.IntN(3), e.random.IntN(2) == 0
	for _, i := range e.floats {
		if v := &e.subject.Variables[i]; bounded(v) && !relative {
			scales[i] = v.High - v.Low
		} else if scales[i] = math.Abs(x[i]); x[i] == 0 {
			scales[i] = 1
		}
	}
	if q.attempts > 1 && mood > 0 {
		chosen := e.floats[e.random.IntN(len(e.floats))]
		for _, i := range e.floats {
			if i != chosen && (mood == 1 || e.random.IntN(2) == 0) {
				scales[i] = 0
			}
		}
	}
	return scales
}

// steepestAxis returns the coordinate whose last place moves the residual most.
func (e *searcher) steepestAxis(problem solve.Problem, root []float64) int {
	axis := e.floats[0]
	if len(e.floats) > 1 {
		gradient := make([]float64, len(root))
		problem.F(root, gradient)
		for _, i := range e.floats {
			if math.Abs(gradient[i]*root[i]) > math.Abs(gradient[axis]*root[axis]) {
				axis = i
			}
		}
	}
	return axis
}

// beside returns x moved by some places along one axis.
func (e *searcher) beside(x []float64, axis int, places int64) []float64 {
	moved, v := e.keep(x), &e.subject.Variables[axis]
	moved[axis] = v.Clamp(v.Format.Step(x[axis], places))
	return moved
}

// visitEdge looks at both sides of a decision, where each branch is at its least accurate.
func (e *searcher) visitEdge(q *equation, root []float64, axis int) {
	reach := int64(2)
	if q.direct {
		reach = 1
	}
	below, above := e.beside(root, axis, -reach), e.beside(root, axis, reach)
	at := e.observe(root)
	low, high := e.observe(below), e.observe(above)
	jumps := func(a, b outlook) bool {
		return a.valid && b.valid && math.Abs(a.value-b.value) > e.Threshold*min(math.Abs(a.value), math.Abs(b.value))
	}
	if !q.direct && (jumps(at, low) || jumps(at, high)) {
		e.proposeJump(q.key, root, e.beside(root, axis, -1), e.beside(root, axis, 1))
	}
}

// visitRoot looks at a root, and on the way to it if the worst may lie short of it: at the root itself the result is
// often exact, undefined or a special case.
func (e *searcher) visitRoot(q *equation, from, root []float64, axis int) {
	at := e.observe(root)
	plain := at.valid && at.value != 0 && fp.Finite(at.error)
	if !plain || at.error < clearError && at.error > 1e-4*e.Threshold {
		e.observe(e.beside(root, axis, -1))
		e.observe(e.beside(root, axis, 1))
	}
	x := make([]float64, len(root))
	if q.singular && len(x) > 1 {
		// Whether rounding crosses the edge of a domain is a matter of luck.
		for range 12 {
			for i, v := range e.subject.Variables {
				if x[i] = root[i]; v.Format != 0 {
					x[i] = v.Clamp(v.Format.Step(root[i], e.random.Int64N(17)-8))
				}
			}
			e.observe(x)
		}
	}
	if !q.singular && len(x) == 1 && (at.value != 0 || !at.rounded || e.simple(root, axis)) {
		return
	}
	digits := -math.Log10(e.subject.Variables[axis].Format.Epsilon())
	for _, share := range [...]float64{0.3, 0.42, 0.54, 0.7, 0.84, 0.92} {
		left := math.Pow(10, -digits*(share+e.between(-0.03, 0.03)))
		for i := range x {
			x[i] = e.subject.Variables[i].Clamp(root[i] + (from[i]-root[i])*left)
		}
		e.observe(x)
	}
}

// simple reports whether the result leaves zero right beside a root.
func (e *searcher) simple(root []float64, axis int) bool {
	return e.observe(e.beside(root, axis, 4)).value != 0
}
