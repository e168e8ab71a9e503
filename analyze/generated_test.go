package analyze_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testprogram"
	"github.com/mgde-ir/mgde-ir/ir"
)

// scripts/fuzz sets these.
var (
	firstProgram = flag.Uint64("first-program", 0, "the seed of the first generated program")
	programCount = flag.Uint64("programs", 12, "how many programs to generate")
	keptPrograms = flag.String("keep-programs", "", "a folder for the generated programs that fail")
)

// ownFault matches what a report says when the engine has failed. A compiler's instructions are never malformed.
var ownFault = regexp.MustCompile(`"internal_error":"[^"]*|[^"]*(internal error|is malformed|%!)[^"]*`)

func TestGeneratedPrograms(t *testing.T) {
	t.Parallel()
	for seed := *firstProgram; seed < *firstProgram+*programCount; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			source, flags := testprogram.C(seed), programFlags(seed)
			name := fmt.Sprint("program", seed, ".c")
			t.Cleanup(func() {
				if t.Failed() && *keptPrograms != "" {
					t.Log("kept as", name, os.WriteFile(filepath.Join(*keptPrograms, name), fmt.Appendln(nil, "//", flags, "\n"+source), 0o600))
				}
			})
			path := filepath.Join(t.TempDir(), name)
			if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
				t.Fatal(err)
			}
			module, err := ir.Read(name, testmodule.Bitcode(t, path, flags...))
			if err != nil {
				t.Fatal(err)
			}
			analyseEveryWay(t, module, seed)
		})
	}
}

func programFlags(seed uint64) []string {
	random := rand.New(rand.NewPCG(seed, 1))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	flags := []string{pick("clang-14", "clang-19", "clang-22"), []string{"-O0", "-O2"}[seed%2], pick("-g", "-g", "-g0")}
	if random.IntN(4) == 0 {
		flags[0] = "clang-19" // 14 writes invalid IR for va_arg of an empty struct on ARM
		flags = append(flags, "--target="+pick(testmodule.Targets...))
	}
	return slices.Concat(flags, testprogram.Flags)
}

func analyseEveryWay(t *testing.T, module *ir.Module, seed uint64) {
	// An error may be the program's fault, as when no function can be bounded; a panic never is.
	try := func(what string, mayRefuse bool, call func() (any, error)) {
		var result any
		err := crash.Guard(func() (err error) {
			result, err = call()
			return err
		})
		if caught, ok := errors.AsType[*crash.Error](err); ok {
			t.Errorf("%s: %v\n%s", what, caught, caught.Stack)
		} else if err != nil && !mayRefuse {
			t.Errorf("%s: %v", what, err)
		}
		for _, fault := range ownFault.FindAllString(asJSON(t, result), -1) {
			t.Errorf("%s: %s", what, fault)
		}
	}
	options := analyze.Options{Seed: seed, Effort: 0.05, Jobs: 1, All: true, Plots: true, FPCore: true}
	switch seed / 2 % 5 {
	case 0:
		options.Method, options.ArrayLength = analyze.PaperMethod, 1+int(seed%3)
	case 1:
		options.Functions = []string{"*"}
	case 2:
		options.Run = []string{"main"}
	}
	try("Run", false, func() (any, error) { return analyze.Run(t.Context(), module, options) })
	try("List", false, func() (any, error) { return analyze.List(module, options) })
	if seed%7 == 0 { // it takes several times as long as the rest
		options.Arguments = []string{"*=1:2"}
		try("Bound", true, func() (any, error) { return analyze.Bound(t.Context(), module, options) })
	}
}
