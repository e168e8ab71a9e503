package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// A Caveat is something that a reader must know before taking silence for safety.
type Caveat struct {
	Location *analyze.Location // may be nil
	File     string            // set in place of Location if it is about a whole file, which Text names
	Text     string
	Gap      bool // code that was chosen went unsearched

	names []string // of the functions or tests that it is about
	gist  string   // equal in caveats that say much the same
}

const few = 3

// Caveats lists all that a report does not cover, and what it assumed.
func Caveats(report *analyze.Report) []Caveat {
	return slices.Concat(UncompiledCaveats(report.Uncompiled, true), stoppedTests(report), gaps(report), assumptions(report, true),
		omissions(report), removals(report, len(report.Functions)), aboutTheRun(report))
}

// FoldedCaveats is Caveats in a few lines, however large the project: one example stands for all that are like it.
// It returns how many caveats it has left out. Of a comparison it keeps each sort of gap, and drops the routine remarks.
func FoldedCaveats(report *analyze.Report) (folded []Caveat, hidden int) {
	folded = UncompiledCaveats(report.Uncompiled, false)
	for _, section := range []struct {
		caveats []Caveat
		most    int
	}{{stoppedTests(report), few}, {gaps(report), 2 * few}, {assumptions(report, report.Comparison == nil), few}, {omissions(report), few}} {
		shown := section.caveats
		if len(shown) > section.most {
			if shown = fold(shown); report.Comparison == nil {
				shown = shown[:min(len(shown), section.most)]
			}
		}
		folded, hidden = append(folded, shown...), hidden+len(section.caveats)-len(shown)
	}
	return slices.Concat(folded, removals(report, 3*few), aboutTheRun(report)), hidden
}

// fold returns the shortest of each set of like caveats, those about most functions first.
func fold(caveats []Caveat) []Caveat {
	var folded []Caveat
	for _, like := range groupBy(caveats, func(c Caveat) string { return c.gist }) {
		example := slices.MinFunc(like, func(a, b Caveat) int { return len(a.Text) - len(b.Text) })
		own := len(example.names)
		example.names = slices.Clone(example.names)
		for _, caveat := range like {
			for _, name := range caveat.names {
				if !slices.Contains(example.names, name) {
					example.names = append(example.names, name)
				}
			}
		}
		if others := example.names[own:]; len(others) > 0 {
			example.Text += " (likewise " + SomeOf(others) + ")"
		}
		folded = append(folded, example)
	}
	slices.SortStableFunc(folded, func(a, b Caveat) int { return len(b.names) - len(a.names) })
	return folded
}

// gistOf returns the last words of a sentence. Ours name the particulars first, and end with what to do.
func gistOf(sentence string) string {
	words := strings.FieldsFunc(sentence, func(r rune) bool { return !unicode.IsLetter(r) })
	return strings.Join(words[max(0, len(words)-3):], " ")
}

// UncompiledCaveats names every file that gave no code, and says why for all of them or for the first few.
func UncompiledCaveats(files []analyze.Uncompiled, all bool) []Caveat {
	var caveats []Caveat
	var rest []string
	for i, f := range files {
		if all || i < few || len(files) == few+1 {
			caveats = append(caveats, Caveat{Text: f.File + " was not compiled: " + f.Reason, Gap: true, File: f.File})
		} else {
			rest = append(rest, f.File)
		}
	}
	if rest != nil {
		caveats = append(caveats, Caveat{Text: "nor were these: " + strings.Join(rest, ", "), Gap: true})
	}
	return caveats
}

func stoppedTests(report *analyze.Report) []Caveat {
	var caveats []Caveat
	for _, test := range report.Tests {
		if test.Stopped != "" {
			text := fmt.Sprintf("%s stopped after %s of the project's functions: %s", test.Name, Count(test.Calls, "call"), test.Stopped)
			caveats = append(caveats, Caveat{Text: text, Gap: true, names: []string{test.Name}, gist: gistOf(test.Stopped)})
		}
	}
	return caveats
}

func unstarted(report *analyze.Report, function *analyze.Function) bool {
	return report.Interrupted && function.Status != analyze.Analyzed && function.Evaluations == 0
}

func gaps(report *analyze.Report) []Caveat {
	var caveats []Caveat
	for i := range report.Functions {
		if f := &report.Functions[i]; f.Status != analyze.Analyzed && !unstarted(report, f) {
			caveats = append(caveats, Caveat{Location: f.Location, Text: StatusSentence(f), Gap: true, names: []string{f.Name}, gist: string(f.Status) + gistOf(f.Reason)})
		}
	}
	return caveats
}

func assumptions(report *analyze.Report, withRoutine bool) []Caveat {
	var notes []string
	noted := map[string][]string{}
	isShown := func(f analyze.Finding) bool { return f.IsWarning() && f.Ignored == "" } // with its function's shapes
	for _, function := range report.Functions {
		said := function.Notes
		if !withRoutine {
			said = slices.DeleteFunc(slices.Clone(said), routine.MatchString)
		} else if assumed := AssumedSentence(&function); assumed != "" && !slices.ContainsFunc(function.Findings, isShown) {
			said = append(slices.Clip(said), assumed)
		}
		for _, note := range said {
			if noted[note] == nil {
				notes = append(notes, note)
			}
			noted[note] = append(noted[note], function.Name)
		}
	}
	var caveats []Caveat
	for _, note := range notes {
		caveats = append(caveats, Caveat{Text: SomeOf(noted[note]) + ": " + note, names: noted[note], gist: gistOf(note)})
	}
	return caveats
}

func omissions(report *analyze.Report) []Caveat {
	var caveats []Caveat
	for _, o := range report.Omitted {
		caveats = append(caveats, Caveat{Text: o.Name + " was not chosen: " + o.Reason, names: []string{o.Name}, gist: gistOf(o.Reason)})
	}
	return caveats
}

func aboutTheRun(report *analyze.Report) []Caveat {
	var caveats []Caveat
	if len(report.Functions) == 0 && report.Shard == nil && !report.Interrupted && report.Comparison == nil {
		caveats = append(caveats, Caveat{Text: NothingChosen})
	}
	if len(report.Tests) > 0 && !slices.ContainsFunc(report.Tests, func(t analyze.Test) bool { return t.Calls > 0 }) {
		caveats = append(caveats, Caveat{Text: NothingCalled, Gap: true})
	}
	if LacksDebugInfo(Entries(report)) {
		caveats = append(caveats, Caveat{Text: NoDebugInfo})
	}
	if report.Interrupted {
		text, left := Interruption, 0
		for i := range report.Functions {
			if unstarted(report, &report.Functions[i]) {
				left++
			}
		}
		if left > 0 {
			text += "; " + Count(left, "function") + " went unsearched"
		}
		caveats = append(caveats, Caveat{Text: text, Gap: true})
	}
	return caveats
}

// LacksDebugInfo reports whether some finding has no source file.
func LacksDebugInfo(entries []Entry) bool {
	return slices.ContainsFunc(entries, func(e Entry) bool { return e.Finding.Location.File == "" })
}
