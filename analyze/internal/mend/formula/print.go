package formula

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// How tightly a phrase binds.
const (
	conditional = iota
	sum
	product
	prefix
	atom
)

type phrase struct {
	text  string
	binds int
}

func (p phrase) within(binds int) string {
	if p.binds < binds {
		return "(" + p.text + ")"
	}
	return p.text
}

// Text is a closed tree as source code.
type Text struct {
	Code    string
	Calls   []string // the functions that Code names, which a variable could hide
	Lacking []string // what it needs and the language does not have; if any, Code does not compile as it is
}

// Print writes a closed tree so that it can stand wherever an expression of the replaced operation did. If that one
// stood alone, it needs no parentheses.
// A hole, if given, returns what to write for a part of the program in place of its text.
func Print(e *Expr, language ir.Language, replaced fp.Op, alone bool, hole func(part Source, text string) string) Text {
	p := printer{language: language, hole: hole}
	binds := atom
	switch replaced {
	case fp.Add, fp.Sub, fp.FMA:
		binds = sum
	case fp.Mul, fp.Div:
		binds = product
	}
	if alone {
		binds = conditional
	}
	p.Code = p.phrase(e).within(binds)
	return p.Text
}

type printer struct {
	Text
	language ir.Language
	hole     func(Source, string) string
}

func (p *printer) lacks(what string) {
	if !slices.Contains(p.Lacking, what) {
		p.Lacking = append(p.Lacking, what)
	}
}

func (p *printer) phrase(e *Expr) phrase {
	spelt := p.spell(e)
	if part := cmp.Or(e.Source, e.Copies); part != nil && p.hole != nil {
		return phrase{p.hole(part, spelt.text), atom}
	}
	return spelt
}

func (p *printer) spell(e *Expr) phrase {
	if e.Format != fp.Float && e.Format != fp.Double && (e.Format != fp.Extended || p.language == ir.Rust || p.language == ir.Fortran) {
		p.lacks("a portable spelling of this type")
	}
	switch e.Op {
	case fp.Input:
		return p.leaf(e)
	case fp.Convert:
		return p.cast(p.phrase(e.Args[0]), e.Format)
	case fp.Neg:
		// -(a * b) and (-a) * b are the same number.
		x := p.phrase(e.Args[0])
		if x.binds == product && x.text[0] != '-' {
			return phrase{"-" + x.text, product}
		}
		return phrase{"-" + x.within(atom), prefix}
	case fp.Add:
		return p.infix(e, " + ", sum)
	case fp.Sub:
		return p.infix(e, " - ", sum)
	case fp.Mul:
		return p.infix(e, " * ", product)
	case fp.Div:
		return p.infix(e, " / ", product)
	case fp.Compare:
		return p.choice(e)
	}
	return p.call(e)
}

func (p *printer) leaf(e *Expr) phrase {
	if e.Literal {
		return p.literal(e)
	}
	name, integer := e.Source.Name()
	named := phrase{name, atom}
	if name[0] == '*' {
		named.binds = prefix
	}
	if integer {
		return p.cast(named, e.Format)
	}
	return named
}

func (p *printer) literal(e *Expr) phrase {
	digits, exponent, scaled := strings.Cut(e.Format.Text(e.Value), "e")
	if !strings.Contains(digits, ".") {
		digits += ".0"
	}
	switch {
	case p.language == ir.Fortran && e.Format == fp.Double:
		digits += "d" + cmp.Or(exponent, "0")
	case scaled:
		digits += "e" + exponent
	}
	if p.language != ir.Fortran && p.language != ir.Rust {
		digits += strings.Replace(cSuffix(e.Format), "l", "L", 1)
	}
	if digits[0] == '-' {
		return phrase{digits, prefix}
	}
	return phrase{digits, atom}
}

func cSuffix(format fp.Format) string {
	switch format {
	case fp.Float:
		return "f"
	case fp.Extended:
		return "l"
	}
	return ""
}

func rustType(format fp.Format) string {
	if format == fp.Float {
		return "f32"
	}
	return "f64"
}

func (p *printer) cast(x phrase, format fp.Format) phrase {
	switch {
	case p.language == ir.Rust:
		return phrase{x.within(prefix) + " as " + rustType(format), conditional}
	case p.language != ir.Fortran:
		return phrase{"(" + format.String() + ")" + x.within(prefix), prefix}
	case format == fp.Float:
		return p.function("real", x.text)
	}
	return p.function("dble", x.text)
}

func (p *printer) infix(e *Expr, operator string, binds int) phrase {
	left, right := p.phrase(e.Args[0]).within(binds), p.phrase(e.Args[1]).within(binds+1)
	if right[0] == '-' { // Fortran allows no two operators in a row
		right = "(" + right + ")"
	}
	return phrase{left + operator + right, binds}
}

func (p *printer) test(e *Expr) string {
	x, y := p.phrase(e.Args[0]).within(sum), p.phrase(e.Args[1]).within(sum)
	if e.Args[0].Literal {
		return y + " > " + x
	}
	return x + " < " + y
}

