package climb

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// A Runner runs one function, on one thread, within a budget of steps.
type Runner struct {
	Context context.Context
	Subject *subject.Subject
	Seed    uint64

	Flow symbolic.Flow
	Trap *exec.Trap // that stopped the last run, if one did

	random  *rand.Rand
	left    int64 // steps
	stepCap int64 // for one run
}

// runCost is what starting a run costs, in steps.
const runCost = 40

// Begin starts a check that may take so many steps in all, and in one run. Its random numbers owe nothing to other checks.
func (r *Runner) Begin(steps, stepCap int64) {
	r.left, r.stepCap, r.random = steps, min(stepCap, exec.MaxSteps), nil
}

// Allow goes on with the check, for so many steps.
func (r *Runner) Allow(steps int64) { r.left = steps }

// Charge takes work from the budget, or gives more if it is negative.
func (r *Runner) Charge(steps int64) { r.left -= steps }

// Spent reports whether the check must end.
func (r *Runner) Spent() bool { return r.left <= 0 || r.Context.Err() != nil }

// Random returns the check's random numbers.
func (r *Runner) Random() *rand.Rand {
	if r.random == nil {
		r.random = rand.New(rand.NewPCG(^r.Seed, point.SeedOf(r.Subject)))
	}
	return r.random
}

// Limited makes a run within the budget, and reports whether it finished.
func (r *Runner) Limited(run func() *exec.Trap) (finished bool) {
	call := r.Subject.Call
	limit := call.MaxSteps
	call.MaxSteps = r.stepCap
	r.Trap = run()
	r.left -= call.Steps() + runCost
	call.MaxSteps = limit
	return r.Trap == nil
}

// Run reports whether the run at a point finished and met the condition.
func (r *Runner) Run(x []float64) bool {
	return r.Limited(func() *exec.Trap { return r.Subject.Run(x) }) && r.Subject.Margin() > 0
}

// Trace is Run that records the operations.
func (r *Runner) Trace(x []float64) (trace *exec.Trace, valid bool) {
	finished := r.Limited(func() (trap *exec.Trap) {
		trace, trap = r.Subject.Trace(x)
		return trap
	})
	return trace, finished && r.Subject.Margin() > 0
}

// Source returns the record that made a result of the last run, or 0, and the result's value.
func (r *Runner) Source(trace *exec.Trace, result int) (record int, value float64) {
	output, exists := r.Subject.Value(result)
	if !exists {
		return 0, math.NaN()
	}
	value, _ = r.Subject.Float(result)
	return trace.Source(output, value), value
}

// Sweep is Source that also analyses the result into Flow.
func (r *Runner) Sweep(trace *exec.Trace, result int) (record int, value float64) {
	record, value = r.Source(trace, result)
	r.Flow.Analyse(trace, record)
	r.left -= 2 * int64(len(trace.Records()))
	return record, value
}
