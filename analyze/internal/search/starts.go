package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// firstAttempts is how many attempts an equation may have before anything speaks for it.
const firstAttempts = 2

// chooseStart returns the most promising unused start, or nil if none is worth an attempt. With one argument it may
// also return a neighbour across a change of sign.
func (e *searcher) chooseStart(q *equation) (from *start, across []float64) {
	if len(e.Inputs) == 1 {
		return e.chooseOnLine(q)
	}
	patience := 6 * int(math.Ceil(e.Effort))
	switch idle := q.attempts - q.lastNews; {
	case q.form >= symbolic.Flips && (len(q.roots) >= 2*patience || idle >= 2*patience) && (len(e.counts) == 0 || idle >= 6*patience),
		len(q.roots) == 0 && !(q.positive && q.negative) && idle >= 2*patience:
		return nil, nil
	}
	best := math.Inf(-1)
	for i := range q.starts {
		// At first the nearest and most ordinary start is best; later ones are left more to chance.
		s := &q.starts[i]
		merit := float64(float64(min(q.attempts, 8))*e.Random.Float64()) - point.Strangeness(s.point) - min(float64(s.distance), 1)
		if !s.used && merit > best {
			best, from = merit, s
		}
	}
	return from, nil
}

// chooseOnLine takes the changes of sign that hide an unknown root, then one start in each band: for a result in
// every band, and for an operation where the result is wrong already.
func (e *searcher) chooseOnLine(q *equation) (from *start, across []float64) {
	changes, maxBrackets := q.positive && q.negative, 4
	if q.result != 0 {
		maxBrackets = 8
	} else if q.form == symbolic.Flips && !e.Scale.Stated {
		maxBrackets = 2
	}
	roots := q.roots
	if q.form == symbolic.Vanishes && !q.singular {
		roots = e.line.roots
	}
	// A plain sum that changes sign needs no blind try: its brackets, or the result's, lead to its roots.
	wantsFirstTry := !q.chained && q.attempts == 0 && (!changes || q.singular || q.form != symbolic.Vanishes)
	wantsSecondTry := !q.chained && q.attempts < firstAttempts && len(q.roots) == 0
	wantsBracket := !q.chained && changes && q.attempts < maxBrackets && q.form != symbolic.Jumps
	if !wantsBracket && !wantsFirstTry && !wantsSecondTry && q.form != symbolic.Vanishes {
		return nil, nil
	}
	// Where terms were never seen to change places, a blind try needs a start at which they cancel at least a little.
	mustBeNear := !changes && q.form == symbolic.Vanishes && !e.Scale.Stated
	best := 0.0
	for i := range q.starts {
		s, x := &q.starts[i], q.starts[i].x
		if s.used || s.solved && s.distance < 1e-9 && len(q.roots) > 0 {
			continue
		}
		var merit float64
		var neighbour []float64
		if wantsBracket && !s.suspect && i+1 < len(q.starts) && q.starts[i+1].positive != s.positive {
			far := q.starts[i+1].x
			margin := float64(1e-6 * min(math.Abs(x), math.Abs(far)))
			if !slices.ContainsFunc(roots, func(root float64) bool { return x-margin <= root && root <= far+margin }) {
				merit, neighbour = 200, q.starts[i+1].point
			}
		}
		freshBand, near := q.bands>>s.band&1 == 0, s.distance < 0.9
		switch {
		case merit > 0:
		case wantsFirstTry && (near || !mustBeNear), wantsSecondTry && freshBand && near:
			merit = 100 - float64(4*min(float64(s.distance), 1))
		case !freshBand || q.form != symbolic.Vanishes || math.Abs(x) < 1:
			continue
		case q.result != 0 && q.changesNear(s.band),
			q.singular && changes && !s.suspect && q.attempts < 2*maxBrackets,
			q.result == 0 && s.suspect && q.trends < maxTrends && !e.triggered(q.site):
			merit = 50 + float64(e.Random.Float64())
		default:
			continue
		}
		if merit -= point.Strangeness(s.point); merit > best {
			best, from, across = merit, s, neighbour
		}
	}
	return from, across
}

// chooseScales lets all floats move, or one, or some: each reaches another part of the root's surface.
func (e *searcher) chooseScales(q *equation, x []float64) []float64 {
	scales := make([]float64, len(x))
	mood, relative := e.Random.IntN(3), e.Random.IntN(2) == 0
	for _, i := range e.Floats {
		if v := &e.Subject.Variables[i]; v.Bounded() && !relative {
			scales[i] = v.High - v.Low
		} else if !relative && e.Terrain == point.OrdinaryOnly { // relative steps drift to roots at zero, where little rounds
			scales[i] = max(1, math.Abs(x[i]))
		} else if scales[i] = math.Abs(x[i]); x[i] == 0 {
			scales[i] = 1
		}
	}
	if q.attempts > 1 && mood > 0 && len(e.Floats) > 1 {
		chosen := e.Floats[e.Random.IntN(len(e.Floats))]
		for _, i := range e.Floats {
			if i != chosen && (mood == 1 || e.Random.IntN(2) == 0) {
				scales[i] = 0
			}
		}
	}
	return scales
}
