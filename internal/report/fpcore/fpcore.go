// Package fpcore writes findings as FPCore, the input language of Herbie and the other FPBench tools.
package fpcore

import (
	"bufio"
	"io"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// Write writes one form per finding, under comments that say where it came from.
func Write(w io.Writer, r *analyze.Report) error {
	out := bufio.NewWriter(w)
	comment := func(text string) { out.WriteString(";; " + report.Printable(text) + "\n") }
	for _, entry := range report.Entries(r) {
		finding := entry.Finding
		comment(report.Place(finding.Location) + ": " + report.Headline(finding) + " [" + string(finding.Kind) + "]")
		comment(report.WitnessSentence(entry.Function, &finding.Witnesses[0]))
		if finding.FPCore == "" {
			comment("there is no FPCore form of this computation")
		}
		for line := range strings.Lines(finding.FPCore) {
			out.WriteString(report.Printable(strings.TrimSuffix(line, "\n")) + "\n")
		}
		out.WriteString("\n")
	}
	for _, caveat := range report.Caveats(r, len(r.Omitted)) {
		comment(caveat.Text)
	}
	comment(report.Summary(r))
	return out.Flush()
}
