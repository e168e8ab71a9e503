package subject

import (
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	trialRuns  = 10
	trialSteps = 200_000
)

// SettleTentative returns the plan without the tentative inputs that trial runs overwrite and never use. Those are
// outputs alone. An input that no trial touches stays, as does one that any trial uses.
func SettleTentative(machine *exec.Machine, function *ir.Function, plan *bind.Plan) *bind.Plan {
	if !slices.ContainsFunc(plan.Inputs, func(in bind.Input) bool { return in.Tentative }) {
		return plan
	}
	s := New(machine, function, plan, nil)
	s.Call.MaxSteps = trialSteps
	outputAt := map[string]int{}
	for i, output := range plan.Outputs {
		outputAt[output.Name] = i
	}
	written, used := make([]bool, len(plan.Inputs)), make([]bool, len(plan.Inputs))
	finished := 0
	for x := range s.Trials(4 * trialRuns) {
		trace, trap := s.Trace(x)
		if trap != nil {
			continue
		}
		s.markUsed(trace, used)
		for i, input := range plan.Inputs {
			output, ok := outputAt[input.Name]
			written[i] = written[i] || ok && Number(&input.Scalar, s.out[output]) != Number(&input.Scalar, s.in[i])
		}
		s.markUsedIntegers(x, used)
		if finished++; finished == trialRuns {
			break
		}
	}
	settled := *plan
	settled.Inputs = nil
	for i, input := range plan.Inputs {
		if !input.Tentative || used[i] || !written[i] {
			input.Tentative = input.Tentative && written[i]
			settled.Inputs = append(settled.Inputs, input)
		}
	}
	return &settled
}

func (v *Variable) trialValue(random *rand.Rand) float64 {
	x := [...]float64{0.9, 0.9, 3, 3, 12, 40, -0.9, -12}[random.IntN(8)] * (0.1 + float64(0.9*random.Float64()))
	if x < v.Low || x > v.High {
		share := float64(random.Float64())
		x = float64(v.Low*(1-share)) + float64(v.High*share)
	}
	return v.Clamp(x)
}

// markUsed marks the inputs that reach a comparison, or a result in another place.
func (s *Subject) markUsed(trace *exec.Trace, used []bool) {
	records := trace.Records()
	live := make([]bool, len(records))
	for i := range s.Results {
		source := s.Source(trace, i)
		untouched := source >= 1 && source <= len(used) && s.Inputs[source-1].Name == s.Results[i].Name
		live[source] = live[source] || !untouched
	}
	for i := len(records) - 1; i > len(used); i-- {
		if live[i] || records[i].Op == fp.Compare || records[i].Op == fp.ToInt {
			a, b := trace.Operands(i)
			live[a], live[b] = true, true
		}
	}
	for i := range used {
		used[i] = used[i] || live[i+1]
	}
}

// markUsedIntegers marks the tentative integers on which a result depends. Traces do not follow integers.
func (s *Subject) markUsedIntegers(x []float64, used []bool) {
	const maxTried = 16
	results := func() []uint64 {
		values := make([]uint64, 0, len(s.Results))
		for i := range s.Results {
			value, _ := s.Value(i)
			values = append(values, value.Bits)
		}
		return values
	}
	before, tried := results(), 0
	for i, v := range s.Variables {
		if v.Format != 0 || used[v.Input] || !s.plan.Inputs[v.Input].Tentative {
			continue
		}
		if tried++; tried > maxTried {
			used[v.Input] = true
			continue
		}
		changed := slices.Clone(x)
		if changed[i] = v.Clamp(x[i] + 1); changed[i] == x[i] {
			changed[i] = v.Clamp(x[i] - 1)
		}
		used[v.Input] = s.Run(changed) != nil || !slices.Equal(before, results())
	}
}
