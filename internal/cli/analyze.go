package cli

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/ignore"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/version"
	"github.com/mgde-ir/mgde-ir/ir"
)

func (s *session) analyze(ctx context.Context) error {
	return s.report(ctx, func(ctx context.Context) (*load.Loaded, analyze.Options, *analyze.Report, error) {
		loaded, options, err := s.load(ctx)
		if err != nil {
			return nil, options, nil, err
		}
		result, err := s.search(ctx, options, func(options analyze.Options) (*analyze.Report, error) {
			return analyze.Run(ctx, loaded.Module, options)
		})
		if err == nil && len(options.Functions) == 0 {
			loaded.AddOmitted(result)
		}
		return loaded, options, result, err
	})
}

// report completes what a search gives, writes it, and returns the verdict on it.
func (s *session) report(ctx context.Context, search func(context.Context) (*load.Loaded, analyze.Options, *analyze.Report, error)) error {
	ctx, stop := interruptible(ctx)
	defer stop()
	baseline, err := s.begin()
	if err != nil {
		return err
	} else if s.cache != "" {
		defer s.closeCache()
	}
	loaded, options, result, err := search(ctx)
	if errors.Is(err, context.Canceled) {
		return s.reportNothing(ctx, options)
	} else if err != nil {
		return err
	} else if err := s.complete(result, loaded, options, baseline, s.sources()); err != nil {
		return err
	} else if err := s.writeReport(result, s.sources()); err != nil {
		return err
	}
	if result.Interrupted {
		return context.Canceled
	}
	return s.verdict(result)
}

// begin settles the options of a search, opens the cache and reads the baseline.
func (s *session) begin() (report.Baseline, error) {
	s.compilerFlags = s.afterDash
	s.options.Plots = s.options.Plots || s.format == "html"
	s.options.FPCore = s.options.FPCore || s.format == "fpcore"
	baseline, err := s.prepareReport()
	if err == nil && s.cache != "" {
		s.options.Cache, err = analyze.OpenCache(s.cache)
	}
	return baseline, err
}

// complete adds to a report what the command line, the sources and the baseline tell.
func (s *session) complete(result *analyze.Report, loaded *load.Loaded, options analyze.Options, baseline report.Baseline, files *source.Files) (err error) {
	result.ToolVersion, result.Inputs, result.Uncompiled = version.String(), s.operands, loaded.Uncompiled
	for i, f := range result.Functions {
		result.Functions[i].Inputs = s.neededInputs(loaded, f.Symbol, f.Inputs)
	}
	settings := &result.Settings
	settings.Compiler, settings.Config, settings.Exclude = s.compilerFlags, s.config, s.exclude
	settings.Arguments, settings.Results = s.options.Arguments, s.options.Results
	settings.Run, settings.Spec, settings.Ensure = s.options.Run, s.options.Spec, s.options.Ensure
	if result.Shard != nil {
		if result.Digest, err = digest(loaded, options, baseline, s.excluded, result.Comparison); err != nil {
			return err
		}
	}
	report.Quote(result, files)
	ignore.Apply(result, files)
	s.subtract(baseline, result)
	return nil
}

// closeCache only warns, since the report is whole without the cache.
func (s *session) closeCache() {
	if err := s.options.Cache.Close(); err != nil {
		s.warn(err.Error())
	}
}

// patience is how long an interrupt waits for a search that has finished no function.
const patience = 600 * time.Millisecond

// search runs one under a progress bar. Choosing and binding the functions cannot be interrupted, so it is abandoned there.
func (s *session) search(ctx context.Context, options analyze.Options, run func(analyze.Options) (*analyze.Report, error)) (*analyze.Report, error) {
	bar := s.progress(functions)
	defer bar.stop()
	var hasResults atomic.Bool
	options.Progress = func(done, total int) {
		hasResults.Store(true)
		bar.update(functions, done, total)
	}
	var result *analyze.Report
	ended := make(chan error, 1)
	go func() {
		ended <- crash.Guard(func() (err error) {
			result, err = run(options)
			return err
		})
	}()
	select {
	case err := <-ended:
		return result, err
	case <-ctx.Done():
	}
	select {
	case err := <-ended:
		return result, err
	case <-time.After(patience):
	}
	if !hasResults.Load() {
		return nil, ctx.Err()
	}
	err := <-ended
	return result, err
}

// reportNothing writes the report of a run that was interrupted before its search.
func (s *session) reportNothing(ctx context.Context, options analyze.Options) error {
	result, err := analyze.Run(ctx, new(ir.Module), analyze.Options{
		Method: options.Method, Seed: options.Seed, Effort: options.Effort, Threshold: options.Threshold,
		FMA: options.FMA, ArrayLength: options.ArrayLength, Shard: options.Shard,
	})
	if err != nil {
		return err
	}
	result.ToolVersion, result.Inputs, result.Interrupted = version.String(), s.operands, true
	return cmp.Or(s.writeReport(result, s.sources()), context.Canceled)
}

