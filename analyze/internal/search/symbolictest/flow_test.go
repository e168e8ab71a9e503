// Package symbolictest holds the tests of package symbolic that need subjects or the reference, which lie above it.
package symbolictest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

const flowSource = `
double rational(double x, double y) { return ((x + y) * (x + y) - x * x) / (y + x / 7); }
double roots(double x, double y) { return sqrt(x + y) - sqrt(x); }
double narrowed(double x, double y) { return (float)(x + y) - x; }
float single(float x, float y) { return x / 3 - (x - y) / 3; }
double fused(double x, double y) { return fma(x, x + y, -(x * x)); }
double library(double x, double y) { return exp(x + y) - exp(x); }

struct cell { int tag; double value; };
static double global;
static void fill(struct cell *c, double x) { c->value = exp(x); }
static double minus_one(double x) { return x - 1; }
static double (*volatile operation)(double) = minus_one;
double far(double x) {
  struct cell local, *heap = malloc(sizeof *heap);
  fill(&local, x);
  memcpy(heap, &local, sizeof local);
  global = heap->value;
  heap->value = sin(x);
  return operation(global);
}

double harmless(double x) { return 5 + (exp(x) - 1); }
double factor(double x) { return 3 * sin(x - 2); }
double divisor(double x) { return 5 + 1 / (x - 2); }
double branching(double x) { return x * 3 < 1 ? 1 : 2; }
double on_input(double x) { return fabs(x) < 1 ? 1 : 2; }
double squared(double x) { return sqrt(x * x); }
double invalid(double x) { return sqrt(1 - x) * 2; }
double rounding(double x) { return (x * 3 + 0x1.8p52) - 0x1.8p52; }
double difference(double x, double y) { return x - y; }
`

func TestErrorEstimateAgreesWithTheReference(t *testing.T) {
	module, random := subjecttest.Compile(t, flowSource), rand.New(rand.NewPCG(1, 2))
	var evaluator reference.Evaluator
	defer evaluator.Close()
	// The roundings of fma and of libm are not known, so for them there is only a bound.
	for name, exact := range map[string]bool{"rational": true, "roots": true, "narrowed": true, "single": true, "fused": false, "library": false} {
		s := subjecttest.New(t, module, name)
		for range 200 {
			x := []float64{s.Variables[0].Clamp(1 + random.Float64()), s.Variables[1].Clamp(math.Pow(10, -4*random.Float64()))}
			verdict, err := evaluator.Judge(s, x, 0, 1)
			if err != nil {
				t.Fatal(err)
			}
			flow := subjecttest.Swept(t, s, x...)
			if verdict.Error > 1.02*flow.Bound || flow.Error > 1.02*flow.Bound || exact && math.Abs(flow.Error-verdict.Error) > 0.01*verdict.Error+1e-6*flow.Bound {
				t.Errorf("%s%v: estimate %v and bound %v, but the error is %v", name, x, flow.Error, flow.Bound, verdict.Error)
				break
			}
		}
	}
}

// find returns the last record of an operation, or 0.
func find(sweep *subjecttest.Sweep, op fp.Op) int {
	for i, r := range slices.Backward(sweep.Trace.Records()) {
		if r.Op == op {
			return i
		}
	}
	return 0
}

func TestFlowCrossesCallsAndMemory(t *testing.T) {
	const x = 1e-9
	flow := subjecttest.Swept(t, subjecttest.New(t, subjecttest.Compile(t, flowSource), "far"), x)
	exp, sin, sub := find(flow, fp.Exp), find(flow, fp.Sin), find(flow, fp.Sub)
	if !flow.Feeds(exp) || sin == 0 || flow.Feeds(sin) || flow.Origin != exp || !slices.Equal(flow.Amplifiers, []int{sub}) {
		t.Errorf("exp is record %d, sin %d and the difference %d, but the flow is %+v", exp, sin, sub, flow.Flow)
	}
	if got, want := flow.Gain(1), math.Exp(x)/math.Expm1(x); math.Abs(got/want-1) > 1e-6 {
		t.Errorf("the gain of x is %v, want %v", got, want)
	}
}

func TestOnlyHarmfulEquationsAreListed(t *testing.T) {
	type equation struct {
		op       fp.Op
		form     symbolic.Form
		singular bool
	}
	module := subjecttest.Compile(t, flowSource)
	for name, want := range map[string][]equation{
		"harmless":  {{fp.Add, symbolic.Vanishes, false}},
		"factor":    {{fp.Sin, symbolic.Vanishes, false}, {fp.Sub, symbolic.Vanishes, false}},
		"divisor":   {{fp.Add, symbolic.Vanishes, false}, {fp.Sub, symbolic.Vanishes, true}},
		"branching": {{fp.Compare, symbolic.Flips, false}},
	} {
		var got []equation
		flow := subjecttest.Swept(t, subjecttest.New(t, module, name), 0.7)
		for _, e := range flow.Equations {
			got = append(got, equation{flow.Trace.Records()[e.Record].Op, e.Form, e.Singular})
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestEventsAndFragileDecisions(t *testing.T) {
	module := subjecttest.Compile(t, flowSource)
	for _, c := range []struct {
		function       string
		x              float64
		event, fragile fp.Op // fp.Input for none
	}{
		{"squared", 3, fp.Input, fp.Input}, {"squared", 0, fp.Input, fp.Input},
		{"squared", 1e200, fp.Mul, fp.Input}, {"squared", 1e-200, fp.Mul, fp.Input}, {"invalid", 2, fp.Sqrt, fp.Input},
		{"branching", 1.0 / 3, fp.Input, fp.Compare}, {"branching", 0.3, fp.Input, fp.Input}, {"on_input", 1, fp.Input, fp.Input},
	} {
		flow := subjecttest.Swept(t, subjecttest.New(t, module, c.function), c.x)
		if event, fragile := flow.Trace.Records()[flow.Event].Op, flow.Trace.Records()[flow.Fragile].Op; event != c.event || fragile != c.fragile {
			t.Errorf("%v: the event is %v and the fragile decision %v", c, event, fragile)
		}
	}
}

func TestRoundingOnPurposeIsNoError(t *testing.T) {
	if flow := subjecttest.Swept(t, subjecttest.New(t, subjecttest.Compile(t, flowSource), "rounding"), 0.9); flow.Value != 3 || flow.Error != 0 {
		t.Errorf("got %v with error %v", flow.Value, flow.Error)
	}
}

func TestPerturbationMovesOnlyIllConditionedOperations(t *testing.T) {
	module := subjecttest.Compile(t, flowSource)
	s := subjecttest.New(t, module, "difference")
	elsewhere := subjecttest.Swept(t, subjecttest.New(t, module, "factor"), 1).Trace.Site(2)
	for _, c := range []struct {
		perturbation symbolic.Perturbation
		x, y, want   float64
	}{
		{symbolic.Perturbation{}, 1.5, 1, 0.5},
		{symbolic.Perturbation{}, 1 + 0x1p-30, 1, 0x1p-30 - 0x1p-52},
		{symbolic.Perturbation{}, -1 - 0x1p-30, -1, -0x1p-30 + 0x1p-52},
		{symbolic.Perturbation{Only: elsewhere}, 1 + 0x1p-30, 1, 0x1p-30},
	} {
		trap := s.RunWith(&c.perturbation, s.Arguments([]float64{c.x, c.y}))
		if got, _ := s.Float(0); trap != nil || got != c.want {
			t.Errorf("%v - %v = %v, %v; want %v", c.x, c.y, got, trap, c.want)
		}
	}
}
