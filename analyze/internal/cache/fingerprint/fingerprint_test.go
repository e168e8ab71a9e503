package fingerprint_test

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/cache/fingerprint"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
)

const source = `
#line 1 "edited.c"
double other(double x) { return x * 9 + strlen("first"); }
static const double table[] = {0.5, 0.25};
static double bias;
struct pair { int tag; double value; };
static double far(double x) { return x / 7; }
static double (*const steps[])(double) = {far};
static double helper(double x, int n) { return n ? helper(x, n - 1) : x - table[1]; }
double f(double x, double y, int i) {
  struct pair p = {i, y};
  return x < y ? helper(x, 2) + bias : steps[i](sin(p.value)) + "text"[i];
}
`

func sum(t *testing.T, text, context string) fingerprint.Sum {
	module := subjecttest.Compile(t, text)
	key, ok := fingerprint.NewIndex(module).Of(module.Function("f"), context)
	if !ok {
		t.Fatal("no fingerprint")
	}
	return key.Sum
}

func TestAllButLineNumbersCount(t *testing.T) {
	original := sum(t, source, "")
	if sum(t, source, "another seed") == original {
		t.Error("the context does not count")
	}
	for _, c := range []struct {
		change, old, new string
		same             bool
	}{
		{"moved lines", "double f(", "\n\n// A comment.\ndouble f(", true},
		{"another function", "x * 9", `x * 8 + *getenv("a new string")`, true},
		{"a line added within", "  return x < y", "\n  return x < y", true},
		{"two lines joined", "{i, y};\n  return", "{i, y}; return", false},
		{"a column", "  return x < y", "    return x < y", false},
		{"a field's name", "value", "worth", false},
		{"a variable's name", "int n) { return n ? helper(x, n", "int k) { return k ? helper(x, k", false},
		{"a sign that only the debug information has", "int tag;", "unsigned tag;", false},
		{"an operator", "+ bias", "- bias", false},
		{"a predicate", "x < y", "x <= y", false},
		{"the order of operands", "x < y", "y < x", false},
		{"a library function", "sin(", "cos(", false},
		{"a callee", "x - table[1]", "x - table[0]", false},
		{"a callee behind a pointer", "x / 7", "x / 6", false},
		{"a table", "0.25", "0.125", false},
		{"a string", `"text"`, `"test"`, false},
		{"a layout", "int tag;", "int tag, more[3];", false},
		{"an initialiser", "struct pair {", "__attribute__((constructor)) void set(void) { bias = exp(bias); } struct pair {", false},
	} {
		if same := sum(t, strings.ReplaceAll(source, c.old, c.new), "") == original; same != c.same || !strings.Contains(source, c.old) {
			t.Errorf("after a change of %s, the same fingerprint: %v", c.change, same)
		}
	}
}

func TestValuesAreComparedInFull(t *testing.T) {
	type settings struct {
		hidden *[]float64
		Next   *settings
	}
	index := fingerprint.NewIndex(subjecttest.Compile(t, source))
	of := func(x float64) fingerprint.Sum {
		s := &settings{hidden: &[]float64{1, x}}
		s.Next = s
		key, _ := index.Of(s)
		return key.Sum
	}
	if first := of(2); first != of(2) || first == of(3) {
		t.Error("an unexported field does not count, or an address does")
	}
	if _, ok := index.Of(func() {}); ok {
		t.Error("a closure was taken as comparable")
	}
}
