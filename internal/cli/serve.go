package cli

import (
	"context"
	"errors"

	"github.com/mgde-ir/mgde-ir/internal/lsp"
	"github.com/mgde-ir/mgde-ir/internal/version"
)

func (s *session) serve(ctx context.Context) error {
	ctx, stop := interruptible(ctx)
	defer stop()
	err := lsp.Serve(ctx, untilDone(ctx, s.In), s.Out, lsp.Options{Report: s.savedReport, Version: version.String(), Log: s.Err, Cargo: s.runsCargo})
	if errors.Is(err, lsp.ErrEarlyExit) {
		s.say(err.Error())
		return errFound // for its status, which the protocol sets at 1
	}
	return err
}
