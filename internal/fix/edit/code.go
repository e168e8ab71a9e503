// Package edit writes edits of C, C++, Rust and Fortran functions, as a maintainer would. It works on tokens and knows no
// types, so an edit is only a proposal: it must be compiled and compared.
package edit

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

type code struct{ *source.Code }

// A run is the tokens from first to last.
type run struct{ first, last int }

func (r run) holds(i int) bool { return r.first <= i && i <= r.last }

// A Splice puts other text between two offsets.
type Splice struct {
	Start, End int
	Text       string
}

// Apply makes the splices that do not overlap an earlier one.
func Apply(text string, splices ...Splice) string {
	var edited strings.Builder
	at := 0
	for _, s := range slices.SortedStableFunc(slices.Values(splices), func(a, b Splice) int { return (a.Start-b.Start)*2 + min(a.End-a.Start, 1) - min(b.End-b.Start, 1) }) {
		if s.Start >= at && s.Start <= s.End {
			edited.WriteString(text[at:s.Start] + s.Text)
			at = s.End
		}
	}
	return edited.String() + text[at:]
}

func (c code) with(splices ...Splice) code { return code{c.Like(Apply(c.Text, splices...))} }

func (c code) isC() bool { return !c.IsRust() && !c.IsFortran() }

// pick returns what suits the language.
func (c code) pick(cFamily, rust, fortran string) string {
	if c.IsRust() {
		return rust
	} else if c.IsFortran() {
		return fortran
	}
	return cFamily
}

func (c code) at(i int) source.Token {
	if i < 0 || i >= len(c.Tokens) {
		return source.Token{Start: len(c.Text), End: len(c.Text), Partner: i}
	}
	return c.Tokens[i]
}

func (c code) is(i int, texts ...string) bool { return slices.Contains(texts, c.at(i).Text) }

func (c code) all() run { return run{0, len(c.Tokens) - 1} }

func (c code) text(r run) string {
	if r.last < r.first || r.first < 0 {
		return ""
	}
	return c.Text[c.at(r.first).Start:c.at(r.last).End]
}

func (c code) replace(r run, text string) Splice {
	return Splice{c.at(r.first).Start, c.at(r.last).End, text}
}

func (c code) before(i int, text string) Splice { return Splice{c.at(i).Start, c.at(i).Start, text} }
func (c code) after(i int, text string) Splice  { return Splice{c.at(i).End, c.at(i).End, text} }

// find returns the first of some signs or words in a run that is outside its brackets, or -1.
func (c code) find(r run, texts ...string) int {
	for i := r.first; i <= r.last; i = max(i, c.at(i).Partner) + 1 {
		if c.is(i, texts...) {
			return i
		}
	}
	return -1
}

// has reports whether one of some signs or words is anywhere in a run.
func (c code) has(r run, texts ...string) bool {
	for ; r.first <= r.last && !c.is(r.first, texts...); r.first++ {
	}
	return r.first <= r.last
}

// isVariable reports whether token i is a name, and not that of a member.
func (c code) isVariable(i int) bool {
	return c.at(i).IsName && !c.is(i-1, ".", "->") && !c.is(i-1, c.pick("::", "::", "%"))
}

func (c code) uses(r run, name string) (indices []int) {
	for i := r.first; i <= r.last; i++ {
		if c.is(i, name) && c.isVariable(i) {
			indices = append(indices, i)
		}
	}
	return indices
}

// fresh returns a name that the code does not hold, and that is not taken.
func (c code) fresh(stem string, taken ...string) string {
	name := stem
	for n := 2; c.has(c.all(), name) || slices.Contains(taken, name); n++ {
		name = stem + strconv.Itoa(n)
	}
	return name
}

// statements splits the code at semicolons and braces, or Fortran at the ends of lines, which it leaves out. The head of a
// block is one too.
func (c code) statements() (all []run) {
	first := 0
	for i := 0; i <= len(c.Tokens); i = max(i, c.at(i).Partner) + 1 {
		if c.is(i, ";", "", "{", "}") && c.at(i).Partner == i {
			if first < i {
				all = append(all, run{first, i - 1})
			}
			first = i + 1
		}
	}
	return all
}

// statement returns the one that holds token i, or an empty run.
func (c code) statement(i int) run {
	for _, s := range c.statements() {
		if s.holds(i) {
			return s
		}
	}
	return run{i, i - 1}
}

