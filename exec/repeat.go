package exec

import (
	"bytes"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// A run that comes to a state for the second time never ends. At ever longer intervals a run notes its state, and
// for a short spell compares with that whenever it is at the same block. Tags are no part of the state, so this holds
// only in plain and traced runs, where they decide nothing.

const (
	firstSpellAt = 4096 // steps
	spellShare   = 256  // a spell lasts for this fraction of the steps before it, and leastSpell more
	leastSpell   = 64
	maxMemory    = 1 << 20 // bytes that are worth comparing
)

// A lookout watches one run for a state that repeats.
type lookout struct {
	alarm int64 // the run calls Machine.goesOn before each block once its fuel is below this
	until int64 // the fuel at which the spell ends

	block       *block // at which the state was noted; nil between spells
	entered     int64  // as Machine.entered was
	noted, seen state
}

type state struct {
	calls  []*callSite
	slots  []uint64
	memory []byte // noted only once the rest has repeated
}

// reset prepares for a run with so much fuel.
func (l *lookout) reset(fuel int64, mode mode) {
	if l.alarm = 0; mode < custom {
		l.alarm = max(0, fuel-firstSpellAt)
	}
	if l.block != nil {
		l.block = nil
	}
}

// repeats reports whether the run, which is about to execute b, has been in this very state before.
func (m *Machine) repeats(b *block) bool {
	l, fuel := &m.lookout, m.memory.Fuel
	steps := m.granted - fuel
	switch {
	case b.cost == 0: // it is not the program's, or not yet compiled
	case l.block == nil:
		l.block, l.entered, l.alarm, l.until = b, m.entered, math.MaxInt64, fuel-steps/spellShare-leastSpell
		if l.noted.memory = l.noted.memory[:0]; !m.noteSlots(&l.noted, b) {
			l.until = math.MaxInt64
		}
	case fuel < l.until:
		l.block, l.alarm = nil, max(0, fuel-steps/2)
	case b == l.block && m.entered == l.entered:
		m.noteSlots(&l.seen, b)
		l.until += int64(len(l.seen.slots) + len(l.seen.calls)) // the work shortens the spell
		return slices.Equal(l.seen.slots, l.noted.slots) && slices.Equal(l.seen.calls, l.noted.calls) && m.memoryRepeats(steps)
	}
	return false
}

func (m *Machine) memoryRepeats(steps int64) bool {
	const leastMemory, bytesPerStep = 8 << 10, 128
	l, limit := &m.lookout, int(min(leastMemory+steps/2, maxMemory))
	s := &l.seen
	if len(l.noted.memory) == 0 {
		s = &l.noted
	}
	var fits bool
	if s.memory, fits = m.memory.AppendState(s.memory[:0], limit); !fits {
		l.until = math.MaxInt64
		return false
	}
	l.until += int64(len(s.memory) / bytesPerStep)
	return s == &l.seen && bytes.Equal(l.seen.memory, l.noted.memory)
}

// noteSlots lists the calls under way since the last Machine.run began, and their live slots. The others may hold what
// an earlier run left, which must not decide when this one ends. It reports false if it cannot tell them apart.
func (m *Machine) noteSlots(s *state, b *block) bool {
	s.calls, s.slots = s.calls[:0], s.slots[:0]
	saved, pending := m.saved, []*Value(nil) // the latter are the results that a caller has yet to receive
	for i := len(m.frames) - 1; b != nil; i-- {
		call := m.frames[i].call
		f := call.callee
		slots := f.slots
		if f.copy != nil {
			slots = f.copy
		}
		if f.live == nil {
			f.live = m.program.liveSlots(f.code)
		}
		for _, reg := range f.liveAt(b) {
			if !slices.Contains(pending, &f.slots[reg]) {
				s.slots = append(s.slots, slots[reg].Bits, slots[reg].High)
			}
		}
		if f.active--; f.active > 0 {
			saved, f.copy = saved[:len(saved)-len(f.slots)], saved[len(saved)-len(f.slots):]
		}
		s.calls, b, pending = append(s.calls, call), call.resume, call.results
	}
	known := true
	for _, call := range s.calls {
		call.callee.active++
		call.callee.copy, known = nil, known && call.callee.live != nil
	}
	return known
}

func (f *function) liveAt(b *block) []code.Reg {
	if f.live == nil {
		return nil
	}
	return f.live[b.index]
}
