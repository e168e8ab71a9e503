package source

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// A Position is a line and a column in bytes, both from 1.
type Position struct{ Line, Column int }

// A Span is the range of an expression. End is exclusive.
type Span struct {
	Start, End Position
	Caret      Position // the operator, or the start of the call
	// Certain is set if the range is exactly the operation, so that other text may be put in its place.
	Certain bool
}

// Span returns the range of the expression that the compiler placed at loc. The operation is an LLVM opcode or a
// libm name. It reports false if there is no code on that line.
func (f *Files) Span(loc analyze.Location, operation string) (Span, bool) {
	return f.SpanLike(loc, operation, "")
}

// SpanLike is Span with a hint: where several expressions fit, it takes the one most like expression.
func (f *Files) SpanLike(loc analyze.Location, operation, expression string) (Span, bool) {
	file := f.open(loc, "")
	if file == nil || !file.hasLine(loc.Line) {
		return Span{}, false
	}
	file.scan()
	line := file.codeOnLine(loc.Line)
	if len(line) == 0 {
		return Span{}, false
	}
	q := query{file: file, operation: operation, expression: expression}
	at := file.tokenFrom(file.lineStarts[loc.Line-1] + loc.Column - 1)
	if file.language.isFortran() || !slices.Contains(line, at) || file.position(file.tokens[at].start).Column != loc.Column {
		return file.span(q.guess(line), false), true
	}
	n, certain := q.atToken(at)
	return file.span(n, certain), true
}

// Text returns the source that span covers in loc's file, or "" if it does not lie there.
func (f *Files) Text(loc analyze.Location, span Span) string {
	file := f.open(loc, "")
	if file == nil || !file.hasLine(span.Start.Line) || !file.hasLine(span.End.Line) {
		return ""
	}
	start := file.lineStarts[span.Start.Line-1] + span.Start.Column - 1
	end := file.lineStarts[span.End.Line-1] + span.End.Column - 1
	if start < 0 || end < start || end > len(file.text) {
		return ""
	}
	return file.text[start:end]
}

func (f *file) span(n node, certain bool) Span {
	return Span{
		Start:   f.position(f.tokens[n.first].start),
		End:     f.position(f.tokens[n.last].end()),
		Caret:   f.position(f.tokens[n.operator].start),
		Certain: certain && n.whole,
	}
}

// A query looks for the source of one operation.
type query struct {
	*file
	operation, expression string
}

// atToken finds the expression that the compiler placed at token i, and tells whether it is sure.
func (q query) atToken(i int) (node, bool) {
	if q.language == rust {
		if fitting := q.startingAt(i); len(fitting) > 0 {
			best := q.likeliest(fitting)
			return best, q.isPlain(best) && (len(fitting) == 1 || q.difference(best) == 0)
		}
	}
	if n, ok := q.nodeAt(i); ok {
		return n, q.fits(n) && q.isPlain(n)
	}
	// A macro without arguments, or the operand of an implicit conversion.
	return node{first: i, last: max(i, q.operandEnd(i-1, unary)), operator: i}, false
}

// startingAt returns the fitting expressions that start at token i. Like rustc, it counts their brackets as theirs,
// and counts the last operation of an assignment as starting where the assignment does.
func (q query) startingAt(i int) []node {
	var fitting []node
	equals, end := q.operandEnd(i-1, conditional)+1, q.operandEnd(i-1, assignment)
	for _, n := range q.fittingIn(i, end) {
		first, last := n.first, n.last
		for first > i && q.at(first-1).text == "(" && q.at(first-1).partner == last+1 {
			first, last = first-1, last+1
		}
		assigned := q.at(equals).text == "=" && first == equals+1 && last == end
		// A method call is placed at the method's name instead.
		if (first == i || assigned) && q.at(n.operator-1).text != "." {
			fitting = append(fitting, n)
		}
	}
	return fitting
}

