package report

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// Fingerprint identifies a finding by what it says, not by its line or its folder, so it survives edits elsewhere.
// Equal expressions in one function share a fingerprint.
func Fingerprint(function *analyze.Function, finding *analyze.Finding) string {
	loc := finding.Location
	file := path.Base(strings.ReplaceAll(loc.File, `\`, "/"))
	parts := []string{identity(function), file, loc.Function, finding.Operation, finding.Expression}
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return hex.EncodeToString(sum[:16])
}

// identity is the symbol, which tells overloads apart, except that rustc's symbols change with its version.
func identity(function *analyze.Function) string {
	if function.Location != nil && strings.HasSuffix(function.Location.File, ".rs") {
		return function.Name
	}
	return function.Symbol
}

// A Baseline holds the findings of an earlier report, by fingerprint.
type Baseline map[string][]*analyze.Finding

// NewBaseline indexes a report. It refuses one that would make old findings look new.
func NewBaseline(earlier *analyze.Report) (Baseline, error) {
	switch {
	case earlier.Shard != nil && earlier.Shard.Count > 1:
		return nil, errors.New("a single shard cannot be a baseline; merge the shards first")
	case earlier.Interrupted:
		return nil, errors.New("an interrupted run cannot be a baseline")
	case slices.ContainsFunc(earlier.Functions, func(f analyze.Function) bool { return f.Known > 0 }):
		return nil, errors.New("this report holds new findings only; write the baseline without --baseline")
	}
	baseline := Baseline{}
	for _, entry := range Entries(earlier) {
		key := Fingerprint(entry.Function, entry.Finding)
		baseline[key] = append(baseline[key], entry.Finding)
	}
	return baseline, nil
}

// Subtract removes the findings that the baseline holds, and counts them in Function.Known. A finding that has
// become more serious is new, and so is a second copy of a known expression.
func (b Baseline) Subtract(report *analyze.Report) {
	if len(b) == 0 {
		return
	}
	for i := range report.Functions {
		function := &report.Functions[i]
		used := map[*analyze.Finding]bool{}
		// Exact matches go first, so that the finding left over is the one that changed.
		for _, exact := range []bool{true, false} {
			function.Findings = slices.DeleteFunc(function.Findings, func(finding analyze.Finding) bool {
				for _, old := range b[Fingerprint(function, &finding)] {
					covers := old.Kind == finding.Kind && old.Mechanism == finding.Mechanism ||
						!exact && Seriousness(old.Kind) >= Seriousness(finding.Kind)
					if covers && !used[old] && finding.Ignored == "" {
						used[old] = true
						return true
					}
				}
				return false
			})
		}
		function.Known += len(used)
	}
}
