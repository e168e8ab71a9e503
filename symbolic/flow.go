// Package symbolic follows the dataflow between floating-point operations and turns the risky ones into equations.
//
// Start with [Flow.Analyse], on a trace from package exec, where the dataflow across calls and memory is exact. Its
// one backward sweep estimates a result's error, finds the rounding that matters most, and lists the equations worth
// solving. [Tracker.Closure] hands one of those to package solve, and a [Namer] prints operations in the source's own
// names. [CallGraph.Survey] lists operations without running them.
package symbolic

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// The paper's rule counts an operation whose condition number exceeds LargeCondition if one ulp in its operand moves
// the result by more than SmallEffect.
const (
	LargeCondition = 1e5
	SmallEffect    = 1e-10
)

// What a sweep knows of a record.
const (
	live     uint8 = 1 << iota // it feeds the result
	factor                     // where it vanishes, the result does
	singular                   // where it vanishes, a divisor or the operand of a logarithm or root does
	swamping                   // where it vanishes, a sum that it dominates does nearby
)

// A Flow is the analysis of one result of one run. It can be reused, and is valid as long as the trace is.
type Flow struct {
	// Error estimates the result's error to first order, from the roundings that really happened. Bound is the most
	// that roundings of their size could do, and is smoother. Both are relative, unless the result is not a normal number.
	Error, Bound float64
	Rounded      bool // whether any operation on the way rounded
	Origin       int  // the record whose rounding could matter most
	Event        int  // the first record on the way that overflowed, underflowed or gave NaN; 0 if none
	// Fragile is a decision on a computed value that lies so near its edge that rounding may have flipped it; 0 if none.
	Fragile int
	// Amplifiers are the records that the paper's rule counts, last first.
	Amplifiers []int
	Singular   bool // whether one of them feeds a divisor, a logarithm or a root
	// Equations lists those that could make the result wrong or lead to other code, last first.
	Equations []Equation

	gain  []float64
	marks []uint8
}

// Gain returns the derivative of the result by a record's value, in the units of Error.
func (f *Flow) Gain(record int) float64 { return f.gain[record] }

// Feeds reports whether a record's value reaches the result.
func (f *Flow) Feeds(record int) bool { return f.marks[record] != 0 }

func zeroed[T any](slice []T, n int) []T {
	if n > cap(slice) {
		return make([]T, n, n+n/2+256)
	}
	clear(slice[:n])
	return slice[:n]
}

// Analyse sweeps a trace back from the record that holds the result. With record 0 it finds only the branches.
func (f *Flow) Analyse(t *exec.Trace, result int) {
	records := t.Records()
	gain, marks := zeroed(f.gain, len(records)), zeroed(f.marks, len(records))
	*f = Flow{gain: gain, marks: marks, Amplifiers: f.Amplifiers[:0], Equations: f.Equations[:0]}
	gain[result], marks[result] = 1, live|factor
	if size := math.Abs(records[result].R); size >= 0x1p-1022 && size <= math.MaxFloat64 {
		gain[result] = 1 / size
	}
	var known, unknown, worst float64
	for i := len(records) - 1; i > 0; i-- {
		r := &records[i]
		if marks[i] == 0 {
			if r.Op == fp.Compare || r.Op.Steps() && r.Op != fp.Logb {
				f.noteDecision(t, i)
			}
			continue
		}
		if r.Op == fp.Input {
			break
		}
		a, b := t.Operands(i)
		g, size := gain[i], math.Abs(r.R)
		passX, passY := live, live
		var rounding float64 // the computed value less the exact one; NaN if unknown
		switch r.Op {
		case fp.Add, fp.Sub, fp.FMA:
			y, gainY := r.Y, g
			if r.Op == fp.Sub {
				y, gainY = -y, -g
			}
			terms := math.Abs(r.X) + math.Abs(y)
			if marks[i] != live || r.X == 0 || y == 0 || size*LargeCondition < terms {
				passX, passY = f.noteSum(t, r, i, a, b)
			}
			const leastMagic = 16 // no smaller constant is added in order to round
			if rounding = sumRounding(r.X, y, r.R); terms >= leastMagic && rounding != 0 && roundsOnPurpose(r, a, b) {
				continue
			}
			gain[a] += g
			gain[b] += gainY
		case fp.Mul:
			gain[a] += float64(g * r.Y)
			gain[b] += float64(g * r.X)
			rounding, passX, passY = -math.FMA(r.X, r.Y, -r.R), marks[i], marks[i]
		case fp.Div:
			gain[a] += g / r.Y
			gain[b] -= g * r.R / r.Y
			rounding, passX, passY = math.FMA(r.R, r.Y, -r.X)/r.Y, marks[i], live|singular
		default:
			dx, dy := r.Op.Partials(r.X, r.Y, r.R)
			if dx != 0 {
				gain[a] += float64(g * dx)
			}
			if dy != 0 {
				gain[b] += float64(g * dy)
			}
			rounding = functionRounding(r)
			passX, passY = f.noteFunction(t, i, dx, dy)
		}
		marks[a] |= passX
		marks[b] |= passY
		if !(size >= r.Format.LeastNormal() && size <= math.MaxFloat64) && leavesRange(r) {
			f.Event, f.Rounded = i, true
			unknown += float64(math.Abs(g) * max(r.Format.LeastNormal()*r.Format.Epsilon(), 0x1p-1074))
			continue
		}
		if r.Exact || i < t.Start() || rounding == 0 && !r.Format.Wide() || size == 0 {
			continue
		}
		most := float64(math.Abs(g) * size * r.Format.Epsilon())
		if f.Rounded, f.Bound = true, f.Bound+most; most > worst {
			worst, f.Origin = most, i
		}
		if rounding != rounding || r.Format.Wide() || r.Op == fp.FMA {
			unknown += float64(most / 2)
		} else {
			known += float64(g * rounding)
		}
	}
	f.Error = math.Abs(known) + unknown
	f.noteChains(t)
}

