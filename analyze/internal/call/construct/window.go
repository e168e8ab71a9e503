package construct

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A method that keeps a window of its latest arguments does something new once that is full: it takes the oldest out
// again. Made-up fields cannot show what its running sums have lost by then, so it is called until then.

const (
	longestWindow = 64
	shortWindow   = 3 // the most that a constructor is asked for
)

// window returns a scenario in which a method is called until its window has turned over, or nil.
func (w *Workshop) window(machine func() *exec.Machine, fn *ir.Function, plan *bind.Plan) *subject.Scenario {
	at := slices.IndexFunc(plan.Objects, func(o bind.Object) bool {
		isKept := func(out bind.Output) bool {
			return out.Type.IsFloat() && bind.IsWithin(out.Name, o.Path) && strings.Contains(out.Name, "[")
		}
		isSample := func(in bind.Input) bool { return in.Type.IsFloat() && !in.Tentative && !bind.IsWithin(in.Name, o.Path) }
		return o.Input && o.Output && slices.ContainsFunc(plan.Outputs, isKept) && slices.ContainsFunc(plan.Inputs, isSample)
	})
	if at < 0 || len(plan.Inputs) > 4*longestWindow { // more than a window and its sums
		return nil
	}
	p := part{Object: plan.Objects[at], class: w.classOf(machine, plan.Objects[at].Type)}
	own := slices.IndexFunc(p.class.makers, func(m *maker) bool { return m.function == fn && m.builds })
	if own < 0 {
		return nil
	}
	constructors := slices.DeleteFunc(slices.Clone(p.class.makers), func(m *maker) bool { return !m.isConstructor })
	var shortest *subject.Scenario
	for _, start := range recipesFrom(constructors, nil) {
		after := func(calls int) *subject.Scenario {
			b := newBuilder(w, fn, plan)
			if !b.make(&p, slices.Concat(start, slices.Repeat(recipe{p.class.makers[own]}, calls))) {
				return nil
			}
			for i := range b.added {
				if in := &b.added[i]; in.step < len(start) && in.Flag == nil && !in.Type.IsFloat() && in.Low < shortWindow && in.High > 2*shortWindow {
					in.Low, in.High = max(in.Low, 1), shortWindow
				}
			}
			return b.finish(machine(), "window")
		}
		// A sample stays for as many calls as the window is long, and one more shows what it leaves behind.
		if stay := longestStay(machine(), fn, after(longestWindow), len(start)); 1 < stay && stay < longestWindow {
			if s := after(stay + 1); s != nil && (shortest == nil || len(s.Plan.Steps) < len(shortest.Plan.Steps)) {
				shortest, s.Share = s, 0.5
			}
		}
	}
	return shortest
}

// longestStay returns how many calls later the first sample, or what was made of it alone, is still used.
func longestStay(machine *exec.Machine, fn *ir.Function, scenario *subject.Scenario, firstCall int) (stay int) {
	const tries = 6
	if scenario == nil {
		return 0
	}
	s, prefixes := subject.New(machine, fn, scenario.Plan, nil), subject.StepPrefixes(scenario.Plan.Steps)
	s.Call.MaxSteps = trialSteps
	for x := range s.Trials(tries) {
		for i, v := range s.Variables {
			if v.Format == 0 && v.High == shortWindow {
				x[i] = shortWindow
			}
		}
		trace, trap := s.Trace(x)
		if trap != nil {
			continue
		}
		// By record: the latest call whose sample went into it, counted from 1.
		latest, now := make([]int, len(trace.Records())), 0
		for i, input := range s.Inputs {
			prefix, _, _ := strings.Cut(input.Name, ":")
			if step := slices.Index(prefixes, prefix+":"); step >= firstCall {
				latest[i+1] = 1 + step - firstCall
			}
		}
		for i := len(s.Inputs) + 1; i < len(latest); i++ {
			a, b := trace.Operands(i)
			latest[i] = max(latest[a], latest[b])
			if now = max(now, latest[i]); latest[a] == 1 || latest[b] == 1 {
				stay = max(stay, now-1)
			}
		}
		break
	}
	return stay
}
