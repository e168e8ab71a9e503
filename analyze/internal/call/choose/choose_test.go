package choose_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

func names(functions []*ir.Function) string {
	var all []string
	for _, fn := range functions {
		all = append(all, naming.Function(fn))
	}
	return strings.Join(all, " ")
}

func TestDefaultChoice(t *testing.T) {
	module := testmodule.Text(t, "default.c", `
		static double inner(double x) { return x + 1; }
		static double middle(double x) { return inner(x) * 2; }
		static double weight(int k) { return 1.0 / k; }
		double helper(double x) { return x * x; }
		double outer(double x) { return middle(x) + helper(x) + weight(3); }

		static double a_leaf(double x) { return x - 1; }
		static double ping(double x);
		static double pong(double x) { return x > 0 ? ping(x - 1) : a_leaf(x); }
		static double ping(double x) { return pong(x); }
		int main(void) { return ping(2) / 3 > 0; }

		static double integrand(double x) { return x / 3; }
		double integrate(double (*f)(double), double x) { return f(x) + integrand(x); }
		void sample(double (*f)(double), double *out) { *out = f(1) * 2; }
		double harmonic(int n) { return 1.0 / n; }
		double constant(void) { volatile double x = 2; return x * x; }
		void through_pointer(const double *x, double *y) { *y = *x * 2; }
		int next(int n) { return n + 1; }`)
	chosen, omitted, err := functions(module, nil)
	if want := "harmonic helper integrand integrate outer ping through_pointer"; err != nil || names(chosen) != want {
		t.Errorf("chose %s, %v; want %s", names(chosen), err, want)
	}
	want := [][2]string{
		{"a_leaf", "left to ping"}, {"constant", "no argument"}, {"inner", "left to outer"}, {"main", "no argument"},
		{"middle", "left to outer"}, {"pong", "left to ping"}, {"sample", "f is a callback"}, {"weight", "left to outer"},
	}
	if !slices.EqualFunc(omitted, want, func(o choose.Omission, want [2]string) bool {
		return o.Function.Symbol == want[0] && strings.Contains(o.Reason, want[1])
	}) {
		t.Errorf("omitted %+v, want %q", omitted, want)
	}
}

func TestChoosingNothingIsNoError(t *testing.T) {
	chosen, omitted, err := functions(testmodule.Text(t, "none.c", "int next(int n) { return n + 1; }"), nil)
	if len(chosen) > 0 || len(omitted) > 0 || err != nil {
		t.Errorf("got %v, %v, %v", chosen, omitted, err)
	}
}

func TestByName(t *testing.T) {
	module := testmodule.Text(t, "names.cpp", `
		#include <cmath>
		double elsewhere(double);
		namespace geo {
		struct Arc { double angle; double length(double) const; double operator()(double) const; };
		double Arc::length(double r) const { return r * angle; }
		double Arc::operator()(double t) const { return [&](double u) { return u * t; }(angle); }
		Arc operator*(Arc a, double k) { return {a.angle * k}; }
		template <typename T> T exp(T x) { return std::exp(x) + elsewhere(x); }
		template float exp(float);
		}
		extern "C" double length(double x) { return x; }`)
	const own = "geo::exp<float> geo::operator* geo::Arc::length geo::Arc::operator()"
	for globs, want := range map[string]string{
		"":                      own + " length",
		"length":                "geo::Arc::length length",
		"Arc::length *::length": "geo::Arc::length",
		"_ZNK3geo3Arc6lengthEd": "geo::Arc::length",
		"exp":                   "geo::exp<float>",
		"ex?<float>":            "geo::exp<float>",
		"std::exp":              "std::exp",
		"Arc::operator()":       "geo::Arc::operator()",
		"operator*":             "geo::operator*",
		"length lenght":         `no function matches "lenght"; did you mean length?`,
		"elsewhere":             "elsewhere is only declared here; pass the file that defines it as well",
		"unheard_of*":           `no function matches "unheard_of*"; compilers leave out`,
	} {
		chosen, _, err := functions(module, strings.Fields(globs))
		if err != nil && !strings.HasPrefix(err.Error(), want) || err == nil && names(chosen) != want {
			t.Errorf("-f %s gives %s, %v; want %s", globs, names(chosen), err, want)
		}
	}
}

