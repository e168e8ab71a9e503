package analyze

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

const defaultThreshold = 1e-3

// An analysis is what all threads of one Run, Eval or List share.
type analysis struct {
	module    *ir.Module
	options   Options
	threshold float64
	program   *exec.Program
	binder    *bind.Binder
	namer     *symbolic.Namer
	graph     symbolic.CallGraph
	purpose   purpose
	rules     []rule // the options' own settings come last
	jobs      []*job
	omitted   []choose.Omission
	needs     *needs
	old       *analysis // in a comparison, that of the old version, which has no jobs
	callers
}

// A purpose says how an analysis binds its functions.
type purpose uint8

const (
	searching  purpose = iota // to what they read
	asDeclared                // as bind.Request.Whole says
	proving                   // likewise, since a proof can take nothing from probes
)

// A rule is a parsed Rule.
type rule struct {
	Rule
	ranges    []bind.Range
	condition *where.Expr
	claims    claims
}

func (r *rule) appliesTo(function *ir.Function) bool {
	return (r.Function == "*" || choose.Matches(r.Function, function)) && (r.Only == nil || r.Only == function)
}

// A job is a chosen function with the settings that hold for it.
type job struct {
	function    *ir.Function
	threshold   float64
	condition   *where.Expr
	claims      []*claim
	request     bind.Request
	plan        *bind.Plan // that of the first scenario
	unbound     string     // why there is no plan
	scenarios   []*subject.Scenario
	sealed      []string  // the paths of the objects whose fields the plain scenario makes up, though callers cannot
	constructed bool      // other scenarios make them
	fault       error     // of ours, in binding it
	entered     []string  // after its analysis: the keys of the functions that its searches got to
	leader      *job      // whose search it follows, if any
	findings    []Finding // after its analysis

	// In a comparison:
	change       Change
	counterpart  *ir.Function // the old version, if both exist
	isDistant    bool         // only the public functions that it calls, or its objects' makers, were edited
	hasThreshold bool         // the user gave it
	old          *job         // of the counterpart, once its turn has come
	uncompared   []string     // says which scenarios do not fit both

	// For errors about names: the rules that gave its condition and results, and what its ranges named.
	conditionRule, resultRule *rule
	used                      map[*bind.Range]bool
}

// newSetting returns an analysis that has chosen nothing yet.
func newSetting(module *ir.Module, options Options, purpose purpose) (*analysis, error) {
	options.Method, options.Effort = cmp.Or(options.Method, DefaultMethod), cmp.Or(options.Effort, 1)
	if err := options.check(); err != nil {
		return nil, err
	}
	fusion := map[Fusion]exec.Fusion{FuseAlways: exec.FuseAlways, FuseNever: exec.FuseNever}[options.FMA]
	a := &analysis{
		module: module, options: options, purpose: purpose, threshold: cmp.Or(options.Threshold, defaultThreshold),
		program: exec.NewProgram(module, fusion), namer: symbolic.NewNamer(module),
	}
	if len(options.Run) > 0 {
		a.program.AllowTests()
	}
	a.binder, a.needs = bind.New(module, a.program), a.newNeeds()
	for _, r := range append(slices.Clone(options.Rules), options.rule()) {
		parsed, err := parseRule(r)
		if err != nil {
			return nil, r.explain(err)
		}
		a.rules = append(a.rules, parsed)
	}
	return a, a.findTests()
}

// newAnalysis stops running tests when ctx ends.
func newAnalysis(ctx context.Context, module *ir.Module, options Options, purpose purpose) (*analysis, error) {
	a, err := newSetting(module, options, purpose)
	if err != nil {
		return nil, err
	}
	chosen, omitted, err := choose.Functions(a.binder, choose.Request{Globs: options.Functions, Threads: a.threads(), IsTest: a.isTest})
	if err != nil {
		return nil, err
	}
	chosen, omitted = a.withClaimed(chosen, omitted)
	chosen, onTrial := a.runTests(ctx, chosen)
	a.omitted, a.jobs = omitted, make([]*job, len(chosen))
	failures := make([]error, len(chosen))
	var next atomic.Int64
	inParallel(min(a.threads(), len(chosen)/8+1), func() {
		for i := int(next.Add(1)) - 1; i < len(chosen); i = int(next.Add(1)) - 1 {
			failures[i] = crash.Guard(func() (err error) {
				a.jobs[i], err = a.newJob(chosen[i])
				return err
			})
			if errors.As(failures[i], new(*crash.Error)) {
				a.jobs[i], failures[i] = &job{function: chosen[i], threshold: a.threshold, unbound: faultText(failures[i]), fault: failures[i]}, nil
			}
		}
	})
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}
	a.settleChoice(onTrial)
	if err = a.checkNames(); err != nil && purpose == searching { // a name may be one that only the signature alone gives
		if other, otherErr := newAnalysis(ctx, module, options, asDeclared); otherErr == nil {
			return other, nil
		}
	}
	return a, err
}

