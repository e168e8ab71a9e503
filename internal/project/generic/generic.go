// Package generic finds the templates of C++ and the generic functions of Rust that compute, and writes the code that
// makes a compiler instantiate them. It reads declarations only roughly: the compiler judges what it writes.
package generic

import (
	"slices"
	"strings"
)

// Marker is part of the symbol of each function that is written here.
const Marker = "mgde_ir_instance"

// A Function is the definition of a function that has no code until its parameters are chosen.
type Function struct {
	Name, Owner string // Owner is the class or type, or ""
	File        string // for C++
	Line, End   int    // from the start of its declaration to the end of its body
	// Computes is false for one that is wanted only because it makes or changes the objects of one that does.
	Computes bool
	// Instance returns one line of code that instantiates it over a floating-point type, and any own types. The
	// number tells such lines apart. It is nil if there is no way.
	Instance   func(float string, own Choice, number int) string
	TakesFloat bool // the type makes a difference
	Offset     int  // for Rust, where in the file the line must go

	text  tokens
	needs func() []need // may be nil
}

// FullName returns the name with its owner's.
func (f *Function) FullName() string {
	if f.Owner == "" {
		return f.Name
	}
	return f.Owner + "::" + f.Name
}

// Mentions reports whether a name occurs in the definition.
func (f *Function) Mentions(name string) bool { return f.text.has(name) }

func newFunction(name, owner string, text tokens) *Function {
	return &Function{Name: name, Owner: owner, File: text[0].file, Line: text[0].line, End: text[len(text)-1].line, text: text}
}

// relevant drops the functions that neither compute nor belong to a type that does.
func relevant(functions []*Function) []*Function {
	computes := map[string]bool{}
	for _, f := range functions {
		computes[f.Owner] = computes[f.Owner] || f.Computes && f.Owner != ""
	}
	return slices.DeleteFunc(functions, func(f *Function) bool { return !f.Computes && (!computes[f.Owner] || f.Instance == nil) })
}

var (
	mathNames = set(`sqrt cbrt exp exp2 expm1 exp_m1 log log2 log10 log1p ln ln_1p pow powi powf sin cos tan asin acos atan atan2 sinh cosh
		tanh asinh acosh atanh sin_cos hypot erf erfc tgamma lgamma fma mul_add fmod recip`)
	keywords = set("return else case in if while match mut const let as operator new delete throw co_return")
)

// computes reports whether a body seems to do arithmetic, other than counting.
func computes(body tokens) bool {
	repeats := -1
	for i, t := range body {
		before, after := body.at(i-1), body.at(i+1)
		isBinary := before.isWord() && !keywords[before.text] || before.is(")", "]", "?")
		switch {
		case i == repeats: // the end of a macro's $(...)*
		case t.is("$") && after.is("("):
			repeats = body.next(i + 1)
		case mathNames[t.text] && after.is("("), t.is("/"):
			return true
		case t.is("+", "-") && isBinary:
			if after.is("=") {
				after = body.at(i + 2)
			}
			counts := after.isInteger() || before.isInteger() && !body.at(i-2).is(".") // not a tuple's field
			if after.text != t.text && !counts {
				return true
			}
		case t.is("*") && isBinary:
			if declaresPointer := after.is(">", ")", ",", "const") || after.is("*") && !after.spaced ||
				after.isWord() && body.at(i+2).is("=") && !body.at(i+3).is("="); !declaresPointer {
				return true
			}
		}
	}
	return false
}

func set(words string) map[string]bool {
	s := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		s[word] = true
	}
	return s
}
