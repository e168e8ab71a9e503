package analyze

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A variant is the plain scenario with arrays of another length, or without an optional output. Its name says which, and
// ends with any inputs that the function does not read, as in "length3+x[2]".
const lengthPrefix, nullPrefix = "length", "null-"

// tailLengths are those at which loops that take several elements at a time have something left over.
var tailLengths = [...]int{7, 3, 2, 1, 21}

func (j *job) scenario(name string) *subject.Scenario {
	if i := slices.IndexFunc(j.scenarios, func(s *subject.Scenario) bool { return s.Name == name }); i >= 0 {
		return j.scenarios[i]
	}
	return nil
}

// isPlain reports whether a job's scenario is that of its signature alone.
func (j *job) isPlain() bool { return j.scenarios[0].Name == "" || j.scenarios[0].Name[0] == '+' }

// variant returns the one with a name, or nil.
func (a *analysis) variant(j *job, name string) *subject.Scenario {
	s, request, parts := &subject.Scenario{Name: name, Share: 0.5}, j.request, strings.Split(name, "+")
	name, request.Named = parts[0], slices.Concat(request.Named, parts[1:])
	output, isNull := strings.CutPrefix(name, nullPrefix)
	if length, _ := strconv.Atoi(strings.TrimPrefix(name, lengthPrefix)); length > 0 && name == fmt.Sprint(lengthPrefix, length) {
		request.ArrayLength, s.Text = length, fmt.Sprint("with arrays of length ", length)
	} else if !isNull && name != "" {
		return nil
	}
	var err error
	if s.Plan, _, err = a.binder.Function(j.function, request); err == nil && isNull {
		s.Plan, s.Text = s.Plan.WithNull(output), "with "+output+" null"
	}
	if err != nil || s.Plan == nil {
		return nil
	}
	return s
}

// addVariant gives a job the variant with a name, if it has no such scenario.
func (a *analysis) addVariant(j *job, name string) {
	if name != "" && j.scenario(name) == nil {
		if s := a.variant(j, name); s != nil {
			j.scenarios = append(j.scenarios, s)
		}
	}
}

// otherLengths returns the variants whose lengths reach other arithmetic.
func (a *analysis) otherLengths(j *job) (scenarios []*subject.Scenario) {
	if j.scenario("") == nil {
		return nil
	}
	for _, length := range a.binder.OtherLengths(j.function, j.request) {
		if s := a.variant(j, fmt.Sprint(lengthPrefix, length)); s != nil {
			scenarios = append(scenarios, s)
		}
	}
	return scenarios
}

// addCorners gives a job the variants in which two versions are likely to part.
func (w *worker) addCorners(j *job) {
	const tailShare, maxNulls, fewInputs = 0.1, 3, 64
	plain := j.scenario("")
	if plain == nil {
		return
	}
	isSame := func(a, b bind.Input) bool { return a.Name == b.Name && a.Low == b.Low && a.High == b.High }
	hasArray := len(plain.Plan.Inputs) <= fewInputs && slices.ContainsFunc(plain.Plan.Inputs, func(in bind.Input) bool { return strings.Contains(in.Name, "[") })
	for i := 0; i < len(tailLengths) && hasArray && j.request.ArrayLength == 0; i++ {
		s := w.variant(j, fmt.Sprint(lengthPrefix, tailLengths[i]))
		if s != nil && slices.EqualFunc(s.Plan.Inputs, plain.Plan.Inputs, isSame) {
			break // the code fixes the lengths
		} else if s != nil && j.scenario(s.Name) == nil {
			s.Share, j.scenarios = tailShare, append(j.scenarios, s)
		}
	}
	outputs := plain.Plan.PointerOutputs()
	for i := 0; i < min(len(outputs), maxNulls) && w.testsForNull(j.function); i++ {
		if s := w.variant(j, nullPrefix+outputs[i]); s != nil && isCallable(subject.New(w.ownMachine(), j.function, s.Plan, nil)) {
			s.Shapes, j.scenarios = plain.Shapes, append(j.scenarios, s)
		}
	}
}

// testsForNull reports whether the user's code that a function reaches compares a pointer with null.
func (a *analysis) testsForNull(function *ir.Function) bool {
	reached, _ := a.graph.Reach(function)
	return slices.ContainsFunc(reached, func(fn *ir.Function) bool {
		for instr := range fn.Instrs() {
			if instr.Op == ir.ICmp && instr.Operands[0].Type().Kind == ir.Pointer && !naming.IsLibraryFunction(fn) {
				if _, isConstant := instr.Operands[1].(*ir.Const); isConstant {
					return true
				}
			}
		}
		return false
	})
}

// isCallable reports whether trial runs give a result, and none faults.
func isCallable(s *subject.Subject) (finished bool) {
	const trials, steps = 8, 200_000
	s.Call.MaxSteps = steps
	for x := range s.Trials(trials) {
		trap := s.Run(x)
		if finished = finished || trap == nil; trap != nil && trap.Kind == exec.Fault {
			return false
		}
	}
	return finished && len(s.Results) > 0
}
