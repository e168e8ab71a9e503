package reference

import (
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// A constant such as 0.1 is only near to what its author meant. Native code often rounds that away, as in
// 1 - 10 * 0.1, while the reference keeps it. So a result is wrong only if it is also wrong on another
// reading of such constants.

// looseness returns how far a constant may lie from what it stands for, relatively.
func (a *arithmetic) looseness(format fp.Format, constant *mpfr.Number) response {
	if a.gauge.mode == plain || a.evaluator.Literal || !constant.Finite() {
		return response{}
	}
	value, significand := constant.Float(), math.Float64bits(constant.Parts[0])<<12
	precision := min(format, fp.Double).Precision()
	isExact := format.LooksExact(value)
	if constant.Parts[1] != 0 {
		precision = format.Precision()
		isExact = value == math.Trunc(value) && math.Abs(value) < powerOfTwo(int64(precision))
	}
	if isExact {
		return response{}
	}
	// The direction depends on the significand alone, so that 0.1 and 0.2 move together. For pi it is known.
	most := powerOfTwo(-int64(precision)) / math.Float64frombits(1023<<52|significand>>12)
	if fraction, _ := math.Frexp(math.Abs(value)); constant.Parts[1] == 0 && (fraction == math.Pi/4 || fraction == float64(float32(math.Pi/4))) {
		const rest = math.Pi/4 - 0x1.921fb54442d18p-1 // what a double leaves out
		return response{slack: (math.Pi/4 - fraction + rest) / fraction, maxSlack: most}
	}
	return response{slack: most * irregular(mix(significand, 0)), maxSlack: most}
}

// hinges notes whether the rounding of constants may be all there is to a distance. It reports whether to snap it.
func (g *gauge) hinges(r *response, distance float64) bool {
	const margin = 1024 // for constants whose irregular moves happen to cancel
	if distance = math.Abs(distance); !(distance <= r.maxSlack && distance <= margin*math.Abs(r.slack)) || distance == 0 {
		return false
	}
	g.hinged = true
	return g.mode == snapping
}

// snap makes a step what it would be if the distance on which it hinges were none.
func (a *arithmetic) snap(at int32, op fp.Op, format fp.Format, result *mpfr.Result) {
	first := a.steps[at].Operands[0]
	switch x := a.steps[first].Value; {
	case op.Steps():
		x = nearestJump(op, &a.gauge.readings[first])
		fallthrough
	case op == fp.Compare:
		*result = a.compute(at, op, format, &x, &x, &x)
	default:
		*result = mpfr.Result{}
	}
	a.gauge.leaf(at, &result.Number, response{})
}

// reread returns what a result would be on another reading of the constants, to first order. That is NaN, for any
// number, if their rounding may be all there is to it, unless rounding the arguments does about as much.
func (g *gauge) reread(at int32, value mpfr.Number) *mpfr.Number {
	r := &g.readings[at]
	if slack := math.Abs(r.slack); fp.Finite(slack) && 2*slack >= math.Abs(r.fraction) && slack > unexplained(fp.Double)*math.Abs(r.drift) {
		return &mpfr.Number{Parts: [3]float64{math.NaN()}}
	} else if shift := r.slack / r.fraction; shift != 0 && fp.Finite(shift) {
		return &mpfr.Number{Parts: [3]float64{value.Parts[0] * (1 + shift)}, Exponent: value.Exponent}
	}
	return nil
}

// rereadInFull takes the other reading from a run of its own where a step hinges on it, and first order cannot tell.
func (e *Evaluator) rereadInFull(run *Run, s *subject.Subject, x []float64) {
	if !e.main.gauge.hinged {
		return
	}
	if snapped, err := e.run(&e.nudged, s, x, nil, e.main.precision, snapping); err == nil {
		for i, result := range snapped.Results {
			if meant := run.Results[i].meant; result.Exists && !math.IsNaN(result.Value.Parts[0]) && (meant == nil || meant.Finite()) {
				run.Results[i].meant = &result.Value
			}
		}
	}
}

// isMeant reports whether a computed value is right on the other reading of the constants.
func (r *Result) isMeant(got mpfr.Number, threshold float64) bool {
	return r.meant != nil && (math.IsNaN(r.meant.Parts[0]) && got.Finite() || r.meant.ErrorOf(got) <= min(threshold, 0.5))
}
