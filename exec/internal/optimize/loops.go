package optimize

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// hoistLoads moves out of each loop of one block the loads that would give the same value in every round.
func (o *optimizer) hoistLoads() {
	var entrances map[*code.Block]*code.Block
	blocks := o.Blocks
	for _, block := range blocks[1:] {
		if !slices.Contains(block.Targets, block) {
			continue
		}
		if loads := o.takeInvariantLoads(block); len(loads) > 0 {
			if entrances == nil {
				entrances = map[*code.Block]*code.Block{}
			}
			entrances[block] = &code.Block{Index: len(o.Blocks), Insts: loads, Exit: code.Inst{Op: code.Jump}, Targets: []*code.Block{block}}
			o.Blocks = append(o.Blocks, entrances[block])
		}
	}
	if entrances == nil {
		return
	}
	for _, block := range blocks {
		block.Targets = slices.Clone(block.Targets) // copies of a block share them
		for i, target := range block.Targets {
			if entrance := entrances[target]; entrance != nil && target != block {
				block.Targets[i] = entrance
			}
		}
	}
}

func (o *optimizer) takeInvariantLoads(loop *code.Block) (loads []code.Inst) {
	const maxInsts = 256 // the search is quadratic
	hasEffect := func(inst code.Inst) bool { return !inst.Pure() }
	if len(loop.Insts) > maxInsts || loop.Exit.Op == code.Call || slices.ContainsFunc(loop.Insts, hasEffect) {
		return nil
	}
	assigned := func(reg code.Reg) bool {
		return reg != 0 && slices.ContainsFunc(loop.Insts, func(inst code.Inst) bool { return inst.Dst == reg })
	}
	for i := 0; i < len(loop.Insts); i++ {
		load := loop.Insts[i]
		if load.Op != code.Load || o.defs[load.Dst] != 1 || assigned(load.A) || assigned(load.B) ||
			slices.ContainsFunc(loop.Insts[:i], func(inst code.Inst) bool { return reads(&inst, load.Dst) }) {
			continue
		}
		loads, loop.Insts = append(loads, load), slices.Delete(loop.Insts, i, i+1)
		i--
	}
	return loads
}

func reads(inst *code.Inst, reg code.Reg) bool {
	return inst.A == reg || inst.B == reg || inst.C == reg
}
