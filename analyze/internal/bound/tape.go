package bound

import (
	"cmp"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
)

// A tape is the straight-line work of comparing two runs on one input: the machine's along one path, and that of real
// arithmetic along the same path or another. Its bounds hold for the inputs at which the two take those paths.
type tape struct {
	steps     []step
	limits    []interval.Interval // by slot: what is known over the whole range
	variables []int               // those that it reads: the coordinates of its boxes
	decided   int32               // the last step that serves a decision
	result    int32               // a step; 0 if the tape is only checked for faults
	obstacle  *Obstacle           // what stops any input that takes the paths
	parting   *exec.Site          // where the paths part, if they do
	deepened  bool
}

// A slot holds the range of a node in one arithmetic. Slot 0 stands for none.
type slot = int32

// A side is a step's result and operands in one arithmetic.
type side struct {
	out, x, y slot
	sign      slot // of k, in a product (k * t) * t
}

// A step pairs a computed node with an exact one. Their difference is its error. A step that has only one of the two
// serves to find its range.
type step struct {
	kind            kind
	op              fp.Op
	format          fp.Format // of the computed node
	fitsX, fitsY    bool      // the format holds that operand
	loose           bool      // it may also go unrounded
	signedZero      bool      // the result may depend on the sign of a zero that the two runs need not agree on
	computed, exact side
	x, y            int32 // the steps of the operands; for an input, x is its coordinate
	node            ref   // for its place in the code
	ulps            float64
	within          *span             // of the exact value, if that has an open end
	limit           interval.Interval // of the error, over the whole range
}

type kind uint8

const (
	operationStep kind = iota
	constantStep
	inputStep
	apartStep // its nodes have nothing in common
	// These pair the two operands of one comparison, as where one run takes x for the greater and the other y.
	// x is the step of the comparison.
	firstForSecond
	secondForFirst
)

type pair struct{ computed, exact ref }

// A weaver builds a tape.
type weaver struct {
	*graph
	*tape
	accuracy        Accuracy
	paired          map[pair]int32
	compared        map[pair]step
	computed, exact map[ref]slot
}

func (g *graph) newWeaver(accuracy Accuracy) *weaver {
	return &weaver{
		g, &tape{steps: []step{{}}, limits: []interval.Interval{{}}}, accuracy,
		map[pair]int32{}, map[pair]step{}, map[ref]slot{}, map[ref]slot{},
	}
}

// weave compares a result of two paths under the decisions that are given, and the exact ranges that they imply. One
// path may be nil.
func (w *weaver) weave(given []decision, implied map[ref]interval.Interval, computed, exact *path, result int, obstacle *Obstacle) *tape {
	var ofComputed, ofExact []decision
	if computed != nil {
		ofComputed, obstacle = computed.decisions, cmp.Or(obstacle, computed.obstacle)
	}
	if exact != nil {
		ofExact, obstacle = exact.decisions, cmp.Or(obstacle, exact.obstacle)
	}
	for _, d := range given {
		w.pair(d.node, 0)
	}
	w.align(ofComputed, ofExact)
	if w.decided, w.obstacle = int32(len(w.steps)-1), obstacle; obstacle == nil && exact != nil {
		w.result = w.pair(computed.results[result], exact.results[result])
	}
	for _, d := range slices.Concat(given, ofComputed) {
		w.constrain(d, true, w.isExact(d.node))
	}
	for _, d := range ofExact {
		w.constrain(d, w.isExact(d.node), true)
	}
	for r, at := range w.exact {
		if limit, known := implied[r]; known && at != 0 {
			w.limits[at] = w.limits[at].Meet(limit)
		}
	}
	return w.finish(ofExact)
}

