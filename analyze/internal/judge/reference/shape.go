package reference

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// makeExact replaces the inputs that are nearly orthonormal rows by the nearest that are so, by Newton's iteration for
// the polar factor: R becomes R + (I - R Rᵀ) R / 2.
func (e *Evaluator) makeExact(a *arithmetic, s *subject.Subject, shape *subject.BoundShape) {
	const rounds = 3
	format, rows := s.Inputs[shape.Inputs[0]].Format, subject.Rows(shape.Kind, shape.Inputs)
	apply := func(op fp.Op, x, y, z exec.Value) exec.Value {
		return a.Apply(nil, exec.Operation{Op: op, Format: format}, x, y, z)
	}
	number := func(x float64) exec.Value {
		bits := format.Encode(x)
		return exec.Value{Bits: bits.Low, High: bits.High}
	}
	a.nextPause = math.MaxInt64 // only a run can be abandoned
	defer func() { a.nextPause = a.work }()
	for round := 0; round < rounds && rows != nil; round++ {
		before := slices.Clone(e.inputs)
		for i, row := range rows {
			for n, other := range rows {
				excess := number(0)
				if n == i {
					excess = number(-1)
				}
				for k := range row {
					excess = apply(fp.FMA, before[row[k]], before[other[k]], excess)
				}
				excess = apply(fp.Mul, excess, number(-0.5), exec.Value{})
				for k, input := range row {
					e.inputs[input] = apply(fp.FMA, excess, before[other[k]], e.inputs[input])
				}
			}
		}
	}
}
