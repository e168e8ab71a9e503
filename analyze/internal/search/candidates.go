package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

const (
	maxGroups    = 256
	maxPerGroup  = 3
	maxSensitive = 64
	// clearError is so far above any usual threshold that the reference's own constants cannot account for it.
	clearError = 0.03
	// lastDigit is the error at which a result keeps little but its sign. Past it, its derivatives say nothing.
	lastDigit = 0.25
)

// A Candidate is a point at which a result looks wrong.
type Candidate struct {
	Point    []float64
	Result   int
	Site     uint32 // for a sensitive candidate: the key of the operation's site
	Steps    int64  // of its run
	merit    float64
	estimate float64 // of its error
}

// A Group holds the best candidates that look wrong for the same reason.
type Group struct {
	Candidates []Candidate // best first
	Sites      []uint32    // the keys of the operations that magnify error there
	// Avoidable is set if the function looks well conditioned there, or if the trace cannot tell.
	Avoidable bool
	// Promising is set if it may well be a warning: it is not plainly unavoidable, and no excuse is in sight.
	Promising bool
	// Suspect is the key of the operation that is likeliest to be blamed, or 0.
	Suspect uint32

	signature uint64
}

// Precariousness is in the units of Strangeness: a point with a large condition number takes many digits to write.
func Precariousness(condition float64) float64 { return math.Log10(max(1, min(condition, 1e16))) / 3 }

// propose files a candidate under the signature of the swept result.
func (e *searcher) propose(trace *exec.Trace, x []float64, result int, value, estimate float64) {
	f, epsilon := &e.flow, e.Subject.Results[result].Format.Epsilon()
	explained := Condition(f, e.Subject, x) * epsilon
	e.proposals++
	var siteRoom [16]uint32
	sites, signature := siteRoom[:0], e.wholeOf(result)
	for _, record := range f.Amplifiers {
		if site := trace.Site(record).Key; len(sites) < len(siteRoom) && !slices.Contains(sites, site) {
			sites, signature = append(sites, site), signature+point.Mix(uint64(site))
		}
	}
	degenerate := value == 0 || !fp.Finite(value) || !fp.Finite(estimate)
	avoidable := !degenerate && estimate > 30*explained
	// Beside a divisor that cancels, the derivative is more wrong than the result.
	group := Group{Avoidable: avoidable || f.Singular && !degenerate}
	if len(sites) > 0 {
		group.Suspect = trace.Site(worstAmplifier(trace, f)).Key
	}
	switch {
	case f.Event != 0 && (degenerate || len(sites) == 0):
		group.Suspect = trace.Site(f.Event).Key
		signature, sites = point.Mix(e.wholeOf(result)<<32+uint64(group.Suspect))+uint64(math.Float64bits(trace.Records()[f.Event].R)>>62&1), nil
	case len(sites) == 0 && f.Origin != 0:
		signature += uint64(trace.Site(f.Origin).Key)
	case len(sites) == 0:
		signature += uint64(trace.Key(lastDecision(trace)))
	}
	if avoidable {
		signature = point.Mix(signature + 1)
	} else if degenerate {
		signature = point.Mix(signature + 2)
	}
	merit := -point.Strangeness(x)
	if estimate < max(clearError, 3*e.Threshold) {
		merit -= float64(4 * math.Log10(max(clearError, 3*e.Threshold)/estimate))
	}
	if f.Singular && len(x) == 1 && x[0] == math.Trunc(x[0]) {
		merit -= 3 // the intended function may have a pole there, and then no value is right
	}
	if avoidable {
		merit += min(3, math.Log10(estimate/explained)) - Precariousness(explained/epsilon)
	}
	if margin := e.promise(x, result, value, estimate); margin > 0 && (group.Avoidable || degenerate) {
		group.Promising, signature, merit = true, point.Mix(signature+3), merit+margin
	}
	group.Sites, group.signature = sites, signature
	e.file(&group, Candidate{Point: x, Result: result, merit: merit, estimate: estimate})
}

// wholeOf returns one number for all the parts of a vector, which go wrong for the same reasons.
func (e *searcher) wholeOf(result int) uint64 {
	if whole := e.Scale.Whole(result); whole != nil {
		return uint64(whole[0])
	}
	return uint64(result)
}

func worstAmplifier(trace *exec.Trace, f *symbolic.Flow) int {
	worst, most := f.Amplifiers[0], 0.0
	for _, record := range f.Amplifiers {
		r := &trace.Records()[record]
		if gain := r.Op.Condition(r.X, r.Y, r.R); gain > most {
			worst, most = record, gain
		}
	}
	return worst
}

