// Package search looks for inputs at which a function's result is probably wrong. It proves nothing: its candidates
// go to the reference.
//
// It is package climb's search, with the error that each source of rounding could do as its heights, and a table of the
// program's equations. The default method samples, solves the equations that the samples show to be dangerous or to lead to other code,
// and climbs toward larger errors. It does so among ordinary magnitudes first and hardest. Each run is screened by the first-order error of its trace. Budgets count runs and
// steps, never time, so a search depends on its seed alone.
package search

import (
	"context"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// Options control a search.
type Options struct {
	Seed      uint64
	Threshold float64
	Effort    float64
	Leads     [][]float64 // points at which another function is wrong, and this one may be
	Paper     bool        // use the MGDE paper's method
	Again     bool        // an earlier search has looked into the long runs
	All       bool        // also collect inputs at which an operation is ill conditioned and the result probably right
}

// An Outcome is what a search met.
type Outcome struct {
	Groups    []*Group // after Merge, most promising first
	Sensitive []Candidate
	Reached   map[*ir.Instr]bool
	Entered   map[*ir.Function]bool // those that computed something or made a call
	Runs      int
	Valid     int  // runs that finished and met the condition
	Unmet     int  // runs that finished and failed the condition
	Untried   int  // equations for which the budget had no room
	Starved   bool // its runs were so long that the work ran out long before they did
	// Stops holds the first run that each cause stopped at each place, in order.
	Stops []Stop
	// CutShort is a point whose run was abandoned as long; CutAt is the limit it met.
	CutShort  []float64
	CutAt     int64
	Landmarks Landmarks
}

// NewOutcome returns that of a search which met nothing.
func NewOutcome() *Outcome {
	return &Outcome{Reached: map[*ir.Instr]bool{}, Entered: map[*ir.Function]bool{}}
}

// A Stop is a cause for which runs did not finish.
type Stop struct {
	Trap    exec.Trap
	Callers []*exec.Site
	Point   []float64
	Count   int
}

// A searcher is the state of one search.
type searcher struct {
	Options
	Outcome
	*workspace
	*climb.Climb
	counts []int // the integers whose range is too wide to sample
	budget budget

	last    lastRun
	solving bool // whether the points being observed come from an equation
	focus   int  // a result that every run screens, or -1
	turn    int  // rotates through many results

	groups     map[uint64]*Group
	classes    map[uint64]bool // of the groups
	doubted    map[uint32]int  // how often each decision has looked fragile
	glances    map[uint32]int  // how often each operation has given an estimate
	rejections map[uint32]int  // how many landmarks each decision has given
	proposals  int
	sensitive  map[uint32]bool
	beyond     []beyond
	valid      [][]float64 // some points at which the run finished
	points     []float64   // backing store for kept points
	line       lineState
}

// A workspace is the memory that one search hands on to the next.
type workspace struct {
	screener
	tracker         symbolic.Tracker
	visited         map[uint64]outlook // by the hash of a point
	reached, called []bool             // by site number
	equations       equationTable
}

var workspaces = sync.Pool{New: func() any {
	return &workspace{visited: make(map[uint64]outlook, 512), equations: equationTable{byKey: map[uint64]*equation{}}}
}}

func (w *workspace) reset() {
	clear(w.visited)
	clear(w.reached)
	clear(w.called)
	w.equations.reset()
}

// Run makes one of a function's independent searches; see Streams.
func Run(ctx context.Context, s *subject.Subject, options Options, stream int) *Outcome {
	e := &searcher{
		Options: options, Outcome: *NewOutcome(), workspace: workspaces.Get().(*workspace),
		groups: map[uint64]*Group{}, classes: map[uint64]bool{}, doubted: map[uint32]int{}, glances: map[uint32]int{},
		focus: -1, rejections: map[uint32]int{}, sensitive: map[uint32]bool{},
	}
	e.Climb = climb.New(climb.NewRunner(ctx, s, level.NewScale(s), options.Seed, stream), e.objective, 1)
	e.MaxSlopes = maxSources
	e.reset()
	defer workspaces.Put(e.workspace)
	for i, v := range s.Variables {
		if v.Format == 0 && v.High-v.Low > point.WideRange {
			e.counts = append(e.counts, i)
		}
	}
	if len(e.Inputs) > 1 && !options.Paper {
		e.Terrain = [...]point.Terrain{point.OrdinaryOnly, point.ExtremesMostly}[stream%2]
	}
	e.beginBudget()
	if options.Paper {
		e.paper()
	} else {
		e.explore()
	}
	e.retryLongRuns()
	outcome := e.Outcome
	return &outcome
}

// explore is the default method.
func (e *searcher) explore() {
	e.sampleEverywhere()
	e.sampleWrongRegions()
	if e.Terrain != point.OrdinaryOnly && len(e.Subject.Results) > 0 {
		e.solveExponents(e.allow(0.3))
		e.visitRangeEdges()
	}
	for round := 0; !e.spent(); round++ {
		before := e.Runs
		e.solveRound()
		if len(e.Inputs) > 1 || round < 2 {
			e.climb()
		}
		if e.Runs == before && round > 2 || len(e.Inputs) > 1 && e.settled() {
			break
		}
	}
	e.Untried = e.equations.untried()
	e.Starved = e.Left <= 0 && e.Runs < e.budget.runs/4 && e.budget.stepCap <= longRun && e.IntegerReach == 0
}

// keep returns a lasting copy of a point.
func (e *searcher) keep(x []float64) []float64 {
	if len(x) > cap(e.points)-len(e.points) {
		e.points = make([]float64, 0, max(256, 8*len(x)))
	}
	e.points = append(e.points, x...)
	return e.points[len(e.points)-len(x) : len(e.points) : len(e.points)]
}
