package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/solve"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// With no more than fewEquations, each gets several turns in a round.
const fewEquations = 8

// solveRound makes an attempt at each equation that is still worth one, those that it uncovers included.
func (e *searcher) solveRound() {
	e.solving = true
	defer func() { e.solving = false }()
	// With several arguments there may be far more equations than the budget can try, so the likeliest go first, and
	// climbing gets its turn in between.
	allowed, order := e.allow(1.0/4), e.equations.byPromise(len(e.Inputs) > 1)
	for n := 0; (len(e.Floats) > 0 || len(e.counts) > 0) && n < len(e.equations.all); n++ {
		if len(e.Inputs) > 1 && e.Left < allowed.work {
			return
		}
		q := e.equations.all[n]
		if n < len(order) {
			q = order[n]
		}
		if q.retired || q.attempts == 0 && e.overdrawn() || q.attempts > 0 && e.spent() {
			continue
		}
		for _, edge := range q.edges {
			e.visitKnownEdge(q, edge)
		}
		for range e.turns(q) {
			if !e.takeTurn(q) {
				break
			}
		}
	}
}

// turns returns how many attempts an equation gets in one round. A result's gets most, as it spans all branches.
func (e *searcher) turns(q *equation) int {
	const several = 4
	switch equations := len(e.equations.all); {
	case q.result != 0 && len(e.Inputs) > 1:
		return max(1, max(several, equations/4)/len(e.Subject.Results))
	case q.result != 0, len(e.Inputs) > 1 && (equations <= fewEquations || q.form == symbolic.AtUnit):
		return several
	case q.singular && len(e.Inputs) > 1:
		return 2
	}
	return 1
}

// takeTurn makes the equation's next attempt, if it has one.
func (e *searcher) takeTurn(q *equation) bool {
	from, across := e.chooseStart(q)
	if from == nil {
		q.retired = len(e.Inputs) == 1 || q.attempts == 0
		return false
	}
	news := e.budget.lastNews
	from.used = true
	q.attempts++
	if e.attempt(q, *from, across); e.budget.lastNews != news {
		q.lastNews = q.attempts
	}
	return true
}

// attempt solves an equation from one start.
func (e *searcher) attempt(q *equation, from start, across []float64) {
	if q.result == 0 && int(from.record) >= len(e.trace(from.point).Records()) {
		return // the start was seen under a higher cap on steps
	}
	problem := solve.Problem{F: e.follow(q, from), Start: slices.Clone(from.point), Across: across, MaxEvaluations: 20, MaxSetbacks: 3}
	if len(e.counts) > 0 && (len(e.Floats) == 0 || q.attempts%3 == 2 || q.attempts > 3 && q.form >= symbolic.Flips && q.attempts%3 == 0) {
		e.attemptOnCounts(q, problem)
		return
	}
	if len(e.Inputs) == 1 {
		e.attemptOnLine(q, problem, from.suspect)
		return
	}
	if q.singular && q.attempts%2 == 0 && e.Terrain == point.OrdinaryOnly && len(e.Subject.Starts) == 0 {
		// The nearest starts lead to special points, at which little rounds. Try for a root that is nothing special.
		problem.Scales = make([]float64, len(e.Inputs))
		for _, i := range e.Floats {
			v := &e.Subject.Variables[i]
			problem.Start[i], problem.Scales[i] = e.Ordinary(v), min(1, v.High-v.Low)
		}
	} else if best, _ := e.Start(); len(q.roots) > 0 && best != nil && e.Random.IntN(2) == 0 {
		// Move along the root's surface: solve again from near a point that did much harm.
		copy(problem.Start, best)
		e.Mutate(problem.Start)
	}
	e.solve(q, problem)
}

// solve looks for a root, and then around it. It reports whether it found one.
func (e *searcher) solve(q *equation, problem solve.Problem) bool {
	if problem.Scales == nil {
		problem.Scales = e.chooseScales(q, problem.Start)
	}
	root, found := e.Solver.Root(problem)
	root = slices.Clone(root)
	// A double root is found only roughly, but rounding crosses the edge of a domain only right at it.
	for n := 0; n < 3 && q.singular && len(root) > 1 && math.Abs(problem.F(root, nil)) > 0x1p-51 && (found || q.form == symbolic.AtUnit); n++ {
		again := problem
		again.Start, again.Across = root, nil
		nearer, ok := e.Solver.Root(again)
		if slices.Equal(nearer, root) {
			break
		}
		root, found = slices.Clone(nearer), found || ok
	}
	if !found {
		e.observe(e.last.x) // it may have strayed into other code
		e.observe(root)
		return false
	}
	q.roots = append(q.roots, root[0])
	axis, places := 0, int64(0)
	if len(root) > 1 || q.form >= symbolic.Flips {
		axis, places = e.steepestAxis(problem.F, root)
	}
	if q.form >= symbolic.Flips {
		e.visitEdge(q, root, axis, places)
	} else {
		e.visitRoot(q, problem.Start, root, axis)
	}
	return true
}

// follow returns an equation as a closure.
func (e *searcher) follow(q *equation, from start) solve.Func {
	if q.result != 0 {
		e.tracker.FollowResult(func(trace *exec.Trace) int {
			if record, _ := e.Source(trace, q.result-1); e.last.finished {
				return record
			}
			return 0
		})
		return e.tracker.Closure(e.trace, e.Inputs)
	}
	trace := e.trace(from.point)
	e.tracker.Follow(trace, symbolic.Equation{Form: q.form, Record: int(from.record)})
	// What comes after the operation cannot matter, unless its executions are counted from the end.
	const slack = 64
	steps := e.last.steps*int64(from.record)*5/4/int64(len(trace.Records())) + slack
	if 3*steps > 2*e.last.steps || q.form < symbolic.Flips && (q.later || q.next != nil) {
		return e.tracker.Closure(e.trace, e.Inputs)
	}
	return e.tracker.Closure(func(x []float64) *exec.Trace { return e.traceStart(x, steps) }, e.Inputs)
}

// steepestAxis returns the coordinate whose last place moves the residual most, and how many places move it by a
// few roundings of its operands.
func (e *searcher) steepestAxis(f solve.Func, root []float64) (axis int, places int64) {
	gradient, steepest := make([]float64, len(root)), 0.0
	if math.IsNaN(f(root, gradient)) {
		return 0, 2
	}
	for i, v := range e.Subject.Variables {
		if change := math.Abs(gradient[i] * (v.Format.Step(root[i], 1) - root[i])); change > steepest {
			axis, steepest = i, change
		}
	}
	r := &e.last.trace.Records()[e.tracker.Find(e.last.trace)]
	if needed := 4 * r.Format.Epsilon() * math.Abs(r.X) / steepest; needed > 2 && needed < 1<<50 {
		return axis, int64(needed)
	}
	return axis, 2
}
