package obstacle

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// A scale weighs the code behind branches by its floating-point operations.
type scale struct {
	reached map[*ir.Instr]bool
	hidden  map[*ir.Instr]bool
	entered map[*ir.Function]bool // whether the search was in it, as far as its operations show
}

func newScale(reached map[*ir.Instr]bool) *scale {
	return &scale{reached, map[*ir.Instr]bool{}, map[*ir.Function]bool{}}
}

func exitOf(block *ir.Block) *ir.Instr { return block.Instrs[len(block.Instrs)-1] }

// hide notes the operations that only the other sides of a branch lead to, and returns their number. There are none
// if the search came to any of them.
func (s *scale) hide(function *ir.Function, from *ir.Block, taken []bool) (count int) {
	body, _ := function.Body()
	targets := exitOf(from).Targets
	if len(targets) != len(taken) {
		return 0
	}
	open := make([]bool, len(body.Blocks))
	var visit func(block *ir.Block, seen []bool, found *[]*ir.Block)
	visit = func(block *ir.Block, seen []bool, found *[]*ir.Block) {
		if seen[block.Index] {
			return
		}
		seen[block.Index], *found = true, append(*found, block)
		for side, target := range exitOf(block).Targets {
			if (block != from || taken[side]) && (exitOf(block).Op != ir.Invoke || side == 0) {
				visit(target, seen, found)
			}
		}
	}
	visit(body.Blocks[0], open, new([]*ir.Block))
	for side, target := range targets {
		var region []*ir.Block
		if !taken[side] {
			visit(target, slices.Clone(open), &region)
		}
		goesOn := slices.ContainsFunc(region, func(block *ir.Block) bool {
			return exitOf(block).Op == ir.Ret || slices.ContainsFunc(exitOf(block).Targets, func(next *ir.Block) bool { return open[next.Index] })
		})
		if operations, callees := contents(region); goesOn && !s.anyReached(operations) {
			count += s.add(operations, callees)
		}
	}
	return count
}

func (s *scale) anyReached(operations []*ir.Instr) bool {
	return slices.ContainsFunc(operations, func(instr *ir.Instr) bool { return s.reached[instr] })
}

// add hides some operations, and those of the callees in which the search never was.
func (s *scale) add(operations []*ir.Instr, callees []*ir.Function) int {
	for i := 0; i < len(callees); i++ {
		if !s.wasEntered(callees[i]) {
			own, further := contentsOf(callees[i])
			operations = append(operations, own...)
			callees = append(callees, slices.DeleteFunc(further, func(f *ir.Function) bool { return slices.Contains(callees, f) })...)
		}
	}
	for _, instr := range operations {
		s.hidden[instr] = true
	}
	return len(operations)
}

func (s *scale) wasEntered(function *ir.Function) bool {
	entered, known := s.entered[function]
	if !known {
		s.entered[function] = false // against recursion
		operations, callees := contentsOf(function)
		entered = s.anyReached(operations) || len(operations) == 0 && slices.ContainsFunc(callees, s.wasEntered)
		s.entered[function] = entered
	}
	return entered
}

func contentsOf(function *ir.Function) ([]*ir.Instr, []*ir.Function) {
	body, err := function.Body()
	if err != nil {
		return nil, nil
	}
	return contents(body.Blocks)
}

func contents(blocks []*ir.Block) (operations []*ir.Instr, callees []*ir.Function) {
	for _, block := range blocks {
		for _, instr := range block.Instrs {
			if symbolic.Counts(instr) {
				operations = append(operations, instr)
			} else if instr.Op != ir.Call && instr.Op != ir.Invoke {
				continue
			} else if callee := fp.Callee(instr); callee != nil && callee.Defined && !slices.Contains(callees, callee) {
				callees = append(callees, callee)
			}
		}
	}
	return operations, callees
}
