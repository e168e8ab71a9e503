package where

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// A function has one of unary, binary and general set.
type function struct {
	arity    int
	unary    func(x float64) float64
	binary   func(x, y float64) float64
	general  func(args []float64) float64
	test     bool // the result is 0 or 1
	variadic bool // binary is folded over two or more arguments
}

var functions = func() map[string]function {
	table := map[string]function{
		"abs":      {arity: 1, unary: math.Abs},
		"fabs":     {arity: 1, unary: math.Abs},
		"isfinite": {arity: 1, test: true, unary: func(x float64) float64 { return truth(fp.Finite(x)) }},
		"isinf":    {arity: 1, test: true, unary: func(x float64) float64 { return truth(math.IsInf(x, 0)) }},
		"isnan":    {arity: 1, test: true, unary: func(x float64) float64 { return truth(math.IsNaN(x)) }},
		"max":      {arity: 2, binary: math.Max, variadic: true},
		"min":      {arity: 2, binary: math.Min, variadic: true},
		"pow":      {arity: 2, binary: power},
	}
	// A condition such as ret <= exp(x) must see the bits that the program's own call would give.
	for _, name := range strings.Fields(`acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh erf erfc exp expm1 floor
		fmod hypot lgamma log log10 log1p log2 round sin sinh sqrt tan tanh tgamma trunc`) {
		op, _ := fp.Named(name)
		if table[name] = (function{arity: 1, unary: func(x float64) float64 { return native(op, x, 0) }}); op.Arity() == 2 {
			table[name] = function{arity: 2, binary: func(x, y float64) float64 { return native(op, x, y) }}
		}
	}
	for name, arity := range map[string]int{
		"erfinv": 1, "digamma": 1, "zeta": 1, "gamma_p": 2, "gamma_q": 2, "beta": 2, "beta_inc": 3,
		"besselj": 2, "bessely": 2, "besseli": 2, "besselk": 2,
	} {
		table[name] = function{arity: arity, general: func(args []float64) float64 {
			reals := make([]mpfr.Real, len(args))
			for i, arg := range args {
				reals[i] = mpfr.RealOf(arg)
			}
			return (&mpfr.Calculator{Precision: 64}).Call(name, reals...).Float()
		}}
	}
	return table
}()

// Functions returns the names of the built-in functions, sorted.
func Functions() []string { return slices.Sorted(maps.Keys(functions)) }

func native(op fp.Op, x, y float64) float64 {
	return fp.Double.Decode(libm.Apply(op, fp.Double, fp.Double.Encode(x), fp.Double.Encode(y), fp.Bits{}))
}

func power(x, y float64) float64 {
	if y == 2 {
		return x * x
	}
	return native(fp.Pow, x, y)
}

// constants leaves out "pi" and "e", which are common names for parameters.
var constants = map[string]float64{
	"true": 1, "false": 0, "inf": math.Inf(1), "INFINITY": math.Inf(1), "M_PI": math.Pi, "M_E": math.E,
	"DBL_MAX": math.MaxFloat64, "DBL_MIN": 0x1p-1022, "DBL_EPSILON": 0x1p-52,
	"FLT_MAX": math.MaxFloat32, "FLT_MIN": 0x1p-126, "FLT_EPSILON": 0x1p-23,
}

var operators = map[string]func(x, y float64) float64{
	"+": func(x, y float64) float64 { return x + y }, "-": func(x, y float64) float64 { return x - y },
	"*": func(x, y float64) float64 { return x * y }, "/": func(x, y float64) float64 { return x / y },
	"%": math.Mod, "pow": power,
}

var relations = map[string]relation{"<": less, "<=": less | equal, "==": equal, "!=": less | greater | unordered, ">=": greater | equal, ">": greater}

// IsShape reports whether an operation states a shape of its names. Such a clause has no value: the caller keeps to it.
func IsShape(op string) bool { return op == "unit" || op == "rotation" || op == "sorted" }
