package search

import (
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// beside returns x moved by some places along one axis.
func (e *searcher) beside(x []float64, axis int, places int64) []float64 {
	moved, v := e.keep(x), &e.Subject.Variables[axis]
	moved[axis] = v.Clamp(v.Format.Step(x[axis], places))
	return moved
}

// visitKnownEdge is visitEdge for a comparison of the only argument with a constant, which rounding cannot flip.
func (e *searcher) visitKnownEdge(q *equation, edge float64) {
	if v := &e.Subject.Variables[0]; v.Low <= edge && edge <= v.High {
		below, above := []float64{v.Clamp(v.Format.Step(edge, -1))}, []float64{v.Clamp(v.Format.Step(edge, 1))}
		e.observe(below)
		e.observe([]float64{v.Clamp(edge)})
		e.observe(above)
		e.noteEdge(q.site, below, above)
	}
}

// visitEdge looks at both sides of a decision, where each branch is at its least accurate.
func (e *searcher) visitEdge(q *equation, root []float64, axis int, places int64) {
	below, above := e.beside(root, axis, -places), e.beside(root, axis, places)
	at := e.observe(root)
	low, high := e.observe(below), e.observe(above)
	if q.form == symbolic.Flips {
		e.noteEdge(q.site, below, above)
	}
	if !at.valid || !low.valid && !high.valid || at.error > e.Threshold && at.value != 0 && len(e.Subject.Results) == 1 {
		return // beside a root the result changes as much without any jump, and is a candidate already
	}
	result, isolated := e.jumpingResult([3][]float64{root, below, above}, [3]outlook{at, low, high})
	if result < 0 {
		return
	}
	// The side that is wrong lies within one rounding of the edge, and places spans several.
	lot := 1 + e.Random.IntN(4)
	for _, offset := range [...]int64{0, -max(1, places/6), max(1, places/6)} {
		x := e.Subject.Shaped(e.beside(root, axis, offset))
		if decision := e.tracker.Find(e.trace(x)); decision != 0 && e.last.finished {
			e.proposeFragile(e.last.trace, x, result, decision, lot, isolated && offset == 0)
		}
	}
}

// jumpingResult returns the result that differs most between an edge and its two sides, or -1 if none does by the
// threshold. It is isolated if the sides agree with each other.
func (e *searcher) jumpingResult(points [3][]float64, seen [3]outlook) (result int, isolated bool) {
	var values [3][]float64
	var norms []float64
	for i, x := range points {
		if len(e.Subject.Results) == 1 && seen[i].valid {
			values[i], norms = []float64{seen[i].value}, []float64{0}
		} else if seen[i].valid {
			e.trace(x)
			for r := range min(len(e.Subject.Results), maxPassedOver) {
				value, _ := e.Subject.Float(r)
				if values[i] = append(values[i], value); i == 0 {
					norms = append(norms, normOfWhole(e.Subject, e.Scale, r, value))
				}
			}
		}
	}
	jump := func(a, b []float64, r int) float64 {
		if a == nil || b == nil || a[r] == b[r] || e.Scale.IsEstimate(r) {
			return 0
		}
		return math.Abs(a[r]-b[r]) / max(norms[r], math.Abs(a[r]), math.Abs(b[r]))
	}
	result, most := -1, e.Threshold
	for r := range values[0] {
		if size := max(jump(values[0], values[1], r), jump(values[0], values[2], r)); size > most {
			result, most, isolated = r, size, values[1] != nil && values[2] != nil && jump(values[1], values[2], r) < size/8
		}
	}
	return result, isolated
}

// visitRoot looks at a root, and on the way to it if the worst may lie short of it: at the root itself the result is
// often exact, undefined or a special case.
func (e *searcher) visitRoot(q *equation, from, root []float64, axis int) {
	at := e.observe(root)
	plain := at.valid && at.value != 0 && fp.Finite(at.error)
	if !plain || q.singular && at.error > e.Threshold || at.error < clearError && at.error > 1e-4*e.Threshold {
		e.observe(e.beside(root, axis, -1))
		e.observe(e.beside(root, axis, 1))
	}
	x := make([]float64, len(root))
	if q.singular && len(x) > 1 {
		e.tryLuck(root, x)
	}
	if !q.singular && len(x) == 1 && (at.value != 0 || !at.rounded || e.simple(root, axis)) {
		return
	}
	digits := -math.Log10(e.Subject.Variables[axis].Format.Epsilon())
	for _, share := range [...]float64{0.3, 0.42, 0.54, 0.7, 0.84, 0.92} {
		left := point.Pow10(-digits * (share + e.Between(-0.03, 0.03)))
		for i := range x {
			x[i] = e.Subject.Variables[i].Clamp(root[i] + float64((from[i]-root[i])*left))
		}
		e.observe(x)
	}
}

// simple reports whether the result leaves zero right beside a root.
func (e *searcher) simple(root []float64, axis int) bool {
	return e.observe(e.beside(root, axis, 4)).value != 0
}

// tryLuck runs many points around a singular root, since whether rounding crosses the edge of a domain is a matter of
// luck. Most runs are plain ones, and are looked into only if a result is not finite.
func (e *searcher) tryLuck(root, x []float64) {
	const observed, most, steps = 4, 64, 12_000
	for n, tries := 0, min(most, observed+steps/(e.last.steps+runWork)); int64(n) < tries; n++ {
		for i, v := range e.Subject.Variables {
			if x[i] = root[i]; v.Format != 0 && n%4 == 0 {
				x[i] = v.Clamp(v.Format.Step(root[i], e.Random.Int64N(17)-8))
			} else if v.Format != 0 { // a double root is as flat as this
				x[i] = v.Clamp(root[i] + float64(min(1, math.Abs(root[i]))*math.Sqrt(v.Format.Epsilon())*e.Between(-0.2, 0.2)))
			}
		}
		if n >= observed && !e.givesNaN(x) {
			continue
		}
		if seen := e.observe(x); seen.leftRange && seen.error > e.Threshold && n >= observed {
			return
		}
	}
}

// givesNaN reports whether a plain run leaves one of the first few results not finite.
func (e *searcher) givesNaN(x []float64) bool {
	trap := e.runPlain(x, e.budget.nextCap())
	for result := 0; trap == nil && result < min(len(e.Subject.Results), 2*maxResultsPerRun); result++ {
		if value, exists := e.Subject.Float(result); exists && !fp.Finite(value) {
			return true
		}
	}
	return false
}
