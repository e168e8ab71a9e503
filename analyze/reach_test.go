package analyze_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

func TestFaultsAreReachedInEveryWay(t *testing.T) {
	for _, path := range []string{"testdata/reach/ways.c", "testdata/reach/ways.f90"} {
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			checkPlantedFaults(t, testmodule.File(t, path, "-O0"), path)
		})
	}
}

func parameterNames(parameters []analyze.Parameter) string {
	var names []string
	for _, p := range parameters {
		names = append(names, p.Name)
	}
	return strings.Join(names, " ")
}

func TestInputsAreWhatIsRead(t *testing.T) {
	module := testmodule.Text(t, "read.c", `#include <math.h>
		struct tank { int id; double width, depth, spare[3]; };
		double pressure(const struct tank *t) { return exp(t->depth) - 1; }`)
	for arguments, want := range map[string]string{"": "t.depth", "t.width=1:2": "t.width t.depth"} {
		f := runOne(t, module, "pressure", analyze.Options{Arguments: strings.Fields(arguments), Effort: 0.1})
		if got := parameterNames(f.Parameters); got != want {
			t.Errorf("with %q the inputs are %s, want %s", arguments, got, want)
		}
	}
	// The second is the list that release 511a5f4 took.
	for _, values := range []string{"1", "7 5 1 5 5 5"} {
		e, err := analyze.Eval(t.Context(), module, analyze.Options{Functions: []string{"pressure"}}, strings.Fields(values))
		if err != nil || e.Outputs[0].Computed != "1.718281828459045" {
			t.Errorf("%s gives %+v, %v", values, e, err)
		}
	}
}

func TestAGivenLengthIsTheOnlyOne(t *testing.T) {
	module := testmodule.File(t, "testdata/reach/ways.c", "-O0")
	for length, want := range map[int]int{0: 1, 6: 0} {
		if f := runOne(t, module, "pairwise", analyze.Options{ArrayLength: length, Effort: 0.1}); len(f.Scenarios) != want {
			t.Errorf("with the length %d the scenarios are %+v", length, f.Scenarios)
		}
	}
}

func TestAWindowTurnsOver(t *testing.T) {
	module := testmodule.Text(t, "window.cpp", `#include <cmath>
		class Power {
			double squares[5], total;
			int at;
		public:
			Power();
			double next(double sample);
		};
		Power::Power() : squares{}, total(0), at(0) {}
		double Power::next(double sample) {
			total -= squares[at];
			total += squares[at] = sample * sample;
			at = (at + 1) % 5;
			return std::sqrt(total);
		}`, "-O0")
	f := runOne(t, module, "Power::next", analyze.Options{})
	if !slices.ContainsFunc(allWitnesses(f), func(w analyze.Witness) bool { return w.Scenario == "window" && len(w.Arguments) > 5 }) {
		t.Errorf("no witness fills the window: %s", asJSON(t, f))
	}
}

func TestEveryFunctionThatComputesIsAccountedFor(t *testing.T) {
	module := testmodule.Text(t, "all.c", `#include <math.h>
		int ready;
		double unknown(double);
		static double entered(double x) { return x / 3; }
		static double shut(double x) { return x / 5; }
		static double behind_unknown(double x) { return x / 7; }
		static double under_callback(double x) { return x / 9; }
		double door(double x) { return ready ? shut(x) : entered(x); }
		double stopped(double x) { return behind_unknown(unknown(x)); }
		double needs_callback(double (*f)(double), double x) { return under_callback(f(x)); }
		void prints(double x) { volatile double y = x * x; }
		int counts(int n) { return n + 1; }`, "-O0")
	report := mustRun(t, module, analyze.Options{Effort: 0.1})
	got := map[string]string{}
	for _, f := range report.Functions {
		got[f.Name] = string(f.Status) + ": " + f.Reason
	}
	for _, o := range report.Omitted {
		got[o.Name] = "omitted: " + o.Reason
	}
	want := map[string]string{
		"door": "analyzed", "under_callback": "analyzed", "stopped": "unknown", "needs_callback": "f is a callback",
		"shut": "omitted: it was left to door", "behind_unknown": "omitted: it was left to stopped", "prints": "omitted: it has no floating-point result",
	}
	for name, text := range want {
		if !strings.Contains(got[name], text) || len(got) != len(want) {
			t.Errorf("%s lacks %q among %q", name, text, got)
		}
	}
}

