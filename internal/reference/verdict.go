package reference

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/internal/mpfr"
	"github.com/mgde-ir/mgde-ir/internal/subject"
)

const (
	// unexplained is how many times an error must exceed what conditioning explains to be the code's fault.
	unexplained = 1000
	// nudge is how many places an argument is moved to see the true result change.
	nudge = 2
	// maxSingleNudges is the most arguments that are moved one at a time.
	maxSingleNudges = 8
)

// A Verdict compares one computed result with the reference.
type Verdict struct {
	Result    int // in Subject.Results
	Computed  fp.Bits
	Reference mpfr.Number
	Error     float64 // relative
	Wrong     bool
	// Run is the reference run, which has settled if the result is Wrong.
	Run *Run
}

// Judge computes one result at a point both ways. An error means that there is no verdict.
func (e *Evaluator) Judge(s *subject.Subject, x []float64, result int, threshold float64) (Verdict, error) {
	if trap := s.Run(x); trap != nil {
		return Verdict{}, trap
	}
	computed, exists := s.Value(result)
	if !exists || s.Margin() < 0 {
		return Verdict{}, nil
	}
	verdict := func(run *Run) Verdict { return Compare(run, s, result, computed.Float(), threshold) }
	run, err := e.settle(s, x, func(run *Run) bool { return !verdict(run).Wrong })
	if err != nil {
		return Verdict{}, err
	}
	return verdict(run), nil
}

// Compare holds a computed result against a reference run. A reference outside the normal range confirms nothing.
func Compare(run *Run, s *subject.Subject, result int, computed fp.Bits, threshold float64) Verdict {
	truth, format := &run.Results[result], s.Results[result].Format
	v := Verdict{Result: result, Computed: computed, Reference: truth.Value, Run: run}
	v.Error = truth.Value.ErrorOf(mpfr.Exactly(format, computed))
	v.Wrong = truth.Exists && truth.Value.Normal(format) && (v.Error > threshold || format.Decode(computed) == 0 && !format.Wide())
	return v
}

// Conditioning returns the function's own condition number at the point of a wrong result, and whether the error is
// far more than that explains. It moves each argument a little both ways, so that it also sees a jump nearby.
func (e *Evaluator) Conditioning(s *subject.Subject, x []float64, v Verdict) (condition float64, unstable bool) {
	excess := v.Error
	if !fp.Finite(excess) {
		excess = 1
	}
	// explained is the relative change in the true result from rounding every argument once.
	var explained float64
	epsilon := s.Results[v.Result].Format.Epsilon()
	moved := slices.Clone(x)
	change := func(move func(i int) int64) float64 {
		for i := range x {
			if moved[i] = x[i]; s.Variables[i].Format != 0 && x[i] != 0 {
				moved[i] = s.Variables[i].Format.Step(x[i], move(i))
			}
		}
		if slices.Equal(moved, x) {
			return 0
		}
		run, err := e.run(&e.nudged, s, moved, v.Run.agreedFrom)
		if err != nil || !run.Results[v.Result].Exists || !run.Results[v.Result].Value.Finite() {
			return 0 // the edge of the domain
		}
		return v.Reference.ErrorOf(run.Results[v.Result].Value) / (2 * nudge)
	}
	stillUnexplained := func() bool { return excess > unexplained*max(explained, epsilon) }
	if len(x) > maxSingleNudges {
		// Random signs see a sum of n effects as about its square root.
		random := rand.New(rand.NewPCG(1, 1))
		for range maxSingleNudges {
			seen := change(func(int) int64 { return nudge * (2*random.Int64N(2) - 1) })
			explained = max(explained, seen*math.Sqrt(float64(len(x))))
		}
		return explained / epsilon, stillUnexplained()
	}
	changes := make([]float64, len(x))
	for _, direction := range [...]int64{nudge, -nudge} {
		for axis := range x {
			seen := change(func(i int) int64 {
				if i == axis {
					return direction
				}
				return 0
			})
			explained += max(0, seen-changes[axis])
			changes[axis] = max(changes[axis], seen)
		}
		if !stillUnexplained() {
			break
		}
	}
	return explained / epsilon, stillUnexplained()
}
