package exec

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/external"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Watcher is an Arithmetic whose tagged values stand for more than their bits. It is told of every way in which
// those bits can affect a run other than through Apply, unless it is sure to abort or throw, and may Abandon it. The
// checks are compiled into the code, so a Watcher needs a Machine that runs no other, nor an Observer.
type Watcher interface {
	Arithmetic
	// Reads precedes an instruction that takes a tagged value as an integer or an address. Moving whole floats in
	// and out of the halves of a word does not count. instr may be nil.
	Reads(function *ir.Function, instr *ir.Instr, v Value)
	// Calls precedes each call of a runtime function that the machine stands in for.
	Calls(site *Site, callee *ir.Function, args []Value)
}

// A Vetter is a Watcher that must know each instruction before a run may pass it.
type Vetter interface {
	Watcher
	// Vet returns nil, or what to call in place of going on.
	Vet(function *ir.Function, instr *ir.Instr) (objection func())
	// Catches reports whether a function may return after a callee of it has thrown.
	Catches(function *ir.Function) bool
}

// isLost reports whether a run that has reached an instruction is sure to give no result.
func (c *compiler) isLost(instr *ir.Instr) bool {
	m := c.machine
	if !m.cannotReturn(c.code.Source, instr) {
		return false
	}
	vetter, ok := m.arithmetic.(Vetter)
	return !ok || !vetter.Catches(c.code.Source) && !slices.ContainsFunc(m.frames, func(f frame) bool {
		return f.call.site != nil && vetter.Catches(f.call.site.Function)
	})
}

// watching is the hook of a Watcher. It puts a check before each instruction that needs one.
type watching struct {
	hook
	watcher Watcher
}

func (w watching) step(c *compiler, inst *code.Inst) step {
	s, check := w.hook.step(c, inst), w.checkOf(c, inst)
	if check == nil {
		return s
	}
	run := c.machine.closureOf(&s)
	return step{closure: func() { check(); run() }}
}

func (w watching) exit(c *compiler, b *block, source *code.Block) {
	w.hook.exit(c, b, source)
	if check := w.checkOf(c, &source.Exit); check != nil {
		last := &b.first
		for *last != nil {
			last = &(*last).next
		}
		*last = &step{closure: check}
	}
}

func (w watching) checkOf(c *compiler, inst *code.Inst) func() {
	if vetter, ok := w.watcher.(Vetter); ok && inst.Source != nil {
		if objection := vetter.Vet(c.code.Source, inst.Source); objection != nil {
			return func() {
				if c.machine.at = inst.Source; !c.isLost(inst.Source) {
					objection()
				}
			}
		}
	}
	return c.check(w.watcher, *inst)
}

func (c *compiler) check(watcher Watcher, inst code.Inst) func() {
	read := c.slotList([]code.Reg{inst.A, inst.B})
	switch inst.Op {
	case code.Nop, code.Move, code.Float, code.BranchFloat, code.Return, code.Stop:
		return nil
	case code.Select:
		read = read[:1]
	case code.Compute:
		read = append(read, c.slot(inst.C))
	case code.Store:
		if inst.Size < 4 {
			read = append(read, c.slot(inst.C))
		}
	}
	m := c.machine
	return func() {
		m.at = inst.Source
		for _, v := range read {
			if v.Tag != 0 && !c.movesHalves(&inst) && !c.isLost(inst.Source) {
				watcher.Reads(c.code.Source, inst.Source, *v)
			}
		}
		if inst.Op != code.Call {
			return
		}
		callee := inst.List.Callee
		if callee == nil {
			callee = m.functionAt(read[0].Bits, inst.Site)
		}
		if !callee.Defined && external.Lookup(callee.Symbol).Func != nil && !c.isLost(inst.Source) {
			watcher.Calls(inst.Site, callee, m.values(c.slotList(inst.List.Args)))
		}
	}
}

// movesHalves reports whether an instruction is about to move whole halves of a word, which followingTags keeps tagged.
func (c *compiler) movesHalves(inst *code.Inst) bool {
	const lowHalf = 1<<32 - 1
	k, isConstant := c.constant(inst.B)
	switch a, b := c.slot(inst.A), c.slot(inst.B); {
	case inst.Width != 64:
		return false
	case inst.Op == code.And:
		return isConstant && (k == lowHalf || k == lowHalf<<32)
	case inst.Op == code.LShr || inst.Op == code.Shl:
		return isConstant && k == 32
	case inst.Op == code.Or:
		x, y := a.Bits|a.Tag, b.Bits|b.Tag
		return x>>32|y&lowHalf == 0 || y>>32|x&lowHalf == 0
	}
	return false
}
