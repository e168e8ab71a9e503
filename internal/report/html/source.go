package html

import (
	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// listing returns the source around a finding, with its expression marked.
func listing(entry report.Entry, files *source.Files) []report.MarkedLine {
	excerpt := report.Excerpt(files, entry.Finding)
	if len(excerpt) == 0 {
		return nil
	}
	var lines []report.MarkedLine
	loc := entry.Finding.Location
	first, last := surroundings(entry.Function, loc)
	first, last = min(first, excerpt[0].Number), max(last, excerpt[len(excerpt)-1].Number)
	for loc.Line = first; loc.Line <= last; loc.Line++ {
		if i := loc.Line - excerpt[0].Number; 0 <= i && i < len(excerpt) {
			lines = append(lines, excerpt[i])
		} else if text, ok := files.Line(loc); ok {
			lines = append(lines, report.MarkedLine{Number: loc.Line, Before: text})
		}
	}
	return lines
}

// surroundings returns the first and last lines to show around loc: its function, or a few if it lies in another's.
func surroundings(function *analyze.Function, loc analyze.Location) (first, last int) {
	const near, before, after = 4, 10, 5
	start := function.Location
	if start == nil || source.Path(*start) != source.Path(loc) || loc.Line < start.Line || loc.Line > function.EndLine {
		return loc.Line - near, loc.Line + near
	}
	return max(start.Line, loc.Line-before), min(function.EndLine+1, loc.Line+after)
}
