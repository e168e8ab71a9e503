package reference_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/exec"
)

const verdictSource = `
double gain(double x) { return (exp(x) - 1) / x; }
double square(double x) { return x * x; }
double root_of_square(double x) { return sqrt(x * x); }
double ratio(double x) { return exp(x) / exp(x); }
float square_single(float x) { return x * x; }
double guarded(double x) { if (1 + x > 1) abort(); return x; }
double logarithm(double x) { return log(x); }
double exponential(double x) { return exp(x); }
double difference(double x, double y) { return x - y; }
double power(double x, int n) { return pow(x, n); }
double near_root(double x) { return sin(x) - 0.4; }
double stairs(double x) { return floor(x * 10); }
double saw(double x) { double turns = 0.5000000000000001 * x; return turns - floor(turns); }
double wave(double x) { return sin(M_PI * x); }
double reflected(double c) { return sin((1 - c) * M_PI); }
double ellipse(double a, double b, double angle) { double t = M_PI * (angle / 180); return pow(a * cos(t), 2) + pow(b * sin(t), 2); }
double dozen(const double v[static 12]) { double p = 1; for (int i = 0; i < 12; i++) p *= v[i]; return p; }
`

func TestWhatIsWrong(t *testing.T) {
	module, e := subjecttest.Compile(t, verdictSource), newEvaluator(t)
	for _, c := range []struct {
		why, function string
		x, threshold  float64
		want          bool
	}{
		{"11% off", "gain", 1e-15, 1e-3, true},
		{"within the threshold", "gain", 1e-15, 0.2, false},
		{"right", "gain", 0.5, 1e-3, false},
		{"zero, whatever the threshold", "gain", 1e-20, 2, true},
		{"needless infinity", "root_of_square", 1e200, 1e-3, true},
		{"needless zero", "root_of_square", 1e-200, 1e-3, true},
		{"needless NaN", "ratio", 1000, 1e-3, true},
		{"right by luck, and off only from the sine of a rounded pi", "reflected", 2.3e-15, 1e-3, false},
		{"off from either sine", "reflected", 2.2e-15, 1e-3, true},
		{"truly NaN", "gain", 0, 1e-3, false},
		{"truly too large", "square", 1e200, 1e-3, false},
		{"truly subnormal", "square", 3e-162, 1e-3, false},
		{"truly too large for a float", "square_single", 0x1p100, 1e-3, false},
	} {
		if v, err := e.Judge(subjecttest.New(t, module, c.function), at(c.x), 0, c.threshold); err != nil || v.Wrong != c.want {
			t.Errorf("%s: %s(%v) has Wrong = %v, error %v: %v", c.why, c.function, c.x, v.Wrong, v.Error, err)
		}
	}
	// Native code aborts at the first, and only the reference at the second.
	for _, x := range []float64{1, 1e-20} {
		var trap *exec.Trap
		if _, err := e.Judge(subjecttest.New(t, module, "guarded"), at(x), 0, 1e-3); !errors.As(err, &trap) || trap.Kind != exec.Rejected {
			t.Errorf("guarded(%v): %v", x, err)
		}
	}
}

func TestKnownConditionNumbers(t *testing.T) {
	module, e := subjecttest.Compile(t, verdictSource), newEvaluator(t)
	for _, c := range []known{
		{"square", at(3), 2}, {"exponential", at(300), 300}, {"logarithm", at(1.001), 1 / math.Log(1.001)},
		{"difference", at(1001, 1000), 2001}, {"power", at(1.5, 7), 7}, {"gain", at(1), 1 / (math.E - 1)},
		{"dozen", slices.Repeat(at(1.1), 12), 12},
	} {
		s := subjecttest.New(t, module, c.function)
		v, err := e.Judge(s, c.x, 0, 1e-3)
		if err != nil {
			t.Fatal(err)
		}
		slack := 1.01
		if len(c.x) > 8 { // these move together, with random signs
			slack = 4
		}
		if got, _ := e.Conditioning(s, c.x, v); !(c.want/slack <= got && got <= c.want*slack) {
			t.Errorf("%s%v has condition %v, want %v", c.function, c.x, got, c.want)
		}
	}
}

func TestWhoseFault(t *testing.T) {
	module, e := subjecttest.Compile(t, verdictSource), newEvaluator(t)
	for _, c := range []struct {
		function string
		x        float64
		unstable bool
	}{
		{"gain", 1e-15, true}, {"gain", 1e-300, true}, {"root_of_square", 1e200, true}, {"ratio", 1000, true},
		{"near_root", math.Asin(0.4) + 2e-16, false},
		{"stairs", 0.3, false}, // the derivative is 0, but the jump is one place away
		{"wave", 1e15 + 0.25, false},
		{"wave", 0x1p53 + 2, false}, {"wave", 1e17, false}, // whole places are whole periods
	} {
		s := subjecttest.New(t, module, c.function)
		v, err := e.Judge(s, at(c.x), 0, 1e-3)
		if err != nil || !v.Wrong {
			t.Errorf("%s(%v) is off by only %v: %v", c.function, c.x, v.Error, err)
		} else if condition, unstable := e.Conditioning(s, at(c.x), v); unstable != c.unstable {
			t.Errorf("%s(%v): unstable is %v, with error %v and condition %v", c.function, c.x, unstable, v.Error, condition)
		}
	}
}

// At even integers, saw follows only the last bit of its constant, slowly and smoothly.
func TestAWaveIsNotSmoothForLookingSoAtTheFloats(t *testing.T) {
	s, e := subjecttest.New(t, subjecttest.Compile(t, verdictSource), "saw"), newEvaluator(t)
	x := at(1.6e16)
	v, err := e.Judge(s, x, 0, 1e-3)
	if err != nil || v.Error < 0.1 {
		t.Fatalf("the result is off by only %v: %v", v.Error, err)
	}
	if around, smooth := e.Around(s, x, v); !smooth || around.Unstable {
		t.Errorf("got %+v, smooth %v; want sides that agree and blame nothing", around, smooth)
	}
}

func TestSidesThatAgreeByChanceProveNothing(t *testing.T) {
	s, e := subjecttest.New(t, subjecttest.Compile(t, verdictSource), "ellipse"), newEvaluator(t)
	x := at(3.257980264120995e-09, 1.488176798496579, 6.610798297076416e+21)
	v, err := e.Judge(s, x, 0, 1e-3)
	if err != nil || !v.Wrong {
		t.Fatalf("the result is off by only %v: %v", v.Error, err)
	}
	if around, smooth := e.Around(s, x, v); !smooth || around.Unstable {
		t.Errorf("got %+v, smooth %v; want sides that agree and blame nothing", around, smooth)
	}
}
