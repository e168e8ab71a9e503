package reference

import (
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// A Verdict compares one computed result with the reference.
type Verdict struct {
	Result    int // in Subject.Results
	Computed  fp.Bits
	Reference mpfr.Number
	Error     float64 // relative
	Wrong     bool
	// Blurred is set if the result would be Wrong, but inexact constants or the rest of an iteration can account for
	// that. A point at which the error is smaller may still give a verdict.
	Blurred bool
	// Run is the reference run, in which this result has settled.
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
	e.maxSteps = math.MaxInt64
	e.expect(s.Call.Steps())
	run, err := e.settle(s, x, result, result+1)
	if err != nil {
		return Verdict{}, err
	}
	if run.Results[result].standing == lost {
		return Verdict{}, ErrRange
	}
	if v := Compare(run, s, result, computed.Float(), threshold); !v.Wrong {
		return v, nil
	}
	e.rereadInFull(run, s, x)
	v := Compare(run, s, result, computed.Float(), threshold)
	if v.Wrong && e.isUnfinished(s, x, &v, threshold) {
		v.Wrong, v.Blurred = false, true
	}
	return v, nil
}

// Compare holds a computed result against a reference run. A reference outside the normal range confirms nothing,
// except that a zero confirms a NaN which no overflow or underflow has caused.
func Compare(run *Run, s *subject.Subject, result int, computed fp.Bits, threshold float64) Verdict {
	truth, format := &run.Results[result], s.Results[result].Format
	v := Verdict{Result: result, Computed: computed, Reference: truth.Value, Run: run}
	got := mpfr.Exactly(format, computed)
	v.Error = truth.Value.ErrorOf(got)
	threshold = max(threshold, format.Epsilon()) // no code can do better than round correctly
	switch {
	case !truth.Exists || truth.pastPole: // IEEE 754 gives the latter a value, but real arithmetic does not
	case truth.Value.Normal(format):
		v.Wrong = v.Error > threshold || got.Parts[0] == 0
	case got.Parts[0] != got.Parts[0]:
		v.Wrong = truth.Value.Parts[0] == 0 && run.staysInRange()
	}
	if v.Wrong && truth.isMeant(got, threshold) {
		v.Wrong, v.Blurred = false, true
	}
	return v
}
