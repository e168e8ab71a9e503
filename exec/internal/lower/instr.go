package lower

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

func (l *lowerer) lowerInstr(block *ir.Block, instr *ir.Instr) {
	known, operands := &l.values[instr.Index], instr.Operands
	switch instr.Op {
	case ir.Phi, ir.Fence:
	case ir.Ret, ir.Br, ir.Switch, ir.Resume, ir.Unreachable:
		l.terminator(block, instr)
	case ir.Call:
		known.lanes = l.call(instr)
	case ir.Invoke:
		known.lanes = l.call(instr)
		l.branch(block, code.Inst{Op: code.Jump}, instr.Targets[:1])
	case ir.Alloca:
		if !known.place.known {
			known.lanes = l.single(l.emit(code.Inst{Op: code.Allocate, B: l.scalar(operands[0]), Scale: l.layout.Size(instr.Elem)}))
		}
	case ir.GetElementPtr:
		if instr.Typ.Kind == ir.Pointer {
			known.place = l.elementAddress(instr, l.placeOf(operands[0]), 0)
			break
		}
		known.lanes = l.eachLane(instr.Typ, func(i int) code.Reg {
			return l.formAddress(l.elementAddress(instr, place{base: l.lane(operands[0], i)}, i))
		})
	case ir.Load:
		known.lanes = l.load(operands[0], instr.Typ)
	case ir.Store:
		l.store(operands[1], operands[0].Type(), l.lanes(operands[0]))
	case ir.CmpXchg:
		known.lanes = l.compareExchange(instr)
	case ir.AtomicRMW:
		known.lanes = l.readModifyWrite(instr)
	case ir.VAArg:
		known.lanes = l.nextArgument(instr)
	case ir.ExtractElement, ir.InsertElement, ir.ShuffleVector, ir.ExtractValue, ir.InsertValue:
		known.lanes = l.rearrange(instr)
	case ir.Freeze, ir.AddrSpaceCast:
		known.lanes = l.lanes(operands[0])
	case ir.BitCast:
		if instr.Typ.Kind == ir.Pointer {
			known.place = l.placeOf(operands[0])
		} else {
			known.lanes = l.bitcast(l.lanes(operands[0]), operands[0].Type(), instr.Typ)
		}
	case ir.IndirectBr, ir.LandingPad, ir.Funclet, ir.CallBr:
		unsupported("the instruction " + instr.Op.String())
	default:
		if isWide(element(instr.Typ)) || len(operands) > 0 && isWide(element(operands[0].Type())) {
			known.lanes = l.wide(instr)
			break
		}
		known.lanes = l.eachLane(instr.Typ, func(i int) code.Reg { return l.arithmetic(instr, i) })
	}
}

func (l *lowerer) terminator(block *ir.Block, instr *ir.Instr) {
	switch {
	case instr.Op == ir.Resume:
		l.stop(code.Rejected, "an exception is thrown")
	case instr.Op == ir.Unreachable:
		l.stop(code.Rejected, "it reaches code marked unreachable")
	case instr.Op == ir.Ret:
		list := &code.List{}
		if len(instr.Operands) > 0 {
			list.Args = slices.Clone(l.lanes(instr.Operands[0]))
		}
		l.end(code.Inst{Op: code.Return, List: list})
	case instr.Op == ir.Switch:
		if l.width(instr.Operands[0].Type()) > 64 {
			unsupported("a switch on more than 64 bits")
		}
		list := &code.List{}
		for _, value := range instr.Operands[1:] {
			list.Cases = append(list.Cases, l.scalarConstant(value).Bits)
		}
		l.branch(block, code.Inst{Op: code.Switch, A: l.scalar(instr.Operands[0]), List: list}, instr.Targets[:1+len(list.Cases)])
	case len(instr.Operands) == 0:
		l.branch(block, code.Inst{Op: code.Jump}, instr.Targets[:1])
	default:
		l.branch(block, code.Inst{Op: code.Branch, A: l.scalar(instr.Operands[0])}, instr.Targets[:2])
	}
}

// branch ends the block. An edge into phis gets a block of its own, which assigns them.
func (l *lowerer) branch(from *ir.Block, exit code.Inst, targets []*ir.Block) {
	edges := make([]*code.Block, len(targets))
	for i, target := range targets {
		if edges[i] = l.blocks[target.Index]; target.Instrs[0].Op == ir.Phi {
			edges[i] = l.newBlock()
		}
	}
	l.end(exit, edges...)
	for i, target := range targets {
		if edges[i] != l.blocks[target.Index] {
			l.begin(edges[i])
			l.guarded(func() { l.assignPhis(from, target) })
		}
	}
}

// assignPhis assigns all phis at once: it reads every source before it writes any.
func (l *lowerer) assignPhis(from, to *ir.Block) {
	var destinations, sources []code.Reg
	for _, phi := range to.Instrs {
		if phi.Op != ir.Phi {
			break
		}
		destinations = append(destinations, l.lanes(phi)...)
		sources = append(sources, l.lanes(phi.Operands[slices.Index(phi.Targets, from)])...)
	}
	for i, source := range sources {
		if slices.Contains(destinations[:i], source) {
			sources[i] = l.emit(code.Inst{Op: code.Move, A: source})
		}
	}
	for i, destination := range destinations {
		l.move(destination, sources[i])
	}
	l.end(code.Inst{Op: code.Jump}, l.blocks[to.Index])
}
