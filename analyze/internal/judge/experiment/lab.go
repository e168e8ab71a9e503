// Package experiment runs a subject as it is, or with one decision or constant altered, within a budget of steps. The
// checks that go beyond rounding errors rest on it, and give their findings in its terms.
package experiment

import (
	"context"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// A Lab experiments on one function, on one thread.
type Lab struct {
	Context   context.Context
	Subject   *subject.Subject
	Namer     *symbolic.Namer
	Reference *reference.Evaluator
	Landmarks *search.Landmarks
	Scale     *level.Scale
	Threshold float64
	Seed      uint64
	Flow      symbolic.Flow
	Trap      *exec.Trap // that stopped the last run, if one did

	random  *rand.Rand
	left    int64 // steps
	stepCap int64 // for one run
}

// runCost is what starting a run costs, in steps.
const runCost = 40

// Begin starts a check that may take so many steps in all, and in one run. Its random numbers owe nothing to other checks.
func (l *Lab) Begin(steps, stepCap int64) {
	l.left, l.stepCap, l.random = steps, min(stepCap, exec.MaxSteps), nil
}

// Charge takes work from the budget, or gives more if it is negative.
func (l *Lab) Charge(steps int64) { l.left -= steps }

// Spent reports whether the check must end.
func (l *Lab) Spent() bool { return l.left <= 0 || l.Context.Err() != nil }

// Random returns the check's random numbers.
func (l *Lab) Random() *rand.Rand {
	if l.random == nil {
		name := fnv.New64a()
		name.Write([]byte(l.Subject.Function.Symbol))
		l.random = rand.New(rand.NewPCG(^l.Seed, name.Sum64()))
	}
	return l.random
}

func (l *Lab) limited(run func() *exec.Trap) (finished bool) {
	call := l.Subject.Call
	limit := call.MaxSteps
	call.MaxSteps = l.stepCap
	l.Trap = run()
	l.left -= call.Steps() + runCost
	call.MaxSteps = limit
	return l.Trap == nil
}

// Run reports whether the run at a point finished and met the condition.
func (l *Lab) Run(x []float64) bool {
	return l.limited(func() *exec.Trap { return l.Subject.Run(x) }) && l.Subject.Margin() > 0
}

// Trace is Run that records the operations.
func (l *Lab) Trace(x []float64) (trace *exec.Trace, valid bool) {
	finished := l.limited(func() (trap *exec.Trap) {
		trace, trap = l.Subject.Trace(x)
		return trap
	})
	return trace, finished && l.Subject.Margin() > 0
}

// Exact runs the function in exact arithmetic, which leaves the subject's outputs rounded from their true values.
func (l *Lab) Exact(x []float64) (*reference.Run, error) {
	start := l.Reference.Work()
	run, err := l.Reference.Evaluate(l.Subject, x)
	l.left -= l.Reference.Work() - start
	return run, err
}

// Source returns the record that made a result of the last run, or 0, and the result's value.
func (l *Lab) Source(trace *exec.Trace, result int) (record int, value float64) {
	output, exists := l.Subject.Value(result)
	if !exists {
		return 0, math.NaN()
	}
	value, _ = l.Subject.Float(result)
	return trace.Source(output, value), value
}

// Sweep is Source that also analyses the result into Flow.
func (l *Lab) Sweep(trace *exec.Trace, result int) (record int, value float64) {
	record, value = l.Source(trace, result)
	l.Flow.Analyse(trace, record)
	l.left -= 2 * int64(len(trace.Records()))
	return record, value
}

// Ordinary reports whether a caller may pass every coordinate's magnitude.
func (l *Lab) Ordinary(x []float64) bool { return !l.Scale.Absurd(x) }

// Shorten returns a point near x with as few digits as keep a test true.
func (l *Lab) Shorten(x []float64, test func([]float64) bool) []float64 {
	const maxShortened = 16
	x = slices.Clone(x)
	for i := range min(len(x), maxShortened) {
		v, long := &l.Subject.Variables[i], x[i]
		for _, digits := range [...]int{1, 2, 3, 4, 6, 9, 12} {
			if x[i] = v.Clamp(fp.ToDigits(long, digits)); x[i] == long || !l.Spent() && test(x) {
				break
			}
			x[i] = long
		}
	}
	return x
}

// Difference returns how far apart two values are, relative to the larger. It is NaN unless both are finite.
func Difference(a, b float64) float64 {
	if a == b && fp.Finite(a) {
		return 0
	}
	return math.Abs(a-b) / max(math.Abs(a), math.Abs(b))
}
