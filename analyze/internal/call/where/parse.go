package where

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mgde-ir/mgde-ir/internal/naming"
)

// Limits that keep evaluation quick, and it and parsing from running out of stack.
const (
	maxLength   = 1 << 16
	maxOperands = 2000
	maxNesting  = 200
)

// A SyntaxError says where and why a condition cannot be read.
type SyntaxError struct {
	Column int // in characters, from 1
	Cause  string
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("column %d: %s", e.Column, e.Cause) }

// Parse reads a condition. Its error is a *SyntaxError.
func Parse(text string) (*Expr, error) { return parse(parser{text: text}) }

// ParseWithCalls is Parse for an expression that may also call functions which are not built in: see Expr.Calls.
func ParseWithCalls(text string) (*Expr, error) { return parse(parser{text: text, open: true}) }

func parse(p parser) (*Expr, error) {
	text := p.text
	if len(text) > maxLength {
		p.fail(maxLength, "the condition is longer than %d bytes", maxLength)
	}
	root := p.choice()
	if p.skipSpace(); p.at < len(text) {
		p.unexpected("an operator")
	}
	for _, shape := range p.shapes {
		if p.err == nil && !slices.Contains(root.conjuncts(false), shape) {
			p.fail(shape.start, "%s must be the whole condition, or be joined to the rest by &&", shape.Op)
		}
	}
	if p.err != nil {
		return nil, p.err
	}
	return &Expr{text: text, names: p.names.list, calls: p.calls, root: root}, nil
}

// A parser keeps its first error and then jumps to the end of the text, so the rules need not check.
type parser struct {
	text     string
	at       int
	nesting  int
	operands int
	names    nameTable
	open     bool // unknown functions are the caller's business
	calls    []Call
	shapes   []*Term
	err      *SyntaxError
}

func (p *parser) fail(at int, format string, args ...any) {
	if p.err == nil {
		p.err = &SyntaxError{column(p.text, at), fmt.Sprintf(format, args...)}
	}
	p.at = len(p.text)
}

func column(text string, at int) int { return utf8.RuneCountInString(text[:at]) + 1 }

func (p *parser) unexpected(wanted string) {
	start := p.skipSpace()
	found := p.word()
	if found == "" {
		_, size := utf8.DecodeRuneInString(p.text[start:])
		found = p.text[start : start+size]
	}
	hint := ""
	switch found {
	case "":
		p.fail(start, "expected %s, found the end of the condition", wanted)
		return
	case "=":
		hint = "; comparisons are written ==, !=, <= and >="
	case "&", "and":
		hint = "; write &&"
	case "|", "or":
		hint = "; write || for \"or\", and abs(x) for |x|"
	}
	p.fail(start, "expected %s, found %q%s", wanted, found, hint)
}

// skipSpace moves to the next token and returns its position.
func (p *parser) skipSpace() int {
	p.at = len(p.text) - len(strings.TrimLeftFunc(p.text[p.at:], unicode.IsSpace))
	return p.at
}

// accept consumes and returns the first of the tokens that comes next, or returns "".
func (p *parser) accept(tokens ...string) string {
	p.skipSpace()
	for _, token := range tokens {
		if strings.HasPrefix(p.text[p.at:], token) {
			p.at += len(token)
			return token
		}
	}
	return ""
}

func (p *parser) expect(token string) {
	if p.accept(token) == "" {
		p.unexpected(strconv.Quote(token))
	}
}

