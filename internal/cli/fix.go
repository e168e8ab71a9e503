package cli

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/cli/usage"
	"github.com/mgde-ir/mgde-ir/internal/fix"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

func (s *session) fixCommand(flags []usage.Flag) command {
	return command{usage.Command{
		Name: "fix", Operands: "[flags] INPUT... [-- COMPILER-FLAG...]", TakesFiles: true,
		Summary: "edit the source to mend its warnings",
		Description: "Analyses as analyze does, and edits your own source files. Each edit is first compiled in a copy, and is kept only " +
			"if compare finds it better and nowhere worse. It says what it mended, and why it left the rest. --format and --fail-on " +
			"are about what is left.",
		Examples: []string{"mgde-ir fix gain.c", "mgde-ir fix . --diff > mend.patch"},
		Flags: slices.Concat([]usage.Flag{
			{Name: "diff", Set: toggle(&s.diff), Help: "print the edits as a patch, and change no file"},
		}, flags),
	}, s.fix}
}

func (s *session) fix(ctx context.Context) error {
	isText := s.format == "" || s.format == "text"
	if len(s.operands) == 0 {
		return errNoInput
	} else if s.diff && !isText {
		return errors.New("--diff prints a patch, so it takes no --format")
	}
	ctx, stop := interruptible(ctx)
	defer stop()
	s.options.Cache = new(analyze.Cache) // spares the search of the functions that an edit does not reach
	baseline, err := s.begin()
	if err != nil {
		return err
	}
	defer s.closeCache()
	outcome, err := s.mend(ctx, baseline)
	if err != nil {
		return err
	}
	var patch, account bytes.Buffer
	for _, file := range slices.Clone(outcome.Files) {
		if s.diff {
			patch.Write(file.Patch())
		} else if err := rewrite(file.Path, file.Old, file.New); err != nil {
			outcome.Withdraw(file, err.Error())
		}
	}
	outcome.Tell(&account, s.diff)
	if !isText {
		s.Err.Write(account.Bytes())
		err = s.writeReport(outcome.Report, outcome.Sources)
	} else if s.diff {
		s.Err.Write(account.Bytes())
		err = s.write(func(w io.Writer) error { _, err := patch.WriteTo(w); return err })
	} else {
		err = s.write(func(w io.Writer) error { _, err := account.WriteTo(w); return err })
	}
	if err != nil {
		return err
	}
	return s.verdict(outcome.Report)
}

func (s *session) mend(ctx context.Context, baseline report.Baseline) (*fix.Outcome, error) {
	var copies *load.Copies
	_, options, err := s.loadWith(ctx, func(request load.Request) (_ *load.Loaded, err error) {
		if copies, err = load.Copy(ctx, request); err != nil {
			return nil, err
		}
		return copies.Original, nil
	})
	if copies != nil {
		defer copies.Close()
	}
	if err != nil {
		return nil, err
	}
	options.Rules = slices.DeleteFunc(options.Rules, func(rule analyze.Rule) bool { return rule.Only != nil })
	return fix.Run(ctx, fix.Request{
		Copies: copies, Options: options,
		Analyse: func(loaded *load.Loaded, files *source.Files, options analyze.Options) (*analyze.Report, error) {
			result, err := s.search(ctx, options, func(options analyze.Options) (*analyze.Report, error) {
				return analyze.Run(ctx, loaded.Module, options)
			})
			if err != nil {
				return nil, err
			} else if options.Functions == nil {
				copies.Original.AddOmitted(result)
			}
			return result, s.complete(result, loaded, options, baseline, files)
		},
	})
}
