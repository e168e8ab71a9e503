package source

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// Replaced returns the range in whose place a rewrite's Text goes. It reports false unless that is certain. In Fortran
// the range may run over continuation lines, whose marks and comments then lie inside it.
func (f *Files) Replaced(r *analyze.Rewrite) (Span, bool) {
	file := f.open(r.Location, "")
	if file == nil || !file.hasLine(r.Location.Line) {
		return Span{}, false
	}
	file.scan()
	q := query{file, r.Operation, r.Replaces}
	fitting := q.candidates(r.Location)
	if exact := slices.DeleteFunc(slices.Clone(fitting), func(n node) bool { return file.oneLine(n) != r.Replaces }); len(exact) > 0 {
		fitting = exact
	}
	n, found := q.best(fitting)
	if !found || !q.isPlain(n) {
		return Span{}, false
	}
	return file.span(n, true), true
}
