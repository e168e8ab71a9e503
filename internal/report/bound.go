package report

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// AddReplays gives each error that was found the command that runs its input.
func AddReplays(r *analyze.BoundReport) {
	run := &analyze.Report{Inputs: r.Inputs, Settings: r.Settings}
	for _, f := range r.Functions {
		function := &analyze.Function{Symbol: f.Symbol, Name: f.Name, Parameters: f.Parameters, Inputs: f.Inputs}
		for i := range f.Bounds {
			b := &f.Bounds[i]
			for _, e := range [...]*analyze.ErrorBound{&b.Absolute, &b.Relative} {
				if e.Found != "" {
					e.Replay = Replay(run, function, &analyze.Witness{Result: b.Result, Arguments: e.Arguments})
				}
			}
		}
	}
}

// LimitSummary says which functions meet their limits, and whether any does not. It is "" if none has a limit.
func LimitSummary(r *analyze.BoundReport) (summary string, fails bool) {
	names := map[analyze.Verdict][]string{}
	for _, f := range r.Functions {
		names[f.Verdict] = append(names[f.Verdict], f.Name)
	}
	var parts []string
	add := func(verdict analyze.Verdict, words string) {
		if names[verdict] != nil {
			parts = append(parts, words+" for "+SomeOf(names[verdict]))
		}
	}
	add(analyze.Refuted, "refuted")
	add(analyze.Unproved, "not proved, though not refuted,")
	fails = parts != nil
	if add(analyze.Proved, "proved"); parts == nil {
		return "", false
	}
	return "the limits are " + strings.Join(parts, "; "), fails
}
