package subject

import (
	"math"
	"strconv"

	"github.com/mgde-ir/mgde-ir/exec"
)

// encodeWide returns the integer that a coordinate above 2^53 stands for. A double lacks its low bits, and those are
// what a conversion loses, so they are made up from the coordinate. The result stays in the variable's range.
func (v *Variable) encodeWide(x float64) exec.Value {
	var low uint64
	if x < v.High && x >= v.Low {
		hash := (math.Float64bits(x) + uint64(v.Input)*0x632be59bd9b4e019) * 0x9e3779b97f4a7c15
		low = (hash ^ hash>>29) * 0xbf58476d1ce4e5b9 >> 32 % uint64(min(math.Nextafter(x, math.Inf(1))-x, 1<<11))
	}
	switch {
	case x >= 0x1p64:
		return exec.Value{Bits: math.MaxUint64}
	case x >= 0:
		return exec.Value{Bits: uint64(x) + low}
	}
	return exec.Value{Bits: uint64(int64(x)) + low, High: math.MaxUint64}
}

// IntegerText writes the integer that a coordinate stands for.
func (v *Variable) IntegerText(x float64) string {
	if v.Flag != nil {
		return v.Flag.Text(x)
	} else if x < 0 {
		return strconv.FormatInt(int64(v.encode(x).Bits), 10)
	}
	return strconv.FormatUint(v.encode(x).Bits, 10)
}

// DiscreteOutputs returns the positions of the integers and booleans that are judged.
func (s *Subject) DiscreteOutputs() (outputs []int) {
	for i := range s.plan.Outputs {
		if s.plan.Outputs[i].Discrete {
			outputs = append(outputs, i)
		}
	}
	return outputs
}

// IntegerOutputs returns the outputs of the last run that are integers or booleans.
func (s *Subject) IntegerOutputs() (values []uint64) {
	for i := range s.plan.Outputs {
		if !s.plan.Outputs[i].Type.IsFloat() {
			values = append(values, s.out[i].Bits)
		}
	}
	return values
}
