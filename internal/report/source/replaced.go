package source

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// Replaced returns the range in whose place a rewrite's Text goes. It reports false unless that is certain. The range
// takes in brackets that the new text does not need. In Fortran it may run over continuation lines, with their marks.
func (f *Files) Replaced(r *analyze.Rewrite) (Span, bool) {
	file := f.open(r.Location, "")
	if file == nil || !file.hasLine(r.Location.Line) {
		return Span{}, false
	}
	file.scan()
	q := query{file, r.Operation, r.Replaces}
	fitting := q.candidates(r.Location)
	if exact := slices.DeleteFunc(slices.Clone(fitting), func(n node) bool { return file.oneLine(n) != r.Replaces }); len(exact) > 0 {
		fitting = exact
	}
	n, found := q.best(fitting)
	if !found {
		return Span{}, false
	}
	if !q.isPlain(n) { // the text must make the assignment itself
		return file.span(n, true), strings.HasPrefix(r.Text, file.oneLine(node{first: n.first, last: n.operator - 1})+" = ")
	}
	if file.groups(n.first-1, n.last+1) && !file.endsOperand(n.first-2) {
		binds, signed := file.slot(n.first-1, n.last+1)
		text := phrase{text: r.Text, binds: file.snippet(r.Text).bindsAsWritten()}
		if binds > conditional && text.placed(binds, signed) == r.Text && !strings.HasPrefix(r.Text, "if ") && !file.isJoined(n.first-2) {
			n.first, n.last = n.first-1, n.last+1
		}
	}
	return file.span(n, true), true
}

// Pasted is Replaced for an edit that breaks no line. It reports false if Fortran would cut that line short.
func (f *Files) Pasted(r *analyze.Rewrite) (Span, bool) {
	span, found := f.Replaced(r)
	file := f.open(r.Location, "")
	if !found || !file.language.isFortran() {
		return span, found
	}
	last := file.codeOnLine(span.End.Line)
	length := span.Start.Column - 1 + len(r.Text) + file.position(file.tokens[last[len(last)-1]].end()).Column - span.End.Column
	return span, length <= 72 || file.language == freeFortran && length <= 132-len(" &")
}

// isJoined reports whether a word touches the token after it, as in return(x).
func (f *file) isJoined(i int) bool {
	t := f.at(i)
	return t.text != "" && isLetter(t.text[0]) && t.end() == f.at(i+1).start
}
