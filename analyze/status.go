package analyze

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// An outcome is a search's, with the operations that it reached counted.
type outcome struct {
	search.Outcome
	reached int
}

func summarise(o *search.Outcome) *outcome { return &outcome{*o, len(o.Reached)} }

func noResult(j *job) string {
	if j.resultRule != nil {
		return "none of its floating-point outputs matches " + strings.Join(j.resultRule.Results, " or ")
	}
	return "it has no floating-point output to judge; analyse a function that returns what this one computes"
}

// conclude sets the status, and says what was left out. The error means that the module is damaged.
func (w *worker) conclude(t *task, o *outcome, judge *confirm.Judge, unjudged int) error {
	f, s := &t.result, judge.Subject
	f.Status, f.Evaluations = Analyzed, o.Runs
	f.Operations = Coverage{o.reached, max(o.reached, f.Operations.Total)} // calls through tables reach more
	var reasons []string
	for i, stop := range o.Stops {
		if stop.Trap.Kind == exec.Damaged {
			return errors.New(stop.Trap.Cause)
		}
		sameInstr := func(earlier search.Stop) bool { return earlier.Trap.Instr == stop.Trap.Instr && stop.Trap.Instr != nil }
		if stop.Trap.Kind != exec.Rejected && !slices.ContainsFunc(o.Stops[:i], sameInstr) {
			reasons = append(reasons, stopReason(s, t.plan, stop, o.Valid > 0))
		}
	}
	switch {
	case len(reasons) > 0:
	case o.Valid == 0 && o.Unmet > 0:
		reasons = append(reasons, "no input was found that meets the condition; loosen it, or narrow the ranges with --arg")
	case o.Valid == 0 && len(o.Stops) > 0:
		reasons = append(reasons, "on every input tried "+trapText(o.Stops[0])+"; give valid ranges with --arg")
	case o.Valid == 0:
		reasons = append(reasons, "no run came to its end; narrow the ranges with --arg")
	}
	if len(reasons) > 0 {
		const maxReasons = 3
		if f.Status, f.Reason = Incomplete, strings.Join(reasons[:min(len(reasons), maxReasons)], "; also, "); o.Valid == 0 {
			f.Status = Skipped
		}
	}
	if f.Status == Analyzed {
		w.explainUnreached(t, o, s)
	}
	note := func(format string, args ...any) { f.Notes = append(f.Notes, fmt.Sprintf(format, args...)) }
	if len(t.binding.unknown) > 0 {
		note("it has no %s, so that part of the condition was left out", strings.Join(t.binding.unknown, " or "))
	}
	if c := t.binding.condition; c != nil && c.Misfit != nil {
		note("%v, so that part of the condition was left out", c.Misfit)
	}
	if failures := w.ownMachine().FailedInitialisers(); len(failures) > 0 {
		note("a static initialiser stopped (%s), so the variables that it sets may be wrong", trapText(search.Stop{Trap: failures[0]}))
	}
	if o.CutShort != nil && f.Status == Analyzed {
		remedy := "--effort allows longer ones"
		if o.CutAt == exec.MaxSteps {
			remedy = "a loop there is very long or endless, so bound the arguments with --arg"
		}
		note("some runs were cut short after %d steps, as at %s; %s", o.CutAt, s.PointText(o.CutShort), remedy)
	}
	if f.Status == Analyzed && (o.Untried > 0 || unjudged > 0 && len(f.Findings) == 0) {
		note("the budget left %d equations unsolved and %d suspects unjudged; raise --effort", o.Untried, unjudged)
	}
	if judge.Unsettled > 0 {
		note("%d suspect inputs could be neither confirmed nor cleared: %s", judge.Unsettled, judge.Reason)
	}
	return nil
}

// trapText says what stopped a run, and where in the user's code.
func trapText(stop search.Stop) string {
	text := stop.Trap.Cause
	if stop.Trap.Kind == exec.Missing {
		text = "it needs " + naming.Symbol(text) + ", which no input defines"
	}
	if stack := place.Of(stop.Callers, stop.Trap.Function, stop.Trap.Instr); len(stack) > 0 && stop.Trap.Function != nil {
		if at := stack[stack.Own()].Location; at != nil {
			text += fmt.Sprintf(" (%s:%d)", at.File.Name, at.Line)
		}
	}
	return text
}

func stopReason(s *subject.Subject, plan *bind.Plan, stop search.Stop, othersFinished bool) string {
	text := trapText(stop)
	if callbacks := plan.Callbacks(); (len(callbacks) > 0 || !othersFinished) && stop.Trap.Kind == exec.Fault && isIndirectCall(stop.Trap.Instr) {
		stop.Trap.Cause = "it calls " + cmp.Or(strings.Join(callbacks, " or "), "a stored pointer") + ", a callback for which no value can be made up"
		return trapText(stop) + "; pass a test that supplies it with --run, or analyse a function that does"
	}
	if stop.Trap.Kind == exec.StepLimit {
		text = "a run passes the limit on steps, as an endless loop would"
	}
	if othersFinished && len(stop.Point) > 0 {
		text = "at " + s.PointText(stop.Point) + ", " + text
	}
	switch stop.Trap.Kind {
	case exec.Missing:
		return text + "; pass the file or module that does"
	case exec.Unsupported:
		return text + "; keep the inputs away from it with --arg, or analyse the code around it"
	}
	return text + "; if such inputs cannot occur, rule them out with --arg or --where"
}

func isIndirectCall(instr *ir.Instr) bool {
	return instr != nil && (instr.Op == ir.Call || instr.Op == ir.Invoke) && fp.Callee(instr) == nil
}
