package advice

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/identity"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/lift"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const (
	maxEdges, edgeHalvings = 400, 8
	edgeWork               = 1_500_000
)

// atEdges goes on with a candidate that has passed. A rewrite has intermediate values of its own, and spoils a result
// where those have just left the range and the original's have not. Samples seldom meet such slivers, so this closes in
// on them, between points at which the patched result is a normal number and points at which it is not.
func (k *checker) atEdges(c *candidate, o outcome) outcome {
	if !o.passed {
		return o
	}
	s, result := k.judge.Subject, k.finding.Witnesses[0].Result
	t := trial{checker: k, candidate: c, outcome: o, patch: c.target.Patch(c.closed, s.Call)}
	if c.rule == identity.Reorder && slices.ContainsFunc(k.all, t.losesRange) {
		return outcome{}
	}
	resultIsNormal := func() bool { return isNormal(s.Results[result].Format, t.patched[result].bits) }
	limit, edges, sound := min(k.work()+edgeWork, k.budget), 0, k.witnesses[0].x
	for _, p := range k.all {
		if edges == maxEdges || k.work() > limit {
			break
		}
		if !t.run(p) || len(t.patched) == 0 {
			continue
		}
		if resultIsNormal() {
			sound = p.x
			continue
		}
		edges++
		outside := slices.Clone(p.x)
		for i := range outside {
			outside[i] = s.Variables[i].Clamp(math.Copysign(outside[i], sound[i]))
		}
		k.runner.Bisect(slices.Clone(sound), outside, edgeHalvings, func(x []float64) (isSound, done bool) {
			t.passed = t.holds(&sample{x: x}, false)
			return len(t.patched) > 0 && resultIsNormal(), !t.passed || k.work() > limit
		})
		if !t.passed {
			break
		}
	}
	return t.outcome
}

// losesRange reports whether the new expression leaves the range at a point where the old one does not. Another order
// of the same operations that does so has only moved the fault, even if this point's result does not show it.
func (t *trial) losesRange(p *sample) bool {
	if !t.run(p) || len(t.patched) == 0 {
		return false
	}
	site, values := t.patch.Values()
	return slices.ContainsFunc(values, func(v lift.Value) bool {
		now := site.Format.Decode(v.New)
		return v.Replaced && isNormal(site.Format, v.Old) && (now == 0 || !fp.Finite(now))
	})
}

func isNormal(format fp.Format, bits fp.Bits) bool {
	size := math.Abs(format.Decode(bits))
	return format.LeastNormal() <= size && size <= format.Greatest()
}
