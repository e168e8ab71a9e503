//go:build linux

package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/mgde-ir/mgde-ir/exec"
)

// An outcome is what one evaluation gives.
type outcome struct {
	rejected   bool
	status     int32
	value, err float64
}

// equals compares bits, except those of a NaN, which depend on the order that a compiler gives to operands.
func (o outcome) equals(other outcome) bool {
	same := func(x, y float64) bool {
		return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
	}
	return o.rejected == other.rejected && o.status == other.status && same(o.value, other.value) && same(o.err, other.err)
}

type nativeArithmetic struct{}

func (nativeArithmetic) Inspect(exec.Value) {}

func (nativeArithmetic) Apply(_ *exec.Site, operation exec.Operation, x, y, z exec.Value) exec.Value {
	return exec.Native(operation, x, y, z)
}

// A mode is one way to run a call.
type mode struct {
	name string
	run  func(call *exec.Call, inputs, outputs []exec.Value) *exec.Trap
}

var modes = []mode{
	{"Run", (*exec.Call).Run},
	{"Trace", func(call *exec.Call, inputs, outputs []exec.Value) *exec.Trap {
		_, trap := call.Trace(inputs, outputs)
		return trap
	}},
	{"RunWith", func(call *exec.Call, inputs, outputs []exec.Value) *exec.Trap {
		return call.RunWith(nativeArithmetic{}, inputs, outputs)
	}},
}

// check compares every mode with native code, and sorts each subject's inputs by outcome.
func check(subjects []*subject) (passed bool) {
	var wrong, rejected, tooLong int
	for _, s := range subjects {
		random, shown, skipped := rand.New(rand.NewPCG(1, 1)), false, 0
		for turn := range *samples {
			finished, err := s.check(sample(random, turn))
			if err != nil {
				if wrong++; !shown {
					fmt.Println(err)
				}
				shown = true
			} else if !finished {
				skipped++
			}
		}
		if skipped > 0 {
			fmt.Printf("%s: %d inputs take more than %d steps\n", s.symbol, skipped, s.call.MaxSteps)
		}
		rejected, tooLong = rejected+len(s.rejected), tooLong+skipped
	}
	fmt.Printf("%d functions, %d inputs each: %d differ from native code, %d abort in both, %d are over the step limit\n",
		len(subjects), *samples, wrong, rejected, tooLong)
	return wrong == 0
}

func (s *subject) check(x float64) (finished bool, err error) {
	var want outcome
	var steps int64
	for i, mode := range modes {
		var outputs [3]exec.Value
		trap := mode.run(s.call, []exec.Value{{Bits: math.Float64bits(x)}}, outputs[:])
		if i == 0 {
			if trap != nil && trap.Kind == exec.StepLimit {
				return false, nil // native code may never return
			}
			want, steps = s.native.evaluate(x), s.call.Steps()
		}
		got := outcome{rejected: true}
		switch {
		case trap == nil:
			got = outcome{false, int32(outputs[0].Bits), math.Float64frombits(outputs[1].Bits), math.Float64frombits(outputs[2].Bits)}
		case trap.Kind != exec.Rejected:
			return false, fmt.Errorf("%s(%v): %s stops: %s", s.symbol, x, mode.name, trap.Cause)
		}
		if !got.equals(want) {
			return false, fmt.Errorf("%s(%v): %s gives %+v, native code %+v", s.symbol, x, mode.name, got, want)
		}
		if s.call.Steps() != steps {
			return false, fmt.Errorf("%s(%v): %s takes %d steps, Run %d", s.symbol, x, mode.name, s.call.Steps(), steps)
		}
	}
	if want.rejected {
		s.rejected = append(s.rejected, x)
	} else if want.status == 0 {
		s.accepted = append(s.accepted, x)
	}
	return true, nil
}
