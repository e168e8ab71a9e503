package reference_test

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

func newEvaluator(t *testing.T) *reference.Evaluator {
	e := &reference.Evaluator{}
	t.Cleanup(e.Close)
	return e
}

// truth returns the reference for the first result.
func truth(t *testing.T, e *reference.Evaluator, s *subject.Subject, x ...float64) float64 {
	t.Helper()
	run, err := e.Evaluate(s, x)
	if err != nil || !run.Results[0].Exists {
		t.Fatalf("%s%v has no reference: %v", s.Function.Symbol, x, err)
	}
	return run.Results[0].Value.Float()
}

type known struct {
	function string
	x        []float64
	want     float64
}

func at(x ...float64) []float64 { return x }

// checkKnown holds references against closed forms, with and without optimisation.
func checkKnown(t *testing.T, source string, cases []known) {
	t.Helper()
	e := newEvaluator(t)
	for _, level := range []string{"-O0", "-O2"} {
		module := subjecttest.Compile(t, source, strings.Fields(level+" "+testtool.HostTarget())...)
		for _, c := range cases {
			if got := truth(t, e, subjecttest.New(t, module, c.function), c.x...); !(math.Abs(got-c.want) <= 1e-14*math.Abs(c.want)) {
				t.Errorf("%s: %s%v = %v, want %v", level, c.function, c.x, got, c.want)
			}
		}
	}
}

func TestClosedForms(t *testing.T) {
	checkKnown(t, `
double gain(double x) { return (exp(x) - 1) / x; }
double versine(double x) { return (1 - cos(x)) / (x * x); }
double cubic(double x) { return (x - sin(x)) / x / x / x; }
double roots(double x) { return sqrt(x + 1) - sqrt(x); }
double absorbed(double x, double y) { return (x + y) - x; }
double length(double x, double y) { return sqrt(x * x + y * y); }
double softplus(double x) { return log(1 + exp(x)); }
float single(float x) { return (expf(x) - 1) / x; }
long double extended(long double x) { return (expl(x) - 1) / x; }
double narrowed(double x) { float y = x; return y - 1; }
double stored_constant(double x) { return x * 0.1 - 1; }
double converted(long n) { return (double)(n + 1) - (double)n; }
static double table[2];
static void keep(double *to, double x) { double sum = 1 + x; memcpy(to, &sum, sizeof sum); }
double through_memory(double x) { double *p = malloc(8); keep(p, x); table[1] = *p; free(p); return table[1] - 1; }
`, []known{
		{"gain", at(1e-15), 1 + 5e-16}, {"gain", at(1), math.E - 1}, {"versine", at(1e-9), 0.5},
		// At these, any two low precisions agree on 0.
		{"gain", at(1e-300), 1}, {"gain", at(5e-324), 1}, {"versine", at(1e-30), 0.5}, {"versine", at(1e-300), 0.5},
		{"cubic", at(1e-200), 1.0 / 6}, {"roots", at(1e300), 5e-151}, {"absorbed", at(1e300, 1e-300), 1e-300},
		{"softplus", at(-100), math.Exp(-100)}, {"single", at(0x1p-100), 1}, {"extended", at(1e-300), 1},
		{"length", at(3e200, 4e200), 5e200}, {"length", at(3e-200, 4e-200), 5e-200}, {"softplus", at(1000), 1000},
		{"narrowed", at(1 + 0x1p-40), 0x1p-40}, {"stored_constant", at(10), 0x1p-54}, {"converted", at(0x1p60), 1},
		{"through_memory", at(1e-40), 1e-40},
	})
}

