package text

import (
	"fmt"
	"io"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// WriteReport writes the findings, then what was not covered, then a summary line.
func WriteReport(w io.Writer, r *analyze.Report, options Options) error {
	p := newPrinter(w, options)
	for _, cause := range report.Causes(report.Entries(r)) {
		if cause[0].Finding.Kind == analyze.Unstable {
			p.warning(r, cause)
			continue
		}
		for _, entry := range cause {
			p.headline(entry.Finding)
			p.line(plain, ": %s", report.WitnessSentence(entry.Function, &entry.Finding.Witnesses[0]))
		}
	}
	for _, loc := range r.UnusedIgnores {
		p.prefix(&loc, "warning")
		p.line(plain, "%s [unused-ignore]", report.UnusedIgnore)
	}
	const mostOmitted = 10
	for _, caveat := range report.Caveats(r, mostOmitted) {
		p.prefix(caveat.Location, "note")
		p.line(plain, "%s", caveat.Text)
	}
	p.line(bold, "%s", report.Summary(r))
	return p.out.Flush()
}

func (p *printer) prefix(loc *analyze.Location, severity string) {
	if loc != nil {
		p.put(bold, p.place(*loc)+": ")
	}
	if severity == "warning" {
		p.put(warning, "warning: ")
	} else {
		p.put(note, severity+": ")
	}
}

func (p *printer) headline(finding *analyze.Finding) {
	p.prefix(&finding.Location, report.Severity(finding.Kind))
	p.put(bold, report.Headline(finding))
	p.put(plain, " ["+string(finding.Kind)+"]")
}

func (p *printer) warning(r *analyze.Report, cause []report.Entry) {
	function, finding := cause[0].Function, cause[0].Finding
	witness := &finding.Witnesses[0]
	p.headline(finding)
	p.endLine()
	for _, line := range report.Excerpt(p.Files, finding) {
		p.excerpt(line)
	}
	p.line(plain, "  %s", report.WitnessSentence(function, witness))
	if region := report.RegionSentence(finding); region != "" {
		p.line(plain, "  %s", region)
	}
	p.detail("at", finding.Location.Instruction)
	p.detail("via", report.CallPathSentence(finding, p.place))
	const mostRelated = 3
	for _, related := range finding.Related[:min(len(finding.Related), mostRelated)] {
		p.detail("see", p.place(related.Location)+": "+report.RelatedSentence(&related))
	}
	for _, other := range cause[1:] {
		p.detail("also", report.WitnessSentence(other.Function, &other.Finding.Witnesses[0]))
	}
	if advice := finding.Advice; advice != nil && advice.Rewrite != nil {
		p.detail("try", report.RewriteSentence(advice.Rewrite))
	} else if advice != nil {
		p.detail("advice", advice.Text)
	}
	p.detail("replay", report.Replay(r, function, witness))
	p.endLine()
}

func (p *printer) detail(label, text string) {
	if text != "" {
		p.put(faint, fmt.Sprintf("  %-8s", label+":"))
		p.line(plain, "%s", text)
	}
}

func (p *printer) excerpt(line report.MarkedLine) {
	before := visible(line.Before)
	from, to := cells(before), cells(visible(line.Before+line.Marked))
	underline := []byte(strings.Repeat("~", to-from))
	if line.Caret >= 0 {
		if at := cells(visible(line.Before+line.Marked[:line.Caret])) - from; at < len(underline) {
			underline[at] = '^'
		}
	}
	gutter := fmt.Sprintf("%5d", line.Number)
	p.line(plain, "%s | %s", gutter, visible(line.Before+line.Marked+line.After))
	p.put(plain, strings.Repeat(" ", len(gutter))+" | "+strings.Repeat(" ", from))
	p.line(marker, "%s", underline)
}

// visible returns the start of a source line as it will be shown, with tabs expanded.
func visible(source string) string {
	const tabStop = 8
	var shown strings.Builder
	for i, part := range strings.Split(strings.TrimPrefix(source, "\ufeff"), "\t") {
		if i > 0 {
			shown.WriteString(strings.Repeat(" ", tabStop-cells(shown.String())%tabStop))
		}
		shown.WriteString(report.Printable(part))
	}
	return shown.String()
}
