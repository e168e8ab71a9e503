package edit

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var epsilon = regexp.MustCompile(`(?i)\b((L?DBL|FLT)_EPSILON|f(32|64)::EPSILON|epsilon\(\w[\w.]*\)|std::numeric_limits<[\w ]+>::epsilon\(\))`)

// WiderGuards returns versions in each of which one test before an offset, for a point or a few roundings around it,
// takes in the inputs at which the formula has lost half its digits.
func (f *Function) WiderGuards(offset int, isSingle bool) (texts []string) {
	const most = 3
	// The second is for a steep function, and the third for a formula that loses digits with the square of the distance.
	widths := []float64{1e-8, 1e-10, 1e-4}
	if isSingle {
		widths = []float64{3e-4, 1e-4, 2e-2}
	}
	tests := 0
	for i := f.statement(f.From(f.local(offset))).last; i > f.head().last && tests < most; i-- {
		first, last, ok := f.Expression(i)
		if !ok || !f.at(i).IsBinary || !f.has(f.statement(i), "if", "?", "merge") {
			continue
		}
		left, right, count := run{first, i - 1}, run{i + 1, last}, len(texts)
		value, isNumber := f.number(right)
		for n, width := range widths {
			switch size := f.literal(width, isSingle); {
			case f.is(i, "==", "!=", "/=", ".eq.", ".ne."):
				if isNumber && !strings.ContainsAny(f.text(right), ".eEdD") && !f.isReal(left) || !isNumber && !f.isReal(left) {
					break
				}
				gap, relation := f.text(left)+" - "+f.operand(f.text(right)), map[string]string{"==": "<=", ".eq.": ".le.", ".ne.": ".gt."}[f.at(i).Text]
				if isNumber && value == 0 {
					gap = f.text(left)
				} else if !isNumber {
					size += " * " + f.call("abs", f.text(right), isSingle)
				}
				if relation == "" {
					relation = ">"
				}
				texts = append(texts, f.finish(f.replace(run{first, last}, f.call("abs", gap, isSingle)+" "+relation+" "+size)))
			case !f.is(i, "<", "<=", ">", ">=", ".lt.", ".le.", ".gt.", ".ge.") || !f.has(left, "fabs", "fabsf", "abs", "dabs"):
			case n == 0 && epsilon.MatchString(f.text(right)) && len(f.accesses(right)) <= 1:
				texts = append(texts, f.finish(f.replace(right, f.call("sqrt", epsilon.FindString(f.text(right)), isSingle))))
			case isNumber && value < width || epsilon.MatchString(f.text(right)) && len(f.accesses(right)) <= 1:
				texts = append(texts, f.finish(f.replace(right, size)))
			}
		}
		tests += min(len(texts)-count, 1)
	}
	return texts
}

// isReal reports whether a run starts with a variable that is not declared as an integer.
func (c code) isReal(r run) bool {
	return !slices.ContainsFunc(c.uses(run{0, r.first - 1}, c.at(r.first).Text), func(i int) bool {
		return c.is(i-1, "int", "long", "unsigned", "size_t", "*") && i <= c.statements()[0].last || c.is(i-1, "int") ||
			c.is(i+2, "usize", "u32", "i32", "u64", "i64") || c.is(c.statement(i).first, "integer")
	}) && !c.has(r, "len", "size")
}

func (c code) number(r run) (float64, bool) {
	text := strings.ToLower(c.text(r))
	if i := strings.IndexAny(text, "fl_"); i >= 0 {
		text = text[:i]
	}
	value, err := strconv.ParseFloat(strings.Replace(text, "d", "e", 1), 64)
	return value, err == nil && r.first == r.last
}

func (c code) literal(value float64, isSingle bool) string {
	text := strings.Replace(strconv.FormatFloat(value, 'e', -1, 64), "e-0", "e-", 1)
	if isSingle {
		return text + c.pick("f", "", "")
	}
	return strings.Replace(text, "e", c.pick("e", "e", "d"), 1)
}
