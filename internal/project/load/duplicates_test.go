package load

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/exec"
)

// expectPrograms links some files, and checks what each program's function called answer returns.
func expectPrograms(t *testing.T, files map[string]string, want string) {
	t.Helper()
	inProject(t, files)
	loaded, warnings := mustLoad(t, Request{Inputs: slices.Sorted(maps.Keys(files))})
	machine := exec.NewProgram(loaded.Module, exec.FuseAsTarget).NewMachine()
	var got []uint64
	for _, f := range definitionsOf(loaded.Module, "answer") {
		out, signature := make([]exec.Value, 1), exec.Signature{Outputs: []exec.Cell{{Area: exec.InReturn, Type: f.Signature.Elem}}}
		if trap := machine.Prepare(f, signature).Run(nil, out); trap != nil {
			t.Fatal(trap)
		}
		got = append(got, out[0].Bits)
	}
	if mains := definitionsOf(loaded.Module, "main"); fmt.Sprint(got) != want || len(mains) != len(got) || warnings != "" {
		t.Errorf("%d programs give %v, want %s; warnings: %s", len(mains), got, want, warnings)
	}
}

func TestProgramsKeepTheirOwn(t *testing.T) {
	needClang(t)
	program := func(n int) string {
		return fmt.Sprintf(`int base(), helper(); int count = %[1]d;
struct Fixture { Fixture(); virtual int value() { return %[1]d; } }; Fixture::Fixture() {}
template <class T> int ask(T *t) { return t->value(); }
int answer() { Fixture f; return base() + 100 * helper() + 10 * ask(&f) + count; }
int main() { return answer(); }`, n)
	}
	expectPrograms(t, map[string]string{
		"lib.cpp":      "int base() { return 7000; }",
		"one/main.cpp": program(1), "one/helper.cpp": "int helper() { return 1; }",
		"two/main.cpp": program(2), "two/helper.cpp": "int helper() { return 2; }",
	}, "[7111 7222]")
}

func TestFortranProgramsKeepTheirOwn(t *testing.T) {
	needFlang(t)
	program := func(n int) string {
		return fmt.Sprintf("program p\nprint *, answer()\ncontains\ninteger function answer()\nuse aid\ncommon /c/ k(%[1]d)\n"+
			"k(%[1]d) = %[1]d\nanswer = 100 * fixed + 10 * helper() + k(%[1]d)\nend function\nend\n", n)
	}
	aid := func(n int) string {
		return fmt.Sprintf("module aid\ninteger, parameter :: fixed = %[1]d\ncontains\ninteger function helper()\nhelper = %[1]d\nend function\nend\n", n)
	}
	expectPrograms(t, map[string]string{"one/p.f90": program(1), "one/aid.f90": aid(1), "two/p.f90": program(2), "two/aid.f90": aid(2)}, "[111 222]")
}
