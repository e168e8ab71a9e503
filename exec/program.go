// Package exec runs functions of an LLVM module, and returns the bits that native code would.
//
// The way in is [NewProgram], [Program.NewMachine], [Machine.Prepare] and [Call.Run]. A [Signature] says where the
// inputs and outputs lie. [Call.Trace] also records each operation, and [Call.RunWith] computes in another
// [Arithmetic]. To find faults rather than run code, use package analyze, which works signatures out by itself.
//
// A Program lowers each function once, on first use. A Machine, one per thread, compiles the blocks that it reaches
// to Go closures over numbered slots. Runs allocate nothing once warm, see only the machine's own bounds-checked
// memory, and start from the same globals each time.
package exec

import (
	"sync"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/external"
	"github.com/mgde-ir/mgde-ir/exec/internal/lower"
	"github.com/mgde-ir/mgde-ir/exec/internal/memory"
	"github.com/mgde-ir/mgde-ir/exec/internal/optimize"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

type (
	// A Value is one scalar: its bits, and a tag that an Arithmetic may use to follow it.
	Value = code.Value
	// An Operation is what a floating-point instruction computes.
	Operation = code.Operation
	// A Site is one floating-point operation or call in the program.
	Site = code.Site
	// A Trap is the reason why a run stopped early.
	Trap = code.Trap
)

// The kinds of Trap.
const (
	Rejected    = code.Rejected    // the program aborted, asserted, threw or exited
	Fault       = code.Fault       // undefined behaviour, such as a wild pointer
	StepLimit   = code.StepLimit   // the run was too long
	Exhausted   = code.Exhausted   // it needed too much memory or call depth
	Missing     = code.Missing     // the symbol named by Cause has no definition
	Unsupported = code.Unsupported // the interpreter cannot, or will not, do this
	Damaged     = code.Damaged     // the module's bytes are corrupt
)

// Fusion says whether llvm.fmuladd, and a product and sum that may be contracted, round once.
type Fusion int

const (
	FuseAsTarget Fusion = iota
	FuseAlways
	FuseNever
)

// A Program is a module made ready to run. It is safe for concurrent use.
type Program struct {
	forTests bool
	target   lower.Target
	lowered  sync.Map // *ir.Function to func() *code.Func
	live     sync.Map // *code.Func to func() [][]code.Reg
	doomed   sync.Map // *ir.Instr to bool, as Machine.isDoomed found
}

// NewProgram prepares a module. It decodes nothing yet.
func NewProgram(module *ir.Module, fusion Fusion) *Program {
	p := &Program{target: lower.Target{Module: module}}
	p.target.Fuses = func(f *ir.Function) bool {
		return fusion == FuseAlways || fusion == FuseAsTarget && fp.Fuses(module.Triple, f)
	}
	p.target.Space = memory.NewSpace(module, p.initialBytes)
	return p
}

// AllowTests must precede any other use of the program. Test frameworks are then bypassed, code that calls the host
// finds one with no files, a fixed clock and fixed random numbers, and an Observer sees each stack variable apart.
func (p *Program) AllowTests() { p.forTests, p.target.Space.Apart = true, true }

func (p *Program) initialBytes(global *ir.Global) ([]byte, *Trap) {
	bytes, trap := p.target.Image(global)
	if bytes == nil && trap == nil {
		address, pointerSize := p.target.Space.Address(global), p.target.Module.Layout.PointerSize
		if bytes = external.Variable(global.Symbol, address, pointerSize); bytes == nil {
			trap = &Trap{Kind: Missing, Cause: global.Symbol}
		}
	}
	return bytes, trap
}

func (p *Program) code(function *ir.Function) *code.Func {
	once, _ := p.lowered.LoadOrStore(function, sync.OnceValue(func() *code.Func {
		lowered := lower.Function(&p.target, function)
		optimize.Function(lowered)
		return lowered
	}))
	return once.(func() *code.Func)()
}

func (p *Program) liveSlots(f *code.Func) [][]code.Reg {
	once, _ := p.live.LoadOrStore(f, sync.OnceValue(func() [][]code.Reg { return optimize.LiveSlots(f) }))
	return once.(func() [][]code.Reg)()
}
