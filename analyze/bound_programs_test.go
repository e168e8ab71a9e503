package analyze

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// A generator writes random C functions, and ranges for them. Each takes the numbers x, y and z, an integer n and a
// pointer s to two more numbers. Unlike those of package testprogram, they are safe to run natively.
type generator struct {
	*rand.Rand
	names  []string
	kind   string // the type being written
	suffix string // of its functions and constants
}

const randomPrelude = `#include <math.h>
#include <stdint.h>
#include <string.h>
static const double table[8] = {0.1, 0.7, -1.3, 2, 2.5, 1e3, -0.0, 3.3};
static uint64_t bits(double x) { uint64_t u; memcpy(&u, &x, 8); return u; }
static double from(uint64_t u) { double x; memcpy(&x, &u, 8); return x; }
typedef struct { float a, b; } pair;
static pair turn(pair p) { return (pair){p.b - p.a, p.a}; }
static double clamp(double x, double low, double high) { return x < low ? low : x > high ? high : x; }
typedef struct { double a, b; } double_state;
typedef pair float_state;
typedef double lanes __attribute__((vector_size(16)));
static double crosswise(double a, double b) { lanes v = {a, b}; v = v * v[1] + (lanes){0.1, a}; return v[0] - v[1]; }
static double widely(double a, double b) { double p[2] = {a, b}; __int128 w; memcpy(&w, p, 16); volatile __int128 v = w; w = v; memcpy(p, &w, 16); return p[1]; }
static float atomically(float a, float b) { _Atomic pair shared = (pair){a, b}; pair seen = shared; return seen.b; }
static double punned(double a, double b) { union { double d; uint64_t u; } p = {a}, q = {b}; p.u = q.u; return p.d; }
__attribute__((noinline)) static double product(double a, double b) { return a * b; }
__attribute__((noinline, optnone)) static double blend(double a, double b) { return a * 0.3 + b; }
static double (*const operations[])(double, double) = {product, blend, fmax, crosswise};
static double horner(double x, int n) { return n <= 0 ? 1 : horner(x, n - 1) * x + 0.1; }
__attribute__((noinline)) static void accumulate(double *sum, double a) { *sum += a; }
double gain = 0.7;
#ifdef __x86_64__
#define UNFUSED __attribute__((target("no-fma")))
#else
#define UNFUSED
#endif
`

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) constant() string {
	if g.IntN(12) == 0 {
		return pick(g, "1e-300", "1e300", "0x1p-1060", "1e-38", "1e38", "0x1p-140", "0x1.8p52", "0x1.8p23f", "1e16", "1e-8", "0.0", "134217729.0")
	}
	return pick(g, "1.0", "2.0", "0.5", "3.0", "0.1", "0.25", "1.5", "10.0", "0.3", "7.0", "1e-3", "4.0") + g.suffix
}

