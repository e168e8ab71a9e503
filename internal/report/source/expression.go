package source

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The kinds of expr that are neither an operator nor a call. No name is spelt like them.
const (
	verbatim = ""
	number   = "#"
	negation = "(-)"
	cast     = "()"
	choice   = "?"
)

// converters are the conversions that look like calls.
var converters = [...][]string{
	cFamily: {"static_cast", "float", "double"}, rust: {"into", "from"}, freeFortran: {"real", "dble"}, fixedFortran: {"real", "dble"},
}

// An expr is the tree of an expression, down to the parts that are not arithmetic.
type expr struct {
	*file
	first, last int    // its tokens, without the brackets around it
	kind        string // one of the above, a binary operator, or the name that is called
	args        []*expr
	operator    int // the token of the operator, or of the name that is called
	binds       int
}

// snippet parses an expression that is in the file's language, but not in the file.
func (f *file) snippet(text string) *expr {
	if f.language == rust { // the scanner ends an expression at a block
		text = strings.NewReplacer("if ", "if_(", " } else { ", ", ", " { ", ", ", " }", ")").Replace(text)
	}
	other := newFile(f.path, []byte("       "+text)) // past fixed form's margin
	other.scan()
	return other.parse(0, len(other.tokens)-1)
}

func (f *file) parse(first, last int) *expr {
	for f.groups(first, last) {
		first, last = first+1, last-1
	}
	e := &expr{file: f, first: first, last: last, operator: first, binds: primary}
	for i := first; i <= last; i++ {
		switch t := f.tokens[i]; {
		case t.role == opener:
			i = t.partner
		case t.text == ",":
			e.operator, e.binds = i, 0
		case t.role == binary:
			binds := f.precedence(t.text)
			if binds < e.binds || binds == e.binds && binds > conditional && binds != power {
				e.operator, e.binds = i, binds
			}
		}
	}
	head, operator := f.at(first), f.at(e.operator).text
	switch {
	case first > last || e.binds == 0:
	case e.binds > unary && head.role == prefix:
		if e.binds = unary; head.text == "-" {
			e.kind, e.args = negation, []*expr{f.parse(first+1, last)}
		}
	case operator == "?" && e.binds == conditional:
		e.parseChoice()
	case e.binds == conversion:
		e.kind, e.args = cast, []*expr{f.parse(first, e.operator-1)}
	case e.binds < primary:
		e.kind, e.args = operator, []*expr{f.parse(first, e.operator-1), f.parse(e.operator+1, last)}
	case first == last && head.role == literal:
		e.kind = number
	case f.language == cFamily && head.role == opener && head.partner < last && f.at(head.partner+1).role != member && f.at(head.partner+1).text != "[":
		e.kind, e.binds, e.args = cast, unary, []*expr{f.parse(head.partner+1, last)}
	case f.at(last).text == ")" && f.at(last).role == closer:
		e.parseCall()
	}
	return e
}

// groups reports whether two tokens are a pair of round brackets.
func (f *file) groups(first, last int) bool {
	t := f.at(first)
	return t.text == "(" && t.role == opener && t.partner == last
}

// split returns the positions of some separators that lie in no bracket.
func (f *file) split(first, last int, separators ...string) (at []int) {
	for i := first; i <= last; i++ {
		if t := f.tokens[i]; t.role == opener {
			i = t.partner
		} else if slices.Contains(separators, t.text) {
			at = append(at, i)
		}
	}
	return at
}

func (e *expr) parseChoice() {
	open := 0
	for _, i := range e.split(e.operator, e.last, "?", ":") {
		if e.tokens[i].text == "?" {
			open++
		} else if open--; open == 0 {
			e.kind, e.args = choice, []*expr{e.parse(e.first, e.operator-1), e.parse(e.operator+1, i-1), e.parse(i+1, e.last)}
			return
		}
	}
}

