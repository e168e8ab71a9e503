package fpcore

import (
	"math"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// operator returns FPCore's name for an operation, or "" if it cannot be written.
func operator(op fp.Op) string {
	switch op {
	case fp.Add:
		return "+"
	case fp.Sub, fp.Neg:
		return "-"
	case fp.Mul:
		return "*"
	case fp.Div:
		return "/"
	case fp.Convert:
		return "cast"
	case fp.RoundEven:
		return "nearbyint"
	case fp.Powi:
		return "pow"
	case fp.Minimum:
		return "fmin"
	case fp.Maximum:
		return "fmax"
	case fp.Input, fp.FromInt, fp.ToInt, fp.Compare, fp.Logb, fp.J0, fp.J1, fp.Y0, fp.Y1, fp.Jn, fp.Yn:
		return ""
	}
	if op >= fp.FirstComplex {
		return ""
	}
	return op.String()
}

func precision(format fp.Format) string {
	return [...]string{
		fp.Half: "binary16", fp.BFloat: "(float 8 16)", fp.Float: "binary32", fp.Double: "binary64", fp.Extended: "binary80", fp.Quad: "binary128",
	}[format]
}

// rounded annotates text with its format, unless the context has the same.
func rounded(text string, format, context fp.Format) string {
	if format == context {
		return text
	}
	return "(! :precision " + precision(format) + " " + text + ")"
}

func number(x float64, format fp.Format) string {
	switch {
	case x != x:
		return "NAN"
	case math.IsInf(x, 1):
		return "INFINITY"
	case math.IsInf(x, -1):
		return "(- INFINITY)"
	}
	return format.Text(x)
}

// identifier keeps the letters and digits of a name, and joins them with underscores.
func identifier(name string) string {
	name = strings.Join(strings.FieldsFunc(name, func(r rune) bool {
		return !('a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9')
	}), "_")
	if name == "" || name[0] <= '9' {
		return "t" + name
	}
	return name
}

const keywords = "FPCore if let while for tensor cast array dim size ref digits and or not isfinite isinf isnan isnormal signbit " +
	"E LOG2E LOG10E LN2 LN10 PI PI_2 PI_4 M_1_PI M_2_PI M_2_SQRTPI SQRT2 SQRT1_2 INFINITY NAN TRUE FALSE"

func reserved(symbol string) bool {
	for op := range fp.FirstComplex {
		if operator(op) == symbol {
			return true
		}
	}
	return slices.Contains(strings.Fields(keywords), symbol)
}

// quoted returns a string literal. FPCore allows only printable ASCII in one.
func quoted(text string) string {
	text = strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, text)
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}