func (g *generator) expression(depth int) string {
	if depth <= 0 || g.IntN(8) == 0 {
		if g.IntN(4) == 0 {
			return g.constant()
		}
		return pick(g, g.names...)
	}
	a, b := g.expression(depth-1), g.expression(depth-1-g.IntN(2))
	varying := "(x + " + a + ")" // a compiler folds the conversion of too large a constant to rubbish
	call := func(name string, args ...string) string {
		return name + g.suffix + "(" + strings.Join(args, ", ") + ")"
	}
	switch n := g.IntN(112); {
	case n >= 106:
		return pick(g, "crosswise", "widely", "atomically", "punned", "product", "blend", "operations[n & 3]") + "(" + a + ", " + b + ")"
	case n >= 100:
		return pick(g, "("+a+" * "+g.integer()+")", "("+a+" + "+g.integer()+")", "table["+g.integer()+" & 7]", "horner("+a+", n & 3)", "(gain * "+a+")")
	case n < 48:
		return "(" + a + pick(g, " + ", " - ", " * ") + b + ")"
	case n < 56:
		return "(" + a + " / " + pick(g, b, g.constant(), "(1 + "+b+" * "+b+")") + ")"
	case n < 60:
		return call("fma", a, b, pick(g, g.expression(depth-1), "-"+a+" * "+b))
	case n < 65:
		return pick(g, "(-"+a+")", call("fabs", a), call("sqrt", a), call("sqrt", call("fabs", a)))
	case n < 72:
		return call(pick(g, "sin", "cos", "tan", "atan", "tanh", "exp", "expm1", "exp2", "sinh", "cosh", "asinh", "cbrt", "erf", "erfc"), a)
	case n < 75:
		return call(pick(g, "log", "log1p", "log2", "log10", "acosh"), pick(g, a, "1 + "+call("fabs", a)))
	case n < 77:
		return call(pick(g, "asin", "acos", "atanh"), pick(g, a, call("sin", a), call("tanh", a)+" / 2"))
	case n < 83:
		return call(pick(g, "fmin", "fmax", "fmin", "fmax", "hypot", "atan2", "copysign", "fdim", "fmod", "remainder"), a, b)
	case n < 85:
		return pick(g, call("pow", a, pick(g, "2", "3", "-1", "-2")), call("pow", call("fabs", a), b), call("ldexp", a, pick(g, "-3", "100", "-120")), "__builtin_powi("+a+", 5)")
	case n < 88:
		return call(pick(g, "floor", "ceil", "trunc", "round", "rint"), a)
	case n < 92:
		return "(" + pick(g, "(float)"+a, "(double)"+a, "(float)(int)"+varying, "(double)(long)"+varying) + ")"
	case n < 97:
		return "(" + g.test(depth-1) + " ? " + a + " : " + b + ")"
	case n < 99:
		return pick(g, "table[(int)clamp("+a+", 0, 7)]", "clamp("+a+", -1, "+b+")", "turn((pair){"+a+", "+b+"}).a", "((int)"+varying+" % 3 * 1.0)")
	}
	return fmt.Sprintf(pick(g, "from(bits(%s) & ~0xffffffffull)", "from(bits(%s) ^ 1ull << 63)", "from(bits(%s))", "from(bits(%s) | 1)",
		"(signbit((double)%s) ? 1.0 : 2.0)", "((int64_t)bits(%s) > 0x3ff0000000000000 ? 1.0 : 2.0)", "nextafter(%s, 1)"), a)
}

func (g *generator) integer() string {
	return pick(g, "n", "n", "n", "(n * 3 - 1)", "(n / 2)", "(n % 3)", "(unsigned)n", "(signed char)(n * 50)", "(n > 1)", "((long)n * 0x20000000001)")
}

func (g *generator) test(depth int) string {
	a := g.expression(depth)
	if g.IntN(12) == 0 {
		return g.integer() + pick(g, " < 2", " == 1", " > 0")
	} else if g.IntN(20) == 0 {
		return pick(g, "isnan", "isinf", "isfinite") + "((double)" + a + ")"
	}
	return pick(g, a, a, a, "fabs("+a+")") + pick(g, " < ", " > ", " <= ", " >= ", " < ", " > ", " == ", " != ") + pick(g, g.constant(), "0", g.expression(depth))
}

// function also returns a condition, or "", on a term that the function may compute.
func (g *generator) function(name string) (text, condition string) {
	g.kind = pick(g, "double", "double", "float")
	g.names, g.suffix = []string{"x", "y", "z"}[:1+g.IntN(3)], map[string]string{"float": "f"}[g.kind]
	if g.IntN(4) == 0 {
		g.names = append(g.names, "s->a")
	}
	if g.IntN(5) == 0 {
		term := pick(g, "(x * y - z)", "(x - y)", "(x * x + y * y)", "(z - x * 0.3)", "(x * n + y)")
		g.names = append(g.names, term, "(1 / "+term+")")
		condition = fmt.Sprintf(pick(g, "%s > 0.1", "abs(%s) >= 0.5", "-%s > 0.25", "%s > 1 || %[1]s < -0.01"), term)
	}
	text = fmt.Sprintf("%s %s(%[1]s x, %[1]s y, %[1]s z, int n, %[1]s_state *s) {\n", g.kind, name)
	if g.IntN(6) == 0 {
		text = pick(g, "__attribute__((noinline, optnone)) ", "__attribute__((minsize)) ", "__attribute__((flatten)) ", "UNFUSED ") + text
	}
	if g.IntN(4) == 0 {
		text += "#pragma " + pick(g, "clang fp contract(fast)", "clang fp contract(fast)", "clang fp contract(on)", "STDC FP_CONTRACT OFF",
			"STDC FENV_ACCESS ON", "clang fp reassociate(on)", "clang fp reciprocal(on)", "clang fp eval_method(double)") + "\n"
	}
	for i := range g.IntN(4) {
		v := fmt.Sprint("t", i)
		text += fmt.Sprintf("  %s %s = %s;\n", g.kind, v, g.expression(2))
		g.names = append(g.names, v, v)
		text += "  " + g.statement(v, pick(g, g.names...)) + "\n"
	}
	if g.IntN(8) == 0 { // it is zero unless the first product is fused
		return text + fmt.Sprintf("  return %[1]s * %[2]s - (%[3]s)product(%[1]s, %[2]s);\n}\n", pick(g, g.names...), pick(g, g.names...), g.kind), condition
	}
	return text + "  return " + g.expression(1+g.IntN(3)) + ";\n}\n", condition
}

