package bind

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/ir"
)

// steering decides the branches whose condition is unknown.
type steering struct {
	patience int // how often in a row a branch goes the same way
	runs     int
	choices  map[*ir.Instr]*choice
	order    []*choice
	way      *turn           // of this run so far
	planned  map[*choice]int // the sides that lead this run to a side not yet tried
}

// A choice is the history of such a branch.
type choice struct {
	instr       *ir.Instr
	taken       []int // by target, in how many runs it was the side kept to
	run, visits int
	side        int
	way         *turn // the last turn that led here when it was first met
}

// A turn is a side taken at a choice, after those that led to it.
type turn struct {
	choice *choice
	side   int
	before *turn
}

// planRun aims the next run at a side that no run has taken, and reports whether there is one.
func (s *steering) planRun() bool {
	for _, c := range s.order {
		if side := slices.Index(c.taken, 0); side >= 0 {
			c.taken[side]++ // even if the run goes astray
			s.retrace(&turn{c, side, c.way})
			return true
		}
	}
	return false
}

// retrace makes the next run take these turns, which may be another probe's.
func (s *steering) retrace(last *turn) {
	s.way, s.planned = nil, make(map[*choice]int)
	for t := last; t != nil; t = t.before {
		s.planned[s.choiceAt(t.choice.instr, len(t.choice.taken))] = t.side
	}
}

func (s *steering) choiceAt(instr *ir.Instr, sides int) *choice {
	c := s.choices[instr]
	if c == nil {
		if c = (&choice{instr: instr, taken: make([]int, sides), way: s.way}); s.choices == nil {
			s.choices = make(map[*ir.Instr]*choice)
		}
		s.choices[instr], s.order = c, append(s.order, c)
	}
	return c
}

// choose picks a side: the planned or least tried one, for long enough that a loop can pass over a whole array, and
// then the next, so that the loop ends.
func (s *steering) choose(instr *ir.Instr, sides int) int {
	c := s.choiceAt(instr, sides)
	if c.run != s.runs {
		side, planned := s.planned[c]
		if !planned {
			side = slices.Index(c.taken, slices.Min(c.taken))
		}
		c.run, c.visits, c.side = s.runs, 0, side
		c.taken[side]++
		s.way = &turn{c, side, s.way}
	}
	c.visits++
	return (c.side + (c.visits-1)/s.patience) % sides
}
