package analyze_test

import (
	"regexp"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

const levels = "testdata/levels.c"

// verdict returns "warning", or why an unstable finding is a note.
func verdict(t *testing.T, function analyze.Function) string {
	t.Helper()
	switch f := firstFinding(t, function); {
	case f.Kind != analyze.Unstable:
		return string(f.Kind)
	case f.Level == analyze.Warning && f.LevelReason == "" && f.Harm > 0:
		return "warning"
	default:
		return string(f.LevelReason)
	}
}

func TestLevels(t *testing.T) {
	module := testmodule.File(t, levels)
	marked := regexp.MustCompile(`(?m)^\w+ (\w+)\(.* // ([a-z-]+)$`).FindAllStringSubmatch(readText(t, levels), -1)
	if len(marked) < 10 {
		t.Fatalf("only %d functions are marked", len(marked))
	}
	for _, mark := range marked {
		for seed := range uint64(2) {
			function := runOne(t, module, mark[1], analyze.Options{Seed: seed})
			if got := verdict(t, function); got != mark[2] {
				t.Errorf("%s, seed %d: %s, not %s: %s", mark[1], seed, got, mark[2], asJSON(t, function.Findings[0].Witnesses[0]))
			}
		}
	}
}

func TestWhatTheUserStatesTakesAnExcuseAway(t *testing.T) {
	module := testmodule.File(t, levels)
	for _, c := range []struct {
		function string
		options  analyze.Options
		want     string
	}{
		{"radius", analyze.Options{Arguments: []string{"*=1:1e200"}}, "warning"},
		{"radius", analyze.Options{Arguments: []string{"*=1e-200:1"}}, "warning"},
		{"radius", analyze.Options{Arguments: []string{"*=-100:100"}}, "magnitude"},
		{"radius", analyze.Options{Arguments: []string{"*=0:inf"}}, "magnitude"},
		{"huge_growth", analyze.Options{Arguments: []string{"t=1:1000"}}, "warning"},
		{"on_arc", analyze.Options{Results: []string{"ret.x", "ret.y"}}, "warning"},
		{"slope", analyze.Options{Results: []string{"out.value", "out.error"}}, "warning"},
		{"series_exp", analyze.Options{Arguments: []string{"r=-40:40"}}, "warning"},
	} {
		if got := verdict(t, runOne(t, module, c.function, c.options)); got != c.want {
			t.Errorf("%s with %v%v: %s, not %s", c.function, c.options.Arguments, c.options.Results, got, c.want)
		}
	}
}

func TestBlameLeavesHelpersThatHaveNoFormulaOfTheirOwn(t *testing.T) {
	for _, flags := range [][]string{nil, {"-O2", "-fno-vectorize", "-fno-slp-vectorize"}} {
		module := testmodule.File(t, levels, flags...)
		for _, c := range []struct{ function, blamed, helper string }{
			{"root_gap", "return minus(", "static double minus"},
			{"lost_length", "return dot(", "static double dot"},
			{"drop", "static double one_less_cosine", ""},
		} {
			f := firstFinding(t, runOne(t, module, c.function, analyze.Options{}))
			helper := slices.IndexFunc(f.Related, func(r analyze.Related) bool { return r.Role == analyze.Helper })
			if f.Location.Line != lineWith(t, levels, c.blamed) || helper >= 0 != (c.helper != "") ||
				helper >= 0 && f.Related[helper].Location.Line != lineWith(t, levels, c.helper) {
				t.Errorf("%s %v: blamed line %d, with %s", c.function, flags, f.Location.Line, asJSON(t, f.Related))
			}
		}
	}
}

func TestAFaultThatNeedsNoCoincidenceRanksFirst(t *testing.T) {
	module := testmodule.File(t, levels)
	harm := func(name string) int { return firstFinding(t, runOne(t, module, name, analyze.Options{})).Harm }
	if plain, tuned, extreme := harm("sagitta"), harm("describe"), harm("scaled_radius"); plain <= max(tuned, extreme) {
		t.Errorf("the harms are %d, %d and %d", plain, tuned, extreme)
	}
}
