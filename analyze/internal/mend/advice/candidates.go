package advice

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/identity"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/lift"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A candidate is a rewrite that can be written down.
type candidate struct {
	Rewrite
	rule         identity.Rule
	target       *lift.Target
	form, closed *formula.Expr
	lacking      []string
}

// candidates returns the rewrites to try, best first.
func (s *scene) candidates(lifter *lift.Lifter, judge *confirm.Judge) []*candidate {
	if s.witness.Mechanism == blame.Accumulation || s.witness.Mechanism == blame.Branch {
		return nil
	}
	var known, all, wholes []*candidate
	faults := 1
	for _, record := range s.enclosing {
		r, before := &s.trace.Records()[record], faults
		if s.trouble == identity.Digits && record != s.blamed.Record {
			faults = identity.Faults(lift.Loose(s.trace, record), s.blamed)
		}
		// In double, only a quotient around the blamed operation has anything to propose for it alone.
		if record != s.blamed.Record && s.trouble != identity.Range && r.Op != fp.Div && r.Format != fp.Float && faults <= before && !s.takesSeries() {
			continue
		}
		target := lifter.Target(s.trace, record)
		if target == nil {
			continue
		}
		proposals, holds := s.propose(target.Tree)
		if holds && r.Format == fp.Float {
			proposals = append(proposals, identity.Proposal{Rule: identity.Wider, Forms: []*formula.Expr{target.Tree}})
		}
		write := func(proposals []identity.Proposal) (here []*candidate) {
			replaced := confirm.Describe(judge.Namer, judge.Subject, s.trace, record)
			for _, proposal := range proposals {
				for _, form := range proposal.Forms {
					here = append(here, written(target, replaced, proposal.Rule, form)...)
				}
			}
			return here
		}
		if holds {
			known = append(write(identity.Known(target.Tree)), known...)
		}
		if s.trouble == identity.Digits { // a quotient that cancels a factor is the simpler form
			all = append(write(proposals), all...)
		} else {
			all = append(all, write(proposals)...)
		}
		if holds && faults > before && r.Op == fp.Div { // errors above and below the line cancel at some inputs
			all = append(write(identity.Jointly(target.Tree, s.blamed)), all...)
		} else if holds && faults > before {
			wholes = append(wholes, write(identity.Jointly(target.Tree, s.blamed))...)
		}
		if holds && s.takesSeries() { // the widest expression first, whose leading powers may cancel too
			wholes = append(write(identity.BySeries(target.Tree, s.blamed.Record)), wholes...)
		}
	}
	all = slices.Concat(known, all, wholes)
	slices.SortStableFunc(all, func(a, b *candidate) int { return a.rank() - b.rank() })
	return all
}

// takesSeries reports whether the blamed operation may be a difference whose leading terms cancel.
func (s *scene) takesSeries() bool {
	return s.trouble == identity.Digits && identity.Expandable(s.blamed)
}

// rank puts the rules that remove a cause before those that only make room for it, then long code, and series last.
func (c *candidate) rank() int {
	switch {
	case c.rule == identity.Series:
		return 4 + maxCode
	case c.rule == identity.Wider || len(c.Code) > maxCode/2:
		return 3 + len(c.Code)
	case c.rule == identity.Clamp:
		return 2
	case c.rule.Weak():
		return 1
	}
	return 0
}

// variants returns what to try in place of a candidate that does harm somewhere: another order of its operations,
// and one more test.
func (c *candidate) variants() (regrouped, confined []*candidate) {
	if c.rule.Weak() || c.rule == identity.Clamp || c.rule.Approximates() {
		return nil, nil
	}
	write := func(forms []*formula.Expr) (all []*candidate) {
		for _, form := range forms {
			all = append(all, written(c.target, c.Replaces, c.rule, form)...)
		}
		return all
	}
	return write(identity.Regrouped(c.form)), write(identity.Confined(c.form, c.target.Tree))
}

// written returns a form as candidates: itself, and a stand-in if the language lacks one of its functions.
func written(target *lift.Target, replaced confirm.Operation, rule identity.Rule, form *formula.Expr) (candidates []*candidate) {
	// One that draws in much of the code around it is hard to read, and meets faults that no sample shows.
	longest := min(maxCode, max(2*maxCode/3, 4*len(replaced.Expression)))
	if rule.Approximates() {
		longest = maxCode
	}
	for _, form := range []*formula.Expr{form, identity.Elementary(form)} {
		closed := formula.Close(form, target.Tree.Format, rule == identity.Wider)
		if closed == nil {
			break
		}
		c := &candidate{rule: rule, target: target, form: form, closed: closed}
		text := c.print(nil)
		standsIn := len(candidates) > 0
		if len(text.Code) > longest || slices.ContainsFunc(text.Calls, target.Hides) || standsIn && len(text.Lacking) > 0 {
			break
		}
		c.Replaces, c.Code, c.lacking = replaced, text.Code, text.Lacking
		candidates = append(candidates, c)
		if len(text.Lacking) == 0 {
			break
		}
	}
	return candidates
}
