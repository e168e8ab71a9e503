package lsp

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/ignore"
)

const quickFix = "quickfix"

// codeActions returns the fixes for the marks on the lines of a selection.
func (d *document) codeActions(selection textRange, only []string) []codeAction {
	actions := []codeAction{}
	if len(only) > 0 && !slices.Contains(only, quickFix) && !slices.Contains(only, "") {
		return actions
	}
	lines := extent{d.text.line(selection.Start.Line).start, d.text.line(selection.End.Line).end}
	visible := d.visible()
	for _, m := range visible {
		if !m.touches(lines) {
			continue
		}
		add := func(action codeAction) {
			action.Title, action.Kind = report.Printable(action.Title), quickFix
			action.Diagnostics = []diagnostic{d.diagnostic(&m)}
			if !slices.ContainsFunc(actions, func(a codeAction) bool {
				return reflect.DeepEqual([]any{a.Edit, a.Command}, []any{action.Edit, action.Command})
			}) {
				actions = append(actions, action)
			}
		}
		if m.code == codeUnusedIgnore {
			add(codeAction{Title: "Remove this comment", Edit: d.replace(d.withSurroundingSpace(m.extent), "")})
		}
		if m.rewrite != nil {
			rewrite := m.finding.Advice.Rewrite
			add(codeAction{
				Title: "Replace with " + rewrite.Text, IsPreferred: true,
				Edit: d.replace(*m.rewrite, rewrite.Text),
			})
		}
		if r, ok := restrictionFor(m.function, m.finding); ok {
			add(codeAction{Title: r.title, Command: &command{r.title, restrictCommand, []string{d.uri, ruleName(m.function), r.argument}}})
		}
		if m.operator == nil || m.finding.Kind == analyze.Better {
			continue
		}
		// A comment silences its whole line. A note must not take a warning with it, nor a warning another unannounced.
		switch warnings := d.warningsOn(d.text.lineOf(m.operator.start), visible); {
		case m.severity != severityWarning && warnings > 0:
		case warnings > 1:
			add(codeAction{Title: fmt.Sprintf("Ignore all %d warnings from this line", warnings), Edit: d.ignoreComment(&m, "rounding error")})
		case report.Contrasts(m.finding):
			add(codeAction{Title: "Ignore " + report.Headline(m.finding) + " here", Edit: d.ignoreComment(&m, "change")})
		default:
			add(codeAction{Title: "Ignore " + report.Headline(m.finding) + " here", Edit: d.ignoreComment(&m, string(m.finding.Mechanism))})
		}
	}
	return actions
}

// warningsOn counts the warnings that an ignore comment for a line would silence.
func (d *document) warningsOn(line int, marks []mark) (count int) {
	isHelperThere := func(n note) bool { return n.isHelper && n.elsewhere == nil && d.text.lineOf(n.start) == line }
	for _, m := range marks {
		if m.severity == severityWarning && (m.operator != nil && d.text.lineOf(m.operator.start) == line || slices.ContainsFunc(m.notes, isHelperThere)) {
			count++
		}
	}
	return count
}

func (d *document) replace(e extent, text string) *workspaceEdit {
	return &workspaceEdit{map[string][]textEdit{d.uri: {{d.text.textRange(e), text}}}}
}

// ignoreComment puts a comment on a line of its own above the operation.
func (d *document) ignoreComment(m *mark, fault string) *workspaceEdit {
	line := d.text.line(d.text.lineOf(m.operator.start))
	code := d.text.slice(line)
	indent := code[:len(code)-len(strings.TrimLeft(code, " \t"))]
	comment := ignore.Marker + ": this " + report.Printable(fault) + " is acceptable here"
	switch {
	case compile.LanguageOf(d.path) == compile.Fortran:
		if len(indent) == 5 { // in fixed form, column 6 would mark a continuation
			indent = ""
		}
		comment = "! " + comment
	case strings.HasSuffix(d.text.string[:line.start], "\\\n"): // inside a macro
		comment = "/* " + strings.ReplaceAll(comment, "*/", "") + " */ \\"
	default:
		comment = "// " + comment
	}
	return d.replace(extent{line.start, line.start}, indent+comment+"\n")
}

// withSurroundingSpace widens a comment to the space before it, or to its whole line if it stands alone.
func (d *document) withSurroundingSpace(e extent) extent {
	before := strings.TrimRight(d.text.string[:e.start], " \t")
	after := strings.TrimLeft(d.text.string[e.end:], " \t")
	if after != "" && after[0] != '\n' {
		return e
	}
	if before == "" || strings.HasSuffix(before, "\n") {
		after = strings.TrimPrefix(after, "\n")
	}
	return extent{len(before), len(d.text.string) - len(after)}
}
