package bound

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
	"github.com/mgde-ir/mgde-ir/ir"
)

// decide returns the answer of one of the choices, whose spans must hold every value that the node can have. It
// follows the script as far as that goes. After it, it takes the first that may happen and leaves the rest for later.
func (e *explorer) decide(n ref, choices []decision) int64 {
	var taken *decision
	if i := len(e.decisions); i < len(e.script) {
		taken, choices = &e.script[i], nil
	}
	for i := range choices {
		choice := &choices[i]
		choice.node, choice.site = n, e.site
		if values, safe := e.enclose(n); safe && e.limit(n).meet(choice.within).misses(values) {
			continue
		}
		if taken == nil {
			taken = choice
		} else {
			e.postpone(*choice)
		}
	}
	if taken == nil {
		e.discard()
	}
	e.decisions = append(e.decisions, *taken)
	e.narrow(n, taken.within)
	return taken.answer
}

// require notes that a node must be finite for the run to go on as it does.
func (e *explorer) require(n ref) {
	if !e.nodes[n].isLeaf() {
		e.decide(n, []decision{{within: anywhere}})
	}
}

func (e *explorer) limit(n ref) span {
	if limit, ok := e.limits[n]; ok {
		return limit
	}
	return anywhere
}

func (e *explorer) narrow(n ref, within span) {
	e.limits[n] = e.limit(n).meet(within)
	if int(n) < len(e.enclosures) {
		e.enclosures[n].values = e.enclosures[n].values.Meet(within.Interval)
	}
}

// An enclosure is what the numbered run knows of a node's values.
type enclosure struct {
	values interval.Interval
	safe   bool // nothing on the way to it may fail
	run    int
}

// enclose bounds a node on this path, in the arithmetic that is being explored. It serves only to leave paths out.
func (e *explorer) enclose(r ref) (values interval.Interval, safe bool) {
	if r == 0 {
		return values, true
	}
	e.enclosures = append(e.enclosures, make([]enclosure, len(e.nodes)-len(e.enclosures))...)
	if known := &e.enclosures[r]; known.run == e.runs {
		return known.values, known.safe
	}
	switch n := e.nodes[r]; n.op {
	case constant:
		values, safe = interval.Point(n.value()), true
	case fp.Input:
		values, safe = e.ranges[n.bits], true
	default:
		x, safeX := e.enclose(n.x)
		y, safeY := e.enclose(n.y)
		if !safeX || !safeY {
			break
		}
		var fault interval.Fault
		if values, fault = applyTo(n.op, x, y, n.x == n.y); fault == interval.None && !e.exactly {
			values, fault = round(n.op, cmp.Or(n.loosely(), n.format), e.accuracy.Of(n.op), values, x, y)
			if n.loosely() != 0 {
				values = values.Hull(x)
			}
		} else if fault == interval.None {
			values = values.Meet(e.exactRange(r))
		}
		safe = fault == interval.None
	}
	if limited := values.Meet(e.limit(r).Interval); safe && limited.IsEmpty() {
		e.discard()
	} else {
		values = limited
	}
	e.enclosures[r] = enclosure{values, safe, e.runs}
	return values, safe
}

// around returns the choices below a span, in it and above it. Neighbours that give the same answer are joined.
func around(s span, below, within, above int64) []decision {
	return joined([]decision{
		{within: span{interval.Interval{Lo: math.Inf(-1), Hi: s.Lo}, false, !s.openLo}, answer: below},
		{within: s, answer: within},
		{within: span{interval.Interval{Lo: s.Hi, Hi: math.Inf(1)}, !s.openHi, false}, answer: above},
	})
}

func joined(choices []decision) []decision {
	list := choices[:1]
	for _, next := range choices[1:] {
		if last := &list[len(list)-1]; last.answer == next.answer {
			last.within.Hi, last.within.openHi = next.within.Hi, next.within.openHi
		} else {
			list = append(list, next)
		}
	}
	return list
}

// maxSignSplits bounds the tests of a magnitude, on one path, that also ask for the sign. A loop that tests a
// residual would otherwise double the paths in each round.
const maxSignSplits = 3

func (e *explorer) compare(x ref, pred ir.Predicate, y ref) bool {
	answer := func(outcome ir.Predicate) int64 { return int64(min(pred&outcome, 1)) }
	less, equal, greater := answer(ir.FloatLess), answer(ir.FloatEqual), answer(ir.FloatGreater)
	if e.nodes[x].op == constant {
		x, y, less, greater = y, x, greater, less
	}
	first, limit := e.nodes[x], e.nodes[y].value()
	known := func(answer int64) bool {
		e.require(x)
		e.require(y)
		return answer != 0
	}
	switch {
	case e.nodes[y].op == constant && (limit != limit || first.op == constant && first.value() != first.value()):
		return known(answer(ir.FloatUnordered))
	case x == y || less == equal && equal == greater:
		return known(equal)
	case e.nodes[y].op != constant:
		x, limit = e.operation(fp.Compare, 0, x, y), 0
	case math.IsInf(limit, 1):
		return known(less)
	case math.IsInf(limit, -1):
		return known(greater)
	case first.op == fp.Abs && limit > 0 && e.signSplits < maxSignSplits:
		// What follows fabs(d) > tiny may divide by d, which only its sign keeps from zero.
		e.signSplits++
		negative := around(span{Interval: interval.Point(-limit)}, greater, equal, less)
		positive := around(span{Interval: interval.Point(limit)}, less, equal, greater)
		return e.decide(first.x, joined(append(negative, positive...))) != 0
	}
	return e.decide(x, around(span{Interval: interval.Point(limit)}, less, equal, greater)) != 0
}

// enumerate decides which integer a node is cut to.
func (e *explorer) enumerate(n ref) int64 {
	if len(e.decisions) < len(e.script) {
		return e.decide(n, nil)
	}
	values, safe := e.enclose(n)
	if !safe || values.Hi-values.Lo > maxPaths || values.Most() >= 0x1p52 {
		what := "an integer that the code branches on, indexes or computes with"
		if e.isIntegerInput(n) {
			what = e.subject.Variables[e.nodes[n].bits].Name + ", whose values must be followed one by one,"
		}
		e.refuse(fmt.Sprintf("%s may take more than %d values", what, maxPaths))
	}
	var choices []decision
	for k := math.Trunc(values.Lo); k <= math.Trunc(values.Hi); k++ {
		within := span{Interval: interval.Point(k)}
		if op := e.nodes[n].op; !op.Steps() && !e.isIntegerInput(n) {
			if k <= 0 {
				within.Lo, within.openLo = k-1, true
			}
			if k >= 0 {
				within.Hi, within.openHi = k+1, true
			}
		}
		choices = append(choices, decision{within: within, answer: int64(k)})
	}
	return e.decide(n, choices)
}
