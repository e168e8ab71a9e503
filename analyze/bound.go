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
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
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
	options.Run = nil // a bound holds for every caller
	a, err := newAnalysis(context.Background(), module, options, proving)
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
		} else if errors.As(failure, new(*crash.Error)) {
			f := &report.Functions[i]
			f.Status, f.Reason, f.InternalError, f.Bounds = Skipped, faultText(failure), stackOf(failure), []ResultBound{}
			if f.Verdict != "" {
				f.Verdict = Unproved
			}
		} else if failure != nil {
			return nil, failure
		}
	}
	report.Interrupted, report.Unchecked = ctx.Err() != nil, a.uncheckedLimits()
	return report, nil
}

func (r *rule) hasLimit() bool { return r.MaxError != 0 || r.MaxRelativeError != 0 }

// uncheckedLimits names the rules with a limit that apply to no chosen function.
func (a *analysis) uncheckedLimits() (unchecked []string) {
	for _, r := range a.rules {
		if r.hasLimit() && !slices.ContainsFunc(a.jobs, func(j *job) bool { return r.appliesTo(j.function) }) {
			unchecked = append(unchecked, r.Function)
		}
	}
	return unchecked
}

// boundSettings returns the limits and the accuracy of libm that hold for a function.
func (a *analysis) boundSettings(function *ir.Function) (settings Rule, err error) {
	for _, r := range a.rules {
		if !r.appliesTo(function) {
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
	if f.Reason = j.unbound; err != nil || j.plan == nil || j.fault != nil {
		return cmp.Or(err, j.fault)
	}
	machine := a.program.NewMachine()
	b := j.bind(machine)
	s := b.subject(machine)
	if len(s.Results) == 0 {
		f.Reason = noResult(j)
		return nil
	}
	f.Inputs = a.needs.files(a.needs.Closure(a.needs.roots(j), a.needs.initialisers()))
	whole := j.everyInput(b.plan)
	proved := whole.subject(a.program.NewMachine())
	options := bound.Options{
		Accuracy: bound.Accuracy(settings.LibmULPs), Effort: a.options.Effort, Module: a.module, AnyFusion: a.options.FMA == FuseAsTarget,
	}
	paths := bound.Explore(ctx, proved, whole.plan, options)
	if err := checkRanges(whole, proved, paths, j.request.Named); err != nil {
		return err
	}
	proofs := make([]bound.Proof, len(s.Results))
	var leads []worst.Lead
	around := surroundingsOf(j.function)
	if failures := machine.FailedInitialisers(); len(failures) > 0 && around.variables != nil {
		paths.Refuse("its variables may be unset, since a static initialiser stopped: " + trapText(search.Stop{Trap: failures[0]}))
	}
	for i := range proofs {
		proofs[i] = paths.Prove(ctx, i)
		if o := proofs[i].Obstacle; o != nil && o.Trap != nil && o.Trap.Kind == exec.Damaged {
			return errors.New(o.Trap.Cause)
		}
		for _, lead := range proofs[i].Leads {
			leads = append(leads, narrowedTo(s, proved, lead))
		}
	}
	f.Status, f.Parameters, f.Where = Analyzed, parameters(s), b.condition.String()
	f.Assumptions = a.assumptions(j, whole, around, paths, options)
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
		result := resultBound(s, proved, i, checked(&proofs[i], found, s, options.Accuracy), found, &settings)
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

// everyInput is bind for a proof. Trial runs may take some memory for an output alone, and so may the optimiser's
// attributes, where a path reads it or leaves it as it was.
func (j *job) everyInput(settled *bind.Plan) *binding {
	plan := *j.plan
	plan.Inputs = slices.Clone(plan.Inputs)
	places := map[bind.Place]bool{}
	for i, input := range plan.Inputs {
		places[input.Place] = true
		if k := slices.IndexFunc(settled.Inputs, func(in bind.Input) bool { return in.Name == input.Name }); k >= 0 {
			plan.Inputs[i].Tentative = settled.Inputs[k].Tentative // a condition must mean what it does in the search
		}
	}
	for _, output := range plan.Outputs {
		if output.Place.Area == bind.InBuffer && output.Type.IsFloat() && !places[output.Place] && !bind.IsWithin(output.Name, "ret") && len(plan.Steps) == 0 {
			old := bind.NewInput(output.Scalar)
			old.Tentative = true
			plan.Inputs = append(plan.Inputs, old)
		}
	}
	b := &binding{function: j.function, plan: &plan}
	if j.condition != nil {
		b.condition, b.unknown = subject.NewCondition(j.condition, b.plan)
		b.plan = b.condition.Narrow(b.plan)
	}
	return b
}

// narrowedTo keeps of a lead the ranges of the variables that are searched.
func narrowedTo(searched, proved *subject.Subject, lead worst.Lead) (kept worst.Lead) {
	for i, v := range proved.Variables {
		if len(kept) < len(searched.Variables) && searched.Variables[len(kept)].Name == v.Name {
			kept = append(kept, lead[i])
		}
	}
	return kept
}

// checkRanges checks that each argument which a function's paths use has a range, and that a condition names no length
// that was only guessed.
func checkRanges(b *binding, s *subject.Subject, paths *bound.Paths, named []string) error {
	missing := &missingRanges{function: naming.Function(b.function), all: true}
	for i, v := range s.Variables {
		if missing.all = missing.all && !b.plan.Inputs[v.Input].Stated; paths.Used[i] && !hasRange(b, &v) {
			missing.names = append(missing.names, v.Name)
		}
	}
	for _, input := range b.plan.Inputs {
		if input.Low == input.High && !input.Stated && slices.Contains(named, input.Name) {
			missing.names = append(missing.names, input.Name)
		}
	}
	if missing.names != nil {
		return missing
	}
	return nil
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
