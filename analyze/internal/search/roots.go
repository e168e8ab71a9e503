package search

import (
	"math"
	"slices"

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
		walk, found := e.solveNear(q, f, near*math.Pow(3, e.between(-1, 1)))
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
				e.solveNear(q, f, walk.root*math.Pow(1.4, e.between(-1, 1)))
			}
		}
	}
	const maxHunts = 4
	for e.line.nearMiss.wanted(e) && len(e.line.hunted) < maxHunts && !e.spent() {
		e.hunt(q, f)
	}
}

// A nearMiss is a root at which an operation magnifies error as at no candidate, but not enough.
type nearMiss struct {
	x    float64
	site uint32
	size float64 // of the error that roundings could leave there
}

func (m nearMiss) wanted(e *searcher) bool { return m.x != 0 && e.worthHunting(m.site) }

func (e *searcher) worthHunting(site uint32) bool {
	return !slices.Contains(e.line.hunted, site) && !e.triggered(site)
}

// noteNearMiss keeps the near miss that is nearest to zero, where the floats lie closest.
func (e *searcher) noteNearMiss(trace *exec.Trace, x, value float64) {
	miss := &e.line.nearMiss
	if e.flow.Bound < e.Threshold/1e4 || miss.wanted(e) && math.Abs(miss.x) <= math.Abs(x) {
		return
	}
	for _, record := range e.flow.Amplifiers {
		if site := trace.Site(record).Key; e.worthHunting(site) && (site == miss.site || !miss.wanted(e)) {
			*miss = nearMiss{x, site, e.flow.Bound * unit(value)}
		}
	}
}

// hunt looks for a root that passes where the near miss fell short, since how near a float lies to a root is chance.
// It goes toward zero for as long as the same operation magnifies error, and then walks over many roots.
func (e *searcher) hunt(q *equation, f solve.Func) {
	const maxIdle, maxRoots, maxWalks = 2, 200, 3
	miss := &e.line.nearMiss
	site := miss.site
	for idle := 0; idle < maxIdle && miss.site == site && !e.spent(); idle++ {
		x := miss.x
		if e.solveNear(q, f, x*pow10(e.between(-0.6, -0.1))); miss.x != x {
			idle = -1
		}
	}
	x, size := miss.x, miss.size
	var walk rootWalk
	for n, walks := 0, 0; n < maxRoots && walks < maxWalks && miss.site == site && !e.triggered(site) && !e.spent(); n++ {
		if !e.advance(q, &walk) {
			walk, _ = e.solveNear(q, f, x*pow10(e.between(0, 0.1)))
			walks++
		} else if size > e.Threshold*math.Abs(walk.value) {
			e.visitWalked(q, &walk)
		}
	}
	e.line.hunted = append(e.line.hunted, site)
}

// solveNear visits a root near x, and returns a walk from it.
func (e *searcher) solveNear(q *equation, f solve.Func, x float64) (walk rootWalk, found bool) {
	x = e.subject.Variables[0].Clamp(x)
	var first, firstSlope float64
	inside := confined(f, x/2, x*2)
	watched := func(at, gradient []float64) float64 {
		value := inside(at, gradient)
		if gradient != nil && !math.IsNaN(value) {
			if walk.slope = gradient[0]; at[0] == x {
				first, firstSlope = value, gradient[0]
			}
		}
		return value
	}
	if !e.solve(q, solve.Problem{F: watched, Start: []float64{x}, MaxEvaluations: 16, MaxSetbacks: 3}) {
		return walk, false
	}
	// Along a sine wave, slope² + (value·π/gap)² is constant.
	ratio := firstSlope / walk.slope
	walk.root, walk.gap = q.roots[len(q.roots)-1], math.Copysign(math.Pi*first/walk.slope/math.Sqrt(1-ratio*ratio), x)
	return walk, true
}
