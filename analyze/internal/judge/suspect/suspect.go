// Package suspect looks for four signs of a wrong formula that need no spec: pieces that should meet and do not, an
// iteration that its cap ended, a well-known constant with too few digits, and a double that passed through float.
//
// It makes no search of its own. It reads the traces at a few of the main search's landmarks, and experiments further
// only where one of them shows a sign.
package suspect

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const (
	// The survey's budget is small beside the search's. A sign earns followUpSteps more.
	surveySteps   = 400_000
	followUpSteps = 300_000
	maxSurveyed   = 40
	maxResults    = 6
)

// A checker holds what the survey has seen of one function.
type checker struct {
	*experiment.Lab
	results  []int // those that are no estimates of error
	findings []experiment.Finding

	constants constantSigns
	floats    floatSigns
	loops     loopSigns
}

func newChecker(lab *experiment.Lab) *checker {
	c := &checker{Lab: lab}
	for i := range lab.Subject.Results {
		if len(c.results) < maxResults && !lab.Scale.IsEstimate(i) {
			c.results = append(c.results, i)
		}
	}
	return c
}

// Check returns what the four checks find. doubtful holds further points to look at, such as those of the search's
// findings, and runs is how many the search made.
func Check(lab *experiment.Lab, doubtful [][]float64, runs int) []experiment.Finding {
	c := newChecker(lab)
	if len(c.results) == 0 {
		return nil
	}
	lab.Begin(surveySteps, surveySteps)
	points := c.surveyPoints(doubtful)
	for _, x := range points[:min(len(points), maxSurveyed, 8+runs/25)] {
		if !lab.Spent() {
			c.survey(x)
		}
	}
	c.surveyFixedLoops()
	c.surveyLongerRuns(runs / 12)
	c.followUp()
	lab.Begin(followUpSteps, surveySteps)
	c.checkEdges()
	return c.findings
}

// Explain returns the causes that the checks see at a point where a result is known to be wrong.
func Explain(lab *experiment.Lab, x []float64, result int) (causes []experiment.Cause) {
	c := &checker{Lab: lab, results: []int{result}}
	for _, plain := range lab.Landmarks.Plain {
		if trace, valid := c.Trace(plain); valid && !c.Spent() {
			c.surveyLoops(trace, plain)
		}
	}
	c.surveyFixedLoops()
	c.loops.forgetPoints()
	c.survey(x)
	c.loops.alone = true
	c.followUp()
	for _, f := range c.findings {
		causes = append(causes, f.Cause)
	}
	return causes
}

func (c *checker) survey(x []float64) {
	if trace, valid := c.Trace(x); valid {
		c.surveyLoops(trace, x)
		finite := func(result int) bool { _, value := c.Source(trace, result); return fp.Finite(value) }
		if slices.ContainsFunc(c.results, finite) {
			c.surveyConstants(trace, x)
			c.surveyFloats(trace, x)
		}
	}
}

func (c *checker) followUp() {
	c.checkLoops()
	c.checkConstants()
	c.checkFloats()
}

// surveyPoints takes each sort of landmark in turn, so that a short survey sees them all.
func (c *checker) surveyPoints(doubtful [][]float64) (points [][]float64) {
	const enoughPlain = 6
	l := c.Landmarks
	var longest [][]float64
	for _, run := range l.Longest {
		if run.Steps < surveySteps {
			longest = append(longest, run.Point)
		}
	}
	sorts := [][][]float64{l.Plain[:min(len(l.Plain), enoughPlain)], longest, l.Paths, doubtful}
	for i := 0; slices.ContainsFunc(sorts, func(sort [][]float64) bool { return i < len(sort) }); i++ {
		for _, sort := range sorts {
			if i < len(sort) && c.Ordinary(sort[i]) && !slices.ContainsFunc(points, func(x []float64) bool { return slices.Equal(x, sort[i]) }) {
				points = append(points, sort[i])
			}
		}
	}
	return points
}

// report keeps a finding, unless its line has one of the same mechanism.
func (c *checker) report(f experiment.Finding) {
	f.Kind = experiment.Suspect
	if !slices.ContainsFunc(c.findings, func(known experiment.Finding) bool { return known.Mechanism == f.Mechanism && known.SameLine(f.Cause) }) {
		c.findings = append(c.findings, f)
	}
}
