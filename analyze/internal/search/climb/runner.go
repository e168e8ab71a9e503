package climb

import (
	"context"
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// A Runner runs one function, on one thread, within a budget of steps.
type Runner struct {
	*point.Sampler
	Context context.Context
	Left    int64 // steps
	StepCap int64 // for one run

	Flow  symbolic.Flow
	Steps int64      // of the last run
	Trap  *exec.Trap // that stopped the last run, if one did

	seed uint64
}

// NewRunner returns a Runner whose random numbers depend on the seed, the stream and the function.
func NewRunner(ctx context.Context, s *subject.Subject, scale *level.Scale, seed uint64, stream int) *Runner {
	return &Runner{Sampler: point.NewSampler(s, scale, seed, stream), Context: ctx, StepCap: exec.MaxSteps, seed: seed}
}

// runCost is what starting a run costs, in steps.
const runCost = 40

// Begin starts a check that may take so many steps in all, and in one run. Its random numbers owe nothing to other checks.
func (r *Runner) Begin(steps, stepCap int64) {
	r.Left, r.StepCap = steps, min(stepCap, exec.MaxSteps)
	r.Seed(^r.seed, 0)
}

// Charge takes work from the budget, or gives more if it is negative.
func (r *Runner) Charge(steps int64) { r.Left -= steps }

// Spent reports whether the check must end.
func (r *Runner) Spent() bool { return r.Left <= 0 || r.Context.Err() != nil }

// Limited makes a run within the budget, and reports whether it finished.
func (r *Runner) Limited(run func() *exec.Trap) (finished bool) {
	call := r.Subject.Call
	limit := call.MaxSteps
	call.MaxSteps = r.StepCap
	r.Trap = run()
	r.Steps, r.Left = call.Steps(), r.Left-call.Steps()-runCost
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
	if value, exists := r.Subject.Float(result); exists {
		return r.Subject.Source(trace, result), value
	}
	return 0, math.NaN()
}

// Sweep is Source that also analyses the result into Flow.
func (r *Runner) Sweep(trace *exec.Trace, result int) (record int, value float64) {
	record, value = r.Source(trace, result)
	r.Flow.Analyse(trace, record)
	r.Left -= 2 * int64(len(trace.Records()))
	return record, value
}
