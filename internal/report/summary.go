package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// Summary counts a report's functions, and the lines that have warnings or notes.
func Summary(report *analyze.Report) string {
	statuses := map[analyze.Status]int{}
	ignored, known := 0, 0
	for _, function := range report.Functions {
		statuses[function.Status]++
		known += function.Known
		for _, finding := range function.Findings {
			if finding.Ignored != "" {
				ignored++
			}
		}
	}
	searched := len(report.Functions) - statuses[analyze.Skipped]
	verb, line, isIdle := "analysed", Count(searched, "function")+" analysed", false
	if report.Comparison != nil {
		verb = "compared"
		line, isIdle = comparedPhrase(report)
	}
	var remarks tally
	remarks.add(ignored, "ignored")
	remarks.add(known, "already in the baseline")
	remarks.add(statuses[analyze.Incomplete], verb+" only in part")
	remarks.add(statuses[analyze.Skipped], "skipped")
	remarks.add(len(report.Omitted), "not chosen")
	if n := len(report.Uncompiled); n > 0 {
		remarks = append(remarks, Count(n, "file")+" not compiled")
	}

	warnings, notes := Lines(report, false)
	gains, notes := Gains(notes)
	switch {
	case len(warnings) > 0:
		line += ": " + Count(len(warnings), "warning")
	case len(notes)+len(gains) > 0:
		line += ": no warnings"
	case isIdle:
		line += ": nothing numerical has changed"
	case searched == 0:
		line = "no function was " + verb
	case known > 0:
		line += ": no new findings"
	default:
		line += ": no findings"
	}
	if len(gains) > 0 {
		line += fmt.Sprintf(", %d better", len(gains))
	}
	if len(notes) > 0 {
		line += ", " + Count(len(notes), "note")
	}
	if len(remarks) > 0 {
		line += " (" + strings.Join(remarks, ", ") + ")"
	}
	if report.Shard != nil {
		line = fmt.Sprintf("shard %d/%d: %s", report.Shard.Index, report.Shard.Count, line)
	}
	return line
}

// A tally lists counts, without those that are zero.
type tally []string

func (t *tally) add(n int, what string) {
	if n > 0 {
		*t = append(*t, fmt.Sprintf("%d %s", n, what))
	}
}

// CoverageSentence says how much of the analysed code ran, or returns "" if all of it did.
func CoverageSentence(report *analyze.Report) string {
	var partial []*analyze.Function
	searched := 0
	for i := range report.Functions {
		if function := &report.Functions[i]; function.Status != analyze.Skipped && function.Change != analyze.Unchanged && function.Change != analyze.Removed {
			if searched++; function.Operations.Reached < function.Operations.Total {
				partial = append(partial, function)
			}
		}
	}
	if len(partial) == 0 {
		return ""
	}
	least := slices.MinFunc(partial, func(a, b *analyze.Function) int {
		return a.Operations.Reached*b.Operations.Total - b.Operations.Reached*a.Operations.Total
	})
	share := fmt.Sprintf("%d of %d", least.Operations.Reached, least.Operations.Total)
	if len(partial) == 1 {
		return fmt.Sprintf("the search reached %s floating-point operations in %s and its callees", share, least.Name)
	}
	which := "and their callees"
	if report.Comparison != nil {
		which = "that differ"
	}
	return fmt.Sprintf("the search reached every floating-point operation of %d of the %d functions %s; it reached least of %s, %s",
		searched-len(partial), searched, which, least.Name, share)
}

// A Cost is a function's part in the work of a run.
type Cost struct {
	Function *analyze.Function
	Share    float64
}

// Costliest returns the functions that took most steps, at most n of them.
func Costliest(report *analyze.Report, n int) []Cost {
	var costs []Cost
	total := 0.0
	for i := range report.Functions {
		if function := &report.Functions[i]; function.Steps > 0 {
			costs, total = append(costs, Cost{Function: function}), total+float64(function.Steps)
		}
	}
	slices.SortStableFunc(costs, func(a, b Cost) int { return cmp.Compare(b.Function.Steps, a.Function.Steps) })
	costs = costs[:min(n, len(costs))]
	for i := range costs {
		costs[i].Share = float64(costs[i].Function.Steps) / total
	}
	return costs
}
