package worst

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
)

// An estimate is the error of each record of a trace, from the exact size of each rounding. It costs a fiftieth of a
// run in real arithmetic, but takes the machine's branches and only steers the search.
type estimate struct {
	errors []float64
	path   uint64 // a hash of the branches and steps taken
}

// follow returns its cost, in the interpreter's steps.
func (e *estimate) follow(trace *exec.Trace) (cost int64) {
	records := trace.Records()
	e.errors, e.path = append(e.errors[:0], make([]float64, len(records))...), 0
	for i := 1; i < len(records); i++ {
		r := &records[i]
		if r.Op == fp.Input {
			continue
		}
		a, b := trace.Operands(i)
		ex, ey := e.errors[a], e.errors[b]
		switch r.Op {
		case fp.Add, fp.FMA:
			e.errors[i] = ex + ey + (r.R - (r.X + r.Y) - interval.Remainder(r.X, r.Y))
		case fp.Sub:
			e.errors[i] = ex - ey + (r.R - (r.X - r.Y) - interval.Remainder(r.X, -r.Y))
		case fp.Mul:
			e.errors[i] = ex*r.Y + (r.X-ex)*ey - math.FMA(r.X, r.Y, -r.R)
		case fp.Div:
			e.errors[i] = (ex - r.R*ey + math.FMA(r.R, r.Y, -r.X)) / (r.Y - ey)
		case fp.Sqrt:
			if sum := r.R + math.Sqrt(math.Abs(r.X-ex)); sum != 0 {
				e.errors[i] = (ex + math.FMA(r.R, r.R, -r.X)) / sum
			}
		case fp.Convert, fp.FromInt:
			e.errors[i] = ex + (r.R - r.X)
		case fp.Compare, fp.ToInt, fp.Floor, fp.Ceil, fp.Trunc, fp.Round, fp.RoundEven, fp.Logb:
			e.branch(r.R)
		default:
			if e.errors[i] = libmError(r) + carried(r, ex, ey); r.Op >= fp.Sin {
				cost += 40
			}
			switch r.Op {
			case fp.Fmod, fp.Remainder:
				e.branch(math.Round((r.X - r.R) / r.Y))
			case fp.CopySign:
				e.branch(math.Copysign(1, r.Y))
			}
		}
	}
	return cost + int64(len(records))
}

func (e *estimate) branch(outcome float64) {
	bits := math.Float64bits(outcome + 0)
	e.path = (e.path^bits^bits>>40)*0x9e3779b97f4a7c15 + 1
}

func carried(r *exec.Record, ex, ey float64) (sum float64) {
	if ex == 0 && ey == 0 {
		return 0
	}
	dx, dy := r.Op.Partials(r.X, r.Y, r.R)
	if ex != 0 && fp.Finite(dx) {
		sum = dx * ex
	}
	if ey != 0 && fp.Finite(dy) {
		sum += float64(dy * ey)
	}
	return sum
}

// libmError holds a function's result against the same function in a wider format, if the host has one.
func libmError(r *exec.Record) float64 {
	wider := fp.Double
	switch {
	case r.Op < fp.Sin || fp.Fmod <= r.Op && r.Op <= fp.CopySign || r.Op >= fp.Jn || r.Format.Wide():
		return 0
	case r.Format < fp.Double:
	case libm.Has(fp.Extended):
		wider = fp.Extended
	case libm.Has(fp.Quad):
		wider = fp.Quad
	}
	truth := libm.Apply(r.Op, wider, wider.Encode(r.X), wider.Encode(r.Y), fp.Bits{})
	return wider.Decode(libm.Apply(fp.Sub, wider, wider.Encode(r.R), truth, fp.Bits{}))
}
