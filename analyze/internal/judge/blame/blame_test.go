package blame_test

import (
	"math"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

const source = `
double gain(double x) { return (exp(x) - 1) / x; }
double second(double x) { return (x - 1) * (sqrt(x + 1) - sqrt(x)); }
double logarithm(double x) { return 2 * log(1 + x); }
double length(double x) { return sqrt(x * x) / 3; }
double edge(double x) { return sqrt((1 + x) - 1 - x * 0.999); }
double choice(double x) { return 1 + x > 1 ? 5 : 7; }
double step(double x) { return floor(x * 10) * 2; }
double fused(double x) { return fma(x, x, x * (1e-15 - x)); }
float total(float x) { float sum = 1; for (int i = 0; i < 40000; i++) sum += x; return sum; }
`

func TestCauses(t *testing.T) {
	module := subjecttest.Compile(t, source)
	namer := symbolic.NewNamer(module)
	var evaluator reference.Evaluator
	defer evaluator.Close()
	for _, c := range []struct {
		function       string
		x              float64
		mechanism      blame.Mechanism
		blamed, origin string // an empty origin may be any
		estimated      bool   // whether the trace alone shows it
	}{
		{"gain", 1e-15, blame.Cancellation, "exp(x) - 1", "exp(x)", true},
		{"gain", 1e-200, blame.Cancellation, "exp(x) - 1", "exp(x)", true},
		{"second", 1e15, blame.Cancellation, "sqrt(x + 1) - sqrt(x)", "", true},
		{"fused", 1.1, blame.Cancellation, "fma(x, x, x * (1e-15 - x))", "", true},
		{"logarithm", 1e-15, blame.Amplification, "log(1 + x)", "1 + x", true},
		{"length", 1e200, blame.Overflow, "x * x", "x * x", true},
		{"length", 1e-200, blame.Underflow, "x * x", "x * x", true},
		{"edge", 1e-20, blame.Domain, "sqrt(1 + x - 1 - x * 0.999)", "1 + x", true},
		{"choice", 1e-20, blame.Branch, "1 + x > 1", "1 + x", false},
		{"step", 0.3, blame.Branch, "floor(x * 10)", "x * 10", false},
		{"total", math.Ldexp(3, -26), blame.Accumulation, "sum + x", "sum + x", true},
	} {
		s := subjecttest.New(t, module, c.function)
		verdict, err := evaluator.Judge(s, []float64{c.x}, 0, 1e-3)
		if err != nil || !verdict.Wrong {
			t.Errorf("%s(%v) is off by only %v: %v", c.function, c.x, verdict.Error, err)
			continue
		}
		sweep := subjecttest.Swept(t, s, c.x)
		causes := map[string]blame.Cause{"paired": blame.Pair(sweep.Trace, verdict.Run).Explain(sweep.Record, verdict.Run.Results[0].Step, sweep.Value)}
		if c.estimated {
			causes["estimated"] = blame.Estimate(sweep.Trace, &sweep.Flow)
		}
		for how, cause := range causes {
			if cause.Record == 0 {
				t.Errorf("%s(%v), %s: no cause", c.function, c.x, how)
				continue
			}
			blamed, origin := namer.Traced(sweep.Trace, cause.Record, s.InputNames()), namer.Traced(sweep.Trace, cause.Origin, s.InputNames())
			if cause.Mechanism != c.mechanism || blamed != c.blamed || how == "paired" && c.origin != "" && origin != c.origin {
				t.Errorf("%s(%v), %s: %s in %s, from %s; want %s in %s, from %s", c.function, c.x, how, cause.Mechanism, blamed, origin, c.mechanism, c.blamed, c.origin)
			}
		}
	}
}

func TestRunsArePairedAgainAfterTheyPart(t *testing.T) {
	s := subjecttest.New(t, subjecttest.Compile(t, `double f(double x) { double y = 1 + x > 1 ? x * 2 * 3 : x / 5; return exp(y); }`), "f")
	var evaluator reference.Evaluator
	defer evaluator.Close()
	run, err := evaluator.Evaluate(s, []float64{1e-20})
	if err != nil {
		t.Fatal(err)
	}
	sweep := subjecttest.Swept(t, s, 1e-20)
	pairing := blame.Pair(sweep.Trace, run)
	if division := sweep.Record - 1; pairing.Step(division) != 0 || pairing.Step(sweep.Record) != run.Results[0].Step {
		t.Errorf("the division has step %d, and exp %d; want 0 and %d", pairing.Step(division), pairing.Step(sweep.Record), run.Results[0].Step)
	}
}
