package search_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
)

const source = `
double gain(double x) { return (exp(x) - 1) / x; }
double near_root(double x) { return sin(x) - 0.4; }
double sound(double x) { return x * 3 / 7; }
double window(double x) { return x * x * x > 1234.5 && x * x * x < 1234.501 ? (1e18 + x) - 1e18 : 1; }
double gate(double x) {
  int open = x * x * x > 1234.5 && x * x * x < 1234.501;
  double sum = 0;
  for (int i = 1; i < 200; i++) sum += 1 / (i + x * x);
  return open ? (1e18 + sum) - 1e18 : sum;
}
double keyed(double x, int mode) { return mode == 7 ? (1e18 + x) - 1e18 : x; }
double surface(double a, double b, double c, double d, double e, double f) { return a * b * c - d * e * f; }
double wave(double x) { return sin(x) / x - cos(x); }
double guarded(double x) { if (x < 0) abort(); return x * 2; }
`

var defaults = search.Options{Threshold: 1e-3, Effort: 1}

func run(ctx context.Context, s *subject.Subject, options search.Options) *search.Outcome {
	outcomes := make([]*search.Outcome, search.Streams(s, options))
	for i := range outcomes {
		outcomes[i] = search.Run(ctx, s, options, i)
	}
	return search.Merge(outcomes)
}

func points(o *search.Outcome) (all [][]float64) {
	for _, group := range o.Groups {
		for _, candidate := range group.Candidates {
			all = append(all, candidate.Point)
		}
	}
	return all
}

func TestFindsWhatSamplingWouldMiss(t *testing.T) {
	module := subjecttest.Compile(t, source)
	for _, c := range []struct {
		function string
		ranges   []string
		wanted   func(x []float64) bool
	}{
		{"gain", []string{"x=-1:1"}, func(x []float64) bool { return math.Abs(x[0]) < 1e-13 }},
		{"near_root", []string{"x=1:3"}, func(x []float64) bool { return math.Abs(x[0]-(math.Pi-math.Asin(0.4))) < 1e-12 }},
		{"window", nil, func(x []float64) bool { return math.Abs(x[0]-math.Cbrt(1234.5)) < 1e-5 }},
		{"gate", nil, func(x []float64) bool { return math.Abs(x[0]-math.Cbrt(1234.5)) < 1e-5 }}, // the solver's runs stop early
		{"keyed", []string{"x=1:2", "mode=0:20"}, func(x []float64) bool { return x[1] == 7 }},
		{"surface", []string{"*=1:9"}, func(x []float64) bool { return math.Abs(x[0]*x[1]*x[2]/(x[3]*x[4]*x[5])-1) < 1e-11 }},
	} {
		s, options := subjecttest.New(t, module, c.function, c.ranges...), defaults
		for options.Seed = range uint64(5) {
			found := points(run(t.Context(), s, options))
			if !slices.ContainsFunc(found, c.wanted) {
				t.Errorf("%s, seed %d: the candidates are %v", c.function, options.Seed, found)
			}
			for _, x := range found {
				for i, v := range s.Variables {
					if !(v.Low <= x[i] && x[i] <= v.High) || v.Format.Round(x[i]) != x[i] {
						t.Errorf("%s: %v is no value of %v", c.function, x[i], v)
					}
				}
			}
		}
	}
}

// The terms of wave cancel at every root, but few roots have a float so near that it shows.
func TestWalksToTheRareRootThatIsWrong(t *testing.T) {
	s, options := subjecttest.New(t, subjecttest.Compile(t, source), "wave", "x=150:1e6"), defaults
	wrong := func(x []float64) bool {
		return math.Abs(math.Sin(x[0])/x[0]-math.Cos(x[0])) < 1e3*0x1p-52*math.Abs(math.Cos(x[0]))
	}
	for options.Seed = range uint64(10) {
		if o := run(t.Context(), s, options); !slices.ContainsFunc(points(o), wrong) || o.Runs > 1200 {
			t.Errorf("seed %d: %d runs give the candidates %v", options.Seed, o.Runs, points(o))
		}
	}
}

func TestSoundCodeHasNoCandidates(t *testing.T) {
	s, options := subjecttest.New(t, subjecttest.Compile(t, source), "sound", "x=1:1e100"), defaults
	for _, options.Paper = range []bool{false, true} {
		if o := run(t.Context(), s, options); len(o.Groups) > 0 || o.Valid == 0 || len(o.Reached) != 2 {
			t.Errorf("%+v: %+v", options, o)
		}
	}
}

func TestASearchDependsOnItsSeedAlone(t *testing.T) {
	module := subjecttest.Compile(t, source)
	s, other := subjecttest.New(t, module, "surface"), defaults
	other.Seed = 1
	first, different := run(t.Context(), s, defaults), run(t.Context(), s, other)
	run(t.Context(), subjecttest.New(t, module, "window"), defaults) // it leaves its memory to the next
	if again := run(t.Context(), s, defaults); !reflect.DeepEqual(first, again) {
		t.Errorf("one seed gives %v, then %v", points(first), points(again))
	}
	if reflect.DeepEqual(points(first), points(different)) {
		t.Errorf("two seeds give %v", points(first))
	}
}

func TestStopsAreCountedByCause(t *testing.T) {
	o := run(t.Context(), subjecttest.New(t, subjecttest.Compile(t, source), "guarded"), defaults)
	if len(o.Stops) != 1 || o.Stops[0].Trap.Kind != exec.Rejected || o.Stops[0].Point[0] >= 0 || o.Stops[0].Count < 2 || o.Valid == 0 {
		t.Errorf("got %+v", o)
	}
}

func TestAnEndedContextEndsTheSearch(t *testing.T) {
	s, options := subjecttest.New(t, subjecttest.Compile(t, source), "surface"), defaults
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, options.Paper = range []bool{false, true} {
		if cut, whole := run(ended, s, options), run(t.Context(), s, options); 4*cut.Runs > whole.Runs {
			t.Errorf("%+v: %d runs out of %d", options, cut.Runs, whole.Runs)
		}
	}
}

func BenchmarkSearch(b *testing.B) {
	module := subjecttest.Compile(b, source)
	for _, name := range []string{"gain", "window", "surface"} {
		b.Run(name, func(b *testing.B) {
			s, runs := subjecttest.New(b, module, name), 0
			b.ReportAllocs()
			for b.Loop() {
				runs = run(b.Context(), s, defaults).Runs
			}
			b.ReportMetric(float64(runs), "runs/op")
		})
	}
}