// parseCall counts a method's receiver as its first argument.
func (e *expr) parseCall() {
	open := e.tokens[e.last].partner
	called := open - 1
	if t := e.at(called); t.role == closer && t.text != ")" && t.text != "]" {
		called = t.partner - 1
	}
	if called < e.first || e.at(called).role != name {
		return
	}
	e.kind, e.operator = e.tokens[called].text, called
	if called > e.first && e.at(called-1).text == "." {
		e.args = append(e.args, e.parse(e.first, called-2))
	}
	for _, end := range append(e.split(open+1, e.last-1, ","), e.last) {
		if end > open+1 {
			e.args = append(e.args, e.parse(open+1, end-1))
		}
		open = end
	}
	switch {
	case e.kind == "if_" && len(e.args) == 3:
		e.kind = choice
	case e.kind == "merge" && len(e.args) == 3 && e.language.isFortran():
		e.kind, e.args = choice, []*expr{e.args[2], e.args[0], e.args[1]}
	case len(e.args) > 0 && slices.Contains(converters[e.language], e.kind):
		e.kind = cast
	}
}

func (e *expr) String() string { return e.oneLine(node{first: e.first, last: e.last}) }

func (e *expr) covers(token int) bool { return e.first <= token && token <= e.last }

func (e *expr) isName() bool { return e.first == e.last && e.at(e.first).role == name }

// names returns the names in an expression.
func (e *expr) names() (names []string) {
	for i := e.first; i <= e.last; i++ {
		if e.tokens[i].role == name {
			names = append(names, e.tokens[i].text)
		}
	}
	return names
}

var decimal = regexp.MustCompile(`^(0x[\da-f.]+p|[\d.]+[ed])[-+]?\d+|^[\d.]+`)

// digits splits a number into its digits and its suffix.
func (e *expr) digits() (digits, suffix string) {
	text := e.at(e.first).text
	digits = decimal.FindString(strings.ToLower(text))
	return digits, text[len(digits):]
}

// value returns that of a number.
func (e *expr) value() float64 {
	digits, _ := e.digits()
	if !strings.HasPrefix(digits, "0x") {
		digits = strings.Replace(digits, "d", "e", 1)
	}
	value, _ := strconv.ParseFloat(digits, 64)
	return value
}

func (e *expr) isInteger() bool {
	return e.kind == number && strings.Trim(e.at(e.first).text, "0123456789") == ""
}

// slot returns how tightly an expression must bind to stand in place of some tokens, and whether it may start with a sign.
func (f *file) slot(first, last int) (binds int, signed bool) {
	before, after := f.at(first-1), f.at(last+1)
	switch binds = conditional; {
	case before.role == binary:
		binds = f.precedence(before.text) + 1
	case before.role == prefix, before.role == closer:
		binds = unary
	}
	signed = binds <= additive
	switch after.role {
	case binary:
		binds = max(binds, f.precedence(after.text), conditional+1)
	case member, postfix:
		binds = primary
	}
	return binds, signed
}

// routine returns the first and last tokens of the function around a token, with its heading.
func (f *file) routine(at int) (first, last int) {
	if f.language.isFortran() {
		isUnit := func(i int) bool { return slices.Contains([]string{"function", "subroutine", "program"}, f.at(i).text) }
		for first = at; first > 0 && !isUnit(first); first-- {
		}
		for f.at(first-1).text != "" {
			first--
		}
		for last = at; last+1 < len(f.tokens) && !isUnit(last) && (f.at(last).text != "end" || f.at(last+1).text != ""); last++ {
		}
		return first, last
	}
	step := func(i int) int {
		if t := f.at(i); t.role == boundary {
			return strings.Count(t.text, "{") - strings.Count(t.text, "}")
		}
		return 0
	}
	first, last = at, at
	open, depth := at, 0
	for i := at; i >= 0; i-- {
		if depth += step(i); depth <= 0 {
			continue
		}
		start := i
		for start > 0 && step(start-1) == 0 && f.at(start-1).text != "" && (f.at(start-1).text != ";" || f.language == rust && f.at(start+1).text == "]") {
			start--
		}
		if f.language == rust && slices.ContainsFunc(f.tokens[start:i], func(t token) bool { return t.text == "fn" }) ||
			f.language != rust && slices.ContainsFunc(f.tokens[start:i], func(t token) bool { return t.text == "(" }) {
			first, open = start, i
		}
		depth = 0
	}
	for last, depth = open, step(open); depth > 0 && last+1 < len(f.tokens); depth += step(last) {
		last++
	}
	return first, max(last, at)
}

// bindsAsWritten is binds for a snippet, whose outer brackets count.
func (e *expr) bindsAsWritten() int {
	if e.first > 0 {
		return primary
	}
	return e.binds
}
