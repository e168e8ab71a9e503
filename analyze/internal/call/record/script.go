package record

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

var wordType = &ir.Type{Kind: ir.Integer, Bits: 8 * word}

// A script makes a recorded call again, after some of the calls before it.
type script struct {
	*Recording
	calls []*call // that of the function itself is last
	steps []exec.Step
	moves []exec.Move
	// choices are the runs of words that the test chose. Their words are numbered from 1, in order.
	choices []choice
	words   uint32
}

// A choice is words at the start of a step: in an argument, or in memory.
type choice struct {
	step         int
	at           bind.Place // in the numbering of the step's own function
	first, count uint32
}

func (r *Recording) script(calls []*call, blind bool) *script {
	s := &script{Recording: r, calls: calls}
	for i, c := range calls {
		s.steps = append(s.steps, exec.Step{Function: c.function, Args: slices.Clone(c.args), Allocations: c.allocations})
		s.addArguments(i)
		for _, o := range c.objects {
			// The test's numbers beside what a forgotten call made may be what that was made from.
			s.addObject(i, o, o.open && !(blind && slices.ContainsFunc(o.tags, func(b byte) bool { return b != 0 })))
		}
	}
	return s
}

// scalars returns where each of a function's arguments lies, as an Observer lists them.
func (r *Recording) scalars(fn *ir.Function) (cells []exec.Cell) {
	for _, param := range fn.Params {
		for _, cell := range r.program.Scalars(param.Typ) {
			cell.Area, cell.Index = exec.InParam, param.Index
			cells = append(cells, cell)
		}
	}
	return cells
}

func (r *Recording) sizeOf(t *ir.Type) uint64 {
	if t.Kind == ir.Integer {
		return uint64(t.Bits / 8)
	}
	return r.binder.Module.Layout.Size(t)
}

// inScript turns a place of a step into one of the whole script.
func (s *script) inScript(step int, at bind.Place) bind.Place {
	last := len(s.calls) - 1
	switch {
	case at.Area == exec.InMemory:
		at.Index = step
	case at.Area == exec.InParam && step < last:
		for _, c := range append(s.calls[:step:step], s.calls[last]) {
			at.Index += len(c.function.Params)
		}
	}
	return at
}

func (s *script) addArguments(step int) {
	c := s.calls[step]
	for i, cell := range s.scalars(c.function) {
		s.steps[step].Args[i].Tag = 0
		for half := range min(2, s.sizeOf(cell.Type)/word) {
			at := bind.Place{Area: exec.InParam, Index: cell.Index, Offset: cell.Offset + half*word}
			tag := uint32(c.args[i].Tag >> (32 * half))
			if from, after, made := s.origin(step, tag); made && s.sizeOf(cell.Type) <= 8 {
				s.move(from, after, at, step)
			} else if tag == 0 && cell.Type.Kind != ir.Pointer {
				s.steps[step].Args[i].Tag |= uint64(s.choose(step, at)) << (32 * half)
			}
		}
	}
}

// origin returns where a step before this one left the word that has a stamp.
func (s *script) origin(step int, tag uint32) (at bind.Place, after int, made bool) {
	maker := makerOf(s.calls[:step], tag)
	if maker == nil {
		return at, 0, false
	}
	n, after := uint64(tag-maker.first), slices.Index(s.calls, maker)
	if n >= uint64(2*maker.results) {
		return bind.Place{Area: exec.InMemory, Offset: maker.written.address(n - uint64(2*maker.results))}, after, true
	}
	cells := s.program.Scalars(maker.function.Signature.Elem)
	if n/2 >= uint64(len(cells)) {
		return at, 0, false
	}
	size := s.sizeOf(cells[n/2].Type)
	return bind.Place{Area: exec.InReturn, Index: after + 1, Offset: cells[n/2].Offset + n%2*word}, after, (n%2+1)*word <= size && size <= 8
}

func (s *script) move(from bind.Place, after int, to bind.Place, before int) {
	s.moves = append(s.moves, exec.Move{From: from.Cell(wordType), To: s.inScript(before, to).Cell(wordType), After: after, Before: before})
}

// choose returns the number of a new word that the test chose.
func (s *script) choose(step int, at bind.Place) uint32 {
	s.words++
	if n := len(s.choices) - 1; n >= 0 && s.choices[n].step == step && s.choices[n].place(s.words) == at {
		s.choices[n].count++
	} else {
		s.choices = append(s.choices, choice{step, at, s.words, 1})
	}
	return s.words
}

func (c *choice) place(number uint32) bind.Place {
	at := c.at
	at.Offset += uint64(number-c.first) * word
	return at
}

func (s *script) choiceOf(number uint32) *choice {
	i, _ := slices.BinarySearchFunc(s.choices, number, func(c choice, n uint32) int { return cmp.Compare(c.first+c.count-1, n) })
	return &s.choices[i]
}

// addObject lays what the steps so far do not leave in an object by themselves.
func (s *script) addObject(step int, o *object, open bool) {
	var before *object
	for _, c := range s.calls[:step] {
		if same := c.object(o.address); same != nil && same.birth == o.birth && len(same.data) == len(o.data) {
			before = same
		}
	}
	var laid extents
	size, whole := uint64(len(o.data)), before == nil
	for offset := uint64(0); offset < size; offset += word {
		at, tag, end := bind.Place{Area: exec.InMemory, Offset: o.address + offset}, tagAt(o.tags, offset), min(size, offset+word)
		from, after, made := s.origin(step, tag)
		switch {
		case made && from == at:
			whole = false
			continue
		case made:
			s.move(from, after, at, step)
		case tag != 0:
		case before != nil && tagAt(before.tags, offset) == 0 && bytes.Equal(before.data[offset:end], o.data[offset:end]):
			continue
		case end < offset+word && before == nil && !whole: // the end of what an earlier step allocated
			continue
		case open && end == offset+word:
			s.choose(step, at)
		}
		laid.add(at.Offset, word)
	}
	images := &s.steps[step].Memory
	if whole {
		*images = append(*images, exec.Image{Address: o.address, Bytes: o.data, Whole: true})
		return
	}
	for _, e := range laid {
		*images = append(*images, exec.Image{Address: e.start, Bytes: o.data[e.start-o.address : min(size, e.end-o.address)]})
	}
}
