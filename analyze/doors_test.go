package analyze_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

const doors = "testdata/doors.c"

func TestAWarningGoesThroughADoor(t *testing.T) {
	var warned []string
	for _, function := range mustRun(t, testmodule.File(t, doors), analyze.Options{}).Functions {
		isWarning := func(f analyze.Finding) bool { return f.Level == analyze.Warning }
		if strings.HasSuffix(function.Name, "_step") && slices.ContainsFunc(function.Findings, isWarning) {
			warned = append(warned, function.Name)
		}
	}
	if !slices.Equal(warned, []string{"shifted_step"}) {
		t.Errorf("warnings for %v", warned)
	}
}

// inputsOf returns the values of a witness's inputs whose names start so.
func inputsOf(t *testing.T, witness analyze.Witness, prefix string) (values []float64) {
	for _, input := range witness.Arguments {
		if strings.HasPrefix(input.Name, prefix) {
			values = append(values, asFloat(t, input.Value))
		}
	}
	return values
}

func TestShapesAreAssumedOrStatedAndFindFaults(t *testing.T) {
	module := testmodule.File(t, doors)
	for _, c := range []struct{ function, where, assumed, unit string }{
		{"between", "unit(a) && unit(b)", "", "a."},
		{"between_normals", "", "unit(normal), by its name; unit(axis), by its name", "axis."},
		{"between_checked", "", "unit(a), since the code refuses others; unit(b), since the code refuses others", "b."},
		{"trace_angle", "rotation(m)", "", "m[1]"},
	} {
		for seed := range uint64(3) {
			function := runOne(t, module, c.function, analyze.Options{Where: c.where, Seed: seed})
			if got := strings.Join(function.Assumed, "; "); got != c.assumed {
				t.Errorf("%s assumes %q", c.function, got)
			}
			if got := verdict(t, function); got != "warning" && c.function != "trace_angle" {
				t.Errorf("%s, seed %d: %s", c.function, seed, got)
			}
			for _, witness := range allWitnesses(function) {
				if v := inputsOf(t, witness, c.unit); len(v) != 3 || math.Abs(v[0]*v[0]+v[1]*v[1]+v[2]*v[2]-1) > 1e-6 {
					t.Errorf("%s, seed %d: %s is %v", c.function, seed, c.unit, v)
				}
			}
		}
	}
}

func TestAShapeThatDoesNotFitIsAnError(t *testing.T) {
	for where, want := range map[string]string{"rotation(v)": "9 elements", "unit(w)": "w", "sorted(v[0])": "two numbers"} {
		_, err := analyze.Run(t.Context(), testmodule.File(t, doors), analyze.Options{Functions: []string{"spread"}, Where: where})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", where, err)
		}
	}
}

func TestANoteSaysWhatMadeItsCallUnlikely(t *testing.T) {
	module := testmodule.File(t, levels)
	surprise := firstFinding(t, runOne(t, module, "recoil", analyze.Options{})).Surprise
	if surprise == nil || surprise.Cost <= surprise.Worth || surprise.Reasons[0] != "mass is negative" {
		t.Fatalf("the surprise is %s", asJSON(t, surprise))
	}
	if got := verdict(t, runOne(t, module, "recoil", analyze.Options{Arguments: surprise.Ranges})); got != "warning" {
		t.Errorf("with %v it is still %s", surprise.Ranges, got)
	}
}

func TestAnAbsurdPowerHasItsCost(t *testing.T) {
	surprise := firstFinding(t, runOne(t, testmodule.File(t, levels), "boost", analyze.Options{})).Surprise
	if !strings.HasPrefix(surprise.Reasons[0], "a value comes to") {
		t.Errorf("the surprise is %s", asJSON(t, surprise))
	}
}
