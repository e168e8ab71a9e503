package exec_test

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/exec"
)

func TestOnlyRunsThatRepeatAreDropped(t *testing.T) {
	t.Parallel()
	for _, level := range []string{"-O0", "-O2 -fno-finite-loops"} {
		module := readModule(t, build{"repeats.c", "clang-19", level}.compile(t))
		for _, function := range module.Functions {
			if !isCase(function) {
				continue
			}
			call, endless := prepareCase(exec.NewProgram(module, exec.FuseAsTarget).NewMachine(), function), strings.Contains(function.Symbol, "endless")
			call.set(1.5)
			first := int64(0)
			// Neither the mode nor what earlier runs left behind may change the steps.
			for _, mode := range []int{0, 2, 0, 2} {
				trap := runModes[mode].run(call)
				if first == 0 {
					first = call.Steps()
				}
				switch {
				case call.Steps() != first:
					t.Errorf("%s %s takes %d steps, then %d", function.Symbol, level, first, call.Steps())
				case endless && (trap == nil || trap.Kind != exec.StepLimit || first > 400_000):
					t.Errorf("%s %s gives %v after %d steps", function.Symbol, level, trap, first)
				case !endless && (trap != nil || call.output(0) != 30000):
					t.Errorf("%s %s gives %v, %v", function.Symbol, level, call.output(0), trap)
				}
			}
		}
	}
}

func TestStepsOfOneRunMayBeAlike(t *testing.T) {
	module := parseModule(t, []byte("define void @f() {\n ret void\n}"))
	steps := make([]exec.Step, 10000)
	for i := range steps {
		steps[i].Function = module.Function("f")
	}
	call := exec.NewProgram(module, exec.FuseAsTarget).NewMachine().Prepare(module.Function("f"), exec.Signature{Steps: steps})
	if trap := call.Run(nil, nil); trap != nil {
		t.Error(trap)
	}
}

// Another arithmetic keeps state in its tags: the exact value may still move where the bits do not.
func TestOtherArithmeticsAreNotDropped(t *testing.T) {
	module := readModule(t, build{"repeats.c", "clang-19", "-O0"}.compile(t))
	call := prepareCase(exec.NewProgram(module, exec.FuseAsTarget).NewMachine(), module.Function("case_endless_doubling"))
	call.MaxSteps = 300_000
	call.set(1.5)
	if trap := runModes[1].run(call); trap == nil || call.Steps() != call.MaxSteps {
		t.Errorf("got %v after %d steps", trap, call.Steps())
	}
}
