package report

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/naming"
)

// The baselines of earlier releases hold no digests, and their findings may since have been reworded, or moved to
// another operation. This file tells that from an edit, as far as two reports can.

func (p *pairing) subtractReworded() {
	p.remove(func(now *analyze.Finding) bool { return p.covering(now, movedToCaller) != nil })
	isLater := p.now.Digest != "" // than any release without digests
	if !isLater || !p.looksUnchanged() {
		p.pair(func(old, now *analyze.Finding) bool {
			return samePlace(blamed(old), blamed(now)) && (old.Level == "" || isLater && !edited(old, now) && shareWord(old, now))
		})
		return
	}
	isEdit := func(now *analyze.Finding) bool {
		// Lines of one shape differ in their variables too.
		return slices.ContainsFunc(p.old.Findings, func(old analyze.Finding) bool { return edited(&old, now) }) &&
			!slices.ContainsFunc(p.old.Findings, func(old analyze.Finding) bool { return sameOperation(&old, now) })
	}
	p.pair(func(old, now *analyze.Finding) bool {
		return samePlace(blamed(old), blamed(now)) && !edited(old, now)
	})
	var known []analyze.Related
	for i := range p.old.Findings {
		if old := &p.old.Findings[i]; old.Ignored == "" {
			known = append(known, operations(old)...)
		}
	}
	// Blame moves among the operations that take part in a fault, and may split or join findings.
	p.remove(func(now *analyze.Finding) bool {
		return !isEdit(now) && overlap(known, operations(now)) && p.covering(now, func(_, _ *analyze.Finding) bool { return true }) != nil
	})
	// A fault that has gone from one line and appears on another has moved. On the same line, it was more likely edited.
	p.pair(func(old, now *analyze.Finding) bool {
		sameLine := sameFunction(old.Location, now.Location) && old.Location.Line-p.old.Location.Line == now.Location.Line-p.now.Location.Line
		return !isEdit(now) && (!sameLine || old.Mechanism == analyze.Branch || old.Claim != "")
	})
}

// looksUnchanged reports whether a function has as many lines and operations as it had, and the same settings.
func (p *pairing) looksUnchanged() bool {
	old, now := p.old, p.now
	threshold := func(f searched) string { return cmp.Or(f.Threshold, f.Settings.Threshold) }
	hasOtherRange := func(a analyze.Parameter) bool { // how far integers range by default is not promised
		return a.Type != "int" && slices.ContainsFunc(old.Parameters, func(b analyze.Parameter) bool { return a.Name == b.Name && a != b })
	}
	return old.Location != nil && now.Location != nil && old.EndLine-old.Location.Line == now.EndLine-now.Location.Line &&
		old.Operations.Total == now.Operations.Total && threshold(old) == threshold(now) && old.Where == now.Where &&
		slices.Equal(old.Settings.Arguments, now.Settings.Arguments) && !slices.ContainsFunc(now.Parameters, hasOtherRange)
}

func blamed(f *analyze.Finding) analyze.Related {
	return analyze.Related{Operation: f.Operation, Expression: f.Expression, Location: f.Location}
}

func operations(f *analyze.Finding) []analyze.Related {
	all := append([]analyze.Related{blamed(f)}, f.Related...)
	return slices.DeleteFunc(all, func(r analyze.Related) bool { return r.Role == analyze.Symptom }) // each is a finding of its own
}

func overlap(some, others []analyze.Related) bool {
	return slices.ContainsFunc(some, func(a analyze.Related) bool {
		return slices.ContainsFunc(others, func(b analyze.Related) bool { return samePlace(a, b) })
	})
}

func samePlace(a, b analyze.Related) bool {
	return sameColumn(a.Location, b.Location) && naming.Symbol(a.Operation) == naming.Symbol(b.Operation)
}

// sameColumn needs the line only where the compiler gave no column, since lines move.
func sameColumn(a, b analyze.Location) bool {
	return sameFunction(a, b) && a.Column == b.Column && (a.Column > 1 || a.Line == b.Line && a.Line > 0)
}

var (
	word     = regexp.MustCompile(`\w+`)
	variable = regexp.MustCompile(`\b[A-Za-z_]\w*($|[^\w(])`)
	// garbled matches what earlier releases wrote where they could not tell the source's text.
	garbled = regexp.MustCompile(`…|\b_[A-Z]|\{closure|\b(call|branch)\(|\barg\d`)
)

// edited reports whether findings at one place differ as no rewording would make them: in their variables alone, or in
// the operation whose rounding they magnify.
func edited(old, now *analyze.Finding) bool {
	if !samePlace(blamed(old), blamed(now)) || old.Expression == now.Expression || garbled.MatchString(old.Expression) {
		return false
	}
	origin := func(f *analyze.Finding) (found analyze.Related) {
		if i := slices.IndexFunc(f.Related, func(r analyze.Related) bool { return r.Role == analyze.Origin }); i >= 0 {
			found = f.Related[i]
		}
		return found
	}
	a, b := origin(old), origin(now)
	return sameColumn(a.Location, b.Location) && !samePlace(a, b) ||
		variable.ReplaceAllString(old.Expression, "$1") == variable.ReplaceAllString(now.Expression, "$1")
}

func shareWord(old, now *analyze.Finding) bool {
	words := word.FindAllString(old.Expression, -1)
	return garbled.MatchString(old.Expression) ||
		slices.ContainsFunc(word.FindAllString(now.Expression, -1), func(w string) bool { return slices.Contains(words, w) })
}

// movedToCaller knows a finding that release 0.1.0, which has no levels, placed inside a helper. It stood for all the
// calls of that helper, and an overflow or underflow for all those of its line.
func movedToCaller(old, now *analyze.Finding) bool {
	return old.Level == "" && slices.ContainsFunc(now.Related, func(r analyze.Related) bool {
		same := old.Operation == r.Operation && (old.Expression == r.Expression || old.Location.Column == r.Location.Column)
		return r.Role == analyze.Helper && sameFunction(old.Location, r.Location) && (same || leaveRange(old, now) && old.Location.Line == r.Location.Line)
	})
}
