package analyze_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

const oldVersion, newVersion = "testdata/compare/old.c", "testdata/compare/new.c"

func mustCompare(t *testing.T, old, new *ir.Module, options analyze.Options) *analyze.Report {
	t.Helper()
	report, err := analyze.Compare(t.Context(), old, new, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func compareVersions(t *testing.T, options analyze.Options) *analyze.Report {
	t.Helper()
	return mustCompare(t, testmodule.File(t, oldVersion), testmodule.File(t, newVersion), options)
}

func TestEachEditGetsItsKindOnItsLine(t *testing.T) {
	var want []string
	for i, line := range strings.Split(readText(t, newVersion), "\n") {
		if mark := regexp.MustCompile(`\S.* // (\w+)$`).FindStringSubmatch(line); mark != nil {
			want = append(want, fmt.Sprintf("%3d %s", i+1, mark[1]))
		}
	}
	for seed := range uint64(3) {
		var got []string
		for _, function := range compareVersions(t, analyze.Options{Seed: seed}).Functions {
			for _, f := range function.Findings {
				if f.IsWarning() || f.Kind == analyze.Better {
					got = append(got, fmt.Sprintf("%3d %s", f.Location.Line, f.Kind))
				}
			}
		}
		if diff := cmp.Diff(want, slices.Compact(slices.Sorted(slices.Values(got)))); diff != "" {
			t.Errorf("seed %d: %s", seed, diff)
		}
	}
}

func TestEachFunctionSaysHowItChanged(t *testing.T) {
	got := map[string]string{}
	for _, f := range compareVersions(t, analyze.Options{}).Functions {
		got[f.Name] = fmt.Sprint(f.Change, " ", f.Status, " ", f.Evaluations > 0)
	}
	for name, want := range map[string]string{
		"untouched": "none analyzed false", "new_name": "none analyzed false", "old_name": "",
		"retired": "removed analyzed false", "fresh": "added analyzed true",
		"widened": "signature skipped false", "swapped": "signature skipped false",
		"heading": "edited analyzed true", "renamed_argument": "edited analyzed true", "hidden": "edited incomplete true",
	} {
		if got[name] != want {
			t.Errorf("%s: %q, not %q", name, got[name], want)
		}
	}
}

func TestAWitnessReplaysOnBothVersions(t *testing.T) {
	modules := []*ir.Module{testmodule.File(t, oldVersion), testmodule.File(t, newVersion)}
	for _, function := range compareVersions(t, analyze.Options{Functions: []string{"energy", "total", "optional", "mended"}}).Functions {
		witness := firstFinding(t, function).Witnesses[0]
		var values []string
		for _, argument := range witness.Arguments {
			values = append(values, argument.Value)
		}
		for side, want := range []string{witness.Before, witness.Computed} {
			e, err := analyze.Eval(t.Context(), modules[side], analyze.Options{Functions: []string{function.Name}, Scenario: witness.Scenario}, values)
			if err != nil || e.Outputs[0].Computed != want {
				t.Errorf("%s, side %d: %v; %s is not %s", function.Name, side, err, asJSON(t, e), want)
			}
		}
	}
}

func TestAThresholdReplacesTheLimits(t *testing.T) {
	for threshold, want := range map[float64]int{1e-3: 0, 1e-9: 1} {
		options := analyze.Options{Functions: []string{"heading"}, Arguments: []string{"angle=0:3"}, Threshold: threshold}
		if got := compareVersions(t, options).Functions[0].Findings; len(got) != want {
			t.Errorf("at %g: %s", threshold, asJSON(t, got))
		}
	}
}

func TestOnlyANewBreachOfAClaimIsAFinding(t *testing.T) {
	for claim, want := range map[string]bool{"ret >= b.mass + b.spin * b.charge": true, "ret < 0": false} {
		findings := compareVersions(t, analyze.Options{Functions: []string{"energy"}, Ensure: []string{claim}}).Functions[0].Findings
		if slices.ContainsFunc(findings, func(f analyze.Finding) bool { return f.Kind == analyze.Violation }) != want {
			t.Errorf("%s: %s", claim, asJSON(t, findings))
		}
	}
}

func TestTwoBuildsOfOneSourceDoNotPart(t *testing.T) {
	report := mustCompare(t, testmodule.File(t, oldVersion), testmodule.File(t, oldVersion, "-O2"), analyze.Options{})
	for _, f := range report.Functions {
		if f.Status != analyze.Analyzed || len(f.Findings) > 0 {
			t.Errorf("%s is %s (%s), with %s", f.Name, f.Status, f.Reason, asJSON(t, f.Findings))
		}
	}
}

func TestPairs(t *testing.T) {
	module := testmodule.File(t, oldVersion)
	f := mustCompare(t, module, module, analyze.Options{Pairs: []string{"old_name=excess"}, Plots: true}).Functions[0]
	if finding := firstFinding(t, f); f.OldName != "old_name" || finding.Kind != analyze.Changed || len(finding.Plots[0].Before) == 0 {
		t.Errorf("got %s", asJSON(t, f))
	}
	for pair, want := range map[string]string{"excess": "OLD=NEW", "excess=nowhere": "nowhere", "*e*=excess": "functions"} {
		if _, err := analyze.Compare(t.Context(), module, module, analyze.Options{Pairs: []string{pair}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", pair, err)
		}
	}
}

func TestAComparisonDoesNotDependOnThreads(t *testing.T) {
	if diff := cmp.Diff(compareVersions(t, analyze.Options{Jobs: 1}), compareVersions(t, analyze.Options{Jobs: 4})); diff != "" {
		t.Error(diff)
	}
}

func TestInstancesOfAGenericAreMatchedByTheirTypes(t *testing.T) {
	const source = `pub struct Pair<T>(pub T, pub T);
		impl<T: Copy + std::ops::Mul<Output = T>> std::ops::Mul<T> for Pair<T> {
			type Output = T;
			fn mul(self, k: T) -> T { self.0 * self.1 * k }
		}
		pub fn short(p: Pair<f32>, k: f32) -> f32 { p * k }
		pub fn long(p: Pair<f64>, k: f64) -> f64 { p * k }`
	old := testmodule.Text(t, "first.rs", source)
	for _, name := range []string{"second.rs", "third.rs", "fourth.rs"} { // each orders the instances by its own hashes
		for _, f := range mustCompare(t, old, testmodule.Text(t, name, source), analyze.Options{Functions: []string{"*mul*"}}).Functions {
			if f.Change != analyze.Unchanged {
				t.Errorf("%s: %s has the change %q: %s", name, f.Name, f.Change, f.Reason)
			}
		}
	}
}

func TestALossAtAPlainCallIsNotCrowdedOutByOneAtATunedCall(t *testing.T) {
	version := func(name, versine string) *ir.Module {
		return testmodule.Text(t, name, "#include <math.h>\ndouble sag(double span, double a) { return span * ("+versine+"); }")
	}
	sound, faulty := version("sound.c", "2 * sin(a / 2) * sin(a / 2)"), version("faulty.c", "1 - cos(a)")
	for seed := range uint64(4) {
		if f := mustCompare(t, sound, faulty, analyze.Options{Seed: seed}).Functions[0]; len(f.Findings) == 0 || !f.Findings[0].IsWarning() {
			t.Errorf("seed %d: %s", seed, asJSON(t, f.Findings))
		}
	}
}
