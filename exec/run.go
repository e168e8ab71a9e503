package exec

import (
	"math"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A block is compiled straight-line code and the way out of it. Calling a closure costs several times what a simple
// instruction does, so the common ways out, like the common accesses, are data that run acts on itself.
type block struct {
	first *step
	cost  int64
	room  int // the records that it may add to a trace
	way   way
	test
	then, other *block
	call        *callSite
	results     []*Value
	loop        *loop
	exit        func() *block // returns nil when the run is over
	index       int           // among its function's
}

// A way is how a block ends.
type way uint8

const (
	byExit    way = iota // to where exit says
	byInteger            // to then if the test passes, else to other
	byRange              // the same for a test with fixed ends and no counter
	byDouble             // to next, by the order of two doubles
	byCall
	byReturn
	byLoop // the block is all in loop
)

// A test compares a, masked, with b. For doubles the mask can drop the sign.
type test struct {
	a, b *Value
	mask uint64

	// For integers, stride is first added to a, and the sum goes to counter. The test passes if that lies between
	// low and low+span, which may wrap. If b is a variable the interval moves: it runs from low to high, but b stands
	// for the former if fromB is all ones, and for the latter if toB is.
	counter          *Value
	stride           uint64
	low, span        uint64
	moves            bool
	high, fromB, toB uint64

	next            [orders]*block
	pred            uint8 // bit i says whether it holds for order i
	label, absLabel label // of the records that a trace gets
}

// The orders of two doubles.
const (
	less = iota
	greater
	equal
	unordered
	orders
)

func order(x, y float64) int {
	switch {
	case x < y:
		return less
	case x > y:
		return greater
	case x == y:
		return equal
	}
	return unordered
}

func (t *test) passes() bool {
	x := (t.a.Bits + t.stride) & t.mask
	t.counter.Bits, t.counter.Tag = x, 0
	if t.moves {
		low := t.low | t.b.Bits&t.fromB
		return x-low <= (t.high|t.b.Bits&t.toB)-low
	}
	return x-t.low <= t.span
}

// A modeType stands for a mode by its length, so that Go compiles a generic function for each.
type modeType interface {
	[plain]byte | [tracing]byte | [custom]byte
}

// assign copies a slot. Every tag is zero in a plain run.
func assign(to, from *Value, mode mode) {
	if to.Bits, to.High = from.Bits, from.High; mode != plain {
		to.Tag = from.Tag
	}
}

// hasRoom reports whether the trace can take a block's records as it is.
func (m *Machine) hasRoom(b *block) bool { return m.trace.count+b.room <= len(m.trace.records) }

// goesOn stops the run and returns false if it is out of fuel, will never end, or its trace cannot grow.
func (m *Machine) goesOn(b *block) bool {
	if fuel := m.memory.Fuel; fuel >= 0 && (fuel >= m.lookout.alarm || !m.repeats(b)) && (b.room == 0 || m.trace.grow(b.room)) {
		return true
	}
	m.stop(&tooLong)
	return false
}

// run executes blocks until the outermost call returns or a trap stops it.
func (m *Machine) run(b *block) {
	outer := m.entered
	m.entered = m.memory.Fuel
	switch m.mode {
	case plain:
		runBlocks[[plain]byte](m, b)
	case tracing:
		runBlocks[[tracing]byte](m, b)
	default:
		runBlocks[[custom]byte](m, b)
	}
	m.entered = outer
}

func runBlocks[Mode modeType](m *Machine, b *block) {
	mode := mode(len(*new(Mode)))
	for b != nil {
		if m.memory.Fuel -= b.cost; (m.memory.Fuel < m.lookout.alarm || mode == tracing && !m.hasRoom(b)) && !m.goesOn(b) {
			return
		}
		for s := b.first; s != nil; s = s.next {
			// Go would make a switch search, or jump through a table: both are slower than testing the likeliest first.
			if s.kind == callClosure {
				s.closure()
				continue
			} else if s.kind == loadField {
				if m.memory.LoadWord(s.base.Bits+s.offset, s.slot, mode != plain) {
					continue
				}
			} else if s.kind == storeField {
				if m.memory.StoreWord(s.base.Bits+s.offset, s.slot, mode != plain) {
					continue
				}
			} else if mode == plain && s.kind == multiply {
				s.slot.Bits = math.Float64bits(basic(fp.Mul, double(s.base), double(s.index)))
				continue
			} else if s.kind == moveSlot {
				assign(s.slot, s.base, mode)
				continue
			} else if s.kind == loadElement {
				if m.memory.LoadWord(s.address(), s.slot, mode != plain) {
					continue
				}
			} else if s.kind == loadHalf && m.memory.LoadHalf(s.address(), s.slot) {
				continue
			} else if s.kind == formAddress {
				s.slot.Bits, s.slot.Tag = s.address(), 0
				continue
			}
			m.transfer(s)
		}
		switch {
		case b.way == byDouble:
			order := order(math.Float64frombits(b.a.Bits&b.mask), double(b.b))
			if mode == tracing {
				x := tracedDouble(b.a)
				if b.absLabel != 0 {
					x = traced{math.Abs(x.value), m.trace.add(b.absLabel, x, traced{}, math.Abs(x.value))}
				}
				m.trace.add(b.label, x, tracedDouble(b.b), float64(b.pred>>order&1))
			}
			b = b.next[order]
		case b.way == byRange:
			b = choose(b.a.Bits&b.mask-b.low <= b.span, b.then, b.other)
		case b.way == byReturn: // the usual case of leave
			top := &m.frames[len(m.frames)-1]
			call := top.call
			if len(b.results) != len(call.results) || call.callee.active > 1 {
				b = m.leave(b.results)
				break
			}
			for i, result := range b.results {
				*call.results[i] = *result // with its tag: the outermost results serve every mode
			}
			m.popFrame(top)
			if mode == tracing {
				m.trace.leave()
			}
			b = call.resume
		case b.way == byCall: // and of enter
			call := b.call
			if call.callee.active > 0 || len(m.frames) == cap(m.frames) || mode == tracing && len(m.trace.calls) == cap(m.trace.calls) {
				b = m.enter(call)
				break
			}
			for _, param := range call.params {
				assign(param.to, param.from, mode)
			}
			m.pushFrame(call)
			if mode == tracing {
				m.trace.enter(call)
			}
			b = call.callee.entry
		case b.way == byLoop:
			b = runLoop[Mode](b.loop)
		case b.way == byInteger:
			b = choose(b.passes(), b.then, b.other)
		default:
			b = b.exit()
		}
	}
}

func choose(condition bool, then, other *block) *block {
	if condition {
		return then
	}
	return other
}
