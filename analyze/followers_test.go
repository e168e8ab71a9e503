package analyze_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

func TestAWrapperFollowsWhatItCalls(t *testing.T) {
	module := testmodule.Text(t, "wrapped.c", `#include <math.h>
		int chord_status(double radius, double angle, double *out) { *out = radius * (1 - cos(angle)); return 0; }
		double chord(double r, double a) { double out; chord_status(r, a, &out); return out; }
		double sum(double a, double b) { return a * a + b * b; }
		double sum_again(double a, double b) { return sum(a, b); }
		double sum_of_sums(double a, double b) { return sum(sum(a, b), b); }`)
	run := func(globs ...string) map[string]analyze.Function {
		report, err := analyze.Run(t.Context(), module, analyze.Options{Functions: globs})
		if err != nil {
			t.Fatal(err)
		}
		functions := map[string]analyze.Function{}
		for _, f := range report.Functions {
			functions[f.Name] = f
		}
		return functions
	}
	all, alone := run(), run("chord")
	if len(alone) != 1 || len(alone["chord"].Findings) == 0 || !alone["chord"].Findings[0].IsWarning() {
		t.Fatalf("the wrapper alone gives %s", asJSON(t, alone))
	}
	if diff := cmp.Diff(all["chord"].Findings[0].Witnesses, alone["chord"].Findings[0].Witnesses); diff != "" {
		t.Errorf("the witnesses depend on what else is chosen: %s", diff)
	}
	own := all["sum"].Evaluations
	if wrapper, composed := all["sum_again"].Evaluations, all["sum_of_sums"].Evaluations; wrapper > own/3 || composed < own/3 {
		t.Errorf("a function took %d evaluations, its wrapper %d, and one that calls it twice %d", own, wrapper, composed)
	}
}
