package analyze

import (
	"cmp"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// A function that computes nothing and hands its arguments to one public function follows that one: it starts from the
// leader's witnesses, and gets little search of its own.

const followerShare = 0.1

// findLeaders gives the jobs that follow their leaders. It returns the leaders that are not among the jobs, which must
// be analysed all the same, or a result would depend on what else was chosen.
func (a *analysis) findLeaders(jobs []*job) (others []*job) {
	known := map[*ir.Function]*job{}
	for _, j := range jobs {
		known[j.function] = j
	}
	for _, j := range jobs {
		callee := a.forwardsTo(j.function)
		if callee == nil || !j.isUnconstrained() || a.forwardsTo(callee) != nil || a.options.Method == PaperMethod || a.recording != nil {
			continue
		}
		leader := known[callee]
		if leader == nil && crash.Guard(func() (err error) { leader, err = a.newJob(callee); return err }) != nil {
			continue
		}
		isLike := func(x, y bind.Input) bool {
			return x.Type.IsFloat() == y.Type.IsFloat() && (x.Type.IsFloat() || x.Low == y.Low && x.High == y.High)
		}
		if leader.isUnconstrained() && slices.EqualFunc(leader.given(), j.given(), isLike) {
			if j.leader = leader; known[callee] == nil {
				known[callee], others = leader, append(others, leader)
			}
		}
	}
	return others
}

// given returns the inputs that are no outputs.
func (j *job) given() []bind.Input {
	return slices.DeleteFunc(slices.Clone(j.plan.Inputs), func(in bind.Input) bool { return in.Tentative })
}

// isUnconstrained reports whether a job's search depends on nothing but its code.
func (j *job) isUnconstrained() bool {
	return j.change == "" && j.fault == nil && j.plan != nil && len(j.claims) == 0 && j.condition == nil && len(j.request.Results) == 0 &&
		j.request.ArrayLength == 0 && !j.hasThreshold && !slices.ContainsFunc(j.plan.Inputs, func(in bind.Input) bool { return in.Stated }) &&
		!slices.ContainsFunc(j.scenarios, func(s *subject.Scenario) bool { return len(s.Plan.Steps) > 0 })
}

// forwardsTo returns the public function in whose one call lies all of a function's arithmetic, or nil.
func (a *analysis) forwardsTo(function *ir.Function) (only *ir.Function) {
	for instr := range function.Instrs() {
		if isArithmetic(instr) {
			return nil
		} else if instr.Op != ir.Call && instr.Op != ir.Invoke {
			continue
		}
		callee := fp.Callee(instr)
		if callee == nil {
			return nil
		} else if _, operations := a.graph.Reach(callee); operations == 0 {
			continue
		} else if only != nil || choose.IsPrivate(callee) {
			return nil
		}
		only = callee.Definition()
	}
	return only
}

func isArithmetic(instr *ir.Instr) bool { return symbolic.Counts(instr) && fp.Of(instr) != fp.Convert }

// computesItself reports whether a function has arithmetic that was not inlined into it.
func computesItself(function *ir.Function) bool {
	for instr := range function.Instrs() {
		if isArithmetic(instr) && (instr.Location() == nil || instr.Location().InlinedAt == nil && instr.Location().Line != 0) {
			return true
		}
	}
	return false
}

// leads returns the leader's witnesses as points of a follower.
func (j *job) leads(s *subject.Subject) (points [][]float64) {
	names, theirs := map[string]string{}, j.leader.given()
	for i, input := range j.given() {
		if i < len(theirs) {
			names[input.Name] = theirs[i].Name
		}
	}
	for _, finding := range j.leader.findings {
		for _, arguments := range finding.arguments() {
			x := make([]float64, len(s.Variables))
			for i := range s.Variables {
				v := &s.Variables[i]
				if at := slices.IndexFunc(arguments, func(given Argument) bool { return given.Name == cmp.Or(names[v.Name], v.Name) }); at >= 0 {
					x[i], _ = max(v.Format, fp.Double).Parse(arguments[at].Value)
				}
				x[i] = v.Clamp(x[i])
			}
			points = append(points, x)
		}
	}
	return points
}

// has reports whether a job's analysis gave a finding of some kind.
func (j *job) has(kind Kind) bool {
	return slices.ContainsFunc(j.findings, func(f Finding) bool { return f.Kind == kind })
}

// arguments returns those of each witness.
func (f *Finding) arguments() (all [][]Argument) {
	for _, w := range f.Witnesses {
		all = append(all, w.Arguments)
	}
	return all
}
