package symbolictest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

const vectors = `
extern "C" double acos(double), sqrt(double);
struct V {
  double x, y;
  V operator-() const { return {-x, -y}; }
  double norm() const { return x * x + y * y; }
};
struct Big { double x, y, z; };
inline V operator-(V a, V b) { return {a.x - b.x, a.y - b.y}; }
inline V operator*(double s, const V &a) { return {s * a.x, s * a.y}; }
inline Big operator-(Big a, Big b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline double dot(V a, V b) { return a.x * b.x + a.y * b.y; }
inline double dot(Big a, Big b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double add(double a, double b) { return a + b; }
inline double halfSquare(double a) { return a * a / 2; }
`

// lastExpressions compiles each expression as the operand of acos, and returns how that operand is printed.
func lastExpressions(t *testing.T, expressions []string, flags ...string) []string {
	var source strings.Builder
	source.WriteString(vectors)
	for i, expression := range expressions {
		fmt.Fprintf(&source, "extern \"C\" double f%d(V p, V q, Big g, Big h, const V *r, double u, double w) { return acos(%s); }\n", i, expression)
	}
	module := testmodule.Text(t, "calls.cpp", source.String(), flags...)
	namer, printed := symbolic.NewNamer(module), make([]string, len(expressions))
	for i := range expressions {
		function := module.Function(fmt.Sprint("f", i))
		for _, instruction := range new(symbolic.CallGraph).Survey(function) {
			if symbolic.Operation(instruction.Instr) == "acos" {
				printed[i] = strings.TrimSuffix(strings.TrimPrefix(namer.Expression(function, instruction.Instr), "acos("), ")")
			}
		}
	}
	return printed
}

func TestCallsReadAsTheSourceDoes(t *testing.T) {
	inlined := []string{
		"dot(p, q)", "dot(p - q, q)", "dot(g - h, h)", "add(u * 2, w)", "dot(r[1], r[2]) - r->norm()",
		"halfSquare(u) / (u * u)", // the optimiser shares the square, which is not the call's result
	}
	plain := append(inlined, "(u * (p - q)).norm()", "p.norm() / (-q).norm()", "(p - q).y", "w + u * u", "u * u + w", "-u * w - p.x")
	for _, c := range []struct {
		flags       []string
		expressions []string
	}{
		{[]string{"-O0"}, plain},
		{[]string{"-O1"}, inlined},
		{[]string{"-O1", "-fno-inline"}, []string{"dot(p, q)", "dot(p - q, q)"}},
	} {
		for i, got := range lastExpressions(t, c.expressions, c.flags...) {
			if got != c.expressions[i] {
				t.Errorf("%s: got %q, want %q", c.flags, got, c.expressions[i])
			}
		}
	}
}

func TestAnInlinedOperationHasBothNames(t *testing.T) {
	module := testmodule.Text(t, "calls.cpp", vectors+`extern "C" double f(double u, double w) { return add(u, w); }`, "-O1")
	function, namer := module.Function("f"), symbolic.NewNamer(module)
	sum := new(symbolic.CallGraph).Survey(function)[0].Instr
	if inside, outside := namer.Expression(function, sum), namer.Inlined(function, sum, sum.Location().InlinedAt); inside != "a + b" || outside != "add(u, w)" {
		t.Errorf("got %q in the helper and %q in its caller", inside, outside)
	}
}