// align pairs the decisions that the two runs take at the same place. Any pairing is sound; a good one shows that
// the runs can part only where both values lie next to the limit.
func (w *weaver) align(computed, exact []decision) {
	const window = 8
	for _, d := range computed {
		ahead := exact[:min(window, len(exact))]
		i := slices.IndexFunc(ahead, func(e decision) bool { return e.node == d.node })
		if i < 0 {
			i = slices.IndexFunc(ahead, func(e decision) bool { return e.site == d.site })
		}
		if i < 0 {
			w.pair(d.node, 0)
			continue
		}
		for _, skipped := range exact[:i] {
			w.pair(0, skipped.node)
		}
		both, a, b := w.pair(d.node, exact[i].node), w.nodes[d.node], w.nodes[exact[i].node]
		if d.within != exact[i].within {
			if w.parting == nil {
				w.parting = d.site
			}
			if a.op == fp.Compare && w.steps[both].kind == operationStep && w.steps[both].op == fp.Compare {
				w.compared[pair{a.x, b.y}] = step{kind: firstForSecond, x: both}
				w.compared[pair{a.y, b.x}] = step{kind: secondForFirst, x: both}
			}
		}
		exact = exact[i+1:]
	}
	for _, d := range exact {
		w.pair(0, d.node)
	}
}

// pair returns the step of two nodes, of which one may be 0. For one alone it may return 0.
func (w *weaver) pair(a, b ref) int32 {
	if only := max(a, b); min(a, b) == 0 && w.nodes[only].isLeaf() && only != 0 {
		a, b = only, only
	} else if a == 0 && (b == 0 || w.exact[b] != 0) || b == 0 && w.computed[a] != 0 {
		return 0
	}
	if known, ok := w.paired[pair{a, b}]; ok {
		return known
	}
	s := w.newStep(a, b)
	s.node, s.format, s.limit = a, w.nodes[a].format, interval.Entire
	if loosely := w.nodes[a].loosely(); loosely != 0 {
		s.format, s.loose = loosely, true
	}
	if a == 0 {
		s.node = b
	}
	s.computed.out, s.exact.out = w.slotOf(w.computed, a, interval.Entire), w.slotOf(w.exact, b, w.exactRange(b))
	w.steps = append(w.steps, s)
	w.paired[pair{a, b}] = int32(len(w.steps) - 1)
	return int32(len(w.steps) - 1)
}

func (w *weaver) newStep(a, b ref) step {
	m, n := w.nodes[a], w.nodes[b]
	// Unrelated nodes could be paired in as many ways as the square of their number.
	related := len(w.steps) < 64+2*(len(w.computed)+len(w.exact))
	switch s, isCompared := w.compared[pair{a, b}]; {
	case a == b && m.op == constant:
		return step{kind: constantStep}
	case a == b && m.op == fp.Input:
		w.variables = append(w.variables, int(m.bits))
		return step{kind: inputStep, x: int32(len(w.variables) - 1)}
	case a == 0 || b == 0 || a == b:
	case isCompared:
		return s
	case related && w.hasExtra(a, b):
		return w.operation(m, w.padded(m, b))
	case related && w.hasExtra(b, a):
		padded := w.padded(n, a)
		padded.format = m.format
		return w.operation(padded, n)
	case !related || m.op != n.op || m.isLeaf():
		w.pair(a, 0)
		w.pair(0, b)
		return step{kind: apartStep}
	}
	return w.operation(m, n)
}

// operation pairs the operands of two nodes that perform the same operation. One of the nodes may be empty.
func (w *weaver) operation(m, n node) step {
	s := step{op: max(m.op, n.op), x: w.pair(m.x, n.x), y: w.pair(m.y, n.y), ulps: 0.5}
	s.computed, s.exact = w.sideOf(m, w.computed), w.sideOf(n, w.exact)
	fits := func(r ref) bool { return w.nodes[r].format != 0 && w.nodes[r].format <= m.format }
	s.fitsX, s.fitsY = fits(m.x), fits(m.y)
	if usesLibm(s.op) {
		s.ulps = w.accuracy.Of(s.op)
	}
	agree := func(a, b ref) bool { return a == b && w.nodes[a].isLeaf() }
	s.signedZero = s.op == fp.CopySign && !agree(m.y, n.y) || s.op == fp.Atan2 && !(agree(m.x, n.x) && agree(m.y, n.y))
	return s
}

