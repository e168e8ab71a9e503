package exec

const maxLoopClosures = 8

// A loop is a block that repeats while a test of integers gives the same answer. Each of its closures is called
// from a place of its own, which processors predict much better than one place for all.
type loop struct {
	machine *Machine
	block   *block
	repeats bool // the answer
	after   *block

	// The body is an optional move, optional loads, the closures and another optional move.
	first, last move
	loads       [2]*step
	closures    [maxLoopClosures]func()
}

type move struct{ to, from *Value }

// loop turns a block that repeats itself into a loop, if it is short.
func (c *compiler) loop(b *block, steps []step) {
	if b.way != byInteger && b.way != byRange || (b.then == b) == (b.other == b) || len(steps) == 0 {
		return
	}
	l := &loop{machine: c.machine, block: b, repeats: b.then == b, after: choose(b.then == b, b.other, b.then)}
	if s := &steps[0]; s.kind == moveSlot && len(steps) > 1 {
		l.first, steps = move{s.slot, s.base}, steps[1:]
	}
	for i := 0; i < len(l.loads) && (steps[0].kind == loadField || steps[0].kind == loadElement) && len(steps) > 1; i++ {
		l.loads[i], steps = &steps[0], steps[1:]
	}
	if s := &steps[len(steps)-1]; s.kind == moveSlot && len(steps) > 1 {
		l.last, steps = move{s.slot, s.base}, steps[:len(steps)-1]
	}
	if len(steps) > maxLoopClosures {
		return
	}
	for i := range steps {
		l.closures[i] = c.machine.closureOf(&steps[i])
	}
	b.first, b.way, b.exit = nil, byExit, l.closure(c.mode)
}

func (l *loop) closure(mode mode) func() *block {
	switch mode {
	case plain:
		return func() *block { return runLoop[[plain]byte](l) }
	case tracing:
		return func() *block { return runLoop[[tracing]byte](l) }
	}
	return func() *block { return runLoop[[custom]byte](l) }
}

func runLoop[Mode modeType](l *loop) *block {
	mode := mode(len(*new(Mode)))
	for {
		if l.first.to != nil {
			assign(l.first.to, l.first.from, mode)
		}
		if s := l.loads[0]; s != nil {
			if !l.machine.memory.LoadWord(s.address(), s.slot, mode != plain) {
				l.machine.transfer(s)
			}
			if s := l.loads[1]; s != nil {
				if !l.machine.memory.LoadWord(s.address(), s.slot, mode != plain) {
					l.machine.transfer(s)
				}
			}
		}
		if l.closures[0](); l.closures[1] != nil {
			if l.closures[1](); l.closures[2] != nil {
				if l.closures[2](); l.closures[3] != nil {
					l.runLaterClosures()
				}
			}
		}
		if l.last.to != nil {
			assign(l.last.to, l.last.from, mode)
		}
		m, b := l.machine, l.block
		if b.passes() != l.repeats {
			return l.after
		}
		if m.memory.Fuel -= b.cost; (m.memory.Fuel < 0 || mode == tracing && !m.hasRoom(b)) && !m.makeRoom(b) {
			return nil
		}
	}
}

func (l *loop) runLaterClosures() {
	if l.closures[3](); l.closures[4] != nil {
		if l.closures[4](); l.closures[5] != nil {
			if l.closures[5](); l.closures[6] != nil {
				if l.closures[6](); l.closures[7] != nil {
					l.closures[7]()
				}
			}
		}
	}
}
