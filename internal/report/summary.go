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
	var remarks []string
	remark := func(n int, what string) {
		if n > 0 {
			remarks = append(remarks, fmt.Sprintf("%d %s", n, what))
		}
	}
	remark(ignored, "ignored")
	remark(known, "already in the baseline")
	remark(statuses[analyze.Incomplete], "analysed only in part")
	remark(statuses[analyze.Skipped], "skipped")
	remark(len(report.Omitted), "not chosen")
	if n := len(report.Uncompiled); n > 0 {
		remarks = append(remarks, Count(n, "file")+" not compiled")
	}

	warnings, notes := Lines(report, false)
	searched := len(report.Functions) - statuses[analyze.Skipped]
	line := Count(searched, "function") + " analysed: "
	switch {
	case len(warnings) > 0:
		line += Count(len(warnings), "warning")
	case len(notes) > 0:
		line += "no warnings"
	case searched == 0:
		line = "no function was analysed"
	case known > 0:
		line += "no new findings"
	default:
		line += "no findings"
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

// CoverageSentence says how much of the analysed code ran, or returns "" if all of it did.
func CoverageSentence(report *analyze.Report) string {
	var partial []*analyze.Function
	searched := 0
	for i := range report.Functions {
		if function := &report.Functions[i]; function.Status != analyze.Skipped {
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
	return fmt.Sprintf("the search reached every floating-point operation of %d of the %d functions and their callees; it reached least of %s, %s",
		searched-len(partial), searched, least.Name, share)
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
