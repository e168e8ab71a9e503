package subject_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const source = `
int divide(double a, float b, int n, double *quotient) { *quotient = a / b + n; return b < 0 ? -1 : 0; }
double wide(uint64_t big, int64_t small) { return (double)big + (double)small; }
struct state { double scratch, total; };
void overwrite(double x, struct state *s) { s->scratch = x * 2; s->total += s->scratch; }
`

func TestAPointHoldsTheInputsThatAreNotPinned(t *testing.T) {
	s := subjecttest.New(t, subjecttest.Compile(t, source), "divide", "b=4", "n=-5:5")
	want := []subject.Variable{
		{Name: "a", Format: fp.Double, Low: -math.MaxFloat64, High: math.MaxFloat64, Input: 0},
		{Name: "n", Low: -5, High: 5, Input: 2, Stated: true},
	}
	if !slices.Equal(s.Variables, want) || !slices.Equal(s.InputNames(), []string{"a", "b", "n"}) {
		t.Fatalf("the inputs are %v and the variables %v", s.InputNames(), s.Variables)
	}
	trap := s.Run([]float64{1, -3})
	if got, exists := s.Float(0); trap != nil || !exists || got != -2.75 || len(s.Results) != 1 || s.Results[0].Name != "quotient" {
		t.Errorf("%v gives %v, %v; want -2.75", s.Results, got, trap)
	}
}

func TestIntegersOfFullWidth(t *testing.T) {
	s := subjecttest.New(t, subjecttest.Compile(t, source), "wide")
	for _, x := range [][]float64{{0x1p63, 0}, {0x1.8p63, -0x1p63}, {0x1p64, 0}, {1, -2}} {
		trap := s.Run(x)
		if got, _ := s.Float(0); trap != nil || got != x[0]+x[1] {
			t.Errorf("wide%v = %v, %v", x, got, trap)
		}
	}
}

func TestClamp(t *testing.T) {
	single, integer := subject.Variable{Format: fp.Float, Low: -1, High: 2}, subject.Variable{Low: 0, High: 9}
	for _, c := range []struct {
		v       subject.Variable
		x, want float64
	}{{single, 0.1, float64(float32(0.1))}, {single, math.Inf(1), 2}, {single, -7, -1}, {single, math.NaN(), -1}, {integer, 2.7, 3}, {integer, 1e300, 9}} {
		if got := c.v.Clamp(c.x); got != c.want {
			t.Errorf("%v clamps %v to %v, want %v", c.v, c.x, got, c.want)
		}
	}
}

func TestMemoryThatIsOnlyOverwrittenIsNoInput(t *testing.T) {
	s := subjecttest.New(t, subjecttest.Compile(t, source), "overwrite")
	if got, want := s.InputNames(), []string{"x", "s.total"}; !slices.Equal(got, want) {
		t.Errorf("the inputs are %v, want %v", got, want)
	}
}

func TestConditions(t *testing.T) {
	module := subjecttest.Compile(t, source)
	x := []float64{6, -2, -1} // the quotient is -4, and it returns -1
	for _, c := range []struct {
		text          string
		before, after bool // whether it holds without a run, and with one
		unknown       []string
	}{
		{"a + b > 3", true, true, nil}, {"a + b > 4", false, false, nil}, {"n < 0 && $2 == -2", true, true, nil},
		{"ret == -1 && quotient < -3", true, true, nil}, {"ret == 0", true, false, nil}, {"a < 0 || ret == 0", true, false, nil},
		{"other > 0 && a > 0", true, true, []string{"other"}}, {"$9 > 0 && a < 0", false, false, []string{"$9"}},
	} {
		expr, err := where.Parse(c.text)
		if err != nil {
			t.Fatal(err)
		}
		machine, function := subjecttest.Machine(module), module.Function("divide")
		plan := subject.SettleTentative(machine, function, subjecttest.Plan(t, module, "divide"))
		condition, unknown := subject.NewCondition(expr, plan)
		s := subject.New(machine, function, plan, condition)
		before := s.InputMargin(x) > 0
		if trap := s.Run(x); trap != nil || before != c.before || s.Margin() > 0 != c.after || !slices.Equal(unknown, c.unknown) {
			t.Errorf("%s: %v before the run, margin %v after it, unknown %v, %v", c.text, before, s.Margin(), unknown, trap)
		}
	}
}

// Reports show a condition as text, which users paste into --where.
func TestAConditionsTextMeansTheSame(t *testing.T) {
	plan := subjecttest.Plan(t, subjecttest.Compile(t, source), "divide")
	for _, text := range []string{"(a > 0 || b > 0) && n > 0", "n > 0 && (a > 0 || b > 0)", "n > 0 && ((a + 1) * 2 > 0 || b > 0)"} {
		expr, err := where.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		condition, _ := subject.NewCondition(expr, plan)
		if again, err := where.Parse(condition.String()); err != nil || len(again.Conjuncts()) != 2 {
			t.Errorf("%s is written as %s: %v", text, condition, err)
		}
	}
}
