package exec

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A hook is the one way to see more of a run than its arithmetic: an Observer, a Watcher and a Scout are each adapted
// to it. Hooked code is compiled apart, an instruction at a time, so that other runs pay nothing for it. A Machine
// keeps that code, and so serves one kind of hook.
type hook interface {
	// step compiles an instruction.
	step(c *compiler, inst *code.Inst) step
	// exit compiles the way out of a block.
	exit(c *compiler, b *block, source *code.Block)
	// call wraps the way into a callee.
	call(function *ir.Function, call *callSite, enter func() *block) func() *block
}

// usual is the hook that changes nothing, for others to build on.
type usual struct{}

func (usual) step(c *compiler, inst *code.Inst) step {
	if isTransfer(inst) {
		return c.transfer(inst)
	}
	return step{closure: c.closure(inst)}
}

func (usual) exit(c *compiler, b *block, source *code.Block) { c.exit(b, source) }

func (usual) call(_ *ir.Function, _ *callSite, enter func() *block) func() *block { return enter }

// runHooked is RunWith through a hook, to which a Watcher adds its checks.
func (c *Call) runHooked(h hook, arithmetic Arithmetic, inputs, outputs []Value) *Trap {
	if watcher, ok := arithmetic.(Watcher); ok {
		h = watching{h, watcher}
	}
	c.machine.hook, c.machine.arithmetic = h, arithmetic
	return c.run(hooked, inputs, outputs)
}

func (c *compiler) compileHooked(b *block, source *code.Block) *block {
	steps := make([]step, len(source.Insts))
	for i := len(steps) - 1; i >= 0; i-- {
		steps[i] = c.machine.hook.step(c, &source.Insts[i])
		steps[i].next, b.first = b.first, &steps[i]
	}
	b.cost = int64(len(steps)) + 1
	c.machine.hook.exit(c, b, source)
	return b
}
