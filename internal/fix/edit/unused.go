package edit

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// withoutUnused removes the variables that an old version read, and that this one does not.
func (c code) withoutUnused(old code, helpers []string) code {
	for i := 0; i < len(c.Tokens); i++ {
		if name := c.at(i).Text; c.isVariable(i) && c.uses(c.all(), name)[0] == i {
			if splices := c.removal(name, helpers); splices != nil && len(old.uses(old.all(), name)) > 0 && old.removal(name, helpers) == nil {
				c, i = c.with(splices...), -1
			}
		}
	}
	return c
}

// pureHelpers returns the functions of a file that surely change nothing, and the usual ones of vectors.
func (c code) pureHelpers() []string {
	names := strings.Fields("dot cross norm norm_sqr length len size")
	for _, s := range c.statements() {
		if name := c.find(s, "(") - 1; name > s.first && c.at(name).IsName && c.is(s.last+1, "{") && c.closing(s.last+1) > 0 && !c.IsFortran() {
			f := code{c.Like(c.text(run{s.first, c.closing(s.last + 1)}))}
			if !slices.ContainsFunc(f.statements()[1:], func(s run) bool {
				equals := f.find(s, "=")
				return !f.isPure(s, names...) && (f.declared(s) < 0 || f.has(s, "static") || !f.isPure(run{equals + 1, s.last}, names...))
			}) {
				names = append(names, c.at(name).Text)
			}
		}
	}
	return names
}

// removal returns what takes a local variable away, or nil if it is needed.
func (c code) removal(name string, helpers []string) (splices []Splice) {
	isDeclared := false
	for _, i := range c.uses(c.all(), name) {
		s := c.statement(i)
		if item := c.declarator(s, i); item.holds(i) && s.first > 0 && c.isPure(run{max(i, c.find(item, "=")) + 1, item.last}, helpers...) {
			isDeclared, splices = true, append(splices, c.undeclare(s, item))
		} else if i == s.first && c.is(i+1, "=") && c.find(s, ",") < 0 && c.isPure(run{i + 2, s.last}, helpers...) {
			splices = append(splices, c.remove(s))
		} else {
			return nil
		}
	}
	if !isDeclared {
		return nil
	}
	return splices
}

// undeclare takes one variable out of a declaration.
func (c code) undeclare(s, item run) Splice {
	if c.is(item.last+1, ",") {
		return Splice{c.at(item.first).Start, c.at(item.last + 2).Start, ""}
	} else if c.is(item.first-1, ",") {
		return Splice{c.at(item.first - 2).End, c.at(item.last).End, ""}
	}
	return c.remove(s)
}

// declared returns the first variable of a declaration, or -1 if the statement is none.
func (c code) declared(s run) int {
	i := s.first + 1
	switch {
	case c.IsRust():
		if c.is(i, "mut") {
			i++
		}
		if c.is(s.first, "let") && c.at(i).IsName {
			return i
		}
	case c.IsFortran():
		if !c.is(s.first, "real", "double", "doubleprecision", "integer", "complex", "logical") || c.find(s, "function") >= 0 || c.is(i, "=") {
			return -1
		} else if colons := c.find(s, "::"); colons >= 0 {
			return colons + 1
		}
		for ; i <= s.last && (!c.at(i).IsName || c.is(i, "precision")); i = c.at(i).Partner + 1 {
		}
		return i
	default:
		for i = s.first; c.at(i).IsName || c.is(i, "::"); i++ {
		}
		if i >= s.first+2 && c.at(i-2).IsName && c.is(i, "=", ",", ";") && !c.is(s.first, "goto", "using", "delete", "typedef", "volatile") {
			return i - 1
		}
	}
	return -1
}

// declarator returns the name at i with its first value, if the statement declares a scalar there. Else the run is empty.
func (c code) declarator(s run, i int) run {
	for first := c.declared(s); first >= 0 && first <= i; {
		last := s.last
		if comma := c.find(run{first, s.last}, ","); comma >= 0 && !c.IsRust() {
			last = comma - 1
		}
		if first == i && (last == i || c.is(i+1, "=", ":")) && !c.is(s.last+1, "{") {
			return run{i, last}
		}
		first = last + 2
	}
	return run{i, i - 1}
}

