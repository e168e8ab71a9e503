package analyze

import (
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

const followerShare = 0.2

// findLeaders gives the jobs that follow their leaders. It returns the leaders that are not among the jobs, which must
// be analysed all the same, or a result would depend on what else was chosen.
func (a *analysis) findLeaders(jobs []*job) (others []*job) {
	known := map[*ir.Function]*job{}
	for _, j := range jobs {
		known[j.function] = j
	}
	for _, j := range jobs {
		callee := a.forwardsTo(j.function)
		if callee == nil || !j.isUnconstrained() || a.forwardsTo(callee) != nil || a.options.Method == PaperMethod {
			continue
		}
		leader := known[callee]
		if leader == nil && crash.Guard(func() (err error) { leader, err = a.newJob(callee); return err }) != nil {
			continue
		}
		isSame := func(x, y bind.Input) bool {
			return x.Name == y.Name && x.Type == y.Type && x.Low == y.Low && x.High == y.High
		}
		given := func(plan *bind.Plan) []bind.Input {
			return slices.DeleteFunc(slices.Clone(plan.Inputs), func(in bind.Input) bool { return in.Tentative })
		}
		if leader.isUnconstrained() && slices.EqualFunc(given(j.plan), given(leader.plan), isSame) {
			if j.leader = leader; known[callee] == nil {
				known[callee], others = leader, append(others, leader)
			}
		}
	}
	return others
}

// isUnconstrained reports whether a job's search depends on nothing but its code.
func (j *job) isUnconstrained() bool {
	return j.change == "" && j.fault == nil && len(j.scenarios) == 1 && j.scenarios[0].Name == "" && len(j.scenarios[0].Starts) == 0 && len(j.claims) == 0 &&
		j.condition == nil && len(j.request.Results) == 0 && !j.hasThreshold && !slices.ContainsFunc(j.plan.Inputs, func(in bind.Input) bool { return in.Stated })
}

// forwardsTo returns the public function in whose one call lies all of a function's arithmetic, or nil.
func (a *analysis) forwardsTo(function *ir.Function) (only *ir.Function) {
	for instr := range function.Instrs() {
		if symbolic.Counts(instr) {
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

// leads returns the leader's witnesses as points of a follower.
func (j *job) leads(s *subject.Subject) (points [][]float64) {
	for _, finding := range j.leader.findings {
		for _, w := range finding.Witnesses {
			x := make([]float64, len(s.Variables))
			for i := range s.Variables {
				v := &s.Variables[i]
				if at := slices.IndexFunc(w.Arguments, func(given Argument) bool { return given.Name == v.Name }); at >= 0 {
					x[i], _ = max(v.Format, fp.Double).Parse(w.Arguments[at].Value)
				}
				x[i] = v.Clamp(x[i])
			}
			points = append(points, x)
		}
	}
	return points
}
