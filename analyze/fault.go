package analyze

import (
	"errors"
	"fmt"

	"github.com/mgde-ir/mgde-ir/internal/crash"
)

// A fault of ours costs only the function in whose analysis it happens.

func faultText(fault error) string {
	return fmt.Sprintf("mgde-ir failed on it (%v), which says nothing about your code; please report this", fault)
}

// stackOf returns where a fault happened, in words that are the same on every run.
func stackOf(fault error) string {
	if caught, ok := errors.AsType[*crash.Error](fault); ok {
		return caught.Trail()
	}
	return fault.Error()
}

func (f *Function) failBy(fault error) {
	if f.Reason, f.InternalError = faultText(fault), stackOf(fault); f.Evaluations > 0 || f.Status == Analyzed {
		f.Status = Incomplete
	}
}

// guarded keeps a fault for the task's report. The machines may have been left in any state, and are dropped.
func (w *worker) guarded(t *task, work func()) {
	if fault, failed := errors.AsType[*crash.Error](crash.Guard(func() error { work(); return nil })); failed {
		t.fault.CompareAndSwap(nil, fault)
		w.machine, w.spare, w.older = nil, nil, nil
	}
}
