package reference_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
)

func TestVerdictsSurviveInexactConstants(t *testing.T) {
	module, e := subjecttest.Compile(t, `
double left(double x, int n) { return x * (1 - n * 0.1); }
float left_single(float x, int n) { return x * (1 - n * 0.1f); }
double offset(double x, int n) { return x + 1e14 * (1 - n * 0.1); }
double faint(double x, int n) { return (n * (1.0 / 3) - 1) + 1e-20 * x; }
double logged(double x, int n) { return x * log(n * 0.1); }
double angle(double x, int n) { return x * acos(n * (1.0 / 3)); }
double counted(double x, int n) { return x + (int)(n * (1.0 / 3)); }
double thirds(double x, int n) { double sum = 0; for (double t = 0; t < n; t += 1.0 / 3) sum += x; return sum; }
double tenths(double x, int n) { double sum = 0; for (double t = 0; t < n; t += 0.1) sum += x; return sum; }
double shifted(double x, int n) { return (x + 0.1) - 0.1; }
double growth(double x, int n) { return exp(0.1 * x) - 1; }
double tail(double x, int n) { return M_PI_2 - atan(x); }
double arc(double x, int n) { return acos(1 - 0.1 * x); }
`), newEvaluator(t)
	for _, c := range []struct {
		function string
		x, n     float64
		wrong    bool
	}{
		{"left", 2, 10, false}, {"left_single", 2, 10, false}, {"offset", 2, 10, false}, {"faint", 2, 3, false},
		{"logged", 2, 10, false}, {"angle", 2, 3, false}, {"counted", 2, 3, false}, {"thirds", 2, 1, false},
		{"tail", 1e30, 0, false}, // nothing is left of it but the rounding of pi
		{"tail", 1e14, 0, false}, // within 0.08% of the value for the true pi
		{"tenths", 2, 1, true}, {"shifted", 1e-20, 0, true}, {"shifted", 1e-200, 0, true}, {"growth", 1e-20, 0, true},
		{"tail", 2e14, 0, true}, {"arc", 1e-20, 0, true},
	} {
		v, err := e.Judge(subjecttest.New(t, module, c.function), at(c.x, c.n), 0, 1e-3)
		if err != nil || v.Wrong != c.wrong || v.Blurred == c.wrong {
			t.Errorf("%s(%v, %v) is off by %v, wrong %v, blurred %v: %v", c.function, c.x, c.n, v.Error, v.Wrong, v.Blurred, err)
		}
	}
}

func TestLostTermsAreNoticed(t *testing.T) {
	checkKnown(t, `
double softplus(double x) { return log(1 + exp(x)); }
double squared(double x) { return (1 - cos(x)) * (1 - cos(x)) / (x * x * x * x) + 1; }
double ratio(double x) { return (x - sin(x)) / (tan(x) - x); }
double larger(double x) { return fmax(1 - erf(x), 1e-200); }
double guarded(double x) { if (1 + x == 1) abort(); return 2; }
double angle(double x) { return acos(1 - exp(x)); }
`, []known{
		{"softplus", at(-200), math.Exp(-200)}, {"softplus", at(-700), math.Exp(-700)}, {"squared", at(1e-40), 1.25},
		{"ratio", at(1e-100), 0.5}, {"larger", at(15), math.Erfc(15)}, {"guarded", at(1e-100), 2},
		{"angle", at(-200), math.Sqrt(2 * math.Exp(-200))},
	})
}

