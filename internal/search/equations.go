package search

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

const (
	// maxRepeats is how many executions of one operation, in one chain of calls, count as equations of their own.
	maxRepeats = 3
	maxStarts  = 24
)

// An equation is the search's knowledge of one symbolic.Equation across runs.
type equation struct {
	form     symbolic.Form
	key      uint32
	singular bool
	direct   bool // it compares an argument with a constant, so it has one root
	starts   []start
	seen     int       // runs that reached it
	positive bool      // the residual has been so
	negative bool      // likewise
	next     *equation // of the next execution in a run
	stamp    int       // the sweep that last reached it
	repeats  int       // executions in that sweep

	attempts, roots, failures int
	lastNews                  int // the attempt that last showed something new
}

// A start is a point from which an equation can be solved.
type start struct {
	point    []float64
	record   int32
	used     bool
	residual float64
	distance float64 // the residual relative to the operands
}

type equationTable struct {
	byKey map[uint64]*equation
	all   []*equation // in order of discovery
	stamp int
}

// register notes the equations of the last sweep. Decisions count from the start of a run and the others from its
// end, because those are the executions that a loop of varying length keeps.
func (t *equationTable) register(e *searcher, trace *exec.Trace, x []float64) {
	if t.byKey == nil {
		t.byKey = map[uint64]*equation{}
	}
	t.stamp++
	found := e.flow.Equations
	for i := range found {
		if found[i].Form < symbolic.Flips {
			t.note(e, trace, x, &found[i])
		}
		if last := &found[len(found)-1-i]; last.Form >= symbolic.Flips {
			t.note(e, trace, x, last)
		}
	}
}

func (t *equationTable) note(e *searcher, trace *exec.Trace, x []float64, found *symbolic.Equation) {
	key := trace.Key(found.Record)
	id := uint64(key)<<8 | uint64(found.Form)
	q := t.byKey[id]
	if q == nil {
		q = t.add(e, trace, found)
		t.byKey[id] = q
	}
	if q.stamp != t.stamp {
		q.stamp, q.repeats = t.stamp, 0
	}
	if q.repeats++; q.repeats > maxRepeats {
		return
	}
	for range q.repeats - 1 {
		if q.next == nil {
			q.next = t.add(e, trace, found)
		}
		q = q.next
	}
	firstOfSign := found.Residual > 0 && !q.positive || found.Residual < 0 && !q.negative
	q.seen++
	q.singular, q.positive, q.negative = q.singular || found.Singular, q.positive || found.Residual > 0, q.negative || found.Residual < 0
	slot := len(q.starts)
	switch {
	case q.direct && !firstOfSign && slot > 0 && len(e.axes) == 1:
		return
	case slot < maxStarts:
		q.starts = append(q.starts, start{})
	case firstOfSign:
		slot = e.random.IntN(maxStarts)
	default: // keep a fair sample of all the runs
		if slot = e.random.IntN(q.seen); slot >= maxStarts {
			return
		}
	}
	r := &trace.Records()[found.Record]
	q.starts[slot] = start{x, int32(found.Record), false, found.Residual, math.Abs(found.Residual) / (math.Abs(r.X) + math.Abs(r.Y) + 0x1p-1074)}
}

func (t *equationTable) add(e *searcher, trace *exec.Trace, found *symbolic.Equation) *equation {
	q := &equation{form: found.Form, key: trace.Key(found.Record)}
	if records := trace.Records(); found.Form == symbolic.Flips {
		a, b := trace.Operands(found.Record)
		if b == 0 {
			e.noteConstant(records[found.Record].Y)
		}
		q.direct = b == 0 && records[a].Op == fp.Input
	}
	t.all = append(t.all, q)
	return q
}

func (t *equationTable) untried() (count int) {
	for _, q := range t.all {
		if q.attempts == 0 {
			count++
		}
	}
	return count
}
