package search

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

const (
	// maxRepeats is how many executions of one operation, in one chain of calls, count as equations of their own.
	maxRepeats = 3
	maxStarts  = 24
)

// An equation is the search's knowledge of one symbolic.Equation across runs, or of the equation result = 0.
type equation struct {
	form     symbolic.Form
	site     uint32 // the key of its operation
	result   int    // from 1, if it is a result's own
	singular bool
	chained  bool
	// edges holds the roots, if it compares the only argument, or its magnitude, with a constant.
	edges []float64

	starts             []start   // with one argument: in order
	cells              [2]uint64 // with one argument: the intervals that have a start
	seen               int       // runs that reached it
	positive, negative bool      // the signs that its residual has had
	signs              [2]uint32 // with one argument: the bands in which it was negative, and positive, away from zero

	next    *equation // of the next execution in a run
	later   bool      // it is such a next one
	stamp   int       // the sweep that last reached it
	repeats int       // executions in that sweep
	nearest float32   // their least distance

	rank     float64 // in the present round
	attempts int
	retired  bool
	roots    []float64 // the first coordinate of each
	bands    uint32    // with one argument: those that have had an attempt
	trends   int       // attempts among coarse floats
	lastNews int       // the attempt that last showed something new
}

// A start is a point from which an equation can be solved.
type start struct {
	point    []float64
	x        float64 // with one argument: its coordinate
	band     uint8
	distance float32 // the residual relative to the operands
	record   int32
	positive bool
	suspect  bool // the result looked wrong there although nothing was solved, so it is wrong all around
	solved   bool // it came from an equation, not from a sample
	used     bool
}

type equationTable struct {
	byKey map[uint64]*equation
	all   []*equation // in order of discovery
	stamp int
	order []*equation
	// recent spares most lookups in byKey, since one run meets much the same equations as the last.
	recent [256]struct {
		id uint64
		*equation
	}
}

func (t *equationTable) reset() {
	clear(t.byKey)
	clear(t.recent[:])
	t.all = t.all[:0]
}

func (t *equationTable) find(id uint64) *equation {
	slot := &t.recent[uint8(id^id>>8)]
	if slot.id != id || slot.equation == nil {
		slot.id, slot.equation = id, t.byKey[id]
	}
	return slot.equation
}

// register notes the equations of the last sweep. Decisions count from the start of a run and the others from its
// end, because those are the executions that a loop of varying length keeps.
func (t *equationTable) register(e *searcher, trace *exec.Trace, x []float64, valid bool) {
	t.stamp++
	if len(x) == 1 {
		e.line.cell, e.line.band = cellOf(x[0]), bandOf(x[0])
	}
	found, suspect := e.flow.Equations, e.suspect()
	for i := range found {
		if found[i].Form < symbolic.Flips && (suspect && valid || !found[i].Chained) {
			t.note(e, trace, x, &found[i], suspect)
		}
		if last := &found[len(found)-1-i]; last.Form >= symbolic.Flips {
			t.note(e, trace, x, last, suspect)
		}
	}
}

func (e *searcher) suspect() bool {
	return !e.solving && e.flow.Bound > e.Threshold && fp.Finite(e.flow.Bound)
}

// registerResult notes the equation result = 0. Unlike an operation's, it can be followed from branch to branch.
func (t *equationTable) registerResult(e *searcher, x []float64, result int, value float64) {
	if value == 0 || !fp.Finite(value) {
		return
	}
	id := uint64(result)<<8 | 0xff
	q := t.find(id)
	if q == nil {
		q = t.create(equation{result: result + 1})
		t.byKey[id] = q
	}
	distance := float32(1 / (1 + e.flow.Bound/e.Subject.Results[result].Format.Epsilon()))
	q.offer(e, &start{point: x, distance: distance, positive: value > 0, suspect: e.suspect()})
}

func (t *equationTable) note(e *searcher, trace *exec.Trace, x []float64, found *symbolic.Equation, suspect bool) {
	id := uint64(trace.Key(found.Record))<<8 | uint64(found.Form)
	if found.Chained {
		id |= 0x80
	}
	q := t.find(id)
	if q == nil {
		q = t.add(e, trace, found)
		t.byKey[id] = q
	}
	if q.stamp != t.stamp {
		q.stamp, q.repeats, q.nearest = t.stamp, 0, 0.25
	}
	if q.edges != nil {
		return
	}
	// Past maxRepeats, sums share one more equation, whose starts are those nearer to a root than any before them.
	if q.repeats++; q.repeats > maxRepeats && found.Form != symbolic.Vanishes {
		return
	}
	r := &trace.Records()[found.Record]
	distance := float32(math.Abs(found.Residual) / (math.Abs(r.X) + math.Abs(r.Y) + 0x1p-1074))
	if q.repeats > maxRepeats && distance >= q.nearest {
		return
	}
	q.nearest = min(q.nearest, distance)
	for range min(q.repeats-1, maxRepeats) {
		if q.next == nil {
			q.next = t.add(e, trace, found)
			q.next.later = true
		}
		q = q.next
	}
	q.singular = q.singular || found.Singular
	q.offer(e, &start{point: x, distance: distance, record: int32(found.Record), positive: found.Residual > 0, suspect: suspect})
}

