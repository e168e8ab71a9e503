// Package advice says how to mend an unstable finding. It lifts the dataflow at the witness into expressions, asks
// package identity for other ways to write them, and runs the program with each in place. Where none holds up, it
// recognises the kind of algorithm and answers in words.
package advice

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/identity"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/lift"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	maxEnclosing  = 6   // expressions around the blamed operation that may be replaced instead
	maxCode       = 240 // bytes in a rewrite
	maxCandidates = 60
)

// generalRule stands where no other fits.
const generalRule = "general"

// vagueRules fit much code and leave the algebra to the reader, so in words alone they are no cure.
var vagueRules = []string{string(identity.Denominator), string(identity.Limit), cancellingSum, reduction, iteration}

// Advice says how to mend a finding.
type Advice struct {
	Rule, Text string
	Rewrite    *Rewrite // nil unless one passed every check
	Cure       level.Cure
}

// A Rewrite is code to put in place of an operation and its operands.
type Rewrite struct {
	Replaces confirm.Operation
	Code     string
	Error    float64 // at the first witness
	Template string  // Code, with $N for Parts[N]
	Parts    []Part
}

// For returns the advice for an unstable finding. The region may be nil.
func For(module *ir.Module, judge *confirm.Judge, finding *confirm.Finding, region *confirm.Region) (given Advice) {
	w, isKnown, helps := finding.Witnesses[0], false, false
	defer func() {
		if given.Rule == generalRule || given.Rewrite == nil && !helps && slices.Contains(vagueRules, given.Rule) {
			given.Cure = level.NoCure
		} else if given.Rule == string(identity.Wider) && !isKnown {
			given.Cure = level.MoreDigits
		} else if identity.Rule(given.Rule).CallsLibm() {
			given.Cure = level.Ready
		}
	}()
	trace, trap := judge.Subject.Trace(w.Point)
	if trap != nil || w.Blamed.Record >= len(trace.Records()) {
		return unfinished(w)
	}
	s := newScene(trace, judge, w)
	pattern, fitting := s.pattern(), s.fittingRule()
	isKnown = pattern != nil || fitting != ""
	var candidates []*candidate
	if leastPoints*patchedStep*judge.Subject.Call.Steps() < 4*judge.AdviceWork(finding) { // or none could be checked
		candidates = s.candidates(lift.New(module), judge)
	}

	// From here on, other runs overwrite the trace.
	checker := newChecker(judge, finding, region)
	drafted := func(c *candidate) *Rewrite {
		trace, _ := judge.Subject.Trace(w.Point)
		return c.drafted(trace)
	}
	var partial, half *Advice
	for tried := map[string]bool{}; len(candidates) > 0 && len(tried) < maxCandidates && (len(tried) == 0 || checker.work() < checker.budget); {
		c := candidates[0]
		if candidates = candidates[1:]; tried[c.Code] {
			continue
		}
		tried[c.Code] = true
		outcome := checker.atEdges(c, checker.check(c))
		helps = helps || outcome.helps
		switch checked := outcome.passed && len(c.lacking) == 0 && c.target.Faithful(); {
		case checked && !outcome.hidden:
			return Advice{Rule: string(c.rule), Text: ruleText(c.rule, s.language), Rewrite: drafted(c)}
		case checked && half == nil:
			half = &Advice{Rule: string(c.rule), Rewrite: drafted(c),
				Text: ruleText(c.rule, s.language) + " Another fault spoils this input too: analyse again after the change."}
		case outcome.helps && partial == nil && (pattern == nil || outcome.passed || c.rank() == 0):
			partial = &Advice{Rule: string(c.rule), Text: uncheckedText(c, outcome, judge.Subject)}
		case outcome.useless && c.rule == fitting:
			fitting = ""
		}
		if outcome.helps && outcome.worse && outcome.failsAt != nil {
			sooner, later := c.variants()
			candidates = slices.Concat(sooner, candidates, later)
		}
	}
	switch {
	case half != nil:
		return *half
	case partial != nil:
		return *partial
	case fitting != "" && (pattern == nil || fitting != identity.Clamp && !slices.Contains([]string{twoPass, discriminant, recurrence, iteration}, pattern.Rule)):
		return Advice{Rule: string(fitting), Text: ruleText(fitting, s.language)}
	case pattern != nil:
		return *pattern
	}
	return general(w.Mechanism)
}

// unfinished advises on a witness whose run is too long to trace.
func unfinished(w *confirm.Witness) Advice {
	if op := w.Blamed.Site.Op; w.Mechanism == blame.Accumulation && (op == fp.Add || op == fp.Sub || op == fp.FMA) {
		return *sumAdvice(w.Blamed.Expression, w.Blamed.Site.Format)
	}
	return general(w.Mechanism)
}

// A scene is the blamed operation in the trace at a witness.
type scene struct {
	trace     *exec.Trace
	witness   *confirm.Witness
	language  ir.Language
	trouble   identity.Trouble
	blamed    *formula.Expr
	enclosing []int // records, from the blamed one toward the result
}

func newScene(trace *exec.Trace, judge *confirm.Judge, w *confirm.Witness) *scene {
	s := &scene{trace: trace, witness: w, blamed: lift.Loose(trace, w.Blamed.Record)}
	if subprogram := w.Blamed.Stack[w.Blamed.Stack.Own()].Function.Subprogram(); subprogram != nil {
		s.language = subprogram.Language
	}
	switch w.Mechanism {
	case blame.Overflow, blame.Underflow:
		s.trouble = identity.Range
	case blame.Domain:
		s.trouble = identity.Domain
	}
	chain := trace.Chain(w.Blamed.Record, judge.Subject.Source(trace, w.Result))
	s.enclosing = chain[:min(len(chain), 1+maxEnclosing)]
	return s
}

// propose returns the proposals for a tree that holds the blamed operation.
func (s *scene) propose(tree *formula.Expr) (proposals []identity.Proposal, holds bool) {
	blamed := tree.Find(func(e *formula.Expr) bool { return e.Record == s.blamed.Record && e.Op != fp.Input })
	if blamed == nil || tree.Op == fp.Compare || tree.Op == fp.ToInt || tree.Op == fp.FromInt {
		return nil, false
	}
	return identity.Propose(tree, blamed, s.trouble), true
}

// fittingRule returns a rule that fits the dataflow of this one run, whether or not it can be written as a rewrite.
func (s *scene) fittingRule() identity.Rule {
	for i, record := range s.enclosing {
		if i > 0 && s.trouble != identity.Range || s.witness.Mechanism == blame.Accumulation {
			break
		}
		proposals, _ := s.propose(lift.Loose(s.trace, record))
		for _, proposal := range proposals {
			// Terms can meet and drop out while those that are left cancel as badly as before.
			merges := proposal.Rule == identity.Rearrange || proposal.Rule == identity.Denominator
			// expm1 gains nothing where its argument is not small, or where other terms are left to cancel.
			isNoNearer := func(e *formula.Expr) bool { return e.Op == fp.Expm1 && math.Abs(e.Args[0].Value) > 0.1 }
			if !proposal.Rule.Weak() && !(merges && proposal.Forms[0].Find(cancels) != nil) &&
				!(proposal.Rule == identity.Expm1 && s.trouble == identity.Digits && (proposal.Forms[0].IsSum() || proposal.Forms[0].Find(isNoNearer) != nil)) {
				return proposal.Rule
			}
		}
	}
	return ""
}
