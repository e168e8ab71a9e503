package report

import (
	"fmt"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// Contrasts reports whether a finding holds two versions against each other. An added function's findings do not.
func Contrasts(finding *analyze.Finding) bool {
	return finding.Kind == analyze.Changed || finding.Kind == analyze.Worse || finding.Kind == analyze.Better
}

// Gains takes out of some notes the lines that have only got better, those with a plain call first.
func Gains(notes []Line) (gains, rest []Line) {
	var unlikely []Line
	for _, line := range notes {
		switch finding := line[0].Finding; {
		case finding.Kind != analyze.Better:
			rest = append(rest, line)
		case finding.LevelReason == "":
			gains = append(gains, line)
		default:
			unlikely = append(unlikely, line)
		}
	}
	return append(gains, unlikely...), rest
}

// Replaced returns the expression that an edit replaced, or "" if nothing is known of it.
func Replaced(finding *analyze.Finding) string {
	if finding.Before == "…" {
		return ""
	}
	return finding.Before
}

// Against says what the inputs were held against, such as "against main", or returns "".
func Against(c *analyze.Comparison) string {
	if c == nil {
		return ""
	}
	var parts []string
	if c.With != nil {
		parts = append(parts, "with "+strings.Join(c.With, " "))
	}
	if old := c.Old + c.Base; old != "" {
		parts = append(parts, "against "+old)
	} else if c.With != nil {
		parts = append(parts, "and without")
	}
	if c.Pairs != nil {
		parts = append(parts, "as "+strings.Join(c.Pairs, ", "))
	}
	return strings.Join(parts, " ")
}

// OfBuilds reports whether the versions may differ only in how they were compiled, so that nobody edited or removed anything.
func OfBuilds(c *analyze.Comparison) bool {
	return c.With != nil || slices.Contains([]string{".bc", ".ll", ".o", ".obj", ".a"}, path.Ext(c.Old))
}

// contrast says what both versions give at a witness, and what they should give.
func contrast(function *analyze.Function, finding *analyze.Finding, w *analyze.Witness) string {
	now, before, old := gives(w), "gives "+w.Before, "the old version"
	if function.OldName != "" {
		old = function.OldName
	}
	if w.Computed == "" && !isReturned(w) {
		now = "gives no " + w.Result
	}
	if w.Before == "" && isReturned(w) {
		before = "aborts"
	} else if w.Before == "" {
		before = "gives none"
	}
	text := now + "; " + old + " " + before
	if finding.Kind != analyze.Changed {
		if w.Reference != "" {
			text += "; exact arithmetic gives " + w.Reference
		}
		return text
	}
	// An exact result is worth its room only if rounding has a visible part in the gap.
	gap := math.Abs(Number(w.Computed) - Number(w.Before))
	isNews := func(exact, computed string) bool {
		scale := gap
		if math.IsNaN(gap) || math.IsInf(gap, 0) {
			scale = math.Abs(Number(exact))
		}
		return exact != "" && exact != computed && !(math.Abs(Number(exact)-Number(computed)) <= scale/1000)
	}
	switch inNew, inOld := isNews(w.Reference, w.Computed), isNews(w.ReferenceBefore, w.Before); {
	case inNew && inOld:
		text += "; in exact arithmetic they give " + w.Reference + " and " + w.ReferenceBefore
	case inNew:
		text += "; in exact arithmetic the new one gives " + w.Reference
	case inOld:
		text += "; in exact arithmetic the old one gives " + w.ReferenceBefore
	case w.Reference != "" && w.ReferenceBefore != "":
		text += "; exact arithmetic agrees with each"
	}
	return text
}

func isReturned(w *analyze.Witness) bool { return w.Result == "ret" || w.Result == "" }

// removals names the functions that only the old version has, or at most some of them.
func removals(report *analyze.Report, most int) []Caveat {
	var names []string
	for _, f := range report.Functions {
		if f.Change == analyze.Removed {
			names = append(names, f.Name)
		}
	}
	if names == nil {
		return nil
	}
	text := removedPhrase(report) + ", so not compared: " + strings.Join(names[:min(len(names), most)], ", ")
	if len(names) > most {
		text += fmt.Sprintf(" and %d more (--all names them)", len(names)-most)
	}
	return []Caveat{{Text: text}}
}

func removedPhrase(report *analyze.Report) string {
	if report.Comparison != nil && OfBuilds(report.Comparison) {
		return "only in the old version"
	}
	return "removed"
}

// routine matches the notes that only say how a function was called or how its parts are named. Any other note may tell
// of something that was not compared.
var routine = regexp.MustCompile(` is given [^;]*$|, and is (passed as null|left empty)$|\bare named by their |` +
	`^(it also stands for|memory that it was not seen to use|the optimiser has removed|it ran as one work item) ?`)

// comparedPhrase counts a comparison's functions by how they have changed. It says whether none has.
func comparedPhrase(report *analyze.Report) (phrase string, isIdle bool) {
	c, changes := report.Comparison, map[analyze.Change]int{}
	for _, f := range report.Functions {
		if f.Status != analyze.Skipped {
			changes[f.Change]++
		}
	}
	edited, added := "edited", "added"
	if OfBuilds(c) || c.Pairs != nil {
		edited, added = "with other code", "only in the new version"
	}
	var counts tally
	counts.add(changes[analyze.Edited], edited)
	counts.add(changes[analyze.Added], added)
	counts.add(changes[analyze.Removed], removedPhrase(report))
	var parts []string
	if counts != nil {
		parts = append(parts, strings.Join(counts, ", "))
	}
	if c.Untouched > 0 {
		parts = append(parts, Count(c.Untouched, "file")+" untouched")
	}
	compared := changes[analyze.Unchanged] + changes[analyze.Edited] + changes[analyze.Added]
	if phrase = Count(compared, "function") + " compared"; parts != nil {
		phrase += " (" + strings.Join(parts, "; ") + ")"
	}
	isWhole := report.Shard == nil && !report.Interrupted && len(report.Uncompiled)+len(report.Omitted) == 0
	return phrase, isWhole && changes[analyze.Unchanged] == len(report.Functions)
}
