package symbolictest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

func TestExpressionsReadAsTheSourceDoes(t *testing.T) {
	expressions := []string{
		"exp(x) - 1", "(1 - cos(x)) / (x * x)", "x - (y - 1)", "x - y - 1", "x / (y / 3)", "-(x + y) * 0.1", "x * y + 1e-15",
		"x * y - 2", "2 - x * y", "pow(x, y) / n", "p->mass * v[1]", "atan2(y, x + n)", "local - x", "helper(x, 2) - y",
	}
	var source strings.Builder
	source.WriteString("struct body { double charge, mass; };\n__attribute__((noinline)) double helper(double x, double y) { return x < 0 ? x : y; }\n")
	for i, expression := range expressions {
		fmt.Fprintf(&source, "double f%d(double x, double y, int n, struct body *p, double *v) { double local = sin(y); return %s; }\n", i, expression)
	}
	for _, contract := range []string{"-ffp-contract=off", "-ffp-contract=on"} {
		module := subjecttest.Compile(t, source.String(), contract)
		namer := symbolic.NewNamer(module)
		for i, want := range expressions {
			function := module.Function(fmt.Sprint("f", i))
			var got string
			for _, instruction := range new(symbolic.CallGraph).Survey(function) {
				if instruction.Function == function {
					got = namer.Expression(function, instruction.Instr)
				}
			}
			if got != want {
				t.Errorf("%s: got %q, want %q", contract, got, want)
			}
		}
	}
}

func TestLongExpressionsAreCutShort(t *testing.T) {
	module := subjecttest.Compile(t, "double f(double x) { return "+strings.Repeat("sin(", 30)+"x"+strings.Repeat(")", 30)+"; }")
	survey := new(symbolic.CallGraph).Survey(module.Function("f"))
	if got := symbolic.NewNamer(module).Expression(module.Function("f"), survey[29].Instr); !strings.Contains(got, "sin(…)") || len(got) > 80 {
		t.Errorf("got %q", got)
	}
}

func TestVectorCodeIsNamedFromTheTrace(t *testing.T) {
	module := subjecttest.Compile(t, `
typedef double pair __attribute__((vector_size(16)));
double f(double a, double b) { return ((pair){a, b} * (pair){b, 3} - (pair){1, a})[1]; }`)
	s := subjecttest.New(t, module, "f")
	flow := subjecttest.Swept(t, s, 5, 7)
	if got, want := symbolic.NewNamer(module).Traced(flow.Trace, flow.Record, s.InputNames()), "b * 3 - a"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSurvey(t *testing.T) {
	module := subjecttest.Compile(t, `
static void store(double *to, double v) { *to = v + 1; }
static double recurse(double r, int n) { return n ? recurse(r / 2, n - 1) : r; }
static double pointed(double q) { return q * 3; }
double unrelated(double z) { return z - 4; }
double direct(double x) {
  double two = 2, constant = sqrt(two), dead = x * 5;
  if (x - 6 > 0) return -fabs(x);
  return recurse(x, 3) * constant;
}
double indirect(double x) { double kept, (*f)(double) = pointed; store(&kept, x); return f(kept); }
void output(double x, double *out) { store(out, x * 7); }
`)
	namer := symbolic.NewNamer(module)
	var graph symbolic.CallGraph
	for name, want := range map[string][]string{
		"direct":   {"sqrt(two) is constant", "x * 5 is dead", "x - 6", "x - 6 > 0", "recurse(x, 3) * constant", "r / 2"},
		"indirect": {"q * 3", "v + 1"},
		"output":   {"x * 7", "v + 1"},
	} {
		var got []string
		for _, i := range graph.Survey(module.Function(name)) {
			text := namer.Expression(i.Function, i.Instr)
			if !i.Varies {
				text += " is constant"
			}
			if !i.Matters {
				text += " is dead"
			}
			got = append(got, text)
		}
		if _, operations := graph.Reach(module.Function(name)); !slices.Equal(got, want) || operations != len(want) {
			t.Errorf("%s: %d operations, %q; want %q", name, operations, got, want)
		}
	}
}
