package analyze

import (
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

// Each function is one line, so that a reason's line can be checked by the function's.
const boundSource = `#include <assert.h>
#include <math.h>
#include <string.h>
double sum(double x, double y) { return x + y; }
double difference(double x, double y) { return x - y; }
float narrow(double x) { return x; }
double halve(double x) { return x / 2; }
double residue(double x, double y) { return fma(x, y, -(x * y)); }
double counted(int n) { return n * 0.1; }
double whole(double x) { return (double)(long)x; }
double sine(double x) { return sin(x); }
double jump(double x, double y) { return x * y > 1 ? 1 : 0; }
double input_jump(double x) { return x > 1 ? x : 0; }
double greater(double x, double y) { double a = x * 0.1 + y, b = y * 0.7 - x; return (a > b ? a : b) * y; }
double rectified(const double x[3]) { double s = 0; for (int i = 0; i < 3; i++) { double t = 0.3 * x[i] - 0.1; if (t > 0) s += t; } return s; }
double capped(const double x[4]) { double s = 0; for (int i = 0; i < 4; i++) { double t = 0.3 * x[i]; s += t > 0.1 ? 0.1 : t; } return s; }
double scaled(double x) { int k = x; return ldexp(x - k, k) * 0.1; }
double root(double b, double c) { double d = b * b - c; return d < 0 ? 0 : sqrt(d); }
double guarded(double x, double y) { double d = x - y; return fabs(d) > 0.25 ? 1 / d : 0; }
double lookup(double x) { static const double t[] = {0, .1, .4, .9, 1.6}; double v = x * 3; int i = v; return t[i] + (v - i) * (t[i + 1] - t[i]); }
double series(double x, int n) { double s = 0; for (int i = n; i > 0; i--) s = s * x + 1.0 / i; return s; }
double timed(double x) { for (double t = 0; t < 1; t += 0.01) x *= 0.99; return x; }
double tenths(double x) { for (double t = 0; t < 1; t += 0.1) x += 1; return x; }
float filter(const float x[80]) { float a = 0, b = 0; for (int i = 0; i < 80; i++) { float y = 0.02f * x[i] + 1.56f * a - 0.64f * b; b = a; a = y; } return a; }
double distance(double a, double b, double c, double d) { return sqrt((a - b) * (a - b) + (c - d) * (c - d)); }
double checked(double x) { assert(x >= 1 && !isnan(x * x)); return log(x); }
double inverse(double x, double y) { return 1 / (x - y); }
double square(double x) { return x * x; }
double logarithm(double x) { return log(x - 1); }
double masked(double x) { long u; memcpy(&u, &x, 8); u &= -1024; memcpy(&x, &u, 8); return x; }
double ordered(double x) { long u; memcpy(&u, &x, 8); return u > 0x3ff8000000000000 ? x * 0.1 : x; }
double same_bytes(double x) { double y = 1.5; return memcmp(&x, &y, 8) ? x : x * 0.1; }
double exponent(double x) { int e; return frexp(x, &e) * 0.1; }
double factorial(double x) { return tgamma(x); }
double extended(double x) { return (long double)x * x; }
double endless(double a) { double x = a; while (x * x - a > 1e-12) x = (x + a / x) / 2; return x; }
double undefined(double x) { return x > 1 ? NAN : x; }
double scale = 3;
typedef struct { double gain, state, spare; int id; } stage;
double advance(stage *s, double x) { s->state += s->gain * x; return s->state * scale; }
void rarely(double x, double *out) { *out = x == 0.7251 ? *out * 0.1 : x; }
`

func boundOptions(name, ranges string) Options {
	ranges, where, _ := strings.Cut(ranges, " if ")
	return Options{Functions: []string{name}, Arguments: strings.Fields(ranges), Where: where, Effort: 0.05, Seed: 1}
}

func boundOf(t *testing.T, options Options, flags ...string) (*BoundedFunction, error) {
	t.Helper()
	report, err := Bound(t.Context(), testmodule.Text(t, "bound.c", boundSource, append(flags, "-ffp-contract=off")...), options)
	if err != nil {
		return nil, err
	}
	return &report.Functions[0], nil
}

func parsed(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestBoundsCloseInOnTheWorstError(t *testing.T) {
	module := testmodule.Text(t, "bound.c", boundSource, "-ffp-contract=off")
	for _, c := range []struct {
		name, ranges  string
		least, utmost float64 // that must be found, and that may be proved
	}{
		{"sum", "*=1:2", 0x1p-52, 0x1p-52},
		{"difference", "*=1:2", 0, 0},
		{"narrow", "x=1:2", 0x1p-24, 0x1p-24},
		{"narrow", "x=0:1e-40", 0x1p-150, 0x1p-150},
		{"halve", "x=1:1e300", 0, 0},
		{"residue", "*=1:2", 0x1p-52, 0x1p-52},
		{"counted", "n=0:1000000", 0x1p-38, 0x1p-37},
		{"whole", "x=0:1e15", 0, 0},
		{"sine", "x=0:100", 0x1p-54, 0x1p-53},
		{"jump", "*=0:3", 1, 1},
		{"input_jump", "x=0:3", 0, 0},
		{"greater", "*=-3:3", 2e-15, 3e-15},
		{"rectified", "x=-1:1", 5e-17, 3e-16},
		{"capped", "x=0:1", 3e-17, 2e-16},
		{"scaled", "x=0:4", 0x1p-55, 0x1p-54},
		{"root", "b=-3:3 c=0:8", 1e-8, 4e-8},
		{"guarded", "*=1:2", 0x1p-52, 0x1p-52},
		{"lookup", "x=0:1", 1e-16, 4e-16},
		{"series", "x=0:1 n=1:12", 5e-16, 2e-15},
		{"timed", "x=1:2", 5e-16, 1e-14},
		{"tenths", "x=0:1", 1, 1},
		{"filter", "x=-1:1", 2e-8, 1e-6},
		{"distance", "*=-10:10", 4e-15, 8e-15},
		{"checked", "x=-1:2", 0x1p-54, 0x1p-53},
		{"inverse", "*=0:1 if x - y > 0.125", 5e-16, 2e-15},
	} {
		options := boundOptions(c.name, c.ranges)
		if c.name == "filter" {
			options.Effort = 0.2
		}
		report, err := Bound(t.Context(), module, options)
		if err != nil {
			t.Fatal(err)
		}
		e := report.Functions[0].Bounds[0].Absolute
		if found, proved := parsed(t, e.Found), parsed(t, e.Proved); found < 0.95*c.least || proved > 1.05*c.utmost || found > proved {
			t.Errorf("%s on %s: found %s, proved %s (%s); want them within %.3g to %.3g", c.name, c.ranges, e.Found, e.Proved, e.Reason, c.least, c.utmost)
		}
	}
}

func TestBoundsNameWhatStopsAProof(t *testing.T) {
	module := testmodule.Text(t, "bound.c", boundSource, "-ffp-contract=off")
	for _, c := range []struct{ name, ranges, reason string }{
		{"inverse", "*=0:1", "a divisor may be zero"},
		{"square", "x=0:1e200", "may overflow"},
		{"narrow", "x=0:1e39", "may overflow"},
		{"logarithm", "x=1:2", "log may meet a pole, as at x = 1"},
		{"logarithm", "x=0:0.5", "outside its domain"},
		{"whole", "x=0:1e19", "may not fit"},
		{"lookup", "x=0:2", "out of bounds"},
		{"masked", "x=1:2", "bits of a float"},
		{"ordered", "x=1:2", "bits of a float"},
		{"same_bytes", "x=1:2", "memcmp is not covered"},
		{"exponent", "x=1:2", "frexp is not covered"},
		{"factorial", "x=1:2", "tgamma is not covered"},
		{"extended", "x=1:2", "only float and double"},
		{"endless", "a=1:2", "too many paths"},
		{"undefined", "x=0:2", "infinite or NaN"},
	} {
		report, err := Bound(t.Context(), module, boundOptions(c.name, c.ranges))
		if err != nil {
			t.Fatal(err)
		}
		f := report.Functions[0]
		for _, e := range []ErrorBound{f.Bounds[0].Absolute, f.Bounds[0].Relative} {
			if e.Proved != "+Inf" || !strings.Contains(e.Reason, c.reason) || e.Location == nil || e.Location.Line != f.Location.Line {
				t.Errorf("%s on %s: %+v", c.name, c.ranges, e)
			}
		}
		if f.Bounds[0].Absolute.Found == "" && c.ranges != "x=0:0.5" {
			t.Errorf("%s on %s: nothing is found", c.name, c.ranges)
		}
	}
	if f, _ := boundOf(t, boundOptions("sum", "*=1:2"), "-ffast-math"); !strings.Contains(f.Bounds[0].Absolute.Reason, "-ffast-math") {
		t.Errorf("with -ffast-math: %+v", f.Bounds[0])
	}
}

func TestBoundsNeedARangeForWhatIsUsed(t *testing.T) {
	for _, c := range []struct{ name, ranges, missing string }{
		{"sum", "x=0:1", "y"}, {"series", "x=0:1", "n"}, {"advance", "x=0:1", "s.gain, s.state"}, {"rarely", "x=0:1", "out"},
	} {
		if _, err := boundOf(t, boundOptions(c.name, c.ranges)); err == nil || !strings.Contains(err.Error(), "needs a range for "+c.missing+";") {
			t.Errorf("%s on %s: %v", c.name, c.ranges, err)
		}
	}
	f, err := boundOf(t, boundOptions("advance", "x=0:1 s.state=1:2 if abs(s.gain) <= 1"))
	if err != nil || !reflect.DeepEqual(f.Unused, []string{"s.spare", "s.id"}) || !strings.Contains(strings.Join(f.Assumptions, ";"), "values: scale;") {
		t.Errorf("%+v, %v", f, err)
	}
}

func TestRelativeBoundsPassThroughZero(t *testing.T) {
	for _, name := range []string{"square", "sine", "halve"} {
		f, _ := boundOf(t, boundOptions(name, "x=-1:1"))
		if e := f.Bounds[0].Relative; parsed(t, e.Proved) > 5e-16 {
			t.Errorf("%s: %+v", name, e)
		}
	}
}

func TestLibmsAccuracyCanBeSet(t *testing.T) {
	options := boundOptions("sine", "x=1:1.5")
	options.Rules = []Rule{{Function: "sin*", LibmULPs: 8}}
	if f, _ := boundOf(t, options); f.Bounds[0].Absolute.Proved != "8.89e-16" || !strings.Contains(f.Assumptions[0], "sin by 8") {
		t.Errorf("%+v", f)
	}
}

func TestBoundsAreRoundedSoThatTheyHold(t *testing.T) {
	for _, c := range []struct {
		x        float64
		down, up string
	}{
		{1.5, "1.5", "1.5"}, {0.1, "0.1", "0.101"}, {-0.1, "-0.101", "-0.1"}, {9.999e-10, "9.99e-10", "1e-09"},
		{math.SmallestNonzeroFloat64, "4.94e-324", "4.95e-324"}, {math.MaxFloat64, "1.79e+308", "1.8e308"},
	} {
		if down, up := directed(c.x, 3, -1), directed(c.x, 3, 1); down != c.down || up != c.up {
			t.Errorf("%v lies from %s to %s", c.x, down, up)
		}
	}
}
