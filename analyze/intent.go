package analyze

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/intent"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/suspect"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/ir"
)

// hasSomethingToJudge also adds to the function's description what is judged besides its floating-point results.
func hasSomethingToJudge(t *task, s *subject.Subject) bool {
	for _, c := range t.claims {
		if c.Spec {
			t.result.Spec = c.text
		} else {
			t.result.Ensure = append(t.result.Ensure, c.text)
		}
	}
	return len(resultNames(s)) > 0 || len(t.claims) > 0
}

// checkIntent adds the findings that a comparison of floats with exact arithmetic cannot give.
func (w *worker) checkIntent(ctx context.Context, t *task, s *subject.Subject, o *outcome) {
	lab := w.newLab(ctx, t, s, &o.Landmarks)
	found := w.checkClaimsOf(t, lab)
	claimed := len(found)
	if w.options.Method != PaperMethod {
		found = append(found, intent.Assertions(lab, o.Stops, o.Runs)...)
		if outputs := s.DiscreteOutputs(); len(outputs) > 0 {
			found = append(found, intent.Discrete(lab, outputs, t.effort)...)
		}
		if t.leader == nil || t.leader.has(Suspect) || choose.Computes(t.function) {
			found = append(found, suspects(t, lab, found, o.Runs)...)
		}
	}
	w.addFindings(t, lab, found, claimed)
}

// newLab prepares experiments on the subject of the worker's judge.
func (w *worker) newLab(ctx context.Context, t *task, s *subject.Subject, landmarks *search.Landmarks) *experiment.Lab {
	return &experiment.Lab{
		Runner: climb.NewRunner(ctx, s, w.judge.Scale, w.options.Seed, 0),
		Namer:  w.namer, Reference: &w.judge.Reference, Landmarks: landmarks, Threshold: t.threshold,
	}
}

func (w *worker) checkClaimsOf(t *task, lab *experiment.Lab) (found []experiment.Finding) {
	for _, c := range t.claims {
		checked := intent.Check(lab, &c.Claim, intent.Options{Machine: w.ownMachine(), Plan: t.binding.plan, Effort: w.options.Effort, Plots: w.options.Plots})
		if found = append(found, checked.Findings...); checked.Note != "" {
			t.result.Notes = append(t.result.Notes, checked.Note)
		}
		if checked.Unchecked != "" && t.result.Status == Analyzed {
			t.result.Status, t.result.Reason = Incomplete, fmt.Sprintf("%s was not checked: %s", c, checked.Unchecked)
		}
	}
	return found
}

// addFindings writes out what a lab found. The first few, which break the user's claims, stand. The rest are reviewed as
// the search's findings are.
func (w *worker) addFindings(t *task, lab *experiment.Lab, found []experiment.Finding, claimed int) {
	if len(found) == 0 {
		return
	}
	settled := t.result.Findings
	t.result.Findings = nil
	for i := range found {
		if f := intentFinding(lab, &found[i]); i < claimed {
			settled = append(settled, f)
		} else {
			t.result.Findings = append(t.result.Findings, w.excused(t, lab, f))
		}
	}
	t.result.Findings = append(settled, w.review(t, lab.Subject)...)
	slices.SortStableFunc(t.result.Findings, func(a, b Finding) int { return b.Harm - a.Harm })
}

// excused makes a finding a note if nothing says that its input can occur, and something says that it cannot.
func (w *worker) excused(t *task, lab *experiment.Lab, f Finding) Finding {
	anyInput := f.Kind == Suspect && (f.Mechanism == Constant || f.Mechanism == Narrowing)
	switch {
	case !f.IsWarning() || anyInput || lab.Scale.Stated || len(lab.Subject.Starts) > 0:
	case len(t.sealed) > 0 && t.isPlain() && f.Kind != Suspect && t.counterpart == nil:
		f.excuse(State)
	case isInner(t.function) && t.function.Linkage != ir.Internal && len(w.callers.entries(w.module, t.function)) > 0:
		f.excuse(Caller) // the callers' own analyses show it if they can reach it
	}
	return f
}

