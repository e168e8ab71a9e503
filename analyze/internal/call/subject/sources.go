package subject

import (
	"iter"
	"math/rand/v2"

	"github.com/mgde-ir/mgde-ir/exec"
)

// Sources returns the names of the floating-point inputs that flow into a result at a point.
func (s *Subject) Sources(x []float64, result int) (names []string) {
	trace, trap := s.Trace(x)
	if trap != nil {
		return nil
	}
	for i, flows := range s.Feeding(trace, result) {
		if flows {
			names = append(names, s.Inputs[i].Name)
		}
	}
	return names
}

// Feeding tells, by input, whether it flows into one of some results of the run just traced.
func (s *Subject) Feeding(trace *exec.Trace, results ...int) []bool {
	records := make([]int, len(results))
	for i, result := range results {
		records[i] = s.Source(trace, result)
	}
	return s.FeedingRecords(trace, records...)
}

// FeedingRecords tells, by input, whether it flows into one of some records.
func (s *Subject) FeedingRecords(trace *exec.Trace, records ...int) []bool {
	live := make([]bool, len(trace.Records()))
	for _, record := range records {
		live[record] = true
	}
	for i := len(live) - 1; i > len(s.Inputs); i-- {
		if live[i] {
			a, b := trace.Operands(i)
			live[a], live[b] = true, true
		}
	}
	return live[1 : 1+len(s.Inputs)]
}

// Source returns the record that made a result of the run just traced; 0 for a constant.
func (s *Subject) Source(trace *exec.Trace, result int) int {
	value, _ := s.Value(result)
	x, _ := s.Float(result)
	return trace.Source(value, x)
}

// Trials yields some points such as a user might pass, always the same.
func (s *Subject) Trials(count int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		random, x := rand.New(rand.NewPCG(1, 1)), make([]float64, len(s.Variables))
		for range count {
			for i := range x {
				x[i] = s.Variables[i].trialValue(random)
			}
			if !yield(x) {
				return
			}
		}
	}
}

// Used tells, by input, whether trial runs use it, and whether any of them finished.
func (s *Subject) Used() (used []bool, finished bool) {
	const enough = 4
	used, s.Call.MaxSteps = make([]bool, len(s.Inputs)), trialSteps
	count := 0
	for x := range s.Trials(4 * trialRuns) {
		if trace, trap := s.Trace(x); trap == nil {
			s.markUsed(trace, used)
			if count++; count == enough {
				break
			}
		}
	}
	return used, count > 0
}
