package suspect

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// maxPointsPerSign is how many points a sign is examined at before it is given up.
const maxPointsPerSign = 3

// constantSigns holds the constants that are poor copies of known ones.
type constantSigns struct {
	cleared [512]float64 // recent ones that are not, by a hash
	poor    []*poorConstant
}

type poorConstant struct {
	likeness
	value  float64
	format fp.Format
	points [][]float64
}

func (c *checker) surveyConstants(trace *exec.Trace, x []float64) {
	records := trace.Records()
	for i := len(c.Subject.Inputs) + 1; i < len(records); i++ {
		r := &records[i]
		if r.Op == fp.Compare || r.Op == fp.FromInt || r.Format != fp.Float && r.Format != fp.Double {
			continue
		}
		a, b := trace.Operands(i)
		if a == 0 {
			c.constants.note(math.Abs(r.X), r.Format, x)
		}
		if b == 0 && r.Y != 0 {
			c.constants.note(math.Abs(r.Y), r.Format, x)
		}
	}
}

func (s *constantSigns) note(value float64, format fp.Format, x []float64) {
	const maxPoor = 8
	slot := &s.cleared[math.Float64bits(value)*0x9e3779b97f4a7c15>>55]
	if *slot == value || value == math.Trunc(value) || value != value {
		return
	}
	i := slices.IndexFunc(s.poor, func(p *poorConstant) bool { return p.value == value })
	if i < 0 {
		like, ok := recognise(value, format)
		if !ok || len(s.poor) == maxPoor {
			*slot = value
			return
		}
		i, s.poor = len(s.poor), append(s.poor, &poorConstant{likeness: like, value: value, format: format})
	}
	if p := s.poor[i]; len(p.points) < maxPointsPerSign && (len(p.points) == 0 || !slices.Equal(p.points[len(p.points)-1], x)) {
		p.points = append(p.points, x)
	}
}

func (c *checker) checkConstants() {
	for _, p := range c.constants.poor {
		c.Begin(followUpSteps, surveySteps)
	points:
		for _, x := range p.points {
			for _, result := range c.results {
				if c.Spent() || c.checkConstant(p, x, result) {
					break points
				}
			}
		}
	}
}

// checkConstant reports a constant if the right one changes a result, and nothing else in the formula makes up for it
// or is as rough.
func (c *checker) checkConstant(p *poorConstant, x []float64, result int) (reported bool) {
	const coefficientsOfAFit, maxGain, enoughDigits = 3, 1000, 10
	mended := &experiment.Alteration{Replace: []experiment.Replacement{{Old: p.value, New: p.meant}}}
	format := c.Subject.Results[result].Format
	harm := func(x []float64) float64 {
		if !c.Run(x) {
			return 0
		}
		computed, _ := c.Subject.Float(result)
		right, _ := c.AlteredResult(x, mended, result)
		return experiment.Difference(computed, right)
	}
	first := harm(x)
	if !(first > harmless*min(format, fp.Double).Epsilon()) && !(first > harmless*format.Epsilon()) {
		return false
	}
	if first > maxGain*math.Abs(p.value/p.meant-1) { // it tips a step, or keeps clear of a pole on purpose
		return false
	}
	trace, _ := c.Trace(x)
	c.Sweep(trace, result)
	use, most, rough := 0, 0.0, map[float64]bool{}
	for _, other := range c.Constants(trace) {
		size := math.Abs(other.Value)
		halfUnit, isFitted := fitted(size, trace.Records()[other.Record].Format, 5)
		switch {
		case size == p.value:
			if math.Abs(other.Gain) >= most {
				use, most = other.Record, math.Abs(other.Gain)
			}
		case math.Abs(size/math.Abs(p.meant-p.value)-1) < 0.05: // the low part of a constant that was split in two
			return false
		case isFitted && halfUnit/size > math.Abs(p.value/p.meant-1)/1000:
			rough[size] = true
		}
	}
	if use == 0 || len(rough) >= coefficientsOfAFit {
		return false
	}
	isMistyped := strings.HasSuffix(p.text, mistyped)
	isLimit := func(r exec.Record) bool { return r.Op == fp.Compare && math.Abs(r.Y) == p.value }
	if isMistyped && slices.ContainsFunc(trace.Records(), isLimit) { // such as pi less a margin
		return false
	}
	key := trace.Key(use)
	f := experiment.Finding{Cause: c.Blame(experiment.Literal, trace, use, experiment.LiteralAdvice(trace.Site(use), p.value, p.meant))}
	// Fortran's literals are single unless they say otherwise, so there 0.1 in a double formula is a slip, not a choice.
	subprogram := trace.Site(use).Function.Subprogram()
	f.Note = p.slight && (subprogram == nil || subprogram.Language != ir.Fortran) || (p.digits >= 9 || first < 1e-10) && len(rough) > 0 ||
		p.digits >= enoughDigits && !isMistyped
	if isMistyped && c.variesAt(key, p.value, x) {
		return false
	}
	x = c.Shrink(x, func(x []float64) bool { return harm(x) > first/2 })
	right, _ := c.AlteredResult(x, mended, result)
	c.Show(&f, x, result, right)
	f.Detail = fmt.Sprintf("the constant %s is %s, which moves %s by %s of its value", experiment.LiteralText(p.format, p.value), p.text, f.Result, experiment.Brief(f.Error, 2))
	c.report(f)
	return true
}

// variesAt reports whether an operation gets other constants than one at some points. Then they come from a table or from
// bits, and among so many one will look mistyped by chance.
func (c *checker) variesAt(key uint32, value float64, x []float64) bool {
	const most = 12
	points := append([][]float64{x}, c.Landmarks.Points()...)
	return slices.ContainsFunc(points[:min(len(points), most)], func(x []float64) bool {
		trace, _ := c.Trace(x)
		for i, r := range trace.Records() {
			if r.Op != fp.Input && trace.Key(i) == key && math.Abs(r.X) != value && math.Abs(r.Y) != value {
				return true
			}
		}
		return false
	})
}