// Extremes returns the largest value on the way to the result, and the largest gain of one. The greater they are, the
// nearer the run came to an overflow, and to an underflow that matters.
func (f *Flow) Extremes(t *exec.Trace) (largest, steepest float64) {
	records := t.Records()
	for i := len(records) - 1; records[i].Op != fp.Input; i-- {
		if size, gain := math.Abs(records[i].R), math.Abs(f.gain[i]); f.marks[i] != 0 && size != 0 {
			if size > largest {
				largest = size
			}
			if gain > steepest {
				steepest = gain
			}
		}
	}
	return largest, steepest
}

// sumRounding returns r - (x + y), by Knuth's two-sum.
func sumRounding(x, y, r float64) float64 {
	sum := x + y
	fromY := sum - x
	return (r - sum) - ((x - (sum - fromY)) + (y - fromY))
}

func roundsOnPurpose(r *exec.Record, a, b int) bool {
	return b == 0 && r.Format.RoundsOnPurpose(r.Y, r.X) || a == 0 && r.Format.RoundsOnPurpose(r.X, r.Y)
}

// functionRounding returns the rounding of an operation other than + - * /, or NaN if it is unknown.
func functionRounding(r *exec.Record) float64 {
	switch r.Op {
	case fp.Neg, fp.Abs, fp.Min, fp.Max, fp.Minimum, fp.Maximum, fp.CopySign, fp.Ldexp, fp.Fmod, fp.Remainder:
		return 0
	case fp.Sqrt:
		return math.FMA(r.R, r.R, -r.X) / (2 * r.R)
	case fp.Convert:
		if r.R != r.X {
			return r.R - r.X
		}
	}
	if r.Op.Steps() || r.X == 0 && r.Y == 0 {
		return 0
	}
	return math.NaN()
}

// leavesRange reports whether a result that is not a normal number was made here, and is not exact.
func leavesRange(r *exec.Record) bool {
	if r.R != r.R {
		return r.X == r.X && r.Y == r.Y
	}
	if !fp.Finite(r.X) || !fp.Finite(r.Y) || r.Format.Wide() {
		return false
	}
	if !fp.Finite(r.R) {
		return true
	}
	switch r.Op {
	case fp.Mul:
		return r.X != 0 && r.Y != 0
	case fp.Div, fp.Convert, fp.Exp, fp.Exp2, fp.Exp10, fp.Pow, fp.Powi, fp.Erfc, fp.Tgamma, fp.Ldexp, fp.Atan2, fp.Hypot:
		return r.X != 0 && !r.Exact
	}
	return false
}
