package analyze

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/naming"
)

// checkNames reports a name in a range, a result, a condition or a spec that none of the functions it applies to has.
func (a *analysis) checkNames() error {
	for i := range a.rules {
		r := &a.rules[i]
		a.definePi(r)
		// A file's glob may be meant for functions that are not chosen now.
		strict := r.Origin == "" || r.Only != nil || !naming.IsGlob(r.Function)
		err := a.checkClaims(r, strict)
		if err == nil && strict {
			err = a.checkRule(r)
		}
		if err != nil {
			return r.explain(err)
		}
	}
	return nil
}

func (a *analysis) definePi(r *rule) {
	isArgument := func(name string) bool {
		return len(a.jobsWhere(func(j *job) bool {
			_, has := subject.Resolve(name, j.plan)
			return has && r.appliesTo(j.function)
		})) > 0
	}
	if r.condition != nil {
		r.condition.DefinePi(isArgument)
	}
	for _, c := range r.claims {
		c.Expr.DefinePi(isArgument)
	}
}

func (a *analysis) checkRule(r *rule) error {
	for i := range r.ranges {
		argument := &r.ranges[i]
		jobs := a.jobsWhere(func(j *job) bool { _, applies := j.used[argument]; return applies })
		if len(jobs) > 0 && !slices.ContainsFunc(a.jobs, func(j *job) bool { return j.used[argument] }) {
			return unknownName("argument", argument.Name, jobs, (*bind.Plan).InputNames)
		}
	}
	jobs := a.jobsWhere(func(j *job) bool { return j.resultRule == r })
	for _, glob := range r.Results {
		judges := func(j *job) bool {
			plan, request := j.plan, j.request
			if request.Results = []string{glob}; len(r.Results) > 1 { // the plan does not say which glob chose what
				plan, _, _ = a.binder.Function(j.function, request)
			}
			return plan != nil && slices.ContainsFunc(plan.Outputs, func(o bind.Output) bool { return o.Judged || o.Discrete })
		}
		if len(jobs) > 0 && !slices.ContainsFunc(jobs, judges) {
			return unknownName("floating-point result", glob, jobs, outputNames)
		}
	}
	if jobs = a.jobsWhere(func(j *job) bool { return j.conditionRule == r }); len(jobs) == 0 {
		return nil
	}
	if condition, _ := subject.NewCondition(r.condition, jobs[0].plan); condition.Misfit != nil && len(jobs) == 1 {
		return fmt.Errorf("the condition %.200q: %w", r.Where, condition.Misfit)
	}
	for _, name := range r.condition.Names() {
		has := func(j *job) bool {
			_, unknown := subject.NewCondition(r.condition, j.plan)
			return !slices.Contains(unknown, name)
		}
		if !slices.ContainsFunc(jobs, has) {
			return fmt.Errorf("the condition %.200q: %w", r.Where, unknownName("argument or result", name, jobs, allNames))
		}
	}
	return nil
}

// jobsWhere returns the jobs that have a plan and pass a test.
func (a *analysis) jobsWhere(test func(*job) bool) []*job {
	return slices.DeleteFunc(slices.Clone(a.jobs), func(j *job) bool { return j.plan == nil || !test(j) })
}

func outputNames(plan *bind.Plan) (names []string) {
	for _, output := range plan.Outputs {
		names = append(names, output.Name)
	}
	return names
}

func allNames(plan *bind.Plan) []string { return append(plan.InputNames(), outputNames(plan)...) }

func unknownName(what, name string, jobs []*job, namesOf func(*bind.Plan) []string) error {
	const maxListed = 8
	var known []string
	for _, j := range jobs {
		known = append(known, namesOf(j.plan)...)
	}
	slices.Sort(known)
	known = slices.Compact(known)
	owner := "no chosen function has a"
	if what[0] == 'a' {
		owner += "n"
	}
	if len(jobs) == 1 {
		owner = naming.Function(jobs[0].function) + " has no"
	}
	message := fmt.Sprintf("%s %s named %q", owner, what, name)
	if nearest, ok := naming.Nearest(name, known); ok && nearest != name {
		return fmt.Errorf("%s; did you mean %q?", message, nearest)
	}
	if len(known) == 0 || len(known) > maxListed {
		return fmt.Errorf("%s; mgde-ir list shows the names", message)
	}
	return fmt.Errorf("%s; the names are %s", message, strings.Join(known, ", "))
}