func (p *printer) choice(e *Expr) phrase {
	condition, and := p.test(e), " && "
	if p.language == ir.Fortran {
		and = " .and. "
	}
	for e.Args[2].Op == fp.Compare && e.Args[2].Args[3] == e.Args[3] {
		e = e.Args[2]
		condition += and + p.test(e)
	}
	then, otherwise := p.phrase(e.Args[2]).within(sum), p.phrase(e.Args[3]).within(sum)
	switch p.language {
	case ir.Rust:
		return phrase{"if " + condition + " { " + then + " } else { " + otherwise + " }", conditional}
	case ir.Fortran:
		return p.function("merge", then, otherwise, condition)
	}
	return phrase{condition + " ? " + then + " : " + otherwise, conditional}
}

func (p *printer) function(name string, args ...string) phrase {
	p.Calls = append(p.Calls, name)
	return phrase{name + "(" + strings.Join(args, ", ") + ")", atom}
}

func (p *printer) call(e *Expr) phrase {
	name, known := functionName(e.Op, p.language)
	if !known {
		p.lacks(name)
	}
	first := p.phrase(e.Args[0])
	args := []string{first.text}
	for _, arg := range e.Args[1:] {
		args = append(args, p.phrase(arg).text)
	}
	switch {
	case p.language == ir.Rust && e.Args[0].Find(isName) == nil: // a method needs its receiver's type
		return phrase{rustType(e.Format) + "::" + name + "(" + strings.Join(args, ", ") + ")", atom}
	case p.language == ir.Rust:
		return phrase{first.within(atom) + "." + name + "(" + strings.Join(args[1:], ", ") + ")", atom}
	case p.language == ir.Fortran && e.Op == fp.Pow:
		return phrase{"(" + first.within(atom) + "**" + p.phrase(e.Args[1]).within(atom) + ")", atom}
	case p.language == ir.Fortran:
		return p.function(name, args...)
	case p.language == ir.CPlusPlus:
		return p.function("std::"+name, args...)
	}
	return p.function(name+cSuffix(e.Format), args...)
}

func isName(e *Expr) bool { return e.Source != nil }

// functionName returns a language's name for an operation, or else C's name and false.
func functionName(op fp.Op, language ir.Language) (string, bool) {
	if op >= fp.FirstComplex {
		return op.String(), false
	}
	for _, f := range otherNames {
		if f.op != op {
			continue
		}
		name := f.c
		switch language {
		case ir.Rust:
			name = f.rust
		case ir.Fortran:
			name = f.fortran
		}
		return cmp.Or(name, op.String()), name != ""
	}
	return op.String(), true
}

// otherNames lists the operations that do not have one name everywhere. Rust's own asinh, acosh and atanh are
// formulas that round otherwise than libm, so they count as lacking.
var otherNames = [...]struct {
	op               fp.Op
	c, rust, fortran string
}{
	{fp.Abs, "fabs", "abs", "abs"}, {fp.FMA, "fma", "mul_add", ""}, {fp.Floor, "floor", "floor", ""},
	{fp.Ceil, "ceil", "ceil", ""}, {fp.Trunc, "trunc", "trunc", "aint"}, {fp.Round, "round", "round", "anint"},
	{fp.RoundEven, "rint", "round_ties_even", ""}, {fp.Logb, "logb", "", ""}, {fp.Asinh, "asinh", "", "asinh"},
	{fp.Acosh, "acosh", "", "acosh"}, {fp.Atanh, "atanh", "", "atanh"}, {fp.Exp2, "exp2", "exp2", ""},
	{fp.Exp10, "", "", ""}, {fp.Expm1, "expm1", "exp_m1", ""}, {fp.Log, "log", "ln", "log"}, {fp.Log2, "log2", "log2", ""},
	{fp.Log1p, "log1p", "ln_1p", ""}, {fp.Cbrt, "cbrt", "cbrt", ""}, {fp.Erf, "erf", "", "erf"},
	{fp.Erfc, "erfc", "", "erfc"}, {fp.Tgamma, "tgamma", "", "gamma"}, {fp.Lgamma, "lgamma", "", "log_gamma"},
	{fp.J0, "", "", "bessel_j0"}, {fp.J1, "", "", "bessel_j1"}, {fp.Y0, "", "", "bessel_y0"}, {fp.Y1, "", "", "bessel_y1"},
	{fp.Fmod, "fmod", "", "mod"}, {fp.Remainder, "remainder", "", ""}, {fp.Min, "fmin", "min", "min"},
	{fp.Max, "fmax", "max", "max"}, {fp.Minimum, "", "", ""}, {fp.Maximum, "", "", ""},
	{fp.CopySign, "copysign", "copysign", "sign"}, {fp.Fdim, "fdim", "", "dim"}, {fp.Pow, "pow", "powf", "**"},
	{fp.Ldexp, "", "", ""}, {fp.Jn, "", "", ""}, {fp.Yn, "", "", ""},
}