// statement changes or uses the variable v.
func (g *generator) statement(v, other string) string {
	switch g.IntN(16) {
	case 0:
		return fmt.Sprintf("if (%s) %s %s= %s;", g.test(1), v, pick(g, "+", "-", "*", ""), g.expression(1))
	case 1:
		return fmt.Sprintf("if (%s %s %s) %[1]s = %[4]s;", v, pick(g, "<", ">"), other, pick(g, other, other+" - "+v, "sqrt("+v+" - "+other+")"))
	case 2:
		return fmt.Sprintf("for (int i = 0; i < %d; i++) %s = %s + i;", 2+g.IntN(4), v, g.expression(2))
	case 3:
		return fmt.Sprintf("if (%s %s) return %s;", v, pick(g, "< 0", "> 1", "<= 0.3"), g.expression(1))
	case 4:
		return fmt.Sprintf("for (int i = 1; i < 3; i++) %s %s= clamp(%s * 0.3 * i, %s, 1);", v, pick(g, "+", "*"), other, pick(g, "0", "0.1", "-z"))
	case 5:
		return fmt.Sprintf("for (int i = 0; i < 3 && %s > 1; i++) %[1]s = %[1]s * 0.3 - 0.1;", v)
	case 6: // an optimiser hoists the product
		return fmt.Sprintf("for (int i = 0; i < (n & 3); i++) %s = x * y - %[1]s;", v)
	case 7:
		return fmt.Sprintf("if (%s) s->%s = %s;", g.test(1), pick(g, "a", "b"), v)
	case 8:
		return fmt.Sprintf("s->%s %s= %s;", pick(g, "a", "b"), pick(g, "+", "*", ""), v)
	case 9:
		return fmt.Sprintf("{ %s a[4] = {%s, %s, y}; memmove(a + 1, a, 2 * sizeof *a); a[n & 3] *= 0.1%s; %[2]s = a[1] - a[2]; }", g.kind, v, other, g.suffix)
	case 10:
		return fmt.Sprintf("{ %s_state old = *s; *s = (%[1]s_state){%s, old.a}; %[2]s += old.b; }", g.kind, v)
	case 11:
		return fmt.Sprintf("{ double sum = %s; accumulate(&sum, %s); %[1]s = sum; }", v, other)
	case 12:
		return fmt.Sprintf("switch (n) { case 0: %s *= %s; case 1: %[1]s += 0.1%[3]s; break; case 3: %[1]s = -%[1]s; }", v, other, g.suffix)
	}
	return ""
}

// ranges are mostly ordinary, and otherwise narrow or at an end of the type.
func (g *generator) ranges() (ranges []string) {
	scale, ulp := pick(g, 1e-308, 1e-320, 1e-160, 1e150, 1e306, 1e-8, 1e15), 0x1p-52
	if g.kind == "float" {
		scale, ulp = pick(g, 1e-38, 1e-43, 1e-20, 1e18, 1e36, 1e-4, 1e6), 0x1p-23
	}
	if g.IntN(4) != 0 {
		scale = 1
	}
	for _, name := range []string{"x", "y", "z", "s"} {
		low := pick(g, 0, 0, -1, 1, 0.5, 0.1, -3, 2, 10*g.Float64()-5)
		high := low + pick(g, 1, 1, 2, 0.5, 10, 0.01, 8*ulp*math.Abs(low), 0, 3*g.Float64())
		size := pick(g, scale, scale, 1)
		ranges = append(ranges, fmt.Sprintf("%s=%v:%v", name, low*size, high*size))
	}
	return append(ranges, "n="+pick(g, "0:3", "1:2", "-2:1", "2", "0:1", "-100000:100000"))
}
