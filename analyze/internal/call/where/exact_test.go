package where

import (
	"math"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

func TestExactKeepsWhatDoublesLose(t *testing.T) {
	for text, want := range map[string]float64{
		"(1 + x) - 1":                      1e-30,
		"(0.1 * 10 - 1) * 1e30 + 1":        1,
		"0.1f * 10 - 1":                    0x1p-26,
		"sin(M_PI + x) / x":                -1,
		"1 + x > 1 ? twice(x, 3) : 7":      6e-30,
		"x < 0 && log(-x) > 0 ? 1 : 2":     2,
		"0 < x < 1 || sqrt(-1)":            1,
		"sqrt(-x) > 0 ? 1 : 2":             math.NaN(),
		"gamma_p(1, x) / x + beta(1, 0.5)": 3,
		"-2^2 % 3 + 'A'":                   64,
	} {
		e, err := ParseWithCalls(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		c := &mpfr.Calculator{Precision: 320}
		twice := func(_ int, args []mpfr.Real) mpfr.Real { return c.Mul(mpfr.RealOf(2), c.Mul(args[0], args[1])) }
		got := e.Exact(c, []mpfr.Real{mpfr.RealOf(1e-30)}, twice).Float()
		if !(math.Abs(got/want-1) < 1e-15) && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestIntervals(t *testing.T) {
	inf := math.Inf(1)
	for text, want := range map[string][2]float64{
		"x < 710": {-inf, math.Nextafter(710, 0)}, "2 * 3 <= x": {6, inf}, "x == 3": {3, 3}, "abs(x) <= 1": {-1, 1},
		"abs(x) > 1": {-inf, inf}, "0 > x": {-inf, -math.SmallestNonzeroFloat64},
	} {
		if _, low, high, ok := mustParse(t, text).Interval(); !ok || [2]float64{low, high} != want {
			t.Errorf("%s: %v to %v, want %v", text, low, high, want)
		}
	}
	for _, text := range []string{"x != 3", "x < y", "2 * x < 1", "x < 1 || x > 2"} {
		if _, low, high, ok := mustParse(t, text).Interval(); ok {
			t.Errorf("%s confines x from %v to %v", text, low, high)
		}
	}
}

func TestASpecialFunctionWithoutAValueSaysNothing(t *testing.T) {
	e := mustParse(t, "x > 2 || erfinv(x) < 5")
	for x, want := range map[float64]bool{0.5: true, 1.5: false, 3: true, math.NaN(): true} {
		if got := e.Evaluable([]float64{x}); got != want {
			t.Errorf("at %v: %v", x, got)
		}
	}
}