// word consumes letters, digits and underscores.
func (p *parser) word() string {
	rest := p.text[p.at:]
	after := strings.TrimLeftFunc(rest, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
	p.at = len(p.text) - len(after)
	return rest[:len(rest)-len(after)]
}

func join(op string, x, y *Term) *Term {
	return &Term{Op: op, Args: []*Term{x, y}, function: function{binary: operators[op]}, relation: relations[op], start: x.start, end: y.end}
}

// deeper counts a level of nesting. Every cycle of the grammar passes through it.
func (p *parser) deeper() (leave func()) {
	if p.nesting++; p.nesting > maxNesting {
		p.fail(p.skipSpace(), "the condition is nested more than %d deep", maxNesting)
	}
	return func() { p.nesting-- }
}

func (p *parser) choice() *Term {
	test := p.or()
	if p.accept("?") == "" {
		return test
	}
	defer p.deeper()()
	then := p.choice()
	p.expect(":")
	other := p.choice()
	return &Term{Op: "?", Args: []*Term{test, then, other}, start: test.start, end: other.end}
}

func (p *parser) or() *Term {
	n := p.and()
	for p.accept("||") != "" {
		n = join("||", n, p.and())
	}
	return n
}

func (p *parser) and() *Term {
	n := p.chain()
	for p.accept("&&") != "" {
		n = join("&&", n, p.chain())
	}
	return n
}

func (p *parser) chain() *Term {
	n := p.sum()
	for last, way, before := n, relation(0), p.operands; ; {
		at := p.skipSpace()
		operator := p.accept("<=", ">=", "==", "!=", "<", ">")
		if operator == "" {
			return n
		}
		// C reads a < b == c < d as a comparison of two truths, mathematics as a chain: neither is assumed.
		if way != 0 && way&(less|greater) != relations[operator]&(less|greater) {
			p.fail(at, "comparisons in a chain must point the same way; add parentheses or &&")
		}
		// Two pairs share the operand between them, so it counts twice.
		p.operands += p.operands - before
		before = p.operands
		if pair := join(operator, last, p.sum()); way == 0 {
			n, last, way = pair, pair.Args[1], pair.relation
		} else {
			n, last = join("&&", n, pair), pair.Args[1]
			n.chain = true
		}
	}
}

func (p *parser) sum() *Term { return p.leftToRight(p.product, "+", "-") }

func (p *parser) product() *Term { return p.leftToRight(p.unary, "*", "/", "%") }

func (p *parser) leftToRight(operand func() *Term, operators ...string) *Term {
	n := operand()
	for operator := p.accept(operators...); operator != ""; operator = p.accept(operators...) {
		n = join(operator, n, operand())
	}
	return n
}

func (p *parser) unary() *Term {
	start := p.skipSpace()
	defer p.deeper()()
	operator := p.accept("!", "-", "+")
	if operator == "" {
		base := p.operand()
		if p.accept("**", "^") != "" {
			return join("pow", base, p.unary())
		}
		return base
	}
	x := p.unary()
	switch operator {
	case "!":
		return &Term{Op: "!", Args: []*Term{x}, start: start, end: x.end}
	case "-":
		return &Term{Op: "neg", function: function{unary: func(x float64) float64 { return -x }}, Args: []*Term{x}, start: start, end: x.end}
	}
	x.start = start
	return x
}

func (p *parser) operand() *Term {
	start := p.skipSpace()
	var n *Term
	if p.operands++; p.operands > maxOperands {
		p.fail(start, "the condition has more than %d operands; give ranges with --arg, or write it as a function", maxOperands)
	}
	switch rest := p.text[start:]; {
	case p.accept("(") != "":
		n = p.choice()
		p.expect(")")
	case len(rest) >= 3 && rest[0] == '\'' && rest[2] == '\'': // a letter that is passed as a flag
		n, p.at = &Term{Op: "number", Number: float64(rest[1])}, start+3
	case startsWithDigit(strings.TrimPrefix(rest, ".")):
		n = p.number()
	default:
		n = p.named()
	}
	n.start, n.end = start, len(strings.TrimRightFunc(p.text[:p.at], unicode.IsSpace))
	return n
}

func startsWithDigit(s string) bool { return s != "" && '0' <= s[0] && s[0] <= '9' }

// The endings that give a literal its type in Rust and Fortran.
var (
	singleSuffix = regexp.MustCompile(`_?f32$|_(sp|real32)$`)
	kindSuffix   = regexp.MustCompile(`_?f64$|_(dp|wp|rk|real64)$`)
	numberedKind = regexp.MustCompile(`\.(\d*)_(4|8|10|16)$`)
)

// number reads a literal as C, Rust or Fortran writes it. C's suffix f rounds it to float.
func (p *parser) number() *Term {
	start := p.at
	hex := strings.HasPrefix(p.text[start:], "0x") || strings.HasPrefix(p.text[start:], "0X")
	exponents := "eEdD"
	if hex {
		exponents = "pP"
	}
	for p.word(); p.at < len(p.text); p.word() {
		c := p.text[p.at]
		signed := (c == '+' || c == '-') && strings.IndexByte(exponents, p.text[p.at-1]) >= 0
		if c != '.' && !signed {
			break
		}
		p.at++
	}
	written := p.text[start:p.at]
	literal, bits := strings.ToLower(written), 64
	if !hex {
		literal = kindSuffix.ReplaceAllString(singleSuffix.ReplaceAllString(literal, "f"), "")
	}
	if kind := numberedKind.FindStringSubmatch(literal); kind != nil && len(kind[1])%3 != 0 {
		p.fail(start, "the end of %s may be a kind or more digits; leave it out", written)
	}
	literal = strings.ReplaceAll(literal, "_", "")
	if hex && !strings.Contains(literal, "p") {
		literal += "p0"
	} else if !hex {
		literal = strings.Replace(literal, "d", "e", 1)
	}
	if trimmed, single := strings.CutSuffix(literal, "f"); single {
		literal, bits = trimmed, 32
	}
	value, err := strconv.ParseFloat(literal, bits)
	if math.IsInf(value, 0) {
		p.fail(start, "%s is too large; write inf for infinity", written)
	} else if err != nil {
		p.fail(start, "%q is not a number", written)
	}
	if bits == 32 {
		literal = ""
	}
	return &Term{Op: "number", Number: value, digits: literal}
}

// named reads a constant, a call or a path.
func (p *parser) named() *Term {
	p.accept("*")
	start := p.skipSpace()
	var name string
	if p.accept("$") != "" {
		position, err := strconv.ParseUint(p.word(), 10, 31)
		if err != nil || position == 0 {
			p.fail(start, "a position is written $1, $2 and so on")
		}
		name = "$" + strconv.FormatUint(position, 10)
	} else if name = p.word(); name == "" || startsWithDigit(name) {
		p.at = start
		p.unexpected("a number or a name")
	} else if name += p.scopes(); p.accept("(") != "" {
		return p.call(name, start)
	}
	name += p.selectors()
	if value, ok := constants[name]; ok {
		n := &Term{Op: "number", Number: value}
		if strings.HasPrefix(name, "M_") {
			n.digits = name
		}
		return n
	}
	return &Term{Op: "name", Index: p.names.index(name)}
}

// scopes consumes the rest of a name such as ns::f.
func (p *parser) scopes() (rest string) {
	for strings.HasPrefix(p.text[p.at:], "::") {
		p.at += 2
		rest += "::" + p.word()
	}
	return rest
}

func (p *parser) selectors() string {
	var path strings.Builder
	for {
		selector := p.accept(".", "->", "[")
		if selector == "" {
			return path.String()
		}
		start := p.skipSpace()
		word := p.word()
		if selector != "[" {
			if word == "" {
				p.unexpected("the name of a field")
			}
			path.WriteString("." + word)
			continue
		}
		index, err := strconv.ParseUint(word, 10, 31)
		if err != nil {
			p.fail(start, "an index must be a whole number")
		}
		p.expect("]")
		fmt.Fprintf(&path, "[%d]", index)
	}
}

func (p *parser) call(name string, start int) *Term {
	f, builtIn := functions[name]
	isShape := IsShape(name) && !p.open
	builtIn = builtIn || isShape
	if !builtIn && !p.open {
		hint := "the functions are " + strings.Join(Functions(), ", ")
		if nearest, ok := naming.Nearest(name, Functions()); ok {
			hint = "did you mean " + nearest + "?"
		}
		p.fail(start, "unknown function %s (an element is written %[1]s[0]); %s", name, hint)
		return &Term{}
	}
	var args []*Term
	if builtIn || p.accept(")") == "" {
		for again := true; again; again = p.accept(",") != "" {
			args = append(args, p.choice())
		}
		p.expect(")")
	}
	switch {
	case isShape:
		if slices.ContainsFunc(args, func(arg *Term) bool { return arg.Op != "name" }) {
			p.fail(start, "%s takes the name of an array or a struct, or those of several numbers", name)
		}
		p.shapes = append(p.shapes, &Term{Op: name, Args: args})
		return p.shapes[len(p.shapes)-1]
	case !builtIn:
		p.calls = append(p.calls, Call{name, len(args), column(p.text, start)})
		return &Term{Op: "call", Index: len(p.calls) - 1, Args: args}
	case f.variadic && len(args) < 2:
		p.fail(start, "%s takes two or more arguments", name)
	case !f.variadic && len(args) != f.arity:
		p.fail(start, "%s takes %s", name, [...]string{1: "one argument", "two arguments", "three arguments"}[f.arity])
	case !f.variadic:
		return &Term{Op: strings.Replace(name, "fabs", "abs", 1), function: f, Args: args}
	}
	n := args[0]
	for _, arg := range args[1:] {
		n = join(name, n, arg)
		n.function = f
	}
	return n
}
