package analyze_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

func withEachMethod(t *testing.T, test func(*testing.T, analyze.Options)) {
	for _, method := range []analyze.Method{analyze.DefaultMethod, analyze.PaperMethod} {
		t.Run(string(method), func(t *testing.T) {
			for seed := range uint64(3) {
				test(t, analyze.Options{Method: method, Seed: seed})
			}
		})
	}
}

// The sine is ill conditioned near pi, but the subtraction absorbs that.
func TestOnlyWhatReachesTheResultIsReported(t *testing.T) {
	withEachMethod(t, func(t *testing.T, options analyze.Options) {
		nearPi := options
		nearPi.All, nearPi.Arguments = true, []string{"x=3:3.3"}
		if findings := runBasic(t, "shifted_sine", nearPi).Findings; len(findings) > 0 {
			t.Errorf("near pi: %s", asJSON(t, findings))
		}
		function := runBasic(t, "shifted_sine", options)
		if f := firstFinding(t, function); len(function.Findings) != 1 || f.Operation != "fsub" || f.Kind != analyze.IllConditioned {
			t.Errorf("got %s", asJSON(t, function.Findings))
		}
		for _, w := range allWitnesses(function) {
			if x := asFloat(t, w.Arguments[0].Value); math.Abs(math.Sin(x)-0.4) > 1e-12 {
				t.Errorf("%v is no root", x)
			}
		}
	})
}

func TestARightResultIsAtMostSensitive(t *testing.T) {
	withEachMethod(t, func(t *testing.T, options analyze.Options) {
		if findings := runBasic(t, "logarithm", options).Findings; len(findings) > 0 {
			t.Errorf("got %s", asJSON(t, findings))
		}
		options.All = true
		f := firstFinding(t, runBasic(t, "logarithm", options))
		if w := f.Witnesses[0]; f.Kind != analyze.Sensitive || f.Operation != "log" || math.Abs(asFloat(t, w.Arguments[0].Value)-1) > 1e-5 || asFloat(t, w.RelativeError) > 1e-15 {
			t.Errorf("got %s", asJSON(t, f))
		}
	})
}

func TestAnAvoidableErrorIsUnstable(t *testing.T) {
	withEachMethod(t, func(t *testing.T, options analyze.Options) {
		f := firstFinding(t, runBasic(t, "versine", options))
		if f.Kind != analyze.Unstable || f.Mechanism != analyze.Cancellation || f.Operation != "fsub" || f.Expression != "1 - cos(x)" ||
			f.Location.Line != lineWith(t, basics, "versine") || f.Location.Column != len("double versine(double x) { return (1 -") {
			t.Errorf("got %s", asJSON(t, f))
		}
		w := f.Witnesses[0]
		x := asFloat(t, w.Arguments[0].Value)
		want := 2 * math.Pow(math.Sin(x/2)/x, 2)
		wantError := math.Abs(asFloat(t, w.Computed)/want - 1)
		if math.Abs(asFloat(t, w.Reference)/want-1) > 1e-9 || wantError < 1e-3 || math.Abs(asFloat(t, w.RelativeError)/wantError-1) > 0.05 {
			t.Errorf("got %+v; the half-angle form gives %v", w, want)
		}
	})
}

func TestEveryMechanism(t *testing.T) {
	const path = "testdata/mechanisms.c"
	for _, c := range []struct {
		mechanism   analyze.Mechanism
		arguments   string
		least, most float64 // bounds on the end of the region that is not at 0 or at the end of the range
		upper       bool
	}{
		{analyze.Cancellation, "x=0:1", 3e-14, 3e-13, true},
		{analyze.Amplification, "x=0:1", 3e-14, 3e-13, true},
		{analyze.Overflow, "x=0:1000", 709, 800, false},
		{analyze.Underflow, "x=0:1", 1e-162, 1e-159, true},
		{analyze.Domain, "x=0:1", 1e-17, 1e-15, true},
		{analyze.Branch, "x=0:1", 2e-14, 2e-13, true},
		{analyze.Accumulation, "x=1e-8:1e-6", 5e-8, 1e-6, true},
	} {
		t.Run(string(c.mechanism), func(t *testing.T) {
			name := string(c.mechanism)
			marked := func(mark string) int { return lineWith(t, path, "// "+name+": "+mark) }
			function := runOne(t, testmodule.File(t, path), name, analyze.Options{Arguments: []string{c.arguments}})
			f := firstFinding(t, function)
			if f.Kind != analyze.Unstable || f.Mechanism != c.mechanism || f.Location.Line != marked("blame") || f.Location.File != path {
				t.Errorf("%s %s at %+v, want line %d", f.Kind, f.Mechanism, f.Location, marked("blame"))
			}
			var origin int
			if i := slices.IndexFunc(f.Related, func(r analyze.Related) bool { return r.Role == analyze.Origin }); i >= 0 {
				origin = f.Related[i].Location.Line
			}
			if origin != marked("origin") {
				t.Errorf("the origin is on line %d, want %d", origin, marked("origin"))
			}
			for i := range len(f.CallPath) + 1 {
				if want := marked(fmt.Sprint("call ", i+1)); i < len(f.CallPath) && f.CallPath[i].Line != want || i == len(f.CallPath) && want != 0 {
					t.Errorf("the call path is %+v; want call %d on line %d", f.CallPath, i+1, want)
				}
			}
			if f.Region == nil {
				t.Fatal("no region")
			}
			end, high, x := asFloat(t, f.Region.Low), asFloat(t, f.Region.High), asFloat(t, f.Witnesses[0].Arguments[0].Value)
			if x < end || x > high {
				t.Errorf("the witness %v is outside %+v", x, f.Region)
			}
			if c.upper {
				end = high
			}
			if end < c.least || end > c.most {
				t.Errorf("the region is %+v; want an end from %v to %v", f.Region, c.least, c.most)
			}
			if o := function.Operations; o.Reached != o.Total || o.Total == 0 {
				t.Errorf("operations: %+v", o)
			}
		})
	}
}

func TestWithoutDebugInformationTheInstructionIsNamed(t *testing.T) {
	f := firstFinding(t, runOne(t, testmodule.File(t, basics, "-g0"), "versine", analyze.Options{}))
	if at := f.Location; f.Kind != analyze.Unstable || at.Line != 0 || at.Function != "versine" || !strings.Contains(at.Instruction, "fsub") {
		t.Errorf("got %s", asJSON(t, f))
	}
}

func committedExample(t testing.TB) *ir.Module {
	module, err := ir.Read("gain.bc", []byte(readText(t, "../examples/gain.bc")))
	if err != nil {
		t.Fatal(err)
	}
	return module
}

func TestTheCommittedExample(t *testing.T) {
	f := firstFinding(t, runOne(t, committedExample(t), "gain", analyze.Options{}))
	want := analyze.Location{File: "gain.c", Directory: ".", Line: lineWith(t, "../examples/gain.c", "exp(x) - 1"), Column: 20, Function: "gain"}
	if f.Kind != analyze.Unstable || f.Expression != "exp(x) - 1" || f.Location != want || f.Region == nil || f.Region.Text != "|x| below about 1e-13" {
		t.Errorf("got %s", asJSON(t, f))
	}
}

func BenchmarkRun(b *testing.B) {
	module := committedExample(b)
	for _, method := range []analyze.Method{analyze.DefaultMethod, analyze.PaperMethod} {
		b.Run(string(method), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				mustRun(b, module, analyze.Options{Method: method, Jobs: 1})
			}
		})
	}
}
