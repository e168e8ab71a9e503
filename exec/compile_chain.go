package exec

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/fp"
)

// A chain is up to three operations on doubles, each of which alone reads the one before. They share a closure,
// and the running value stays in a register.
type chain struct {
	start, result *Value
	trace         *Trace
	links         [3]link
}

// A link combines the running value with an operand.
type link struct {
	operand         *Value // the zero slot if it takes none
	swapped         bool   // the operand comes first
	kind            linkKind
	label, absLabel label
}

// A linkKind is one of the fp.Ops that basic computes, or addAbs.
type linkKind = fp.Op

const (
	noLink = fp.Input
	abs    = fp.Abs
	addAbs = fp.Abs + 1 // two operations: it adds the absolute value of its operand
)

func linkOf(inst *code.Inst) linkKind {
	if inst.Op != code.Float || inst.Site.Format != fp.Double || inst.Site.Op > fp.Abs {
		return noLink
	}
	return inst.Site.Op
}

// chain compiles the longest chain that insts begin with, and returns how many of them it took.
func (c *compiler) chain(insts []code.Inst) (step func(), taken int) {
	ch, running := &chain{start: c.slot(insts[0].A), trace: &c.machine.trace}, insts[0].A
	for i := range ch.links {
		if taken == len(insts) || i > 0 && c.code.Uses[running] != 1 {
			break
		}
		inst, length := &insts[taken], 1
		l := link{kind: linkOf(inst)}
		if l.kind == abs && inst.A != running && taken+1 < len(insts) && c.code.Uses[inst.Dst] == 1 {
			if sum := &insts[taken+1]; linkOf(sum) == fp.Add && inst.Dst != running && (sum.A == inst.Dst || sum.B == inst.Dst) {
				l = link{kind: addAbs, operand: c.slot(inst.A), absLabel: c.label(inst.Site)}
				inst, length = sum, 2
			}
		}
		if l.kind == noLink || l.kind == fp.Neg && i > 0 || inst.A != running && inst.B != running {
			break
		}
		l.label, l.swapped = c.label(inst.Site), inst.A != running
		if l.swapped && l.kind != addAbs {
			l.operand = c.slot(inst.A)
		} else if l.kind != addAbs {
			l.operand = c.slot(inst.B)
		}
		ch.links[i], running, taken = l, inst.Dst, taken+length
	}
	ch.result = c.slot(running)
	return ch.closure(), taken
}

// A linkType stands for a linkKind by its length. Go compiles a generic function once for each combination of
// lengths, and folds the tests on them.
type linkType interface {
	[noLink]byte | [fp.Add]byte | [fp.Sub]byte | [fp.Mul]byte | [fp.Div]byte | [fp.Neg]byte | [abs]byte | [addAbs]byte
}

func (ch *chain) closure() func() {
	switch ch.links[0].kind {
	case fp.Add:
		return chainAfterOne[[fp.Add]byte](ch)
	case fp.Sub:
		return chainAfterOne[[fp.Sub]byte](ch)
	case fp.Mul:
		return chainAfterOne[[fp.Mul]byte](ch)
	case fp.Div:
		return chainAfterOne[[fp.Div]byte](ch)
	case fp.Neg:
		return chainAfterOne[[fp.Neg]byte](ch)
	}
	return chainAfterOne[[abs]byte](ch)
}

func chainAfterOne[A linkType](ch *chain) func() {
	switch ch.links[1].kind {
	case fp.Add:
		return chainAfterTwo[A, [fp.Add]byte](ch)
	case fp.Sub:
		return chainAfterTwo[A, [fp.Sub]byte](ch)
	case fp.Mul:
		return chainAfterTwo[A, [fp.Mul]byte](ch)
	case fp.Div:
		return chainAfterTwo[A, [fp.Div]byte](ch)
	case abs:
		return chainAfterTwo[A, [abs]byte](ch)
	case addAbs:
		return chainAfterTwo[A, [addAbs]byte](ch)
	}
	return chainOf[A, [noLink]byte, [noLink]byte](ch)
}

func chainAfterTwo[A, B linkType](ch *chain) func() {
	switch ch.links[2].kind {
	case fp.Add:
		return chainOf[A, B, [fp.Add]byte](ch)
	case fp.Sub:
		return chainOf[A, B, [fp.Sub]byte](ch)
	case fp.Mul:
		return chainOf[A, B, [fp.Mul]byte](ch)
	case fp.Div:
		return chainOf[A, B, [fp.Div]byte](ch)
	case abs:
		return chainOf[A, B, [abs]byte](ch)
	case addAbs:
		return chainOf[A, B, [addAbs]byte](ch)
	}
	return chainOf[A, B, [noLink]byte](ch)
}

// operands returns what a link applies basic to. Only a trace cares for the order in a sum or a product.
func (l *link) operands(kind linkKind, running float64) (linkKind, float64, float64) {
	operand := double(l.operand)
	if kind == addAbs {
		return fp.Add, running, math.Abs(operand)
	}
	if (kind == fp.Sub || kind == fp.Div) && l.swapped {
		return kind, operand, running
	}
	return kind, running, operand
}

func (l *link) tracedOperands(kind linkKind, running, operand traced) (linkKind, traced, traced) {
	if kind == abs {
		return kind, running, traced{}
	}
	if kind == addAbs {
		kind = fp.Add
	}
	if l.swapped {
		return kind, operand, running
	}
	return kind, running, operand
}

// chainOf spells the links out, in parts small enough for Go to inline: it unrolls no loop.
//
//go:noinline
func chainOf[A, B, C linkType](ch *chain) func() {
	if ch.links[0].label == 0 {
		return func() {
			x := basic(linkKind(len(*new(A))), double(ch.start), double(ch.links[0].operand))
			if kind := linkKind(len(*new(B))); kind != noLink {
				x = basic(ch.links[1].operands(kind, x))
			}
			if kind := linkKind(len(*new(C))); kind != noLink {
				x = basic(ch.links[2].operands(kind, x))
			}
			ch.result.Bits = math.Float64bits(x)
		}
	}
	return func() {
		t := ch.trace
		first, frame, n := uint64(t.count), t.frame, uint64(0)
		out := t.spare()

		x, y := tracedDouble(ch.start), tracedDouble(ch.links[0].operand)
		running := traced{basic(linkKind(len(*new(A))), x.value, y.value), first}
		out[n].set(ch.links[0].label, frame, x, y, running.value)
		n++
		if kind, l := linkKind(len(*new(B))), &ch.links[1]; kind != noLink {
			operand := tracedDouble(l.operand)
			if kind == addAbs {
				out[n].set(l.absLabel, frame, operand, traced{}, math.Abs(operand.value))
				operand, n = traced{math.Abs(operand.value), first + n}, n+1
			}
			op, x, y := l.tracedOperands(kind, running, operand)
			running = traced{basic(op, x.value, y.value), first + n}
			out[n].set(l.label, frame, x, y, running.value)
			n++
		}
		if kind, l := linkKind(len(*new(C))), &ch.links[2]; kind != noLink {
			operand := tracedDouble(l.operand)
			if kind == addAbs {
				out[n].set(l.absLabel, frame, operand, traced{}, math.Abs(operand.value))
				operand, n = traced{math.Abs(operand.value), first + n}, n+1
			}
			op, x, y := l.tracedOperands(kind, running, operand)
			running = traced{basic(op, x.value, y.value), first + n}
			out[n].set(l.label, frame, x, y, running.value)
			n++
		}
		t.count = int(first + n)
		ch.result.Bits, ch.result.Tag = math.Float64bits(running.value), running.tag
	}
}
