package optimize

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// liveness holds for each block the slots that may be read, from its start on, before they are assigned.
type liveness struct {
	words int // in each block's set
	sets  []uint64
}

func (l liveness) has(block int, position code.Reg) bool {
	return l.sets[block*l.words+int(position/64)]>>(position%64)&1 != 0
}

// findLive follows the slots that have a position, from 1 to count.
func findLive(blocks []*code.Block, position []code.Reg, count int) liveness {
	words := count/64 + 1
	live, assigned := make([]uint64, words*len(blocks)), make([]uint64, words*len(blocks))
	for _, block := range blocks {
		first := block.Index * words
		assign := func(reg code.Reg) { assigned[first+int(position[reg]/64)] |= 1 << (position[reg] % 64) }
		eachInst(block, func(inst *code.Inst) {
			eachUse(inst, func(reg *code.Reg) {
				word := first + int(position[*reg]/64)
				live[word] |= 1 << (position[*reg] % 64) &^ assigned[word]
			})
			assign(inst.Dst)
		})
		for _, reg := range results(block) {
			assign(reg)
		}
	}
	for changed := true; changed; {
		changed = false
		for _, block := range slices.Backward(blocks) {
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
	return liveness{words, live}
}

// zeroUnassigned clears on entry each variable that might be read before it is assigned. Slots keep their content
// between runs, and a run must not depend on the one before.
func (o *optimizer) zeroUnassigned() {
	if len(o.Variables) == 0 {
		return
	}
	position := o.table()
	for i, reg := range o.Variables {
		position[reg] = code.Reg(i + 1)
	}
	live := findLive(o.Blocks, position, len(o.Variables))
	var clears []code.Inst
	for _, reg := range o.Variables {
		if live.has(0, position[reg]) {
			clears = append(clears, code.Inst{Op: code.Move, Dst: reg})
			o.defs[reg]++
		}
	}
	o.Blocks[0].Insts = slices.Insert(o.Blocks[0].Insts, 0, clears...)
}

// LiveSlots returns, by block of an optimised function, the slots other than constants that may be read from its start
// on before they are assigned. It returns nil if the function is too large for that.
func LiveSlots(f *code.Func) [][]code.Reg {
	const maxPairs = 1 << 22
	// Most slots are used only in the block that assigns them, and need no position.
	position, assignedIn := make([]code.Reg, f.Regs), make([]*code.Block, f.Regs)
	var followed []code.Reg
	for _, constant := range f.Constants {
		position[constant.Reg] = -1
	}
	for _, block := range f.Blocks {
		eachInst(block, func(inst *code.Inst) {
			eachUse(inst, func(reg *code.Reg) {
				if *reg != 0 && position[*reg] == 0 && assignedIn[*reg] != block {
					followed = append(followed, *reg)
					position[*reg] = code.Reg(len(followed))
				}
			})
			assignedIn[inst.Dst] = block
		})
	}
	for _, constant := range f.Constants {
		position[constant.Reg] = 0
	}
	if len(followed)*len(f.Blocks) > maxPairs {
		return nil
	}
	live, slots := findLive(f.Blocks, position, len(followed)), make([][]code.Reg, len(f.Blocks))
	for block := range slots {
		for _, reg := range followed {
			if live.has(block, position[reg]) {
				slots[block] = append(slots[block], reg)
			}
		}
	}
	return slots
}
