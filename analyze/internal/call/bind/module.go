package bind

import (
	"fmt"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Binder plans calls of one module's functions, and studies each only once. It is safe for concurrent use.
type Binder struct {
	Module *ir.Module

	program *exec.Program
	studies sync.Map // studyKey to func() *study
	flows   sync.Map // *ir.Function to *flow
	calls   sync.Map // *ir.Function to *calls
	types   *declared.Types

	mutex  sync.Mutex
	scouts []*exec.Scout // idle ones
}

type studyKey struct {
	fn          *ir.Function
	arrayLength int
	whole       bool
}

// A study is what probes found out about a function, before any range was applied.
type study struct {
	sync.Mutex // shapes are completed on demand, even by later drafts
	*binder
	err error
}

// New returns a Binder. Probes run on the program, so that what they lower serves the search too.
func New(module *ir.Module, program *exec.Program) *Binder {
	return &Binder{Module: module, program: program, types: declared.NewTypes(module)}
}

// Function is Binder.Function for a single function.
func Function(module *ir.Module, fn *ir.Function, request Request) (plan *Plan, used []bool, err error) {
	return New(module, exec.NewProgram(module, exec.FuseAsTarget)).Function(fn, request)
}

// Function plans calls of fn. used[i] tells whether request.Ranges[i] named anything. The error is an
// *UnboundError if the signature cannot be bound, a *crash.Error for a fault of ours, and otherwise a fault in the request.
func (m *Binder) Function(fn *ir.Function, request Request) (plan *Plan, used []bool, err error) {
	used = make([]bool, len(request.Ranges))
	if request.ArrayLength < 0 || request.ArrayLength > declared.MaxScalars {
		return nil, used, fmt.Errorf("the array length %d is not between 1 and %d", request.ArrayLength, declared.MaxScalars)
	}
	s := m.study(fn, request)
	s.Lock()
	defer s.Unlock()
	if err = s.err; err == nil {
		err = crash.Guard(func() (err error) {
			plan, err = s.serve(request, used)
			return err
		})
	}
	return plan, used, err
}

// Study does ahead of time what is costly in Function.
func (m *Binder) Study(fn *ir.Function) { m.study(fn, Request{}) }

func (m *Binder) study(fn *ir.Function, request Request) *study {
	known, _ := m.studies.LoadOrStore(studyKey{fn.Definition(), request.ArrayLength, request.Whole}, sync.OnceValue(func() *study {
		b := &binder{owner: m, Signature: declared.Signature{Fn: fn.Definition()}}
		b.request = Request{ArrayLength: request.ArrayLength, Whole: request.Whole}
		return &study{binder: b, err: crash.Guard(b.study)}
	}))
	return known.(func() *study)()
}

// WithScout lends out one of the scouts that probes use.
func (m *Binder) WithScout(use func(*exec.Scout)) {
	b := binder{owner: m, scout: m.takeScout()}
	use(b.scout)
	b.returnScout()
}

func (m *Binder) takeScout() (scout *exec.Scout) {
	m.mutex.Lock()
	if last := len(m.scouts) - 1; last >= 0 {
		scout, m.scouts = m.scouts[last], m.scouts[:last]
	}
	m.mutex.Unlock()
	if scout == nil {
		scout = m.program.NewScout()
	}
	return scout
}

func (b *binder) returnScout() {
	const mostKept = 8 << 20 // bytes; a run on made-up sizes may have taken far more
	if b.scout != nil && b.scout.Held() > mostKept {
		b.scout, b.prepared = nil, nil
	} else if b.scout != nil {
		b.owner.mutex.Lock()
		defer b.owner.mutex.Unlock()
		b.owner.scouts, b.scout, b.prepared = append(b.owner.scouts, b.scout), nil, nil
	}
}
