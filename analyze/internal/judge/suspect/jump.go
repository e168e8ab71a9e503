package suspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// Most jumps are meant: tariffs, signs, wrapped angles, cut-offs, changes of regime. One is suspect only if its two
// pieces show themselves to be forms of one curve. Forcing the decision lets each be followed past its edge.

// leastJump is the relative size below which a jump is let pass, unless the threshold is lower still.
const leastJump, slightJump = 1e-8, 1e-5

// unexplained describes a jump between two curves that show no kinship. It is only a note.
const unexplained = "which may be a change of regime that is meant"

// A seam is a decision at which a result jumps.
type seam struct {
	*checker
	sides     [2][]float64
	axis      int
	result    int
	size      float64             // relative
	decision  experiment.Decision // as taken on the first side
	record    int                 // of the decision, on the first side
	guards    bool                // it tests a value against a constant
	testsZero bool                // its limit is of the size of a rounding, and so is no mistyped one
	read      int                 // how many arguments the decision reads
	pieces    [2]piece
}

// A piece is what the trace on one side shows.
type piece struct {
	value     float64
	noise     float64 // absolute: what rounding could do
	slack     float64 // absolute: what the last written digits of its constants could do
	fitted    []float64
	integers  []uint64 // the outputs that may tell the caller which case this is
	constant  bool
	copied    bool // it is an input
	apart     bool // it varies, but not with the argument that is tested
	unwritten bool // the result is what the caller left there
	divides   bool // by a computed value
}

func (c *checker) checkEdges() {
	const maxExamined = 8
	examined := map[*exec.Site]int{}
	for _, edge := range c.Landmarks.Edges {
		if c.Spent() || len(examined) == maxExamined {
			return
		}
		s := &seam{checker: c, sides: edge.Sides}
		for s.axis < len(s.sides[0])-1 && s.sides[0][s.axis] == s.sides[1][s.axis] {
			s.axis++
		}
		if format := c.Subject.Variables[s.axis].Format; format == 0 {
			continue
		} else if s.sides[0][s.axis] < 0 && s.sides[1][s.axis] > 0 && s.equalsZeroAlone() {
			s.sides[0] = s.at(0)
		} else if edge.Even {
			continue
		}
		if s.jumps() && s.findDecision() && examined[s.decision.Site] < 2 {
			examined[s.decision.Site]++
			s.examine()
		}
	}
}

// equalsZeroAlone reports whether the edge is that of x == 0, whose two sides are one piece.
func (s *seam) equalsZeroAlone() bool {
	_, fork := s.Fork(s.sides[0], s.sides[1])
	return fork == 0
}

// at returns the first side with its coordinate changed.
func (s *seam) at(coordinate float64) []float64 {
	x := slices.Clone(s.sides[0])
	x[s.axis] = s.Subject.Variables[s.axis].Format.Round(coordinate)
	return x
}

// jumps chooses the result that differs most between the sides, if any does by enough.
func (s *seam) jumps() bool {
	var first [maxResults]float64
	for side, x := range s.sides {
		if !s.Run(x) {
			return false
		}
		for i, result := range s.results {
			value, exists := s.Subject.Float(result)
			if !exists {
				value = math.NaN()
			}
			least := min(s.Threshold, max(leastJump, 1000*s.Subject.Results[result].Format.Epsilon()))
			if size := experiment.Difference(first[i], value); side == 1 && size > max(least, s.size) {
				s.result, s.size = result, size
			} else if side == 1 && value != value && first[i] != 0 && fp.Finite(first[i]) && s.sides[0][s.axis] == 0 && s.size == 0 {
				s.result, s.size = result, 1 // 0/0 beside the guard
			}
			first[i] = value
		}
	}
	return s.size > 0
}

// findDecision reports whether one comparison parts the sides, and is not the test that ends an iteration.
func (s *seam) findDecision() bool {
	trace, record := s.Fork(s.sides[0], s.sides[1])
	if record == 0 || trace.Records()[record].Op != fp.Compare {
		return false
	}
	s.record, s.decision = record, experiment.DecisionAt(trace, record)
	r := &trace.Records()[record]
	a, b := trace.Operands(record)
	s.guards = a == 0 || b == 0
	s.testsZero = r.Y != 0 && math.Abs(r.Y) < 16*r.Format.Epsilon()
	repeated := func(i int) bool { return i != record && trace.Key(i) == trace.Key(record) }
	return !symbolic.Computed(trace, record) || !slices.ContainsFunc(experiment.Decisions(trace), repeated)
}

