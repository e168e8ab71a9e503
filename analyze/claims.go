package analyze

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/intent"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A claim is a spec, or a condition to ensure.
type claim struct {
	intent.Claim
	text string
}

// claims are those of one rule.
type claims []*claim

// explain says which claim an error is about.
func (c *claim) explain(err error) error { return fmt.Errorf("%s: %w", c, err) }

func (c *claim) String() string {
	if c.Spec {
		return fmt.Sprintf("the spec %.200q", c.text)
	}
	return fmt.Sprintf("the condition %.200q", c.text)
}

func parseClaims(r Rule) (parsed claims, err error) {
	for i, text := range append([]string{r.Spec}, r.Ensure...) {
		if i == 0 && text == "" {
			continue
		}
		c := &claim{intent.Claim{Spec: i == 0}, text}
		if c.Expr, err = where.ParseWithCalls(text); err != nil {
			return nil, c.explain(err)
		}
		parsed = append(parsed, c)
	}
	return parsed, nil
}

// addTo returns a function's claims with a further rule's. Conditions add up, and a spec replaces the one before.
func (c claims) addTo(earlier []*claim, _ *rule) []*claim {
	for _, added := range c {
		earlier = append(slices.DeleteFunc(earlier, func(old *claim) bool { return old.Spec == added.Spec && (old.Spec || old.text == added.text) }), added)
	}
	return earlier
}

// withClaimed adds to the default choice the functions, such as static ones, that a rule makes a claim of by name, or
// gives a limit to prove.
func (a *analysis) withClaimed(chosen []*ir.Function, omitted []choose.Omission) ([]*ir.Function, []choose.Omission) {
	before := len(chosen)
	for _, r := range a.rules {
		isLimited := a.purpose == proving && r.hasLimit() && strings.Trim(r.Function, "*") != ""
		if len(a.options.Functions) > 0 || !isLimited && (len(r.claims) == 0 || r.Only == nil && naming.IsGlob(r.Function)) {
			continue
		}
		named := []*ir.Function{r.Only}
		if r.Only == nil {
			named, _, _ = choose.Functions(a.binder, choose.Request{Globs: []string{r.Function}})
		}
		for _, function := range named {
			if !slices.Contains(chosen, function) {
				chosen, omitted = append(chosen, function), slices.DeleteFunc(omitted, func(o choose.Omission) bool { return o.Function == function })
			}
		}
	}
	if len(chosen) > before {
		slices.SortStableFunc(chosen, func(x, y *ir.Function) int { return strings.Compare(x.Symbol, y.Symbol) })
	}
	return chosen, omitted
}

// checkClaims finds the functions that a rule's claims call, and reports a claim that fits none of those it applies to.
func (a *analysis) checkClaims(r *rule, strict bool) error {
	for _, c := range r.claims {
		jobs := a.jobsWhere(func(j *job) bool { return slices.Contains(j.claims, c) })
		if len(jobs) == 0 {
			continue
		}
		if err := a.findCallees(c); err != nil {
			return c.explain(err)
		}
		if !strict || slices.ContainsFunc(jobs, func(j *job) bool { return c.Fits(j.plan) == nil }) {
			continue
		}
		err, unknown := c.Fits(jobs[0].plan), (*intent.UnknownName)(nil)
		switch {
		case !errors.As(err, &unknown):
			return c.explain(fmt.Errorf("%s: %w", naming.Function(jobs[0].function), err))
		case c.ReadsOutputs():
			err = unknownName("argument or result", unknown.Name, jobs[:1], allNames)
		default:
			err = unknownName("argument", unknown.Name, jobs[:1], (*bind.Plan).InputNames)
		}
		return c.explain(fmt.Errorf("column %d: %w", c.Expr.Column(unknown.Name), err))
	}
	return nil
}

func (a *analysis) findCallees(c *claim) error {
	if _, direction := c.Expr.Trend(); direction != 0 && !c.Spec {
		return nil
	}
	for _, call := range c.Expr.Calls() {
		callee, err := a.callee(call)
		if err != nil {
			return fmt.Errorf("column %d: %w", call.Column, err)
		}
		c.Callees = append(c.Callees, callee)
	}
	return nil
}

// callee returns the function that a call names: among overloads, the first with as many inputs, and the widest.
func (a *analysis) callee(call where.Call) (best intent.Callee, err error) {
	candidates, _, _ := choose.Functions(a.binder, choose.Request{Globs: []string{call.Name}})
	if len(candidates) == 0 {
		return best, a.unknownFunction(call.Name)
	}
	width := func(plan *bind.Plan) (bytes uint64) {
		for _, input := range plan.Inputs {
			bytes += a.module.Layout.Size(input.Type)
		}
		return bytes
	}
	for _, function := range candidates {
		plan, _, problem := a.binder.Function(function, bind.Request{ArrayLength: a.options.ArrayLength, Whole: true})
		if problem == nil {
			_, problem = intent.SoleResult(plan)
		}
		if problem == nil && len(plan.Inputs) != call.Arguments {
			problem = fmt.Errorf("it takes (%s)", strings.Join(plan.InputNames(), ", "))
		}
		if problem != nil {
			err = fmt.Errorf("%s cannot be called like this: %w", call.Name, problem)
		} else if best.Plan == nil || width(plan) > width(best.Plan) {
			best = intent.Callee{Function: function, Plan: plan}
		}
	}
	if best.Plan != nil {
		return best, nil
	}
	return best, err
}

func (a *analysis) unknownFunction(name string) error {
	if name == "increasing" || name == "decreasing" {
		return fmt.Errorf("%s takes the name of an argument, and must be the whole of an --ensure", name)
	}
	known := append(where.Functions(), "increasing", "decreasing")
	for _, function := range a.module.Functions {
		if function.Defined {
			known = append(known, naming.Spellings(naming.Function(function))...)
		}
	}
	if nearest, ok := naming.Nearest(name, known); ok {
		return fmt.Errorf("unknown function %s; did you mean %s?", name, nearest)
	}
	return fmt.Errorf("unknown function %s: no input defines it, and the built-in ones are %s", name, strings.Join(where.Functions(), ", "))
}

// claimCallees returns the module's functions that a job's claims call.
func (j *job) claimCallees() (functions []*ir.Function) {
	for _, c := range j.claims {
		for _, callee := range c.Callees {
			functions = append(functions, callee.Function)
		}
	}
	return functions
}
