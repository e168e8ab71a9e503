package optimize

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// zeroUnassigned clears on entry each variable that might be read before it is assigned. Slots keep their content
// between runs, and a run must not depend on the one before.
func (o *optimizer) zeroUnassigned() {
	if len(o.Variables) == 0 {
		return
	}
	position := o.table() // in Variables, from 1
	for i, reg := range o.Variables {
		position[reg] = code.Reg(i + 1)
	}
	// live holds for each block the variables that may be read, from its start on, before they are assigned.
	words := len(o.Variables)/64 + 1
	live, assigned := make([]uint64, words*len(o.Blocks)), make([]uint64, words*len(o.Blocks))
	for _, block := range o.Blocks {
		first := block.Index * words
		eachInst(block, func(inst *code.Inst) {
			eachUse(inst, func(reg *code.Reg) {
				word := first + int(position[*reg]/64)
				live[word] |= 1 << (position[*reg] % 64) &^ assigned[word]
			})
			assigned[first+int(position[inst.Dst]/64)] |= 1 << (position[inst.Dst] % 64)
		})
	}
	for changed := true; changed; {
		changed = false
		for _, block := range slices.Backward(o.Blocks) {
			for _, target := range block.Targets {
				for w := range words {
					word := block.Index*words + w
					if added := live[target.Index*words+w] &^ assigned[word] &^ live[word]; added != 0 {
						live[word] |= added
						changed = true
					}
				}
			}
		}
	}
	var clears []code.Inst
	for _, reg := range o.Variables {
		if live[position[reg]/64]>>(position[reg]%64)&1 != 0 {
			clears = append(clears, code.Inst{Op: code.Move, Dst: reg})
			o.defs[reg]++
		}
	}
	o.Blocks[0].Insts = slices.Insert(o.Blocks[0].Insts, 0, clears...)
}
