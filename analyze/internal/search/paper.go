package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/solve"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// paperCells is the number of starts for two arguments, and the most for more.
const paperCells = 32 * 32

// paper is the published method: solve every operation's equation from every start, and keep the inputs at which
// perturbing the ill-conditioned operations moves the result.
func (e *searcher) paper() {
	x, free := make([]float64, len(e.Inputs)), make([]bool, len(e.Inputs))
	for _, i := range e.Floats {
		free[i] = true
	}
	axes := climb.Axes(e.Subject)
	e.calibrate(x)
	e.Groups, e.Sensitive = nil, nil
	clear(e.groups)
	clear(e.sensitive)
	e.Left = int64(16 * maxWork * e.Effort)
	for range max(1, int(e.Effort)) {
		for from := range solve.Starts(axes, paperCells, e.Random) {
			for _, tracker := range e.paperEquations(from) {
				if e.Left <= 0 || e.Context.Err() != nil {
					e.Untried++
					continue
				}
				residual := tracker.Closure(e.trace, nil)
				if copy(x, from); solve.Classic(func(x []float64) float64 { return residual(x, nil) }, axes, free, x) {
					e.filter(x)
				}
			}
		}
	}
	e.budget.long = e.budget.long[:min(1, len(e.budget.long))]
}

// paperEquations returns the equations of the operations that a run reaches, each at its last execution.
func (e *searcher) paperEquations(x []float64) (trackers []symbolic.Tracker) {
	trace := e.trace(x)
	e.noteReached(trace)
	if e.last.finished && e.Subject.Margin() > 0 {
		e.Valid++
	}
	seen := map[int32]bool{}
	for i, r := range slices.Backward(trace.Records()) {
		for _, form := range symbolic.Forms(r.Op) {
			if form < symbolic.Flips && !seen[r.SiteNumber] {
				trackers = append(trackers, symbolic.Tracker{})
				trackers[len(trackers)-1].Follow(trace, symbolic.Equation{Form: form, Record: i})
			}
		}
		seen[r.SiteNumber] = seen[r.SiteNumber] || len(symbolic.Forms(r.Op)) > 0
	}
	return trackers
}

// filter keeps a point if the perturbed run moves a result by more than the threshold.
func (e *searcher) filter(x []float64) {
	s, trace := e.Subject, e.trace(x)
	if !e.last.finished || s.Margin() < 0 {
		return
	}
	e.noteReached(trace)
	outputs := make([]exec.Value, len(s.Results))
	for i := range outputs {
		outputs[i], _ = s.Value(i)
	}
	e.last.trace = nil
	e.Runs++
	if s.RunWith(&symbolic.Perturbation{}, s.Arguments(x)) != nil {
		return
	}
	for i, output := range outputs {
		format := s.Results[i].Format
		value := format.Decode(output.Float())
		if moved, exists := s.Float(i); !exists || !(math.Abs(moved-value) > e.Threshold*math.Abs(value)) {
			continue
		}
		e.record = trace.Source(output, value)
		e.flow.Analyse(trace, e.record)
		estimate := e.suspicion(trace, format, value)
		if kept := e.keep(x); estimate > e.Threshold/8 {
			e.propose(trace, kept, i, value, estimate)
		} else if e.All && value == 0 {
			defer e.proposeBesideZero(x, i) // its run would replace the trace that the other results need
		} else if e.All {
			e.proposeSensitive(trace, kept, i)
		}
	}
}

// proposeBesideZero offers a neighbour of an exact root as sensitive, since no change is relative to a result of 0.
func (e *searcher) proposeBesideZero(root []float64, result int) {
	x := e.keep(root)
	if len(e.Floats) > 0 {
		v := &e.Subject.Variables[e.Floats[0]]
		x[e.Floats[0]] = v.Clamp(v.Format.Step(x[e.Floats[0]], 1))
	}
	if trace := e.trace(x); e.last.finished {
		if _, exists := e.sweep(trace, result); exists {
			e.proposeSensitive(trace, x, result)
		}
	}
}
