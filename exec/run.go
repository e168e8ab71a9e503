package exec

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// A block is compiled straight-line code and the way out of it. Calling a closure costs several times what an
// instruction does, so the common ways out are data that Machine.run acts on itself.
type block struct {
	steps []func()
	cost  int64
	room  int // the records that it may add to a trace
	way   way
	test
	then, other *block
	call        *callSite
	results     []*Value
	exit        func() *block // returns nil when the run is over
}

// A way is how a block ends.
type way uint8

const (
	byExit    way = iota // to where exit says
	byInteger            // to then or other, as test says
	byDouble             // the same, by a comparison of doubles
	byCall
	byReturn
)

// A test compares a with b. Bit i of outcomes says whether it passes if their order is i.
type test struct {
	outcomes uint8
	a, b     *Value

	// Doubles: a's bits are masked, which can drop its sign.
	// Integers: stride is added to a, the sum is masked and goes to counter, and sign makes the order a signed one.
	mask, stride, sign uint64
	counter            *Value

	label, absLabel label // of the records that a traced comparison of doubles adds; 0 for none
}

func order[T uint64 | float64](x, y T) uint64 { return code.Bool(x <= y) + 2*code.Bool(x >= y) }

func (t *test) integers() bool {
	x := (t.a.Bits + t.stride) & t.mask
	t.counter.Bits, t.counter.Tag = x, 0
	return uint64(t.outcomes)>>(order(x^t.sign, t.b.Bits^t.sign)&3)&1 != 0
}

// doubles returns 1 or 0.
func (t *test) doubles() uint64 {
	return uint64(t.outcomes) >> (order(math.Float64frombits(t.a.Bits&t.mask), double(t.b)) & 3) & 1
}

// admit charges for a block. It reports false if that needs a closer look.
func (m *Machine) admit(b *block) bool {
	m.memory.Fuel -= b.cost
	return m.memory.Fuel >= 0 && m.trace.count+b.room <= len(m.trace.records)
}

// makeRoom is that closer look. It stops the run if it cannot go on.
func (m *Machine) makeRoom(b *block) bool {
	if m.memory.Fuel >= 0 && m.trace.grow(b.room) {
		return true
	}
	m.stop(&tooLong)
	return false
}

// run executes blocks until the outermost call returns or a trap stops it.
func (m *Machine) run(b *block) {
	for b != nil && (m.admit(b) || m.makeRoom(b)) {
		for _, step := range b.steps {
			step()
		}
		if b.way == byDouble {
			outcome := b.doubles()
			if b.label != 0 {
				m.trace.addTest(&b.test, outcome)
			}
			b = choose(outcome != 0, b.then, b.other)
		} else if b.way == byReturn {
			b = m.leave(b.results)
		} else if b.way == byInteger {
			b = choose(b.integers(), b.then, b.other)
		} else if b.way == byCall {
			b = m.enter(b.call)
		} else {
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

const maxLoopSteps = 8

// A loop is a block that repeats while a test of integers passes. Each of its steps is called from a place of its
// own, which processors predict much better than one place for all.
type loop struct {
	machine *Machine
	block   *block
	steps   [maxLoopSteps]func()
	count   int
	// Moves that begin and end the body. Those that it lacks move nothing to nowhere.
	first, last move
}

type move struct{ to, from *Value }

func (l *loop) run() *block {
	for {
		*l.first.to = *l.first.from
		if l.steps[0](); l.count > 1 {
			if l.steps[1](); l.count > 2 {
				if l.steps[2](); l.count > 3 {
					if l.steps[3](); l.count > 4 {
						l.runLaterSteps()
					}
				}
			}
		}
		*l.last.to = *l.last.from
		if m, b := l.machine, l.block; !b.integers() {
			return b.other
		} else if !m.admit(b) && !m.makeRoom(b) {
			return nil
		}
	}
}

func (l *loop) runLaterSteps() {
	if l.steps[4](); l.count > 5 {
		if l.steps[5](); l.count > 6 {
			if l.steps[6](); l.count > 7 {
				l.steps[7]()
			}
		}
	}
}
