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
	site       *site
	text       string
	isSweeping bool // it changes so much that it is worth keeping only if it mends all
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
	// An edit of the method goes to the root of a fault, where a rewrite by these rules only gives it room.
	isMakeshift := func(f *analyze.Finding) bool { return slices.Contains([]string{"wider", "fma"}, ruleOf(f)) }
	for _, f := range s.warnings {
		if isMakeshift(f) {
			s.addMethods(f)
		}
	}
	s.addRewrites(sources, slices.Concat(s.warnings, notes)...)
	for _, f := range s.warnings {
		s.addRewrites(sources, f)
	}
	if s.warnings != nil { // faults may hide each other
		s.addRewrites(sources, slices.Concat(s.warnings, s.notes)...)
	}
	for _, f := range s.warnings {
		s.addMethods(f)
	}
}

// addMethods adds the candidates for a finding that span statements. They could touch what the user has ignored.
func (s *site) addMethods(f *analyze.Finding) {
	if f.Kind != analyze.Unstable || s.ignored != nil {
		return
	}
	at := s.offset(f.Location)
	switch ruleOf(f) {
	case "compensated-sum":
		s.add(s.WideSum(at), "the sum kept in double", f)
		s.add(s.CompensatedSum(at), "Kahan's summation", f)
	case "two-pass-variance":
		s.add(s.TwoPasses(at), "a second pass, over the deviations from the mean", s.warnings...)
		fallthrough
	case "difference-of-products", "cancelling-sum", "fma", "wider":
		if f.Mechanism == analyze.Cancellation {
			s.add(s.Centred(at, false), "the data measured from the first of them", s.warnings...)
			s.add(s.Centred(at, true), "the data measured from the least of them", s.warnings...)
		}
	case "log-domain", "scale":
		s.add(s.SumOfLogs(at, false), "a sum of logarithms", f)
		s.add(s.SumOfLogs(at, true), "a sum of logarithms", f)
	}
	if ruleOf(f) == "removable-singularity" || ruleOf(f) == "series" || f.Mechanism == analyze.Branch {
		for _, text := range s.WiderGuards(at, s.isSingle) {
			s.add(text, "a wider test for the limit", f)
		}
	}
	if s.isSingle {
		count := len(s.candidates)
		if s.add(s.Widened(), "the arithmetic done in double", s.warnings...); len(s.candidates) > count {
			s.candidates[count].isSweeping = true
		}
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
