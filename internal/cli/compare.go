package cli

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/cli/usage"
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
			{Name: "with", Value: "FLAGS", Repeatable: true, Set: s.addNewFlags, Help: "compile the new version with these flags too"},
			{Name: "pair", Value: "OLD=NEW", Repeatable: true, Set: appendTo(&s.options.Pairs), Help: "compare these two functions, and no others"},
		}, flags),
	}, s.compare}
}

func (r *request) addNewFlags(text string) error {
	if len(strings.Fields(text)) == 0 {
		return errors.New("there is no flag in it")
	}
	r.with = append(r.with, strings.Fields(text)...)
	return nil
}

func (s *session) compare(ctx context.Context) error {
	comparison := &analyze.Comparison{Base: s.base, With: s.with, Pairs: s.options.Pairs}
	if s.base == "" && s.with == nil && s.options.Pairs == nil {
		if len(s.operands) != 2 {
			return errors.New("compare needs two inputs, OLD and NEW, or one of --base, --with and --pair")
		}
		comparison.Old, s.operands = s.operands[0], s.operands[1:]
	}
	return s.report(ctx, func(ctx context.Context) (*load.Loaded, analyze.Options, *analyze.Report, error) {
		var old *load.Loaded
		loaded, options, err := s.loadWith(ctx, func(request load.Request) (new *load.Loaded, err error) {
			old, new, err = load.Versions(ctx, request, comparison)
			return new, err
		})
		if err != nil {
			return nil, options, nil, err
		}
		result, err := s.search(options, func(options analyze.Options) (*analyze.Report, error) {
			return analyze.Compare(ctx, old.Module, loaded.Module, options)
		})
		if err == nil {
			result.Comparison = comparison
		}
		return loaded, options, result, err
	})
}
