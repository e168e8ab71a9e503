package symbolic

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A dialect spells numbers, casts and libm's functions as one language does. Those that it does not know read as C.
type dialect struct{ language ir.Language }

// float writes a constant. One that was written in a narrower type keeps its few digits.
func (d dialect) float(format fp.Format, bits fp.Bits) phrase {
	text, value := format.BitsText(bits), format.Decode(bits)
	if format > fp.Double && format.Encode(value) == bits && len(fp.Double.Text(value)) < len(text) {
		format, text = fp.Double, fp.Double.Text(value)
	}
	const leastSaved = 6 // digits; a float may be a shorter double by chance
	fraction, _ := math.Frexp(value)
	short := fp.Float.Text(value)
	widened := format == fp.Double && float64(float32(value)) == value && math.Abs(fraction) != 0.5 && len(short)+leastSaved <= len(text)
	if widened {
		format, text = fp.Float, short
	}
	if strings.Contains(text, ".") && strings.Contains(text, "e+0") && format <= fp.Double {
		text = strconv.FormatFloat(value, 'f', -1, int(8*max(4, format.Bytes()))) // 6371000, not 6.371e+06
	}
	if !strings.ContainsAny(text, ".eIN") && (d.language == ir.Rust || widened) {
		text += ".0"
	}
	switch {
	case !widened || d.language == ir.Fortran:
		return number(text)
	case d.language == ir.Rust:
		return phrase{"f64::from(" + text + "f32)", atom}
	}
	return number(text + "f")
}

func number(text string) phrase {
	if text[0] == '-' {
		return phrase{text, prefix}
	}
	return phrase{text, atom}
}

// cast writes a conversion to a type, which is given by its name in C.
func (d dialect) cast(to string, x phrase) phrase {
	switch d.language {
	case ir.Rust:
		return phrase{x.within(prefix) + " as " + cmp.Or(map[string]string{"int": "i32", "long": "i64", "float": "f32", "double": "f64"}[to], "f16"), conversion}
	case ir.Fortran:
		return callOf(cmp.Or(map[string]string{"int": "int", "long": "int", "double": "dble"}[to], "real"), x)
	}
	return phrase{"(" + strings.Replace(to, "long", "int", 1) + ")" + x.within(prefix), prefix}
}

var comparisons = [...]string{
	ir.FloatEqual: "==", ir.FloatGreater: ">", ir.FloatLess: "<", ir.FloatGreater | ir.FloatEqual: ">=",
	ir.FloatLess | ir.FloatEqual: "<=", ir.FloatLess | ir.FloatGreater: "!=", 0: "!=", 7: "==",
}

func (d dialect) compare(x phrase, predicate ir.Predicate, y phrase) phrase {
	sign := comparisons[predicate&7]
	if sign == "!=" && d.language == ir.Fortran {
		sign = "/="
	}
	return infix(x, sign, y, comparison)
}

func (d dialect) choice(test, then, otherwise phrase) phrase {
	switch {
	case d.language == ir.Rust:
		return phrase{"if " + test.text + " { " + then.text + " } else { " + otherwise.text + " }", conditional}
	case d.language != ir.Fortran:
		return phrase{test.within(comparison) + " ? " + then.within(comparison) + " : " + otherwise.within(conditional), conditional}
	case test == d.compare(then, ir.FloatGreater, otherwise):
		return callOf("max", then, otherwise)
	case test == d.compare(then, ir.FloatLess, otherwise):
		return callOf("min", then, otherwise)
	}
	return callOf("merge", then, otherwise, test)
}

// renamed gives the names that languages have for libm's functions, where they differ.
var renamed = map[ir.Language]map[string]string{
	ir.Rust: {
		"log": "ln", "log1p": "ln_1p", "expm1": "exp_m1", "pow": "powf", "fabs": "abs", "fma": "mul_add", "fmin": "min", "fmax": "max",
		"fminimum": "minimum", "fmaximum": "maximum", "rint": "round_ties_even", "tgamma": "gamma", "fdim": "abs_sub",
	},
	ir.Fortran: {
		"fabs": "abs", "copysign": "sign", "fmod": "mod", "fmin": "min", "fmax": "max", "trunc": "aint", "round": "anint", "fdim": "dim",
		"tgamma": "gamma", "lgamma": "log_gamma", "ldexp": "scale", "j0": "bessel_j0", "j1": "bessel_j1", "jn": "bessel_jn",
		"y0": "bessel_y0", "y1": "bessel_y1", "yn": "bessel_yn",
	},
}

// math writes a call of one of libm's functions.
func (d dialect) math(op fp.Op, args ...phrase) phrase {
	name := cmp.Or(renamed[d.language][op.String()], op.String())
	switch {
	case len(args) == 0:
	case d.language == ir.Rust:
		return method(args[0], name, args[1:]...)
	case (op == fp.Pow || op == fp.Powi) && len(args) == 2 && d.language == ir.Fortran:
		return power(args[0], args[1])
	case op == fp.Powi:
		name = "pow"
	}
	return callOf(name, args...)
}

func power(x, y phrase) phrase { return phrase{x.within(atom) + "**" + y.within(atom), prefix} }

func callOf(name string, args ...phrase) phrase { return phrase{name + "(" + list(args) + ")", atom} }

func method(object phrase, name string, args ...phrase) phrase {
	return callOf(object.within(atom)+"."+name, args...)
}

// list joins arguments, with one gap for a row of them.
func list(args []phrase) string {
	var texts []string
	for i, arg := range args {
		if arg != gap || i == 0 || args[i-1] != gap {
			texts = append(texts, arg.text)
		}
	}
	return strings.Join(texts, ", ")
}
