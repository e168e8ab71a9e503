package analyze

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/exec"
)

// A worker is one thread and what it owns.
type worker struct {
	*analysis
	judge          confirm.Judge
	machine, spare *exec.Machine
	older          *exec.Machine // for the old version, in a comparison
	callers        *callerIndex
	// parts holds pieces of functions under way, which any worker may take.
	parts   chan part
	current *assignment

	machines []*exec.Machine // all that it has made since it last started afresh
	initial  int64           // the steps of their static initialisers
	account  account
}

// An assignment is all the work on one function.
type assignment struct {
	open, steps atomic.Int64 // its parts that have not ended, and the cost of those that have
	end         func(w *worker, steps int64)
}

type part struct {
	*assignment
	work func(*worker)
}

func (w *worker) ownMachine() *exec.Machine {
	if w.machine == nil {
		w.machine = w.newMachine(w.program)
	}
	return w.machine
}

// spareMachine is for running other functions while one is under way.
func (w *worker) spareMachine() *exec.Machine {
	if w.spare == nil {
		w.spare = w.newMachine(w.program)
	}
	return w.spare
}

// share offers a piece of work to the other workers, or does it now if too many are waiting.
func (w *worker) share(work func(*worker)) {
	w.current.open.Add(1)
	select {
	case w.parts <- part{w.current, work}:
	default:
		w.current.open.Add(-1)
		work(w)
	}
}

func (w *worker) do(p part) {
	w.current = p.assignment
	before := w.steps()
	p.work(w)
	p.steps.Add(w.steps() - before)
	if w.tidy(); p.open.Add(-1) == 0 {
		p.end(w, p.steps.Load())
	}
}

// steps counts the instructions that the worker has interpreted, and the reference's work as those that take as long.
func (w *worker) steps() int64 {
	total := w.judge.Reference.Work() - w.initial
	for _, machine := range w.machines {
		total += machine.Steps()
	}
	return total
}

// help does the work that is on offer now, so that functions under way end before new ones start.
func (w *worker) help() {
	for {
		select {
		case part, open := <-w.parts:
			if !open {
				return
			}
			w.do(part)
		default:
			return
		}
	}
}

func (a *analysis) threads() int {
	if a.options.Jobs > 0 {
		return min(a.options.Jobs, 1024)
	}
	return runtime.GOMAXPROCS(0)
}

// schedule starts count assignments in order. Whichever worker does the last part of one calls end, with its cost.
func (a *analysis) schedule(count int, start func(w *worker, i int), end func(w *worker, i int, steps int64)) {
	if count == 0 {
		return
	}
	parts := make(chan part, 256)
	var next, left atomic.Int64
	left.Store(int64(count))
	var callers callerIndex
	inParallel(a.threads(), func() {
		w := &worker{analysis: a, parts: parts, callers: &callers}
		defer w.release()
		for {
			w.help()
			i := int(next.Add(1)) - 1
			if i >= count {
				break
			}
			whole := &assignment{end: func(w *worker, steps int64) {
				if end(w, i, steps); left.Add(-1) == 0 {
					close(parts)
				}
			}}
			whole.open.Store(1)
			w.do(part{whole, func(w *worker) { start(w, i) }})
		}
		for part := range parts {
			w.do(part)
		}
	})
}

// inParallel runs work on several threads, of which the caller's is one.
func inParallel(threads int, work func()) {
	var others sync.WaitGroup
	for range threads - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
