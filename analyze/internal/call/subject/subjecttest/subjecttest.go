// Package subjecttest turns C text into subjects, for the tests of the packages that work on them.
package subjecttest

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// Compile compiles C text as fixture.c, with the usual headers included and with no product fused into a sum.
func Compile(t testing.TB, text string, flags ...string) *ir.Module {
	t.Helper()
	all := []string{"-ffp-contract=off"}
	for _, header := range strings.Fields("math.h stdint.h stdlib.h string.h") {
		all = append(all, "-include", header)
	}
	return testmodule.Text(t, "fixture.c", text, append(all, flags...)...)
}

// Plan binds a function's arguments, within ranges such as "x=0:1".
func Plan(t testing.TB, module *ir.Module, name string, ranges ...string) *bind.Plan {
	t.Helper()
	var request bind.Request
	for _, text := range ranges {
		parsed, err := bind.ParseRange(text)
		if err != nil {
			t.Fatal(err)
		}
		request.Ranges = append(request.Ranges, parsed)
	}
	plan, _, err := bind.Function(module, testmodule.Function(t, module, name), request)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// Machine returns a new machine that fuses only where the code asks for it.
func Machine(module *ir.Module) *exec.Machine {
	return exec.NewProgram(module, exec.FuseNever).NewMachine()
}

// New returns a function as a subject, on a machine of its own.
func New(t testing.TB, module *ir.Module, name string, ranges ...string) *subject.Subject {
	t.Helper()
	machine, function := Machine(module), testmodule.Function(t, module, name)
	return subject.New(machine, function, subject.SettleTentative(machine, function, Plan(t, module, name, ranges...)), nil)
}

// A Sweep is one run and the analysis of its first result.
type Sweep struct {
	symbolic.Flow
	Trace  *exec.Trace
	Record int // of the result
	Value  float64
}

// Swept traces a run, which must finish, and analyses it.
func Swept(t testing.TB, s *subject.Subject, x ...float64) *Sweep {
	t.Helper()
	trace, trap := s.Trace(x)
	if trap != nil {
		t.Fatalf("%s%v: %v", s.Function.Symbol, x, trap)
	}
	output, _ := s.Value(0)
	value, _ := s.Float(0)
	sweep := &Sweep{Trace: trace, Record: trace.Source(output, value), Value: value}
	sweep.Analyse(trace, sweep.Record)
	return sweep
}