func TestRationalFunctionAgreesWithBigRat(t *testing.T) {
	module := subjecttest.Compile(t, `double f(double a, double b, double c) { return ((a + b) * (a - b) - a * a + c) / (b * c) + fma(a, c, b); }`)
	s, e, random := subjecttest.New(t, module, "f"), newEvaluator(t), rand.New(rand.NewPCG(1, 2))
	r := func() *big.Rat { return new(big.Rat) }
	for range 300 {
		x := make([]float64, 3)
		for i := range x {
			x[i] = math.Ldexp(random.NormFloat64(), random.IntN(400)-200)
		}
		a, b, c := r().SetFloat64(x[0]), r().SetFloat64(x[1]), r().SetFloat64(x[2])
		quotient := r().Quo(r().Sub(c, r().Mul(b, b)), r().Mul(b, c))
		want, _ := r().Add(quotient, r().Add(r().Mul(a, c), b)).Float64()
		if got := truth(t, e, s, x...); math.Abs(got-want) > 1e-9*math.Abs(want) {
			t.Fatalf("f%v = %v, want %v", x, got, want)
		}
	}
}

func TestTakesItsOwnBranches(t *testing.T) {
	checkKnown(t, `
double compared(double x) { return 1 + x > 1 ? 2 : 3; }
double truncated(double x) { return (int)(1 - x); }
double floored(double x) { return floor(3 - x); }
double side(double x, double y) { return atan2(-(x - y), -1); }
double counted(double step) { int n = 0; for (double t = 0; t < 1; t += step) n++; return n; }
`, []known{
		{"compared", at(1e-20), 2}, {"compared", at(1e-300), 2}, {"compared", at(-1e-20), 3},
		{"truncated", at(1e-20), 0}, {"floored", at(1e-20), 2}, {"side", at(1, 1), -math.Pi},
		{"counted", at(0.1), 10}, // the double 0.1 is above a tenth; native code takes 11 steps
	})
}

func TestExactTiesAreTies(t *testing.T) {
	var cases []known
	for _, x := range []float64{1, 2, 5, 7, 10, 11} {
		cases = append(cases, known{"thirds", at(x), 1}, known{"squared", at(x), 1}, known{"whole", at(x), x}, known{"nothing", at(x), 0})
	}
	checkKnown(t, `
double thirds(double x) { return 3 * (x / 3) == x ? 1 : 2; }
double squared(double x) { return sqrt(x) * sqrt(x) < x ? 2 : 1; }
double whole(double x) { return floor(x / 49 * 49); }
double nothing(double x) { return sin(x) * sin(x) + cos(x) * cos(x) - 1; }
`, cases)
}

func TestRoundsWhereTheCodeMeansTo(t *testing.T) {
	checkKnown(t, `
static uint64_t bits(double x) { uint64_t n; memcpy(&n, &x, 8); return n; }
static double number(uint64_t n) { double x; memcpy(&x, &n, 8); return x; }
double magic(double x) { return (x + 0x1.8p52) - 0x1.8p52; }
float magic_single(float x) { return (x + 0x1.8p23f) - 0x1.8p23f; }
double magic_fused(double x) { return fma(x, 4, 0x1.8p52) - 0x1.8p52; }
double magic_signed(double x) { double m = copysign(0x1p52, x); return (x + m) - m; }
double fraction(double x) { return x - ((x + 0x1p52) - 0x1p52); }
double veltkamp(double x) { double c = 134217729.0 * x; return c - (c - x); }
double masked(double x) { return number(bits(x / 3) & 0xffffff0000000000); }
double masked_rest(double x) { double y = x / 3, high = number(bits(y) & 0xffffff0000000000); return high + (y - high); }
double read_bits(double x, double shift) { double sum = x + shift; return (int32_t)bits(sum) + (x - (sum - shift)); }
double sign_flipped(double x) { return number(bits(1 + x) ^ 1ull << 63) + 2; }
`, []known{
		{"magic", at(2.7), 3}, {"magic", at(-2.5), -2}, {"magic_single", at(2.75), 3}, {"magic_fused", at(2.7), 11},
		{"magic_signed", at(-2.7), -3}, {"fraction", at(2.25), 0.25}, {"masked", at(1), 0x1.555p-2}, {"masked_rest", at(1), 1.0 / 3},
		{"read_bits", at(2.75, 0x1.8p52), 2.75}, {"sign_flipped", at(0.25), 0.75}, {"veltkamp", at(1.5 + 0x1p-20 + 0x1p-40), 1.5 + 0x1p-20},
	})
}

