package confirm_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

const source = `
double gain(double x) { return (exp(x) - 1) / x; }
double near_root(double x) { return sin(x) - 0.375; }
double scaled(double scale, double x) { return scale * (exp(x) - 1); }
double length(double x) { return sqrt(x * x); }
double three(double x) {
  if (x < 0) return sin(-x) - 0.375;
  return x < 1 ? exp(x) - 1 : sqrt(x + 1) - sqrt(x);
}
double chaos(double x) { for (int i = 0; i < 5000; i++) x = 4 * x * (1 - x); return x; }
double guarded(double x) { if (x < 1) abort(); return x; }
`

func newJudge(t testing.TB, function string, ranges ...string) *confirm.Judge {
	module, judge := subjecttest.Compile(t, source), &confirm.Judge{}
	t.Cleanup(judge.Close)
	judge.Begin(subjecttest.New(t, module, function, ranges...), symbolic.NewNamer(module), 1e-3)
	return judge
}

func witness(t testing.TB, judge *confirm.Judge, x ...float64) *confirm.Witness {
	t.Helper()
	w := judge.Witness(x, 0)
	if w == nil {
		t.Fatalf("%v is no witness", x)
	}
	return w
}

func TestWitness(t *testing.T) {
	judge := newJudge(t, "gain")
	w := witness(t, judge, 1e-15)
	const computed = 5 * 0x1p-52 / 1e-15
	if w.Kind != confirm.Unstable || w.Mechanism != blame.Cancellation || w.Blamed.Expression != "exp(x) - 1" || w.Origin.Expression != "exp(x)" ||
		math.Abs(w.Error-(computed-1)) > 1e-12 || len(w.Amplifiers) != 1 || w.Amplifiers[0].Site != w.Blamed.Site {
		t.Errorf("got %+v", w)
	}
	if w := judge.Witness([]float64{0.5}, 0); w != nil {
		t.Errorf("a right result gives %+v", w)
	}
}

func TestOnlyAMissingVerdictCountsAsUnsettled(t *testing.T) {
	for function, want := range map[string]int{"chaos": 1, "guarded": 0} {
		judge := newJudge(t, function)
		if w := judge.Witness([]float64{0.3}, 0); w != nil || judge.Unsettled != want || (judge.Reason != "") != (want > 0) {
			t.Errorf("%s: %+v, %d unsettled (%s)", function, w, judge.Unsettled, judge.Reason)
		}
	}
}

func TestOneFindingPerCauseMostSeriousFirst(t *testing.T) {
	judge := newJudge(t, "three")
	var witnesses []*confirm.Witness
	for _, x := range []float64{-math.Asin(0.375), 1.2345678e-250, 1.2345678e200, 3.21e-100} {
		witnesses = append(witnesses, witness(t, judge, x))
	}
	var expressions []string
	for _, finding := range judge.Findings(witnesses) {
		w := finding.Witnesses[0]
		expressions = append(expressions, w.Blamed.Expression)
		if size := math.Abs(w.Point[0]); size < 1e-20 || size > 1e20 || len(finding.Witnesses) != 1 || w.Error < 1e-3 {
			t.Errorf("%s has %d witnesses, first %v with error %v", w.Blamed.Expression, len(finding.Witnesses), w.Point, w.Error)
		}
	}
	if len(expressions) != 3 || expressions[2] != "sin(-x) - 0.375" || !slices.Contains(expressions, "exp(x) - 1") {
		t.Errorf("the findings are %q", expressions)
	}
}

// A rounding of 2^-53 is a thousandth of 1.1e-13, and squares overflow from 2^512.
func TestRegions(t *testing.T) {
	root := math.Asin(0.375)
	for _, c := range []struct {
		function          string
		x                 []float64
		axis              int
		centre, low, high float64
	}{
		{"gain", []float64{1e-15}, 0, 0, -1.1e-13, 1.1e-13},
		{"scaled", []float64{3, 1e-15}, 1, 0, -1.1e-13, 1.1e-13},
		{"near_root", []float64{root}, 0, root, -4e-14, 4e-14},
		{"length", []float64{1e200}, 0, 0, 0x1p512, math.MaxFloat64},
	} {
		judge := newJudge(t, c.function)
		w := witness(t, judge, c.x...)
		region, found := judge.Region(w, judge.Decisive(w))
		near := func(end, want float64) bool { ratio := (end - c.centre) / want; return ratio > 0.4 && ratio < 2.5 }
		if !found || region.Axis != c.axis || !near(region.Low, c.low) || !near(region.High, c.high) {
			t.Errorf("%s: got %+v, %v; want %v to %v from %v", c.function, region, found, c.low, c.high, c.centre)
		}
	}
}

func TestPlotsShowTheTrueError(t *testing.T) {
	judge := newJudge(t, "gain", "x=-1:1")
	w := witness(t, judge, 1e-15)
	region, _ := judge.Region(w, judge.Decisive(w))
	for _, zoomed := range []bool{false, true} {
		samples := judge.Plot(w, region, zoomed)
		for i, sample := range samples {
			judge.Subject.Run([]float64{sample.X})
			computed, _ := judge.Subject.Float(0)
			want := math.Abs(computed/(math.Expm1(sample.X)/sample.X) - 1)
			if math.Abs(sample.Error-want) > 1e-14 || math.Abs(sample.X) > 1 || i > 0 && sample.X <= samples[i-1].X {
				t.Errorf("sample %d is %v; the error there is %v", i, sample, want)
			}
		}
		if len(samples) < 50 || !slices.Contains(samples, confirm.Sample{X: 1e-15, Error: w.Error}) {
			t.Errorf("zoomed %v: the samples are %v", zoomed, samples)
		}
	}
}

func BenchmarkWitness(b *testing.B) {
	for name, x := range map[string]float64{"ordinary": 1e-15, "tiny": 1e-300} {
		b.Run(name, func(b *testing.B) {
			judge := newJudge(b, "gain")
			b.ReportAllocs()
			for b.Loop() {
				witness(b, judge, x)
			}
		})
	}
}
