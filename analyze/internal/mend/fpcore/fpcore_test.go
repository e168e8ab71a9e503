package fpcore_test

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

// A datum is an S-expression: an atom, or a list.
type datum struct {
	atom string
	list []datum
}

// The lexical rules of FPCore 2.0.
var (
	token   = regexp.MustCompile(`"(?:[ !#-\[\]-~]|\\["\\])*"|[][()]|[^][()\s]+`)
	symbol  = regexp.MustCompile(`^[a-zA-Z~!@$%^&*_\-+=<>.?/:][a-zA-Z0-9~!@$%^&*_\-+=<>.?/:]*$`)
	decimal = regexp.MustCompile(`^[-+]?([0-9]+(\.[0-9]+)?|\.[0-9]+)(e[-+]?[0-9]+)?$`)
)

func parse(t *testing.T, tokens []string) (d datum, rest []string) {
	closer := map[string]string{"(": ")", "[": "]"}[tokens[0]]
	if closer == "" {
		if atom := tokens[0]; !symbol.MatchString(atom) && !decimal.MatchString(atom) && !(len(atom) > 1 && atom[0] == '"' && strings.HasSuffix(atom, `"`)) {
			t.Fatalf("%s is no FPCore token", atom)
		}
		return datum{atom: tokens[0]}, tokens[1:]
	}
	for rest = tokens[1:]; rest[0] != closer; {
		var element datum
		element, rest = parse(t, rest)
		d.list = append(d.list, element)
	}
	return d, rest[1:]
}

var (
	unary = map[string]func(float64) float64{
		"-": func(x float64) float64 { return -x }, "cast": func(x float64) float64 { return x }, "sqrt": math.Sqrt, "exp2": math.Exp2,
	}
	binary = map[string]func(x, y float64) float64{
		"+": func(x, y float64) float64 { return x + y }, "-": func(x, y float64) float64 { return x - y },
		"*": func(x, y float64) float64 { return x * y }, "/": func(x, y float64) float64 { return x / y },
	}
)

// evaluate knows only correctly rounded operations, so that it must agree with the program to the bit.
func evaluate(t *testing.T, d datum, precision string, variables map[string]float64) float64 {
	round := func(x float64) float64 {
		if precision == "binary32" {
			return float64(float32(x))
		}
		return x
	}
	if value, bound := variables[d.atom]; bound {
		return value
	} else if decimal.MatchString(d.atom) {
		value, _ = strconv.ParseFloat(d.atom, 64)
		return round(value)
	} else if d.list == nil {
		t.Fatalf("%s is not bound", d.atom)
	}
	head, rest := d.list[0].atom, d.list[1:]
	operand := func(i int) float64 { return evaluate(t, rest[i], precision, variables) }
	switch {
	case head == "!" && rest[0].atom == ":precision":
		return evaluate(t, rest[2], rest[1].atom, variables)
	case head == "let*":
		for _, binding := range rest[0].list {
			variables[binding.list[0].atom] = evaluate(t, binding.list[1], precision, variables)
		}
		return operand(1)
	case head == "fma" && len(rest) == 3:
		return round(math.FMA(operand(0), operand(1), operand(2)))
	case len(rest) == 1 && unary[head] != nil:
		return round(unary[head](operand(0)))
	case len(rest) == 2 && binary[head] != nil:
		return round(binary[head](operand(0), operand(1)))
	}
	t.Fatalf("unknown operation %s of %d operands", head, len(rest))
	return 0
}

const program = `#include <math.h>
struct pair { double PI, let; };
double shared(double x) { double root = sqrt(x * x + 1); return (root - x) * root; }
float mixed(float x) { double wide = x + 1.1; return (float)(wide - 1.1) * 0.1f; }
double named(struct pair *p, double é, double sqrt) { return (p->PI + p->let + é) * sqrt - p->PI * sqrt; }
double fused(double x) { return fma(x + 1, x + 1, -1) / x; }
double counted(double x, int n) { return ldexp((x + n) - n, 3); }
double looped(double x) { double y = x; for (int i = 0; i < 300; i++) y = y * 0.999 + x / 1000; return (y + 1) - 1; }
double foreign(double x) { double y = j1(x); return (y + 1) - 1; }
float decided(float a, float b) { return a + b > a ? b : 0; }
`

