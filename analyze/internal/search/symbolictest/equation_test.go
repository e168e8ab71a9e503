package symbolictest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// closure follows an equation of the subject's last trace.
func closure(s *subject.Subject, trace *exec.Trace, equation symbolic.Equation) func(x, gradient []float64) float64 {
	var tracker symbolic.Tracker
	tracker.Follow(trace, equation)
	var inputs []int
	for _, v := range s.Variables {
		inputs = append(inputs, v.Input+1)
	}
	return tracker.Closure(func(x []float64) *exec.Trace { trace, _ := s.Trace(x); return trace }, inputs)
}

// checkGradient holds a closure's gradient against central differences.
func checkGradient(t *testing.T, name string, f func(x, gradient []float64) float64, x ...float64) {
	t.Helper()
	const h = 1e-6
	gradient := make([]float64, len(x))
	f(x, gradient)
	for i := range x {
		above, below := slices.Clone(x), slices.Clone(x)
		above[i], below[i] = x[i]+h, x[i]-h
		if want := (f(above, nil) - f(below, nil)) / (2 * h); !(math.Abs(gradient[i]-want) <= 1e-6*(math.Abs(want)+1e-2)) {
			t.Errorf("%s at %v: slope %d is %v, but differences give %v", name, x, i, gradient[i], want)
		}
	}
}

// functions returns C text that defines f0, f1 and so on.
func functions(expressions []string) string {
	var text strings.Builder
	text.WriteString("#include <complex.h>\ndouble exp10(double);\n")
	for i, expression := range expressions {
		fmt.Fprintf(&text, "double f%d(double x, double y) { double u = x * y; return %s; }\n", i, expression)
	}
	return text.String()
}

func TestEveryDangerousOperationHasItsEquation(t *testing.T) {
	const x, y, u = 0.5, 1.25, 0.625
	cases := []struct {
		expression string
		op         fp.Op
		form       symbolic.Form
		residual   float64
	}{
		{"u + y", fp.Add, symbolic.Vanishes, u + y}, {"u - y", fp.Sub, symbolic.Vanishes, u - y},
		{"fma(u, y, x)", fp.FMA, symbolic.Vanishes, u*y + x},
		{"fmod(y + 0.1, u)", fp.Fmod, symbolic.Vanishes, 0.1}, {"fmod(y - 0.1, u)", fp.Fmod, symbolic.Vanishes, -0.1},
		{"remainder(y - 0.1, u)", fp.Remainder, symbolic.Vanishes, -0.1},
		{"sin(u)", fp.Sin, symbolic.Vanishes, math.Sin(u)}, {"cos(u)", fp.Cos, symbolic.Vanishes, math.Cos(u)},
		{"tan(u)", fp.Tan, symbolic.Vanishes, math.Tan(u)}, {"tan(u)", fp.Tan, symbolic.Pole, 1 / math.Tan(u)},
		{"log(u)", fp.Log, symbolic.Vanishes, math.Log(u)}, {"log2(u)", fp.Log2, symbolic.Vanishes, math.Log2(u)},
		{"log10(u)", fp.Log10, symbolic.Vanishes, math.Log10(u)}, {"log1p(-u)", fp.Log1p, symbolic.AtUnit, 1 - u},
		{"asin(u)", fp.Asin, symbolic.AtUnit, u - 1}, {"acos(-u)", fp.Acos, symbolic.AtUnit, u - 1},
		{"acosh(2 * u)", fp.Acosh, symbolic.AtUnit, 2*u - 1}, {"atanh(u)", fp.Atanh, symbolic.AtUnit, u - 1},
		{"exp(u)", fp.Exp, symbolic.Grows, math.Exp(-u)}, {"sinh(u)", fp.Sinh, symbolic.Grows, 1 / math.Sinh(u)},
		{"cosh(u)", fp.Cosh, symbolic.Grows, 1 / math.Cosh(u)}, {"pow(u, y)", fp.Pow, symbolic.Grows, math.Pow(u, -y)},
		{"u < y", fp.Compare, symbolic.Flips, u - y}, {"fmax(u, y)", fp.Max, symbolic.Flips, u - y},
		{"floor(u + 3)", fp.Floor, symbolic.Jumps, u - 1}, {"round(u + 3)", fp.Round, symbolic.Jumps, u - 0.5},
		{"(int)(u / 2)", fp.ToInt, symbolic.Jumps, u/2 - 1},
	}
	var expressions []string
	for _, c := range cases {
		expressions = append(expressions, c.expression)
	}
	module := subjecttest.Compile(t, functions(expressions))
	for i, c := range cases {
		s := subjecttest.New(t, module, fmt.Sprint("f", i))
		flow := subjecttest.Swept(t, s, x, y)
		record := find(flow, c.op)
		if record == 0 || !slices.Contains(symbolic.Forms(c.op), c.form) {
			t.Errorf("%s has no %v of form %d", c.expression, c.op, c.form)
			continue
		}
		f := closure(s, flow.Trace, symbolic.Equation{Form: c.form, Record: record})
		if got := f([]float64{x, y}, nil); !(math.Abs(got-c.residual) < 1e-14) {
			t.Errorf("%s has the residual %v, want %v", c.expression, got, c.residual)
		}
		checkGradient(t, c.expression, f, x, y)
	}
}

