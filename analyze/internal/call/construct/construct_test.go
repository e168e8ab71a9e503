package construct_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/construct"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

func TestOnlyWhatHasAnInvariantIsBuilt(t *testing.T) {
	module := subjecttest.Compile(t, `
		struct turn { double sine, cosine; };
		void turn_init(struct turn *t, double angle) { t->sine = sin(angle); t->cosine = cos(angle); }
		double tangent(const struct turn *t) { return t->sine / t->cosine; }

		struct pair { double x, y; };
		void pair_init(struct pair *p, double x, double y) { p->x = x; p->y = y; }
		double ratio(const struct pair *p) { return p->x / p->y; }

		static double gravity;
		void set_planet(double mass) { gravity = mass / 7; }
		double weight(double mass) { return mass * gravity; }`)
	program := exec.NewProgram(module, exec.FuseNever)
	workshop := construct.New(bind.New(module, program), program, func(*ir.Function) bool { return false })
	for name, want := range map[string][]string{
		"tangent": {"after turn_init with turn_init:angle"},
		"ratio":   nil,
		"weight":  {"after set_planet with mass set_planet:mass"},
	} {
		built := workshop.Build(program.NewMachine, testmodule.Function(t, module, name), subjecttest.Plan(t, module, name), nil)
		var got []string
		for _, s := range built.Scenarios {
			got = append(got, s.Text+" with "+strings.Join(s.Plan.InputNames(), " "))
		}
		if !slices.Equal(got, want) || (len(built.Sealed) > 0) != (name == "tangent") || built.NeedsSetUp != (name == "weight") {
			t.Errorf("%s: %q, %+v", name, got, built)
		}
	}
}
