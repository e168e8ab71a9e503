package report

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// Closest returns the few notes whose calls cost least more than their errors are worth, one for each line. Lines that
// a warning covers are left out. In a comparison only losses count, and only those that are close indeed.
func Closest(report *analyze.Report) []Entry {
	excess := func(e Entry) int { return e.Finding.Surprise.Cost - e.Finding.Surprise.Worth }
	isMiss := func(e Entry) bool {
		const near = 8 // bits
		if f := e.Finding; f.Surprise == nil || report.Comparison != nil && (!Contrasts(f) || f.Kind == analyze.Better || excess(e) > near) {
			return false
		}
		return excess(e) > 0
	}
	var missed []Entry
	_, notes := Lines(report, false)
	for _, line := range notes {
		if slices.ContainsFunc(line, func(e Entry) bool { return earnsWarning(e.Finding) }) {
			continue
		}
		if line = slices.DeleteFunc(line, func(e Entry) bool { return !isMiss(e) }); len(line) > 0 {
			missed = append(missed, slices.MinFunc(line, func(a, b Entry) int { return excess(a) - excess(b) }))
		}
	}
	slices.SortStableFunc(missed, func(a, b Entry) int { return excess(a) - excess(b) })
	return missed[:min(len(missed), few)]
}

// hasSurprise reports whether a finding is a note on its own account, and the report says how unlikely its call is.
func hasSurprise(finding *analyze.Finding) bool {
	return finding.Surprise != nil && !earnsWarning(finding)
}

// UnlikelySentence says what made a note's call unlikely, or returns "".
func UnlikelySentence(finding *analyze.Finding) string {
	if !hasSurprise(finding) || len(finding.Surprise.Reasons) == 0 {
		return ""
	}
	return "an unlikely call: " + strings.Join(finding.Surprise.Reasons, "; ")
}

// SettleSentence gives the flags that would make a note a warning or rule it out, or returns "".
func SettleSentence(finding *analyze.Finding) string {
	if !hasSurprise(finding) || finding.Kind == analyze.Better {
		return ""
	}
	var ways, flags []string
	for _, text := range finding.Surprise.Ranges {
		flags = append(flags, "--arg", shellQuote(text))
	}
	if flags != nil {
		ways = append(ways, strings.Join(flags, " ")+" makes it a warning")
	}
	if shape := finding.Surprise.Shape; shape != "" {
		ways = append(ways, "--where "+shellQuote(shape)+" rules it out")
	}
	return strings.Join(ways, "; ")
}
