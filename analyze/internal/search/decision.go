package search

import (
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// A Doubt weighs a decision, in the units of its operands.
type Doubt struct {
	Rounding float64 // what rounding could do to them
	Moves    float64 // what moving every argument by its own size would, to first order
	Distance float64 // how far they are from deciding otherwise
}

// Weigh returns the doubt about a comparison or a rounding to an integer, in the trace at x.
func Weigh(f *symbolic.Flow, s *subject.Subject, trace *exec.Trace, decision int, x []float64) Doubt {
	r, slopes := &trace.Records()[decision], make([]float64, len(x))
	d := Doubt{Distance: math.Abs(r.X - edgeOf(r))}
	a, b := trace.Operands(decision)
	for side, operand := range [...]int{a, b} {
		if operand == 0 {
			continue
		}
		f.Analyse(trace, operand)
		size := Unit(trace.Records()[operand].R)
		d.Rounding += float64(f.Bound * size)
		for i := range x {
			slopes[i] += float64(float64(1-2*side) * size * f.Gain(s.Variables[i].Input+1))
		}
	}
	for i := range x {
		d.Moves += math.Abs(slopes[i] * x[i])
	}
	return d
}

// MayFlip reports whether rounding is enough to change the decision.
func (d Doubt) MayFlip() bool { return d.Rounding > 0 && d.Distance <= d.Rounding }

// Unit returns what a sweep's figures for a value are relative to.
func Unit(value float64) float64 {
	if size := math.Abs(value); size >= 0x1p-1022 {
		return size
	}
	return 1
}

// edgeOf returns the first operand at which a decision would go the other way.
func edgeOf(r *exec.Record) float64 {
	if r.Op == fp.Compare {
		return r.Y
	}
	return math.Round(2*r.X) / 2
}
