package edit

import (
	"cmp"
	"strings"
)

// phrased puts an expression in the place of an old one, with no more brackets than it needs. If that makes a long line, it
// names what is repeated, and turns a choice that is returned into an if.
func (f *Function) phrased(old run, text string) (splices []Splice) {
	e := f.expression(text)
	// A product needs no brackets as the first factor of another.
	isProduct := e.find(run{1, e.all().last}, "+", "-", "?", "as") < 0 && !e.is(0, "if") && !f.is(old.last+2, "**") &&
		(f.is(old.first-2, "=", "return", "(", ";", "{") || f.is(old.first-2, "+", "-") && !e.is(0, "-"))
	if f.is(old.first-1, "(") && f.at(old.first-1).Partner == old.last+1 && f.isGrouping(old.first-1) && !f.is(old.last+2, ".", "as") && (isProduct || e.isOperand(e.all())) {
		old = run{old.first - 1, old.last + 1}
	}
	isAlone := f.is(old.first-1, "=", "return", "(", ",", "{", ";", "+=", "-=", "*=") && f.is(old.last+1, ";", ")", ",", "}", "")
	if isAlone && e.is(0, "(") && e.at(0).Partner == e.all().last {
		e = f.expression(e.text(run{1, e.all().last - 1}))
	}
	s, start, end := f.statement(old.first), f.at(old.first).Start, f.at(old.last).End
	isLong := func() bool {
		return start-f.lineStart(start)+len(e.text(e.all()))+f.lineEnd(end)-end > min(f.file.width(), 90)
	}
	isPlain := s.holds(old.last) && !f.IsFortran() && f.startsLine(s.first) && f.is(s.last+1, ";", "}") && f.is(s.first-1, ";", "{", "}") &&
		f.find(run{s.first, old.first - 1}, "if", "else", "for", "while", "do", "case", ",") < 0 && !f.has(run{s.first, old.first - 1}, "?", "&&", "||", "|", "=>")
	for taken := []string{}; isPlain && isLong(); {
		places, function := e.repeated()
		kind := f.pick("const double", "let", "")
		if f.isC() && strings.Contains(e.Text, "std::") {
			kind = "const auto"
		} else if f.isC() && function != mathName(function) {
			kind = map[byte]string{'f': "const float", 'l': "const long double"}[function[len(function)-1]]
		} else if f.isC() && function == "" && f.has(f.all(), "float", "long") {
			break // its type is unknown
		}
		if places == nil {
			break
		}
		name := f.fresh(cmp.Or(temporaries[mathName(function)], "term"), taken...)
		splices, taken = append(splices, f.precede(s.first, kind+" "+name+" = "+e.text(places[0])+";")), append(taken, name)
		var uses []Splice
		for _, r := range places {
			if e.is(r.first-1, "(") && e.is(r.last+1, ")") && (r.first == 1 || e.isGrouping(r.first-1)) {
				r = run{r.first - 1, r.last + 1}
			}
			uses = append(uses, e.replace(r, name))
		}
		e = e.with(uses...)
	}
	text = e.text(e.all())
	ask, colon := e.find(e.all(), "?"), e.find(e.all(), ":")
	if isPlain && isLong() && f.isC() && f.is(s.first, "return") && old == (run{s.first + 1, s.last}) && 0 < ask && ask == e.lastBefore(colon, "?") {
		test := "if (" + e.text(run{0, ask - 1}) + ")" + f.gap(s.first) + f.step() + "return " + e.text(run{ask + 1, colon - 1}) + ";"
		splices, text = append(splices, f.precede(s.first, test)), e.text(run{colon + 1, e.all().last})
	}
	return append(splices, f.replace(old, text))
}

var temporaries = map[string]string{"sqrt": "root", "hypot": "length", "sin": "sine", "cos": "cosine", "exp": "power", "pow": "power", "fabs": "size"}

// expression scans some text, clear of the margin of fixed form.
func (c code) expression(text string) code { return code{c.Like("       " + text)} }

func (c code) lastBefore(i int, text string) int {
	for i--; i >= 0 && !c.is(i, text); i-- {
	}
	return i
}

// isGrouping reports whether the bracket at i belongs to no call or statement.
func (c code) isGrouping(i int) bool {
	return c.at(i-1).IsBinary && !c.is(i-1, ">") || c.is(i-1, "(", ",", ";", "{", "return", "-")
}

// isOperand reports whether a run is a name, a call or something else that needs no brackets.
func (c code) isOperand(r run) bool {
	for i := r.first; i <= r.last; i = max(i, c.at(i).Partner) + 1 {
		if c.at(i).IsBinary || c.is(i, "-", "if") {
			return false
		}
	}
	return true
}

// repeated returns the places of the longest expression that is worth a name, and the function that it calls, if any.
func (c code) repeated() (longest []run, function string) {
	length, places := 16, map[string][]run{}
	for i, t := range c.Tokens {
		first, last, ok := c.Expression(i)
		r := run{first, last}
		if !ok || !c.isPure(r) || !(t.IsName && mathName(t.Text) != "" || t.IsBinary && c.is(i, "+", "-", "*", "/")) || c.has(r, "[") && c.has(c.all(), "?", "if") {
			continue
		}
		text := c.text(r)
		if places[text] = append(places[text], r); len(places[text]) > 1 && (len(text) > length || longest != nil && text == c.text(longest[0])) {
			if longest, length, function = places[text], len(text), ""; t.IsName {
				function = t.Text
			}
		}
	}
	return longest, function
}
