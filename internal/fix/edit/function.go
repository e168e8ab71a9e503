package edit

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// A Function is the whole lines of a definition. Its edits return its new text, with line feeds alone, or "" if they do
// not fit. The offsets that they take are the file's.
type Function struct {
	Start, End int
	Head       string // up to its body
	code
	file    code
	helpers []string // those whose calls may be dropped
}

// Around returns the function that holds an offset, or nil.
func Around(file *source.Code, offset int) *Function {
	c := code{file}
	at := c.From(offset)
	head, last := c.definition(at)
	if last < at {
		return nil
	}
	f := &Function{Start: c.lineStart(c.at(head.first).Start), End: c.lineEnd(c.at(last).End), Head: c.text(head), file: c}
	if !c.startsLine(head.first) && !c.IsFortran() {
		f.Start = c.at(head.first).Start
	}
	if next := c.at(last + 1); next.Start < f.End && next.Text != "" {
		f.End = c.at(last).End
	}
	f.End -= len(c.Text[:f.End]) - len(strings.TrimSuffix(c.Text[:f.End], "\r"))
	f.code = code{c.Like(strings.ReplaceAll(c.Text[f.Start:f.End], "\r\n", "\n"))}
	return f
}

// definition returns the head and the last token of the outermost function around token i, or of Fortran's innermost.
func (c code) definition(i int) (head run, last int) {
	head.first = -1
	for _, s := range c.statements() {
		switch {
		case !c.IsFortran():
			isHead := c.is(s.last+1, "{") && c.find(s, "(") >= 0 && (!c.IsRust() || c.find(s, "fn") >= 0) && c.find(s, "namespace") < 0
			if isHead && s.first <= i && c.closing(s.last+1) >= i {
				return s, c.closing(s.last + 1)
			}
		case s.first > i && head.first < 0:
			return head, -1
		case s.first > i && (c.is(s.first, "contains", "endfunction", "endsubroutine") || c.is(s.first, "end") && c.is(s.first+1, "", "function", "subroutine", "procedure", "program")):
			return head, s.last
		case s.first <= i && !c.is(s.first, "end") && (c.find(s, "function", "subroutine", "program") >= 0 || c.is(s.first, "module") && c.is(s.first+1, "procedure")):
			head = s
		}
	}
	return head, -1
}

// local turns an offset in the file into one in the function's own text.
func (f *Function) local(offset int) int {
	offset = min(max(offset, f.Start), f.End)
	return offset - f.Start - strings.Count(f.file.Text[f.Start:offset], "\r\n")
}

func (f *Function) head() run { return f.statements()[0] }

// finish tidies what some splices make of the function.
func (f *Function) finish(splices ...Splice) string {
	if len(splices) == 0 {
		return ""
	} else if f.helpers == nil {
		f.helpers = f.file.pureHelpers()
	}
	return f.with(splices...).withoutUnused(f.code, f.helpers).wrapped(f.Text, f.file.width()).Text
}

// unfolded returns a function of one line with a line for each statement, and moves the splices to match.
func (f *Function) unfolded(splices []Splice) *Function {
	var breaks []Splice
	for i := f.head().last + 2; i <= f.all().last; i = f.at(i).Partner + 1 {
		if i == f.all().last {
			breaks = append(breaks, Splice{f.at(i - 1).End, f.at(i).Start, "\n" + f.indent(0)})
		} else if f.is(i-1, ";") || i == f.head().last+2 {
			breaks = append(breaks, Splice{f.at(i - 1).End, f.at(i).Start, "\n" + f.indent(0) + f.step()})
		}
	}
	if f.CommentsIn(0, f.at(f.all().last).Start) != nil {
		return f
	}
	other := *f
	other.code = f.with(breaks...)
	for i, s := range splices {
		splices[i] = other.replace(run{f.From(s.Start), f.From(s.End) - 1}, s.Text)
	}
	return &other
}

// Rewritten puts expressions in the place of others.
func (f *Function) Rewritten(rewrites ...Splice) string {
	rewrites, growth := slices.Clone(rewrites), 0
	for i, r := range rewrites {
		rewrites[i] = Splice{f.local(r.Start), f.local(r.End), r.Text}
		growth += len(r.Text) - (r.End - r.Start)
	}
	if !strings.Contains(f.Text, "\n") && f.startsLine(0) && columns(f.Text)+growth > f.file.width() {
		f = f.unfolded(rewrites)
	}
	var splices []Splice
	for _, r := range rewrites {
		old := run{f.From(r.Start), f.From(r.End) - 1}
		for _, comment := range f.CommentsIn(r.Start, r.End) {
			start := f.lineStart(f.at(f.statement(old.first).first).Start)
			splices = append(splices, Splice{start, start, f.pick(f.indent(f.From(start)), f.indent(f.From(start)), "") + comment + "\n"})
		}
		splices = append(splices, f.phrased(old, r.Text)...)
	}
	return f.finish(splices...)
}
