package analyze

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/mgde-ir/mgde-ir/analyze/internal/bound"
	"github.com/mgde-ir/mgde-ir/analyze/internal/bound/worst"
	"github.com/mgde-ir/mgde-ir/analyze/internal/choose"
	"github.com/mgde-ir/mgde-ir/analyze/internal/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Bound says how wrong each result of the chosen functions can be over the ranges of their arguments: the worst error
// that it can find, and a ceiling that it proves. Limits come from the Rules. An argument that a function uses and
// that has no range is an error, except that if no function is named, those with no range at all are skipped. If ctx
// ends early the bounds are looser, and the report is marked Interrupted.
func Bound(ctx context.Context, module *ir.Module, options Options) (*BoundReport, error) {
	options.Run = nil                                                  // a bound holds for every caller
	a, err := newAnalysis(context.Background(), module, options, true) // a proof takes nothing from probes
	if err != nil {
		return nil, err
	}
	if len(a.jobs) == 0 {
		return nil, errors.New("no function is chosen; name one with -f")
	}
	report := &BoundReport{Version: ReportVersion, Settings: a.emptyReport().Settings, Functions: make([]BoundedFunction, len(a.jobs))}
	failures := make([]error, len(a.jobs))
	var next atomic.Int64
	inParallel(min(a.threads(), len(a.jobs)), func() {
		for i := int(next.Add(1)) - 1; i < len(a.jobs); i = int(next.Add(1)) - 1 {
			failures[i] = crash.Guard(func() error { return a.bound(ctx, a.jobs[i], &report.Functions[i]) })
		}
	})
	someBounded := slices.ContainsFunc(report.Functions, func(f BoundedFunction) bool { return f.Status == Analyzed })
	for i, failure := range failures {
		if missing, ok := errors.AsType[*missingRanges](failure); ok && missing.all && someBounded && len(options.Functions) == 0 {
			report.Functions[i].Reason = "no range is given for its arguments"
		} else if failure != nil {
			return nil, failure
		}
	}
	report.Interrupted = ctx.Err() != nil
	return report, nil
}

// boundSettings returns the limits and the accuracy of libm that hold for a function.
func (a *analysis) boundSettings(function *ir.Function) (settings Rule, err error) {
	for _, r := range a.rules {
		if r.Function != "*" && !choose.Matches(r.Function, function) || r.Only != nil && r.Only != function {
			continue
		}
		if r.LibmULPs != 0 && !(r.LibmULPs >= 0.5 && r.LibmULPs <= 1e6) {
			return settings, r.explain(fmt.Errorf("libm's error must be from 0.5 to a million ulps, not %v", r.LibmULPs))
		} else if !(r.MaxError >= 0 && r.MaxRelativeError >= 0) {
			return settings, r.explain(errors.New("a limit on the error must be a positive number"))
		}
		settings.MaxError, settings.MaxRelativeError = cmp.Or(r.MaxError, settings.MaxError), cmp.Or(r.MaxRelativeError, settings.MaxRelativeError)
		settings.LibmULPs = cmp.Or(r.LibmULPs, settings.LibmULPs)
	}
	return settings, nil
}

