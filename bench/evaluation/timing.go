//go:build linux

package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	repeats     = 7
	timedInputs = 4000 // for each function, at most
	coldInputs  = 100
)

// fastest returns the least time that work takes.
func fastest(work func()) time.Duration {
	least := time.Duration(math.MaxInt64)
	for range repeats {
		start := threadTime()
		work()
		least = min(least, threadTime()-start)
	}
	return least
}

// evaluator returns a function that runs the call on each input.
func evaluator(call *exec.Call, traced bool, inputs []float64) func() {
	in, out := make([]exec.Value, 1), make([]exec.Value, 3)
	return func() {
		for _, x := range inputs {
			if in[0].Bits = math.Float64bits(x); traced {
				call.Trace(in, out)
			} else {
				call.Run(in, out)
			}
		}
	}
}

// A series is the time of one evaluation of each function, in nanoseconds.
type series []float64

func (s *series) add(work func(), evaluations int) {
	*s = append(*s, float64(fastest(work))/float64(evaluations))
}

func (s series) last() float64 { return s[len(s)-1] }

func (s series) means() (geometric, arithmetic float64) {
	for _, t := range s {
		geometric += math.Log(t) / float64(len(s))
		arithmetic += t / float64(len(s))
	}
	return math.Exp(geometric), arithmetic
}

// timeEvaluations times warm runs. It reports whether they are fast enough and allocate nothing.
func timeEvaluations(subjects []*subject) (passed bool) {
	var native, plain, traced, aborted series
	var allocations float64
	for _, s := range subjects {
		inputs := s.accepted[:min(len(s.accepted), timedInputs)]
		if len(inputs) == 0 || !s.optimised.evaluateAll(inputs) {
			fmt.Printf("%s: cannot be timed: it fails at every input, or the optimised library fails at other ones\n", s.symbol)
			return false
		}
		run, trace := evaluator(s.call, false, inputs), evaluator(s.call, true, inputs)
		native.add(func() { s.optimised.evaluateAll(inputs) }, len(inputs))
		plain.add(run, len(inputs))
		traced.add(trace, len(inputs))
		allocations += testing.AllocsPerRun(1, run) + testing.AllocsPerRun(1, trace)
		if inputs := s.rejected[:min(len(s.rejected), timedInputs)]; len(inputs) >= coldInputs {
			trace := evaluator(s.call, true, inputs)
			aborted.add(trace, len(inputs))
			allocations += testing.AllocsPerRun(1, trace)
		}
		if *verbose {
			fmt.Printf("%-32s native %6.1f ns, Run %7.1f ns (%4.1f times), Trace %7.1f ns\n",
				s.symbol, native.last(), plain.last(), plain.last()/native.last(), traced.last())
		}
	}
	base, _ := native.means()
	report := func(name string, times series) (ratio float64) {
		geometric, arithmetic := times.means()
		fmt.Printf("%-11s geometric mean %5.1f ns, %5.2f times native; mean %5.1f ns\n", name+":", geometric, geometric/base, arithmetic)
		return geometric / base
	}
	report("native -O2", native)
	ratio := report("Run", plain)
	report("Trace", traced)
	_, mean := aborted.means()
	fmt.Printf("Trace that aborts: mean %.1f ns\nallocations in warm runs: %.0f\n", mean, allocations)
	return ratio <= *maxRatio && allocations == 0
}

// timeStart times what precedes warm runs: decoding the bodies that are reached, lowering and compiling them.
func timeStart(data []byte, subjects []*subject) error {
	all, bytes, err := startCost(data, subjects)
	if err != nil {
		return err
	}
	var alone []time.Duration
	for i := range subjects {
		cost, _, err := startCost(data, subjects[i:i+1])
		if err != nil {
			return err
		}
		alone = append(alone, cost)
	}
	slices.Sort(alone)
	fmt.Printf("start, with %d traces of each: all functions %.1f ms and %.1f MB; one alone, median %.2f ms, slowest %.2f ms\n",
		coldInputs, 1e3*all.Seconds(), float64(bytes)/1e6, 1e3*alone[len(alone)/2].Seconds(), 1e3*alone[len(alone)-1].Seconds())
	return nil
}

// startCost returns how much longer the first traces take than the same ones again, and the bytes that they allocate.
func startCost(data []byte, subjects []*subject) (least time.Duration, bytes uint64, err error) {
	least = math.MaxInt64
	for range repeats {
		module, err := ir.Read(*modulePath, data)
		if err != nil {
			return 0, 0, err
		}
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		start := threadTime()
		machine := exec.NewProgram(module, exec.FuseAsTarget).NewMachine()
		var traces []func()
		for _, s := range subjects {
			inputs := slices.Concat(s.accepted[:min(len(s.accepted), coldInputs-1)], s.rejected[:min(len(s.rejected), 1)])
			traces = append(traces, evaluator(prepare(machine, module.Function(s.symbol)), true, inputs))
		}
		var ends [2]time.Duration
		for pass := range ends {
			for _, trace := range traces {
				trace()
			}
			ends[pass] = threadTime()
		}
		runtime.ReadMemStats(&after)
		least, bytes = min(least, (ends[0]-start)-(ends[1]-ends[0])), after.TotalAlloc-before.TotalAlloc
	}
	return least, bytes, nil
}
