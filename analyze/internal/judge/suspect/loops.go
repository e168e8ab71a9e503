package suspect

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A trace shows no loops, only operations that repeat. A test of convergence is a repeated comparison with a
// tolerance; if its last outcome is that of those before, something else ended the loop. Forcing the test to pass a
// turn or two early then shows how much the result was still moving.

const (
	leastTurns = 3
	// capTries is how many further points are tried for a worse witness.
	capTries = 24
)

// loopSigns holds the repeated operations that look like iterations, by their keys in a trace.
type loopSigns struct {
	all   []*loop
	alone bool // look at no other points
}

type loop struct {
	key     uint32
	tested  bool // it is a test of convergence, not the running value of a loop that has none
	settles bool // at some point it was seen to converge
	turns   int  // without a test: how many it takes; -1 if that varies
	points  [][]float64
	// slowest is the point at which it took most turns to converge.
	slowest   []float64
	mostTurns int
}

func (s *loopSigns) forgetPoints() {
	for _, l := range s.all {
		l.points = nil
	}
}

func (s *loopSigns) find(key uint32, tested bool) *loop {
	i := slices.IndexFunc(s.all, func(l *loop) bool { return l.key == key })
	if i < 0 {
		i, s.all = len(s.all), append(s.all, &loop{key: key, tested: tested})
	}
	return s.all[i]
}

const maxLoopPoints = 16

func (c *checker) surveyLoops(trace *exec.Trace, x []float64) {
	compares := false
	repeats(trace, func(executions []int) {
		if trace.Records()[executions[len(executions)-1]].Op == fp.Compare {
			compares = true
			c.surveyTest(trace, x, executions)
		} else if !compares {
			c.surveyRunningValue(trace, x, executions)
		}
	})
}

func (c *checker) surveyTest(trace *exec.Trace, x []float64, executions []int) {
	records, key := trace.Records(), trace.Key(executions[0])
	if streak := finalStreak(records, executions); len(streak) == 1 {
		if before := finalStreak(records, executions[:len(executions)-1]); len(before) >= 2 && c.unmet(trace, before) &&
			gap(&records[before[len(before)-1]]) < 0.1*gap(&records[before[0]]) {
			l := c.loops.find(key, true)
			if l.settles = true; l.slowest == nil || !c.perhapsOutside(x) && (c.perhapsOutside(l.slowest) || len(before) >= l.mostTurns) {
				l.slowest, l.mostTurns = x, len(before)
			}
		}
	} else if c.unmet(trace, streak) {
		if l := c.loops.find(key, true); len(l.points) < maxLoopPoints {
			l.points = append(l.points, x)
		}
	}
}

func (c *checker) surveyRunningValue(trace *exec.Trace, x []float64, executions []int) {
	if len(executions) <= max(leastTurns, len(x)) || !trace.SameCall(executions[0], executions[len(executions)-1]) {
		return
	}
	l := c.loops.find(trace.Key(executions[0]), false)
	if l.turns != 0 && l.turns != len(executions) {
		l.turns = -1
	} else if l.turns = len(executions); settlesFast(trace.Records(), executions) {
		l.settles = true
	} else if len(l.points) < maxLoopPoints {
		l.points = append(l.points, x)
	}
}

// surveyFixedLoops looks further if a loop without a test has yet to be seen both to settle and not to. It may do
// either only near an end of the ranges.
func (c *checker) surveyFixedLoops() {
	const drawn = 10
	undecided := func(l *loop) bool { return !l.tested && l.turns > 0 && (!l.settles || len(l.points) == 0) }
	if !c.Scale.Stated || !slices.ContainsFunc(c.loops.all, func(l *loop) bool { return !l.tested && l.turns > 0 }) {
		return
	}
	for n := 0; (n < 2 || n < 2+drawn && slices.ContainsFunc(c.loops.all, undecided)) && !c.Spent(); n++ {
		x := make([]float64, len(c.Subject.Variables))
		c.Draw(x)
		for i, v := range c.Subject.Variables {
			if n < 2 {
				x[i] = [...]float64{v.Low, v.High}[n]
			} else if n%2 == 0 {
				x[i] = v.Clamp(math.Exp2(float64(4 - n)))
			}
		}
		if trace, valid := c.Trace(x); valid && c.Ordinary(x) {
			c.surveyLoops(trace, x)
		}
	}
}

