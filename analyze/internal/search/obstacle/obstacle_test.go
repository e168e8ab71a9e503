package obstacle_test

import (
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/obstacle"
	"github.com/mgde-ir/mgde-ir/exec"
)

func TestNamesWhatKeepsABranchShut(t *testing.T) {
	module := subjecttest.Compile(t, `int ready, verbose; void say(void);
		double unset(double x) { if (verbose) say(); return ready ? x * x + 1 / x : 0; }
		double unnamed(const char *name, double x) { return name[0] ? x * x + 1 / x : 0; }
		double large(int n, double x) { return n > 1000 ? x * x + 1 / x : 0; }
		double dying(double x) { if (ready) { volatile double y = x * x; abort(); } return x; }`)
	for _, c := range []struct {
		function string
		ranges   []string
		want     []obstacle.Suspect
	}{
		{"unset", nil, []obstacle.Suspect{{Kind: obstacle.Global, Name: "ready"}}},
		{"unnamed", nil, []obstacle.Suspect{{Kind: obstacle.Blank, Name: "name"}}},
		{"large", nil, []obstacle.Suspect{{Kind: obstacle.Ranged, Name: "n"}}},
		{"large", []string{"n=0:5"}, nil},
		{"dying", nil, nil},
	} {
		search := obstacle.Search{Subject: subjecttest.New(t, module, c.function, c.ranges...), Plan: subjecttest.Plan(t, module, c.function, c.ranges...)}
		found := obstacle.Find(exec.NewProgram(module, exec.FuseNever).NewScout(), search)
		if (found == nil) != (c.want == nil) || found != nil && (!slices.Equal(found.Suspects, c.want) || found.Hidden != 3) {
			t.Errorf("%+v: got %+v", c, found)
		}
	}
}
