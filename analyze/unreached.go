package analyze

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/obstacle"
	"github.com/mgde-ir/mgde-ir/exec"
)

// explainUnreached says so if the search reached less than half of the arithmetic that calls of the function can
// reach. Under a quarter leaves it incomplete, unless the search covered the function's usual regime and missed only
// what callees do in another, such as an expansion for large orders.
func (w *worker) explainUnreached(t *task, o *outcome, s *subject.Subject) {
	f, plan := &t.result, t.binding.plan
	if 2*o.reached >= f.Operations.Total || len(plan.Inputs) != len(s.Inputs) {
		return
	}
	search := obstacle.Search{Subject: s, Plan: plan, Reached: o.Reached, Restricted: t.condition != nil}
	search.Points = s.Starts[:min(len(s.Starts), 8)]
	var found *obstacle.Obstacle
	w.binder.WithScout(func(scout *exec.Scout) { found = obstacle.Find(scout, search) })
	if found == nil || found.Hidden <= o.reached {
		return
	}
	at := ""
	if stack := place.Of(nil, found.Function, found.Branch); len(stack) > 0 && stack[stack.Own()].Location != nil {
		location := stack[stack.Own()].Location
		at = fmt.Sprintf(" (%s:%d)", location.File.Name, location.Line)
	}
	text := fmt.Sprintf("the search reached only %d of %d floating-point operations, because a branch%s %s",
		o.reached, o.reached+found.Hidden, at, whatBlocks(found.Suspects, plan))
	const few = 8
	// What a pinned length shuts out is mostly the same arithmetic again, vectorised or in blocks.
	if found.Hidden > 3*o.reached && found.Suspects[0].Kind != obstacle.Pinned && (o.reached < few || found.OwnHidden > 3*found.OwnReached || found.Suspects[0].Kind <= obstacle.Blank) {
		f.Status, f.Reason = Incomplete, text
	} else {
		f.Notes = append(f.Notes, text)
	}
}

// whatBlocks says what decides a branch, and what would open it.
func whatBlocks(suspects []obstacle.Suspect, plan *bind.Plan) string {
	var names, values []string
	for _, s := range suspects {
		names = append(names, s.Name)
		i := slices.IndexFunc(plan.Inputs, func(input bind.Input) bool { return input.Name == s.Name || strings.HasPrefix(input.Name, s.Name+"[") })
		if i >= 0 {
			values = append(values, s.Name+" is "+plan.Inputs[i].Values())
		}
	}
	const fromCaller = "pass a test that does with --run, or analyse a function that does and then calls this one"
	text := "depends on " + strings.Join(names, " and ")
	switch suspects[0].Kind {
	case obstacle.Global:
		return text + ", which nothing has set; " + fromCaller
	case obstacle.Blank:
		if i := slices.IndexFunc(plan.Blanks, func(b bind.Blank) bool { return b.Path == names[0] }); plan.Blanks[i].IsString {
			return text + ", which is given an empty string; give it a text with --arg " + names[0] + "=TEXT"
		}
		return text + ", which is left empty or null; supply it: " + fromCaller
	case obstacle.Pinned:
		return "stays shut while " + strings.Join(values, " and ") + "; give other values with --arg or --array-length"
	case obstacle.Ranged:
		return "stays shut while " + strings.Join(values, " and ") + "; give other values with --arg"
	}
	return text + ", and no values were found that open it; give some with --arg, or a test that passes them with --run"
}
