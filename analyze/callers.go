package analyze

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/construct"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/record"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/ir"
)

// callers is what an analysis learns from the code that calls its functions.
type callers struct {
	tests     []*record.Test
	isTest    func(*ir.Function) bool
	recording *record.Recording // nil without Options.Run
	workshop  *construct.Workshop
	machines  sync.Pool // for trial runs
}

func (a *analysis) findTests() (err error) {
	if len(a.options.Run) > 0 {
		if a.tests, err = record.Find(a.module, a.options.Run); err != nil {
			return err
		}
	}
	a.isTest = record.TestCode(a.module, a.tests)
	a.machines.New = func() any { return a.program.NewMachine() }
	a.workshop = construct.New(a.binder, a.program, a.isTest)
	return nil
}

// runTests records the tests, and returns the choice of functions in their light. Some of those that they call are
// on trial: no signature speaks for them, so they stay only if a recorded call does.
func (a *analysis) runTests(ctx context.Context, chosen []*ir.Function) (_ []*ir.Function, onTrial map[*ir.Function]bool) {
	if a.tests == nil {
		return chosen, nil
	}
	if own := slices.DeleteFunc(slices.Clone(chosen), a.isTest); len(own) > 0 {
		chosen = own
	}
	a.recording = record.Run(ctx, a.binder, a.program, a.tests, a.isTest, chosen, a.options.Effort)
	onTrial = map[*ir.Function]bool{}
	for _, fn := range a.recording.Called() {
		if len(a.options.Functions) == 0 && !slices.Contains(chosen, fn) {
			onTrial[fn], chosen = true, append(chosen, fn)
		}
	}
	slices.SortStableFunc(chosen, func(x, y *ir.Function) int { return cmp.Compare(x.Symbol, y.Symbol) })
	return chosen, onTrial
}

// settleChoice drops the functions on trial that gained nothing, and the static ones that a recorded call now reaches.
func (a *analysis) settleChoice(onTrial map[*ir.Function]bool) {
	if a.recording == nil || len(a.options.Functions) > 0 {
		return
	}
	isRecorded := func(s *subject.Scenario) bool { return len(s.Starts) > 0 }
	recorded, reached := map[*ir.Function]bool{}, map[*ir.Function]bool{}
	for _, j := range a.jobs {
		if recorded[j.function] = slices.ContainsFunc(j.scenarios, isRecorded); recorded[j.function] {
			callees, _ := a.graph.Reach(j.function)
			for _, callee := range callees[1:] {
				reached[callee] = true
			}
		}
	}
	called := a.recording.Called()
	a.jobs = slices.DeleteFunc(a.jobs, func(j *job) bool {
		return onTrial[j.function] && !recorded[j.function] && j.fault == nil
	})
	a.jobs = slices.DeleteFunc(a.jobs, func(j *job) bool {
		isReached := reached[j.function] && !slices.Contains(called, j.function) && j.function.Linkage == ir.Internal && len(j.claims) == 0
		if isReached && choose.Computes(j.function) {
			a.omitted = append(a.omitted, choose.Omission{Function: j.function, Reason: choose.LeftTo("the calls that the tests make")})
		}
		return isReached
	})
}

// withMachine lends out a machine for trial runs, if it is asked for. Most functions need none.
func (a *analysis) withMachine(use func(machine func() *exec.Machine)) {
	var machine *exec.Machine
	grown := 0
	use(func() *exec.Machine {
		if machine == nil {
			machine = a.machines.Get().(*exec.Machine)
			machine.OnGrowth(func(bytes int) { grown += bytes })
		}
		return machine
	})
	if machine != nil && grown <= 4*ownBytes {
		a.machines.Put(machine)
	}
}

// findScenarios gives a job its plain scenario, if it has one, and returns the others. unbound may be nil.
func (a *analysis) findScenarios(ownMachine func() *exec.Machine, j *job, unbound *bind.UnboundError) (others []*subject.Scenario) {
	var built construct.Result
	if _, operations := a.graph.Reach(j.function); operations > 0 {
		built = a.workshop.Build(ownMachine, j.function, j.plan, unbound)
	}
	others = built.Scenarios
	j.constructed = slices.ContainsFunc(others, func(s *subject.Scenario) bool { return s.Share == 0 })
	var plain *bind.Plan
	if j.plan != nil && !built.NeedsSetUp {
		plain, j.scenarios, j.sealed = j.plan, []*subject.Scenario{{Plan: j.plan}}, built.Sealed
	}
	if a.recording != nil {
		recorded, starts := a.recording.Scenarios(ownMachine(), j.function, plain, j.request)
		if others = append(others, recorded...); plain != nil {
			j.scenarios[0].Starts = starts
		}
	}
	return others
}

// addScenarios gives a job its scenarios with the user's ranges, and makes the first its plan.
func (a *analysis) addScenarios(j *job, unbound *bind.UnboundError, ranges []*bind.Range) error {
	var others, lengths []*subject.Scenario
	j.fault = crash.Guard(func() error {
		a.withMachine(func(machine func() *exec.Machine) { others = a.findScenarios(machine, j, unbound) })
		lengths = a.otherLengths(j)
		return nil
	})
	if j.fault != nil && j.plan != nil {
		j.scenarios = []*subject.Scenario{{Plan: j.plan}} // a fault of ours costs only the others
	}
	for _, scenario := range others {
		used, err := a.binder.Apply(j.function, scenario.Plan, j.request)
		if err != nil {
			return err
		}
		for i, named := range used {
			j.used[ranges[i]] = j.used[ranges[i]] || named
		}
	}
	if j.scenarios = slices.Concat(j.scenarios, others, lengths); len(j.scenarios) > 0 {
		j.plan = j.scenarios[0].Plan
	}
	if a.purpose == searching && j.fault == nil {
		j.fault = crash.Guard(func() error {
			a.withMachine(func(machine func() *exec.Machine) {
				for _, scenario := range j.scenarios {
					scenario.Shapes = a.workshop.Shapes(machine, j.function, scenario, j.conditionNames())
				}
			})
			return nil
		})
	}
	return nil
}

// helpers returns the code beyond a job's callees that its result depends on.
func (a *analysis) helpers(j *job) []*ir.Function {
	functions := j.claimCallees()
	for _, scenario := range j.scenarios {
		for _, step := range scenario.Plan.Steps {
			functions = append(functions, step.Function)
		}
	}
	if a.recording != nil {
		functions = append(functions, a.recording.Tests(j.function)...)
	}
	return functions
}

// testOutcomes describes the tests that were run.
func (a *analysis) testOutcomes() (tests []Test) {
	for _, t := range a.tests {
		test := Test{Name: t.Name, Symbol: t.Function.Symbol, Calls: t.Calls}
		if t.Trap != nil {
			test.Stopped = trapText(search.Stop{Trap: *t.Trap, Callers: t.Callers})
		}
		if t.Trap != nil && t.Trap.Kind == exec.StepLimit {
			test.Stopped += "; --effort allows longer ones"
		}
		if t.Fault != nil {
			test.Stopped, test.InternalError = faultText(t.Fault), stackOf(t.Fault)
		}
		tests = append(tests, test)
	}
	return tests
}

func hasTest(module *ir.Module, glob string) bool {
	_, err := record.Find(module, []string{glob})
	return err == nil
}