// digest identifies all that the shards of one run must share.
func digest(loaded *load.Loaded, options analyze.Options, baseline report.Baseline, excluded []string, comparison *analyze.Comparison) (string, error) {
	rules := slices.Clone(options.Rules)
	for i := range rules {
		rules[i].Origin = "" // a path, which may differ between machines
	}
	hash := sha256.New()
	for _, glob := range excluded {
		fmt.Fprintf(hash, "%q", glob)
	}
	if c := comparison; c != nil {
		fmt.Fprintf(hash, "compare %q %q %q", c.Base, c.With, c.Pairs)
	}
	err := json.NewEncoder(hash).Encode([]any{
		version.String(), loaded.Digest(), baseline,
		options.Functions, options.Arguments, options.Results, options.Where, options.Threshold, rules,
		options.Method, options.Seed, options.Effort, options.FMA, options.ArrayLength,
		options.All, options.Plots, options.FPCore, options.Run, options.Spec, options.Ensure,
	})
	return fmt.Sprintf("%x", hash.Sum(nil)), err
}

func (s *session) merge(context.Context) error {
	if s.operands = append(s.operands, s.afterDash...); len(s.operands) == 0 {
		return errors.New("merge needs the JSON reports of the shards")
	}
	baseline, err := s.prepareReport()
	if err != nil {
		return err
	}
	parts := make([]report.Part, len(s.operands))
	for i, path := range s.operands {
		parts[i].Path = path
		if parts[i].Report, err = report.ReadJSON(path); err != nil {
			return err
		}
	}
	merged, err := report.Merge(parts)
	if err != nil {
		return err
	}
	if baseline != nil {
		s.subtract(baseline, merged)
	}
	s.warnOfMissingExtras(report.Entries(merged))
	if err := s.writeReport(merged, sourcesOf(merged.Inputs)); err != nil {
		return err
	}
	return s.verdict(merged)
}

// warnOfMissingExtras says when a saved report lacks what the chosen format would show.
func (s *session) warnOfMissingExtras(entries []report.Entry) {
	switch {
	case len(entries) == 0:
	case s.format == "html" && !slices.ContainsFunc(entries, func(e report.Entry) bool { return e.Finding.Plots != nil }):
		s.warn("the page has no plots; run analyze or compare with --plots to keep their samples")
	case s.format == "fpcore" && !slices.ContainsFunc(entries, func(e report.Entry) bool { return e.Finding.FPCore != "" }):
		s.warn("the report holds no FPCore forms; run analyze with --fpcore to keep them")
	}
}

// prepareReport checks the destination and reads the baseline, so that neither fails after a long search.
func (s *session) prepareReport() (report.Baseline, error) {
	if err := s.checkOutput(); err != nil || s.baseline == "" {
		return nil, err
	}
	earlier, err := report.ReadJSON(s.baseline)
	if err != nil {
		return nil, err
	}
	baseline, err := report.NewBaseline(earlier)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.baseline, err)
	}
	s.baselineCompares = earlier.Comparison != nil
	for _, gap := range earlier.Uncompiled {
		s.baselineGaps = append(s.baselineGaps, gap.File)
	}
	return baseline, nil
}

// subtract applies the baseline and folds what is left, so that no new fault hides behind a known one. It says why the
// old faults of a file that the baseline lacks show as new.
func (s *session) subtract(baseline report.Baseline, result *analyze.Report) {
	baseline.Subtract(result)
	report.Refold(result)
	if s.baselineCompares && result.Comparison == nil {
		s.warn(s.baseline + " is a comparison, which holds no old faults; they count as new")
	}
	mended := slices.DeleteFunc(s.baselineGaps, func(file string) bool {
		return slices.ContainsFunc(result.Uncompiled, func(gap analyze.Uncompiled) bool { return gap.File == file })
	})
	if len(mended) > 0 {
		s.warn(s.baseline + " holds nothing of " + report.SomeOf(mended) + ", which did not compile then; any findings there count as new")
	}
}

// internalErrors returns the first fault of ours that a report tells of, or nil.
func internalErrors(result *analyze.Report) error {
	var names, trails []string
	for _, f := range result.Functions {
		if f.InternalError != "" {
			names, trails = append(names, f.Name), append(trails, f.InternalError)
		}
	}
	for _, test := range result.Tests {
		if test.InternalError != "" {
			names, trails = append(names, test.Name), append(trails, test.InternalError)
		}
	}
	if names == nil {
		return nil
	}
	return &crash.Error{Cause: "it cost the analysis of " + report.SomeOf(names) + "; the rest of the report holds", Stack: []byte(report.Printable(trails[0]) + "\n")}
}

// verdict applies --fail-on and --strict. A fault of ours outranks both.
func (s *session) verdict(result *analyze.Report) error {
	if err := internalErrors(result); err != nil {
		return err
	}
	isSkipped := func(f analyze.Function) bool { return f.Status == analyze.Skipped }
	if s.strict && (len(result.Uncompiled) > 0 || slices.ContainsFunc(result.Functions, isSkipped)) {
		return errFound
	}
	if slices.ContainsFunc(report.Entries(result), func(e report.Entry) bool { return s.fails(e.Finding) }) {
		return errFound
	}
	return nil
}

func (s *session) fails(finding *analyze.Finding) bool {
	switch {
	case s.failOn == "":
		return false
	case finding.Kind == analyze.OffSpec, finding.Kind == analyze.Violation:
		return true
	case s.failOn == string(analyze.Warning):
		return finding.IsWarning()
	}
	return finding.Kind != analyze.Suspect && report.Seriousness(finding.Kind) >= report.Seriousness(analyze.Kind(s.failOn))
}
