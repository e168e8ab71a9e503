package lsp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/report"
)

// hover describes the findings at a position, warnings and then the innermost first. It is plain text, so no name can become markup.
func (d *document) hover(at position) *hoverResult {
	offset := d.text.offset(at)
	marks := slices.DeleteFunc(d.visible(), func(m mark) bool { return m.finding == nil || !m.touches(extent{offset, offset}) })
	if len(marks) == 0 {
		return nil
	}
	slices.SortStableFunc(marks, func(a, b mark) int { return cmp.Or(a.severity-b.severity, (a.end-a.start)-(b.end-b.start)) })
	var paragraphs []string
	for _, m := range marks {
		paragraphs = append(paragraphs, m.describe())
	}
	result := &hoverResult{Range: d.text.textRange(marks[0].extent)}
	result.Contents.Kind, result.Contents.Value = "plaintext", strings.Join(paragraphs, "\n\nAlso: ")
	return result
}

func (m *mark) describe() string {
	finding, witness := m.finding, &m.finding.Witnesses[0]
	cause := report.Headline(finding) + " [" + report.Tag(finding) + "]"
	if witness.RelativeError != "" && !report.Contrasts(finding) { // whose headline gives the size
		cause += ", relative error " + report.Brief(witness.RelativeError)
	}
	lines := []string{report.WitnessSentence(m.function, finding), cause}
	if was := report.Replaced(finding); was != "" {
		lines = append(lines, "was: "+was)
	}
	if advice := finding.Advice; advice != nil && advice.Rewrite != nil {
		lines = append(lines, "try: "+report.RewriteSentence(advice.Rewrite))
	} else if advice != nil {
		lines = append(lines, "advice: "+advice.Text)
	}
	lines = append(lines, report.RegionSentence(finding), report.NoteSentence(finding),
		report.UnlikelySentence(finding), report.AssumedSentence(m.function), report.SettleSentence(finding),
		report.FoldedSentence(report.Line{{Function: m.function, Finding: finding}}, report.Place))
	if !finding.IsWarning() && finding.LevelReason == "" { // its kind is why it is a note
		lines = append(lines, report.KindHelp(finding.Kind).Summary)
	}
	lines = slices.DeleteFunc(lines, func(line string) bool { return line == "" })
	for i := range lines {
		lines[i] = report.Printable(lines[i])
	}
	return strings.Join(lines, "\n")
}
