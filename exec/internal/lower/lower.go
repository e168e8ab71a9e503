// Package lower translates a function from ir to code. Vectors and aggregates become one slot per scalar, and stack
// variables whose address does not escape become slots too. An instruction that cannot be lowered becomes a trap,
// so it stops only the runs that reach it.
package lower

import (
	"errors"
	"hash/fnv"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/memory"
	"github.com/mgde-ir/mgde-ir/ir"
)

const maxSize, tooLarge = 1 << 20, "the function is too large"

// A Target is what lowering needs to know beyond the function.
type Target struct {
	Module *ir.Module
	Space  *memory.Space
	// Fuses reports whether a product and sum that may be contracted round only once in this function.
	Fuses func(*ir.Function) bool
}

// A lowerer holds the state for one function.
type lowerer struct {
	*Target
	*scratch
	layout       *ir.DataLayout
	pointerWidth uint8
	body         *ir.Body
	out          *code.Func
	key          uint32
	fuses        bool
	setsErrno    bool
	size         int

	block  *code.Block
	instr  *ir.Instr
	blocks []*code.Block // by ir.Block.Index
	params [][]code.Reg
	regs   []code.Reg // backing store for lane lists
}

// lowered is what is known of an instruction's result.
type lowered struct {
	lanes []code.Reg
	place place // for an address: how to form it, so that loads and stores can do so themselves
	uses  int32
}

// Function lowers a defined function. If its body cannot be read, the result traps at once.
func Function(target *Target, function *ir.Function) *code.Func {
	hash := fnv.New32a()
	hash.Write([]byte(function.Symbol))
	l := &lowerer{
		Target: target, layout: &target.Module.Layout, pointerWidth: uint8(8 * target.Module.Layout.PointerSize),
		out: &code.Func{Source: function, Regs: 1},
		key: hash.Sum32(), fuses: target.Fuses(function), scratch: scratches.Get().(*scratch),
	}
	defer scratches.Put(l.scratch)
	clear(l.constants)
	l.constants[code.Value{}] = 0
	l.begin(l.newBlock())
	l.guarded(l.lowerEntry)
	if l.blocks != nil {
		for _, block := range reversePostorder(l.body) {
			l.begin(l.blocks[block.Index])
			l.guarded(func() {
				for _, l.instr = range block.Instrs {
					l.lowerInstr(block, l.instr)
				}
			})
		}
	}
	l.out.Constants = make([]code.Constant, 0, len(l.constants))
	for value, reg := range l.constants {
		l.out.Constants = append(l.out.Constants, code.Constant{Reg: reg, Value: value})
	}
	if l.size > maxSize {
		l.begin(l.out.Blocks[0])
		l.stop(code.Exhausted, tooLarge)
	}
	return l.out
}

// guarded ends the current block with a trap if lower raises one.
func (l *lowerer) guarded(lower func()) {
	defer func() {
		if problem := recover(); problem != nil {
			trap, ok := problem.(*code.Trap)
			if !ok { // operands of the wrong type or number, which the reader does not rule out
				trap = &code.Trap{Kind: code.Unsupported, Cause: "an instruction is malformed"}
			}
			l.stop(trap.Kind, trap.Cause)
		}
	}()
	lower()
}

func unsupported(what string) { code.Raise(code.Unsupported, what+" is not supported") }

// raiseUnreadable turns an error from the reader into a trap.
func raiseUnreadable(err error) {
	if unknown := (*ir.UnsupportedError)(nil); errors.As(err, &unknown) {
		unsupported(unknown.What)
	}
	code.Raise(code.Damaged, err.Error())
}

