package text

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/report"
)

// gains gives a line each to the first few places that have got better.
func (p *printer) gains(lines []report.Line) {
	const most = 5
	var rest []string
	for i, line := range lines {
		function, finding := line[0].Function, line[0].Finding
		if i >= most && len(lines) > most+1 {
			rest = append(rest, function.Name)
			continue
		}
		p.prefix(&finding.Location, "note")
		p.line(plain, "%s: %s [%s]", report.AccountOf(function, finding).Call, report.Headline(finding), report.Tag(finding))
	}
	if rest != nil {
		p.remark(fmt.Sprintf("%d more lines are better, in %s (--all shows them)", len(rest), report.SomeOf(distinct(rest))))
	}
}

// slightGaps sums up the notes of a comparison in one line. Those of added functions are left to the summary.
func (p *printer) slightGaps(lines []report.Line) {
	var names, topics []string
	for _, line := range lines {
		if finding := line[0].Finding; report.Contrasts(finding) {
			names, topics = append(names, line[0].Function.Name), append(topics, report.Topic(finding))
		}
	}
	if names != nil {
		p.remark(fmt.Sprintf("results of %s differ in ways that are unlikely to matter [%s] (--all shows them)",
			report.SomeOf(distinct(names)), strings.Join(distinct(topics), ", ")))
	}
}

func distinct(words []string) []string { return slices.Compact(slices.Sorted(slices.Values(words))) }