func (s *seam) describe(x []float64) (p piece) {
	trace, _ := s.Trace(x)
	record, value := s.Sweep(trace, s.result)
	unit := search.Unit(value)
	feeds := func(v subject.Variable) bool { return s.Flow.Feeds(v.Input + 1) }
	p = piece{value: value, noise: s.Flow.Bound * unit, constant: !slices.ContainsFunc(s.Subject.Inputs, feeds), integers: s.Subject.IntegerOutputs()}
	p.apart = !p.constant && !feeds(s.Subject.Variables[s.axis])
	p.copied = record > 0 && record <= len(s.Subject.Inputs)
	p.unwritten = p.copied && s.Subject.Inputs[record-1].Name == s.Subject.Results[s.result].Name
	for _, c := range s.Constants(trace) {
		format := trace.Records()[c.Record].Format
		leastDigits := 3
		if size := math.Abs(c.Value); 0.01 < size && size < 0.1 { // such as 0.099 beside 1.099
			leastDigits = 2
		}
		if halfUnit, ok := fitted(c.Value, format, leastDigits); ok {
			p.slack += float64(halfUnit * math.Abs(c.Gain) * unit)
		}
		if _, ok := fitted(c.Value, format, 4); ok {
			p.fitted = append(p.fitted, math.Abs(c.Value))
		}
	}
	for i, r := range trace.Records() {
		if r.Op == fp.Div && s.Flow.Feeds(i) {
			_, divisor := trace.Operands(i)
			p.divides = p.divides || divisor != 0
		}
	}
	return p
}

// both returns the two pieces at a coordinate, whichever side of the edge that is on.
func (s *seam) both(coordinate float64) (first, second float64) {
	x := s.at(coordinate)
	first, _ = s.AlteredResult(x, &experiment.Alteration{Force: s.decision}, s.result)
	second, _ = s.AlteredResult(x, &experiment.Alteration{Force: s.decision.Reversed()}, s.result)
	return first, second
}

func (s *seam) examine() {
	s.pieces = [2]piece{s.describe(s.sides[0]), s.describe(s.sides[1])}
	trace, _ := s.Trace(s.sides[0])
	a, b := &s.pieces[0], &s.pieces[1]
	switch s.read = len(s.ArgumentsRead(trace, s.record)); {
	case a.constant && b.constant, a.unwritten, b.unwritten, !slices.Equal(a.integers, b.integers):
		return
	case a.copied && b.copied: // it selects among its inputs
		return
	case s.read > 3: // it chooses between cases of a figure, such as a triangle's sides
		return
	case s.read > 1 && (a.constant || b.constant): // what the other piece tends to depends on the direction
		return
	}
	why := s.missesLimit()
	if why == "" {
		why = s.sameCurve()
	}
	if why == "" {
		return
	}
	s.shrink()
	trace, _ = s.Trace(s.sides[0])
	f := experiment.Finding{Cause: s.Blame(experiment.Jump, trace, s.record, "Check the limit in this test, and the terms and constants of both pieces.")}
	f.Tested = s.ArgumentsRead(trace, s.record)
	s.Show(&f, s.sides[1], s.result, math.NaN())
	f.Other, f.OtherComputed = f.Point, f.Computed
	s.Show(&f, s.sides[0], s.result, math.NaN())
	f.Error, f.Note = s.size, why == unexplained
	f.Detail = fmt.Sprintf("%s jumps by %s of its value at %s = %s, %s", f.Result, experiment.Brief(s.size, 2),
		s.Subject.Variables[s.axis].Name, experiment.Brief(s.edge(), 6), why)
	s.report(f)
}

// shrink makes the other coordinates plain, as long as the same decision parts the sides by about as much.
func (s *seam) shrink() {
	moved := func(x []float64) (sides [2][]float64) {
		for side := range sides {
			sides[side] = slices.Clone(x)
			sides[side][s.axis] = s.sides[side][s.axis]
		}
		return sides
	}
	gap := func(sides [2][]float64) float64 {
		var values [2]float64
		for side, x := range sides {
			if !s.Run(x) {
				return 0
			}
			values[side], _ = s.Subject.Float(s.result)
		}
		return experiment.Difference(values[0], values[1])
	}
	first := gap(s.sides)
	sides := moved(s.Shrink(s.sides[0], func(x []float64) bool { return x[s.axis] == s.sides[0][s.axis] && gap(moved(x)) > first/2 }))
	if trace, record := s.Fork(sides[0], sides[1]); record != 0 && trace.Site(record) == s.decision.Site {
		s.size, s.sides, s.record = s.size*gap(sides)/first, sides, record
	}
}

func (s *seam) edge() float64 {
	if x := s.sides[0][s.axis]; math.Abs(x) > s.Subject.Variables[s.axis].Format.LeastNormal() {
		return x
	}
	return 0
}
