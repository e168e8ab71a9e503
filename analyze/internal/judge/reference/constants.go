package reference

import (
	"math"
	"math/bits"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// A constant such as 0.1 is only near to what its author meant. Native code often rounds that away, as in
// 1 - 10 * 0.1, while the reference keeps it. So a verdict must not rest on it.

// looseness returns how far a constant may lie from what it stands for, relatively. Whole numbers, and those whose
// last quarter of bits is zero, are taken to be exact.
func (a *arithmetic) looseness(format fp.Format, constant *mpfr.Number) response {
	if a.gauge.mode == plain || a.evaluator.Literal || !constant.Finite() {
		return response{}
	}
	value, significand := constant.Float(), math.Float64bits(constant.Parts[0])<<12
	precision := min(format, fp.Double).Precision()
	used := 65 - bits.TrailingZeros64(significand)
	if constant.Parts[1] != 0 {
		precision, used = format.Precision(), format.Precision()
	}
	if used <= precision-precision/4 || value == math.Trunc(value) && math.Abs(value) < powerOfTwo(int64(precision)) {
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

// blurred reports whether the rounding of constants may be all there is to a result. Where rounding the arguments
// does about as much, the result is still the true one for arguments close by.
func (g *gauge) blurred(at int32) bool {
	r := &g.readings[at]
	slack := math.Abs(r.slack)
	return fp.Finite(slack) && 2*slack >= math.Abs(r.fraction) && slack > unexplained(fp.Double)*math.Abs(r.drift)
}

// shift returns how far a result moves, relatively, on one reading of the constants.
func (g *gauge) shift(at int32) float64 {
	r := &g.readings[at]
	if shift := r.slack / r.fraction; fp.Finite(shift) {
		return shift
	}
	return 0
}

// excusesError reports whether the rounding of constants can account for a computed value. A blurred reference is
// still a number, so it confirms an infinity or a NaN.
func (r *Result) excusesError(got mpfr.Number, threshold float64) bool {
	threshold = min(threshold, 0.5)
	return r.blurred && got.Finite() || r.meant != nil && r.meant.ErrorOf(got) <= threshold ||
		r.shift != 0 && math.Abs(got.Float()/r.Value.Float()/(1+r.shift)-1) <= threshold
}

// addMeant gives a run that hinges on its constants the results that their author may have meant.
func (e *Evaluator) addMeant(run *Run, s *subject.Subject, x []float64) {
	if !e.main.gauge.hinged {
		return
	}
	if snapped, err := e.run(&e.nudged, s, x, nil, e.main.precision, snapping); err == nil {
		for i, result := range snapped.Results {
			if result.Exists {
				run.Results[i].meant = &result.Value
			}
		}
	}
}
