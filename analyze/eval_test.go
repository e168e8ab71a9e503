package analyze_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

func evaluate(t *testing.T, path, function string, values ...string) (*analyze.Evaluation, error) {
	return analyze.Eval(t.Context(), testmodule.File(t, path), analyze.Options{Functions: []string{function}}, values)
}

// exp(1e-15) rounds to 1 + 5 * 2^-52.
func TestEvalFollowsTheError(t *testing.T) {
	e, err := analyze.Eval(t.Context(), committedExample(t), analyze.Options{}, []string{"1e-15"})
	if err != nil {
		t.Fatal(err)
	}
	want := analyze.Output{Name: "ret", Computed: "1.1102230246251565", Reference: "1.0000000000000004", RelativeError: "0.11", Wrong: true}
	if !slices.Equal(e.Outputs, []analyze.Output{want}) {
		t.Errorf("the outputs are %+v", e.Outputs)
	}
	type step struct {
		expression, relativeError string
		blamed                    bool
	}
	var steps []step
	for _, s := range e.Steps {
		steps = append(steps, step{s.Expression, s.RelativeError, s.Blamed})
	}
	if !slices.Equal(steps, []step{{"exp(x)", "1.1e-16", false}, {"exp(x) - 1", "0.11", true}, {"(exp(x) - 1) / x", "0.11", false}}) {
		t.Errorf("the steps are %+v", steps)
	}
}

func TestEvalReplaysEveryWitness(t *testing.T) {
	for _, function := range mustRun(t, testmodule.File(t, basics), analyze.Options{}).Functions {
		for _, w := range allWitnesses(function) {
			var values []string
			for _, argument := range w.Arguments {
				values = append(values, argument.Value)
			}
			e, err := evaluate(t, basics, function.Symbol, values...)
			want := analyze.Output{Name: w.Result, Computed: w.Computed, Reference: w.Reference, RelativeError: w.RelativeError, Wrong: true}
			if err != nil || !slices.Contains(e.Outputs, want) {
				t.Errorf("%s%v: got %s, %v; want %+v", function.Name, values, asJSON(t, e), err, want)
			}
		}
	}
}

func TestEvalShortensALongRun(t *testing.T) {
	e, err := evaluate(t, "testdata/mechanisms.c", "accumulation", "1e-7")
	if err != nil || len(e.Steps) > 201 || len(e.Steps)+e.StepsOmitted != 50000 {
		t.Errorf("got %s, %v", asJSON(t, e), err)
	}
}

func TestEvalSaysWhyThereIsNoResult(t *testing.T) {
	if e, err := evaluate(t, "testdata/hostile.c", "asserts", "0"); err != nil || !strings.Contains(e.Stopped, "assert") || len(e.Outputs) > 0 {
		t.Errorf("got %+v, %v", e, err)
	}
	for call, want := range map[string]string{
		"difference 1": "takes 2 values (x, y)", "versine one": `"one"`, "listed 1 2.5": `"2.5" for n`, "* 1": "name one with -f",
	} {
		words := strings.Fields(call)
		if _, err := evaluate(t, basics, words[0], words[1:]...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", call, err, want)
		}
	}
}

func TestList(t *testing.T) {
	listings, err := analyze.List(testmodule.File(t, basics, "-ffp-contract=off"), analyze.Options{Functions: []string{"listed"}, Arguments: []string{"x=0:1", "n=1:3"}})
	if err != nil || len(listings) != 1 {
		t.Fatalf("got %v, %v", listings, err)
	}
	l := listings[0]
	parameters := []analyze.Parameter{{Name: "x", Type: "double", Low: "0", High: "1"}, {Name: "n", Type: "int", Low: "1", High: "3"}}
	if !slices.Equal(l.Parameters, parameters) || !slices.Equal(l.Results, []string{"ret"}) || l.Location.Line != lineWith(t, basics, "listed") {
		t.Errorf("got %s", asJSON(t, l))
	}
	for i := range l.Operations {
		l.Operations[i].Location = analyze.Location{}
	}
	want := []analyze.Operation{
		{Operation: "fsub", Expression: "x - 3", Harmless: "it reaches no result"},
		{Operation: "fmul", Expression: "x * n"},
		{Operation: "tan", Expression: "tan(x * n)", Equations: []string{"tan(x * n) = 0", "1 / tan(x * n) = 0"}},
		{Operation: "sqrt", Expression: "sqrt(two)", Harmless: "no argument flows into it"},
		{Operation: "fadd", Expression: "tan(x * n) + sqrt(two)", Equations: []string{"tan(x * n) + sqrt(two) = 0"}},
	}
	if !reflect.DeepEqual(l.Operations, want) {
		t.Errorf("the operations are %+v", l.Operations)
	}
}
