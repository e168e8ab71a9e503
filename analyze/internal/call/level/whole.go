package level

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// Kin returns the parts of a result's whole that the subject's last run, which left this trace, computed from the
// same arguments as that result, or from none. The elements of y[i] = f(x[i]) are a list, and none dwarfs another.
func (c *Scale) Kin(trace *exec.Trace, result int) (kin []int) {
	if c.wholes[result] == nil {
		return nil
	}
	records := trace.Records()
	sources := make([]uint64, len(records)) // a bit for each input, modulo 64
	for i := 1; i < len(records); i++ {
		if records[i].Op == fp.Input {
			sources[i] = 1 << (i % 64)
		} else {
			a, b := trace.Operands(i)
			sources[i] = sources[a] | sources[b]
		}
	}
	own := sources[c.subject.Source(trace, result)]
	for _, part := range c.wholes[result] {
		if _, exists := c.subject.Value(part); !exists {
			continue
		}
		// An element that was passed in and left alone is a part too, as in a rotation about one axis.
		record := c.subject.Source(trace, part)
		if own == 0 || sources[record]&own != 0 || records[record].Op == fp.Input && len(c.wholes[result]) <= 4 || sources[record] == 0 {
			kin = append(kin, part)
		}
	}
	return kin
}

// turns are the periods of angles: in radians, and in degrees.
var turns = [...]float64{2 * math.Pi, 360}

// OnCircle reports whether a result of the subject's last run is an angle that differs from the true one only by whole
// turns and by the rounding of a turn.
func (c *Scale) OnCircle(trace *exec.Trace, result int, truth float64) bool {
	computed, _ := c.subject.Float(result)
	blur := Blur(c.subject.Results[result].Format)
	for _, turn := range turns {
		apart := math.Abs(computed - truth)
		if math.Abs(apart-turn) < 1e-5*turn && max(math.Abs(computed), math.Abs(truth)) < 1.001*turn ||
			apart < blur*turn && wraps(trace, c.subject.Source(trace, result), turn) {
			return true
		}
	}
	return false
}

// wraps reports whether a record is a bearing or was reduced by a turn, perhaps with a change of unit or sign after.
func wraps(trace *exec.Trace, record int, turn float64) bool {
	isTurn := func(x float64) bool { return math.Abs(math.Abs(x)/turn-1) < 1e-6 }
	for record != 0 {
		r := &trace.Records()[record]
		a, b := trace.Operands(record)
		switch r.Op {
		case fp.Atan2:
			return true
		case fp.Fmod, fp.Remainder:
			return isTurn(r.Y)
		case fp.Add, fp.Sub, fp.FMA:
			return a == 0 && isTurn(r.X) || b == 0 && isTurn(r.Y)
		case fp.Mul, fp.Div:
			if a != 0 && b != 0 {
				return false
			}
		case fp.Neg, fp.Convert:
		default:
			return false
		}
		record = a + b
	}
	return false
}
