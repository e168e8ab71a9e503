package confirm

import (
	"cmp"
	"context"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
)

// The budget for one function at effort 1.
const (
	// afterInterrupt groups are judged even after an interrupt, so that what was found so far is shown.
	afterInterrupt = 2
	// baseWork is in interpreter steps: a few hundredths of a second. Groups that can only be notes get less.
	baseWork  = 4_000_000
	noteShare = 0.4
	// generousWork, about a second, is for a function whose ranges the user has stated. One of a single argument has
	// few suspects, and gets a part of it.
	generousWork = 1 << 28
	// leastJudged promising groups are judged however long their runs are.
	leastJudged = 2
)

// A standing is the most serious thing that is known of an operation.
type standing int

const (
	unheard standing = iota
	wrong
	excused
	warned
)

func (w *Witness) standing() standing {
	switch {
	case w.IsWarning():
		return warned
	case w.Kind == Unstable:
		return excused
	}
	return wrong
}

// A docket is what has been learnt from the groups judged so far.
type docket struct {
	triggered triggers
	standings map[uint32]standing // by suspect
	hearings  map[uint32]int
	best      standing
	postponed int // groups whose runs were too long for the budget
}

// settles reports whether a group can add nothing: no more serious finding, and no operation that a witness does not
// trigger already.
func (d *docket) settles(g *search.Group) bool {
	const maxHearings = 8
	hope := wrong
	switch {
	case g.Promising:
		hope = warned
	case g.Avoidable || len(g.Sites) == 0:
		hope = excused
	}
	known := g.Suspect != 0 && (d.standings[g.Suspect] >= hope || d.hearings[g.Suspect] >= maxHearings) || hope == wrong
	return known && d.triggered.missing(g) == 0
}

// Candidates judges a search's groups, and returns the witnesses among them. left counts the groups that the budget
// did not reach.
func (j *Judge) Candidates(ctx context.Context, groups []*search.Group, effort float64) (witnesses []*Witness, left int) {
	groups, j.Reference.Context = slices.Clone(groups), ctx
	d := docket{triggered: triggers{}, standings: map[uint32]standing{}, hearings: map[uint32]int{}}
	j.effort = max(1, effort)
	start, budget := j.work(), float64(j.budget())
	if len(groups) > 0 && !j.Scale.Stated { // as the search, this gets more where every run is long
		const runs, most = 600, 3
		shortest := slices.MinFunc(groups[:min(len(groups), 4)], func(a, b *search.Group) int { return cmp.Compare(a.Candidates[0].Steps, b.Candidates[0].Steps) })
		budget = max(budget, min(most*budget, float64(runs*shortest.Candidates[0].Steps)))
	}
	for judged := 0; ctx.Err() == nil || judged < afterInterrupt; judged++ {
		if groups = slices.DeleteFunc(groups, d.settles); len(groups) == 0 {
			break
		}
		next := d.next(groups, len(witnesses) > 0)
		group, spent := groups[next], float64(j.work()-start)
		if !group.Promising && spent > noteShare*budget && d.best >= excused || spent > budget && (judged >= leastJudged || !group.Promising) {
			break
		}
		groups = slices.Delete(groups, next, next+1)
		witnesses = append(witnesses, j.judgeGroup(group, &d, int64(budget))...)
	}
	return witnesses, len(groups) + d.postponed
}

// budget returns the work that judging candidates may take.
func (j *Judge) budget() int64 {
	switch {
	case j.Scale.Stated:
		return int64(generousWork * j.effort)
	case len(j.Subject.Variables) == 1:
		return int64(4 * baseWork * j.effort)
	}
	return int64(baseWork * j.effort)
}

// next chooses a group. Suspects that have had no hearing go first. Among groups that can only be ill conditioned it
// takes the one that adds most, so that few witnesses cover all.
func (d *docket) next(groups []*search.Group, shown bool) (next int) {
	first := groups[0]
	for i, g := range groups {
		switch {
		case first.Promising || first.Avoidable:
			if g.Promising == first.Promising && (g.Promising || g.Avoidable) && d.hearings[g.Suspect] < d.hearings[groups[next].Suspect] {
				next = i
			}
		case shown && d.triggered.missing(g) > d.triggered.missing(groups[next]):
			next = i
		}
	}
	return next
}

// judgeGroup judges a group's candidates until one is clearly wrong, is all that the group promised, and triggers all
// its operations.
func (j *Judge) judgeGroup(group *search.Group, d *docket, budget int64) (witnesses []*Witness) {
	start := j.work()
	d.hearings[group.Suspect]++
	for _, candidate := range group.Candidates {
		const slowness = 30 // of the reference
		allowed := budget / 2
		if j.Scale.Stated {
			allowed = 4 * budget
		} else if group.Promising && d.best < excused && d.postponed == 0 {
			allowed = budget
		}
		if slowness*candidate.Steps > allowed {
			d.postponed++
			break
		}
		unsettled := j.Unsettled
		w, judged := j.witnessWithin(allowed, candidate.Point, candidate.Result)
		if !judged {
			d.postponed++
			break
		}
		if w != nil {
			witnesses = append(witnesses, w)
			d.standings[group.Suspect], d.best = max(d.standings[group.Suspect], w.standing()), max(d.best, w.standing())
		}
		spent := j.work() - start
		if w != nil && (w.Error >= 10*j.Threshold || spent > budget/16) {
			if d.triggered.add(w); d.triggered.missing(group) == 0 && (w.IsWarning() || !group.Promising || spent > budget/16) {
				break
			}
		}
		// With one argument, a group's candidates are much alike. One that is right speaks for the rest, if they could
		// only be notes and no operation magnifies error there.
		cleared := w == nil && len(candidate.Point) == 1 && !group.Promising && len(group.Sites) == 0 && !j.Scale.Stated
		if cleared || j.Unsettled > unsettled || spent > budget/4 {
			break
		}
	}
	return witnesses
}

func (t triggers) missing(group *search.Group) (count int) {
	for _, site := range group.Sites {
		if !t[site] {
			count++
		}
	}
	return count
}

// estimate screens a point near a witness. A run that is far longer than the witness's is not valid.
func (j *Judge) estimate(w *Witness, x []float64) search.Estimate {
	const sweepFactor, runWork, slack = 3, 150, 5000
	call := j.Subject.Call
	defer func(limit int64) { call.MaxSteps = limit }(call.MaxSteps)
	call.MaxSteps = min(call.MaxSteps, 8*w.steps+slack)
	estimate := j.estimator.At(j.Subject, x, w.Result)
	j.steps += sweepFactor*j.Subject.Call.Steps() + runWork
	return estimate
}

// Sensitive returns a witness for each ill-conditioned operation at which the result is right.
func (j *Judge) Sensitive(candidates []search.Candidate) (witnesses []*Witness) {
	for _, candidate := range candidates {
		if w := j.sensitive(candidate); w != nil {
			witnesses = append(witnesses, w)
		}
	}
	return witnesses
}
