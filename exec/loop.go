package exec

const maxLoopClosures = 8

// A loop is a block that repeats while a test of integers gives the same answer. Each of its closures is called
// from a place of its own, which processors predict much better than one place for all.
type loop struct {
	machine *Machine
	block   *block
	test         // the block's, nearer to hand
	repeats bool // the answer
	after   *block

	// The body is an optional move, optional loads, the closures and the moves that phis leave.
	first     move
	last      []move
	loads     [2]step
	loadCount int
	closures  [maxLoopClosures]func()
}

type move struct{ to, from *Value }

// loop turns a block that repeats itself into a loop, if it is short.
func (c *compiler) loop(b *block, steps []step) {
	if b.way != byInteger && b.way != byRange || (b.then == b) == (b.other == b) || len(steps) == 0 {
		return
	}
	l := &loop{machine: c.machine, block: b, test: b.test, repeats: b.then == b, after: choose(b.then == b, b.other, b.then)}
	if s := &steps[0]; s.kind == moveSlot && len(steps) > 1 {
		l.first, steps = move{s.slot, s.base}, steps[1:]
	}
	for i := 0; i < len(l.loads) && (steps[0].kind == loadField || steps[0].kind == loadElement) && len(steps) > 1; i++ {
		l.loads[i], l.loadCount, steps = steps[0], i+1, steps[1:]
	}
	end := len(steps)
	for end > 1 && steps[end-1].kind == moveSlot {
		end--
	}
	for _, s := range steps[end:] {
		l.last = append(l.last, move{s.slot, s.base})
	}
	if steps = steps[:end]; len(steps) > maxLoopClosures {
		return
	}
	for i := range steps {
		l.closures[i] = c.machine.closureOf(&steps[i])
	}
	b.first, b.way, b.loop = nil, byLoop, l
}

func runLoop[Mode modeType](l *loop) *block {
	mode := mode(len(*new(Mode)))
	for {
		if l.first.to != nil {
			assign(l.first.to, l.first.from, mode)
		}
		if s := &l.loads[0]; l.loadCount > 0 {
			if !l.machine.memory.LoadWord(s.address(), s.slot, mode != plain) {
				l.machine.transfer(s)
			}
			if s := &l.loads[1]; l.loadCount > 1 {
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
		for _, last := range l.last {
			assign(last.to, last.from, mode)
		}
		if l.passes() != l.repeats {
			return l.after
		}
		m, b := l.machine, l.block
		if m.memory.Fuel -= b.cost; (m.memory.Fuel < m.lookout.alarm || mode == tracing && !m.hasRoom(b)) && !m.goesOn(b) {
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
