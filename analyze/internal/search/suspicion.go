package search

import (
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// A screener estimates the error of a run from its trace. It can be reused.
type screener struct {
	flow, operandFlow symbolic.Flow
	replay            replay
	record            int  // of the swept result
	beyondRange       bool // whether the true result is out of range, as far as suspicion could tell
}

// sweepResult analyses one result of the subject's last run, and returns its value if it has one.
func (c *screener) sweepResult(s *subject.Subject, trace *exec.Trace, result int) (value float64, exists bool) {
	if value, exists = s.Float(result); exists {
		c.record = s.Source(trace, result)
		c.flow.Analyse(trace, c.record)
	}
	return value, exists
}

// suspicion estimates the relative error of the swept result. It is infinite where first order says nothing, and the
// result may be wrong altogether.
func (c *screener) suspicion(trace *exec.Trace, format fp.Format, value float64) float64 {
	f, size, unknown := &c.flow, math.Abs(value), math.Inf(1)
	if c.beyondRange = false; f.Event != 0 {
		after := c.replay.run(trace, c.record)
		least, greatest := math.Log(format.LeastNormal()), math.Log(format.Greatest())
		switch {
		case format.Wide():
			return unknown
		case after.outside && !after.flipped && math.IsNaN(after.value.log):
			return 0
		case after.undefined != 0 && f.Feeds(after.undefined):
			if after.flipped || c.mayBeDefined(trace, after.undefined) {
				return unknown
			}
			return 0
		case after.astray && (after.value.log < least || after.value.log > greatest) && !(after.flipped && size >= format.LeastNormal() && fp.Finite(size)):
			c.beyondRange = true
			return 0
		case after.flipped, after.astray && math.IsNaN(after.value.log):
			return unknown
		case after.astray:
			return after.value.errorOf(value)
		case !fp.Finite(f.Error):
			return 0
		}
	}
	switch {
	case size >= format.LeastNormal() && fp.Finite(size):
		if f.Error != f.Error {
			return unknown
		}
		return f.Error
	case size != 0 && size < 0x1p-1022 && f.Error < 0x1p-1022, size >= 0x1p-1022 && float64(f.Error*size)+size < format.LeastNormal():
		return 0 // the true result underflows too
	case f.Rounded || lastDecision(trace) != 0:
		return unknown
	}
	return 0
}

// mayBeDefined reports whether the error in its operands could be all that took an operation out of its domain.
func (c *screener) mayBeDefined(trace *exec.Trace, record int) bool {
	r := &trace.Records()[record]
	operand, second := trace.Operands(record)
	var outside float64
	switch r.Op {
	case fp.Div, fp.Fmod, fp.Remainder:
		operand = second
	case fp.Sqrt, fp.Log, fp.Log2, fp.Log10, fp.Pow, fp.Y0, fp.Y1:
		outside = math.Abs(r.X)
	case fp.Log1p, fp.Asin, fp.Acos, fp.Atanh:
		outside = math.Abs(r.X) - 1
	case fp.Acosh:
		outside = 1 - r.X
	}
	c.operandFlow.Analyse(trace, operand)
	doubt := float64(c.operandFlow.Bound * Unit(trace.Records()[operand].R))
	return c.operandFlow.Event != 0 || doubt != 0 && !(outside > 2*doubt)
}

// lastDecision returns the last comparison of a computed value, or 0. A constant result may be its doing.
func lastDecision(trace *exec.Trace) int {
	records := trace.Records()
	for i := len(records) - 1; i > 0; i-- {
		if records[i].Op == fp.Compare && symbolic.Computed(trace, i) {
			return i
		}
	}
	return 0
}

// An Estimator screens single points as the search does, at the cost of one run each.
type Estimator struct {
	Scale *level.Scale // if set, an Estimate is Like another only if it has no more excuse

	screener
	swept *exec.Trace
}

// An Estimate is what one trace says of one result.
type Estimate struct {
	Valid     bool    // the run finished, met the condition and gave the result
	Error     float64 // relative; infinite if the result may be wrong altogether
	Bound     float64 // the most that the roundings could do: at least Error, and smoother
	Avoidable bool    // the Bound is far more than conditioning explains
	Overflows bool    // a value on the way did

	event     *exec.Site // where a value left the range
	Idle      bool       // no rounding shows in the result, and no decision on the way to it is in doubt
	excused   bool       // whether it seems small beside its vector, or beside what blurring the arguments does
	explained bool       // whether the function's conditioning seems to account for the error
}

// LeavesRange reports whether a value on the way overflowed, underflowed or became NaN.
func (e Estimate) LeavesRange() bool { return e.event != nil }

// Like reports whether e looks wrong in the way that the other does, and no more excusably.
func (e Estimate) Like(other Estimate) bool {
	return (e.event == nil || e.event == other.event) && (e.event != nil || other.event == nil) && (!e.explained || other.explained) &&
		(!e.excused || other.excused) && (!e.Idle || other.Idle)
}

// At returns the estimate at a point.
func (e *Estimator) At(s *subject.Subject, x []float64, result int) Estimate {
	trace, trap := s.Trace(x)
	if trap != nil || s.Margin() < 0 {
		return Estimate{}
	}
	value, exists := e.sweepResult(s, trace, result)
	if !exists {
		return Estimate{}
	}
	estimate := Estimate{Valid: true, Error: e.suspicion(trace, s.Results[result].Format, value)}
	if estimate.Bound = estimate.Error; estimate.Error > 0 && e.flow.Bound > estimate.Error {
		estimate.Bound = e.flow.Bound
	}
	e.swept = trace
	estimate.Idle = e.flow.Event == 0 && !e.flow.Rounded && !e.Fragile()
	if e.flow.Event != 0 {
		r := &trace.Records()[e.flow.Event]
		atPole := r.X == 0 || r.Op == fp.Div && r.Y == 0
		estimate.event, estimate.Overflows = trace.Site(e.flow.Event), math.IsInf(r.R, 0) && !atPole
	}
	explained := Condition(&e.flow, s, x) * s.Results[result].Format.Epsilon()
	estimate.explained, estimate.Avoidable = estimate.Error < 3000*explained, e.flow.Event != 0 || !(estimate.Bound < 30*explained)
	if lost := e.flow.Bound / 4; e.Scale != nil && e.flow.Event == 0 {
		estimate.excused = min(lost, 1)*Unit(value) < 0.002*normOfWhole(s, e.Scale, result, value) ||
			min(lost, 1) < level.Blur(s.Results[result].Format)*Condition(&e.flow, s, e.Scale.Sizes(x))
	}
	return estimate
}

// Fragile reports whether rounding may have flipped a decision at the last point, whose estimate must be valid.
func (e *Estimator) Fragile() bool {
	return e.flow.Fragile != 0 && Weigh(&e.operandFlow, nil, e.swept, e.flow.Fragile, nil).MayFlip()
}

// Condition estimates the function's condition number from a sweep, for roundings relative to the sizes in x. Where
// the result is wrong, it may be too.
func Condition(f *symbolic.Flow, s *subject.Subject, x []float64) (sum float64) {
	if len(s.Shapes) > 0 {
		gradient := make([]float64, len(x))
		for i, v := range s.Variables {
			gradient[i] = f.Gain(v.Input + 1)
		}
		s.Along(gradient)
		for i, slope := range gradient {
			sum += math.Abs(x[i] * slope)
		}
		return sum
	}
	for i := range s.Variables {
		if v := &s.Variables[i]; v.Format != 0 && x[i] != 0 {
			sum += math.Abs(x[i] * f.Gain(v.Input+1))
		}
	}
	return sum
}

// normOfWhole returns the largest magnitude in the vector that a result of the last run is part of.
func normOfWhole(s *subject.Subject, scale *level.Scale, result int, value float64) float64 {
	const maxParts = 32
	norm, whole := math.Abs(value), scale.Whole(result)
	for i := 0; i < len(whole); i += 1 + len(whole)/maxParts {
		if part, exists := s.Float(whole[i]); exists && math.Abs(part) > norm {
			norm = math.Abs(part)
		}
	}
	return norm
}