// offer keeps a start if it adds to the spread of those that the equation has.
func (q *equation) offer(e *searcher, s *start) {
	firstOfSign := s.positive && !q.positive || !s.positive && !q.negative
	q.seen++
	s.solved = e.solving
	q.positive, q.negative = q.positive || s.positive, q.negative || !s.positive
	switch {
	case len(e.Inputs) == 1:
		q.offerOnLine(&e.line, s, firstOfSign)
	case len(q.starts) < maxStarts:
		q.starts = append(q.starts, *s)
	case firstOfSign:
		q.starts[e.Random.IntN(maxStarts)] = *s
	case !s.solved && q.starts[q.seen%maxStarts].used:
		q.starts[q.seen%maxStarts] = *s
	default: // keep a fair sample of all the runs
		if slot := e.Random.IntN(q.seen); slot < maxStarts {
			q.starts[slot] = *s
		}
	}
}

// offerOnLine keeps the starts in order.
func (q *equation) offerOnLine(line *lineState, s *start, firstOfSign bool) {
	s.x, s.band = s.point[0], line.band
	if math.Abs(s.x) > 2 && s.positive {
		q.signs[1] |= 1 << s.band
	} else if math.Abs(s.x) > 2 {
		q.signs[0] |= 1 << s.band
	}
	// A second start in an interval is worth having while there are few, and if it does not lie at a root.
	word, bit := line.cell/64, uint64(1)<<(line.cell%64)
	if firstOfSign || q.cells[word]&bit == 0 && !(s.solved && s.distance < 1e-9) || len(q.starts) < maxStarts && s.distance > 1e-3 {
		q.cells[word] |= bit
		at := sort.Search(len(q.starts), func(i int) bool { return q.starts[i].x >= s.x })
		q.starts, q.retired = slices.Insert(q.starts, at, *s), false
	}
}

// changesNear reports whether the residual has had both signs in a band and those beside it.
func (q *equation) changesNear(band uint8) bool {
	near := uint32(0b11111 << uint64(band) >> 2)
	return q.signs[0]&near != 0 && q.signs[1]&near != 0
}

// create appends an equation, in the memory of an earlier search's if there is one.
func (t *equationTable) create(fresh equation) *equation {
	t.all = slices.Grow(t.all, 1)[:len(t.all)+1]
	slot := &t.all[len(t.all)-1]
	if *slot == nil {
		*slot = new(equation)
	}
	fresh.starts, fresh.roots = (*slot).starts[:0], (*slot).roots[:0]
	**slot = fresh
	return *slot
}

func (t *equationTable) add(e *searcher, trace *exec.Trace, found *symbolic.Equation) *equation {
	q := t.create(equation{form: found.Form, site: trace.Site(found.Record).Key, chained: found.Chained})
	records := trace.Records()
	operand, other := trace.Operands(found.Record)
	if found.Form != symbolic.Flips || other != 0 {
		return q
	}
	constant := records[found.Record].Y
	e.NoteConstant(constant)
	edges := []float64{constant}
	for records[operand].Op == fp.Abs || records[operand].Op == fp.Neg {
		operand, _ = trace.Operands(operand)
		edges = []float64{constant, -constant}
	}
	if len(e.Inputs) == 1 && operand == e.Inputs[0] {
		q.edges = edges
	}
	return q
}

// byPromise returns the equations, those first whose roots are likeliest to show a fault of the code: one for each
// operation before a second, and where a divisor vanishes or a branch is taken before where a sum vanishes or a loop ends.
func (t *equationTable) byPromise(wanted bool) []*equation {
	if t.order = t.order[:0]; !wanted {
		return nil
	}
	attempts := map[uint32]int{} // by operation, counting those that are ahead in the order
	for _, q := range t.all {
		attempts[q.site] += q.attempts
	}
	t.order = append(t.order, t.all...)
	for _, q := range t.all {
		rank := 2.0
		switch {
		case q.singular:
			rank = 0
		case q.chained:
			rank = 4
		case q.form >= symbolic.Flips && (q.next != nil || q.later):
			rank = 3
		case q.form >= symbolic.Flips:
			rank = 0.5
		}
		if !q.positive || !q.negative {
			rank += 1.25
		}
		if q.rank = rank + float64(attempts[q.site]); !q.retired && q.result == 0 {
			attempts[q.site]++
		} else if q.result != 0 {
			q.rank = rank + float64(float64(q.attempts)/2)
		}
	}
	slices.SortStableFunc(t.order, func(a, b *equation) int { return cmp.Compare(a.rank, b.rank) })
	return t.order
}

func (t *equationTable) untried() (count int) {
	for _, q := range t.all {
		if q.attempts == 0 && !q.retired {
			count++
		}
	}
	return count
}
