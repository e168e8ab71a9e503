package lift

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A flow answers questions about all the paths through one function. Where it cannot tell, it says no.
type flow struct {
	function     *ir.Function
	body         *ir.Body
	instrs       []*ir.Instr // by index
	blocks       []*ir.Block // by the index of an instruction
	predecessors [][]*ir.Block
	escapes      map[ir.Value]bool // objects whose address is used otherwise than to load and store
	names        *naming.ValueNames
	assignments  map[ir.Value]*ir.Instr
	readsOnly    *bool
}

func (l *Lifter) flow(function *ir.Function) *flow {
	if f := l.flows[function]; f != nil {
		return f
	}
	body, _ := function.Body()
	if body == nil {
		body = &ir.Body{}
	}
	f := &flow{function: function, body: body, escapes: map[ir.Value]bool{}, predecessors: make([][]*ir.Block, len(body.Blocks))}
	for _, block := range body.Blocks {
		for _, instr := range block.Instrs {
			f.instrs, f.blocks = append(f.instrs, instr), append(f.blocks, block)
			for i, operand := range instr.Operands {
				accesses := instr.Op == ir.Load || instr.Op == ir.Store && i == 1 || instr.Op == ir.GetElementPtr || instr.Op == ir.BitCast
				if !accesses && operand.Type().Kind == ir.Pointer {
					f.escapes[object(operand)] = true
				}
			}
		}
		for _, target := range block.Instrs[len(block.Instrs)-1].Targets {
			f.predecessors[target.Index] = append(f.predecessors[target.Index], block)
		}
	}
	l.flows[function] = f
	return f
}

// object returns the pointer from which an address is derived.
func object(address ir.Value) ir.Value {
	for range maxHops {
		instr, _ := address.(*ir.Instr)
		if c, ok := address.(*ir.Const); ok {
			instr = c.Expr
		}
		if instr == nil || instr.Op != ir.GetElementPtr && instr.Op != ir.BitCast {
			break
		}
		address = instr.Operands[0]
	}
	return address
}

func is(value ir.Value, op ir.Opcode) bool {
	instr, ok := value.(*ir.Instr)
	return ok && instr.Op == op
}

func (f *flow) private(object ir.Value) bool { return is(object, ir.Alloca) && !f.escapes[object] }

// walkBack follows every path that leads to an instruction backward, as far as the first instruction at which stop
// holds. It reports whether all of them stopped before the function's entry.
func (f *flow) walkBack(from *ir.Instr, stop func(*ir.Instr) bool) bool {
	seen, pending := make([]bool, len(f.body.Blocks)), []*ir.Block{f.blocks[from.Index]}
	for first := true; len(pending) > 0; first = false {
		block := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		end := len(block.Instrs)
		if first {
			end = from.Index - block.Instrs[0].Index
		}
		for end > 0 && !stop(block.Instrs[end-1]) {
			end--
		}
		if end > 0 {
			continue
		}
		if block.Index == 0 {
			return false
		}
		for _, predecessor := range f.predecessors[block.Index] {
			if !seen[predecessor.Index] {
				seen[predecessor.Index], pending = true, append(pending, predecessor)
			}
		}
	}
	return true
}

// undisturbed reports whether every path to one instruction passes another, and meets nothing that disturbs after it.
func (f *flow) undisturbed(from, to *ir.Instr, disturbs func(*ir.Instr) bool) bool {
	disturbed := false
	return f.walkBack(to, func(instr *ir.Instr) bool {
		disturbed = disturbed || instr != from && disturbs(instr)
		return disturbed || instr == from
	}) && !disturbed
}

// stored returns the value that a load always reads, or nil.
func (l *Lifter) stored(f *flow, load *ir.Instr) ir.Value {
	var writers []*ir.Instr
	address := load.Operands[0]
	if !is(address, ir.Alloca) || !f.walkBack(load, func(instr *ir.Instr) bool {
		writes := l.mayWrite(f, instr, address)
		if writes && !slices.Contains(writers, instr) {
			writers = append(writers, instr)
		}
		return writes
	}) || len(writers) != 1 {
		return nil
	}
	if store := writers[0]; store.Op == ir.Store && store.Operands[1] == address && store.Operands[0].Type().Kind == load.Typ.Kind {
		return store.Operands[0]
	}
	return nil
}

// mayWrite reports whether an instruction can change what is at an address.
func (l *Lifter) mayWrite(f *flow, instr *ir.Instr, address ir.Value) bool {
	switch instr.Op {
	case ir.Store:
		read, written := object(address), object(instr.Operands[1])
		_, readsParam := read.(*ir.Param)
		_, writesParam := written.(*ir.Param)
		distinct := f.private(read) || f.private(written) || is(read, ir.Alloca) && (writesParam || is(written, ir.Alloca)) ||
			readsParam && (is(written, ir.Alloca) || writesParam && f.language() == ir.Fortran)
		return read == written || !distinct
	case ir.Call, ir.Invoke, ir.CallBr, ir.CmpXchg, ir.AtomicRMW, ir.VAArg:
		return !f.private(object(address)) && !l.onlyReads(instr)
	}
	return false
}

// onlyReads reports whether an instruction is a call that, if it returns, has changed none of its caller's memory.
func (l *Lifter) onlyReads(call *ir.Instr) bool {
	if call.Op != ir.Call && call.Op != ir.Invoke {
		return false
	}
	callee := fp.Callee(call)
	if callee == nil || !callee.Defined {
		return fp.Of(call) != fp.Input
	}
	f := l.flow(callee)
	if f.readsOnly == nil {
		f.readsOnly = new(bool) // false while a recursion is under way
		*f.readsOnly = len(f.instrs) > 0 && !slices.ContainsFunc(f.instrs, func(instr *ir.Instr) bool {
			switch rest := f.blocks[instr.Index].Instrs; {
			case rest[len(rest)-1].Op == ir.Unreachable:
				return false
			case instr.Op == ir.Store:
				return !is(object(instr.Operands[1]), ir.Alloca)
			}
			return l.mayWrite(f, instr, callee)
		})
	}
	return *f.readsOnly
}

// result returns the value of a function's only return, or nil.
func (f *flow) result() (result ir.Value) {
	for _, block := range f.body.Blocks {
		if last := block.Instrs[len(block.Instrs)-1]; last.Op == ir.Ret && len(last.Operands) == 1 {
			if result != nil {
				return nil
			}
			result = last.Operands[0]
		}
	}
	return result
}

func (f *flow) language() ir.Language {
	if subprogram := f.function.Subprogram(); subprogram != nil {
		return subprogram.Language
	}
	return ir.OtherLanguage
}
