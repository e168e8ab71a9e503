// Package obstacle tells why a search left much of a function's arithmetic unreached. It runs the function a few times
// with marks on all that was made up for it, and weighs the operations behind the branches that never went one way.
package obstacle

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Kind is a kind of value that can keep a branch shut.
type Kind uint8

// The kinds, from the most to the least telling.
const (
	Global Kind = iota // a variable that nothing has set
	Blank              // an empty string or a null pointer
	Pinned             // an integer that was given one value
	Ranged             // an integer that was given a few
	Float
	stated // whatever the user gave a range
)

// A Suspect is such a value.
type Suspect struct {
	Kind Kind
	Name string
}

// An Obstacle is the branch that hides most.
type Obstacle struct {
	Function *ir.Function
	Branch   *ir.Instr
	Suspects []Suspect // what decides it; all of one kind
	// Hidden counts the operations behind it and all the others, and OwnHidden those in the function itself.
	Hidden, OwnHidden, OwnReached int
}

// A Search is what was done with a function.
type Search struct {
	Subject *subject.Subject
	Plan    *bind.Plan
	Reached map[*ir.Instr]bool
	Points  [][]float64 // some at which it ran
	// Restricted says that the user has a condition, which may be meant to keep the search from some code.
	Restricted bool
}

// Find returns nil if no operations are hidden. Those that only other callers of a callee can reach are not, nor
// those that the user's ranges rule out, nor those on the way to an abort.
func Find(scout *exec.Scout, search Search) *Obstacle {
	w := newWatch(scout, search)
	for _, x := range append(ordinaryPoints(search.Subject), search.Points...) {
		w.run(x)
	}
	restricted := search.Restricted || slices.ContainsFunc(search.Plan.Inputs, func(input bind.Input) bool { return input.Stated })
	scale := newScale(search.Reached)
	var worst Obstacle
	var worstBranch *branch
	most := 0
	for _, b := range w.order {
		cause := w.causeOf(b)
		if cause == nil {
			continue
		}
		kind := kindOf(cause.marks)
		function, block := w.locate(b.instr)
		switch {
		case block == nil, kind >= Float && (restricted || cause != b):
		case function != search.Subject.Function && (kind > Blank || cause != b) && (len(search.Reached) > 0 || kind == Float):
		default:
			if hidden := scale.hide(function, block, b.taken); hidden > most {
				most, worstBranch = hidden, cause
			}
		}
	}
	if most == 0 {
		return nil
	}
	worst.Function, _ = w.locate(worstBranch.instr)
	worst.Branch, worst.Suspects, worst.Hidden = worstBranch.instr, w.suspectsOf(worstBranch), len(scale.hidden)
	if worst.Function == nil || len(worst.Suspects) == 0 {
		return nil
	}
	own, _ := contentsOf(search.Subject.Function)
	for _, instr := range own {
		if search.Reached[instr] {
			worst.OwnReached++
		} else if scale.hidden[instr] {
			worst.OwnHidden++
		}
	}
	return &worst
}
