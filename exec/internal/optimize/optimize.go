// Package optimize removes the instructions that lowering leaves behind, chiefly moves and jumps. It never changes
// what a floating-point operation computes.
package optimize

import (
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

type optimizer struct {
	*code.Func
	uses, defs []int32 // by slot
	numbers    []code.Reg
	local      blockState
}

// optimizers keeps their tables from one function to the next.
var optimizers = sync.Pool{New: func() any { return new(optimizer) }}

// zeroed returns n zero items, in the storage of old if they fit.
func zeroed[T any](old []T, n int) []T {
	items := slices.Grow(old[:0], n)[:n]
	clear(items)
	return items
}

// Function optimises f in place and fills f.Uses.
func Function(f *code.Func) {
	o := optimizers.Get().(*optimizer)
	defer optimizers.Put(o)
	o.Func, o.uses, o.defs = f, zeroed(o.uses, f.Regs), zeroed(o.defs, f.Regs)
	o.mergeBlocks()
	o.count()
	o.zeroUnassigned()
	o.forwardParams()
	o.local.reset(f.Regs)
	for _, block := range f.Blocks {
		o.coalesce(block)
		o.local.propagate(block)
	}
	o.count()
	for i := len(f.Blocks) - 1; i >= 0; i-- {
		o.removeDead(f.Blocks[i])
		o.fuseBranch(f.Blocks[i])
		o.sinkFloats(f.Blocks[i])
	}
	o.copySmallSuccessors()
	o.dropUnreachable()
	for _, block := range f.Blocks {
		returnOriginals(block)
	}
	o.count()
	o.hoistLoads()
	o.renumber()
	o.uses, o.defs = o.uses[:f.Regs], o.defs[:f.Regs]
	o.count()
	f.Uses = slices.Clone(o.uses)
}

// table returns a zero for each slot. It is valid until the next call.
func (o *optimizer) table() []code.Reg {
	o.numbers = zeroed(o.numbers, o.Regs)
	return o.numbers
}

// eachUse visits the slots that an instruction reads.
func eachUse(inst *code.Inst, visit func(*code.Reg)) {
	visit(&inst.A)
	visit(&inst.B)
	visit(&inst.C)
	if inst.List != nil {
		for i := range inst.List.Args {
			visit(&inst.List.Args[i])
		}
	}
}

// eachInst visits a block's instructions, its exit last.
func eachInst(block *code.Block, visit func(*code.Inst)) {
	for i := range block.Insts {
		visit(&block.Insts[i])
	}
	visit(&block.Exit)
}

func results(block *code.Block) []code.Reg {
	if block.Exit.Op == code.Call {
		return block.Exit.List.Results
	}
	return nil
}

func (o *optimizer) count() {
	clear(o.uses)
	clear(o.defs)
	for _, block := range o.Blocks {
		eachInst(block, func(inst *code.Inst) {
			o.defs[inst.Dst]++
			eachUse(inst, func(reg *code.Reg) { o.uses[*reg]++ })
		})
		for _, reg := range results(block) {
			o.defs[reg]++
		}
	}
}

// removeDead drops instructions whose result nothing reads.
func (o *optimizer) removeDead(block *code.Block) {
	kept := len(block.Insts)
	for i := len(block.Insts) - 1; i >= 0; i-- {
		inst := &block.Insts[i]
		if inst.Op == code.Nop || inst.Pure() && o.uses[inst.Dst] == 0 || inst.Op == code.Move && inst.A == inst.Dst {
			eachUse(inst, func(reg *code.Reg) { o.uses[*reg]-- })
			continue
		}
		kept--
		block.Insts[kept] = *inst
	}
	block.Insts = block.Insts[kept:]
}

// renumber packs the slots that are still in use.
func (o *optimizer) renumber() {
	numbers, next := o.table(), code.Reg(1)
	number := func(reg *code.Reg) {
		if *reg != 0 && numbers[*reg] == 0 {
			numbers[*reg] = next
			next++
		}
		*reg = numbers[*reg]
	}
	for i := range o.Params {
		number(&o.Params[i])
	}
	for _, block := range o.Blocks {
		eachInst(block, func(inst *code.Inst) {
			eachUse(inst, number)
			number(&inst.Dst)
		})
		for i := range results(block) {
			number(&results(block)[i])
		}
	}
	for i := range o.Constants {
		o.Constants[i].Reg = numbers[o.Constants[i].Reg]
	}
	o.Regs, o.Constants = int(next), slices.DeleteFunc(o.Constants, func(k code.Constant) bool { return k.Reg == 0 })
	slices.SortFunc(o.Constants, func(a, b code.Constant) int { return int(a.Reg - b.Reg) })
}