// promise is positive if the swept result's error seems to have no excuse, and the larger the surer that is.
func (e *searcher) promise(x []float64, result int, value, estimate float64) float64 {
	if !e.plausible(x, result) {
		return 0
	}
	f, size, blur := &e.flow, math.Abs(value), level.Blur(e.Subject.Results[result].Format)
	switch {
	case e.record == 0 && f.Fragile == 0:
		return 0 // a constant, as an error path returns
	case f.Event != 0 && e.replay.astray[e.record] && math.IsNaN(e.replay.values[e.record].log):
		return 0 // the true result may be anything, or nothing
	case !fp.Finite(value) || f.Event != 0:
		return 1
	}
	// A sweep's figures are absolute where the result is zero.
	lost, blurred := estimate, blur*Condition(f, e.Subject, e.Scale.Sizes(x))
	if value == 0 || !fp.Finite(estimate) {
		lost, size = f.Error, cmp.Or(size, 1)
	}
	if !(lost*size > e.Threshold*normOfWhole(e.Subject, e.Scale, result, value)/2) || lost < blurred && !f.Singular || !fp.Finite(lost) {
		return 0
	}
	if value == 0 || f.Bound > 2*lastDigit {
		return 0.5
	}
	return 1 + min(2, math.Log10(max(1, lost/blurred)))
}

// plausible reports whether a wrong result at a point could be more than a note.
func (e *searcher) plausible(x []float64, result int) bool {
	return !e.Scale.IsEstimate(result) && !e.Scale.Absurd(x)
}

// file offers a candidate to the group that is like the given one.
func (e *searcher) file(like *Group, candidate Candidate) {
	// The reference takes some fifty times as long as this run did.
	const cheap = 4000
	if candidate.Steps = e.last.steps; candidate.Steps > cheap {
		candidate.merit -= math.Log2(float64(candidate.Steps) / cheap)
	}
	group := e.groups[like.signature]
	if group == nil {
		if len(e.Groups) >= maxGroups && (!like.Promising || len(e.Groups) == 2*maxGroups) {
			return
		}
		group = new(*like)
		group.Sites = slices.Clone(like.Sites)
		e.groups[like.signature], e.Groups = group, append(e.Groups, group)
		// With several arguments, the sets of operations that fail together are endless. A new suspect is news.
		if class := group.class(); len(e.Inputs) == 1 || !e.classes[class] {
			e.classes[class] = true
			e.news()
		}
	}
	group.offer(candidate)
}

// class is the same for groups that will probably end in the same finding.
func (g *Group) class() uint64 {
	class := uint64(g.Suspect) << 2
	if g.Suspect == 0 {
		return g.signature
	}
	if g.Promising {
		class |= 1
	}
	if g.Avoidable {
		class |= 2
	}
	return class
}

func (g *Group) offer(candidate Candidate) {
	if slices.ContainsFunc(g.Candidates, func(known Candidate) bool { return slices.Equal(known.Point, candidate.Point) }) {
		return
	}
	at := len(g.Candidates)
	for at > 0 && g.Candidates[at-1].merit < candidate.merit {
		at--
	}
	if at < maxPerGroup {
		g.Candidates = slices.Insert(g.Candidates[:min(len(g.Candidates), maxPerGroup-1)], at, candidate)
	}
}

// triggered reports whether the reference will probably confirm one of the candidates at which an operation magnifies
// error. One whose estimate barely passes the threshold is a matter of luck.
func (e *searcher) triggered(site uint32) bool {
	var sum float64
	for _, group := range e.Groups {
		for i := 0; slices.Contains(group.Sites, site) && i < len(group.Candidates); i++ {
			sum += group.Candidates[i].estimate
		}
	}
	return sum > 4*e.Threshold
}

// proposeFragile files a point at which a decision hangs on rounding, by the side of the edge that it fell on.
// Whether it is wrong is luck, so a lot keeps it from competing with all the others. isolated says that the result
// differs from that on both sides.
func (e *searcher) proposeFragile(trace *exec.Trace, x []float64, result, decision, lot int, isolated bool) {
	r, site := &trace.Records()[decision], trace.Site(decision).Key
	signature := point.Mix(uint64(site)<<8 + uint64(4*lot+cmp.Compare(r.X, edgeOf(r))+1))
	candidate := Candidate{Point: x, Result: result, merit: -point.Strangeness(x) - 2}
	if group := e.groups[signature]; lot == 0 && group != nil && len(group.Candidates) == maxPerGroup && group.Candidates[maxPerGroup-1].merit >= candidate.merit {
		return
	}
	// Met by chance in a long run, it is mostly a test of convergence, which may go either way.
	const maxByChance, short = 16, 1000
	byChance := lot == 0 && e.last.steps > short
	if e.doubted[site]++; byChance && e.doubted[site] > maxByChance {
		return
	}
	doubt := Weigh(&e.operandFlow, e.Subject, trace, decision, x)
	if e.Charge(2 * recordWork * int64(len(trace.Records()))); !doubt.MayFlip() {
		return
	}
	// Otherwise the true function jumps within a few places of the point as well.
	promising := (isolated || doubt.Rounding > level.Blur(r.Format)*doubt.Moves || len(x) == 1) && !byChance && e.plausible(x, result)
	if promising {
		signature = point.Mix(signature + 3)
	}
	e.file(&Group{Promising: promising, Suspect: site, signature: signature}, candidate)
}

func (e *searcher) proposeSensitive(trace *exec.Trace, x []float64, result int) {
	for _, record := range e.flow.Amplifiers {
		if site := trace.Site(record).Key; !e.sensitive[site] && len(e.Sensitive) < maxSensitive {
			e.sensitive[site] = true
			e.Sensitive = append(e.Sensitive, Candidate{Point: x, Result: result, Site: site})
		}
	}
}
