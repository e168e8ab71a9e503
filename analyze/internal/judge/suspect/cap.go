package suspect

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A cutOff describes an iteration that ended while a result still moved.
type cutOff struct {
	point         []float64
	result, turns int
	record        int
	harm          float64 // relative: what further turns would change
	steady        bool    // its steps were shrinking
}

func (c *checker) checkLoops() {
	for _, l := range c.loops.all {
		if len(l.points) == 0 || !l.tested && (!l.settles || l.turns < 0) {
			continue
		}
		c.Begin(3*followUpSteps, surveySteps)
		if worst := c.worstCutOff(l); worst.harm > 0 && !c.callerSetsCap(l, worst) {
			c.reportCutOff(l, worst)
		}
	}
}

func (c *checker) worstCutOff(l *loop) cutOff {
	starts, tries := slices.Clone(l.points), capTries
	for _, x := range l.points {
		if c.perhapsOutside(x) && !c.loops.alone {
			mirrored := slices.Clone(x)
			for i := range x {
				mirrored[i] = c.Subject.Variables[i].Clamp(math.Abs(x[i]))
			}
			starts = append(starts, mirrored)
		}
	}
	if c.loops.alone {
		tries = 0
	}
	best := c.Highest(starts, tries, func(x []float64) float64 {
		if !c.Ordinary(x) {
			return math.Inf(-1)
		}
		appeal := float64(math.Log10(min(c.cutOffAt(l, x).harm, 0.1))) - float64(3*point.Strangeness(x))
		if c.perhapsOutside(x) {
			appeal -= 100
		}
		if c.Scale.Stated { // then it is worth wandering where no harm has shown yet
			return max(appeal, -1000)
		}
		return appeal
	})
	if best == nil {
		return cutOff{}
	}
	return c.cutOffAt(l, best)
}

// perhapsOutside reports whether a lone number that the user left open is negative. An iteration that fails only there is
// probably being asked for the root of a negative number, or the like.
func (c *checker) perhapsOutside(x []float64) bool {
	for i := range x {
		if x[i] < 0 && c.Subject.Variables[i].Format != 0 && c.Scale.Unbounded(i) && !strings.HasSuffix(c.Subject.Variables[i].Name, "]") {
			return true
		}
	}
	return false
}

// executionsAt traces a point, and returns the loop's last executions there.
func (c *checker) executionsAt(l *loop, x []float64) (trace *exec.Trace, found []int) {
	trace, valid := c.Trace(x)
	repeats(trace, func(executions []int) {
		if valid && trace.Key(executions[0]) == l.key {
			if found = slices.Clone(executions); l.tested {
				found = finalStreak(trace.Records(), found)
			}
		}
	})
	return trace, found
}

func (c *checker) cutOffAt(l *loop, x []float64) cutOff {
	trace, executions := c.executionsAt(l, x)
	switch {
	case len(executions) < leastTurns:
		return cutOff{}
	case l.tested:
		return c.cutOffWithTest(l, trace, executions, x)
	case len(executions) != l.turns:
		return cutOff{}
	}
	records, last := trace.Records(), executions[len(executions)-3:]
	for _, result := range c.results {
		_, value := c.Sweep(trace, result)
		gain := c.Flow.Gain(last[2]) * math.Abs(value)
		rest, steady := remainder(gain*(records[last[1]].R-records[last[0]].R), gain*(records[last[2]].R-records[last[1]].R))
		if harm := math.Abs(rest / value); harm > c.Threshold && harm > 16*c.Flow.Bound {
			return cutOff{x, result, l.turns, last[2], harm, steady}
		}
	}
	return cutOff{}
}

// remainder estimates the sum of the steps that would follow two, and reports whether they shrink.
func remainder(before, step float64) (rest float64, steady bool) {
	switch ratio := step / before; {
	case !(math.Abs(ratio) < 1):
		return step, false
	case math.Abs(ratio) < 0.05: // perhaps Newton's method, whose next step is smaller still
		return step * ratio * math.Abs(ratio), true
	default:
		return step * min(ratio/(1-ratio), 1000), true
	}
}

