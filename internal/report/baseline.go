package report

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/naming"
)

// Fingerprint identifies a finding by what it says, not by its line or its folder, so it survives edits elsewhere.
// Equal expressions in one function share a fingerprint.
func Fingerprint(function *analyze.Function, finding *analyze.Finding) string {
	loc := finding.Location
	parts := []string{identity(function), baseName(loc), loc.Function, finding.Operation, finding.Expression}
	if finding.Claim != "" {
		parts = append(parts, finding.Claim)
	} else if Contrasts(finding) { // it is another matter than a fault that analyze finds there
		parts = append(parts, string(finding.Kind))
	}
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return hex.EncodeToString(sum[:16])
}

func baseName(loc analyze.Location) string { return path.Base(strings.ReplaceAll(loc.File, `\`, "/")) }

func isRust(function *analyze.Function) bool {
	return function.Location != nil && strings.HasSuffix(function.Location.File, ".rs")
}

// identity is the symbol, which tells overloads apart, except that rustc's symbols change with its version.
func identity(function *analyze.Function) string {
	if isRust(function) {
		return function.Name
	}
	return function.Symbol
}

// A Baseline holds the functions of an earlier report, by their identity.
type Baseline map[string][]searched

// A searched is a function with the settings of its report. The fields are exported for the digest of a shard.
type searched struct {
	*analyze.Function
	Settings *analyze.Settings
}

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
	for i := range earlier.Functions {
		key := identity(&earlier.Functions[i])
		baseline[key] = append(baseline[key], searched{&earlier.Functions[i], &earlier.Settings})
	}
	return baseline, nil
}

// Subtract removes the findings that the baseline holds, and all those in code that it searched as it now is. It counts
// them in Function.Known. Folding has no say in that, on either side; fold the report again afterwards.
func (b Baseline) Subtract(report *analyze.Report) {
	gone := maps.Clone(b)
	for i := range report.Functions {
		delete(gone, identity(&report.Functions[i]))
	}
	renamed := map[string][]searched{}
	for _, key := range slices.Sorted(maps.Keys(gone)) {
		if old := gone[key][0]; isRust(old.Function) {
			renamed[naming.Short(old.Name)] = append(renamed[naming.Short(old.Name)], gone[key]...)
		}
	}
	for i := range report.Functions {
		now := searched{&report.Functions[i], &report.Settings}
		earlier, before := b[identity(now.Function)], len(now.Findings)
		if earlier == nil && isRust(now.Function) { // whose names hold those of its files
			earlier = slices.DeleteFunc(slices.Clone(renamed[naming.Short(now.Name)]), func(old searched) bool {
				return withoutFile(old) != withoutFile(now) && !sameCode(old, now)
			})
		}
		for _, old := range earlier {
			(&pairing{old: old, now: now, used: map[*analyze.Finding]bool{}}).subtract()
		}
		now.Known += before - len(now.Findings)
	}
}

// withoutFile returns a Rust function's name without the module or crate that its file makes.
func withoutFile(f searched) string {
	return strings.ReplaceAll(f.Name, strings.ReplaceAll(strings.TrimSuffix(baseName(*f.Location), ".rs"), "-", "_")+"::", "")
}

// sameCode reports whether only luck can make the findings differ: the seed, libm, or the version of the search.
func sameCode(old, now searched) bool {
	effort := func(f searched) float64 { value, _ := strconv.ParseFloat(f.Settings.Effort, 64); return value }
	return old.Digest != "" && old.Digest == now.Digest && effort(old) >= effort(now)
}

// A pairing matches the findings of one function with those that it had.
type pairing struct {
	old, now searched
	used     map[*analyze.Finding]bool
}

func (p *pairing) subtract() {
	// Closer matches go first, so that the finding left over is the one that changed.
	p.pair(unchanged)
	p.pair(sameOperation)
	p.pair(sameCall)
	// A digest says nothing of the other version, and a comparison nothing of the faults that both versions have.
	if wasCompared(p.old.Function) || wasCompared(p.now.Function) {
		return
	} else if p.old.Digest == "" {
		p.subtractReworded()
	} else if sameCode(p.old, p.now) {
		p.remove(func(now *analyze.Finding) bool {
			wasIgnored := func(old analyze.Finding) bool { return old.Ignored != "" && sameOperation(&old, now) }
			return now.Kind != analyze.Sensitive && !slices.ContainsFunc(p.old.Findings, wasIgnored) // the first needs --all
		})
	}
}

func wasCompared(f *analyze.Function) bool { return f.Change != "" && f.Change != analyze.Added }

func (p *pairing) remove(isKnown func(now *analyze.Finding) bool) {
	kept := []analyze.Finding{}
	for i := range p.now.Findings {
		if now := &p.now.Findings[i]; hasComment(now) || !isKnown(now) {
			kept = append(kept, *now)
		}
	}
	p.now.Findings = kept
}

// hasComment reports whether a finding is silenced by a comment of its own, not through the warning that it is folded into.
func hasComment(f *analyze.Finding) bool {
	return f.Ignored != "" && (f.LevelReason != analyze.Folded || f.IgnoreLine > 0)
}

// earnsWarning reports whether a finding is a warning, or would be one if it were not folded.
func earnsWarning(f *analyze.Finding) bool { return f.IsWarning() || f.LevelReason == analyze.Folded }

// pair lets each old finding stand for one that matches it, so that a second copy of a known expression is new.
func (p *pairing) pair(matches func(old, now *analyze.Finding) bool) {
	var warnings, notes []*analyze.Finding
	for i := range p.now.Findings {
		if now := &p.now.Findings[i]; earnsWarning(now) {
			warnings = append(warnings, now)
		} else {
			notes = append(notes, now)
		}
	}
	// Folding reorders warnings, and a shard must keep the same ones as a whole run.
	slices.SortStableFunc(warnings, func(a, b *analyze.Finding) int { return CompareByKindAndPlace(Entry{Finding: a}, Entry{Finding: b}) })
	known := map[*analyze.Finding]bool{}
	for _, now := range append(warnings, notes...) {
		if !hasComment(now) {
			old := p.covering(now, func(old, now *analyze.Finding) bool { return !p.used[old] && matches(old, now) })
			p.used[old], known[now] = true, old != nil
		}
	}
	p.remove(func(now *analyze.Finding) bool { return known[now] })
}

// covering returns an old finding that matches and is no less serious, or nil.
func (p *pairing) covering(now *analyze.Finding, matches func(old, now *analyze.Finding) bool) *analyze.Finding {
	for i := range p.old.Findings {
		old := &p.old.Findings[i]
		covers := Seriousness(old.Kind) >= Seriousness(now.Kind) && (earnsWarning(old) || !earnsWarning(now))
		isLike := old.Claim == now.Claim && (old.Kind == now.Kind || !Contrasts(old) && !Contrasts(now))
		if old.Ignored == "" && isLike && covers && matches(old, now) {
			return old
		}
	}
	return nil
}

func unchanged(old, now *analyze.Finding) bool {
	return sameOperation(old, now) && old.Kind == now.Kind && old.Mechanism == now.Mechanism && earnsWarning(old) == earnsWarning(now)
}

func sameOperation(old, now *analyze.Finding) bool {
	return old.Operation == now.Operation && sameFunction(old.Location, now.Location) && old.Expression == now.Expression
}

// sameCall knows a call that leaves the range. Which operation inside the helper does so first depends on the witness.
func sameCall(old, now *analyze.Finding) bool {
	return leaveRange(old, now) && sameFunction(old.Location, now.Location) && old.Expression == now.Expression
}

func leaveRange(old, now *analyze.Finding) bool {
	leaves := func(f *analyze.Finding) bool {
		return f.Mechanism == analyze.Overflow || f.Mechanism == analyze.Underflow
	}
	return leaves(old) && leaves(now)
}

// sameFunction goes by name alone, since files get renamed. In Rust that changes the scopes too.
func sameFunction(a, b analyze.Location) bool {
	return a.Function == b.Function || strings.HasSuffix(a.File, ".rs") && a.File != b.File && naming.Short(a.Function) == naming.Short(b.Function)
}
