package lsp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/ignore"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// Codes of the diagnostics that are not findings. A finding's code is its kind.
const (
	codeUnusedIgnore = "unused-ignore"
	codeUnusedSpec   = "unused-spec"
	codeNotAnalysed  = "not-analysed" // a function
	codeNotChecked   = "not-checked"  // the whole file
)

// A marker places a report's contents in one file.
type marker struct {
	files *source.Files
	path  string // real
	text  *text
	held  map[[2]string]bool // by folder and name, since each answer asks the file system
}

func (k *marker) holds(loc analyze.Location) bool {
	if loc.File == "" || loc.Line <= 0 {
		return false
	}
	if k.held == nil {
		k.held = map[[2]string]bool{}
	}
	file := [2]string{loc.Directory, loc.File}
	if _, known := k.held[file]; !known {
		k.held[file] = realPath(k.files.Resolve(loc)) == k.path
	}
	return k.held[file]
}

// marks returns the marks in source order. Findings that a comment in this file silences are among them, since the
// comment may be edited: see document.visible.
func (k *marker) marks(functions []*analyze.Function, unusedIgnores []analyze.Location) []mark {
	var marks []mark
	leaders := k.leaders(functions)
	for _, function := range functions {
		for i := range function.Findings {
			if m, ok := k.findingMark(function, &function.Findings[i], leaders); ok {
				marks = append(marks, m)
			}
		}
		if function.Status != analyze.Analyzed && function.Location != nil && k.holds(*function.Location) {
			marks = append(marks, mark{
				extent: k.nameExtent(function), severity: severityHint, code: codeNotAnalysed,
				message: report.Printable(report.StatusSentence(function)),
			})
		}
	}
	for _, loc := range unusedIgnores {
		if k.holds(loc) {
			marks = append(marks, mark{extent: k.commentExtent(loc), severity: severityInformation, code: codeUnusedIgnore, message: report.UnusedIgnore})
		}
	}
	// Several callers may find one fault: the most serious finding stands for them, at best the function's own.
	slices.SortStableFunc(marks, func(a, b mark) int {
		return cmp.Or(a.start-b.start, a.end-b.end, a.severity-b.severity, a.callDepth()-b.callDepth())
	})
	return slices.CompactFunc(marks, func(a, b mark) bool {
		return a.extent == b.extent && a.finding != nil && b.finding != nil && a.finding.Mechanism == b.finding.Mechanism &&
			a.finding.Claim == b.finding.Claim && (a.code == b.code || !report.Contrasts(a.finding) && !report.Contrasts(b.finding))
	})
}

// A spot is a place in the source, whichever instance of its function is meant.
type spot struct {
	path         string
	line, column int
}

func spotOf(loc analyze.Location) spot { return spot{source.Path(loc), loc.Line, loc.Column} }

// leaders returns the operator of each warning in this file, by the places that are folded into it.
func (k *marker) leaders(functions []*analyze.Function) map[spot]*extent {
	leaders := map[spot]*extent{}
	for _, function := range functions {
		for i := range function.Findings {
			finding := &function.Findings[i]
			if symptoms := report.Symptoms(finding); len(symptoms) > 0 && k.holds(finding.Location) {
				leader, _ := k.findingMark(function, finding, nil)
				for _, symptom := range symptoms {
					leaders[spotOf(symptom.Location)] = leader.operator
				}
			}
		}
	}
	return leaders
}

func (m *mark) callDepth() int {
	if m.finding == nil {
		return 0
	}
	return len(m.finding.CallPath)
}