func TestGradientsAgreeWithDifferences(t *testing.T) {
	expressions := []string{"x", "u / (x - y)", "-u", "acosh(u + 2)", "jn(3, u)", "yn(3, u)", "ldexp(u, 3)", "__builtin_powi(u, 5)", "fabs(x - y)"}
	for _, name := range strings.Fields("sqrt cbrt sin cos tan asin acos atan sinh cosh tanh asinh atanh exp exp2 exp10 expm1 log log2 log10 log1p erf erfc tgamma lgamma j0 j1 y0 y1 floor") {
		expressions = append(expressions, name+"(u) * y")
	}
	for _, name := range strings.Fields("fmod remainder fmin fmax fdim copysign pow atan2 hypot") {
		expressions = append(expressions, name+"(u, y)", name+"(y, u)")
	}
	for _, name := range strings.Fields("csqrt cexp clog csin ccos ctan csinh ccosh ctanh casin cacos catan casinh cacosh catanh") {
		expressions = append(expressions, "creal("+name+"(__builtin_complex(x, u)))", "cimag("+name+"(__builtin_complex(x, u)))")
	}
	module := subjecttest.Compile(t, functions(expressions))
	for i, expression := range expressions {
		s := subjecttest.New(t, module, fmt.Sprint("f", i))
		for _, x := range [][]float64{{0.3, 1.7}, {1.9, 0.4}} {
			flow := subjecttest.Swept(t, s, x...)
			gains := []float64{flow.Gain(1), flow.Gain(2)}
			// The sweep's gains are those of the result, relative to it.
			checkGradient(t, "the sweep of "+expression, func(x, gradient []float64) float64 {
				for i := range gradient {
					gradient[i] = gains[i] * math.Abs(flow.Value)
				}
				return subjecttest.Swept(t, s, x...).Value
			}, x...)

			var tracker symbolic.Tracker
			tracker.FollowResult(func(*exec.Trace) int { return flow.Record })
			run := func(x []float64) *exec.Trace { return subjecttest.Swept(t, s, x...).Trace }
			checkGradient(t, expression, tracker.Closure(run, []int{1, 2}), x...)
		}
	}
}

func TestCallsAndIterationsAreDifferentEquations(t *testing.T) {
	s := subjecttest.New(t, subjecttest.Compile(t, `
static double gap(double x, double root) { return x - root; }
double product(double x) {
  if (x > 100) return 1;
  double p = gap(x, 10) * gap(x, 20);
  for (int i = 1; i <= 3; i++) p *= gap(x, i);
  return p;
}`), "product")
	var roots []float64
	for _, equation := range subjecttest.Swept(t, s, 0.5).Equations {
		if equation.Form != symbolic.Vanishes {
			continue
		}
		f := closure(s, subjecttest.Swept(t, s, 0.5).Trace, equation)
		roots = append(roots, 50-f([]float64{50}, nil))
		if residual := f([]float64{200}, nil); !math.IsNaN(residual) {
			t.Errorf("a run that does not get there has the residual %v", residual)
		}
	}
	if want := []float64{3, 2, 1, 20, 10}; !slices.Equal(roots, want) {
		t.Errorf("the roots are %v, want %v", roots, want)
	}
}
