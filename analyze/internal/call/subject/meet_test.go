package subject_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

func conditioned(t *testing.T, source, condition string) *subject.Subject {
	t.Helper()
	module := subjecttest.Compile(t, source)
	plan := subjecttest.Plan(t, module, "f")
	expr, err := where.Parse(condition)
	if err != nil {
		t.Fatal(err)
	}
	c, _ := subject.NewCondition(expr, plan)
	return subject.New(subjecttest.Machine(module), testmodule.Function(t, module, "f"), c.Narrow(plan), c)
}

func TestClausesNarrowRangesToValuesOfTheirTypes(t *testing.T) {
	s := conditioned(t, "double f(float x, int n, double y) { return x * n * y; }", "0 <= x <= 0.1 && n > 2.5 && y == 3")
	x, n := s.Inputs[0], s.Inputs[1]
	if x.Low != 0 || x.High != float64(math.Nextafter32(0.1, 0)) || n.Low != 3 || len(s.Variables) != 2 || s.Inputs[2].Low != 3 {
		t.Errorf("the inputs are %+v", s.Inputs)
	}
}

func TestMeetReachesAThinSurface(t *testing.T) {
	s := conditioned(t, "double f(double a, double b, double c, double d) { return a * d - b * c; }",
		"abs(a^2 + b^2 - 1) + abs(c^2 + d^2 - 1) + abs(a*c + b*d) < 1e-14 && a > b")
	random, met := rand.New(rand.NewPCG(1, 1)), 0
	for range 100 {
		x := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		if !s.Meet(x) {
			continue
		}
		s.Run(x)
		if determinant, _ := s.Float(0); math.Abs(math.Abs(determinant)-1) > 1e-13 || x[0] <= x[1] {
			t.Fatalf("%v is not orthogonal, or not in order", x)
		}
		met++
	}
	if met < 75 {
		t.Errorf("%d of 100 points reached the surface", met)
	}
}
