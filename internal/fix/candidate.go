package fix

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/fix/edit"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// A candidate is a new text for a site.
type candidate struct {
	Mend
	site *site
	text string
	// stubborn counts the warnings that it was seen to leave there, and that no rewrite would mend.
	stubborn int
}

func (c *candidate) key() string { return c.site.key + c.site.digests + c.text }

func (s *site) add(text, how string, findings ...*analyze.Finding) {
	if text != "" && text != s.Text && !slices.ContainsFunc(s.candidates, func(c *candidate) bool { return c.text == text }) {
		s.candidates = append(s.candidates, &candidate{Mend: Mend{Path: s.path, Findings: findings, How: how}, site: s, text: text})
	}
}

// propose gives a site its candidates, the likeliest first. Some rules have been applied to it before.
func (s *site) propose(sources *source.Files, applied []string) {
	for _, f := range s.warnings {
		applied = append(applied, ruleOf(f))
	}
	// A note matters if it is the same fault again.
	notes := slices.DeleteFunc(slices.Clone(s.notes), func(f *analyze.Finding) bool {
		return f.LevelReason != analyze.Folded && !slices.Contains(applied, ruleOf(f)) || f.LevelReason == analyze.Magnitude
	})
	s.addRewrites(sources, slices.Concat(s.warnings, notes)...)
	for _, f := range s.warnings {
		s.addRewrites(sources, f)
	}
	if s.warnings != nil { // faults may hide each other
		s.addRewrites(sources, slices.Concat(s.warnings, s.notes)...)
	}
}

// addRewrites adds one candidate with the rewrites of some findings, but for those that overlap an earlier one.
func (s *site) addRewrites(sources *source.Files, findings ...*analyze.Finding) {
	var splices []edit.Splice
	var mended []*analyze.Finding
	how := ""
	for _, f := range findings {
		rewrite := rewriteOf(f)
		if rewrite == nil {
			continue
		}
		span, isCertain := sources.Replaced(rewrite)
		r := edit.Splice{Start: s.code.Offset(span.Start), End: s.code.Offset(span.End), Text: rewrite.Text}
		if !isCertain || r.Start < s.Start || r.End > s.End || slices.ContainsFunc(s.ignored, func(at int) bool { return r.Start <= at && at < r.End }) ||
			slices.ContainsFunc(splices, func(other edit.Splice) bool { return r.Start < other.End && other.Start < r.End }) {
			continue
		}
		if splices, mended = append(splices, r), append(mended, f); how != "" {
			how += " and "
		}
		how += rewrite.Text
	}
	s.add(s.Rewritten(splices...), how, mended...)
}
