package record_test

import (
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/record"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

func TestRecordedCallsRunAgain(t *testing.T) {
	module := subjecttest.Compile(t, `
		double half(double x) { return x / 2; }
		double slope(double (*f)(double), double x) { return f(x + 1) - f(x); }
		static double square(double x) { return x * x; }
		int main(void) { return slope(square, 3) + half(5) < 0; }`)
	tests, err := record.Find(module, []string{"main"})
	if err != nil || len(tests) != 1 {
		t.Fatal(tests, err)
	}
	function := func(name string) *ir.Function { return testmodule.Function(t, module, name) }
	program, isTest := exec.NewProgram(module, exec.FuseNever), record.TestCode(module, tests)
	if !isTest(function("square")) || isTest(function("slope")) {
		t.Error("square alone is test code")
	}
	recording := record.Run(t.Context(), bind.New(module, program), program, tests, isTest, []*ir.Function{function("half"), function("slope")}, 1)

	// The signature can repeat this call, so it is only a start.
	scenarios, starts := recording.Scenarios(program.NewMachine(), function("half"), subjecttest.Plan(t, module, "half"), bind.Request{})
	if len(scenarios) != 0 || len(starts) != 1 || starts[0]["x"] != 5 {
		t.Errorf("half has the scenarios %v and the starts %v", scenarios, starts)
	}
	scenarios, _ = recording.Scenarios(program.NewMachine(), function("slope"), nil, bind.Request{})
	if len(scenarios) != 1 || !slices.Contains(scenarios[0].Plan.InputNames(), "x") {
		t.Fatalf("slope has the scenarios %v", scenarios)
	}
	s := subject.New(program.NewMachine(), function("slope"), scenarios[0].Plan, nil)
	if trap := s.Run([]float64{10}); trap != nil {
		t.Fatal(trap)
	} else if value, _ := s.Float(0); value != 21 {
		t.Errorf("the slope of the square at 10 is %v", value)
	}
}