func (o *Options) check() error {
	switch {
	case o.Method != DefaultMethod && o.Method != PaperMethod:
		return fmt.Errorf("the method %q is neither %q nor %q", o.Method, DefaultMethod, PaperMethod)
	case o.FMA != FuseAsTarget && o.FMA != FuseAlways && o.FMA != FuseNever:
		return fmt.Errorf("the fusion %q is neither %q nor %q", o.FMA, FuseAlways, FuseNever)
	case !(o.Effort > 0 && o.Effort <= 1e6):
		return fmt.Errorf("the effort %v is not above 0 and at most a million", o.Effort)
	case o.Shard != nil && (o.Shard.Index < 1 || o.Shard.Index > o.Shard.Count):
		return fmt.Errorf("there is no shard %d of %d", o.Shard.Index, o.Shard.Count)
	}
	return nil
}

// explain says which rule an error is about.
func (r *Rule) explain(err error) error {
	if r.Origin == "" {
		return err
	}
	return fmt.Errorf("%s: %w", r.Origin, err)
}

func parseRule(r Rule) (parsed rule, err error) {
	parsed.Rule = r
	if r.Threshold < 0 || !fp.Finite(r.Threshold) {
		return parsed, fmt.Errorf("the threshold %v is not a positive number", r.Threshold)
	}
	for _, text := range r.Arguments {
		argument, err := bind.ParseRange(text)
		if err != nil {
			return parsed, err
		}
		parsed.ranges = append(parsed.ranges, argument)
	}
	if r.Where != "" {
		if parsed.condition, err = where.Parse(r.Where); err != nil {
			return parsed, fmt.Errorf("the condition %.200q: %w", r.Where, err)
		}
	}
	parsed.claims, err = parseClaims(r)
	return parsed, err
}

func (a *analysis) newJob(function *ir.Function) (*job, error) {
	return a.newJobLike(function, function)
}

// newJobLike binds a function with the settings of another.
func (a *analysis) newJobLike(function, other *ir.Function) (*job, error) {
	j := &job{function: function, threshold: defaultThreshold, used: map[*bind.Range]bool{}}
	request := bind.Request{Whole: a.purpose != searching}
	var ranges []*bind.Range
	for i := range a.rules {
		r := &a.rules[i]
		if !r.appliesTo(other) {
			continue
		}
		j.claims = r.claims.addTo(j.claims, r)
		for n := range r.ranges {
			request.Ranges, ranges = append(request.Ranges, r.ranges[n]), append(ranges, &r.ranges[n])
		}
		if len(r.Results) > 0 {
			request.Results, j.resultRule = r.Results, r
		}
		if r.condition != nil {
			j.condition, j.conditionRule = r.condition, r
		}
		j.hasThreshold = j.hasThreshold || r.Threshold != 0
		j.threshold, request.ArrayLength = cmp.Or(r.Threshold, j.threshold), cmp.Or(r.ArrayLength, request.ArrayLength)
	}
	request.Named = j.conditionNames()
	for _, c := range j.claims {
		request.Named = append(request.Named, c.Expr.Names()...)
	}
	if _, err := function.Body(); errors.As(err, new(*ir.FormatError)) {
		return nil, err
	}
	plan, used, err := a.binder.Function(function, request)
	for i, named := range used {
		j.used[ranges[i]] = named
	}
	j.request, j.plan = request, plan
	var unbound *bind.UnboundError
	if errors.As(err, &unbound) {
		j.unbound, err = unbound.Reason, nil
	}
	if err == nil {
		err = a.addScenarios(j, unbound, ranges)
	}
	if err != nil {
		if fault, crashed := errors.AsType[*crash.Error](err); crashed {
			return nil, fault
		}
		return nil, fmt.Errorf("%s: %w", naming.Function(function), err)
	}
	return j, nil
}

func (j *job) conditionNames() []string {
	if j.condition == nil {
		return nil
	}
	return slices.Clone(j.condition.Names())
}

// as returns the job narrowed to one of its scenarios.
func (j *job) as(scenario *subject.Scenario) *job {
	part := *j
	part.plan, part.scenarios = scenario.Plan, []*subject.Scenario{scenario}
	return &part
}

// A binding is a job's final plan, from which any worker can make its own Subject.
type binding struct {
	function  *ir.Function
	plan      *bind.Plan
	condition *subject.Condition
	unknown   []string // the condition's names that the function lacks
	named     []string
	starts    []map[string]float64
	shapes    []subject.Shape // that are assumed
}

func (j *job) bind(machine *exec.Machine) *binding {
	return j.bindAs(subject.SettleTentative(machine, j.function, j.plan))
}

func (j *job) bindAs(plan *bind.Plan) *binding {
	b := &binding{function: j.function, plan: plan, named: j.request.Results}
	if b.starts, b.shapes = j.scenarios[0].Starts, j.scenarios[0].Shapes; j.condition != nil {
		b.condition, b.unknown = subject.NewCondition(j.condition, b.plan)
		b.plan = b.condition.Narrow(b.plan)
	}
	return b
}

func (b *binding) subject(machine *exec.Machine) *subject.Subject {
	s := subject.New(machine, b.function, b.plan, b.condition)
	s.Named = b.named
	s.StartAt(b.starts)
	for _, shape := range b.shapes {
		s.Assume(shape)
	}
	return s
}