func TestAFaultOfOursCostsOneFunction(t *testing.T) {
	module := testmodule.Text(t, "two.c", `#include <math.h>
		double broken(double x) { return x * 3; }
		double rise(double x) { return exp(x) - 1; }`, "-O0")
	broken := testmodule.Function(t, module, "broken")
	if _, err := broken.Body(); err != nil {
		t.Fatal(err)
	}
	broken.Params[0] = nil // no reader gives this
	options := analyze.Options{Effort: 0.2, Arguments: []string{"x=-1:1"}}
	functions := mustRun(t, module, options).Functions
	if len(functions) != 2 || functions[0].Status == analyze.Analyzed || functions[0].InternalError == "" || len(functions[1].Findings) == 0 {
		t.Errorf("analyze gives %s", asJSON(t, functions))
	}
	bounds, err := analyze.Bound(t.Context(), module, options)
	if err != nil || bounds.Functions[0].InternalError == "" || len(bounds.Functions[1].Bounds) == 0 {
		t.Errorf("bound gives %s, %v", asJSON(t, bounds), err)
	}
}

func TestOneBadRegionDoesNotHideAnother(t *testing.T) {
	module := testmodule.Text(t, "twice.c", `#include <assert.h>
		double share(double a, double b) {
			assert(a > 0.5 && b > 0.5 && a < 100 && b < 100);
			double total = a + b, parts = a / total + b / total;
			assert(parts >= 1);
			assert(total * (1 / total) == 1);
			return parts;
		}`, "-O0")
	var lines []int
	for _, f := range runOne(t, module, "share", analyze.Options{Arguments: []string{"*=0:9"}}).Findings {
		lines = append(lines, f.Location.Line)
	}
	if slices.Sort(lines); !slices.Equal(lines, []int{5, 6}) {
		t.Errorf("findings on the lines %v", lines)
	}
}

func TestATypeThatHoldsItselfEnds(t *testing.T) {
	module := testmodule.Text(t, "tree.cpp", `#include <vector>
		struct Tree { double mass; std::vector<Tree> left, right; };
		template class std::vector<Tree>;
		double total(const Tree &t) { return t.left.empty() ? t.mass : t.mass + t.left.size(); }`, "-O0", "-fstandalone-debug")
	e, err := analyze.Bound(t.Context(), module, analyze.Options{Functions: []string{"total"}, Arguments: []string{"*=1:2"}, Effort: 0.01})
	if err != nil || parameterNames(e.Functions[0].Parameters) != "t.mass" {
		t.Errorf("got %s, %v", asJSON(t, e), err)
	}
}

func TestIntegersGoPastATableWhateverTakesTheResult(t *testing.T) {
	module := testmodule.Text(t, "table.c", `static const double known[50] = {1, 2};
		struct result { double value, error; };
		void inverse(unsigned n, struct result *r) { r->value = n < 50 ? known[n] : 1.0 / n; r->error = r->value / 1e16; }`, "-O0")
	if f := runOne(t, module, "inverse", analyze.Options{Effort: 0.1}); f.Operations.Reached != f.Operations.Total {
		t.Errorf("got %s", asJSON(t, f))
	}
}

func TestAProcedurePointerIsGivenAsTheReason(t *testing.T) {
	module := testmodule.Text(t, "solver.f90", `module solving
  type solver
    procedure(real(8)), pointer, nopass :: f => null()
  end type
contains
  real(8) function residual(s, x)
    class(solver), intent(in) :: s
    real(8), intent(in) :: x
    residual = s%f(x) - x
  end function
end module`, "-O0")
	if f := mustRun(t, module, analyze.Options{}).Functions[0]; !strings.Contains(f.Reason, "callback") || strings.Contains(f.Reason, "--arg") {
		t.Errorf("it is %s: %s", f.Status, f.Reason)
	}
}