func TestNamesInRustAndFortran(t *testing.T) {
	for _, c := range []struct{ file, glob, want string }{
		{"signatures.rs", "Sample::lost", "signatures::Sample::lost"},
		{"signatures.rs", "scalar_s*", "signatures::scalar_sound"},
		{"signatures.f90", "By_Value", "decay::by_value"},
		{"signatures.f90", "outside_module", "outside_module"},
	} {
		chosen, _, err := functions(testmodule.File(t, testmodule.Fixture(c.file)), []string{c.glob})
		if err != nil || names(chosen) != c.want {
			t.Errorf("-f %s gives %s, %v; want %s", c.glob, names(chosen), err, c.want)
		}
	}
}

func TestRustHelpersAndMergedFunctions(t *testing.T) {
	const source = `
		fn helper(x: f64) -> f64 { x.sin() * 3.0 }
		fn unused(x: f64) -> f64 { x.cos() }
		pub fn outer(v: &[f64]) -> f64 { v.iter().map(|x| helper(x + 1.0)).sum() }
		pub fn twin_a(x: f64) -> f64 { x.exp() - 1.0 }
		pub fn twin_b(x: f64) -> f64 { x.exp() - 1.0 }`
	for _, optimised := range []bool{false, true} {
		module := testmodule.Text(t, "m.rs", source, testmodule.Level(".rs", optimised))
		chosen, _, _ := functions(module, nil)
		var covered []string
		for _, fn := range chosen {
			covered = append(append(covered, naming.Function(fn)), naming.Aliases(fn)...)
		}
		if slices.Sort(covered); strings.Join(covered, " ") != "m::outer m::twin_a m::twin_b m::unused" {
			t.Errorf("optimised %t: chose %v", optimised, covered)
		}
		for _, twin := range []string{"twin_a", "twin_b"} {
			named, _, err := functions(module, []string{twin})
			if err != nil {
				t.Fatal(err)
			}
			plan, _, err := bind.Function(module, named[0], bind.Request{})
			if err != nil || strings.Contains(fmt.Sprint(plan.Notes), "also stands for m::twin_") != optimised {
				t.Errorf("optimised %t: -f %s gives %+v, %v", optimised, twin, plan, err)
			}
		}
	}
}

func TestUnboundHelpersAreLeftToTheirCallers(t *testing.T) {
	module := testmodule.Text(t, "helpers.c", `
		static double apply(double (*f)(double), double x) { return f(x) + 1; }
		static double half(double x) { return x / 2; }
		double bound(double x) { return apply(half, x); }
		double passes_on(double (*f)(double)) { return apply(f, 1); }`)
	chosen, omitted, _ := functions(module, nil)
	if names(chosen) != "bound half" || len(omitted) != 1 || omitted[0].Function.Symbol != "apply" {
		t.Errorf("chose %s and omitted %+v", names(chosen), omitted)
	}
}

func BenchmarkLiteralNames(b *testing.B) {
	var source strings.Builder
	var globs []string
	for i := range 1500 {
		fmt.Fprintf(&source, "double function_%d(double x) { return x + %d; }\n", i, i)
		if i < 88 {
			globs = append(globs, fmt.Sprint("function_", 17*i))
		}
	}
	module := testmodule.Text(b, "many.c", source.String())
	for b.Loop() {
		if _, _, err := functions(module, globs); err != nil {
			b.Fatal(err)
		}
	}
}

func functions(module *ir.Module, globs []string) ([]*ir.Function, []choose.Omission, error) {
	return choose.Functions(bind.New(module, exec.NewProgram(module, exec.FuseAsTarget)), choose.Request{Globs: globs})
}
