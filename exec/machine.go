package exec

import (
	"cmp"
	"runtime"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/memory"
	"github.com/mgde-ir/mgde-ir/ir"
)

// MaxSteps is the default limit on the instructions in one run.
const MaxSteps = 20_000_000

// mode selects the floating-point operations that closures are compiled with.
type mode uint8

const (
	plain mode = iota
	tracing
	custom // in an Arithmetic
	hooked // and through a hook
	modes
)

// A Machine holds one thread's memory and compiled code. It is not safe for concurrent use.
type Machine struct {
	program   *Program
	memory    memory.Memory
	functions [modes]map[*ir.Function]*function
	firstSite map[*code.Func]int32
	trace     Trace
	failures  []Trap
	bound     *Call // whose buffers are at the bottom of the stack
	nowhere   Value // takes the results that nothing reads

	steps, granted int64 // of earlier runs, and the fuel that the last one began with

	newSteps []step // of the block being compiled

	// The state of a run.
	mode       mode
	arithmetic Arithmetic
	hook       hook
	observer   Observer
	frames     []frame
	saved      []Value // the slots of functions that were entered again
	scratch    []Value
	nest       Value     // what the trampoline that is being called passes
	at         *ir.Instr // the instruction that may be about to trap
	trap       *Trap
	lookout    lookout
	// entered is the fuel with which the innermost run began. It stands for the state of its caller, such as qsort.
	entered int64
}

// NewMachine returns a machine that has run the module's static initialisers.
func (p *Program) NewMachine() *Machine {
	m := &Machine{program: p, memory: *memory.New(p.target.Space), firstSite: map[*code.Func]int32{}}
	m.trace.growing = m.memory.Growing
	for mode := range modes {
		m.functions[mode] = map[*ir.Function]*function{}
	}
	for _, initialiser := range staticInitialisers(p.target.Module) {
		call := m.Prepare(initialiser, Signature{})
		if trap := call.Run(nil, nil); trap != nil {
			m.failures = append(m.failures, *trap)
		}
		m.memory.Keep()
	}
	return m
}

// OnGrowth has the machine call ask before it takes about so many more bytes for a run's memory or trace. It keeps
// them until it is dropped. By blocking, ask can hold several machines to one budget without changing any result.
func (m *Machine) OnGrowth(ask func(bytes int)) { m.memory.Growing, m.trace.growing = ask, ask }

// Steps returns the number of instructions in all runs so far.
func (m *Machine) Steps() int64 { return m.steps + m.granted - max(0, m.memory.Fuel) }

// FailedInitialisers returns why static initialisers stopped early. What they had not yet set stays zero.
func (m *Machine) FailedInitialisers() []Trap { return m.failures }

// staticInitialisers lists the functions in llvm.global_ctors, by priority.
func staticInitialisers(module *ir.Module) (functions []*ir.Function) {
	priorities := map[*ir.Function]uint64{}
	for _, global := range module.Globals {
		if global.Linkage != ir.Appending || !strings.HasPrefix(global.Symbol, "llvm.global_ctors") {
			continue
		}
		initial, _ := global.Init()
		list, _ := initial.(*ir.Const)
		for i := 0; list != nil && i < len(list.Elems); i++ {
			entry, _ := list.Elems[i].(*ir.Const)
			if entry == nil || len(entry.Elems) < 2 {
				continue
			}
			priority, _ := entry.Elems[0].(*ir.Const)
			if function, ok := entry.Elems[1].(*ir.Function); ok && priority != nil && function.Definition().Defined {
				functions, priorities[function.Definition()] = append(functions, function.Definition()), priority.Lo
			}
		}
	}
	slices.SortStableFunc(functions, func(a, b *ir.Function) int { return cmp.Compare(priorities[a], priorities[b]) })
	return functions
}

var tooLong = Trap{Kind: StepLimit, Cause: "the run is too long"}

// stop ends the run. It returns the block to go on with: none.
func (m *Machine) stop(trap *Trap) *block {
	m.trap = trap
	return nil
}

// recoverTrap ends a run that raised a trap.
func (m *Machine) recoverTrap(problem any) {
	trap, ok := problem.(*Trap)
	if _, isRuntime := problem.(runtime.Error); isRuntime && m.at != nil && m.at.Op != ir.Load && m.at.Op != ir.Store {
		// A stand-in for a runtime function read arguments that the call does not have.
		trap, ok = &Trap{Kind: Unsupported, Cause: "a call does not match the function's usual signature"}, true
	}
	if !ok {
		panic(problem)
	}
	if trap.Instr == nil {
		trap = &Trap{Kind: trap.Kind, Cause: trap.Cause, Function: trap.Function, Instr: m.at}
	}
	m.trap = trap
}