func TestFormsComputeWhatTheProgramDid(t *testing.T) {
	module := testmodule.Text(t, "forms.c", program)
	for _, c := range []struct {
		function, ranges, contains string
		partial                    bool // the form ends before the result
	}{
		{function: "shared", ranges: "x=1:1e12", contains: "(let* ([root (sqrt"},
		{function: "mixed", ranges: "x=1e-20:1", contains: ":precision binary32"},
		{function: "named", ranges: "p.PI=1:2 p.let=0:1 3=1:2", contains: "p_PI"},
		{function: "named", ranges: "p.PI=1:2 p.let=0:1 2=0 3=1:2", contains: "sqrt_2"},
		{function: "fused", ranges: "x=1e-20:1", contains: "(fma "},
		{function: "counted", ranges: "x=1e-20:1 n=2:9", contains: "(<= 2 n 9)"},
		{function: "looped", ranges: "x=1e-20:1", contains: "(<= 1e-20 x 1)"},
		{function: "foreign", ranges: "x=1e-20:1", contains: "(FPCore (y)"},
		{function: "decided", ranges: "a=1e4:1e5 b=1e-4:1", contains: "(+ a b)", partial: true},
	} {
		t.Run(c.function, func(t *testing.T) {
			options := analyze.Options{Functions: []string{c.function}, Arguments: strings.Fields(c.ranges), FPCore: true}
			report, err := analyze.Run(t.Context(), module, options)
			if err != nil || len(report.Functions[0].Findings) == 0 {
				t.Fatalf("no finding: %v", err)
			}
			finding := report.Functions[0].Findings[0]
			t.Log(finding.FPCore)
			if !strings.Contains(finding.FPCore, c.contains) || len(finding.FPCore) > 2000 {
				t.Errorf("the form is long, or lacks %q", c.contains)
			}
			got := run(t, finding.FPCore)
			if want, _ := strconv.ParseFloat(finding.Witnesses[0].Computed, 64); !c.partial && got != want && got != float64(float32(want)) {
				t.Errorf("the form gives %v, and the program %v", got, want)
			}
		})
	}
}

// run checks a form's structure and precondition, and evaluates it at its example.
func run(t *testing.T, text string) float64 {
	form, rest := parse(t, token.FindAllString(text, -1))
	if len(rest) > 0 || form.list[0].atom != "FPCore" || len(form.list)%2 != 1 {
		t.Fatal("the text is not one FPCore form")
	}
	properties, variables := map[string]datum{}, map[string]float64{}
	for property := range slices.Chunk(form.list[2:len(form.list)-1], 2) {
		properties[property[0].atom] = property[1]
	}
	if !strings.HasPrefix(properties[":name"].atom, `"`) {
		t.Error("it has no name")
	}
	for i, argument := range form.list[1].list {
		precision, example, bounds := properties[":precision"].atom, properties[":example"].list[i].list, properties[":pre"].list[i+1].list
		if argument.list != nil {
			precision, argument = argument.list[2].atom, argument.list[3]
		}
		if _, twice := variables[argument.atom]; twice || example[0].atom != argument.atom || bounds[2].atom != argument.atom {
			t.Fatalf("the argument %s is repeated, or lacks an example or a range", argument.atom)
		}
		value := evaluate(t, example[1], precision, nil)
		if variables[argument.atom] = value; value < evaluate(t, bounds[1], "", nil) || value > evaluate(t, bounds[3], "", nil) {
			t.Errorf("%s = %v is outside its range", argument.atom, value)
		}
	}
	return evaluate(t, form.list[len(form.list)-1], properties[":precision"].atom, variables)
}
