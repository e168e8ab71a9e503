package search

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/solve"
)

// ordinary bounds the arguments that users are likeliest to pass, which get more attention.
const ordinary = 150

// visitMoreRoots visits further roots of a result that oscillates. They come in pairs, since a rising and a falling
// root often take different branches.
func (e *searcher) visitMoreRoots(q *equation, f solve.Func, near float64) {
	const maxFailures, neighbours = 3, 8
	pairs := 1
	if math.Abs(near) < ordinary {
		pairs = 2
	}
	for failures := 0; pairs > 0 && failures < maxFailures && !e.spent(); {
		proposals, groups := e.proposals, len(e.Groups)
		walk, found := e.visitRootNear(q, f, near*math.Pow(3, e.Between(-1, 1)))
		if !found {
			failures++
			continue
		}
		if pairs--; (e.proposals > proposals || math.Abs(near) < ordinary) && e.advance(q, &walk) {
			e.visitWalked(q, &walk)
		}
		// A new kind of root may have others of its own as neighbours.
		for n := 0; n < neighbours && len(e.Groups) > groups; n++ {
			if e.advance(q, &walk) {
				e.visitWalked(q, &walk)
			} else {
				e.visitRootNear(q, f, walk.root*math.Pow(1.4, e.Between(-1, 1)))
			}
		}
	}
	for miss := e.nextMiss(); miss != nil && !e.spent(); miss = e.nextMiss() {
		e.hunt(q, f, miss)
	}
}

// A nearMiss is the root nearest to zero at which an operation magnifies error, but not enough.
type nearMiss struct {
	x      float64
	site   uint32
	size   float64 // of the error that roundings could leave there
	hunted bool
}

func (e *searcher) noteNearMisses(trace *exec.Trace, x, value float64) {
	const maxMisses = 16
	for i := 0; i < min(len(e.flow.Amplifiers), maxMisses) && e.flow.Bound > e.Threshold/1e6; i++ {
		miss := nearMiss{x: x, site: trace.Site(e.flow.Amplifiers[i]).Key, size: e.flow.Bound * Unit(value)}
		at := slices.IndexFunc(e.line.misses, func(known *nearMiss) bool { return known.site == miss.site })
		if at < 0 && len(e.line.misses) < maxMisses {
			e.line.misses = append(e.line.misses, new(miss))
		} else if at >= 0 && !e.line.misses[at].hunted && math.Abs(x) < math.Abs(e.line.misses[at].x) {
			*e.line.misses[at] = miss
		}
	}
}

// nextMiss returns the near miss to hunt, or nil. The furthest out goes first, as the others mostly show there too.
func (e *searcher) nextMiss() (next *nearMiss) {
	const maxHunts = 4
	hunts := 0
	for _, miss := range e.line.misses {
		if miss.hunted {
			hunts++
		} else if (next == nil || math.Abs(miss.x) > math.Abs(next.x)) && !e.triggered(miss.site) {
			next = miss
		}
	}
	if hunts == maxHunts {
		return nil
	}
	return next
}

// hunt looks for a root that passes where the near miss fell short, since how near a float lies to a root is chance.
// It goes toward zero, where the floats lie closer, while the operation magnifies error, and then walks over many roots.
func (e *searcher) hunt(q *equation, f solve.Func, miss *nearMiss) {
	const maxIdle, maxRoots, maxWalks = 2, 200, 3
	for idle := 0; idle < maxIdle && !e.spent(); idle++ {
		x := miss.x
		if walk, _ := e.visitRootNear(q, f, x*point.Pow10(e.Between(-0.6, -0.1))); miss.x == x && e.advance(q, &walk) {
			e.visitWalked(q, &walk)
		}
		if miss.x != x {
			idle = -1
		}
	}
	miss.hunted = true
	var walk rootWalk
	end := 1.6 * math.Abs(miss.x) // the chance falls with the square of the argument
	for n, walks := 0, 0; n < maxRoots && walks < maxWalks && math.Abs(walk.root) < end && !e.triggered(miss.site) && !e.spent(); n++ {
		if !e.advance(q, &walk) {
			walk, _ = e.visitRootNear(q, f, miss.x*point.Pow10(e.Between(0, 0.1)))
			walks++
		} else if miss.size > e.Threshold*math.Abs(walk.value) {
			e.visitWalked(q, &walk)
		}
	}
}
