package bind_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

// An unusual is the source of a function called f, and its plan or else, after "!", part of why it has none.
type unusual struct{ source, want string }

var unusualC = []unusual{
	{"double f(double (*g)(double), double x) { return g(x); }", "!g is a callback"},
	{"struct problem { double (*at)(double); }; double f(const struct problem *p, double x) { return p->at(x); }",
		"!p.at is a callback"},
	{"double f(double x, void (*log)(double)) { if (log) log(x); return x; }", "x -> ret"},
	{"double f(double x, void *p) { return x * *(double *)p; }", "x p? -> ret p"},
	{"struct node { double v; struct node *next; };\n" +
		"double f(const struct node *n) { double s = 0; for (; n; n = n->next) s += n->v; return s; }", "n.v -> ret"},
	{"double elsewhere(const double *, int); double f(const double *a, int n) { return elsewhere(a, n); }",
		"a[0]..[3] n=4 -> ret"},
	{"double f(const double **m, int r, int c) { double s = 0;\n" +
		"for (int i = 0; i < r; i++) for (int j = 0; j < c; j++) s += m[i][j]; return s; }",
		"m[0][0]..[3][3] r=4 c=4 -> ret"},
	{"double f(int n, const double a[n][n]) { double s = 0; for (int i = 0; i < n; i++) s += a[i][i]; return s; }",
		"n=4 a[0]..[15] -> ret"},
	{"double f(const double a[3][3]) { return a[0][0] + a[2][2]; }", "a[0][0]..[2][2] -> ret"},
	{"double f(const double *p, const double *end) { double s = 0; while (p != end) s += *p++; return s; }",
		"p[0]..[3] -> ret"},
	{"double f(const double *t, double x) { return t[(int)x]; }", "t[0]..[3] x -> ret"},
	{"double f(const double *a, const int *at, int n) { double s = 0; for (int i = 0; i < n; i++) s += a[at[i]]; return s; }",
		"a[0]..[3] at[0]=0:3..[3]=0:3 n=4 -> ret"},
	{"double f(const double *a, int k, double x) { int i = 0; while (i < k - 1 && x > a[i]) i++; return a[i]; }",
		"a[0]..[3] k=4 x -> ret"},
	{"double f(const double *a, int steps) { double s = 1; while (steps-- > 0) s = s * a[0] + a[1]; return s; }",
		"a[0]..[1] steps=-8:32 -> ret"},
	{"double f(const double *a, int from, int to) { double s = 0; for (int i = from; i < to; i++) s += a[i]; return s; }",
		"a[0]..[3] from=0:3 to=4 -> ret"},
	{"void f(int last, int first, double x, double *out) { if (last < first) return;\n" +
		"for (int l = first; l <= last; l++) out[l - first] = x * l + out[0]; }",
		"last=4 first=0:3 x out[0]?..[4]? -> out[0]..[4]"},
	{"double f(int mode, const double *p) { return mode == 7 ? p[5] : p[0]; }", "mode=-8:32 p[0]..[5] -> ret"},
	{"struct quadratic { int degree; double c[3]; };\n" +
		"double f(const struct quadratic *p, double x) { double s = 0;\n" +
		"for (int i = p->degree; i >= 0; i--) s = s * x + p->c[i]; return s; }", "p.degree=2 p.c[0]..[2] x -> ret"},
	{"struct run { int n; double v[]; };\n" +
		"double f(const struct run *r) { double s = 0; for (int i = 0; i < r->n; i++) s += r->v[i]; return s; }",
		"r.n=4 r.v[0]..[3] -> ret"},
	{"_Float16 f(_Float16 x) { return x * x; }", "x -> ret"},
	{"__float128 f(__float128 x, __int128 k, double y) { return x * k + y; }", "x k=0:32 y -> ret"},
	{"union word { long bits; double value; }; double f(union word w) { return w.value; }", "w.value -> ret"},
	{"struct flagged { int on : 3; double x; }; double f(struct flagged s) { return s.x; }", "s.x -> ret"},
	{"typedef float lanes __attribute__((vector_size(16))); lanes f(lanes a) { return a * a; }", "a[0]..[3] -> ret[0]..[3]"},
	{"enum order { ROWS = 101, COLUMNS }; double f(enum order o, double x) { return o == ROWS ? x : -x; }", "o=101:102 x -> ret"},
	{"enum sign { DOWN = -1, UP = 1 }; double f(enum sign s, double x) { return s * x; }", "s=-1:1 x -> ret"},
	{"double f(double x, ...) { return x; }", "x -> ret"},
	{"struct huge { double v[1000000]; }; double f(const struct huge *h) { return h->v[9]; }", "!h.v holds more than"},
	{"double f(const double *a) { for (;;) { volatile double x = *a; } }", "a -> ret"},
	{"double f(const double *a, double x) { return x > 0 ? f(a, x - 1) + f(a, x - 2) : *a; }", "a x -> ret"},
}

