package load

import (
	"context"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// Versions loads both sides of a comparison. The request is for the new one.
func Versions(ctx context.Context, request Request, comparison *analyze.Comparison) (old, new *Loaded, err error) {
	before := request
	if comparison.Old != "" {
		before.Inputs = []string{comparison.Old}
	}
	request.CompilerFlags = slices.Concat(request.CompilerFlags, comparison.With)
	if new, err = Module(ctx, request); err != nil || comparison.Old == "" && comparison.With == nil {
		return new, new, err
	}
	old, err = Module(ctx, before)
	return old, new, err
}
