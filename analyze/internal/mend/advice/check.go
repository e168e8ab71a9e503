package advice

import (
	"context"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/identity"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/lift"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// Work is in interpreter steps, of which a million take about 3 ms.
const (
	// A candidate gets so much near the fault, and so much for the whole range.
	nearWork, rangeWork = 3_000_000, 5_000_000
	// leastPoints must be run from the whole range, whatever that costs within the budget.
	leastPoints = 200
	// These are what a step costs while an Arithmetic is in use, and while it is traced and swept.
	patchedStep, tracedStep = 6, 4
)

const (
	// An error counts as worse beyond this many times the larger of the old one and what rounding could have made it,
	worseFactor = 8
	// and beyond this many roundings.
	noise = 64
)

// A checker runs the program with candidates in place, against the original's reference.
type checker struct {
	judge   *confirm.Judge
	finding *confirm.Finding
	region  *confirm.Region

	witnesses, near, all []*sample
	pitfalls             []*sample // at which earlier candidates failed
	samples              map[uint64]*sample
	runner               *climb.Runner
	estimator            search.Estimator
	budget               int64 // for all the checks of the finding
	steps                int64 // spent outside the reference, less what the reference had spent before
}

// A sample is a point and what the original does there. Candidates share it, and each part is filled in on demand.
type sample struct {
	x        []float64
	near     bool // the fault must be mended here too
	ran      bool
	computed []output // by result; nil outside the domain

	judged bool
	truths []mpfr.Number // by result; nil if the reference gave none
}

type output struct {
	bits   fp.Bits
	exists bool
}

// An outcome says how far a candidate got. It passed, or else it may have helped at the first witness, or been useless.
type outcome struct {
	passed, helps, useless bool
	hidden                 bool      // it helps, but another fault spoils the result at a witness all the same
	failsAt                []float64 // if it helps; nil if the budget ran out first
	worse                  bool      // than the original, at that point
}

// A trial is the check of one candidate.
type trial struct {
	*checker
	*candidate
	outcome
	patch   *lift.Patch
	patched []output
	excess  float64 // the most that it has moved a result, as a multiple of what rounding could
}

func newChecker(judge *confirm.Judge, finding *confirm.Finding, region *confirm.Region) *checker {
	k := &checker{judge: judge, finding: finding, region: region, budget: judge.AdviceWork(finding), steps: -judge.Reference.Work()}
	k.samples, k.runner = map[uint64]*sample{}, climb.NewRunner(context.Background(), judge.Subject, judge.Scale, 1, 0)
	for _, w := range finding.Witnesses {
		k.witnesses = append(k.witnesses, &sample{x: w.Point})
	}
	return k
}

func (k *checker) work() int64 { return k.steps + k.judge.Reference.Work() }

// check goes from the points that reject most candidates to those that reject few.
func (k *checker) check(c *candidate) outcome {
	t := trial{checker: k, candidate: c, patch: c.target.Patch(c.closed, k.judge.Subject.Call)}
	if !k.judge.Reference.Within(k.budget-k.work(), func() {
		t.passed = k.work() < k.budget && t.atWitnesses() && t.among(k.pitfalls, k.budget) && t.nearFault() && t.overRange()
	}) {
		t.passed, t.failsAt = false, nil
	}
	return t.outcome
}

func (t *trial) atWitnesses() bool {
	for i, p := range t.witnesses {
		w := t.finding.Witnesses[i]
		if !t.run(p) || len(t.patched) == 0 {
			return t.fail(p, true)
		}
		left := t.errorOf(w.Reference, w.Result, t.patched[w.Result].bits)
		mended := left <= t.judge.Threshold
		if !mended && left <= w.Error && t.rule != identity.Clamp && t.mendsItself(p, true) {
			mended, t.hidden = true, true
		}
		if i == 0 {
			t.Error, t.helps, t.useless = left, mended && !t.hidden, !mended && !(left < min(w.Error/10, 0.5))
		}
		if !mended {
			return t.fail(p, false)
		}
		for result := range t.patched {
			if result != w.Result && t.harms(p, result, true) {
				return t.fail(p, true)
			}
		}
	}
	return true
}

func (t *trial) nearFault() bool {
	if t.near == nil {
		first, scale := t.finding.Witnesses[0], t.judge.Scale
		for _, x := range t.nearPoints() {
			// What is left at absurd magnitudes is another fault, unless this one needs them too.
			t.near = append(t.near, &sample{x: x, near: !scale.Absurd(x) || scale.Absurd(first.Point)})
		}
	}
	return t.among(t.near, t.work()+min(nearWork, t.budget/4))
}

// among checks points thoroughly, until the work reaches a limit.
func (t *trial) among(samples []*sample, limit int64) bool {
	for _, p := range samples {
		if t.work() < limit && !t.holds(p, true) {
			return false
		}
	}
	return true
}

func (t *trial) holds(p *sample, thoroughly bool) bool {
	if !t.run(p) {
		return t.fail(p, true)
	}
	for result := range t.patched {
		if t.harms(p, result, thoroughly) {
			return t.fail(p, true)
		}
	}
	for result := range t.patched {
		if p.near && t.remains(p, result) {
			return t.fail(p, false)
		}
	}
	return true
}

func (t *trial) fail(p *sample, worse bool) bool {
	if t.failsAt, t.worse = p.x, worse; !slices.Contains(t.pitfalls, p) && !slices.Contains(t.witnesses, p) {
		t.pitfalls = append(t.pitfalls, p)
	}
	return false
}

// run sets the patched program's results: none if the point is outside the original's domain. It reports false
// if the patch ends a run that the original finishes.
func (t *trial) run(p *sample) bool {
	s := t.judge.Subject
	outputs := func(list []output, trap *exec.Trap, cost int64) []output {
		t.steps += cost * (s.Call.Steps() + 10)
		for i := 0; trap == nil && i < len(s.Results); i++ {
			value, exists := s.Value(i)
			list = append(list, output{value.Float(), exists})
		}
		return list
	}
	if t.patched = t.patched[:0]; !p.ran {
		p.ran = true
		if p.computed = outputs(nil, s.Run(p.x), 1); p.computed != nil && s.Margin() < 0 {
			p.computed = nil
		}
	}
	if p.computed == nil {
		return true
	}
	t.patch.Reset()
	t.patched = outputs(t.patched, s.RunWith(t.patch, s.Arguments(p.x)), patchedStep)
	for i, o := range t.patched {
		if p.computed[i].exists && !o.exists {
			return false
		}
	}
	return len(t.patched) > 0
}

func (k *checker) truth(p *sample, result int) (mpfr.Number, bool) {
	if !p.judged {
		p.judged = true
		// One point at which the reference labours must not cost all the others their turn.
		k.judge.Reference.Within(k.budget/16, func() {
			if run, err := k.judge.Reference.Evaluate(k.judge.Subject, p.x); err == nil {
				for _, r := range run.Results {
					p.truths = append(p.truths, r.Value)
				}
			}
		})
	}
	if p.truths == nil {
		return mpfr.Number{}, false
	}
	return p.truths[result], true
}

func (k *checker) errorOf(truth mpfr.Number, result int, computed fp.Bits) float64 {
	return truth.ErrorOf(mpfr.Exactly(k.judge.Subject.Results[result].Format, computed))
}

func (k *checker) estimate(p *sample, result int) search.Estimate {
	estimate := k.estimator.At(k.judge.Subject, p.x, result)
	k.steps += tracedStep * (k.judge.Subject.Call.Steps() + 40)
	return estimate
}

// harms reports whether a patched result is worse than the original's. Most differences are the mending, so it asks
// the reference only if the original may have been right; unless thoroughly, only if that gave a normal number.
func (t *trial) harms(p *sample, result int, thoroughly bool) bool {
	format, threshold := t.judge.Subject.Results[result].Format, t.judge.Threshold
	original, patched := mpfr.Exactly(format, p.computed[result].bits), t.patched[result].bits
	change := t.errorOf(original, result, patched)
	before, after := original.Float(), format.Decode(patched)
	if !p.computed[result].exists || change <= noise*format.Epsilon() || before != before && t.rule != identity.Clamp {
		return false
	}
	var estimate search.Estimate
	if original.Normal(format) {
		estimate = t.estimate(p, result)
		wasWrong := 10*threshold < estimate.Error && estimate.Error < 0.5 && change < 1 // first order tells no more
		if !wasWrong && estimate.Bound < threshold {
			t.excess = max(t.excess, change/max(estimate.Bound, format.Epsilon()))
		}
		if wasWrong || change <= min(worseFactor*estimate.Bound, threshold/2) {
			return false
		}
	} else if !thoroughly && before == before && after == after {
		return false
	}
	truth, known := t.truth(p, result)
	switch exact := truth.Float(); {
	case !known || exact != exact && t.rule != identity.Clamp: // at an absurd size only underflow lets the original through
		return original.Normal(format) && !fp.Finite(after) && (!known || t.judge.Scale.Dearest(p.x) <= level.PlainWorth)
	case exact != exact: // a clamp must not pass a truly invalid input off as a valid one
		return after == after
	case !truth.Finite(): // a pole, or a value that is too large even for the reference
		return before == before && after != after
	case !truth.Normal(format) && math.Abs(exact) < 1:
		return math.Abs(before) < format.LeastNormal() && !(math.Abs(after) < format.LeastNormal())
	case !truth.Normal(format):
		return before == math.Copysign(math.Inf(1), exact)
	case math.Abs(exact) > format.Greatest()*(1-threshold): // either may round to infinity
		return after != after
	}
	old, now := truth.ErrorOf(original), t.errorOf(truth, result, patched)
	if !(old <= threshold) || now <= max(worseFactor*old, noise*format.Epsilon()) {
		return false
	}
	if !(now <= threshold) && old < threshold/100 {
		return true
	}
	// Beyond its bound the original has lost digits to underflow, and luck decides which of the two loses more.
	return old <= max(worseFactor*estimate.Bound, noise*format.Epsilon()) && !(now <= worseFactor*estimate.Bound) && !(now <= worseFactor*t.condition(p, result)*format.Epsilon())
}

// condition returns the function's condition number. The original may beat it by luck, and a rewrite need not.
func (k *checker) condition(p *sample, result int) float64 {
	v, err := k.judge.Reference.Judge(k.judge.Subject, p.x, result, k.judge.Threshold)
	if err != nil || v.Run == nil {
		return 0
	}
	condition, _ := k.judge.Reference.Conditioning(k.judge.Subject, p.x, v)
	return condition
}

// remains reports whether a patched result is still wrong at a point where the original has this finding.
func (t *trial) remains(p *sample, result int) bool {
	threshold := t.judge.Threshold
	if !p.computed[result].exists || result != t.finding.Witnesses[0].Result && !p.judged || !p.judged && t.estimate(p, result).Bound <= threshold {
		return false
	}
	truth, known := t.truth(p, result)
	if !known || !truth.Normal(t.judge.Subject.Results[result].Format) || t.errorOf(truth, result, t.patched[result].bits) <= threshold {
		return false
	}
	// These points are not the search's, so a missing verdict on one is no gap in the analysis.
	unsettled, reason := t.judge.Unsettled, t.judge.Reason
	w := t.judge.Witness(p.x, result)
	t.judge.Unsettled, t.judge.Reason = unsettled, reason
	if w == nil || w.Kind != confirm.Unstable {
		return false
	}
	// The blame for one cancellation may fall on any of the sums that the rewrite takes apart.
	first := t.finding.Witnesses[0]
	ours := sameCause(w, first) || w.Mechanism == blame.Cancellation && first.Mechanism == blame.Cancellation && t.patch.Covers(w.Blamed.Site)
	return ours && !t.mendsItself(p, false)
}

// mendsItself reports whether the new expression was right each time that the last patched run reached it, as far as
// its type can hold the true value. Then what is wrong with the result is another's fault. With strictly, the old
// expression must also have been wrong.
func (t *trial) mendsItself(p *sample, strictly bool) bool {
	run, err := t.judge.Reference.Evaluate(t.judge.Subject, p.x)
	if err != nil {
		return false
	}
	site, values := t.patch.Values()
	wasWrong := false
	for i := range run.Steps {
		step := &run.Steps[i]
		if step.Site != site {
			continue
		}
		if len(values) == 0 {
			return false
		}
		if v := values[0]; v.Replaced && step.Value.Normal(site.Format) {
			if !(step.Value.ErrorOf(mpfr.Exactly(site.Format, v.New)) <= float64(t.judge.Threshold/1024)+float64(noise*site.Format.Epsilon())) {
				return false
			}
			wasWrong = wasWrong || !(step.Value.ErrorOf(mpfr.Exactly(site.Format, v.Old)) <= t.judge.Threshold)
		}
		values = values[1:]
	}
	return len(values) == 0 && (wasWrong || !strictly)
}

func sameCause(a, b *confirm.Witness) bool {
	here, there := a.Blamed.Stack[a.Blamed.Stack.Own()].Key(), b.Blamed.Stack[b.Blamed.Stack.Own()].Key()
	if a.OutOfRange() {
		here.Column = there.Column
	}
	return here == there && (a.Mechanism == b.Mechanism || !a.OutOfRange() && !b.OutOfRange())
}
