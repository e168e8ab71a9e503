package intent

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/solve"
)

// The budget of a hunt over one variable at effort 1. More variables multiply its visits.
const (
	baseVisits   = 3000
	baseSteps    = 80_000_000
	leastStepCap = 100_000
	// afterFailure is how many more visits look for a better witness.
	afterFailure = 400
	climbers     = 4
	maxFailures  = 3
)

// A goal is something that must not happen.
type goal interface {
	// probe returns heights that grow toward a failure, valid until the next call, and a measure above zero of the
	// failure if there is one. Without heights, the point says nothing.
	probe(x []float64) (heights []float64, failure float64)
}

// A solvable goal has equations of its own, one for each of its first heights, whose roots border on failures.
type solvable interface {
	equations() []solve.Func
}

// A failure is the best witness among those that take one path through the code.
type failure struct {
	point []float64
	score float64
	path  uint64
	size  float64
}

// A hunter looks for points at which a goal fails.
type hunter struct {
	*experiment.Lab
	goal     goal
	search   *climb.Climb
	stepCap  int64
	failures []failure
}

// visitsFor returns the budget of a hunt at effort 1.
func visitsFor(lab *experiment.Lab) float64 {
	return baseVisits * float64(max(1, min(2*len(lab.Subject.Variables)-1, 8)))
}

func hunt(lab *experiment.Lab, g goal, effort float64) *hunter {
	h := &hunter{Lab: lab, goal: g, stepCap: leastStepCap}
	for _, run := range lab.Landmarks.Longest {
		h.stepCap = max(h.stepCap, 4*run.Steps)
	}
	lab.Begin(int64(baseSteps*effort), h.stepCap)
	h.search = climb.New(lab.Runner, h.heights, climbers)
	if h.search.MaxVisits = int(effort * visitsFor(lab)); len(lab.Subject.Variables) == 0 {
		h.search.Visit(nil)
		return h
	}
	if g, ok := g.(solvable); ok {
		h.search.Equations = g.equations()
	}
	lab.StartClimb(h.search, lab.Landmarks.Points())
	h.search.Ascend(climb.AllMoves...)
	return h
}

// heights is the climb's objective, and notes the failures that it meets.
func (h *hunter) heights(x []float64) []float64 {
	heights, size := h.goal.probe(x)
	if heights != nil && size > 0 {
		h.noteFailure(x, size)
	}
	// Left alone, climbers run to the ends of the exponent range, where every failure is a note.
	if !h.Ordinary(x) {
		return heights[:0]
	}
	return heights
}

// renewBudget allows for the work on one finding.
func (h *hunter) renewBudget() { h.Begin(baseSteps/4, h.stepCap) }

func (h *hunter) path(x []float64) uint64 {
	trace, _ := h.Trace(x)
	return h.Path(trace)
}

func (h *hunter) noteFailure(x []float64, size float64) {
	const plain = 0.05 // a failure of this size is as convincing as any
	f := failure{x, float64(math.Log10(min(size, plain))) - float64(3*point.Strangeness(x)), h.path(x), size}
	if h.Ordinary(x) {
		h.search.MaxVisits = min(h.search.MaxVisits, h.search.Visits+afterFailure)
	} else {
		f.score -= 1000
	}
	if i := slices.IndexFunc(h.failures, func(known failure) bool { return known.path == f.path }); i < 0 {
		h.failures = append(h.failures, f)
	} else if f.score > h.failures[i].score {
		h.failures[i] = f
	}
}

// finalists returns the best few failures. Those at absurd magnitudes count only if there is no other.
func (h *hunter) finalists() []failure {
	slices.SortStableFunc(h.failures, func(a, b failure) int { return cmp.Compare(b.score, a.score) })
	n := min(len(h.failures), 1)
	for n < min(len(h.failures), maxFailures) && h.Ordinary(h.failures[n].point) {
		n++
	}
	return h.failures[:n]
}

// polish returns a point with few digits that fails much as a failure does.
func (h *hunter) polish(f failure) []float64 {
	return h.Shrink(f.point, func(x []float64) bool {
		if !(h.Subject.InputMargin(x) > 0) {
			return false
		}
		_, size := h.goal.probe(x)
		return size > min(f.size, 0.1)/2 && h.path(x) == f.path
	})
}
