//go:build linux

package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	coldRepeats = 5
	coldInputs  = 100
)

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

// A trial is work that is timed again and again.
type trial struct {
	work        func()
	evaluations int
	least       time.Duration
}

func (t *trial) repeat() {
	start := threadTime()
	t.work()
	if elapsed := threadTime() - start; t.least == 0 || elapsed < t.least {
		t.least = elapsed
	}
}

// clock is the trial of no work.
var clock = trial{work: func() {}}

func (t *trial) nanoseconds() float64 { return float64(t.least-clock.least) / float64(t.evaluations) }

func means(trials []*trial) (geometric, arithmetic float64) {
	for _, t := range trials {
		geometric += math.Log(t.nanoseconds()) / float64(len(trials))
		arithmetic += t.nanoseconds() / float64(len(trials))
	}
	return math.Exp(geometric), arithmetic
}

// timeEvaluations times warm runs. It reports whether they are fast enough and allocate nothing.
func timeEvaluations(subjects []*subject) (passed bool) {
	var native, plain, traced, aborted []*trial
	for _, s := range subjects {
		if len(s.accepted) == 0 || !s.optimised.evaluateAll(s.accepted) {
			fmt.Printf("%s: cannot be timed: it fails at every input, or the optimised library fails at other ones\n", s.symbol)
			return false
		}
		native = append(native, &trial{work: func() { s.optimised.evaluateAll(s.accepted) }, evaluations: len(s.accepted)})
		plain = append(plain, &trial{work: evaluator(s.call, false, s.accepted), evaluations: len(s.accepted)})
		traced = append(traced, &trial{work: evaluator(s.call, true, s.accepted), evaluations: len(s.accepted)})
		if len(s.rejected) >= coldInputs {
			aborted = append(aborted, &trial{work: evaluator(s.call, true, s.rejected), evaluations: len(s.rejected)})
		}
	}
	// In rounds, so that a spell of other load spoils only one repeat of each.
	trials := slices.Concat(native, plain, traced, aborted, []*trial{&clock})
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	for range *repeats {
		for _, t := range trials {
			t.repeat()
		}
	}
	runtime.ReadMemStats(&after)
	allocations := (after.Mallocs - before.Mallocs) / uint64(*repeats) // the runtime itself makes a few in all

	for i := 0; *verbose && i < len(subjects); i++ {
		base, run := native[i].nanoseconds(), plain[i].nanoseconds()
		fmt.Printf("%-32s native %6.1f ns, Run %7.1f ns (%4.1f times), Trace %7.1f ns\n",
			subjects[i].symbol, base, run, run/base, traced[i].nanoseconds())
	}
	base, _ := means(native)
	report := func(name string, trials []*trial) (ratio float64) {
		geometric, arithmetic := means(trials)
		fmt.Printf("%-11s geometric mean %5.1f ns, %5.2f times native; mean %5.1f ns\n", name+":", geometric, geometric/base, arithmetic)
		return geometric / base
	}
	report("native -O2", native)
	ratio := report("Run", plain)
	report("Trace", traced)
	_, mean := means(aborted)
	fmt.Printf("Trace that aborts: mean %.1f ns\nallocations in a round of warm runs: %d\n", mean, allocations)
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
	for range coldRepeats {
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