func (w *weaver) sideOf(n node, slots map[ref]slot) side {
	s := side{x: slots[n.x], y: slots[n.y]}
	for _, factors := range [...][2]ref{{n.x, n.y}, {n.y, n.x}} {
		if inner, t := &w.nodes[factors[0]], factors[1]; n.op == fp.Mul && inner.op == fp.Mul && (inner.x == t || inner.y == t) {
			s.sign = slots[inner.x+inner.y-t]
		}
	}
	return s
}

// hasExtra reports whether a looks like b with one more term or factor, as after `if (t > 0) sum += t`.
func (w *weaver) hasExtra(a, b ref) bool {
	const reach = 8
	m, n := &w.nodes[a], &w.nodes[b]
	if m.op != fp.Add && m.op != fp.Sub && m.op != fp.Mul || m.op == n.op && (m.y == n.y || m.x == n.x) {
		return false
	} else if m.y == b {
		return m.op != fp.Sub
	}
	// A limit that is added in place of several terms says nothing about which term is which.
	_, swapped := w.compared[pair{m.y, n.y}]
	_, reversed := w.compared[pair{n.y, m.y}]
	telling := n.op == m.op && !swapped && !reversed && !w.nodes[n.y].isLeaf() && !w.nodes[m.y].isLeaf()
	for r, i := m.x, 0; i < reach; r, i = w.nodes[r].x, i+1 {
		if inner := &w.nodes[r]; r == b || telling && inner.op == m.op && inner.y == n.y {
			return true
		} else if inner.op != m.op {
			break
		}
	}
	return false
}

// padded returns r + 0 or r * 1, in the shape of a node.
func (w *weaver) padded(like node, r ref) node {
	neutral := w.constant(0)
	if like.op == fp.Mul {
		neutral = w.constant(1)
	}
	if like.y == r && like.op != fp.Sub {
		return node{op: like.op, x: neutral, y: r}
	}
	return node{op: like.op, x: r, y: neutral}
}

func (w *weaver) slotOf(slots map[ref]slot, r ref, limit interval.Interval) slot {
	if r != 0 && slots[r] == 0 {
		if n := &w.nodes[r]; n.op == constant {
			limit = interval.Point(n.value())
		}
		slots[r], w.limits = slot(len(w.limits)), append(w.limits, limit)
	}
	return slots[r]
}

// constrain limits a decision's node in one arithmetic or both.
func (w *weaver) constrain(d decision, computed, exact bool) {
	limit := func(r ref, within span) {
		if at := w.computed[r]; computed && at != 0 {
			w.limits[at] = w.limits[at].Meet(within.members(cmp.Or(w.nodes[r].format, fp.Double)))
		}
		if at := w.exact[r]; exact && at != 0 {
			w.limits[at] = w.limits[at].Meet(within.Interval)
		}
	}
	limit(d.node, d.within)
	if n := w.nodes[d.node]; n.op == fp.Compare { // the code's own difference has the same sign
		for _, format := range [...]fp.Format{fp.Float, fp.Double} {
			limit(w.index[node{op: fp.Sub, format: format, x: n.x, y: n.y}], d.within)
			limit(w.index[node{op: fp.Sub, format: format, x: n.y, y: n.x}], d.within.neg())
		}
	}
}

// finish notes the open ends of exact values, which intervals cannot hold.
func (w *weaver) finish(exact []decision) *tape {
	spans := map[slot]*span{}
	for _, d := range exact {
		if at := w.exact[d.node]; spans[at] != nil {
			*spans[at] = spans[at].meet(d.within)
		} else if d.within.openLo || d.within.openHi {
			spans[at] = &d.within
		}
	}
	for i := range w.steps {
		w.steps[i].within = spans[w.steps[i].exact.out]
	}
	return w.tape
}