var unusualCPlusPlus = []unusual{
	{"struct Point { double x, y; }; double f(const std::vector<Point> &v) { return v[1].y; }", "v[0].x..[3].y -> ret"},
	{"double f(const std::vector<std::vector<double>> &v) { return v[1][2]; }", "v[0][0]..[3][3] -> ret"},
	{"double f(const std::vector<double> &v, int i) { return v[i]; }", "v[0]..[3] i=0:3 -> ret"},
	{"double f(const std::unique_ptr<double> &p) { return *p; }", "p? -> ret p"},
	{"double f(std::unique_ptr<const double> p, double x) { return *p * x; }", "p x -> ret"},
	{"struct Owner { const double *v; ~Owner(); }; double f(Owner o) { return o.v[2]; }", "o.v[0]..[2] -> ret"},
	{"double f(const std::string &, double x) { return x; }", "x -> ret"},
	{"double f(const std::string &s, double x) { return x * s.size(); }", "x -> ret"},
	{"double f(std::function<double(double)> g, double x) { return g(x); }", "!g is a callback"},
	{"std::vector<double> f(double x) { return {x}; }", "x -> ret[0]..[7]"},
	{"struct Plain { double a; virtual double f(double) const; }; double Plain::f(double x) const { return a * x; }",
		"this.a x -> ret"},
	{"struct Shape { virtual double area() const = 0; }; double f(const Shape &s, double x) { return s.area() * x; }",
		"!s is an object with virtual functions"},
}

var unusualRust = []unusual{
	{"pub struct Point { x: f64, y: f64 } pub fn f(v: &Vec<Point>) -> f64 { v[1].y }", "v[0].x..[3].y -> ret"},
	{"pub fn f(v: &[Vec<f64>]) -> f64 { v[1][2] }", "v[0][0]..[3][3] -> ret"},
	{"pub fn f(v: &Vec<Vec<f64>>) -> f64 { v[1][2] }", "v[0][0]..[3][3] -> ret"},
	{"pub fn f(s: &str, x: f64) -> f64 { x * s.len() as f64 }", "x -> ret"},
	{"pub fn f(g: &dyn Fn(f64) -> f64, x: f64) -> f64 { g(x) }", "!g is a trait object"},
	{"pub fn f(x: Option<&f64>) -> f64 { *x.unwrap() }", "x -> ret"},
	{"pub enum Shape { Disc(f64), Ring(f64, f64) } \n" +
		"pub fn f(s: Shape) -> f64 { match s { Shape::Disc(r) => r, Shape::Ring(_, r) => r } }", "s.Ring.0 s.Ring.1 -> ret"},
	{"#[track_caller] pub fn f(x: f64) -> f64 { x }", "x -> ret"},
	{"pub unsafe fn f(p: *const f64, n: usize) -> f64 { (0..n).map(|i| *p.add(i)).sum() }", "p[0]..[3] n=4 -> ret"},
}

func TestUnusualSignatures(t *testing.T) {
	const headers = "#include <functional>\n#include <memory>\n#include <string>\n#include <vector>\n"
	for _, language := range []struct {
		file, preamble string
		cases          []unusual
		flags          []string
	}{
		{"unusual.c", "", unusualC, nil},
		{"unusual.cpp", headers, unusualCPlusPlus, []string{"-fstandalone-debug"}},
		{"unusual.rs", "", unusualRust, nil},
	} {
		source, names := language.preamble, make([]string, len(language.cases))
		for i, c := range language.cases {
			names[i] = "f" + strings.Repeat("x", i)
			source += strings.NewReplacer(" f(", " "+names[i]+"(", ":f(", ":"+names[i]+"(").Replace(c.source) + "\n"
		}
		for _, optimised := range []bool{false, true} {
			level := testmodule.Level(language.file, optimised)
			t.Run(language.file+level, func(t *testing.T) {
				t.Parallel()
				module := testmodule.Text(t, language.file, source, append(slices.Clip(language.flags), level)...)
				for i, c := range language.cases {
					fn := testmodule.Function(t, module, names[i])
					plan, _, err := bind.Function(module, fn, bind.Request{})
					reason, refused := strings.CutPrefix(c.want, "!")
					_, unbound := errors.AsType[*bind.UnboundError](err)
					switch {
					case err == nil && describe(plan) != c.want:
						t.Errorf("%s\n got %s\nwant %s", c.source, describe(plan), c.want)
					case err == nil:
						checkPlaces(t, module, fn, plan)
					case !refused || !unbound || !strings.Contains(err.Error(), reason):
						t.Errorf("%s\n got %v\nwant %s", c.source, err, c.want)
					}
				}
			})
		}
	}
}

