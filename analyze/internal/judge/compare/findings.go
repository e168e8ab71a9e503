package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// settle judges the best leads of each guess, and keeps the plainest finding of each kind on each line.
func (p *pair) settle(leads []lead) {
	const maxJudged, maxRepeated = 8, 3
	var verdicts []verdict
	lab, left := p.labs[New], 2*p.budget()
	var judged, repeated [guesses]int
	settled := map[uint32]bool{} // the origins of the errors that have their findings
	for _, l := range leads {
		if l.origin != 0 && settled[l.origin] || judged[l.guess] >= maxJudged || repeated[l.guess] >= maxRepeated || lab.Context.Err() != nil ||
			judged[l.guess] > 0 && (left < 0 || !lab.Ordinary(l.x)) {
			continue
		}
		judged[l.guess]++
		allowed := max(left, p.budget()) / 2
		p.begin(allowed, max(LeastStepCap, 4*l.steps))
		if v := p.judge(l); v.kind != "" {
			cause := p.blame(&v).Cause
			isSettled := func(f experiment.Finding) bool {
				return f.Kind == v.kind && f.SameLine(cause) && f.Reason == "" && f.Price.Cost < f.Price.Worth
			}
			if slices.ContainsFunc(p.Findings, isSettled) {
				repeated[l.guess]++
			} else {
				// A plain error convinces most. But any change counts, and a smaller loss may need a plainer call.
				if verdicts = p.add(verdicts, p.plainest(v, v.kind == experiment.Changed)); !slices.ContainsFunc(p.Findings, isSettled) && v.kind != experiment.Changed {
					verdicts = p.add(verdicts, p.plainest(p.loosened(v), true))
				}
			}
			settled[l.origin] = slices.ContainsFunc(p.Findings, isSettled)
		}
		left -= allowed - lab.Left
	}
	all := p.Findings
	p.Findings = nil
	for i, f := range all {
		if v := &verdicts[i]; !isIdle(v, &f, verdicts) {
			if p.Plots && len(v.x) > 0 && p.outputs[v.output].format != 0 {
				p.plot(v, &f)
			}
			p.Findings = append(p.Findings, f)
		}
	}
}

// isIdle reports whether a true finding says nothing. Errors that conditioning explains, and that go both ways, are
// roundings that have moved. A gain is none at a call that nobody makes, or where two different functions happen to meet.
func isIdle(v *verdict, f *experiment.Finding, all []verdict) bool {
	if v.kind == experiment.Better && cmp.Or(f.Reason, f.Price.Excuse()) != "" {
		return true
	}
	return slices.ContainsFunc(all, func(other verdict) bool {
		return v.unavoidable && other.unavoidable && v.kind != other.kind ||
			v.kind == experiment.Better && other.kind == experiment.Changed && other.output == v.output && other.size > plainGap && other.guess == beyondRounding
	})
}

// add writes a verdict as a finding, unless one of its kind and line is plainer. The verdicts run beside the findings.
func (p *pair) add(verdicts []verdict, v verdict) []verdict {
	margin := func(f *experiment.Finding) float64 {
		if f.Reason != "" {
			return f.Price.Worth - f.Price.Cost - 100
		}
		return f.Price.Worth - f.Price.Cost
	}
	f := p.finding(&v)
	i := slices.IndexFunc(p.Findings, func(known experiment.Finding) bool { return known.Kind == f.Kind && known.SameLine(f.Cause) })
	if i < 0 {
		p.Findings = append(p.Findings, f)
		return append(verdicts, v)
	} else if margin(&f) > margin(&p.Findings[i]) {
		p.Findings[i], verdicts[i] = f, v
	}
	return verdicts
}

// isLike returns the lead at another point, and whether it has some gap and looks like l.
func (p *pair) isLike(l *lead, x []float64, leastGap float64) (other lead, like bool) {
	o := &p.outputs[l.output]
	if !(p.labs[New].Subject.InputMargin(x) > 0) || !p.runBoth(x) {
		return other, false
	}
	gap := o.gap(p.values[Old][l.output], p.values[New][l.output])
	if gap <= max(p.limit(o), leastGap) {
		return other, false
	}
	other = p.examine(x, l.output)
	return other, other.guess == l.guess
}

