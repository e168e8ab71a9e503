package cli

import (
	"context"
	"io"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/cli/usage"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/text"
	"github.com/mgde-ir/mgde-ir/internal/version"
)

func (s *session) boundCommand() command {
	limits := &analyze.Rule{Function: "*"}
	shared := slices.DeleteFunc(slices.Concat(s.choiceFlags(), s.searchFlags(), s.runFlags()), func(f usage.Flag) bool {
		return !slices.Contains([]string{"function", "exclude", "arg", "result", "where", "array-length", "fma", "config", "effort", "seed", "jobs"}, f.Name)
	})
	return command{usage.Command{
		Name: "bound", Operands: "[flags] INPUT... -f NAME --arg NAME=LO:HI... [-- COMPILER-FLAG...]", TakesFiles: true,
		Summary: "prove how wrong a result can be over ranges of the arguments",
		Description: "Gives, for each output, the worst absolute and relative error that it can find, and a proved " +
			"ceiling on each. Every argument that the function uses needs a range. Where code is not covered, or a " +
			"pole, NaN or overflow cannot be excluded, it proves nothing and names the line.",
		Examples: []string{
			"mgde-ir bound gain.c -f gain --arg x=0.5:2",
			"mgde-ir bound gain.c -f gain --arg x=0.5:2 --max-relative-error 1e-15",
		},
		Flags: slices.Concat(shared, []usage.Flag{
			{Name: "max-error", Value: "X", Set: positive(&limits.MaxError),
				Help: "exit with 1 unless the absolute error is proved to be at most X"},
			{Name: "max-relative-error", Value: "X", Set: positive(&limits.MaxRelativeError),
				Help: "exit with 1 unless the relative error is proved to be at most X"},
			{Name: "libm-ulps", Value: "X", Set: positive(&limits.LibmULPs),
				Help: "assume that every libm function errs by at most X ulps (default: 1 to 6, by function)"},
			s.strictFlag(),
		}, s.outputFlags("text", "json")),
	}, func(ctx context.Context) error { return s.bound(ctx, *limits) }}
}

func (s *session) bound(ctx context.Context, limits analyze.Rule) error {
	ctx, stop := interruptible(ctx)
	defer stop()
	s.compilerFlags = s.afterDash
	loaded, options, err := s.checkOutputAndLoad(ctx)
	if err != nil {
		return err
	}
	options.Rules = append(options.Rules, limits)
	result, err := analyze.Bound(ctx, loaded.Module, options)
	if err != nil {
		return err
	}
	result.ToolVersion, result.Inputs, result.Uncompiled = version.String(), s.operands, loaded.Uncompiled
	for i, f := range result.Functions {
		result.Functions[i].Inputs = s.neededInputs(loaded, f.Symbol, f.Inputs)
	}
	settings := &result.Settings
	settings.Compiler, settings.Config, settings.Exclude = s.compilerFlags, s.config, s.exclude
	settings.Arguments, settings.Results = s.options.Arguments, s.options.Results
	report.AddReplays(result)
	err = s.write(func(w io.Writer) error {
		if s.format == "json" {
			return report.Encode(w, result)
		}
		return text.WriteBounds(w, result, text.Options{Files: s.sources(), Colour: s.wantsColour()})
	})
	summary, fails := report.LimitSummary(result)
	failed := slices.IndexFunc(result.Functions, func(f analyze.BoundedFunction) bool { return f.InternalError != "" })
	isSkipped := func(f analyze.BoundedFunction) bool { return f.Status == analyze.Skipped }
	switch {
	case err != nil:
		return err
	case result.Interrupted:
		return context.Canceled
	case failed >= 0:
		f := result.Functions[failed]
		return internalErrors(&analyze.Report{Functions: []analyze.Function{{Name: f.Name, InternalError: f.InternalError}}})
	case !fails && s.strict && (len(result.Uncompiled) > 0 || slices.ContainsFunc(result.Functions, isSkipped)):
		s.say("--strict: a file was not compiled, or a function was skipped")
	case !fails:
		return nil
	case s.format == "json" || s.toFile():
		s.say(summary)
	}
	return errFound
}
