// Package fix mends source code. For the warnings of an analysis it proposes edits, compiles copies that have them, and
// keeps those that a comparison finds better and nowhere worse. It writes no file of the user's.
package fix

import (
	"context"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// A Request says what to mend.
type Request struct {
	Copies  *load.Copies
	Options analyze.Options // without the rules that comments state, which each version has of its own
	// Analyse returns the report on a version, with its expressions quoted and its ignore comments applied.
	Analyse func(*load.Loaded, *source.Files, analyze.Options) (*analyze.Report, error)
}

// An Outcome holds the edited files, and what became of each warning.
type Outcome struct {
	Files   []*File
	Mended  []Mend
	Left    []Left
	Loaded  *load.Loaded
	Report  *analyze.Report // on the edited code
	Sources *source.Files
}

// A Mend is an edit that was kept.
type Mend struct {
	Path       string // of its File
	Findings   []*analyze.Finding
	How        string
	Gain, Loss *Contrast // a Loss is only a note of the comparison, and may be nil
}

// A Contrast is a call with what it gave before an edit, and gives after it.
type Contrast struct {
	Function string
	analyze.Witness
	isAbsurd bool
}

// errorOf returns the relative error of one of those results.
func (c *Contrast) errorOf(result string) float64 {
	computed, exact := report.Number(result), report.Number(c.Reference)
	if computed == exact {
		return 0
	} else if math.IsNaN(computed) {
		return math.Inf(1)
	}
	return math.Abs(computed/exact - 1)
}

// Left is a warning that is still there.
type Left struct {
	Finding *analyze.Finding
	Why     string
}

// maxRounds bounds how deep faults may hide behind each other.
const maxRounds = 12

type mender struct {
	Request
	ctx      context.Context
	files    map[string]*File
	mended   map[string][]string // by a site's key: the rules of its edits
	rejected map[string]string   // by a candidate's key: why
}

// Run mends what it can.
func Run(ctx context.Context, request Request) (*Outcome, error) {
	m := &mender{Request: request, ctx: ctx, files: map[string]*File{}, mended: map[string][]string{}, rejected: map[string]string{}}
	now, err := m.open(request.Copies.Original, nil)
	if err == nil {
		err = m.analyse(now)
	}
	outcome := &Outcome{}
	for round := 0; err == nil; round++ {
		var kept []*candidate
		var next *version
		sites := m.sites(now)
		if round < maxRounds {
			kept, next, err = m.round(now, sites)
		}
		if err == nil && kept == nil {
			for _, s := range sites {
				outcome.Left = append(outcome.Left, m.left(s)...)
			}
			outcome.Files, outcome.Loaded, outcome.Report, outcome.Sources = m.edited(now), now.Loaded, now.report, now.sources
			return outcome, ctx.Err()
		}
		for _, c := range kept {
			outcome.Mended = append(outcome.Mended, c.Mend)
			for _, f := range c.Findings {
				m.mended[c.site.key] = append(m.mended[c.site.key], ruleOf(f))
			}
		}
		now = next
	}
	return nil, err
}

// round tries the candidates of many sites at once, and returns the best of each with the version that has them all.
func (m *mender) round(now *version, sites []*site) (kept []*candidate, next *version, err error) {
	var open, last []*candidate
	for {
		var batch []*candidate
		for _, s := range sites {
			// A function is judged with its callees as they will stay, so one of the two waits for the next round.
			waits := slices.ContainsFunc(slices.Concat(batch, kept), func(c *candidate) bool { return c.site != s && c.site.meets(s) })
			isDone := slices.ContainsFunc(kept, func(c *candidate) bool { return c.site == s && c.stubborn == 0 })
			i := slices.IndexFunc(s.candidates, func(c *candidate) bool { return m.rejected[c.key()] == "" && !slices.Contains(open, c) })
			if i >= 0 && !waits && !isDone {
				batch = append(batch, s.candidates[i])
			}
		}
		if batch == nil {
			break
		} else if next, err = m.try(now, batch); err != nil {
			return nil, nil, err
		}
		open, last = append(open, batch...), batch
		for _, c := range batch {
			i := slices.IndexFunc(kept, func(other *candidate) bool { return other.site == c.site })
			if m.rejected[c.key()] == "" && i < 0 {
				kept = append(kept, c)
			} else if m.rejected[c.key()] == "" && c.stubborn < kept[i].stubborn {
				kept[i] = c
			}
		}
	}
	// What is kept has been compared as a whole.
	isRejected := func(c *candidate) bool { return m.rejected[c.key()] != "" }
	for len(kept) > 0 && (next == nil || !slices.Equal(kept, last)) {
		if len(kept) > 1 && next == nil && slices.Equal(kept, last) {
			kept = kept[:len(kept)/2]
		}
		last = slices.Clone(kept)
		if next, err = m.try(now, kept); err != nil {
			return nil, nil, err
		} else if kept = slices.DeleteFunc(kept, isRejected); len(kept) == 0 {
			return m.round(now, sites)
		}
	}
	return kept, next, nil
}
