// Package ignore applies the comments that silence findings:
//
//	y = exp(x) - 1; // mgde-ignore: x is at least 1 here
//
// A comment silences the findings on its own line or, if it stands alone, on the next. It needs a reason.
// One inside a one-line helper also silences the findings that the helper's operation causes in its callers.
package ignore

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// Marker starts an ignore comment. A colon and the reason follow it.
const Marker = "mgde-ignore"

// A directive is one ignore comment.
type directive struct {
	at     source.Position
	target int    // the line that it silences
	reason string // empty if it lacks one
}

// Apply marks the findings that comments silence, and lists the comments that silence nothing although the function
// around them was analysed, not just compared: its old faults are no findings then. What the report says of a file that
// cannot be read stays as it is.
func Apply(report *analyze.Report, files *source.Files) {
	index := directives{files: files, byPath: map[string]fileDirectives{}}
	report.UnusedIgnores = slices.DeleteFunc(report.UnusedIgnores, func(loc analyze.Location) bool {
		return index.in(loc).readable
	})
	for i := range report.Functions {
		function := &report.Functions[i]
		for j := range function.Findings {
			index.silence(&function.Findings[j])
		}
		if function.Status != analyze.Analyzed || function.Location == nil || function.Change != "" && function.Change != analyze.Added {
			continue
		}
		loc := *function.Location
		for _, d := range index.in(loc).list {
			if function.Location.Line <= d.target && d.target <= function.EndLine {
				loc.Line, loc.Column = d.at.Line, d.at.Column
				report.UnusedIgnores = append(report.UnusedIgnores, loc)
			}
		}
	}
	Reconcile(report)
}

// Reconcile sorts report.UnusedIgnores, and drops those that are repeated or that silence one of the report's
// findings. It reads no source, so shards can be merged on any machine.
func Reconcile(report *analyze.Report) {
	if len(report.UnusedIgnores) == 0 {
		report.UnusedIgnores = nil
		return
	}
	type place struct {
		path string
		line int
	}
	settled := map[place]bool{}
	for _, function := range report.Functions {
		for _, finding := range function.Findings {
			for _, loc := range targets(&finding) {
				if finding.Ignored != "" && finding.IgnoreLine <= loc.Line {
					settled[place{source.Path(loc), finding.IgnoreLine}] = true
				}
			}
		}
	}
	slices.SortFunc(report.UnusedIgnores, func(a, b analyze.Location) int {
		return cmp.Or(cmp.Compare(source.Path(a), source.Path(b)), cmp.Compare(a.Line, b.Line),
			cmp.Compare(a.Column, b.Column), cmp.Compare(a.Function, b.Function), cmp.Compare(a.File, b.File))
	})
	var unused []analyze.Location
	for _, loc := range report.UnusedIgnores {
		if at := (place{source.Path(loc), loc.Line}); !settled[at] {
			settled[at] = true
			unused = append(unused, loc)
		}
	}
	report.UnusedIgnores = unused
}

// directives reads each file's comments once.
type directives struct {
	files  *source.Files
	byPath map[string]fileDirectives
}

type fileDirectives struct {
	readable bool
	list     []directive
}

func (d directives) in(loc analyze.Location) fileDirectives {
	path := source.Path(loc)
	file, known := d.byPath[path]
	if known {
		return file
	}
	comments, readable := d.files.Comments(loc, Marker)
	file.readable = readable
	for _, comment := range comments {
		found := directive{at: comment.Start, target: comment.Start.Line}
		if comment.Alone {
			found.target = comment.End.Line + 1
		}
		if reason, ok := strings.CutPrefix(comment.Text, Marker+":"); ok {
			found.reason = strings.Join(strings.Fields(reason), " ")
		}
		file.list = append(file.list, found)
	}
	d.byPath[path] = file
	return file
}

// targets returns the places at which a comment silences a finding: its helpers' operations, and then its own.
func targets(finding *analyze.Finding) []analyze.Location {
	var places []analyze.Location
	for _, related := range finding.Related {
		if related.Role == analyze.Helper {
			places = append(places, related.Location)
		}
	}
	return append(places, finding.Location)
}

func (d directives) silence(finding *analyze.Finding) {
	places := targets(finding)
	if !slices.ContainsFunc(places, func(loc analyze.Location) bool { return !d.in(loc).readable }) {
		finding.Ignored, finding.IgnoreLine = "", 0
	}
	for _, loc := range places {
		for _, comment := range d.in(loc).list {
			if comment.target == loc.Line && comment.reason != "" {
				finding.Ignored, finding.IgnoreLine = comment.reason, comment.at.Line
			}
		}
	}
}
