package analyze

import (
	"runtime/debug"
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/exec"
)

const (
	// sharedBytes is what the runs, traces and references of all threads may hold together.
	sharedBytes = 128 << 20
	// ownBytes is what each thread may hold without asking, which is enough for most functions.
	ownBytes = 1 << 20
)

// processMemory serves every Run in the process.
var processMemory = newBudget(sharedBytes)

// A budget makes threads wait for memory. It never refuses, since a result would then depend on what ran beside it.
// One thread at a time may overdraw it, up to the interpreter's limits, so that some thread can always go on.
type budget struct {
	mutex     sync.Mutex
	returned  *sync.Cond
	free      int
	overdrawn bool
}

// An account is what one thread has drawn.
type account struct {
	held, drawn int
	overdraws   bool
}

func newBudget(bytes int) *budget {
	b := &budget{free: bytes}
	b.returned = sync.NewCond(&b.mutex)
	return b
}

// draw may wait, so its caller must hold no lock that another thread needs.
func (b *budget) draw(a *account, bytes int) {
	if a.held += bytes; a.held <= ownBytes || a.overdraws {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for b.free < bytes && b.overdrawn {
		b.returned.Wait()
	}
	if b.free < bytes {
		b.overdrawn, a.overdraws = true, true
	} else {
		b.free, a.drawn = b.free-bytes, a.drawn+bytes
	}
}

func (b *budget) repay(a *account) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.free, b.overdrawn = b.free+a.drawn, b.overdrawn && !a.overdraws
	*a = account{}
	b.returned.Broadcast()
}

// newMachine returns a machine that draws on the budget, and whose steps from now on are counted.
func (w *worker) newMachine(program *exec.Program) *exec.Machine {
	machine := program.NewMachine()
	machine.OnGrowth(func(bytes int) { processMemory.draw(&w.account, bytes) })
	w.machines, w.initial = append(w.machines, machine), w.initial+machine.Steps()
	return machine
}

// tidy ends a piece of work. A worker that holds more than its share starts afresh, so that others need not wait.
func (w *worker) tidy() {
	dropped := slices.ContainsFunc(w.machines, func(m *exec.Machine) bool { return m != w.machine && m != w.spare && m != w.older })
	if dropped || w.account.overdraws || w.account.drawn > sharedBytes/w.threads() {
		w.release()
	}
}

func (w *worker) release() {
	w.judge.Close()
	w.judge, w.machine, w.spare, w.older, w.machines, w.initial = confirm.Judge{}, nil, nil, nil, nil, 0
	if w.account.held > sharedBytes {
		debug.FreeOSMemory() // or the next to overdraw would add to this
	}
	processMemory.repay(&w.account)
}
