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
	parts := []string{identity(function), baseName(loc), loc.Function, finding.Operation, finding.Expression}
	if finding.Claim != "" {
		parts = append(parts, finding.Claim)
	}
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return hex.EncodeToString(sum[:16])
}

func baseName(loc analyze.Location) string { return path.Base(strings.ReplaceAll(loc.File, `\`, "/")) }

// identity is the symbol, which tells overloads apart, except that rustc's symbols change with its version.
func identity(function *analyze.Function) string {
	if function.Location != nil && strings.HasSuffix(function.Location.File, ".rs") {
		return function.Name
	}
	return function.Symbol
}

// A Baseline holds the findings of an earlier report, by the function that they spoil.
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
		key := identity(entry.Function)
		baseline[key] = append(baseline[key], entry.Finding)
	}
	return baseline, nil
}

// Subtract removes the findings that the baseline holds, and counts them in Function.Known. A finding that has
// become more serious is new, as is a note that has become a warning, and a second copy of a known expression.
func (b Baseline) Subtract(report *analyze.Report) {
	for i := range report.Functions {
		function := &report.Functions[i]
		earlier, before := b[identity(function)], len(function.Findings)
		used := map[*analyze.Finding]bool{}
		// Closer matches go first, so that the finding left over is the one that changed.
		for _, matches := range []func(old, now *analyze.Finding) bool{unchanged, sameOperation, sameCall, reworded, movedToCaller} {
			function.Findings = slices.DeleteFunc(function.Findings, func(now analyze.Finding) bool {
				for _, old := range earlier {
					if now.Ignored == "" && matches(old, &now) && covers(old, &now) && (!used[old] || movedToCaller(old, &now)) {
						used[old] = true
						return true
					}
				}
				return false
			})
		}
		function.Known += before - len(function.Findings)
	}
}

func covers(old, now *analyze.Finding) bool {
	return Seriousness(old.Kind) >= Seriousness(now.Kind) && (old.IsWarning() || !now.IsWarning())
}

func unchanged(old, now *analyze.Finding) bool {
	return sameOperation(old, now) && old.Kind == now.Kind && old.Mechanism == now.Mechanism && old.IsWarning() == now.IsWarning()
}

func sameOperation(old, now *analyze.Finding) bool {
	return isAt(old, now.Location, now.Operation) && old.Expression == now.Expression && old.Claim == now.Claim
}

// sameCall knows a call that leaves the range. Which operation inside the helper does so first depends on the witness.
func sameCall(old, now *analyze.Finding) bool {
	return leaveRange(old, now) && isIn(old, now.Location) && old.Expression == now.Expression
}

func leaveRange(old, now *analyze.Finding) bool {
	leaves := func(f *analyze.Finding) bool {
		return f.Mechanism == analyze.Overflow || f.Mechanism == analyze.Underflow
	}
	return leaves(old) && leaves(now)
}

// reworded knows a finding of release 0.1.0, which has no level, by its column: that release spelt some expressions
// otherwise.
func reworded(old, now *analyze.Finding) bool {
	return old.Level == "" && isAt(old, now.Location, now.Operation) && old.Location.Column == now.Location.Column &&
		(old.Location.Column > 1 || old.Location.Line == now.Location.Line && old.Location.Line > 0)
}

// movedToCaller knows a finding that release 0.1.0 placed inside a helper. It stood for all the calls of that helper,
// and an overflow or underflow for all those of its line.
func movedToCaller(old, now *analyze.Finding) bool {
	return old.Level == "" && slices.ContainsFunc(now.Related, func(r analyze.Related) bool {
		same := old.Operation == r.Operation && (old.Expression == r.Expression || old.Location.Column == r.Location.Column)
		return r.Role == analyze.Helper && isIn(old, r.Location) && (same || leaveRange(old, now) && old.Location.Line == r.Location.Line)
	})
}

func isAt(old *analyze.Finding, loc analyze.Location, operation string) bool {
	return old.Operation == operation && isIn(old, loc)
}

func isIn(old *analyze.Finding, loc analyze.Location) bool {
	return old.Location.Function == loc.Function && baseName(old.Location) == baseName(loc)
}