// These compute their own rounding errors, which in real arithmetic are zero. That does not make them wrong.
func TestErrorFreeTransformationsAreRight(t *testing.T) {
	module := subjecttest.Compile(t, `
static double high(double x) { double c = 134217729.0 * x; return c - (c - x); }
double dekker(double a, double b) {
  double p = a * b, ah = high(a), bh = high(b), al = a - ah, bl = b - bh;
  return (p - 1) + (((ah * bh - p) + ah * bl + al * bh) + al * bl);
}
double fused(double a, double b) { double p = a * b; return (p - 1) + fma(a, b, -p); }
double split_high(double a, double b) { return high(a * b); }
double split_low(double a, double b) { return a - high(a); }
double product_error(double a, double b) { return fma(a, b, -(a * b)); }
double sum_error(double a, double b) { double s = a + b, v = s - a; return (a - (s - v)) + (b - v); }
`)
	e, random := newEvaluator(t), rand.New(rand.NewPCG(1, 2))
	for _, name := range []string{"dekker", "fused", "split_high", "split_low", "product_error", "sum_error"} {
		s := subjecttest.New(t, module, name)
		for range 50 {
			a := 1 + random.Float64()
			if v, err := e.Judge(s, at(a, 1/a), 0, 1e-3); err != nil || v.Wrong {
				t.Fatalf("%s(%v, %v) is wrong by %v: %v", name, a, 1/a, v.Error, err)
			}
		}
	}
}

func TestChaosNeverSettles(t *testing.T) {
	module := subjecttest.Compile(t, `double logistic(double x, int n) { while (n--) x = 4 * x * (1 - x); return x; }`)
	s, e := subjecttest.New(t, module, "logistic"), newEvaluator(t)
	// Each step doubles an angle, and so loses one bit.
	if got, want := truth(t, e, s, 0.25, 300), 0.75; math.Abs(got-want) > 1e-9 {
		t.Errorf("at the fixed point: %v, want %v", got, want)
	}
	want := new(big.Float).SetPrec(1000).SetFloat64(0.3)
	for range 300 {
		want.Mul(want, new(big.Float).Sub(big.NewFloat(1), want)).Mul(want, big.NewFloat(4))
	}
	if want, _ := want.Float64(); math.Abs(truth(t, e, s, 0.3, 300)-want) > 1e-9 {
		t.Errorf("300 steps give %v, want %v", truth(t, e, s, 0.3, 300), want)
	}
	if v, err := e.Judge(s, at(0.3, 5000), 0, 1e-3); !errors.Is(err, reference.ErrUnsettled) || v.Wrong {
		t.Errorf("5000 steps give %+v, %v", v, err)
	}
}

func TestLongLoops(t *testing.T) {
	const n = 600_000
	module := subjecttest.Compile(t, `
float sum(float x, int n) { float third = x / 3, total = 0; while (n--) total += third; return total; }
double hoard(double x, int n) {
  double middle = 0;
  for (int i = 0; i < 2 * n; i++) { x += 0.1; if (i == n / 2) middle = x; }
  return middle - x;
}
`)
	e := newEvaluator(t)
	v, err := e.Judge(subjecttest.New(t, module, "sum"), at(1, n), 0, 1e-3)
	if err != nil || math.Abs(v.Reference.Float()-n/3) > 1e-9 || !v.Wrong || v.Run.Steps != nil {
		t.Errorf("a long sum is %v, off by %v: %v", v.Reference.Float(), v.Error, err)
	}
	var trap *exec.Trap
	if _, err := e.Evaluate(subjecttest.New(t, module, "hoard"), at(1, n)); !errors.As(err, &trap) || trap.Kind != exec.Exhausted {
		t.Errorf("a value that is no longer kept gives %v", err)
	}
}
