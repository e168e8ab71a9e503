package intent

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/solve"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// The budget of a hunt over one variable at effort 1. More variables multiply its visits.
const (
	baseVisits   = 3000
	baseSteps    = 80_000_000
	leastStepCap = 100_000
	// afterFailure is how many more visits look for a better witness.
	afterFailure = 400
	climbers     = 4
	poolSize     = 64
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

type scored struct {
	point []float64
	score float64
}

// A failure is the best witness among those that take one path through the code.
type failure struct {
	scored
	path uint64
	size float64
}

// A hunter looks for points at which a goal fails.
type hunter struct {
	*experiment.Lab
	goal    goal
	random  *rand.Rand
	sampler *point.Sampler
	solver  *solve.Solver
	tracker symbolic.Tracker
	inputs  []int // the record of each variable
	stepCap int64

	visits, maxVisits int
	judged            int
	elites            [][climbers]scored // by height: climbers that know nothing of each other
	climber           int                // the one that the points being visited belong to; -1 for the lowest
	pool              [][]float64        // a fair sample of the judged points that were drawn
	failures          []failure
}

// visitsFor returns the budget of a hunt at effort 1.
func visitsFor(lab *experiment.Lab) float64 {
	return baseVisits * float64(max(1, min(2*len(lab.Subject.Variables)-1, 8)))
}

func hunt(lab *experiment.Lab, g goal, effort float64) *hunter {
	h := &hunter{Lab: lab, goal: g, stepCap: leastStepCap, climber: -1}
	for _, run := range lab.Landmarks.Longest {
		h.stepCap = max(h.stepCap, 4*run.Steps)
	}
	lab.Begin(int64(baseSteps*effort), h.stepCap)
	h.random, h.maxVisits = lab.Random(), int(effort*visitsFor(lab))
	h.sampler = point.NewSampler(lab.Subject, h.random)
	var axes []solve.Axis
	for _, v := range lab.Subject.Variables {
		axes, h.inputs = append(axes, solve.Axis{Low: v.Low, High: v.High, Grid: v.Format}), append(h.inputs, v.Input+1)
	}
	if h.solver = solve.NewSolver(axes); len(axes) == 0 {
		h.visit(nil)
		return h
	}
	h.seed()
	for turn := 0; !h.done(); turn++ {
		h.move(turn)
	}
	return h
}

func (h *hunter) done() bool { return h.visits >= h.maxVisits || h.Spent() }

// renewBudget allows for the work on one finding.
func (h *hunter) renewBudget() { h.Begin(baseSteps/4, h.stepCap) }

// seed visits ordinary points, the edges of branches and the ends of ranges.
func (h *hunter) seed() {
	drawn := min(32, h.maxVisits/8+1)
	variables, l := h.Subject.Variables, h.Landmarks
	x := make([]float64, len(variables))
	for n := 0; n < drawn && !h.done(); n++ {
		h.sampler.DrawOrdinary(x)
		h.sample(x)
	}
	points := slices.Concat(h.Subject.Starts, l.Paths, l.Plain)
	for _, edge := range l.Edges {
		points = append(points, edge.Sides[:]...)
	}
	for _, run := range l.Longest {
		points = append(points, run.Point)
	}
	for corner := range 1 << min(len(x), 4) {
		for i, v := range variables {
			x[i] = [...]float64{v.Low, v.High}[corner>>(i%4)&1]
		}
		points = append(points, slices.Clone(x))
	}
	for _, point := range points {
		if 2*h.visits < h.maxVisits && !h.Spent() {
			h.sample(point)
		}
	}
}

func (h *hunter) move(turn int) {
	x := make([]float64, len(h.inputs))
	from, height := h.start()
	switch choice := turn % 32; {
	case from == nil && turn%2 == 0 && len(h.pool) > 0, choice == 7 && len(h.pool) > 0:
		h.climber = -1
		h.solveProgram(h.pool[h.random.IntN(len(h.pool))])
	case from == nil || choice < 6:
		if h.sampler.Draw(x); h.random.IntN(2) == 0 {
			h.sampler.DrawOrdinary(x)
		}
		if h.sample(x); from == nil {
			tied := slices.Clone(x)
			h.sampler.Tie(tied)
			h.visit(tied)
		}
		h.sampler.Round(x)
		h.sample(x)
	case choice == 6:
		h.solveProgram(from)
	case choice == 8:
		if g, ok := h.goal.(solvable); ok && height < len(g.equations()) {
			h.solveFrom(from, g.equations()[height])
		}
	case choice < 11:
		copy(x, from)
		h.sampler.Tie(x)
		h.visit(x)
	case choice < 21:
		copy(x, from)
		h.sampler.Mutate(x)
		h.visit(x)
	default:
		copy(x, from)
		h.sampler.Creep(x)
		h.visit(x)
	}
}

// start chooses a climber, and returns its point.
func (h *hunter) start() (point []float64, height int) {
	if len(h.elites) == 0 {
		return nil, 0
	}
	height, h.climber = h.random.IntN(len(h.elites)), h.random.IntN(climbers)
	return h.elites[height][h.climber].point, height
}

// sample visits a point that owes nothing to a climber.
func (h *hunter) sample(x []float64) {
	h.climber = -1
	if judged := h.visit(x); judged == nil {
		return
	} else if len(h.pool) < poolSize {
		h.pool = append(h.pool, judged)
	} else if h.random.IntN(8) == 0 {
		h.pool[h.random.IntN(poolSize)] = judged
	}
}

// visit probes a point, or the nearest that meets the condition, and returns that if it said anything.
func (h *hunter) visit(x []float64) []float64 {
	h.visits++
	if x = slices.Clone(x); !h.Subject.Meet(x) {
		return nil
	}
	heights, size := h.goal.probe(x)
	if heights == nil {
		return nil
	}
	h.judged++
	// Left alone, climbers run to the ends of the exponent range, where every failure is a note.
	for i := 0; i < len(heights) && h.Ordinary(x); i++ {
		h.offer(i, scored{x, heights[i]})
	}
	if size > 0 {
		h.noteFailure(x, size)
	}
	return x
}

func (h *hunter) offer(height int, s scored) {
	if height == len(h.elites) {
		h.elites = append(h.elites, [climbers]scored{})
	}
	elites, slot := &h.elites[height], h.climber
	if slot < 0 {
		slot = 0
		for i, elite := range elites {
			if elite.point == nil || elites[slot].point != nil && elite.score < elites[slot].score {
				slot = i
			}
		}
	}
	// An equal takes over, so that a climber wanders across a plateau.
	if s.score > lowest && (elites[slot].point == nil || s.score >= elites[slot].score) {
		elites[slot] = s
	}
}

// path hashes the set of the outcomes of a run's comparisons.
func (h *hunter) path(x []float64) (hash uint64) {
	trace, _ := h.Trace(x)
	seen := map[uint64]bool{}
	for _, i := range experiment.Decisions(trace) {
		if r := &trace.Records()[i]; r.Op == fp.Compare {
			if id := uint64(trace.Key(i))<<1 | uint64(r.R); !seen[id] {
				seen[id], hash = true, hash+(id*0x9e3779b97f4a7c15^id>>7)*0xbf58476d1ce4e5b9
			}
		}
	}
	return hash
}

func (h *hunter) noteFailure(x []float64, size float64) {
	const plain = 0.05 // a failure of this size is as convincing as any
	f := failure{scored{x, math.Log10(min(size, plain)) - 3*point.Strangeness(x)}, h.path(x), size}
	if h.Ordinary(x) {
		h.maxVisits = min(h.maxVisits, h.visits+afterFailure)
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
	return h.Shorten(f.point, func(x []float64) bool {
		if !(h.Subject.InputMargin(x) > 0) {
			return false
		}
		_, size := h.goal.probe(x)
		return size > min(f.size, 0.1)/2 && h.path(x) == f.path
	})
}

// solveProgram solves one of the equations on a point's way: a branch's edge, a jump, a cancellation.
func (h *hunter) solveProgram(from []float64) {
	trace, _ := h.Trace(from)
	if results := len(h.Subject.Results); results > 0 {
		h.Sweep(trace, h.random.IntN(results))
	} else {
		h.Flow.Analyse(trace, 0)
	}
	if len(h.Flow.Equations) == 0 {
		return
	}
	h.tracker.Follow(trace, h.Flow.Equations[h.random.IntN(len(h.Flow.Equations))])
	h.solveFrom(from, h.tracker.Closure(func(x []float64) *exec.Trace {
		trace, _ := h.Trace(x)
		return trace
	}, h.inputs))
}

// solveFrom looks for a root by moving one float or all, and visits it, the floats beside it and the way to it.
func (h *hunter) solveFrom(from []float64, f solve.Func) {
	variables, scales := h.Subject.Variables, make([]float64, len(from))
	axis, alone := h.random.IntN(len(from)), h.random.IntN(2) == 0
	for i, v := range variables {
		if v.Format != 0 && (!alone || i == axis) {
			scales[i] = point.Size(&v, from[i])
		}
	}
	root, found := h.solver.Root(solve.Problem{F: f, Start: from, Scales: scales, MaxEvaluations: 20, MaxSetbacks: 3})
	root = slices.Clone(root)
	if h.visit(root); !found {
		return
	}
	v, x := &variables[axis], slices.Clone(root)
	far := int64(math.Exp2(h.random.Float64() * float64(min(v.Format.Precision(), 53)-4)))
	for _, places := range [...]int64{-1, 1, -2 - h.random.Int64N(4), 2 + h.random.Int64N(4), -far, far} {
		x[axis] = v.Clamp(v.Format.Step(root[axis], places))
		h.visit(x)
	}
	left := math.Pow(10, -12*h.random.Float64())
	for i := range x {
		x[i] = variables[i].Clamp(root[i] + (from[i]-root[i])*left)
	}
	h.visit(x)
}
