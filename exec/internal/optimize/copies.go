package optimize

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// forwardParams replaces a variable by the parameter that is all it ever holds.
func (o *optimizer) forwardParams() {
	replacement := o.table()
	for _, inst := range o.Blocks[0].Insts {
		if inst.Op == code.Move && o.defs[inst.Dst] == 1 && o.defs[inst.A] == 0 {
			replacement[inst.Dst] = inst.A
		}
	}
	for _, block := range o.Blocks {
		eachInst(block, func(inst *code.Inst) {
			eachUse(inst, func(reg *code.Reg) {
				if replacement[*reg] != 0 {
					*reg = replacement[*reg]
				}
			})
		})
	}
}

// coalesce makes an instruction write straight to the variable that its result is moved to.
func (o *optimizer) coalesce(block *code.Block) {
	for i := 1; i < len(block.Insts); i++ {
		previous, move := &block.Insts[i-1], &block.Insts[i]
		if move.Op == code.Move && move.A != 0 && previous.Dst == move.A && o.uses[move.A] == 1 && o.defs[move.A] == 1 {
			previous.Dst, *move = move.Dst, code.Inst{}
		}
	}
}

// blockState tracks, within one block, which slots are copies of others and which loads are still current.
type blockState struct {
	now     int32
	start   int32   // the value of now when the block began
	written []int32 // by slot: when it was last assigned
	copyOf  []code.Reg
	loads   []timedLoad
}

// A timedLoad is a load or a store, after which a slot held what was at its address.
type timedLoad struct {
	inst *code.Inst
	slot code.Reg
	at   int32
}

func (s *blockState) reset(regs int) {
	s.now, s.written, s.copyOf = 0, zeroed(s.written, regs), zeroed(s.copyOf, regs)
}

// propagate makes instructions read the original of each copy, and turns a load of a known value into a copy.
func (s *blockState) propagate(block *code.Block) {
	const maxLoads = 16
	s.start, s.loads = s.now, s.loads[:0]
	eachInst(block, func(inst *code.Inst) {
		s.now++
		eachUse(inst, func(reg *code.Reg) {
			if source, at := s.copyOf[*reg], s.written[*reg]; at > s.start && source != 0 && s.written[source] < at {
				*reg = source
			}
		})
		switch inst.Op {
		case code.Store:
			s.loads = slices.DeleteFunc(s.loads, func(load timedLoad) bool { return !disjoint(load.inst, inst) })
			if (inst.Size == 4 || inst.Size == 8) && inst.C != 0 && len(s.loads) < maxLoads {
				s.loads = append(s.loads, timedLoad{inst, inst.C, s.now})
			}
		case code.Load:
			if earlier := s.currentLoad(inst); earlier != 0 {
				*inst = code.Inst{Op: code.Move, Dst: inst.Dst, A: earlier}
			} else if len(s.loads) < maxLoads {
				s.loads = append(s.loads, timedLoad{inst, inst.Dst, s.now})
			}
		}
		if inst.Dst != 0 {
			s.written[inst.Dst], s.copyOf[inst.Dst] = s.now, 0
			if inst.Op == code.Move {
				s.copyOf[inst.Dst] = inst.A
			}
		}
	})
}

func (s *blockState) currentLoad(inst *code.Inst) code.Reg {
	for i := range s.loads {
		load, at := s.loads[i].inst, s.loads[i].at
		if load.A == inst.A && load.B == inst.B && load.Offset == inst.Offset && load.Scale == inst.Scale &&
			load.Size == inst.Size && load.Width == inst.Width &&
			s.written[load.A] < at && s.written[load.B] < at && s.written[s.loads[i].slot] <= at {
			return s.loads[i].slot
		}
	}
	return 0
}

// disjoint reports whether two accesses lie apart if their base is unchanged.
func disjoint(a, b *code.Inst) bool {
	return a.A == b.A && a.B == 0 && b.B == 0 && b.Offset-a.Offset >= uint64(a.Size) && a.Offset-b.Offset >= uint64(b.Size)
}

// returnOriginals drops the moves that precede a return.
func returnOriginals(block *code.Block) {
	for block.Exit.Op == code.Return && len(block.Insts) > 0 && block.Insts[len(block.Insts)-1].Op == code.Move {
		move := &block.Insts[len(block.Insts)-1]
		for i, reg := range block.Exit.List.Args {
			if reg == move.Dst {
				block.Exit.List.Args[i] = move.A
			}
		}
		block.Insts = block.Insts[:len(block.Insts)-1]
	}
}

// sinkFloats moves a floating-point operation down to the one that alone reads it, so that the two can share a closure.
func (o *optimizer) sinkFloats(block *code.Block) {
	const window = 8
	insts := block.Insts
	for user := len(insts) - 1; user > 0; user-- {
		if insts[user].Op != code.Float || o.feeds(&insts[user-1], &insts[user]) {
			continue
		}
		for i := user - 2; i >= max(0, user-window); i-- {
			producer := insts[i]
			overwrites := func(between code.Inst) bool {
				return between.Dst != 0 && (between.Dst == producer.A || between.Dst == producer.B || between.Dst == producer.C)
			}
			if o.feeds(&producer, &insts[user]) && !slices.ContainsFunc(insts[i+1:user], overwrites) {
				copy(insts[i:], insts[i+1:user])
				insts[user-1] = producer
				break
			}
		}
	}
}

func (o *optimizer) feeds(producer, user *code.Inst) bool {
	result := producer.Dst
	return producer.Op == code.Float && o.uses[result] == 1 && o.defs[result] == 1 && (result == user.A || result == user.B)
}
