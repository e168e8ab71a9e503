package ctest_test

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/ctest"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

func evaluation() *analyze.Evaluation {
	return &analyze.Evaluation{
		Symbol: "gain", Name: "gain",
		Prototype: &analyze.Prototype{Result: "float", Parameters: []string{"float", "int", "float"}},
		Arguments: []analyze.Argument{{Name: "x */ #", Value: "1e-09"}, {Name: "n", Value: "-2"}, {Name: "y", Value: "3"}},
		Outputs:   []analyze.Output{{Name: "ret", Computed: "0", Reference: "-6e-09", Wrong: true}},
	}
}

func TestProgramFailsUntilTheFunctionIsMended(t *testing.T) {
	t.Chdir(t.TempDir())
	for body, want := range map[string]string{"expf(x) - 1": "FAIL", "NAN * x": "FAIL", "expm1f(x)": "ok"} {
		code := "#include <math.h>\nfloat gain(float x, int n, float y) { return n * y * (" + body + "); }\n"
		var program bytes.Buffer
		if err := ctest.Write(&program, evaluation(), 1e-3); err != nil {
			t.Fatal(err)
		}
		for name, text := range map[string][]byte{"test.c": program.Bytes(), "gain.c": []byte(code)} {
			if err := os.WriteFile(name, text, 0o666); err != nil {
				t.Fatal(err)
			}
		}
		testtool.Run(t, "gcc", "test.c", "gain.c", "-std=c99", "-O2", "-Wall", "-Wextra", "-pedantic", "-Werror", "-lm", "-o", "test")
		output, err := exec.Command("./test").Output()
		if !strings.HasPrefix(string(output), want) || (err == nil) != (want == "ok") {
			t.Errorf("%s: got %q, %v", body, output, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*analyze.Evaluation){
		"by value":           func(e *analyze.Evaluation) { e.Prototype = nil },
		"no result":          func(e *analyze.Evaluation) { e.Stopped = "it aborts" },
		"not be established": func(e *analyze.Evaluation) { e.Outputs[0].Reference = "" },
		"cannot name":        func(e *analyze.Evaluation) { e.Symbol = `f"); g("` },
		"not a C type":       func(e *analyze.Evaluation) { e.Prototype.Result = "int x; int" },
	} {
		e := evaluation()
		spoil(e)
		if err := ctest.Write(io.Discard, e, 1e-3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
