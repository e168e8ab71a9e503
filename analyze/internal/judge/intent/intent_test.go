package intent_test

import (
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment/experimenttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/intent"
)

const source = `
double sine(double x) { return x - x * x * x / 6; }
double bump(double x) { return 1.000001 - (x - 0.3) * (x - 0.3); }
double whole(double x, double y) {
	assert(x > 0.5 && y > 0.5);
	assert(x / (x + y) + y / (x + y) >= 1);
	return x;
}
double slot(double x, double y) {
	assert(x < y);
	assert((int)(x / (y / 7)) < 7);
	return x;
}`

func TestClaimsOnEverySeed(t *testing.T) {
	module := subjecttest.Compile(t, source, "-include", "assert.h")
	for _, c := range []struct {
		function, claim string
		isSpec, fails   bool
	}{
		{"sine", "sin(x)", true, true}, {"sine", "x * (1 - x^2 / 6)", true, false},
		{"bump", "ret <= 1", false, true}, {"bump", "ret <= 1.1", false, false},
		{"bump", "decreasing(x)", false, true},
	} {
		expr, err := where.ParseWithCalls(c.claim)
		if err != nil {
			t.Fatal(err)
		}
		options := intent.Options{Machine: subjecttest.Machine(module), Plan: subjecttest.Plan(t, module, c.function, "x=0.1:1"), Effort: 1}
		for seed := range uint64(6) {
			lab, _ := experimenttest.New(t, module, subjecttest.New(t, module, c.function, "x=0.1:1"), seed)
			if o := intent.Check(lab, &intent.Claim{Expr: expr, Spec: c.isSpec}, options); (len(o.Findings) > 0) != c.fails || o.Unchecked != "" {
				t.Errorf("%+v, seed %d: got %+v", c, seed, o)
			}
		}
	}
}

func TestOnlyAssertionsThatRoundingFailsAreFound(t *testing.T) {
	module := subjecttest.Compile(t, source, "-include", "assert.h")
	for name, line := range map[string]int{"whole": 6, "slot": 11} {
		for seed := range uint64(40) {
			lab, outcome := experimenttest.New(t, module, subjecttest.New(t, module, name, "x=0:2", "y=0.5:2"), seed)
			if found := intent.Assertions(lab, outcome.Stops, outcome.Runs); len(found) != 1 || int(found[0].Stack[0].Location.Line) != line {
				t.Errorf("%s, seed %d: got %+v", name, seed, found)
			}
		}
	}
}
