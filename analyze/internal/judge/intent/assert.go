package intent

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// assertions are the causes of traps by which a program says that it believed something. With the others, such as an
// exception or an exit, it may be reporting what it has itself found to be beyond it.
var assertions = []string{"an assertion fails", "it panics"}

// An assertGoal fails where rounding makes an assertion fail. It has no heights: such points lie at the edges of
// decisions, where the hunt goes anyway.
type assertGoal struct {
	*experiment.Lab
	known []*ir.Instr // those that are known to fail, which must not hide the others
}

func (g assertGoal) probe(x []float64) ([]float64, float64) {
	if g.Run(x) {
		return []float64{}, 0
	} else if trap := g.Trap; trap != nil && g.Ordinary(x) && slices.Contains(assertions, trap.Cause) && !slices.Contains(g.known, trap.Instr) {
		if failed := *trap; afterCloseCall(g.Lab, x) && failsByRounding(g.Lab, x, failed) {
			return []float64{}, 1
		}
	}
	return nil, 0
}

// afterCloseCall reports whether a run's last decision was on a computed value, and within reach of its rounding.
func afterCloseCall(lab *experiment.Lab, x []float64) bool {
	trace, _ := lab.Trace(x)
	decisions := experiment.Decisions(trace)
	return len(decisions) > 0 && search.Weigh(&lab.Flow, lab.Subject, trace, decisions[len(decisions)-1], nil).MayFlip()
}

// asserts reports whether a function was seen to fail an assertion, or holds one itself.
func asserts(function *ir.Function, stops []search.Stop) bool {
	if slices.ContainsFunc(stops, func(s search.Stop) bool { return slices.Contains(assertions, s.Trap.Cause) }) {
		return true
	}
	body, _ := function.Body()
	return body != nil && slices.ContainsFunc(body.Blocks, func(block *ir.Block) bool {
		n := len(block.Instrs)
		if n < 2 || block.Instrs[n-1].Op != ir.Unreachable || block.Instrs[n-2].Op != ir.Call {
			return false
		}
		callee := fp.Callee(block.Instrs[n-2])
		return callee != nil && (strings.Contains(callee.Symbol, "assert") || strings.Contains(callee.Symbol, "panicking5panic"))
	})
}

// Assertions returns the assertions that rounding alone makes fail. One that checks the arguments also fails in exact
// arithmetic, at the point or right beside it. stops and runs are the main search's.
func Assertions(lab *experiment.Lab, stops []search.Stop, runs int) (findings []experiment.Finding) {
	const steps, share, leastVisits = 500_000, 0.06, 240
	if !asserts(lab.Subject.Function, stops) {
		return nil
	}
	points := slices.Clone(lab.Landmarks.Rejections)
	const maxHunts = 4
	for goal, found := (assertGoal{Lab: lab}), true; found && len(goal.known) < maxHunts; {
		found = false
		for _, failure := range hunt(lab, goal, max(leastVisits, share*float64(runs))/visitsFor(lab)).finalists() {
			if trap := lab.Subject.Run(failure.point); trap != nil {
				points, goal.known, found = append(points, failure.point), append(goal.known, trap.Instr), true
			}
		}
	}
	lab.Begin(steps, steps)
	slices.SortStableFunc(points, func(a, b []float64) int { return cmp.Compare(point.Strangeness(a), point.Strangeness(b)) })
	for _, x := range points {
		if lab.Spent() {
			break
		}
		trap := lab.Subject.Run(x)
		if trap == nil || !slices.Contains(assertions, trap.Cause) || !lab.Ordinary(x) {
			continue
		}
		failed := *trap
		cause := experiment.Cause{Mechanism: experiment.Assertion, Stack: place.Of(lab.Subject.Call.Callers(), trap.Function, trap.Instr)}
		if len(cause.Stack) == 0 || slices.ContainsFunc(findings, func(f experiment.Finding) bool { return f.SameLine(cause) }) || !failsByRounding(lab, x, failed) {
			continue
		}
		x = lab.Shrink(x, func(x []float64) bool { return failsByRounding(lab, x, failed) })
		trace, _ := lab.Trace(x)
		decisions := experiment.Decisions(trace)
		if len(decisions) == 0 || refusesDegenerate(trace, decisions[len(decisions)-1]) {
			continue
		}
		tested := lab.Blame("", trace, decisions[len(decisions)-1], "")
		cause.Operation, cause.Expression = "call", tested.Expression
		cause.Advice = "Clamp the value before it is used, or allow for rounding in the assertion."
		findings = append(findings, experiment.Finding{
			Cause: cause, Kind: experiment.Violation, Point: x, Error: 1, Detail: "an assertion fails through rounding; in exact arithmetic it holds",
		})
	}
	return findings
}

// refusesDegenerate recognises a failed area > epsilon or determinant != 0. Such a value is computed, but to check
// the arguments, and those that fail it lie in a valley too narrow for a move of them to find.
func refusesDegenerate(trace *exec.Trace, decision int) bool {
	r := &trace.Records()[decision]
	value, limit := r.X, r.Y
	a, b := trace.Operands(decision)
	if a == 0 {
		value, limit, b = limit, value, a
	}
	return r.Op == fp.Compare && b == 0 && (0 < limit && limit <= 1e-3 && value <= limit || value == 0 && limit == 0 && experiment.TestsEquality(trace, decision))
}

func failsByRounding(lab *experiment.Lab, x []float64, failed exec.Trap) bool {
	if trap := lab.Subject.Run(x); trap == nil || trap.Instr != failed.Instr || !(lab.Subject.InputMargin(x) > 0) {
		return false
	}
	if _, err := lab.Exact(x); err != nil {
		return false
	}
	return steady(lab, x, byMargin, func(moved []float64, err error) bool {
		for i, v := range lab.Subject.Variables {
			if v.Clamp(moved[i]) != moved[i] {
				return true
			}
		}
		var trap *exec.Trap
		return !errors.As(err, &trap) || trap.Instr != failed.Instr || !(lab.Subject.InputMargin(moved) > 0)
	})
}