// isSmooth reports whether the gap is one version's rounding error, which its trace can bound.
func (l *lead) isSmooth() bool {
	return (l.guess == newRounds || l.guess == oldRounds) && !l.isFragile
}

// mayBeLike reports whether the roundings of the version that loses at l could make some gap at another point, and the
// other's could not.
func (p *pair) mayBeLike(l *lead, x []float64, leastGap float64) bool {
	if !(p.labs[New].Subject.InputMargin(x) > 0) || !p.runBoth(x) {
		return false
	}
	noise := p.examine(x, l.output).noise
	if l.guess == oldRounds {
		noise[Old], noise[New] = noise[New], noise[Old]
	}
	return fp.Finite(noise[New]) && noise[New] > leastGap && min(noise[New], 1) > manyRoundings*noise[Old]
}

// slight returns a gap that is well above the limit, and no more.
func (p *pair) slight(v *verdict) float64 { return min(v.gap/2, 8*p.limit(&p.outputs[v.output])) }

// plainest returns a verdict of the same kind at the cheapest call that the shrinker finds, with much the same gap or
// with any that counts.
func (p *pair) plainest(v verdict, anyGap bool) verdict {
	lab, least := p.labs[New], min(v.gap, plainGap)/2
	if anyGap && v.kind == experiment.Changed {
		least = min(least, max(v.gap/1000, p.slight(&v)))
	} else if anyGap {
		least = min(least, p.slight(&v))
	}
	lab.Left = max(lab.Left, p.budget()/8)
	// Whether the roundings at a point do the harm that they could is luck, so it first goes by what they could do.
	for _, smooth := range [...]bool{true, false} {
		s := point.NewShrinker(lab.Subject, lab.Scale, v.x, func(x []float64) bool {
			if x = slices.Clone(x); smooth {
				return !lab.Spent() && p.mayBeLike(&v.lead, x, 6*least)
			}
			if lab.Spent() {
				return false
			}
			_, like := p.isLike(&v.lead, x, least)
			return like
		})
		if smooth && !v.isSmooth() {
			continue
		}
		s.Tame()
		if smooth = false; s.Jiggle() {
			s.Shorten(1)
			if moved, ok := p.movedTo(v, s.X, least); ok {
				return moved
			}
		}
		lab.Left = max(lab.Left, p.budget()/8)
	}
	return v
}

// loosened moves a verdict's point as far from its coincidences as still shows a gap.
func (p *pair) loosened(v verdict) verdict {
	const maxJudged = 2
	lab, judged := p.labs[New], 0
	for reach := 0.1; reach > 1e-13 && judged < maxJudged && fp.Finite(v.gap); reach /= 4 {
		x := slices.Clone(v.x)
		for _, i := range lab.Floats {
			x[i] = lab.Subject.Variables[i].Clamp(x[i] * (1 + lab.Between(-reach, reach)))
		}
		if !lab.Subject.Meet(x) {
			continue
		} else if _, like := p.isLike(&v.lead, x, p.slight(&v)); like {
			if moved, ok := p.movedTo(v, x, p.slight(&v)); ok {
				return moved
			}
			judged++
		}
	}
	return v
}

// movedTo returns the verdict at another point if that is as good, and else v.
func (p *pair) movedTo(v verdict, x []float64, leastGap float64) (_ verdict, moved bool) {
	if l, like := p.isLike(&v.lead, x, leastGap); like && !slices.Equal(x, v.x) {
		defer func(unsettled int) { p.Unsettled = unsettled }(p.Unsettled)
		if other := p.judge(l); other.kind == v.kind && (v.unavoidable || !other.unavoidable) {
			return other, true
		}
	}
	return v, false
}

