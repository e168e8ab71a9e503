package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// How many landmarks of each sort one stream keeps.
const (
	maxPaths        = 48
	maxPlain        = 12
	maxLongest      = 4
	maxEdgesPerSite = 3
	maxKeptEdges    = 96
	maxRejections   = 8 // for each decision
)

// Landmarks are points that a search passed, from which other checks can start without a search of their own.
type Landmarks struct {
	Paths   [][]float64 // valid points that reached new code
	Plain   [][]float64 // the first valid points of everyday size
	Longest []LongRun   // the longest runs from points of everyday size, longest first
	Edges   []Edge
	// Rejections are points at which the program stopped itself after a decision that rounding may have flipped.
	Rejections [][]float64
}

// A LongRun is a valid point and the steps that it took.
type LongRun struct {
	Point []float64
	Steps int64
}

// An Edge is two valid points, a few places apart, on either side of a decision.
type Edge struct {
	Sides [2][]float64
	Even  bool // the function has one result, and that is much the same on both sides
	site  uint32
}

// everyday reports whether no coordinate has an exponent that a person would think remarkable, unless its range does.
func (e *searcher) everyday(x []float64) bool {
	for i, coordinate := range x {
		if size := math.Abs(coordinate); (size > 1e6 || size < 1e-9 && size > 4*e.Subject.Variables[i].Format.Step(0, 1)) && !e.Subject.Variables[i].Bounded() {
			return false
		}
	}
	return true
}

// noteLandmark is told of each observed run, at a lasting point.
func (e *searcher) noteLandmark(trace *exec.Trace, x []float64, valid, reachedNewCode bool) {
	l := &e.Landmarks
	if !valid {
		asserts := func(s Stop) bool { return s.Trap.Kind == exec.Rejected }
		if !e.last.finished && e.last.steps < e.StepCap && slices.ContainsFunc(e.Stops, asserts) && e.everyday(x) {
			if decision := finalDecision(trace); decision != 0 && e.rejections[trace.Key(decision)] < maxRejections && Weigh(&e.operandFlow, e.Subject, trace, decision, nil).MayFlip() {
				e.rejections[trace.Key(decision)]++
				l.Rejections = append(l.Rejections, x)
			}
		}
		return
	}
	if reachedNewCode && len(l.Paths) < maxPaths {
		l.Paths = append(l.Paths, x)
	}
	long := len(l.Longest) < maxLongest || e.last.steps > l.Longest[maxLongest-1].Steps
	if !long && len(l.Plain) == maxPlain || !e.everyday(x) {
		return
	}
	if len(l.Plain) < maxPlain {
		l.Plain = append(l.Plain, x)
	}
	if long {
		l.Longest = append(l.Longest, LongRun{x, e.last.steps})
		slices.SortStableFunc(l.Longest, func(a, b LongRun) int { return cmp.Compare(b.Steps, a.Steps) })
		l.Longest = l.Longest[:min(len(l.Longest), maxLongest)]
	}
}

// finalDecision returns the last comparison or conversion to an integer, if it is one of the last few operations.
func finalDecision(trace *exec.Trace) int {
	const window = 4
	records := trace.Records()
	for i := len(records) - 1; i > max(0, len(records)-1-window); i-- {
		if records[i].Op == fp.Compare || records[i].Op == fp.ToInt {
			return i
		}
	}
	return 0
}

// noteEdge keeps two observed points on either side of the decision at a site.
func (e *searcher) noteEdge(site uint32, a, b []float64) {
	l := &e.Landmarks
	atA, atB := e.visited[point.Hash(a)], e.visited[point.Hash(b)]
	if len(l.Edges) == maxKeptEdges || !atA.valid || !atB.valid || !e.everyday(a) {
		return
	}
	known := 0
	for _, edge := range l.Edges {
		if edge.site == site {
			if known++; known == maxEdgesPerSite || slices.Equal(edge.Sides[0], a) {
				return
			}
		}
	}
	even := len(e.Subject.Results) == 1 && math.Abs(atA.value-atB.value) < min(1e-9, e.Threshold/2)*math.Abs(atA.value)
	l.Edges = append(l.Edges, Edge{[2][]float64{e.keep(a), e.keep(b)}, even, site})
}

func (l *Landmarks) absorb(other *Landmarks) {
	l.Paths, l.Plain, l.Longest = append(l.Paths, other.Paths...), append(l.Plain, other.Plain...), append(l.Longest, other.Longest...)
	l.Edges, l.Rejections = append(l.Edges, other.Edges...), append(l.Rejections, other.Rejections...)
}

// Points lists the valid ones.
func (l *Landmarks) Points() [][]float64 {
	points := slices.Concat(l.Paths, l.Plain)
	for _, edge := range l.Edges {
		points = append(points, edge.Sides[:]...)
	}
	for _, run := range l.Longest {
		points = append(points, run.Point)
	}
	return points
}
