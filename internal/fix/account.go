package fix

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/git"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// Patch returns the edits as a unified diff. It names the file as Git does, from the top of the repository around the
// working folder, or else from that folder.
func (f *File) Patch() []byte {
	top := git.Top(".")
	if top == "" {
		top = git.RealPath(".")
	}
	name, _ := filepath.Rel(top, f.Path) // both are full paths
	names := [2]string{"a/" + name, "b/" + name}
	for i, name := range names {
		if quoted := strconv.Quote(name); quoted != `"`+name+`"` || strings.Contains(name, " ") {
			names[i] = quoted
		}
	}
	return append([]byte("diff --git "), bytes.TrimPrefix(diff.Diff(names[0], f.Old, names[1], f.New), []byte("diff "))...)
}

// Withdraw counts the edits of a file that could not be written as left.
func (o *Outcome) Withdraw(file *File, why string) {
	o.Files = slices.DeleteFunc(o.Files, func(f *File) bool { return f == file })
	o.Mended = slices.DeleteFunc(o.Mended, func(m Mend) bool {
		for _, f := range m.Findings {
			if m.Path == file.Path && f.IsWarning() {
				o.Left = append(o.Left, Left{f, why})
			}
		}
		return m.Path == file.Path
	})
}

// Tell says what was mended, or with isPlanned what would be, and why the rest was left.
func (o *Outcome) Tell(w io.Writer, isPlanned bool) {
	say := func(format string, args ...any) { fmt.Fprintln(w, report.Printable(fmt.Sprintf(format, args...))) }
	mended := 0
	for _, m := range o.Mended {
		places := map[string]bool{}
		for _, f := range m.Findings {
			if place := report.Place(f.Location); !places[place] {
				say("%s: mended: %s", place, report.Headline(f))
				if places[place] = true; f.IsWarning() {
					mended++
				}
			}
		}
		say("  with %s", m.How)
		say("  %s", m.Gain)
		if m.Loss != nil {
			say("  but at an unlikely call, %s", m.Loss)
		}
	}
	for _, l := range o.Left {
		say("%s: left: %s", report.Place(l.Finding.Location), report.Headline(l.Finding))
		say("  %s", l.Why)
	}
	skipped := slices.DeleteFunc(slices.Clone(o.Report.Functions), func(f analyze.Function) bool { return f.Status == analyze.Analyzed })
	if len(skipped) > 0 {
		say("note: %s could not be analysed in full; analyze says why", report.Count(len(skipped), "function"))
	}
	if len(o.Report.Functions) == 0 {
		say("note: no function was analysed")
	}
	for _, gap := range o.Report.Uncompiled {
		say("note: %s was not analysed: %s", gap.File, gap.Reason)
	}
	verb := "mended"
	if isPlanned {
		verb = "would be mended"
	}
	say("%s %s in %s, %d left", report.Count(mended, "warning"), verb, report.Count(len(o.Files), "file"), len(o.Left))
}

func (c *Contrast) String() string {
	describe := func(result string) string {
		if off := c.errorOf(result); off < math.Inf(1) {
			return fmt.Sprintf("%s (error %.2g)", result, off)
		}
		return result
	}
	return fmt.Sprintf("%s gave %s, and now %s", report.Call(c.Function, c.Arguments), describe(c.Before), describe(c.Computed))
}