func (p *pair) finding(v *verdict) experiment.Finding {
	o, f := &p.outputs[v.output], p.blame(v)
	f.Kind, f.Point, f.Result, f.Error, f.Note = v.kind, v.x, o.name, v.size, v.kind == experiment.Better
	f.Before, f.Computed = p.text(Old, v), p.text(New, v)
	exact := func(side int) string {
		if r := v.readings[side]; !math.IsNaN(r.exact) || !math.IsNaN(r.computed) {
			return o.format.Text(o.format.Round(r.exact))
		}
		return ""
	}
	if f.Reference = exact(1 - v.loser()); v.kind == experiment.Changed {
		f.Reference, f.ReferenceBefore = exact(New), exact(Old)
	}
	switch worst := v.readings[1-v.loser()].off(math.Abs(v.readings[1-v.loser()].exact)); {
	case f.Computed == "" || f.Before == "":
		f.Detail = map[bool]string{true: "it no longer gives ", false: "it now gives "}[f.Computed == ""] + o.name
	case o.format == 0 || !fp.Finite(v.size):
		f.Detail = fmt.Sprintf("%s was %s, and is now %s", o.name, f.Before, f.Computed)
	case v.kind == experiment.Changed:
		f.Detail = fmt.Sprintf("%s has changed by %s of its value", o.name, experiment.Brief(v.size, 2))
	default:
		verb := map[string]string{experiment.Worse: "lost", experiment.Better: "gained"}[v.kind]
		f.Detail = fmt.Sprintf("%s has %s %.0f bits of accuracy", o.name, verb, math.Log2(min(v.size, 1)/max(worst, o.epsilon()/2)))
	}
	f.Price, f.Reason = p.price(v, &f)
	return f
}

// text writes a side's result at a verdict's point exactly, or returns "" if it has none.
func (p *pair) text(side int, v *verdict) string {
	lab, index := p.labs[side], p.outputs[v.output].index[side]
	if !lab.Run(p.at(side, v.x)) || !lab.Subject.Produced(index) {
		return ""
	}
	return lab.Subject.Text(subject.Operand{Output: true, Index: index})
}

// worth returns what the call of a verdict may cost. The old version shows that the error can be avoided, and the edit
// that someone is at work there, so it is more than for the same error in analyze.
func (v *verdict) worth() float64 {
	const inHand = 4
	switch {
	case v.unavoidable:
		return level.EdgeWorth
	case v.kind == experiment.Changed:
		return level.PlainWorth + inHand
	}
	return max(level.PlainWorth-1, level.Worth(v.size, right, 0)) + inHand
}

// price returns what the call of a finding costs, and why it is worth nothing, if it is.
func (p *pair) price(v *verdict, f *experiment.Finding) (*level.Price, level.Excuse) {
	lab, o := p.labs[New], &p.outputs[v.output]
	call := level.Call{Point: v.x, AtEdge: f.Mechanism == string(blame.Domain), Condition: v.condition}
	if lab.Left = max(lab.Left, p.budget()/8); lab.Ordinary(v.x) {
		call.IsWrong = func(x []float64) bool {
			if lab.Spent() {
				return false
			}
			_, like := p.isLike(&v.lead, x, min(v.gap, plainGap)/64)
			return like || v.isSmooth() && p.mayBeLike(&v.lead, x, min(v.gap, plainGap)/4)
		}
	}
	var excuse level.Excuse
	if trace, valid := lab.Trace(v.x); valid {
		records := experiment.Decisions(trace)
		if o.format != 0 {
			records = append(records, lab.Subject.Source(trace, o.result[New]))
			excuse = p.excuse(v, lab.Scale.Kin(trace, o.result[New]))
		}
		call.Matters = lab.Subject.FeedingRecords(trace, records...)
		call.Feeds = call.Matters
	}
	return new(lab.Scale.Price(call, v.worth())), excuse
}

// excuse says why a floating-point result of the new version's last run is of no interest. It is part of a vector with its kin.
func (p *pair) excuse(v *verdict, kin []int) level.Excuse {
	lab, o := p.labs[New], &p.outputs[v.output]
	size, norm := math.Abs(v.readings[1-v.loser()].computed), 0.0
	for _, part := range kin {
		if value, exists := lab.Subject.Float(part); exists && fp.Finite(value) {
			norm = math.Hypot(norm, value)
		}
	}
	absolute := math.Abs(v.readings[Old].computed - v.readings[New].computed)
	switch {
	case lab.Scale.IsEstimate(o.result[New]):
		return level.Estimate
	case size != 0 && math.Abs(math.Log10(size)) > 3*level.Decades(o.format) && !lab.Scale.Stated:
		return level.Magnitude
	case absolute <= p.limit(o)*norm:
		return level.Negligible
	case lab.Scale.Tolerates(v.x, absolute):
		return level.Tolerance
	}
	return ""
}
