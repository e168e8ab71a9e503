package analyze_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

func TestReferencesAreTrue(t *testing.T) {
	module := testmodule.Text(t, "true.c", `
		int cells(float a, float b) { return (int)(a * b); }
		double scaled(const double *v, double k) { return v[0] * k + 0 * v[1]; }`, "-O0")
	for _, c := range []struct{ function, spec, values, want string }{
		{"cells", "", "8193.5 8193.25", "67131393"}, // the product is 67131393.875, and no float is near
		{"scaled", "$2 * 1_000.0", "5 7 3", "3000"},
		{"scaled", "$1[1] * pi", "5 1 3", "3.141592653589793"},
	} {
		e, err := analyze.Eval(t.Context(), module, analyze.Options{Functions: []string{c.function}, Spec: c.spec}, strings.Fields(c.values))
		if err != nil || asFloat(t, e.Outputs[0].Reference) != asFloat(t, c.want) {
			t.Errorf("%+v: got %+v, %v", c, e, err)
		}
	}
}

func TestWhatAnIterationLeavesIsNoTruth(t *testing.T) {
	module := testmodule.Text(t, "left.c", `#include <math.h>
		double residual(double a) {
			double x = a, r = a;
			while (fabs(r = x * x - a) > 1e-9) x -= r / (2 * x);
			return r;
		}
		double tail(double x) {
			double term = 1, sum = 1;
			for (int k = 1; k < 40; k++) sum += term *= -x / k;
			return sum;
		}`, "-O0")
	if f := runOne(t, module, "residual", analyze.Options{Arguments: []string{"a=2:50"}}); len(f.Findings) > 0 {
		t.Errorf("a residual is judged: %s", asJSON(t, f.Findings))
	}
	// From x = 11 on the cut series is no longer near exp(-x), so it is not what the author meant either.
	for _, w := range allWitnesses(runOne(t, module, "tail", analyze.Options{Arguments: []string{"x=11:20"}})) {
		t.Errorf("a cut series is judged: %+v", w)
	}
}

func TestBlameAndTextFollowTheFault(t *testing.T) {
	for _, c := range []struct {
		file, text, ranges string
		line               int
		isTrue             func(analyze.Finding) bool
	}{
		{"closure.rs", `#[no_mangle] pub fn growth(rate: Option<f64>) -> Option<f64> {
				rate.map(|r|
					r.exp() - 1.0)
			}`, "", 3, nil},
		{"clamp.c", `#include <math.h>
			float opening(float t) {
				float c = 1 / sqrtf(1 + t * t);
				if (c >= 1) c = 1;
				return acosf(c);
			}`, "t=0:1", 5, func(f analyze.Finding) bool { return f.Mechanism != "branch" }},
		{"region.c", `#include <math.h>
			struct state { double a, b, c, d, e, f, g, h, step; };
			double advance(const struct state *s, double *kept) {
				*kept = fmax(fmax(fmax(s->a, s->b), fmax(s->c, s->d)), fmax(fmax(s->e, s->f), fmax(s->g, s->h)));
				return exp(s->step) - 1;
			}`, "", 5, func(f analyze.Finding) bool {
			return f.Region != nil && f.Region.Argument == "s.step" && slices.Equal(f.Witnesses[0].Decisive, []string{"s.step"})
		}},
		{"kind.f90", `real(8) function turns(angle)
				real(8), intent(in) :: angle
				turns = angle / 6.283185307179586
			end function`, "", 3, func(f analyze.Finding) bool {
			return f.Advice != nil && strings.Contains(f.Advice.Text, "6.283185307179586d0")
		}},
		{"terms.c", `#include <math.h>
			float wave(float x) {
				float sum = 0, sign = -1;
				for (int k = 0; k < 70; k++) sum = k % 2 ? sum - expf(k * logf(x) - lgammaf(k + 1)) : sum + expf(k * logf(x) - lgammaf(k + 1));
				return sum;
			}`, "x=5:12", 4, func(f analyze.Finding) bool { return f.Advice == nil || !strings.Contains(f.Advice.Text, "expm1") }},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			module := testmodule.Text(t, c.file, c.text, testmodule.Level(c.file, false))
			var findings []analyze.Finding
			for _, f := range mustRun(t, module, analyze.Options{Arguments: strings.Fields(c.ranges)}).Functions {
				findings = append(findings, f.Findings...)
			}
			if len(findings) == 0 || slices.ContainsFunc(findings, func(f analyze.Finding) bool {
				return f.Location.Line != c.line || !strings.HasSuffix(f.Location.File, c.file) || c.isTrue != nil && !c.isTrue(f)
			}) {
				t.Errorf("got %s", asJSON(t, findings))
			}
		})
	}
}
