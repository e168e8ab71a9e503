package analyze

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/intent"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// maxEvalSteps bounds the operations that an Evaluation lists: half from each end of a long run.
const maxEvalSteps = 200

// Eval runs the one function that options choose, on values for its parameters that are not pinned, in order: for those
// that it reads, or else for all that its pointers reach.
func Eval(ctx context.Context, module *ir.Module, options Options, values []string) (*Evaluation, error) {
	e, err := eval(ctx, module, options, values, searching)
	if errors.As(err, new(countError)) {
		if whole, wholeErr := eval(ctx, module, options, values, asDeclared); whole != nil {
			return whole, wholeErr
		}
	}
	return e, err
}

// A countError says that the values are too many or too few.
type countError struct{ error }

func eval(ctx context.Context, module *ir.Module, options Options, values []string, purpose purpose) (*Evaluation, error) {
	a, err := newAnalysis(ctx, module, options, purpose)
	if err != nil {
		return nil, err
	}
	j, err := a.onlyJob()
	if err == nil && options.Witness != "" {
		options.Scenario, values, err = a.findWitness(ctx, j, options.Witness, values)
	}
	if err == nil {
		a.addVariant(j, options.Scenario)
		j, err = j.scenarioNamed(options.Scenario)
	}
	if err != nil {
		return nil, err
	}
	machine := a.program.NewMachine()
	j.condition = nil // eval takes any value
	bound := j.bind(machine)
	bound.shapes = nil
	s := bound.subject(machine)
	x, err := parsePoint(s, values)
	if err != nil {
		return nil, fmt.Errorf("%s %w", naming.Function(j.function), err)
	}
	e := &Evaluation{Symbol: j.function.Symbol, Name: naming.Function(j.function), Prototype: prototype(j.plan), Threshold: j.threshold}
	e.Scenario = j.scenarios[0].Text
	for _, p := range parameters(s) {
		e.Arguments = append(e.Arguments, Argument{Name: p.Name, Value: p.Low})
	}
	for i, argument := range arguments(s, x) {
		e.Arguments[s.Variables[i].Input] = argument
	}
	if trap := s.Run(x); trap != nil && trap.Kind == exec.Damaged {
		return nil, errors.New(trap.Cause)
	} else if trap != nil {
		e.Stopped = trapText(search.Stop{Trap: *trap, Callers: s.Call.Callers()})
		return e, nil
	}
	evaluator := reference.Evaluator{Context: ctx}
	defer evaluator.Close()
	run, _ := evaluator.Evaluate(s, x) // without a reference, the computed values are still worth showing
	a.compare(e, s, x, run, j.threshold)
	lab := &experiment.Lab{Runner: climb.NewRunner(ctx, s, level.NewScale(s), 0, 0), Reference: &evaluator, Threshold: j.threshold}
	e.addIntent(lab, j.claims, intent.Options{Machine: machine, Plan: bound.plan}, x)
	return e, ctx.Err()
}

func (a *analysis) onlyJob() (*job, error) {
	const maxListed = 6
	if len(a.jobs) == 0 {
		return nil, errors.New("no function is chosen; name one with -f")
	}
	if len(a.jobs) > 1 {
		var symbols []string
		for _, j := range a.jobs[:min(len(a.jobs), maxListed)] {
			symbols = append(symbols, j.function.Symbol)
		}
		return nil, fmt.Errorf("%d functions are chosen, among them %s; name one with -f", len(a.jobs), strings.Join(symbols, ", "))
	}
	if j := a.jobs[0]; j.fault != nil {
		return nil, j.fault
	} else if j.plan == nil {
		return nil, fmt.Errorf("%s cannot be called: %s", naming.Function(j.function), j.unbound)
	}
	return a.jobs[0], nil
}

