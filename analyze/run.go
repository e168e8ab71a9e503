// Package analyze finds the inputs at which a module's functions return wrong floating-point results, proves each
// one, and names the operation to blame.
//
// Most programs need three names: [Run] takes a module from package ir and [Options], whose zero value gives the
// defaults, and returns a [Report], which is also the JSON format. [Compare] holds two versions against each other, [Eval] examines one input, and [List] describes
// what Run would search. The other types are parts of what those return.
//
// The same module and options give the same report, whatever the threads, the shards or the other functions chosen.
package analyze

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Run analyses the chosen functions. If ctx ends early it returns what it has, marked Interrupted. An error means
// bad options or a damaged module.
func Run(ctx context.Context, module *ir.Module, options Options) (*Report, error) {
	return options.Cache.wholeRun(module, options, func() (*Report, error) { return run(ctx, module, options) })
}

func run(ctx context.Context, module *ir.Module, options Options) (*Report, error) {
	a, err := newAnalysis(ctx, module, options, searching)
	if err != nil {
		return nil, err
	}
	return a.run(ctx)
}

func (a *analysis) run(ctx context.Context) (*Report, error) {
	report, options := a.emptyReport(), &a.options
	var jobs []*job
	for i, j := range a.jobs {
		if shard := options.Shard; shard == nil || i%shard.Count == shard.Index-1 {
			jobs = append(jobs, j)
		}
	}
	all := slices.Concat(jobs, a.findLeaders(jobs))
	functions, failures := make([]Function, len(all)), make([]error, len(all))
	var progress sync.Mutex
	done := 0
	recall := a.newRecall(len(all))
	for _, follows := range [...]bool{false, true} {
		var turn []int
		for i, j := range all {
			if (j.leader != nil) == follows {
				turn = append(turn, i)
			}
		}
		a.schedule(len(turn), func(w *worker, n int) {
			i := turn[n]
			deliver := func(function Function, err error) { functions[i], failures[i] = function, err }
			if all[i].change != "" {
				w.compare(ctx, all[i], deliver)
			} else if !recall.find(w, i, all[i], &functions[i]) {
				w.analyse(ctx, all[i], deliver)
			}
		}, func(w *worker, n int, steps int64) {
			i := turn[n]
			if functions[i].Steps += steps; failures[i] == nil && ctx.Err() == nil {
				recall.keep(w, i, all[i], &functions[i])
			}
			if all[i].findings = functions[i].Findings; functions[i].Status != Skipped && ctx.Err() == nil {
				a.needs.describe(all[i], &functions[i])
			}
			if options.Progress != nil && i < len(jobs) {
				progress.Lock()
				defer progress.Unlock()
				done++
				options.Progress(done, len(jobs))
			}
		})
	}
	report.Functions, failures = functions[:len(jobs):len(jobs)], failures[:len(jobs)]
	for _, failure := range failures {
		if errors.Is(failure, errInterrupted) {
			report.Interrupted = true
		} else if failure != nil {
			return nil, failure
		}
	}
	if len(a.omitted) > 0 {
		report.Omitted = a.unreached(jobs)
	}
	if options.Shard == nil {
		report.Fold()
	}
	return report, nil
}

func (a *analysis) emptyReport() *Report {
	report := &Report{
		Version: ReportVersion, Shard: a.options.Shard, Tests: a.testOutcomes(),
		Settings: Settings{
			Method: a.options.Method, Seed: a.options.Seed, Threshold: fp.Double.Text(a.threshold), Effort: fp.Double.Text(a.options.Effort),
			FMA: a.options.FMA, ArrayLength: a.options.ArrayLength,
		},
	}
	return report
}

// unreached returns the functions that are neither chosen nor entered by the searches of some jobs. The choice gives a
// reason for every function of the user's that computes, so none is passed over in silence.
func (a *analysis) unreached(searched []*job) (omitted []Omission) {
	covered := map[string]bool{}
	for _, j := range a.jobs {
		covered[choose.Key(j.function)] = true
	}
	for _, j := range searched {
		for _, key := range j.entered {
			covered[key] = true
		}
	}
	for _, o := range a.omitted {
		if !covered[choose.Key(o.Function)] {
			omitted = append(omitted, Omission{Symbol: o.Function.Symbol, Name: naming.Function(o.Function), Reason: o.Reason})
		}
	}
	slices.SortStableFunc(omitted, func(x, y Omission) int { return cmp.Compare(x.Symbol, y.Symbol) })
	return omitted
}
