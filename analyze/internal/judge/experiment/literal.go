package experiment

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// isSingle reports whether a double is what a literal of single precision becomes.
func isSingle(value float64) bool {
	return fp.Float.Round(value) == value && len(fp.Float.Text(value)) < len(fp.Double.Text(value))
}

// LiteralText writes a constant as its author probably did.
func LiteralText(format fp.Format, value float64) string {
	if isSingle(value) {
		format = fp.Float
	}
	return format.Text(value)
}

func isFortran(site *exec.Site) bool {
	return site.Function.Subprogram() != nil && site.Function.Subprogram().Language == ir.Fortran
}

// WithKind makes a number one that keeps its digits as an operand at a site.
func WithKind(site *exec.Site, number string) string {
	if !isFortran(site) || site.Format != fp.Double {
		return number
	} else if strings.Contains(number, "e") {
		return strings.Replace(number, "e", "d", 1)
	}
	return number + "d0"
}

// LiteralAdvice says how to write the constant that an operation means, where it has another.
func LiteralAdvice(site *exec.Site, value, meant float64) string {
	text := WithKind(site, site.Format.Text(site.Format.Round(meant)))
	switch {
	case site.Format == fp.Double && isSingle(value) && isFortran(site):
		return "Give the literal a kind, as in " + text + ": without one it is single precision, however many digits it has."
	case site.Format == fp.Double && isSingle(value):
		return "Write the constant as a double, " + text + ": it now passes through a float."
	}
	return "Write the constant with all the digits of its type: " + text + "."
}
