package report

import (
	"cmp"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// An Entry is a finding with the function in which it was found.
type Entry struct {
	Function *analyze.Function
	Finding  *analyze.Finding
}

// Entries returns the findings that no comment silences: warnings before notes, and each by falling harm, then by
// falling seriousness, then in source order.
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
		return cmp.Or(Urgency(b.Finding)-Urgency(a.Finding), CompareByKindAndPlace(a, b), len(a.Finding.CallPath)-len(b.Finding.CallPath))
	})
	return entries
}

// Urgency is 0 for a note, and for a warning rises with its harm. What breaks a stated claim comes above all else.
func Urgency(finding *analyze.Finding) int {
	const mostHarm = 100
	switch {
	case !finding.IsWarning():
		return 0
	case finding.Claim != "":
		return 1 + mostHarm + finding.Harm
	}
	return 1 + finding.Harm
}

// CompareByKindAndPlace orders entries by falling seriousness and then by source, whatever their witnesses are.
func CompareByKindAndPlace(a, b Entry) int {
	p, q := a.Finding.Location, b.Finding.Location
	return cmp.Or(Seriousness(b.Finding.Kind)-Seriousness(a.Finding.Kind),
		cmp.Compare(p.File, q.File), cmp.Compare(p.Line, q.Line), cmp.Compare(p.Column, q.Column))
}

// Seriousness orders the kinds: the larger, the more serious.
func Seriousness(kind analyze.Kind) int {
	if kind == analyze.Changed || kind == analyze.Worse {
		kind = analyze.Unstable
	}
	return slices.Index([]analyze.Kind{
		analyze.Sensitive, analyze.IllConditioned, analyze.Suspect, analyze.Unstable, analyze.OffSpec, analyze.Violation,
	}, kind)
}

// A Line holds the entries that blame one line of source. The first, the most urgent, stands for them all.
type Line []Entry

// Lines groups a report's entries by line, in the order of Entries. A line that has a warning is no note, so it
// keeps only its warnings, unless withNotes is set: then its notes form a Line of their own.
func Lines(report *analyze.Report, withNotes bool) (warnings, notes []Line) {
	type key struct {
		path, function, instruction string
		line                        int
		apart                       bool
	}
	lines := groupBy(Entries(report), func(e Entry) key {
		loc := e.Finding.Location
		k := key{path: source.Path(loc), line: loc.Line, apart: withNotes && e.Finding.IsWarning()}
		if loc.Line == 0 {
			k.function, k.instruction = loc.Function, loc.Instruction
		}
		return k
	})
	for _, line := range lines {
		if line[0].Finding.IsWarning() {
			warnings = append(warnings, slices.DeleteFunc(line, func(e Entry) bool { return !e.Finding.IsWarning() }))
		} else {
			notes = append(notes, line)
		}
	}
	return warnings, notes
}

// Spoiled names the other functions in which the line's faults show.
func (l Line) Spoiled() []string {
	var names []string
	for _, entries := range groupBy(l, func(e Entry) *analyze.Function { return e.Function })[1:] {
		names = append(names, entries[0].Function.Name)
	}
	return names
}

// OtherFaults returns one entry for each way in which the line goes wrong, other than the first.
func (l Line) OtherFaults() []Entry {
	var others []Entry
	for _, entries := range groupBy(l, func(e Entry) [3]string {
		return [3]string{string(e.Finding.Kind), string(e.Finding.Mechanism), e.Finding.Claim}
	})[1:] {
		others = append(others, entries[0])
	}
	return others
}

// Topic returns the word that explains why a finding is a note: its reason, or else its kind.
func Topic(finding *analyze.Finding) string {
	return cmp.Or(string(finding.LevelReason), string(finding.Kind))
}

// ByTopic groups lines of notes by their Topic. Those of the most serious kind come first, and then the most numerous.
func ByTopic(notes []Line) [][]Line {
	groups := groupBy(notes, func(l Line) string { return Topic(l[0].Finding) })
	slices.SortStableFunc(groups, func(a, b []Line) int {
		return cmp.Or(Seriousness(b[0][0].Finding.Kind)-Seriousness(a[0][0].Finding.Kind), len(b)-len(a))
	})
	return groups
}

// groupBy keeps the order of the items within each group, and of the groups' first items.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	index := map[K]int{}
	for _, item := range items {
		k := key(item)
		i, seen := index[k]
		if !seen {
			i, index[k] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}
