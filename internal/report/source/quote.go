package source

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// unwritten matches what an expression that was rebuilt from compiled code has in place of the source's text: a gap, a
// numbered argument, or a constant that was folded.
var unwritten = regexp.MustCompile(`…|\barg\d+\b|\d*\.?\d{8,}`)

// Quote returns the source's own text for an expression that was rebuilt from compiled code, if some of it could not be
// and that text is short and surely the one meant. Otherwise it returns the expression.
func (f *Files) Quote(loc analyze.Location, operation, expression string) string {
	const longest = 120 // bytes
	file := f.open(loc, "")
	if file == nil || !file.hasLine(loc.Line) || !unwritten.MatchString(expression) && !file.language.isFortran() {
		return expression
	}
	file.scan()
	q := query{file, file.outermost(expression, operation), expression}
	n, found := q.best(q.candidates(loc))
	if !found {
		return expression
	}
	text := file.oneLine(n)
	lacks := func(part string) bool { return !strings.Contains(text, part) }
	lostSection := file.language.isFortran() && strings.Count(text, ":") > strings.Count(expression, ":")
	if len(text) > longest || !lostSection && !slices.ContainsFunc(unwritten.FindAllString(expression, -1), lacks) {
		return expression
	}
	return text
}

// outermost returns the last operation of an expression, which for a call of a helper is not the one that is blamed.
func (f *file) outermost(expression, blamed string) string {
	hint := f.snippet(strings.ReplaceAll(expression, "…", "_")).file
	code := hint.codeOnLine(1)
	for _, i := range code {
		n, ok := hint.nodeAt(i)
		if !ok || n.operator != i || n.first != code[0] || n.last != code[len(code)-1] {
			continue
		} else if hint.tokens[i].role == name {
			return hint.tokens[i].text
		}
		for _, operation := range [...]string{"fadd", "fmul", "fcmp", "pow", "fneg", "fptrunc"} {
			if (query{file: hint, operation: operation}).fits(n) {
				return operation
			}
		}
	}
	return blamed
}

// candidates returns the expressions at loc that fit the operation.
func (q query) candidates(loc analyze.Location) (fitting []node) {
	line := q.codeOnLine(loc.Line)
	if len(line) == 0 {
		return nil
	}
	if at := q.tokenFrom(q.lineStarts[loc.Line-1] + loc.Column - 1); q.language.isFortran() {
		fitting = q.fittingIn(line[0], q.statementEnd(line))
	} else if slices.Contains(line, at) && q.position(q.tokens[at].start).Column == loc.Column {
		if q.language == rust {
			fitting = q.startingAt(at)
		}
		// The name of a virtual function is unknown.
		if n, ok := q.nodeAt(at); fitting == nil && ok && (q.fits(n) || q.operation == "_" && q.tokens[n.operator].role == name) {
			fitting = []node{n}
		}
	}
	return fitting
}

// best returns the expression that is more like the hint than any other is.
func (q query) best(fitting []node) (node, bool) {
	if len(fitting) == 0 {
		return node{}, false
	}
	best := q.likeliest(fitting)
	tied := slices.ContainsFunc(fitting, func(n node) bool { return n != best && q.difference(n) == q.difference(best) })
	return best, best.whole && !tied
}

// oneLine returns an expression's text without comments, line breaks and marks of continuation.
func (f *file) oneLine(n node) string {
	var text strings.Builder
	for i := n.first; i <= n.last; i++ {
		t, before := f.tokens[i], f.at(i-1)
		if i > n.first && t.start > before.end() && before.role != opener && t.role != closer && t.role != member {
			text.WriteByte(' ')
		}
		text.WriteString(f.text[t.start:t.end()])
	}
	return text.String()
}
