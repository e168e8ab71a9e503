package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/ignore"
)

// A Part is a saved report and the file that it came from.
type Part struct {
	Path string
	*analyze.Report
}

// Merge joins all the shards of a run, in any order, into the report that a single run gives. A lone report that
// is no shard comes back as it is.
func Merge(parts []Part) (*analyze.Report, error) {
	if len(parts) == 1 && parts[0].Shard == nil {
		return parts[0].Report, nil
	}
	parts, err := orderShards(parts)
	if err != nil {
		return nil, err
	}
	first := parts[0]
	merged := &analyze.Report{Version: first.Version, ToolVersion: first.ToolVersion, Inputs: first.Inputs, Settings: first.Settings, Comparison: first.Comparison, Tests: first.Tests, Uncompiled: first.Uncompiled}
	merged.Omitted = slices.Clone(first.Omitted)
	holders := map[string]string{}
	for _, part := range parts {
		for _, function := range part.Functions {
			if function.Change == analyze.Removed { // another function may now have its symbol
				continue
			} else if other, held := holders[function.Symbol]; held {
				return nil, fmt.Errorf("%s and %s both hold the function %s", other, part.Path, function.Symbol)
			}
			holders[function.Symbol] = part.Path
		}
		merged.Functions = append(merged.Functions, part.Functions...)
		// What the search of one shard got to is not left out.
		merged.Omitted = slices.DeleteFunc(merged.Omitted, func(o analyze.Omission) bool { return !slices.Contains(part.Omitted, o) })
		merged.UnusedIgnores = append(merged.UnusedIgnores, part.UnusedIgnores...)
	}
	key := func(f analyze.Function) string {
		if f.Change == analyze.Removed {
			return f.Symbol + "\x00"
		}
		return f.Symbol
	}
	slices.SortStableFunc(merged.Functions, func(a, b analyze.Function) int { return cmp.Compare(key(a), key(b)) })
	ignore.Reconcile(merged)
	Refold(merged)
	return merged, nil
}

// Refold folds a report that has been joined or cut. A shard waits for the others. What an earlier release wrote, which
// has no digests, keeps the levels that it gave.
func Refold(report *analyze.Report) {
	if report.Shard == nil && slices.ContainsFunc(report.Functions, func(f analyze.Function) bool { return f.Digest != "" }) {
		report.Fold()
	}
}

// orderShards sorts the parts, and checks that they are each shard of one run, once.
func orderShards(parts []Part) ([]Part, error) {
	first := parts[0]
	for _, part := range parts {
		switch {
		case part.Shard == nil || part.Digest == "":
			return nil, fmt.Errorf("%s is not a shard; write each with --shard I/N --format json", part.Path)
		case part.Interrupted:
			return nil, fmt.Errorf("%s is from an interrupted run; run shard %d/%d again", part.Path, part.Shard.Index, part.Shard.Count)
		case part.Shard.Count != first.Shard.Count:
			return nil, fmt.Errorf("%s is one of %d shards, but %s is one of %d", part.Path, part.Shard.Count, first.Path, first.Shard.Count)
		case part.ToolVersion != first.ToolVersion:
			const unnamed = "0.1.0"
			return nil, fmt.Errorf("%s is from mgde-ir %s, but %s is from %s; run every shard with one build",
				part.Path, cmp.Or(part.ToolVersion, unnamed), first.Path, cmp.Or(first.ToolVersion, unnamed))
		case part.Digest != first.Digest:
			return nil, fmt.Errorf("%s and %s are from different runs: their inputs, flags or versions of mgde-ir differ", first.Path, part.Path)
		}
	}
	parts = slices.Clone(parts)
	slices.SortStableFunc(parts, func(a, b Part) int { return cmp.Compare(a.Shard.Index, b.Shard.Index) })
	count, firstMissing := first.Shard.Count, len(parts)+1
	for i, part := range parts {
		if i > 0 && part.Shard.Index == parts[i-1].Shard.Index {
			return nil, fmt.Errorf("shard %d/%d is repeated: %s and %s", part.Shard.Index, count, parts[i-1].Path, part.Path)
		}
		if part.Shard.Index != i+1 {
			firstMissing = min(firstMissing, i+1)
		}
	}
	switch missing := count - len(parts); missing {
	case 0:
		return parts, nil
	case 1:
		return nil, fmt.Errorf("shard %d/%d is missing", firstMissing, count)
	default:
		return nil, fmt.Errorf("shard %d/%d is missing, with %s", firstMissing, count, Count(missing-1, "other"))
	}
}
