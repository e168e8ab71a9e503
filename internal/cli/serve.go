package cli

import (
	"context"

	"github.com/mgde-ir/mgde-ir/internal/lsp"
)

func (s *session) serve(ctx context.Context) error {
	ctx, stop := interruptible(ctx)
	defer stop()
	return lsp.Serve(ctx, untilDone(ctx, s.In), s.Out, lsp.Options{Report: s.savedReport, Version: Version, Log: s.Err})
}