// Completed returns what else a file needs once some splices have edited its functions: the header of the mathematical
// functions, and no private helper that nothing calls any more.
func Completed(file *source.Code, splices []Splice) []Splice {
	old := code{file}
	for c, statements := old.with(splices...), old.statements(); len(statements) > 0; statements = statements[1:] {
		s := statements[0]
		name, last := old.find(s, "(")-1, s.last+1
		isPrivate := old.is(s.first, old.pick("static", "fn", "")) && old.indent(s.first) == "" && old.is(last, "{") && name > 0 && !old.has(s, "inline")
		if isPrivate && len(old.uses(old.all(), old.at(name).Text)) > 1 && len(regexp.MustCompile(`\b`+regexp.QuoteMeta(old.at(name).Text)+`\b`).FindAllString(c.Text, 2)) == 1 {
			cut := old.remove(run{s.first, old.closing(last)})
			if comments := old.CommentsIn(old.lineEnd(old.at(s.first-1).End*min(s.first, 1)), cut.Start); len(comments) > 0 {
				for _, comment := range slices.Backward(comments) { // those that describe it
					if above, ok := strings.CutSuffix(strings.TrimRight(strings.TrimSuffix(old.Text[:cut.Start], "\n"), "\r"), strings.TrimSuffix(comment, "\r")); ok && old.lineStart(len(above)) == len(above) {
						cut.Start = len(above)
					}
				}
			}
			if end := old.lineEnd(cut.End); end < len(old.Text) && strings.TrimSpace(old.Text[cut.End:end]) == "" {
				cut.End = end + 1
			}
			if !slices.ContainsFunc(splices, func(s Splice) bool { return s.Start < cut.End && cut.Start < s.End }) {
				splices = append(splices, cut)
				c, statements = old.with(splices...), append([]run{s}, old.statements()...) // it may have had helpers of its own
			}
		}
	}
	return append(splices, old.header(old.with(splices...))...)
}

// callsMath reports whether the code calls a mathematical function, as one of namespace std if that is asked for.
func (c code) callsMath(inStd bool) bool {
	for i, t := range c.Tokens {
		if mathName(t.Text) != "" && c.is(i+1, "(") && (inStd && c.is(i-2, "std") || !inStd && c.isVariable(i)) {
			return true
		}
	}
	return false
}

var (
	includeLine = regexp.MustCompile(`(?m)^#\s*include\b.*\n`)
	guardLine   = regexp.MustCompile(`(?m)^#\s*(pragma once|ifndef \w+\s+#\s*define \w+).*\n`)
)

// header includes <math.h> or <cmath>, if an edited version is the first to need it.
func (c code) header(edited code) []Splice {
	name := "<math.h>"
	if inStd := edited.callsMath(true); !c.isC() || !edited.callsMath(inStd) || c.callsMath(inStd) {
		return nil
	} else if inStd {
		name = "<cmath>"
	}
	if strings.Contains(c.Text, name) {
		return nil
	}
	first := c.at(c.statements()[0].first).Start
	top := c.Text[:first]
	if at := includeLine.FindStringIndex(top); at != nil && strings.Count(top[:at[0]], "#if") <= len(guardLine.FindAllString(top[:at[0]], 1)) {
		return []Splice{{at[1], at[1], "#include " + name + "\n"}} // after the first, which may be a configuration
	} else if at := guardLine.FindStringIndex(top); at != nil {
		return []Splice{{at[1], at[1], "\n#include " + name + "\n"}}
	}
	// After the comment that heads the file, and before the one that belongs to the first declaration.
	at := 0
	if blank := regexp.MustCompile(`\n\r?\n`).FindAllStringIndex(c.Text[:c.at(0).Start], -1); blank != nil && len(c.expression(c.Text[blank[len(blank)-1][1]:c.at(0).Start]).Tokens) == 0 {
		at = blank[len(blank)-1][1]
	}
	at = max(at, len(c.Text)-len(strings.TrimPrefix(c.Text, "\ufeff")))
	return []Splice{{at, at, "#include " + name + "\n\n"}}
}