// closing returns the brace that ends the block which the one at i begins, or -1.
func (c code) closing(i int) int {
	for depth := 0; i < len(c.Tokens); i++ {
		if c.is(i, "{") {
			depth++
		} else if c.is(i, "}") {
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

func (c code) lineStart(offset int) int { return strings.LastIndexByte(c.Text[:offset], '\n') + 1 }

func (c code) lineEnd(offset int) int {
	return offset + strings.IndexByte(c.Text[offset:]+"\n", '\n')
}

// indent returns the margin of the line of token i.
func (c code) indent(i int) string {
	line := c.Text[c.lineStart(c.at(i).Start):]
	if c.IsFixedForm() {
		return strings.Repeat(" ", max(6, len(line)-len(strings.TrimLeft(line, " 0123456789"))))
	}
	return line[:len(line)-len(strings.TrimLeft(line, " \t"))]
}

// step returns one level of indentation.
func (c code) step() string {
	for _, s := range c.statements() {
		if deeper, ok := strings.CutPrefix(c.indent(s.first), c.indent(0)); ok && deeper != "" {
			return deeper
		}
	}
	return c.pick("    ", "    ", "  ")
}

func (c code) startsLine(i int) bool {
	return strings.TrimSpace(c.Text[c.lineStart(c.at(i).Start):c.at(i).Start]) == ""
}

// gap returns what parts a new statement from the one that starts at token i.
func (c code) gap(i int) string {
	if c.startsLine(i) {
		return "\n" + c.indent(i)
	}
	return c.pick(" ", " ", "\n"+c.indent(i))
}

// precede puts statements in front of the one that starts at token i.
func (c code) precede(i int, statements ...string) Splice {
	return c.before(i, strings.Join(statements, c.gap(i))+c.gap(i))
}

// remove takes out a statement, with its line unless a comment or other code is there.
func (c code) remove(s run) Splice {
	if c.is(s.last+1, ";") {
		s.last++
	}
	cut := c.replace(s, "")
	rest := c.Text[cut.End:c.lineEnd(cut.End)]
	if cut.End += len(rest) - len(strings.TrimLeft(rest, " \t")); strings.TrimSpace(rest) == "" && c.startsLine(s.first) {
		cut.Start, cut.End = c.lineStart(cut.Start), min(c.lineEnd(cut.End)+1, len(c.Text))
	} else if strings.TrimSpace(rest) == "" {
		cut.Start = len(strings.TrimRight(c.Text[:cut.Start], " \t"))
	}
	return cut
}

var mathNames = strings.Fields(`sqrt cbrt hypot exp exp2 expm1 log log2 log10 log1p pow sin cos tan asin acos atan atan2 sinh cosh
	tanh asinh acosh atanh erf erfc lgamma tgamma fabs fmin fmax fma fmod floor ceil round trunc copysign`)

// otherPureNames are what C++, Rust and Fortran call such functions, and conversions.
var otherPureNames = strings.Fields(`abs min max ln ln_1p exp_m1 powi powf recip mul_add signum sin_cos dble real sign merge gamma
	log_gamma dsqrt dexp dlog dsin dcos dabs alog float double T from into clone`)

// mathName returns the name in double of one of C's mathematical functions, or "".
func mathName(name string) string {
	for _, suffix := range []string{"", "f", "l"} {
		if stem, ok := strings.CutSuffix(name, suffix); ok && slices.Contains(mathNames, stem) {
			return stem
		}
	}
	return ""
}

// isPure reports whether an expression surely does nothing but give a value. It may also call some helpers.
func (c code) isPure(r run, helpers ...string) bool {
	for i := r.first; i <= r.last; i++ {
		name := c.at(i).Text
		isCall := c.at(i).IsName && c.is(i+1, "(", "!") && !(c.IsFortran() && len(c.uses(run{0, r.first}, name)) > 0) // else an array
		if c.is(i, "=", "+=", "-=", "*=", "++", "--", "mut") || c.is(i, "/=", "?") && c.is(i, c.pick("/=", "?", "")) ||
			isCall && mathName(name) == "" && !slices.Contains(otherPureNames, name) && !slices.Contains(helpers, name) {
			return false
		}
	}
	return true
}
