package analyze_test

import (
	"encoding/json"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

const basics = "testdata/basics.c"

func mustRun(t testing.TB, module *ir.Module, options analyze.Options) *analyze.Report {
	t.Helper()
	report, err := analyze.Run(t.Context(), module, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// runOne analyses one function, whose search must run its course.
func runOne(t testing.TB, module *ir.Module, name string, options analyze.Options) analyze.Function {
	t.Helper()
	options.Functions = []string{name}
	function := mustRun(t, module, options).Functions[0]
	if function.Status != analyze.Analyzed {
		t.Fatalf("%s is %s: %s", name, function.Status, function.Reason)
	}
	return function
}

func runBasic(t *testing.T, name string, options analyze.Options) analyze.Function {
	t.Helper()
	return runOne(t, testmodule.File(t, basics), name, options)
}

func firstFinding(t *testing.T, function analyze.Function) analyze.Finding {
	t.Helper()
	if len(function.Findings) == 0 {
		t.Fatalf("%s has no finding", function.Name)
	}
	return function.Findings[0]
}

func allWitnesses(function analyze.Function) (witnesses []analyze.Witness) {
	for _, finding := range function.Findings {
		witnesses = append(witnesses, finding.Witnesses...)
	}
	return witnesses
}

func asJSON(t testing.TB, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func asFloat(t testing.TB, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func readText(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// lineWith returns the number of the first line of a file that holds some text, or 0.
func lineWith(t *testing.T, path, text string) int {
	return 1 + slices.IndexFunc(strings.Split(readText(t, path), "\n"), func(line string) bool { return strings.Contains(line, text) })
}