// suspects returns the suspect findings that say something new. An iteration that runs to its cap replaces the
// ill-conditioned findings that it explains.
func suspects(t *task, lab *experiment.Lab, earlier []experiment.Finding, runs int) []experiment.Finding {
	var doubtful [][]float64
	for _, f := range t.result.Findings {
		if x := witnessPoint(lab.Subject, f); f.Kind != Sensitive && x != nil {
			doubtful = append(doubtful, x)
		}
	}
	return slices.DeleteFunc(suspect.Check(lab, doubtful, runs), func(found experiment.Finding) bool {
		if found.Mechanism == experiment.Cap && !found.Note {
			t.result.Findings = slices.DeleteFunc(t.result.Findings, func(f Finding) bool {
				x := witnessPoint(lab.Subject, f)
				return f.Kind == IllConditioned && x != nil && suspect.Capped(lab, &found, x)
			})
		}
		at := ownLocation(found.Stack)
		return slices.ContainsFunc(earlier, func(e experiment.Finding) bool { return !e.Note && e.SameLine(found.Cause) }) ||
			found.Mechanism == experiment.Narrowing && slices.ContainsFunc(t.result.Findings, func(f Finding) bool {
				return f.IsWarning() && f.Mechanism != Overflow && f.Mechanism != Underflow && f.Location.File == at.File && f.Location.Line == at.Line
			})
	})
}

// witnessPoint returns the point of a finding's first witness, or nil.
func witnessPoint(s *subject.Subject, f Finding) []float64 {
	if len(f.Witnesses) == 0 || len(f.Witnesses[0].Arguments) != len(s.Variables) {
		return nil
	}
	x := make([]float64, len(s.Variables))
	for i, argument := range f.Witnesses[0].Arguments {
		var err error
		if x[i], err = s.Variables[i].Format.Parse(argument.Value); err != nil {
			return nil
		}
	}
	return x
}

func intentFinding(lab *experiment.Lab, found *experiment.Finding) Finding {
	s := lab.Subject
	f := Finding{
		Kind: Kind(found.Kind), Mechanism: Mechanism(found.Mechanism), Claim: found.Claim, Detail: found.Detail,
		Operation: found.Operation, Expression: found.Expression, Location: ownLocation(found.Stack), Related: []Related{},
		Before: found.Was,
	}
	if found.Advice != "" {
		f.Advice = &Advice{Rule: "general", Text: found.Advice}
	}
	if shows := found.Shows; shows != nil {
		f.Related = append(f.Related, Related{Effect, shows.Operation, shows.Expression, ownLocation(shows.Stack)})
	}
	// What the user claimed holds for every call, and a poor constant or a float spoils every call alike.
	price, excuse := level.Price{Worth: level.PlainWorth + float64(min(0, float64(math.Log10(min(found.Error, 1)))+2)/2)}, found.Reason
	if found.Price != nil {
		price = *found.Price
	} else if found.Claim != "" {
		price.Worth = 2 * level.PlainWorth
	} else if f.Mechanism != Constant && f.Mechanism != Narrowing {
		price = lab.Price(found)
	}
	if f.appraise(s, found.Point, &price, excuse); found.Note && f.IsWarning() {
		f.excuse("")
	}
	for _, frame := range found.Stack[:found.Stack.Own()] {
		f.CallPath = append(f.CallPath, location(frame))
	}
	w := Witness{Arguments: arguments(s, found.Point), Result: found.Result, Computed: found.Computed, Reference: found.Reference}
	if w.Before, w.ReferenceBefore = found.Before, found.ReferenceBefore; w.Reference != "" {
		w.RelativeError = roughly(found.Error)
	}
	if found.Other != nil {
		w.Other = &OtherPoint{arguments(s, found.Other), found.OtherComputed}
	}
	f.Witnesses = []Witness{w}
	for i, samples := range found.Plots {
		v := &s.Variables[found.PlotAxis]
		p := Plot{Argument: v.Name, Zoomed: i > 0, Points: plotPoints(v, samples)}
		if i < len(found.PlotsBefore) {
			p.Before = plotPoints(v, found.PlotsBefore[i])
		}
		f.Plots = append(f.Plots, p)
	}
	return f
}
