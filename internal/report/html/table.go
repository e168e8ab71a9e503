package html

import (
	"slices"
	"strconv"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// A table has a row for each line of source with a finding, the most urgent first.
type table struct {
	Rows   []*findingView
	Groups []group
	Tags   []string
}

// A group is the rows that one check box shows.
type group struct {
	Name, Label string
	Shown       bool
	lines       []report.Line
}

func (g group) Size() int { return len(g.lines) }

func newTable(r *analyze.Report, files *source.Files) (t table) {
	warnings, notes := report.Lines(r, false)
	gains, notes := report.Gains(notes)
	closest, notes := takeClosest(r, notes)
	t.Groups = slices.DeleteFunc([]group{
		{"warning", "Warnings", true, warnings},
		{"better", "Better", true, gains},
		{"near", "Nearly warnings", len(warnings) == 0, closest},
		{"note", "Notes", len(warnings) == 0, slices.Concat(report.ByTopic(notes)...)},
	}, func(g group) bool { return g.Size() == 0 })

	uses := map[string]int{}
	for _, g := range t.Groups {
		for _, line := range g.lines {
			row := newFindingView(r, line, files)
			// An address outlives edits elsewhere, and other findings coming and going.
			id := "f-" + report.Fingerprint(row.Function, row.Finding)[:8]
			if uses[id]++; uses[id] > 1 {
				id += "-" + strconv.Itoa(uses[id])
			}
			row.ID, row.Group, row.Rank = id, g.Name, len(t.Rows)+1
			t.Rows, t.Tags = append(t.Rows, row), append(t.Tags, report.Tag(row.Finding))
		}
	}
	slices.Sort(t.Tags)
	t.Tags = slices.Compact(t.Tags)
	return t
}

// takeClosest parts the notes that are nearly warnings from the rest, and puts each at the head of its line.
func takeClosest(r *analyze.Report, notes []report.Line) (closest, rest []report.Line) {
	for _, entry := range report.Closest(r) {
		line := report.Line{entry}
		if i := slices.IndexFunc(notes, func(l report.Line) bool { return slices.Contains(l, entry) }); i >= 0 {
			line = append(line, slices.DeleteFunc(notes[i], func(e report.Entry) bool { return e == entry })...)
			notes = slices.Delete(notes, i, i+1)
		}
		closest = append(closest, line)
	}
	return closest, notes
}
