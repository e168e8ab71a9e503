package analyze

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/compare"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// searchShares are the parts of a function's effort for the search of each version alone.
var searchShares = [...]float64{compare.Old: 0.25, compare.New: 0.5}

// distantShare is that of a function which only calls edited ones, since those are compared themselves.
const distantShare = 0.25

// compare begins a function of a comparison. It calls deliver as analyse does.
func (w *worker) compare(ctx context.Context, j *job, deliver func(Function, error)) {
	labelled := func(f Function, err error) {
		if f.Change = j.change; j.counterpart != nil && (len(w.options.Pairs) > 0 || j.counterpart.Subprogram() != nil &&
			j.function.Subprogram() != nil && j.counterpart.Subprogram().Name != j.function.Subprogram().Name) {
			f.OldName = naming.Function(j.counterpart)
		}
		deliver(f, err)
	}
	f := describeFunction(j.function)
	if j.change == Edited && j.fault == nil && j.plan != nil && ctx.Err() == nil {
		var reason string
		if j.fault = crash.Guard(func() error { reason = w.bindBoth(j); return nil }); reason != "" {
			f.Reason = reason
			labelled(f, nil)
			return
		}
	}
	if j.change == Unchanged {
		f.Status = Analyzed
		labelled(f, nil)
	} else if j.change == Edited && j.fault != nil {
		f.failBy(j.fault)
		labelled(f, nil)
	} else {
		w.analyse(ctx, j, labelled)
	}
}

// bindBoth gives a job that of its counterpart, and keeps the scenarios that fit both. It says why if none does.
func (w *worker) bindBoth(j *job) (reason string) {
	old, err := w.old.newJobLike(j.counterpart, j.function)
	if err != nil {
		return "its old version cannot be called: " + err.Error()
	} else if old.plan == nil {
		return "its old version cannot be called: " + old.unbound
	}
	if !j.isDistant {
		w.addCorners(j)
	}
	var first error
	j.old, j.scenarios = old, slices.DeleteFunc(j.scenarios, func(s *subject.Scenario) bool {
		w.old.addVariant(old, s.Name)
		misfit := fmt.Errorf("the old version cannot be called %s", cmp.Or(s.Text, "by its signature alone"))
		if other := old.scenario(s.Name); other != nil {
			misfit = w.fit(old, j, other, s)
		}
		if first = cmp.Or(first, misfit); misfit != nil && s.Share == 0 {
			j.uncompared = append(j.uncompared, fmt.Sprintf("%s, it was not compared: %v", cmp.Or(s.Text, "by its signature alone"), misfit))
		}
		return misfit != nil
	})
	if len(j.scenarios) == 0 {
		j.change = SignatureChanged
		return fmt.Sprintf("no call fits both versions, since %v; analyze the new one, or compare its callers", first)
	}
	j.plan = j.scenarios[0].Plan
	return ""
}

// fit makes what only one version of a scenario reads an input of both. It says why they still differ, if they do.
func (w *worker) fit(oldJob, newJob *job, old, new *subject.Scenario) error {
	_, misfit := compare.Align(old.Plan, new.Plan, nil)
	if misfit != nil {
		name, oldNames, newNames := new.Name, old.Plan.InputNames(), new.Plan.InputNames()
		for _, input := range slices.Concat(old.Plan.Inputs, new.Plan.Inputs) {
			if !input.Tentative && slices.Contains(oldNames, input.Name) != slices.Contains(newNames, input.Name) {
				name += "+" + input.Name
			}
		}
		if before, after := w.old.variant(oldJob, name), w.variant(newJob, name); before != nil && after != nil {
			if _, misfit = compare.Align(before.Plan, after.Plan, nil); misfit == nil {
				old.Name, old.Plan, new.Name, new.Plan = name, before.Plan, name, after.Plan
			}
		}
	}
	return misfit
}

func (w *worker) olderMachine() *exec.Machine {
	if w.older == nil {
		w.older = w.newMachine(w.old.program)
	}
	return w.older
}

// align binds both versions for a task's scenario. It returns the old one's subject.
func (w *worker) align(t *task) (*subject.Subject, *compare.Alignment) {
	oldJob := t.old.as(t.old.scenario(t.scenarios[0].Name))
	read := slices.Concat(t.bind(w.ownMachine()).plan.InputNames(), oldJob.bind(w.olderMachine()).plan.InputNames())
	// A condition may narrow the ranges, and the old version must follow.
	alignment, _ := compare.Align(oldJob.plan, t.bindAs(t.plan).plan, read)
	t.binding = t.bindAs(alignment.New)
	old := oldJob.bindAs(alignment.Old)
	old.plan, old.starts, old.shapes = alignment.Old, t.binding.starts, t.binding.shapes
	return old.subject(w.olderMachine()), alignment
}

