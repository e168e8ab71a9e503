package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/cli/usage"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
)

func (s *session) compareCommand(flags []usage.Flag) command {
	return command{usage.Command{
		Name: "compare", Operands: "[flags] OLD NEW [-- COMPILER-FLAG...]", TakesFiles: true,
		Summary: "find inputs at which a change, or a compiler flag, makes results differ",
		Description: "Searches the functions that differ between two versions for inputs at which their results part, and says " +
			"whether the function has changed, or has lost or gained accuracy. OLD and NEW are inputs as for analyze. With " +
			"--base, --with or --pair, all the inputs are the new version.",
		Examples: []string{
			"mgde-ir compare old/gain.c new/gain.c",
			"mgde-ir compare --base origin/main . --fail-on warning",
			"mgde-ir compare gain.c --with '-O2 -ffast-math'",
			"mgde-ir compare sum.c --pair sum=sum_by_four",
		},
		Flags: slices.Concat([]usage.Flag{
			{Name: "base", Value: "REV", Set: path(&s.base), Help: "compare the inputs as they stand with this Git revision of them"},
			{Name: "staged", Set: toggle(&s.staged), Help: "compare the files that are about to be committed, within their projects, with HEAD"},
			{Name: "with", Value: "FLAGS", Repeatable: true, Set: s.addNewFlags, Help: "compile the new version with these flags too"},
			{Name: "pair", Value: "OLD=NEW", Repeatable: true, Set: appendTo(&s.options.Pairs), Help: "compare these two functions, and no others"},
		}, flags),
	}, s.compare}
}

func (r *request) addNewFlags(text string) error {
	flags := compile.SplitCommand(text)
	if len(flags) == 0 {
		return errors.New("there is no flag in it")
	} else if ended := compile.SplitCommand(text + " ."); ended[len(ended)-1] != "." {
		return errors.New("a quotation mark is not closed")
	}
	r.with = append(r.with, flags...)
	return nil
}

func (s *session) compare(ctx context.Context) error {
	if s.staged {
		s.base = cmp.Or(s.base, "HEAD")
	}
	if s.base == "" && s.with == nil && s.options.Pairs == nil {
		if len(s.operands) != 2 {
			return errors.New("compare needs two inputs, OLD and NEW, or one of --base, --with and --pair")
		} else if s.old, s.operands = s.operands[0], s.operands[1:]; s.old == "-" && s.operands[0] == "-" {
			return errors.New("only one of OLD and NEW can be standard input")
		}
	} else if s.base == "" && len(s.operands) == 0 {
		return errNoInput
	}
	operands := s.operands
	return s.report(ctx, func(ctx context.Context) (*load.Loaded, analyze.Options, *analyze.Report, error) {
		loaded, options, result, err := s.compareVersions(ctx, s.options.Pairs != nil)
		if err != nil && ctx.Err() == nil && loaded != nil && loaded.IsPartial { // a name may lie in a file that was left out
			s.operands = operands
			return s.compareVersions(ctx, true)
		}
		return loaded, options, result, err
	})
}

func (s *session) compareVersions(ctx context.Context, whole bool) (*load.Loaded, analyze.Options, *analyze.Report, error) {
	var versions *load.Versions
	loaded, options, err := s.loadWith(ctx, func(request load.Request) (_ *load.Loaded, err error) {
		contrast := load.Contrast{Base: s.base, Staged: s.staged, Whole: whole, With: s.with, Fuses: s.options.FMA == analyze.FuseAlways}
		if contrast.Old, err = s.oldRequest(ctx, request); err != nil {
			return nil, err
		} else if versions, err = load.Compared(ctx, request, contrast); err != nil {
			return nil, err
		}
		s.operands = versions.Inputs
		return versions.New, nil
	})
	if err != nil {
		return loaded, options, nil, err
	}
	result, err := s.search(ctx, options, func(options analyze.Options) (*analyze.Report, error) {
		if versions.AreSame { // so no name can be looked up
			options.Functions, options.Run, options.Rules, options.Arguments, options.Results = nil, nil, nil, nil, nil
			options.Where, options.Spec, options.Ensure = "", "", nil
		}
		return analyze.Compare(ctx, versions.Old, loaded.Module, options)
	})
	if err != nil {
		return loaded, options, nil, err
	}
	result.Comparison = &analyze.Comparison{Old: s.old, Base: s.base, With: versions.With, Pairs: options.Pairs, Untouched: versions.Untouched}
	if versions.Amend(result); len(options.Functions) == 0 && options.Pairs == nil {
		loaded.AddOmitted(result)
	}
	return loaded, options, result, nil
}

// oldRequest returns that for the operand OLD, which may have an mgde.toml of its own, or nil.
func (s *session) oldRequest(ctx context.Context, request load.Request) (*load.Request, error) {
	if s.old == "" {
		return nil, nil
	}
	if request.Inputs = []string{s.old}; s.old == "-" {
		request.Stdin = untilDone(ctx, s.In)
	}
	settings, err := s.readConfig(request.Inputs)
	if err == nil && settings.Path != "" {
		request.CompilerFlags, request.Exclude = slices.Concat(settings.CompilerFlags, s.compilerFlags), slices.Concat(settings.Excluded(), s.exclude)
	}
	return &request, err
}