func (c *checker) cutOffWithTest(l *loop, trace *exec.Trace, executions []int, x []float64) cutOff {
	const longLoop = 5 // shorter ones may run over the rows of a matrix
	records, n := trace.Records(), len(executions)
	final := &records[executions[n-1]]
	closes := gap(final) < gap(&records[executions[n-2]]) && gap(&records[executions[n-2]]) < gap(&records[executions[n-3]])
	if !c.unmet(trace, executions) || !(l.settles && closes || (l.settles || closes) && n >= longLoop) ||
		endedByAnotherTest(trace, executions) || c.walksData(trace, executions) {
		return cutOff{}
	}
	if gap(final) != gap(final) || math.IsInf(gap(final), 0) {
		return c.blowUp(l, trace, executions, x)
	}
	farOff := experiment.TestsEquality(trace, executions[0]) || gap(final) > 1e4*min(final.X, final.Y)
	stop, integers := experiment.DecisionAt(trace, executions[n-1]).Reversed(), c.Subject.IntegerOutputs()
	values, noises := make([]float64, len(c.results)), make([]float64, len(c.results))
	for i, result := range c.results {
		record, value := c.Sweep(trace, result)
		if values[i], noises[i] = value, c.Flow.Bound; record == 0 {
			return cutOff{} // the code saw the cap, and returns a constant for it
		}
	}
	var early [3][]float64 // the results had the test passed two turns before the last, one before, and at the last
	for back := range early {
		forced := &experiment.Alteration{Force: stop}
		forced.Force.Nth -= 2 - back
		if !c.Altered(x, forced) || forced.Executions != forced.Force.Nth || back == 2 && !slices.Equal(integers, c.Subject.IntegerOutputs()) {
			return cutOff{} // it is no loop's test, or a status tells the caller
		}
		for _, result := range c.results {
			value, _ := c.Subject.Float(result)
			if output, _ := c.Subject.Value(result); output.Tag == 0 {
				value = math.NaN()
			}
			early[back] = append(early[back], value)
		}
	}
	for i, result := range c.results {
		turns := []float64{early[0][i], early[1][i], early[2][i]}
		if values[i] != turns[2] { // the test comes before the update
			turns = []float64{turns[1], turns[2], values[i]}
		}
		rest, steady := remainder(turns[1]-turns[0], turns[2]-turns[1])
		harm, least := math.Abs(rest/values[i]), c.Threshold
		if steady && farOff && math.Abs((turns[2]-turns[1])/values[i]) > 16*noises[i] { // its own tolerance asks for more
			least = min(least, 1e6*min(c.Subject.Results[result].Format, fp.Double).Epsilon())
		}
		if harm > least && fp.Finite(harm) {
			return cutOff{x, result, n, executions[n-1], harm, steady}
		}
	}
	return cutOff{}
}

// blowUp describes an iteration that converges elsewhere, and here takes ever larger steps until its result is not finite.
func (c *checker) blowUp(l *loop, trace *exec.Trace, executions []int, x []float64) cutOff {
	records := trace.Records()
	finite := slices.IndexFunc(executions, func(i int) bool { return !fp.Finite(gap(&records[i])) })
	if !l.settles || finite < leastTurns || !(gap(&records[executions[finite-1]]) > 1e6*gap(&records[executions[0]])) {
		return cutOff{}
	}
	last, integers := experiment.DecisionAt(trace, executions[len(executions)-1]), c.Subject.IntegerOutputs()
	for _, result := range c.results {
		if record, value := c.Source(trace, result); record != 0 && !fp.Finite(value) {
			if c.Altered(x, &experiment.Alteration{Force: last.Reversed()}) && slices.Equal(integers, c.Subject.IntegerOutputs()) {
				return cutOff{x, result, len(executions), executions[len(executions)-1], math.Inf(1), false}
			}
			break
		}
	}
	return cutOff{}
}

