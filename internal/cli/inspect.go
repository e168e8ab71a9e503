package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/ctest"
	"github.com/mgde-ir/mgde-ir/internal/report/text"
)

func (s *session) eval(ctx context.Context) error {
	ctx, stop := interruptible(ctx)
	defer stop()
	for _, operand := range s.operands {
		if _, err := strconv.ParseFloat(operand, 64); err == nil {
			if _, err := os.Stat(operand); err != nil {
				return fmt.Errorf("%s is not a file; the arguments' values go after --", operand)
			}
		}
	}
	loaded, options, err := s.checkOutputAndLoad(ctx)
	if err != nil {
		return err
	}
	evaluation, err := analyze.Eval(ctx, loaded.Module, options, s.afterDash)
	if err != nil {
		return err
	}
	return s.write(func(w io.Writer) error {
		switch s.format {
		case "json":
			report.NeverNull(&evaluation.Arguments)
			report.NeverNull(&evaluation.Outputs)
			report.NeverNull(&evaluation.Steps)
			return report.Encode(w, evaluation)
		case "c":
			return ctest.Write(w, evaluation, evaluation.Threshold)
		}
		return text.WriteEvaluation(w, evaluation, text.Options{Files: s.sources(), Colour: s.wantsColour()})
	})
}

func (s *session) list(ctx context.Context) error {
	ctx, stop := interruptible(ctx)
	defer stop()
	s.compilerFlags = s.afterDash
	loaded, options, err := s.checkOutputAndLoad(ctx)
	if err != nil {
		return err
	}
	stop() // what follows cannot be cancelled, so let Ctrl-C kill it
	listings, err := analyze.List(loaded.Module, options)
	if err != nil {
		return err
	}
	return s.write(func(w io.Writer) error {
		if s.format != "json" {
			return text.WriteListings(w, listings, loaded.Uncompiled, text.Options{Files: s.sources(), Colour: s.wantsColour()})
		}
		report.NeverNull(&listings)
		for i := range listings {
			report.NeverNull(&listings[i].Parameters)
			report.NeverNull(&listings[i].Results)
			report.NeverNull(&listings[i].Operations)
		}
		document := map[string]any{"version": analyze.ReportVersion, "functions": listings}
		if loaded.Uncompiled != nil {
			document["uncompiled"] = loaded.Uncompiled
		}
		return report.Encode(w, document)
	})
}
