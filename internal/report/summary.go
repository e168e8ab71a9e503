package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// An Entry is a finding with the function in which it was found.
type Entry struct {
	Function *analyze.Function
	Finding  *analyze.Finding
}

// Entries returns the findings that no comment silences, most serious first and then in source order.
func Entries(report *analyze.Report) []Entry {
	var entries []Entry
	for i := range report.Functions {
		function := &report.Functions[i]
		for j := range function.Findings {
			if finding := &function.Findings[j]; finding.Ignored == "" {
				entries = append(entries, Entry{function, finding})
			}
		}
	}
	slices.SortStableFunc(entries, func(a, b Entry) int {
		p, q := a.Finding.Location, b.Finding.Location
		return cmp.Or(cmp.Compare(Seriousness(b.Finding.Kind), Seriousness(a.Finding.Kind)),
			cmp.Compare(p.File, q.File), cmp.Compare(p.Line, q.Line), cmp.Compare(p.Column, q.Column))
	})
	return entries
}

// Seriousness orders the kinds: the larger, the more serious.
func Seriousness(kind analyze.Kind) int {
	return slices.Index([]analyze.Kind{analyze.Sensitive, analyze.IllConditioned, analyze.Unstable}, kind)
}

// LacksDebugInfo reports whether some finding has no source file.
func LacksDebugInfo(entries []Entry) bool {
	return slices.ContainsFunc(entries, func(e Entry) bool { return e.Finding.Location.File == "" })
}

// Summary counts a report's findings and functions in one line.
func Summary(report *analyze.Report) string {
	kinds, statuses := map[analyze.Kind]int{}, map[analyze.Status]int{}
	ignored, known := 0, 0
	for _, function := range report.Functions {
		statuses[function.Status]++
		known += function.Known
		for _, finding := range function.Findings {
			if finding.Ignored != "" {
				ignored++
			} else {
				kinds[finding.Kind]++
			}
		}
	}
	var found, remarks []string
	add := func(list *[]string, n int, what string) {
		if n > 0 {
			*list = append(*list, fmt.Sprintf("%d %s", n, what))
		}
	}
	for _, kind := range Kinds() {
		add(&found, kinds[analyze.Kind(kind.Name)], kind.Name)
	}
	add(&remarks, ignored, "ignored")
	add(&remarks, known, "already in the baseline")
	add(&remarks, statuses[analyze.Incomplete], "analysed only in part")
	add(&remarks, statuses[analyze.Skipped], "skipped")
	add(&remarks, len(report.Omitted), "not chosen")

	searched := len(report.Functions) - statuses[analyze.Skipped]
	line := Count(searched, "function") + " analysed: "
	switch {
	case searched == 0:
		line = "no function was analysed"
	case len(found) > 0:
		line += strings.Join(found, ", ")
	case known > 0:
		line += "no new findings"
	default:
		line += "no findings"
	}
	if len(remarks) > 0 {
		line += " (" + strings.Join(remarks, ", ") + ")"
	}
	if report.Shard != nil {
		line = fmt.Sprintf("shard %d/%d: %s", report.Shard.Index, report.Shard.Count, line)
	}
	return line
}
