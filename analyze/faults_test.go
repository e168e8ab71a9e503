package analyze_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

const faultsFolder = "../testdata/faults"

// A faultCase is an entry of cases.json.
type faultCase struct {
	File, Function, Returns, Expect string
	Lines                           []int
	Params                          []struct {
		Name, Type string
		Range      [2]float64
	}
}

func TestFaultsAreFoundAndTheirTwinsAreNot(t *testing.T) {
	var cases []faultCase
	if err := json.Unmarshal([]byte(readText(t, faultsFolder+"/cases.json")), &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	byFile := map[string][]faultCase{}
	for _, c := range cases {
		byFile[c.File] = append(byFile[c.File], c)
	}
	for file, cases := range byFile {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(faultsFolder, file)
			var replays []replay
			for _, c := range cases {
				function := runOne(t, testmodule.File(t, path), c.Function, c.options())
				c.checkBlame(t, function)
				for _, w := range allWitnesses(function) {
					replays = append(replays, c.replay(t, w))
				}
			}
			checkNatively(t, path, replays)
		})
	}
}

func (c faultCase) options() (options analyze.Options) {
	for _, p := range c.Params {
		low, high := strconv.FormatFloat(p.Range[0], 'f', -1, 64), strconv.FormatFloat(p.Range[1], 'f', -1, 64)
		options.Arguments = append(options.Arguments, p.Name+"="+low+":"+high)
	}
	return options
}

func (c faultCase) checkBlame(t *testing.T, function analyze.Function) {
	unstable := slices.DeleteFunc(slices.Clone(function.Findings), func(f analyze.Finding) bool { return f.Kind != analyze.Unstable })
	blamed := slices.ContainsFunc(unstable, func(f analyze.Finding) bool { return slices.Contains(c.Lines, f.Location.Line) })
	if c.Expect == "clean" && len(unstable) > 0 || c.Expect != "clean" && !blamed {
		t.Errorf("%s: got %s; want unstable findings on the lines %v", c.Function, asJSON(t, function.Findings), c.Lines)
	}
}

// A replay is a call in C, and the result that the report gives for it.
type replay struct {
	call     string
	computed float64
}

func (c faultCase) replay(t *testing.T, w analyze.Witness) replay {
	parse := func(text, cType string) float64 {
		x, err := strconv.ParseFloat(text, map[string]int{"float": 32}[cType])
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	var arguments []string
	for i, argument := range w.Arguments {
		arguments = append(arguments, fmt.Sprintf("%x", parse(argument.Value, c.Params[i].Type)))
	}
	return replay{c.Function + "(" + strings.Join(arguments, ", ") + ")", parse(w.Computed, c.Returns)}
}

// checkNatively compiles the calls with their source, and compares the bits of each result.
func checkNatively(t *testing.T, path string, replays []replay) {
	if len(replays) == 0 {
		return
	}
	program := "#include <stdio.h>\n#include <string.h>\n" +
		"static void show(double x) { unsigned long long n; memcpy(&n, &x, 8); printf(\"%llu\\n\", n); }\nint main(void) {\n"
	for _, r := range replays {
		program += "  show(" + r.call + ");\n"
	}
	binary := filepath.Join(t.TempDir(), "replay")
	if err := os.WriteFile(binary+".c", []byte(program+"}\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	testtool.Run(t, "clang-19", "-w", "-include", path, binary+".c", "-lm", "-o", binary)
	lines := strings.Fields(string(testtool.Run(t, binary)))
	for i, r := range replays {
		bits, err := strconv.ParseUint(lines[i], 10, 64)
		if native := math.Float64frombits(bits); err != nil || bits != math.Float64bits(r.computed) && !(math.IsNaN(native) && math.IsNaN(r.computed)) {
			t.Errorf("%s is %v natively, but the report has %v", r.call, native, r.computed)
		}
	}
}
