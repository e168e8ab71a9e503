package reference

import (
	"math"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// Beside each value, a run carries how that value responds to three small disturbances. That tells, without further
// runs, whether the precision was enough, whether a jump lies near, and whether an inexact constant matters. The
// disturbances have irregular sizes and signs, so they cancel only where the real ones must. Worst-case bounds would
// grow without limit in a recurrence.

const (
	// noiseMargin is how many bits the real noise may exceed its estimate by.
	noiseMargin = 24
	// driftMargin turns one rounding of the arguments into well over the farthest nudge.
	driftMargin = 1 << 14
	// nowhere is the exponent of a zero that nothing disturbs.
	nowhere = -1 << 61
)

// A mode says how much a run does beside computing.
type mode uint8

const (
	plain mode = iota
	gauged
	// snapping is gauged, and takes a difference as none if the rounding of constants can account for it.
	snapping
)

// A response is in units of 2^exponent.
type response struct {
	noise float64 // to the reference's own roundings, were they 1 in place of 2^-precision
	drift float64 // to a rounding of the arguments
	slack float64 // to a rounding of the inexact constants
	// maxSlack is the worst case of slack, if each use of a constant could be rounded in another way.
	maxSlack float64
}

// A reading is a step's value, as fraction * 2^exponent, and its response.
type reading struct {
	fraction float64
	exponent int64
	response
	name uint64 // a hash of the expression: steps that compute the same have the same noise
}

type gauge struct {
	mode     mode
	readings []reading // of the steps
	unit     float64   // of noise, with its margin
	gap      int64     // the widest distance in bits between the terms of a sum

	tied   bool // noise may have settled a decision
	near   bool // a jump or a sharp bend may lie within a nudge
	rough  bool // the derivative says little of what a nudge does
	hinged bool // the rounding of constants may be all there is to some difference
}

func (g *gauge) reset(precision int, mode mode) {
	*g = gauge{mode: mode, readings: append(g.readings[:0], reading{exponent: nowhere}), unit: powerOfTwo(int64(noiseMargin - precision))}
}

// start returns the reading of a new step, with its value filled in.
func (g *gauge) start(at int32, value *mpfr.Number) *reading {
	if int(at) == len(g.readings) {
		g.readings = extended(g.readings)
	}
	r := &g.readings[at]
	if r.fraction, r.exponent = value.Parts[0], value.Exponent; value.Cell == 0 {
		fraction, exponent := math.Frexp(r.fraction)
		r.fraction, r.exponent = fraction, r.exponent+int64(exponent)
	}
	return r
}

// leaf reads a value that has no operands. Its response is relative.
func (g *gauge) leaf(at int32, value *mpfr.Number, relative response) {
	r := g.start(at, value)
	r.name, r.response = mix(math.Float64bits(r.fraction), uint64(r.exponent)^math.Float64bits(value.Parts[1])), response{}
	if r.fraction == 0 || !fp.Finite(r.fraction) {
		r.exponent = nowhere
	} else {
		r.add(&relative, r.fraction)
	}
}

func mix(a, b uint64) uint64 {
	h := (a ^ a>>29 + b) * 0x9e3779b97f4a7c15
	return (h ^ h>>32) * 0xd6e8feb86659fd93
}

// irregular returns a number between 1/2 and 1, of either sign.
func irregular(hash uint64) float64 {
	return math.Float64frombits(hash&(1<<63) | 1022<<52 | hash<<1>>12)
}

func (r *response) add(operand *response, slope float64) {
	if operand.noise != 0 {
		r.noise += float64(slope * operand.noise) // no fusing, so that every machine gets the same
	}
	if operand.drift != 0 {
		r.drift += float64(slope * operand.drift)
	}
	if operand.maxSlack != 0 {
		r.slack += float64(slope * operand.slack)
		r.maxSlack += math.Abs(slope * operand.maxSlack)
	}
}

func (r *response) still() bool { return r.noise == 0 && r.drift == 0 && r.maxSlack == 0 }

// noisy reports whether noise may amount to a distance.
func (g *gauge) noisy(r *response, distance float64) bool {
	return r.noise != 0 && !(math.Abs(r.noise)*g.unit < math.Abs(distance))
}

// drifts reports whether a nudge may amount to a distance. Where terms cancel, drift is only known as well as a
// float64 can know it, which the noise shows.
func (r *response) drifts(distance float64) bool {
	return !((math.Abs(r.drift)+float64(math.Abs(r.noise)*0x1p-106))*driftMargin <= math.Abs(distance))
}

// measure reads the step that is being made. It reports whether the step must be snapped.
func (a *arithmetic) measure(at int32, op fp.Op, result *mpfr.Result) (snaps bool) {
	g, operands := &a.gauge, &a.steps[at].Operands
	r := g.start(at, &result.Number)
	x, y, z := &g.readings[operands[0]], &g.readings[operands[1]], &g.readings[operands[2]]
	if r.response = (response{}); op == fp.Compare || op >= fp.Floor {
		snaps = a.weighDecision(at, op, result)
	}
	if op == fp.Compare {
		return snaps
	}
	if r.fraction == 0 {
		r.exponent = exponentOfZero(op, x, y, z)
	}
	switch {
	case op == fp.Add || op == fp.Mul:
		r.name = mix(x.name+y.name, uint64(op))
	case op == fp.Convert || op == fp.Abs && x.fraction > 0:
		r.name = x.name
	default:
		r.name = mix(x.name, y.name*3+z.name*5+uint64(op))
	}
	if finite := fp.Finite(r.fraction); finite && !(x.still() && y.still() && z.still()) {
		dx, dy, dz := slopes(op, r, x, y, z)
		r.add(&x.response, dx)
		r.add(&y.response, dy)
		if op == fp.FMA {
			r.add(&z.response, dz)
		}
		if r.noise == 0 && x.noise != 0 && y.noise != 0 && x.name != y.name { // what told them apart was rounded off
			r.noise = dx * x.noise * 0x1p-53
		}
	}
	if op == fp.Add || op == fp.Sub {
		g.noteGap(x, y)
	} else if op != fp.Neg && op != fp.Abs && op != fp.Convert {
		g.checkLinear(op, r, x, y)
	}
	switch {
	case result.Inexact && result.Cancelled:
		r.noise += float64(irregular(r.name) * (1 << mpfr.NoiseBits))
	case result.Inexact && result.Cell != 0:
		r.noise += irregular(r.name)
	case r.fraction == 0 && r.still() || !fp.Finite(r.fraction):
		r.exponent = nowhere
	}
	return snaps || op != fp.Mul && op != fp.Div && g.hinges(&r.response, r.fraction)
}

// exponentOfZero returns the scale on which a zero result is disturbed.
func exponentOfZero(op fp.Op, x, y, z *reading) int64 {
	switch op {
	case fp.Mul:
		return max(x.exponent+y.exponent, nowhere)
	case fp.Div:
		return x.exponent - max(y.exponent, nowhere/2)
	case fp.FMA:
		return max(x.exponent+y.exponent, z.exponent)
	}
	return max(x.exponent, y.exponent)
}

// noteGap keeps the widest distance in bits between the terms of a sum, up to what any type's range allows.
func (g *gauge) noteGap(x, y *reading) {
	const widest = 2200
	if gap := max(x.exponent-y.exponent, y.exponent-x.exponent); gap < widest {
		g.gap = max(g.gap, gap)
	}
}

// checkLinear notes where a disturbance is too large for the derivative to tell its effect.
func (g *gauge) checkLinear(op fp.Op, r, x, y *reading) {
	noisyX, noisyY := g.noisy(&x.response, x.fraction), g.noisy(&y.response, y.fraction)
	switch {
	case op == fp.Mul || op == fp.FMA:
		if noisyX && noisyY {
			r.noise = math.Inf(1)
		}
		return
	case fp.Min <= op && op <= fp.Maximum || op == fp.Fdim || op.Steps() && op != fp.Logb:
		return
	case op == fp.Div:
		x, noisyX = y, noisyY
	case op == fp.Jn || op == fp.Yn:
		x = y
		fallthrough
	case fp.Sin <= op && op <= fp.Tan || fp.J0 <= op && op <= fp.Y1:
		radian := powerOfTwo(-max(x.exponent, 0))
		g.near, g.rough = g.near || x.drifts(radian), g.rough || x.drifts(radian*driftMargin/256)
	case op >= fp.FirstComplex: // these have periods too, and cuts
		g.near, g.rough = true, g.rough || max(x.exponent, y.exponent) > 16
	}
	if noisyX || noisyY {
		r.noise = math.Inf(1)
	}
	g.near = g.near || x.drifts(x.fraction) || y.drifts(y.fraction)
}

// weighDecision holds the distance from a jump against the disturbances. It reports whether the step must be snapped.
func (a *arithmetic) weighDecision(at int32, op fp.Op, result *mpfr.Result) bool {
	g, operands := &a.gauge, &a.steps[at].Operands
	x, y := &g.readings[operands[0]], &g.readings[operands[1]]
	first, second := &a.steps[operands[0]].Value, &a.steps[operands[1]].Value
	bends := fp.Min <= op && op <= fp.Maximum || op == fp.Fdim
	if !bends && op != fp.Compare && !op.Steps() && op != fp.Fmod && op != fp.Remainder {
		return false
	}
	g.tied = g.tied || result.Cancelled && result.Inexact || !fp.Finite(x.noise) || !fp.Finite(y.noise)
	if x.still() && y.still() || !fp.Finite(x.fraction) || !fp.Finite(y.fraction) {
		return false
	}
	var moves response
	var distance float64
	switch exponent := max(x.exponent, y.exponent); {
	case op == fp.Compare || bends:
		dx, dy := powerOfTwo(x.exponent-exponent), -powerOfTwo(y.exponent-exponent)
		moves.add(&x.response, dx)
		moves.add(&y.response, dy)
		if moves.noise == 0 && x.name != y.name {
			moves.noise = dx * x.noise * 0x1p-53
		}
		distance = a.refined(float64(x.fraction*dx)+float64(y.fraction*dy), exponent, first, second)
	case op == fp.Fmod || op == fp.Remainder:
		dividend, divisor, rest := math.Abs(first.Float()), math.Abs(second.Float()), math.Abs(result.Float())
		moves.add(&x.response, powerOfTwo(x.exponent))
		moves.add(&y.response, -powerOfTwo(y.exponent)*(first.Float()-result.Float())/second.Float())
		if distance = float64(divisor/2) - rest; op == fp.Fmod && dividend < divisor {
			distance = divisor - rest
		} else if op == fp.Fmod {
			distance = min(rest, divisor-rest)
		}
		distance = max(distance, min(rest, divisor*0x1p-54)) // as far as 53 bits tell
	case x.exponent > 52 && op != fp.Logb: // 53 bits do not tell; the noise's margin makes up for a guess
		moves, distance = x.response, powerOfTwo(-x.exponent-4)
	default:
		jump := nearestJump(op, x)
		moves, distance = x.response, a.refined(x.fraction-float64(jump.Parts[0]*powerOfTwo(jump.Exponent-x.exponent)), x.exponent, first, &jump)
	}
	if g.tied = g.tied || g.noisy(&moves, distance); bends {
		g.near = g.near || x.name != y.name && moves.drifts(distance)
		return false
	}
	g.near = g.near || moves.drifts(distance)
	return g.hinges(&moves, distance)
}

// refined takes x - y in units of 2^exponent as their leading bits give it, and computes it in full if those agree.
func (a *arithmetic) refined(difference float64, exponent int64, x, y *mpfr.Number) float64 {
	if math.Abs(difference) > 0x1p-48 {
		return difference
	}
	exact := a.compute(0, fp.Sub, fp.Double, x, y, y)
	if exact.Parts[0] == 0 {
		return 0
	}
	return exact.Parts[0] * powerOfTwo(exact.Exponent-exponent)
}

// nearestJump returns the nearest operand at which a step function may jump.
func nearestJump(op fp.Op, x *reading) mpfr.Number {
	value := x.fraction * powerOfTwo(x.exponent)
	jump := math.Round(value)
	switch {
	case op == fp.Logb:
		return mpfr.Number{Parts: [3]float64{math.Round(2*x.fraction) / 2}, Exponent: max(x.exponent, nowhere/4)}
	case op == fp.Round || op == fp.RoundEven:
		jump = math.Floor(value) + 0.5
	case op == fp.Trunc && jump == 0:
		jump = math.Copysign(1, value)
	}
	return mpfr.Number{Parts: [3]float64{jump}}
}

// settled reports whether noise leaves a result good to far more bits than its format has, or far below its range.
func (g *gauge) settled(at int32, format fp.Format, precision int) bool {
	const spareBits = 43 // a sliver of a rounding must stand out
	r := &g.readings[at]
	if r.noise == 0 || !fp.Finite(r.noise) {
		return r.noise == 0
	}
	noise := int64(math.Ilogb(r.noise) - precision)
	return r.fraction != 0 && noise < -int64(format.Precision()+spareBits) ||
		noise+noiseMargin+r.exponent < -int64(min(format, fp.Double).MaxExponent()+format.Precision()+spareBits)
}