// endedByAnotherTest reports whether some comparison in a loop went one way on every turn until the last.
// That, and not a counter, probably ended it.
func endedByAnotherTest(trace *exec.Trace, executions []int) bool {
	const taken, notTaken = 1, 2
	outcomes, records, lastTurn := map[uint32]uint8{}, trace.Records(), executions[len(executions)-2]
	for i := executions[0]; i < len(records); i++ {
		if records[i].Op != fp.Compare {
			continue
		}
		key, outcome := trace.Key(i), uint8(notTaken)
		if records[i].R != 0 {
			outcome = taken
		}
		if i <= lastTurn {
			outcomes[key] |= outcome
		} else if outcomes[key] == taken+notTaken-outcome {
			return true
		}
	}
	return false
}

// walksData reports whether a loop's tests read arguments that its second did not, as a search through an array does.
func (c *checker) walksData(trace *exec.Trace, executions []int) bool {
	early := c.ArgumentsRead(trace, executions[1])
	later := slices.Concat(c.ArgumentsRead(trace, executions[len(executions)/2+1]), c.ArgumentsRead(trace, executions[len(executions)-1]))
	return slices.ContainsFunc(later, func(variable int) bool { return !slices.Contains(early, variable) })
}

// callerSetsCap reports whether the number of turns follows an integer argument or a tolerance.
func (c *checker) callerSetsCap(l *loop, o cutOff) bool {
	for i, v := range c.Subject.Variables {
		x := slices.Clone(o.point)
		if v.Format != 0 && level.NamesTolerance(v.Name) {
			x[i] = v.Clamp(x[i] / 16)
		} else if v.Format != 0 {
			continue
		} else if x[i] = v.Clamp(x[i] + 1); x[i] == o.point[i] {
			x[i]--
		}
		if _, executions := c.executionsAt(l, x); len(executions) >= leastTurns && len(executions) != o.turns {
			return true
		}
	}
	return false
}

func (c *checker) reportCutOff(l *loop, o cutOff) {
	c.Begin(followUpSteps, surveySteps)
	o = c.cutOffAt(l, c.Shrink(o.point, func(x []float64) bool { return c.cutOffAt(l, x).harm > min(o.harm, 0.1)/2 }))
	trace, _ := c.Trace(o.point)
	advice := "Allow more turns, or use another method for such inputs; and tell the caller when the loop ends without converging."
	f := experiment.Finding{Cause: c.Blame(experiment.Cap, trace, o.record, advice)}
	// A loop without a test promises nothing outside the range that it was written for.
	f.Note = !l.tested && !c.Scale.Stated || c.perhapsOutside(o.point)
	c.Show(&f, o.point, o.result, math.NaN())
	if value, _ := c.Subject.Float(o.result); c.Scale.Tolerates(o.point, o.harm*math.Abs(value)) {
		f.Note, f.Reason = true, level.Tolerance
	}
	f.Error = o.harm
	if math.IsInf(o.harm, 0) {
		f.Detail = fmt.Sprintf("the iteration diverges until %s is %s, and stops after %d turns", f.Result, f.Computed, o.turns)
	} else if o.steady && o.harm >= 1 {
		f.Detail = fmt.Sprintf("the iteration stops after %d turns, while %s is still far from its limit", o.turns, f.Result)
	} else if !o.steady {
		f.Detail = fmt.Sprintf("the iteration stops after %d turns without converging: its last turn moved %s by %s of its value", o.turns, f.Result, experiment.Brief(o.harm, 2))
	} else {
		f.Detail = fmt.Sprintf("the iteration stops after %d turns, while %s has about %s of its value still to go", o.turns, f.Result, experiment.Brief(o.harm, 1))
	}
	c.report(f)
}

// Capped reports whether the iteration that a finding blames also runs to its cap at another point.
func Capped(lab *experiment.Lab, f *experiment.Finding, x []float64) (capped bool) {
	c := newChecker(lab)
	lab.Begin(surveySteps, surveySteps)
	trace, _ := c.Trace(x)
	repeats(trace, func(executions []int) {
		final := executions[len(executions)-1]
		capped = capped || trace.Site(final).Instr == f.Stack[len(f.Stack)-1].Instr &&
			(trace.Records()[final].Op != fp.Compare || len(finalStreak(trace.Records(), executions)) >= leastTurns)
	})
	return capped
}