func (a *analysis) bound(ctx context.Context, j *job, f *BoundedFunction) error {
	*f = BoundedFunction{Symbol: j.function.Symbol, Name: naming.Function(j.function), Status: Skipped, Bounds: []ResultBound{}}
	f.Location, _ = functionExtent(j.function)
	settings, err := a.boundSettings(j.function)
	if settings.MaxError != 0 || settings.MaxRelativeError != 0 {
		f.Verdict = Unproved
	}
	if f.Reason = j.unbound; err != nil || j.plan == nil {
		return err
	}
	machine := a.program.NewMachine()
	b := j.bind(machine)
	s := b.subject(machine)
	if len(s.Results) == 0 {
		f.Reason = noResult(j)
		return nil
	}
	f.Inputs = a.needs.files(a.needs.closure(a.needs.roots(j), a.needs.initialisers()))
	options := bound.Options{Accuracy: bound.Accuracy(settings.LibmULPs), Effort: a.options.Effort}
	paths, err := a.explore(ctx, j, b, options)
	if err != nil {
		return err
	}
	proofs, leads := make([]bound.Proof, len(s.Results)), make([][]worst.Lead, len(s.Results))
	for i := range proofs {
		proofs[i] = paths.Prove(ctx, i)
		if o := proofs[i].Obstacle; o != nil && o.Trap != nil && o.Trap.Kind == exec.Damaged {
			return errors.New(o.Trap.Cause)
		}
		leads[i] = proofs[i].Leads
	}
	f.Status, f.Parameters, f.Where = Analyzed, parameters(s), b.condition.String()
	f.Assumptions = a.assumptions(b, machine, paths, options.Accuracy)
	for i := range s.Variables {
		if v := &s.Variables[i]; !hasRange(b, v) {
			f.Unused, v.Low, v.High = append(f.Unused, v.Name), v.Clamp(0), v.Clamp(0)
		}
	}
	unchecked := f.Verdict
	if f.Verdict != "" {
		f.Verdict = Proved
	}
	for i, found := range worst.Search(ctx, s, leads, a.options.Seed, a.options.Effort) {
		if proofs[i].Absent && found[worst.Absolute].Point == nil {
			continue
		}
		result := resultBound(s, i, &proofs[i], found, &settings)
		f.Bounds = append(f.Bounds, result)
		for _, verdict := range [...]Verdict{result.Absolute.Verdict, result.Relative.Verdict} {
			if verdict == Refuted || verdict == Unproved && f.Verdict != Refuted {
				f.Verdict = verdict
			}
		}
	}
	if len(f.Bounds) == 0 {
		f.Status, f.Reason, f.Verdict = Skipped, "no input in the ranges meets the condition and gives a result", unchecked
	}
	return nil
}

// explore finds a function's paths, and checks that each argument which they use has a range.
func (a *analysis) explore(ctx context.Context, j *job, b *binding, options bound.Options) (*bound.Paths, error) {
	if len(b.plan.Inputs) != len(j.plan.Inputs) {
		// Trial runs took some memory for an output alone. A path that they missed may read it.
		whole := &binding{function: j.function, plan: j.plan}
		if j.condition != nil {
			whole.condition, _ = subject.NewCondition(j.condition, j.plan)
			whole.plan = whole.condition.Narrow(j.plan)
		}
		if _, err := a.explore(ctx, j, whole, options); err != nil {
			return nil, err
		}
	}
	s := b.subject(a.program.NewMachine())
	paths := bound.Explore(ctx, s, b.plan, options)
	missing := &missingRanges{function: naming.Function(j.function), all: true}
	for i, v := range s.Variables {
		if missing.all = missing.all && !b.plan.Inputs[v.Input].Stated; paths.Used[i] && !hasRange(b, &v) {
			missing.names = append(missing.names, v.Name)
		}
	}
	if missing.names != nil {
		return nil, missing
	}
	return paths, nil
}

// hasRange reports whether a variable's range comes from the user. A default is a guess, unless it is a truth value's.
func hasRange(b *binding, v *subject.Variable) bool {
	input := &b.plan.Inputs[v.Input]
	return input.Stated || v.Format == 0 && input.Type.Bits <= 8 && v.Low == 0 && v.High == 1 ||
		v.Format != 0 && max(-v.Low, v.High) < min(v.Format, fp.Double).Greatest() // narrowed by the condition
}

type missingRanges struct {
	function string
	names    []string
	all      bool // no argument has one
}

func (m *missingRanges) Error() string {
	const most = 8
	names := strings.Join(m.names[:min(most, len(m.names))], ", ")
	if len(m.names) > most {
		names += fmt.Sprintf(" and %d more", len(m.names)-most)
	}
	example, _, _ := strings.Cut(m.names[0], "[")
	return fmt.Sprintf("%s needs a range for %s; give it as in --arg %s=0:10, or in mgde.toml", m.function, names, example)
}
