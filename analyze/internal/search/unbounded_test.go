package search_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
)

const rangeSource = `
double inverse_square(double x, double y) { return x / (y * y); }
double entropy(double x, double y) { return x * log(x / y); }
double both_ways(double x) { return 0.5 * (x + 1 / x); }
double damped(double x, double y, double z) { return (x + y) * (z + 1); }
double product(double x, double y) { return x * y; }
double root(double x, double y) { return sqrt(x - y); }
`

func TestOnlyNeedlessRangeFailuresLookWrong(t *testing.T) {
	module := subjecttest.Compile(t, rangeSource)
	for _, c := range []struct {
		function string
		x        []float64
		wrong    bool
	}{
		{"inverse_square", []float64{1e200, 1e200}, true},
		{"inverse_square", []float64{1, 1e200}, false},
		{"inverse_square", []float64{1e-100, 1e-200}, true},
		{"inverse_square", []float64{1, 1e-200}, false},
		{"entropy", []float64{1e-200, 1e200}, true},
		{"entropy", []float64{-1e-200, 1e200}, false},
		{"both_ways", []float64{4e-309}, true},
		{"both_ways", []float64{1e-320}, false},
		{"product", []float64{1e200, 1e200}, false},
		{"root", []float64{1, 2}, false},
	} {
		estimate := new(search.Estimator).At(subjecttest.New(t, module, c.function), c.x, 0)
		if estimate.Error > 1e-3 != c.wrong {
			t.Errorf("%s%v: the estimate is %v", c.function, c.x, estimate.Error)
		}
	}
}

func TestNarrowRangeFailuresAreSolvedFor(t *testing.T) {
	module := subjecttest.Compile(t, rangeSource)
	for function, fails := range map[string]func(x []float64) bool{
		"inverse_square": func(x []float64) bool { return math.IsInf(x[1]*x[1], 0) && math.Abs(x[0]/x[1]/x[1]) > 0x1p-1022 },
		"both_ways":      func(x []float64) bool { return math.IsInf(1/x[0], 0) && !math.IsInf(0.5/x[0], 0) },
		"damped": func(x []float64) bool {
			return math.IsInf(x[0]+x[1], 0) && !math.IsInf(2*((x[0]/2+x[1]/2)*(x[2]+1)), 0)
		},
	} {
		s, options := subjecttest.New(t, module, function), defaults
		const seeds, required = 20, 4
		missed, allowed := 0, map[string]int{"damped": seeds / 3}[function] // it needs all three arguments just so
		for options.Seed = range uint64(seeds) {
			if !slices.ContainsFunc(points(run(t.Context(), s, options)), fails) {
				if missed++; options.Seed < required {
					t.Errorf("%s, seed %d: not found", function, options.Seed)
				}
			}
		}
		if missed > allowed {
			t.Errorf("%s: not found with %d of %d seeds", function, missed, seeds)
		}
	}
}
