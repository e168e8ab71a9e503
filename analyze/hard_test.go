package analyze_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

func isUnstable(f analyze.Finding) bool { return f.Kind == analyze.Unstable }

func TestHardCases(t *testing.T) {
	module := testmodule.File(t, "testdata/hard.c")
	for _, c := range []struct {
		function string
		ranges   []string
		unstable bool
	}{
		{"magnitude_window", nil, true},
		{"square_window", nil, true},
		{"nested_windows", []string{"x=0:10", "y=0:10", "z=0:20"}, true},
		{"removable", []string{"x=2.5:3.5"}, true},
		{"guarded", []string{"x=2.5:3.5"}, false},
		{"direction", []string{"x=0.5:1.5", "y=0.5:1.5"}, false},
		{"gives_up", []string{"x=-1:1"}, false},
		{"step", []string{"x=0:1"}, false},
	} {
		for seed := range uint64(3) {
			findings := runOne(t, module, c.function, analyze.Options{Arguments: c.ranges, Seed: seed}).Findings
			if slices.ContainsFunc(findings, isUnstable) != c.unstable {
				t.Errorf("%s, seed %d: want unstable = %v, got %s", c.function, seed, c.unstable, asJSON(t, findings))
			}
		}
	}

	t.Run("a region ends where the result is right", func(t *testing.T) {
		region := firstFinding(t, runOne(t, module, "wrap", analyze.Options{})).Region
		if region == nil || asFloat(t, region.Low) < -1e-11 || asFloat(t, region.High) > 1e-11 {
			t.Errorf("got %s", asJSON(t, region))
		}
	})

	t.Run("the reference keeps a term far below 1", func(t *testing.T) {
		e, err := analyze.Eval(t.Context(), module, analyze.Options{Functions: []string{"tail"}}, []string{"700"})
		if err != nil {
			t.Fatal(err)
		}
		if got := asFloat(t, e.Outputs[0].Reference); math.Abs(got/math.Exp(-700)-1) > 1e-14 {
			t.Errorf("got %v, want exp(-700)", got)
		}
	})
}