// surveyLongerRuns climbs toward more turns of each iteration that was seen to converge, and never to reach its cap at
// an input that surely counts. Those that take it there may be few.
func (c *checker) surveyLongerRuns(tries int) {
	isInside := func(x []float64) bool { return !c.perhapsOutside(x) }
	open := slices.DeleteFunc(slices.Clone(c.loops.all), func(l *loop) bool { return len(l.slowest) == 0 || slices.ContainsFunc(l.points, isInside) })
	for _, l := range open {
		c.Begin(surveySteps/int64(len(open)), surveySteps)
		c.Highest([][]float64{l.slowest}, tries/len(open), func(x []float64) float64 {
			if slices.ContainsFunc(l.points, isInside) || c.Scale.Dearest(x) > level.PlainWorth/2 && !slices.Equal(x, l.slowest) {
				return math.Inf(-1)
			} else if trace, valid := c.Trace(x); valid {
				l.points = l.points[:min(len(l.points), maxLoopPoints-1)]
				c.surveyLoops(trace, x)
			}
			if !slices.Equal(x, l.slowest) {
				return math.Inf(-1)
			}
			return 0 // the latest of these is the slowest
		})
	}
}

// finalStreak returns the last executions of a comparison that all have one outcome.
func finalStreak(records []exec.Record, executions []int) []int {
	first := len(executions) - 1
	for first > 0 && records[executions[first-1]].R == records[executions[first]].R {
		first--
	}
	return executions[first:]
}

// gap is how far a test is from passing.
func gap(r *exec.Record) float64 { return math.Abs(r.X - r.Y) }

// unmet reports whether some executions of a comparison each found a fresh value above a tolerance, or two such
// values unequal.
func (c *checker) unmet(trace *exec.Trace, executions []int) bool {
	records := trace.Records()
	first := &records[executions[0]]
	a, b := trace.Operands(executions[1])
	if firstA, firstB := trace.Operands(executions[0]); a == firstA && b == firstB {
		return false
	}
	if experiment.TestsEquality(trace, executions[0]) {
		return a != 0 && b != 0 && first.X != first.Y
	}
	tolerance, value := b, records[executions[1]].Y
	if first.X < first.Y {
		tolerance, value = a, records[executions[1]].X
	}
	return c.isTolerance(trace, tolerance, value, 3) &&
		!slices.ContainsFunc(executions, func(i int) bool { return min(records[i].X, records[i].Y) < 0 })
}

// isTolerance reports whether a value is a small constant, an argument that is named for one, or a multiple of either.
func (c *checker) isTolerance(trace *exec.Trace, record int, value float64, depth int) bool {
	r := &trace.Records()[record]
	switch {
	case record == 0:
		return value > 0 && value <= 1e-3
	case r.Op == fp.Input:
		return value > 0 && level.NamesTolerance(c.Subject.Inputs[record-1].Name)
	case depth > 0 && slices.Contains([]fp.Op{fp.Mul, fp.Add, fp.FMA, fp.Abs, fp.Max, fp.Convert}, r.Op):
		a, b := trace.Operands(record)
		return c.isTolerance(trace, a, r.X, depth-1) || c.isTolerance(trace, b, r.Y, depth-1)
	}
	return false
}

// settlesFast reports whether a value converges to its last bits ever faster, as Newton's method and Taylor series do.
// A simulation that nears an equilibrium does so at a steady rate.
func settlesFast(records []exec.Record, executions []int) bool {
	final := &records[executions[len(executions)-1]]
	noise, ratio, faster := 16*final.Format.Epsilon()*math.Abs(final.R), 1.0, 0
	for k := 2; k < len(executions); k++ {
		before, step := math.Abs(records[executions[k-1]].R-records[executions[k-2]].R), math.Abs(records[executions[k]].R-records[executions[k-1]].R)
		if step <= noise {
			return faster >= 2 && math.Abs(records[executions[k]].R-final.R) <= noise
		}
		if faster++; !(step/before < 0.97*ratio) {
			faster = 0
		}
		ratio = min(1, step/before)
	}
	return false
}
