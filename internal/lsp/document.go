package lsp

import (
	"context"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/ignore"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// A document is a file that is open in the editor, or that a saved report has something to say about.
type document struct {
	uri, path  string
	languageID string
	version    *int // nil unless it is open
	text       *text
	marks      []mark // in text
	analysed   marked // what the marks were before any edit
	failure    *mark  // why the last analysis gave nothing
	stop       context.CancelFunc
	settings   string // the stamp of the project files with which it was last checked
}

// marked is a text and what an analysis found in it.
type marked struct {
	text  *text
	marks []mark
}

// A mark is one diagnostic. Its extents follow the text through edits.
type mark struct {
	extent
	severity      int
	code, message string
	notes         []note

	// The rest is set for a finding.
	function *analyze.Function
	finding  *analyze.Finding
	// operator is on the line that an ignore comment must silence; nil if that line is in another file.
	operator *extent
	leader   *extent // the operator of the warning that it is folded into, if that is in this file
	rewrite  *extent // what the checked rewrite replaces, if that is certain
}

// A note is a related location.
type note struct {
	extent
	elsewhere *location // if set, it is in another file and extent is unused
	message   string
	isHelper  bool // an ignore comment there silences the mark too
}

// show replaces the marks, and carries them over to the document's text if that is newer.
func (d *document) show(analysed marked) {
	current := d.text
	d.analysed, d.text, d.marks = analysed, analysed.text, analysed.marks
	d.edit(current)
}

// edit replaces the text. Marks on code that changed are dropped, since nothing is known of the new code.
func (d *document) edit(next *text) {
	before := d.text
	d.text, d.failure = next, nil
	if d.analysed.text != nil && d.analysed.text.string == next.string {
		d.marks = d.analysed.marks
		return
	}
	if before == nil || before.string == next.string {
		return
	}
	c := compare(before.string, next.string)
	var kept []mark
	for _, m := range d.marks {
		if m.follow(c) {
			kept = append(kept, m)
		}
	}
	d.marks = kept
}

func (m *mark) follow(c change) (intact bool) {
	m.extent, intact = c.follow(m.extent)
	m.notes = slices.Clone(m.notes)
	for i := range m.notes {
		m.notes[i].extent, _ = c.follow(m.notes[i].extent)
	}
	for _, e := range []**extent{&m.operator, &m.leader, &m.rewrite} {
		if *e == nil {
			continue
		}
		if moved, ok := c.follow(**e); ok {
			*e = &moved
		} else {
			*e = nil
		}
	}
	return intact
}

// visible returns the marks that no comment in the present text silences.
func (d *document) visible() []mark {
	if len(d.marks) == 0 {
		return nil
	}
	findings := make([]analyze.Finding, 2*len(d.marks)) // for each mark, its own line and its leader's
	for i, m := range d.marks {
		for j, operator := range []*extent{m.operator, m.leader} {
			if operator != nil {
				findings[2*i+j].Location = analyze.Location{File: d.path, Line: d.text.lineOf(operator.start) + 1}
			}
		}
	}
	var files source.Files
	files.Overlay(d.path, []byte(d.text.string))
	ignore.Apply(&analyze.Report{Functions: []analyze.Function{{Findings: findings}}}, &files)
	var shown []mark
	for i, m := range d.marks {
		if findings[2*i].Ignored == "" && findings[2*i+1].Ignored == "" {
			shown = append(shown, m)
		}
	}
	return shown
}

func (d *document) diagnostic(m *mark) diagnostic {
	result := diagnostic{Range: d.text.textRange(m.extent), Severity: m.severity, Code: m.code, Source: serverName, Message: m.message}
	if m.code == codeUnusedIgnore {
		result.Tags = []int{tagUnnecessary}
	}
	for _, n := range m.notes {
		at := n.elsewhere
		if at == nil {
			at = &location{d.uri, d.text.textRange(n.extent)}
		}
		result.Related = append(result.Related, relatedInfo{*at, n.message})
	}
	return result
}

func (d *document) diagnostics() publishParams {
	params := publishParams{URI: d.uri, Version: d.version, Diagnostics: []diagnostic{}}
	if d.failure != nil {
		params.Diagnostics = append(params.Diagnostics, d.diagnostic(d.failure))
	}
	for _, m := range d.visible() {
		params.Diagnostics = append(params.Diagnostics, d.diagnostic(&m))
	}
	return params
}
