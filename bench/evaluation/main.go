//go:build linux

// Evaluation holds the interpreter against native code on GSL's one-argument special functions: first its results,
// then its speed. "bench/run evaluation" builds its arguments and runs it.
package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/pprof"

	"github.com/spf13/pflag"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

var (
	modulePath    = pflag.String("module", "", "the bitcode to interpret")
	nativePath    = pflag.String("native", "", "that module as a shared library, to check results against")
	optimisedPath = pflag.String("optimised", "", "the same source at -O2 as a shared library, to time against")
	samples       = pflag.Int("samples", 10_000, "inputs to check for each function")
	repeats       = pflag.Int("repeats", 15, "timings to take the least of")
	maxRatio      = pflag.Float64("max-ratio", math.Inf(1), "fail if Run takes more than this many times native code")
	profilePath   = pflag.String("profile", "", "write a CPU profile of the timing here")
	verbose       = pflag.BoolP("verbose", "v", false, "print each function's times")
)

func main() {
	pflag.Parse()
	runtime.LockOSThread() // times are this thread's
	passed, err := measure(pflag.Args())
	if err != nil {
		fmt.Fprintln(os.Stderr, "evaluation:", err)
		os.Exit(2)
	}
	if !passed {
		os.Exit(1)
	}
}

func measure(symbols []string) (passed bool, err error) {
	if len(symbols) == 0 || *modulePath == "" || *nativePath == "" || *optimisedPath == "" {
		return false, errors.New("usage: evaluation --module FILE --native FILE --optimised FILE SYMBOL [SYMBOL...]")
	}
	data, err := os.ReadFile(*modulePath)
	if err != nil {
		return false, err
	}
	module, err := ir.Read(*modulePath, data)
	if err != nil {
		return false, err
	}
	machine := exec.NewProgram(module, exec.FuseAsTarget).NewMachine()
	var subjects []*subject
	for _, symbol := range symbols {
		s, err := newSubject(machine, module.Function(symbol), symbol)
		if err != nil {
			return false, err
		}
		subjects = append(subjects, s)
	}
	if !check(subjects) {
		return false, nil
	}
	if *profilePath != "" {
		file, err := os.Create(*profilePath)
		if err != nil {
			return false, err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return false, err
		}
		defer pprof.StopCPUProfile()
	}
	return timeEvaluations(subjects), timeStart(data, subjects)
}

// A subject is a function int f(double x, [unsigned mode,] struct{ double val, err; } *result).
type subject struct {
	symbol            string
	call              *exec.Call
	native, optimised nativeFunction
	accepted          []float64 // the inputs at which it succeeds
	rejected          []float64 // and those at which it aborts
}

func newSubject(machine *exec.Machine, function *ir.Function, symbol string) (s *subject, err error) {
	if function == nil || !function.Defined || len(function.Params) < 2 || len(function.Params) > 3 {
		return nil, fmt.Errorf("%s: %s is not a one-argument special function", *modulePath, symbol)
	}
	s = &subject{symbol: symbol, call: prepare(machine, function)}
	takesMode := len(function.Params) == 3
	if s.native, err = openNative(*nativePath, symbol, takesMode); err != nil {
		return nil, err
	}
	s.optimised, err = openNative(*optimisedPath, symbol, takesMode)
	return s, err
}

// prepare returns a call whose outputs are the status, the value and its error estimate.
func prepare(machine *exec.Machine, function *ir.Function) *exec.Call {
	last, double := len(function.Params)-1, function.Params[0].Typ
	call := machine.Prepare(function, exec.Signature{
		Buffers: []uint64{16},
		Fixed:   []exec.Fixed{{Cell: exec.Cell{Area: exec.InParam, Index: last, Type: function.Params[last].Typ}, Address: true}},
		Inputs:  []exec.Cell{{Area: exec.InParam, Type: double}},
		Outputs: []exec.Cell{
			{Area: exec.InReturn, Type: function.Signature.Elem},
			{Area: exec.InBuffer, Type: double},
			{Area: exec.InBuffer, Offset: 8, Type: double},
		},
	})
	call.MaxSteps = 1_000_000
	return call
}

// sample returns by turns an ordinary value and one from any binade.
func sample(random *rand.Rand, turn int) float64 {
	if turn%2 == 0 {
		return (2*random.Float64() - 1) * math.Pow(10, float64(random.IntN(3)))
	}
	const signAndFraction = 1<<63 | 1<<52 - 1
	return math.Float64frombits(random.Uint64()&signAndFraction | random.Uint64N(2047)<<52)
}