// contrast searches one scenario of an edited function for gaps between its versions.
func (w *worker) contrast(ctx context.Context, t *task) {
	if w.old.forwardsTo(t.counterpart) != nil && !computesItself(t.function) {
		t.effort *= followerShare
	} else if t.isDistant {
		t.effort *= distantShare
	}
	old, alignment := w.align(t)
	s := w.prepare(t)
	if s == nil {
		return
	}
	options := compare.Options{Effort: t.effort, Plots: w.options.Plots}
	if t.hasThreshold {
		options.Threshold = t.threshold
	}
	for side, s := range [...]*subject.Subject{compare.Old: old, compare.New: s} {
		alone := w.searchOptions(t)
		alone.Effort, alone.All = alone.Effort*searchShares[side], false
		outcomes := make([]*search.Outcome, search.Streams(s, alone))
		alone.Effort /= float64(len(outcomes))
		for stream := range outcomes {
			outcomes[stream] = search.Run(ctx, s, alone, stream)
		}
		options.Searches[side] = search.Merge(outcomes)
	}
	options.Edits = [2]*compare.Edits{w.editsAgainst(t.job), w.old.editsAgainst(t.old)}
	judge, found := &w.judge, options.Searches[compare.New]
	judge.Begin(s, w.namer, t.threshold)
	judge.Reference.Context = ctx
	lab := w.newLab(ctx, t, s, &found.Landmarks)
	oldLab := &experiment.Lab{
		Runner: climb.NewRunner(ctx, old, level.NewScale(old), w.options.Seed, 0), Namer: w.old.namer,
		Reference: lab.Reference, Landmarks: &options.Searches[compare.Old].Landmarks, Threshold: t.threshold,
	}
	compared := compare.Run(oldLab, lab, alignment, options)

	judge.Unsettled, judge.Reason, found.Untried = compared.Unsettled, compared.Reason, 0
	if found.CutAt < compare.LeastStepCap {
		found.CutShort = nil
	}
	outcome := summarise(w.ownReach(t, found))
	t.reached, t.entered, t.failure = outcome.Reached, outcome.Entered, w.conclude(t, outcome, judge, 0)
	t.result.Evaluations += compared.Visits
	t.sayWhatWasLeft(&compared, alignment)
	breaches := w.newBreaches(t, oldLab, lab)
	w.addFindings(t, lab, append(breaches, compared.Findings...), len(breaches))
	if ctx.Err() != nil {
		t.result.Status, t.result.Reason, t.failure = Incomplete, "the run was interrupted during its search", errInterrupted
	}
}

// editsAgainst returns what tells the lines of another version from those that a job of this one reaches.
func (a *analysis) editsAgainst(j *job) *compare.Edits {
	return compare.NewEdits(func() (functions []*ir.Function) {
		for _, symbol := range a.needs.Closure(a.needs.roots(j), nil) {
			if fn, ok := symbol.(*ir.Function); ok && !naming.IsLibraryFunction(fn) {
				functions = append(functions, fn)
			}
		}
		return functions
	})
}

// newBreaches returns the findings on the claims that the old version was not seen to break.
func (w *worker) newBreaches(t *task, old, new *experiment.Lab) []experiment.Finding {
	breaches := w.checkClaimsOf(t, new)
	if len(breaches) == 0 {
		return nil
	}
	earlier := w.checkClaimsOf(&task{job: t.job, binding: &binding{plan: old.Subject.Plan()}}, old)
	return slices.DeleteFunc(breaches, func(f experiment.Finding) bool {
		return slices.ContainsFunc(earlier, func(e experiment.Finding) bool { return e.Claim == f.Claim && e.Note == f.Note })
	})
}

func (t *task) sayWhatWasLeft(compared *compare.Outcome, alignment *compare.Alignment) {
	f := &t.result
	if f.Notes = append(f.Notes, t.uncompared...); len(alignment.Lone) > 0 {
		const most = 3
		f.Notes = append(f.Notes, "only one version gives "+strings.Join(alignment.Lone[:min(most, len(alignment.Lone))], ", ")+", so that was not compared")
	}
	switch stop := compared.OldStop; {
	case f.Status != Analyzed:
	case stop != nil:
		f.Status, f.Reason = Incomplete, "its old version stopped where the new one ran: "+trapText(search.Stop{Trap: *stop})+"; if such inputs cannot occur, rule them out with --arg or --where"
	case compared.Compared == 0:
		f.Status, f.Reason = Incomplete, "no input was found at which both versions give a result; narrow the ranges with --arg"
	}
	if compared.Compared == 0 {
		f.Status = Skipped
	}
}

// sayUnreachedEdits names the edited lines that no run got to, in a function and in the private ones that it calls. The
// public ones speak for themselves.
func (a *analysis) sayUnreachedEdits(j *job, f *Function, reached map[*ir.Instr]bool) {
	missed, reachedAny := a.old.editsAgainst(j.old).Unreached(a.ownCode(j.function), reached)
	if len(missed) == 0 {
		return
	}
	text := fmt.Sprintf("no run reached the edit at %s:%d", missed[0].File.Name, missed[0].Line)
	if len(missed) > 1 {
		text += fmt.Sprintf(" and %d more", len(missed)-1)
	}
	if text += "; give inputs that do with --arg, or a test with --run"; reachedAny || len(f.Findings) > 0 {
		f.Notes = append(f.Notes, text)
	} else {
		f.Status, f.Reason = Incomplete, text
	}
}