// scenarioNamed narrows a job to a scenario; without a name, to its first.
func (j *job) scenarioNamed(name string) (*job, error) {
	var names []string
	for _, scenario := range j.scenarios {
		if name == "" || name == scenario.Name {
			return j.as(scenario), nil
		} else if scenario.Name != "" {
			names = append(names, scenario.Name)
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s has no scenario %q; give --run as in the analysis", naming.Function(j.function), name)
	}
	return nil, fmt.Errorf("%s has no scenario %q; its scenarios are %s", naming.Function(j.function), name, strings.Join(names, ", "))
}

// findWitness analyses a function again, and returns the scenario and the values of the witness with an ID.
func (a *analysis) findWitness(ctx context.Context, j *job, id string, given []string) (scenario string, values []string, err error) {
	if len(given) > 0 {
		return "", nil, errors.New("--witness stands for the values; give none after --")
	}
	var function Function
	a.schedule(1, func(w *worker, _ int) {
		w.analyse(ctx, j, func(f Function, failure error) { function, err = f, failure })
	}, func(*worker, int, int64) {})
	for _, finding := range function.Findings {
		if i := slices.IndexFunc(finding.Witnesses, func(w Witness) bool { return w.ID == id }); i >= 0 {
			for _, argument := range finding.Witnesses[i].Arguments {
				values = append(values, argument.Value)
			}
			return finding.Witnesses[i].Scenario, values, err
		}
	}
	return "", nil, cmp.Or(err, fmt.Errorf("analysing %s again gives no witness %s, so its code or the options have changed; "+
		"the JSON report holds the values", function.Name, id))
}

func parsePoint(s *subject.Subject, values []string) ([]float64, error) {
	if len(values) != len(s.Variables) {
		var names []string
		for _, v := range s.Variables {
			names = append(names, v.Name)
		}
		return nil, countError{fmt.Errorf("takes %d values (%s) after --, not %d", len(names), strings.Join(names, ", "), len(values))}
	}
	x := make([]float64, len(values))
	for i, v := range s.Variables {
		var err error
		if x[i], err = s.Parse(i, values[i]); err != nil {
			return nil, fmt.Errorf("cannot take %q for %s, %w", values[i], v.Name, err)
		}
	}
	return x, nil
}

// compare fills in the outputs and the steps. run may be nil.
func (a *analysis) compare(e *Evaluation, s *subject.Subject, x []float64, run *reference.Run, threshold float64) {
	trace, trap := s.Trace(x)
	var pairing *blame.Pairing
	if trap != nil { // too long to trace
		s.Run(x)
	} else if run != nil && run.Steps != nil {
		pairing = blame.Pair(trace, run)
	}
	shown, blamed := make([]bool, len(trace.Records())), map[int]bool{}
	for i, result := range s.Results {
		value, exists := s.Value(i)
		if !exists {
			continue
		}
		computed := result.Format.Decode(value.Float())
		record := trace.Source(value, computed)
		shown[record] = true
		output := Output{Name: result.Name, Computed: result.Format.BitsText(value.Float())}
		if run != nil && run.Results[i].Exists {
			v := reference.Compare(run, s, i, value.Float(), threshold)
			output.Reference, output.RelativeError, output.Wrong = result.Format.BitsText(v.Reference.Round(result.Format)), roughly(v.Error), v.Wrong
			if v.Wrong && pairing != nil {
				cause := pairing.Explain(record, run.Results[i].Step, computed)
				shown[cause.Record], blamed[cause.Record] = true, true
			}
		}
		e.Outputs = append(e.Outputs, output)
	}
	records := feeding(trace, shown)
	for n, record := range records {
		if n >= maxEvalSteps/2 && n < len(records)-maxEvalSteps/2 && !blamed[record] {
			e.StepsOmitted++
			continue
		}
		step := a.step(s, trace, pairing, record)
		step.Blamed = blamed[record]
		e.Steps = append(e.Steps, step)
	}
}

// feeding returns the operations that the marked records depend on, in order, without those that only change a sign
// or widen a value.
func feeding(trace *exec.Trace, marked []bool) (list []int) {
	records := trace.Records()
	for i := len(records) - 1; i > 0; i-- {
		if marked[i] {
			a, b := trace.Operands(i)
			marked[a], marked[b] = true, true
		}
	}
	for i, r := range records {
		if marked[i] && r.Op != fp.Input && r.Op != fp.Neg && r.Op != fp.FromInt && !r.Exact {
			list = append(list, i)
		}
	}
	return list
}

func (a *analysis) step(s *subject.Subject, trace *exec.Trace, pairing *blame.Pairing, record int) Step {
	o, r := confirm.Describe(a.namer, s, trace, record), &trace.Records()[record]
	step := Step{Operation: symbolic.Operation(o.Site.Instr), Expression: o.Expression, Location: ownLocation(o.Stack), Computed: valueText(r.Format, r.R)}
	if r.Op == fp.Mul && step.Operation == "fmuladd" {
		step.Operation, step.Expression = r.Op.String(), a.namer.Product(o.Site.Function, o.Site.Instr)
	}
	if pairing != nil && pairing.Step(record) != 0 {
		truth := pairing.Run.Detail(pairing.Step(record))
		step.Reference = valueText(r.Format, r.Format.Round(truth.Float()))
		step.RelativeError = roughly(truth.ErrorOf(mpfr.Number{Parts: [3]float64{r.R}}))
	}
	return step
}
