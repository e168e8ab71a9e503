package html

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// A coverageView says what a report does and does not cover, briefly enough to leave the table in sight.
type coverageView struct {
	Brief []string
	Full  []string // only if Brief leaves something out
}

func newCoverageView(r *analyze.Report) coverageView {
	const mostCaveats = 5
	texts := func(caveats []report.Caveat) (all []string) {
		for _, caveat := range caveats {
			all = append(all, caveat.Text)
		}
		for _, loc := range r.UnusedIgnores {
			all = append(all, report.Place(loc)+": "+report.UnusedIgnore)
		}
		return all
	}
	folded, _ := report.FoldedCaveats(r)
	view := coverageView{Brief: texts(folded), Full: texts(report.Caveats(r))}
	view.Brief = view.Brief[:min(len(view.Brief), mostCaveats)]
	if slices.Equal(view.Brief, view.Full) {
		view.Full = nil
	}
	wasSearched := func(f analyze.Function) bool {
		return f.Status != analyze.Skipped && f.Change != analyze.Unchanged && f.Operations.Reached > 0
	}
	if sentence := report.CoverageSentence(r); sentence != "" {
		view.Brief = slices.Insert(view.Brief, 0, sentence)
	} else if slices.ContainsFunc(r.Functions, wasSearched) {
		view.Brief = slices.Insert(view.Brief, 0, "the search reached every floating-point operation of the functions that it ran")
	}
	return view
}
