package reference_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
)

// The sweep's condition number is held against difference quotients of the reference itself. Adding the operands to
// each function makes a wrong sign show.
func TestSweepAgreesWithDifferences(t *testing.T) {
	expressions := []string{"fma(u, v, u)", "u / v", "-u", "(float)u", "jn(3, u)", "yn(3, u)", "ldexp(u, 3)", "acosh(1 + v)", "log(exp(2e3 * u)) / 900",
		"log(sinh(2e3 * v)) / 900", "log(erfc(90 * v)) / 900", "sqrt(1e300 * v * 1e300) / 1e300", "pow(1 + 1e-30 * u, 1e30 * v)", "fabs(-v)"}
	for name := range strings.FieldsSeq("sqrt cbrt sin cos tan asin acos atan sinh cosh tanh asinh atanh exp exp2 expm1 log log2 log10 log1p erf erfc tgamma lgamma j0 j1 y0 y1") {
		expressions = append(expressions, name+"(u)")
	}
	for name := range strings.FieldsSeq("pow atan2 hypot fmin fmax fdim fmod remainder copysign") {
		expressions = append(expressions, name+"(u, v)", name+"(v, u)")
	}
	var source strings.Builder
	for i, expression := range expressions {
		fmt.Fprintf(&source, "double f%d(double x, double y) { double u = x / 3, v = y / 3; return %s + x + y; }\n", i, expression)
	}
	module, e := subjecttest.Compile(t, source.String()), newEvaluator(t)
	for i, expression := range expressions {
		const x, y, h = 0.6, 2.6, 1e-6
		s := subjecttest.New(t, module, fmt.Sprint("f", i))
		f := func(x, y float64) float64 { return truth(t, e, s, x, y) }
		want := (math.Abs(f(x*(1+h), y)-f(x*(1-h), y)) + math.Abs(f(x, y*(1+h))-f(x, y*(1-h)))) / math.Abs(2*h*f(x, y))
		v, err := e.Judge(s, at(x, y), 0, 1e-3)
		if got, _ := e.Conditioning(s, at(x, y), v); err != nil || !(math.Abs(got/want-1) < 1e-4) {
			t.Errorf("%s has condition %v, want %v: %v", expression, got, want, err)
		}
	}
}
