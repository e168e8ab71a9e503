package analyze

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// maxWrittenValues is the length, in bytes, beyond which a witness's values are too long for a command line.
const maxWrittenValues = 1200

// leastShare returns the part of a function's budget that a scenario gets however many there are. A long recorded call
// would otherwise be run a few dozen times, which finds nothing. It is given some hundreds, up to half a second.
func leastShare(s *subject.Scenario) float64 {
	length := float64(s.Length)
	return min(length/3000, 3, 250_000/(length+1))
}

// review returns a task's findings without those that lie in test code, or in the calls before the function's own,
// which have their own analyses. Those that rest on made-up state become notes.
func (a *analysis) review(t *task, s *subject.Subject) []Finding {
	findings := slices.DeleteFunc(t.result.Findings, func(f Finding) bool {
		outermost := append(slices.Clip(f.CallPath), f.Location)[0].Function
		isEarlier := func(step exec.Step) bool { return naming.Function(step.Function) == outermost }
		blamed := f.Location
		if i := slices.IndexFunc(f.Related, func(r Related) bool { return r.Role == Helper }); i >= 0 {
			blamed = f.Related[i].Location
		}
		return outermost != t.result.Name && slices.ContainsFunc(t.plan.Steps, isEarlier) || a.tests != nil && !a.isTest(t.function) && a.isInTestCode(blamed)
	})
	for i := range findings {
		if f := &findings[i]; f.IsWarning() && t.isPlain() && t.restsOnSealed(s, &f.Witnesses[0]) {
			f.excuse(State)
		}
	}
	return findings
}

// ownReach takes from the operations that a task reached those that only its earlier calls hold.
func (a *analysis) ownReach(t *task, o *search.Outcome) *search.Outcome {
	if len(t.plan.Steps) == 0 {
		return o
	}
	own, _ := a.graph.Reach(t.function)
	var others []*ir.Function
	for _, step := range t.plan.Steps {
		reached, _ := a.graph.Reach(step.Function)
		others = append(others, reached...)
	}
	for _, fn := range others {
		if !slices.Contains(own, fn) {
			for instr := range fn.Instrs() {
				delete(o.Reached, instr)
			}
		}
	}
	return o
}

func (a *analysis) isInTestCode(at Location) bool {
	return slices.ContainsFunc(a.module.Functions, func(fn *ir.Function) bool {
		sub := fn.Subprogram()
		return (sub == nil || sub.File.Name == at.File) && a.isTest(fn) && naming.Function(fn) == at.Function
	})
}

// restsOnSealed reports whether a wrong result comes from the made-up fields of a sealed object. If no other scenario
// can show the fault instead, it takes two of them: one alone breaks no relation between fields.
func (t *task) restsOnSealed(s *subject.Subject, w *Witness) bool {
	result := slices.IndexFunc(s.Results, func(r subject.Result) bool { return r.Name == w.Result })
	if len(t.sealed) == 0 || result < 0 || len(w.Arguments) != len(s.Variables) {
		return false
	}
	if !slices.ContainsFunc(s.Variables, func(v subject.Variable) bool { return v.Format != 0 }) {
		return t.constructed // traces do not say which integers it comes from
	}
	x := make([]float64, len(w.Arguments))
	for i, argument := range w.Arguments {
		x[i], _ = s.Variables[i].Format.Parse(argument.Value)
	}
	sources, least := s.Sources(x, result), 2
	// A position beside a shape that the search kept to is all that a pose holds.
	isKept := func(name string) bool {
		return slices.ContainsFunc(s.Shapes, func(shape subject.BoundShape) bool { return slices.Contains(shape.Parts, name) })
	}
	if slices.ContainsFunc(sources, isKept) {
		sources = slices.DeleteFunc(sources, func(name string) bool {
			return isKept(name) || slices.Contains([]string{".x", ".y", ".z"}, path.Ext(name))
		})
	}
	if t.constructed {
		least = 1
	}
	return slices.ContainsFunc(t.sealed, func(object string) bool {
		return len(slices.DeleteFunc(slices.Clone(sources), func(name string) bool { return !strings.HasPrefix(name, object+".") })) >= least
	})
}