func (l *lowerer) lowerEntry() {
	function := l.out.Source
	for _, param := range function.Params {
		l.params = append(l.params, l.newLanes(param.Typ))
		l.out.Params = append(l.out.Params, l.params[param.Index]...)
	}
	if function.Signature.Variadic {
		l.out.Params = append(l.out.Params, l.newReg())
	}
	body, err := function.Body()
	if err != nil {
		raiseUnreadable(err)
	}
	if l.layout.BigEndian {
		unsupported("a big-endian target")
	}
	l.body, l.values = body, zeroed(l.values, body.Instrs)
	l.setsErrno = l.readsErrno()
	l.planFrame()
	l.copyByValueParams()
	blocks := make([]*code.Block, len(body.Blocks))
	for i := range blocks {
		blocks[i] = l.newBlock()
	}
	l.blocks = blocks
	l.end(code.Inst{Op: code.Jump}, blocks[0])
}

// reversePostorder lists the reachable blocks so that definitions come before their uses, phis aside.
func reversePostorder(body *ir.Body) []*ir.Block {
	type visit struct {
		block *ir.Block
		next  int
	}
	order := make([]*ir.Block, 0, len(body.Blocks))
	seen := make([]bool, len(body.Blocks))
	seen[0] = true
	for stack := []visit{{block: body.Blocks[0]}}; len(stack) > 0; {
		top := &stack[len(stack)-1]
		targets := Successors(top.block)
		if top.next == len(targets) {
			order, stack = append(order, top.block), stack[:len(stack)-1]
			continue
		}
		top.next++
		if target := targets[top.next-1]; !seen[target.Index] {
			seen[target.Index] = true
			stack = append(stack, visit{block: target})
		}
	}
	slices.Reverse(order)
	return order
}

// Successors returns the blocks that can follow one. A throw ends the run, so nothing unwinds.
func Successors(block *ir.Block) []*ir.Block {
	exit := block.Instrs[len(block.Instrs)-1]
	if exit.Op == ir.Invoke {
		return exit.Targets[:1]
	}
	return exit.Targets
}

func (l *lowerer) newBlock() *code.Block {
	block := &code.Block{Index: len(l.out.Blocks)}
	l.out.Blocks = append(l.out.Blocks, block)
	return block
}

func (l *lowerer) begin(block *code.Block) { l.block, l.pending = block, l.pending[:0] }

// end finishes the current block.
func (l *lowerer) end(exit code.Inst, targets ...*code.Block) {
	exit.Source = l.instr
	l.block.Insts, l.block.Exit, l.block.Targets = slices.Clone(l.pending), exit, targets
}

func (l *lowerer) stop(kind code.TrapKind, cause string) {
	trap := &code.Trap{Kind: kind, Cause: cause, Function: l.out.Source, Instr: l.instr}
	l.end(code.Inst{Op: code.Stop, List: &code.List{Trap: trap}})
}

// grow counts a slot or an instruction. Long vectors let a small file describe very many.
func (l *lowerer) grow() {
	if l.size++; l.size > maxSize {
		code.Raise(code.Exhausted, tooLarge)
	}
}

func (l *lowerer) newReg() code.Reg {
	l.grow()
	l.out.Regs++
	return code.Reg(l.out.Regs - 1)
}

// effect appends an instruction as it is.
func (l *lowerer) effect(inst code.Inst) {
	l.grow()
	inst.Source = l.instr
	l.pending = append(l.pending, inst)
}

// emit appends an instruction and returns the new slot that receives its result.
func (l *lowerer) emit(inst code.Inst) code.Reg {
	inst.Dst = l.newReg()
	l.effect(inst)
	return inst.Dst
}

func (l *lowerer) move(to, from code.Reg) { l.effect(code.Inst{Op: code.Move, Dst: to, A: from}) }

func (l *lowerer) newSite(operation code.Operation, operands ...ir.Value) *code.Site {
	index := len(l.out.Sites)
	site := &code.Site{
		Operation: operation, Function: l.out.Source, Instr: l.instr,
		Index: int32(index), Key: (l.key + uint32(index)) * 0x9e3779b1,
	}
	copy(site.Operands[:], operands)
	l.out.Sites = append(l.out.Sites, site)
	return site
}
