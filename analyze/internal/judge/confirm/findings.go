package confirm

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/ir"
)

const maxWitnesses = 4

// A Finding is the witnesses of one cause and one kind, best first.
type Finding struct {
	Witnesses []*Witness
	spare     []*Witness
}

// A cause is a place in the user's code. Overflow and underflow anywhere on a line have one cure, and so are one cause.
type cause struct {
	place.Key
	outOfRange bool
	lane       string // the lanes of a vector instruction share a place, but may come from different expressions
}

func (w *Witness) cause() cause {
	shown := w.Blamed.frame()
	c := cause{shown.Key(), w.OutOfRange(), ""}
	if c.outOfRange {
		c.Column = 0
	} else if !shown.Inlined && w.Blamed.Call == "" && shown.Instr.Typ.Kind == ir.Vector {
		c.lane = strings.Map(keepOperators, w.Blamed.Expression)
	}
	return c
}

// keepOperators reduces an expression to its shape, which the iterations of a vectorised loop have in common.
func keepOperators(r rune) rune {
	if strings.ContainsRune("+-*/", r) {
		return r
	}
	return -1
}

// OutOfRange reports whether an overflow or an underflow is to blame.
func (w *Witness) OutOfRange() bool {
	return w.Mechanism == blame.Overflow || w.Mechanism == blame.Underflow
}

// appeal is higher for a witness that is plainly wrong and looks ordinary.
func (w *Witness) appeal() float64 {
	appeal := float64(3*math.Log10(min(w.Error, 0.03)+0x1p-1000)) - point.Strangeness(w.Point)
	if w.Kind == Unstable {
		appeal -= search.Precariousness(w.Condition)
	}
	return appeal
}

func compare(a, b *Witness) int {
	return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(b.standing(), a.standing()), cmp.Compare(b.margin(), a.margin()), cmp.Compare(b.appeal(), a.appeal()))
}

// Findings groups witnesses by cause, most serious first. A finding keeps further witnesses only for operations
// that no other triggers, and a cause has a second finding, of a lesser kind, only for the same reason.
func (j *Judge) Findings(witnesses []*Witness) []*Finding {
	witnesses = slices.Clone(witnesses)
	slices.SortStableFunc(witnesses, compare)
	var all []*Finding
	for _, w := range witnesses {
		i := slices.IndexFunc(all, func(f *Finding) bool { return f.Witnesses[0].Kind == w.Kind && f.Witnesses[0].cause() == w.cause() })
		if i >= 0 {
			all[i].spare = append(all[i].spare, w)
		} else {
			all = append(all, &Finding{Witnesses: []*Witness{w}})
		}
	}
	var findings []*Finding
	j.extras = j.work() + j.budget()/2
	triggered, reported := triggers{}, map[cause]bool{}
	for _, f := range all {
		first := f.Witnesses[0]
		switch {
		case first.Kind == Sensitive && (reported[first.cause()] || triggered[first.Blamed.Site.Key]):
			continue
		case reported[first.cause()], first.Kind == IllConditioned && first.OutOfRange() && len(findings) > 0:
			f.Witnesses, f.spare = nil, append(f.spare, first)
		case first.Kind == Unstable:
			f.Witnesses[0], f.spare = j.cheapest(append(f.Witnesses, f.spare...)), append(f.spare, first)
		}
		if f.cover(triggered); len(f.Witnesses) > 0 {
			findings, reported[first.cause()] = append(findings, f), true
		}
	}
	slices.SortStableFunc(findings, func(a, b *Finding) int {
		x, y := a.Witnesses[0], b.Witnesses[0]
		return cmp.Or(cmp.Compare(x.Kind, y.Kind), cmp.Compare(y.margin(), x.margin()), cmp.Compare(y.appeal(), x.appeal()))
	})
	return findings
}

// AdviceWork returns the work that checking rewrites for a finding may take. A function that is quick to run gets the
// whole check whatever its level; that costs little, and it is where a rewrite is likeliest.
func (j *Judge) AdviceWork(f *Finding) int64 {
	const ample, least, quick = 24_000_000, 200_000, 20_000
	switch first := f.Witnesses[0]; {
	case j.Scale.Stated, first.work < quick && (first.IsWarning() || j.work() < j.extras && first.work < quick/4):
		return ample
	case first.IsWarning():
		return max(j.extras+j.budget()/2-j.work(), least)
	}
	return least
}

// allowance returns the work at which an extra for a witness must end: a share of what is left, and less for a note.
func (j *Judge) allowance(w *Witness) int64 {
	const least = 30_000
	if ctx := j.Reference.Context; ctx != nil && ctx.Err() != nil {
		return 0
	}
	share := (j.extras - j.work()) / 4
	if !w.mayEarn() {
		share /= 8
	}
	return j.work() + max(share, least)
}

// triggers is a set of sites, by key.
type triggers map[uint32]bool

func (t triggers) add(w *Witness) {
	for _, amplifier := range w.Amplifiers {
		t[amplifier.Site.Key] = true
	}
}

func (t triggers) fresh(w *Witness) (count int) {
	for _, amplifier := range w.Amplifiers {
		if !t[amplifier.Site.Key] {
			count++
		}
	}
	return count
}

// cover adds the spare witnesses that trigger most of what nothing has yet.
func (f *Finding) cover(triggered triggers) {
	for _, w := range f.Witnesses {
		triggered.add(w)
	}
	for len(f.Witnesses) < maxWitnesses && len(f.spare) > 0 {
		most := slices.MaxFunc(f.spare, func(a, b *Witness) int { return cmp.Compare(triggered.fresh(a), triggered.fresh(b)) })
		if triggered.fresh(most) == 0 {
			break
		}
		f.Witnesses = append(f.Witnesses, most)
		triggered.add(most)
	}
}