// merge joins the outcomes of a function's scenarios. The one that got furthest speaks for its status.
func (a *analysis) merge(j *job, tasks []*task) Function {
	standing := map[Status]int{Skipped: 0, Incomplete: 1, Analyzed: 2}
	merit := func(t *task) int { // stops that made-up state causes should not speak for a function that callers get through
		if t.result.Status == Analyzed {
			return 2 * len(t.reached)
		}
		return len(t.reached)
	}
	best := slices.MaxFunc(tasks, func(x, y *task) int {
		return cmp.Or(cmp.Compare(merit(x), merit(y)), cmp.Compare(standing[x.result.Status], standing[y.result.Status]))
	})
	f := tasks[0].result
	f.Status, f.Reason, f.Notes, f.Evaluations, f.Findings = best.result.Status, best.result.Reason, best.result.Notes, 0, []Finding{}
	for i, t := range tasks {
		if fault := t.fault.Load(); fault != nil {
			f.failBy(fault)
		}
		for fn := range t.entered {
			j.entered = append(j.entered, choose.Key(fn))
		}
		if t.result.Status == Incomplete && f.Status == Analyzed && len(t.reached) > len(best.reached) {
			f.Notes = append(f.Notes, "called in another way, it is incomplete: "+t.result.Reason)
		}
		f.Evaluations += t.result.Evaluations
		for _, assumed := range t.result.Assumed {
			if !slices.Contains(f.Assumed, assumed) {
				f.Assumed = append(slices.Clip(f.Assumed), assumed)
			}
		}
		name := ""
		if len(j.scenarios) > 0 && j.scenarios[i].Name != "" && len(t.result.Results) > 0 {
			name = j.scenarios[i].Name
			f.Scenarios = append(f.Scenarios, Scenario{Name: name, Text: j.scenarios[i].Text, Parameters: t.result.Parameters, Results: t.result.Results})
		}
		earlier := len(f.Findings)
		for _, finding := range t.result.Findings {
			for n := range finding.Witnesses {
				finding.Witnesses[n].identify(name)
			}
			same := slices.IndexFunc(f.Findings[:earlier], func(known Finding) bool { return isSameFault(&known, &finding) })
			if same < 0 {
				f.Findings = append(f.Findings, finding)
			} else if compareFindings(finding, f.Findings[same]) < 0 {
				f.Findings[same] = finding
			}
		}
	}
	reached := map[*ir.Instr]bool{}
	for _, t := range tasks {
		maps.Copy(reached, t.reached)
	}
	if j.old != nil && f.Status == Analyzed {
		a.sayUnreachedEdits(j, &f, reached)
	}
	if len(tasks) > 1 {
		f.Operations = Coverage{len(reached), max(len(reached), f.Operations.Total)}
		slices.SortStableFunc(f.Findings, compareFindings)
	}
	j.entered = slices.Compact(slices.Sorted(slices.Values(j.entered)))
	if j.fault != nil {
		f.failBy(j.fault)
	}
	if a.recording != nil && a.recording.TooLarge(j.function) {
		f.Notes = append(f.Notes, "the tests' calls of it reach too much memory to be recorded; add a test with less data")
	}
	return f
}

func isSameFault(x, y *Finding) bool {
	isError := func(f *Finding) bool { return f.Kind == Unstable || f.Kind == IllConditioned || f.Kind == Sensitive }
	return x.Location == y.Location && x.Operation == y.Operation && (x.Kind == y.Kind || isError(x) && isError(y))
}

// compareFindings puts first what a maintainer would act on.
func compareFindings(x, y Finding) int {
	rank := func(f *Finding) int {
		if f.IsWarning() {
			return -1
		}
		return slices.Index([]Kind{IllConditioned, Sensitive}, f.Kind) + 1
	}
	return cmp.Or(cmp.Compare(rank(&x), rank(&y)), cmp.Compare(y.Harm, x.Harm), cmp.Compare(x.shortfall(), y.shortfall()))
}

// identify names a witness's scenario, and gives it an ID if its values are too long to write out.
func (w *Witness) identify(scenario string) {
	w.Scenario = scenario
	values := []byte(scenario)
	for _, argument := range w.Arguments {
		values = append(append(values, ' '), argument.Value...)
	}
	if len(values) > maxWrittenValues {
		hash := fnv.New32a()
		hash.Write(values)
		w.ID = fmt.Sprintf("%08x", hash.Sum32())
	}
}
