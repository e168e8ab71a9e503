package compile

import "github.com/mgde-ir/mgde-ir/analyze"

// First returns the first error in one line, and the places that lead to it: any includes, then its own.
func (e *RejectedError) First() (message string, places []analyze.Location) {
	if len(e.complaints) == 0 {
		return reason(e.Path, e), nil
	}
	first := e.complaints[0]
	if lines := progress(e.Messages); len(lines) > 2 {
		places = append(places, analyze.Location{File: e.Path, Line: lines[0]})
	}
	return oneLine(first.message), append(places, analyze.Location{File: first.file, Line: first.line, Column: first.column})
}