// findingMark marks a finding's expression or, if that is in another file, the last call in this one on the way.
func (k *marker) findingMark(function *analyze.Function, finding *analyze.Finding, leaders map[spot]*extent) (mark, bool) {
	m := mark{severity: severityHint, code: string(finding.Kind), function: function, finding: finding}
	if finding.IsWarning() {
		m.severity = severityWarning
	} else if finding.LevelReason == analyze.Folded {
		m.leader = leaders[spotOf(finding.Location)]
		if m.leader == nil && finding.Ignored != "" && finding.IgnoreLine == 0 { // by a comment in another file
			return mark{}, false
		}
	}
	m.message = report.Printable(report.AccountOf(function, finding).Sentence + ". Cause: " + report.Headline(finding)) // editors show this above the hover
	if !finding.IsWarning() {
		m.message += " (only a note)"
	}
	blamed := k.note(finding.Location, finding.Operation, finding.Expression, "the operation is here")
	if k.holds(finding.Location) {
		if finding.Ignored != "" && !k.silencedOnItsLine(finding) {
			return mark{}, false
		}
		at := k.text.sourceOffset(source.Position{Line: finding.Location.Line, Column: finding.Location.Column})
		if blamed.start <= k.text.line(finding.Location.Line-1).end {
			at = max(at, blamed.start) // the indentation may change
		}
		m.extent, m.operator, m.rewrite = blamed.extent, &extent{at, at}, k.rewriteExtent(finding)
	} else {
		last := -1
		for i, call := range finding.CallPath {
			if k.holds(call) {
				last = i
			}
		}
		if last < 0 || finding.Ignored != "" {
			return mark{}, false
		}
		m.extent = k.note(finding.CallPath[last], "call", "", "").extent
		if finding.Location.File != "" {
			m.notes = append(m.notes, blamed)
		}
	}
	for _, related := range append(report.Operations(finding), report.Symptoms(finding)...) {
		if related.Location.File != "" {
			n := k.note(related.Location, related.Operation, related.Expression, report.RelatedSentence(&related))
			n.isHelper = related.Role == analyze.Helper
			m.notes = append(m.notes, n)
		}
	}
	for _, call := range finding.CallPath {
		if call.File != "" {
			m.notes = append(m.notes, k.note(call, "call", "", "reached through this call in "+call.Function))
		}
	}
	return m, true
}

// silencedOnItsLine tells a comment on the finding's own line from one in a helper that the line calls.
func (k *marker) silencedOnItsLine(finding *analyze.Finding) bool {
	alone := []analyze.Finding{{Location: finding.Location}}
	ignore.Apply(&analyze.Report{Functions: []analyze.Function{{Findings: alone}}}, k.files)
	return alone[0].Ignored != "" || !slices.ContainsFunc(finding.Related, func(r analyze.Related) bool { return r.Role == analyze.Helper })
}

func (k *marker) note(loc analyze.Location, operation, expression, message string) note {
	n := note{message: report.Printable(message)}
	span, found := k.files.SpanLike(loc, operation, expression)
	if !found {
		at := source.Position{Line: loc.Line, Column: loc.Column}
		span = source.Span{Start: at, End: at}
	}
	if k.holds(loc) {
		n.extent = k.text.spanExtent(span)
		return n
	}
	convert := func(p source.Position) position {
		line, _ := k.files.Line(analyze.Location{File: loc.File, Directory: loc.Directory, Line: p.Line})
		t := newText(line)
		return position{max(p.Line-1, 0), t.position(t.sourceOffset(source.Position{Line: 1, Column: p.Column})).Character}
	}
	n.elsewhere = &location{uriOf(k.files.Resolve(loc)), textRange{convert(span.Start), convert(span.End)}}
	return n
}

func (k *marker) rewriteExtent(finding *analyze.Finding) *extent {
	if finding.Advice == nil || finding.Advice.Rewrite == nil || !k.holds(finding.Advice.Rewrite.Location) {
		return nil
	}
	span, found := k.files.Pasted(finding.Advice.Rewrite)
	if !found {
		return nil
	}
	e := k.text.spanExtent(span)
	return &e
}

// nameExtent finds a function's name on its first line, or takes the whole line.
func (k *marker) nameExtent(function *analyze.Function) extent {
	line := k.text.line(function.Location.Line - 1)
	name, _, _ := strings.Cut(function.Name, "<")
	name, _, _ = strings.Cut(name, "(")
	name = name[strings.LastIndexByte(name, ':')+1:]
	if at := strings.Index(k.text.slice(line), name+"("); at >= 0 && name != "" {
		return extent{line.start + at, line.start + at + len(name)}
	}
	return line
}

func (k *marker) commentExtent(loc analyze.Location) extent {
	at := source.Position{Line: loc.Line, Column: loc.Column}
	comments, _ := k.files.Comments(loc, "")
	for _, comment := range comments {
		if comment.Start == at {
			return k.text.spanExtent(source.Span{Start: at, End: comment.End})
		}
	}
	return extent{k.text.sourceOffset(at), k.text.line(loc.Line - 1).end}
}