func TestWithoutDebugInformation(t *testing.T) {
	checkBindings(t, testmodule.File(t, testmodule.Fixture("signatures.c"), "-g0"), []binding{
		{"scalar", "arg1 -> ret"},
		{"with_estimate", "arg1 arg2=-8:32 arg3[0]?..[1]? -> (ret) arg3[0]..[1]"},
		{"in_place", "arg1? -> arg1"},
		{"split", "arg1[0]..[1] arg2 -> ret"},
		{"returns_memory", "arg1 -> ret.0 ret.1[0]..[2] ret.2.0 ret.2.1"},
		{"with_length_sound", "arg1=4 arg2[0]?..[3]? -> ret arg2[0]..[3]"},
		{"length_in_struct", "arg1.at0=4 arg1.at8[0]?..[3]? -> ret (arg1.at0) arg1.at8[0]..[3]"},
	}, false)

	module := testmodule.File(t, testmodule.Fixture("signatures.f90"), "-g0")
	_, _, err := bind.Function(module, module.Function("_QMdecayPassumed_shape"), bind.Request{})
	if err == nil || !strings.Contains(err.Error(), "compile with -g") {
		t.Errorf("a descriptor without debug information gives %v", err)
	}
}

func TestParametersThatTheOptimiserRemoved(t *testing.T) {
	module := testmodule.Text(t, "static.c", `
		static __attribute__((noinline)) double helper(double unused, double y) { return y * y + 1; }
		double caller(double x) { return helper(2, x); }`, "-O2")
	request := bind.Request{Ranges: []bind.Range{{"unused", "1", "1"}, {"2", "3", "3"}}}
	plan, used, err := bind.Function(module, module.Function("helper"), request)
	if err != nil {
		t.Fatal(err)
	}
	if got := describe(plan); got != "y=3 -> ret" || len(plan.Notes) != 1 || slices.Contains(used, false) {
		t.Errorf("got %s with notes %q and used %v", got, plan.Notes, used)
	}
}

func TestGuessesAreNoted(t *testing.T) {
	module := testmodule.File(t, testmodule.Fixture("signatures.c"), "-O0")
	for function, want := range map[string][]string{
		"with_estimate":  nil,
		"with_degree":    {"c is given 5 elements"},
		"unused_context": {"label is given an empty string", "context is a pointer to an unknown type, and is passed as null"},
	} {
		plan, _, err := bind.Function(module, module.Function(function), bind.Request{})
		if err != nil || !slices.Equal(plan.Notes, want) {
			t.Errorf("%s: got %+v, %v; want the notes %q", function, plan, err, want)
		}
	}
}

func TestPrototype(t *testing.T) {
	module := testmodule.File(t, testmodule.Fixture("signatures.c"), "-O0")
	for function, want := range map[string][]string{
		"extended":         {"long double", "long double"},
		"switches":         {"double", "double", "_Bool", "int", "unsigned int", "signed char"},
		"with_estimate":    nil,
		"packed_in_vector": nil,
	} {
		plan, _, err := bind.Function(module, module.Function(function), bind.Request{})
		if err != nil || !slices.Equal(plan.Prototype, want) {
			t.Errorf("%s: got %+v, %v; want the prototype %q", function, plan, err, want)
		}
	}
}

func TestContentOfAnOptionIsGuardedByItsTag(t *testing.T) {
	module := testmodule.File(t, testmodule.Fixture("signatures.rs"), testmodule.Level(".rs", false))
	for function, tag := range map[string]uint64{"option_result": 1, "fallible": 0} {
		plan, _, err := bind.Function(module, testmodule.Function(t, module, function), bind.Request{})
		if err != nil {
			t.Fatal(err)
		}
		want := bind.Guard{Place: plan.Outputs[0].Place, Size: 1, Value: tag}
		if got := plan.Outputs[1].Guard; got == nil || *got != want || plan.Outputs[0].Guard != nil {
			t.Errorf("%s: the guard is %+v, want %+v", function, got, want)
		}
	}
}