// guess chooses among the expressions of a line, or of the Fortran statement there; failing that it takes them all.
func (q query) guess(line []int) node {
	first, last := line[0], q.statementEnd(line)
	if fitting := q.fittingIn(first, last); len(fitting) == 1 || len(fitting) > 1 && q.expression != "" {
		return q.likeliest(fitting)
	}
	return node{first: first, last: last, operator: first}
}

// statementEnd returns the last token of a line, or of the Fortran statement that goes on from it.
func (f *file) statementEnd(line []int) int {
	last := line[len(line)-1]
	for f.language.isFortran() && f.at(last+1).text != "" {
		last++
	}
	return last
}

// fittingIn returns the expressions that fit the operation and have their operator among the given tokens.
func (q query) fittingIn(first, last int) []node {
	const longest = 2000 // tokens; keeps the quadratic search short on generated code
	var fitting []node
	for i := first; i <= min(last, first+longest); i++ {
		if n, ok := q.nodeAt(i); ok && n.operator == i && q.fits(n) {
			fitting = append(fitting, n)
		}
	}
	return fitting
}

// fits reports whether n can have compiled to the operation. Optimisers turn x - c into x + -c, and x / c into a
// product.
func (q query) fits(n node) bool {
	t := q.tokens[n.operator]
	if t.role == name {
		called, operation := libmName(t.text), libmName(q.operation)
		return called == operation || called == operation+"f" || called == operation+"l" ||
			q.language.isFortran() && called == "d"+operation
	}
	precedence := 0
	if t.role == binary {
		if precedence = q.precedence(t.text); precedence == assignment {
			precedence = q.precedence(strings.TrimSuffix(t.text, "="))
		}
	}
	switch q.operation {
	case "fadd", "fsub", "fmuladd", "fma":
		return precedence == additive
	case "fmul", "fdiv", "frem", "fmod":
		return precedence == multiplicative
	case "fcmp":
		return precedence == relation || precedence == equality
	case "pow", "powi":
		return precedence == power
	case "fneg":
		return t.role == prefix && t.text == "-"
	case "fptrunc", "fpext", "fptosi", "fptoui", "sitofp", "uitofp":
		return precedence == conversion || t.role == opener
	}
	return false
}

// isPlain reports whether n is only a value, with no assignment that a replacement would lose.
func (q query) isPlain(n node) bool {
	t := q.tokens[n.operator]
	return t.role != binary || q.precedence(t.text) != assignment
}

// libmName translates the names that Rust and Fortran give to libm's functions.
func libmName(name string) string {
	switch name {
	case "ln", "alog":
		return "log"
	case "ln_1p":
		return "log1p"
	case "exp_m1":
		return "expm1"
	case "powf", "powi":
		return "pow"
	case "mul_add", "fmuladd":
		return "fma"
	case "abs":
		return "fabs"
	case "mod":
		return "fmod"
	case "gamma":
		return "tgamma"
	case "log_gamma":
		return "lgamma"
	}
	return strings.TrimPrefix(name, "__builtin_")
}

func (q query) likeliest(nodes []node) node {
	return slices.MinFunc(nodes, func(a, b node) int { return q.difference(a) - q.difference(b) })
}

// difference counts the names and operators that are in only one of n and the hint. Numbers are spelt in too many
// ways to compare, so all count as one word.
func (q query) difference(n node) int {
	hint := newFile(q.path, []byte(" "+q.expression)) // the space keeps it out of fixed form's margin
	hint.scan()
	surplus := map[string]int{}
	count := func(tokens []token, weight int) {
		for _, t := range tokens {
			switch t.role {
			case literal:
				surplus["0"] += weight
			case name, prefix, binary:
				surplus[libmName(t.text)] += weight
			}
		}
	}
	count(q.tokens[n.first:n.last+1], 1)
	count(hint.tokens, -1)
	total := 0
	for _, n := range surplus {
		total += max(n, -n)
	}
	return total
}
