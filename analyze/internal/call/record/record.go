// Package record runs a project's tests, keeps a sample of the calls that they make of its functions, and turns each
// into a scenario: that call again, with the numbers that the test chose as its variables.
//
// Whatever a call of the project's code writes is stamped, in the tags of memory, with that call. So a later call
// shows which of the numbers that it reads were the test's choice, and which earlier calls made the others. Its
// scenario makes those calls again first, and thus every state that it tries is one that the project can produce.
package record

import (
	"context"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/ir"
)

// maxTestSteps bounds one run of a test at effort 1, to a few seconds.
const maxTestSteps = 200_000_000

// A Recording holds what the tests did. It is safe for concurrent use.
type Recording struct {
	binder  *bind.Binder
	program *exec.Program
	samples map[*ir.Function]*sample
}

// Run runs the tests and fills in their outcomes. Calls from within the project's code are kept only of the functions
// that are wanted.
func Run(
	ctx context.Context, binder *bind.Binder, program *exec.Program, tests []*Test, isTest func(*ir.Function) bool, wanted []*ir.Function,
	effort float64,
) *Recording {
	r := &recorder{
		ctx: ctx, Recording: &Recording{binder, program, map[*ir.Function]*sample{}}, machine: program.NewMachine(),
		isTest: isTest, isProject: map[*ir.Function]bool{}, wanted: map[*ir.Function]bool{}, globals: map[ir.Value][]*ir.Global{},
		inlined: map[*exec.Site]bool{}, mentioned: map[ir.Value][]ir.Value{},
	}
	for _, fn := range wanted {
		r.wanted[fn] = true
	}
	for _, test := range tests {
		if test.Fault = crash.Guard(func() error { r.run(test, effort); return nil }); test.Fault != nil {
			r.machine = program.NewMachine()
		}
	}
	return r.Recording
}

func (r *recorder) run(test *Test, effort float64) {
	call := r.machine.Prepare(test.Function, test.signature(&r.binder.Module.Layout))
	call.MaxSteps = int64(maxTestSteps * max(effort, 1))
	r.subcases = subcases{done: map[string]bool{}}
	for again := true; again; again = r.subcases.next() && call.MaxSteps > 0 && r.ctx.Err() == nil {
		r.begin(test)
		if trap := call.Observe(r, nil, nil); trap != nil && !r.exited && test.Trap == nil {
			test.Trap, test.Callers = new(exec.Trap), call.Callers()
			*test.Trap = *trap
		}
		call.MaxSteps -= call.Steps()
	}
}

// signature gives main one empty argument, and any other pointer, such as a fixture's this, room for its object.
func (t *Test) signature(layout *ir.DataLayout) exec.Signature {
	const leastRoom = 256
	word := &ir.Type{Kind: ir.Integer, Bits: 8 * int(layout.PointerSize)}
	s := exec.Signature{Buffers: []uint64{leastRoom}}
	index := 0
	for _, fn := range append([]*ir.Function{t.Function}, t.before...) {
		for _, param := range fn.Params {
			fixed := exec.Fixed{Cell: exec.Cell{Area: exec.InParam, Index: index, Type: param.Typ}, Value: 1}
			if param.Typ.Kind == ir.Pointer {
				fixed.Value, fixed.Address = 0, true
				s.Buffers[0] = max(s.Buffers[0], param.Dereferenceable)
			}
			s.Fixed, index = append(s.Fixed, fixed), index+1
		}
	}
	if t.Function.Symbol == "main" {
		s.Fixed = append(s.Fixed, exec.Fixed{Cell: exec.Cell{Area: exec.InBuffer, Type: word}, Value: leastRoom / 2, Address: true})
	}
	for _, fn := range append(slices.Clone(t.before), t.Function) {
		s.Steps = append(s.Steps, exec.Step{Function: fn})
	}
	return s
}

// Called returns the functions that test code called itself, in no order.
func (r *Recording) Called() (functions []*ir.Function) {
	for fn, s := range r.samples {
		if s.direct {
			functions = append(functions, fn)
		}
	}
	return functions
}

// Tests returns the tests whose calls of a function were kept.
func (r *Recording) Tests(fn *ir.Function) (tests []*ir.Function) {
	if s := r.samples[fn]; s != nil {
		for _, c := range s.calls {
			tests = append(append(tests, c.test.before...), c.test.Function)
		}
	}
	return tests
}

// TooLarge reports whether a function was called, but always with more memory than is recorded.
func (r *Recording) TooLarge(fn *ir.Function) bool {
	s := r.samples[fn]
	return s != nil && s.tooLarge && len(s.calls) == 0
}