func TestFarExponentsAndPoles(t *testing.T) {
	const source = `
double density(double x) { return log(exp(-x * x / 2)); }
double absorbed(double x) { return 2 + 1 / (1 + exp(x)); }
double share(double x) { return exp(x) / (1 + exp(x)); }
double zero_test(double x) { return exp(-x) == 0 ? 1 : 2; }
double parallel(double x) { return 3 + 1 / (1 / x + 1); }
double turn(double x) { return atan(1e-200 * (x + 1e-200) / x); }
double slab(double x) { return fmin(1 / x, (x + 1e-20 + 1) - 1); }
double steep(double x) { return 1 / (1 + exp(-1 / ((x + 0.1) - x - 0.1))); }
double steep_test(double x) { return 1 / ((x + 0.1) - x - 0.1) > 0 ? 1 : 2; }
double steep_log(double x) { return atan(log(x / 3 * 3 - x)); }
`
	checkKnown(t, source, []known{{"density", at(1e6), -5e11}, {"absorbed", at(1e300), 2}, {"share", at(1e15), 1}, {"parallel", at(0), 3}})
	module, e := subjecttest.Compile(t, source), newEvaluator(t)
	for _, name := range []string{"density", "share", "zero_test"} {
		if v, err := e.Judge(subjecttest.New(t, module, name), at(1e100), 0, 1e-3); !errors.Is(err, reference.ErrRange) {
			t.Errorf("%s(1e100) has the reference %v: %v", name, v.Reference.Float(), err)
		}
	}
	for name, wrong := range map[string]bool{"turn": false, "slab": true} {
		if v, err := e.Judge(subjecttest.New(t, module, name), at(0), 0, 1e-3); err != nil || v.Wrong != wrong {
			t.Errorf("%s(0) has Wrong = %v: %v", name, v.Wrong, err)
		}
	}
	for _, name := range []string{"steep", "steep_test", "steep_log"} {
		if got := truth(t, e, subjecttest.New(t, module, name), 7); !math.IsNaN(got) {
			t.Errorf("%s(7) divides by zero, and has the reference %v", name, got)
		}
	}
}

func TestNaNForZero(t *testing.T) {
	module := subjecttest.Compile(t, `double spread(double x) { double m = (x + x + x) / 3; return sqrt((x * x + x * x + x * x) / 3 - m * m); }`)
	s, e := subjecttest.New(t, module, "spread"), newEvaluator(t)
	v, err := e.Judge(s, at(0.1), 0, 1e-3)
	if _, unstable := e.Conditioning(s, at(0.1), v); err != nil || !v.Wrong || !unstable || v.Reference.Float() != 0 {
		t.Errorf("NaN against %v has Wrong = %v, unstable = %v: %v", v.Reference.Float(), v.Wrong, unstable, err)
	}
}

func TestWhoseFaultAtAnyThreshold(t *testing.T) {
	module, e := subjecttest.Compile(t, `
double gain(double x) { return (exp(x) - 1) / x; }
double far_wave(double x) { return 1 / sin(x * 1e65) - 1e-9 * x; }
double swollen_wave(double x) { return exp(30 * sin(x * 1e65)); }
double near_root(double x) { return sin(x) - 0.4; }
`), newEvaluator(t)
	for _, c := range []struct {
		function string
		x        float64
		unstable bool
	}{{"gain", 0.003, true}, {"near_root", 0.4116, false}, {"far_wave", 1.7, false}, {"swollen_wave", 1.7, false}, {"swollen_wave", 2.3, false}} {
		s := subjecttest.New(t, module, c.function)
		v, err := e.Judge(s, at(c.x), 0, 1e-15)
		if condition, unstable := e.Conditioning(s, at(c.x), v); err != nil || !v.Wrong || unstable != c.unstable {
			t.Errorf("%s(%v): unstable is %v, with error %v and condition %v: %v", c.function, c.x, unstable, v.Error, condition, err)
		}
	}
}

func TestOneRunIsEnoughForASmoothFunction(t *testing.T) {
	module := subjecttest.Compile(t, `double f(double x, double y, double z) { return ((x + y) - y) * z; }`)
	s, e, x := subjecttest.New(t, module, "f"), newEvaluator(t), at(1e-14, 3, 5)
	if _, err := e.Evaluate(s, at(1, 2, 3)); err != nil {
		t.Fatal(err)
	}
	one := e.Work()
	v, _ := e.Judge(s, x, 0, 1e-3)
	if _, unstable := e.Conditioning(s, x, v); !v.Wrong || !unstable || e.Work() > 6*one {
		t.Errorf("unstable is %v, at the cost of %d runs", unstable, e.Work()/one-1)
	}
}

func TestEndedContextStopsRuns(t *testing.T) {
	s := subjecttest.New(t, subjecttest.Compile(t, `double f(double x) { return x / 3; }`), "f")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	e := newEvaluator(t)
	e.Context = ctx
	if _, err := e.Evaluate(s, at(1)); err != nil {
		t.Errorf("the run that starts the grace gives %v", err)
	}
	time.Sleep(400 * time.Millisecond)
	if _, err := e.Evaluate(s, at(1)); err == nil || err.Error() != "the run was interrupted" {
		t.Errorf("got %v", err)
	}
}
