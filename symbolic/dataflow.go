package symbolic

import (
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// dataflow is a graph over parameters, instructions and the nodes below. It ignores the order of instructions, and
// treats all memory as one, except the variables that are only ever loaded and stored.
type dataflow struct{ forward, backward map[any][]any }

type (
	source       struct{} // the arguments
	sink         struct{} // the results and the decisions
	sharedMemory struct{}
	returned     struct{ function *ir.Function }
	variable     struct{ alloca ir.Value }
)

func (d *dataflow) link(from, to any) {
	d.forward[from], d.backward[to] = append(d.forward[from], to), append(d.backward[to], from)
}

func closure(edges map[any][]any, start any) map[any]bool {
	seen := map[any]bool{}
	for queue := []any{start}; len(queue) > 0; queue = queue[1:] {
		for _, next := range edges[queue[0]] {
			if !seen[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return seen
}

func (d *dataflow) addFunction(function *ir.Function, all []*ir.Function) {
	escapes := map[ir.Value]bool{}
	for instr := range function.Instrs() {
		for i, operand := range instr.Operands {
			if instr.Op != ir.Load && (instr.Op != ir.Store || i != 1) {
				escapes[operand] = true
			}
		}
	}
	memory := func(address ir.Value) any {
		if instr, ok := address.(*ir.Instr); ok && instr.Op == ir.Alloca && !escapes[address] {
			return variable{address}
		}
		return sharedMemory{}
	}
	for instr := range function.Instrs() {
		var to any = instr
		switch instr.Op {
		case ir.Load:
			d.link(memory(instr.Operands[0]), instr)
		case ir.Store:
			to = memory(instr.Operands[1])
		case ir.Ret:
			to = returned{function}
		case ir.Br, ir.Switch:
			to = sink{}
		case ir.AtomicRMW, ir.CmpXchg, ir.VAArg:
			d.touchMemory(instr)
		case ir.Call, ir.Invoke:
			if d.addCall(instr, all) {
				continue
			}
		}
		for _, operand := range instr.Operands {
			if _, isConstant := operand.(*ir.Const); !isConstant {
				d.link(operand, to)
			}
		}
	}
}

func (d *dataflow) touchMemory(instr *ir.Instr) {
	d.link(sharedMemory{}, instr)
	d.link(instr, sharedMemory{})
}

// addCall links arguments to parameters, and reports whether that describes the call in full.
func (d *dataflow) addCall(call *ir.Instr, all []*ir.Function) bool {
	callee, candidates := fp.Callee(call), all
	if callee != nil {
		candidates = []*ir.Function{callee}
	}
	if callee != nil && !callee.Defined {
		for _, arg := range call.Operands[1:] {
			if arg.Type().Kind == ir.Pointer {
				d.touchMemory(call)
			}
		}
		return false
	}
	for _, candidate := range candidates {
		d.link(returned{candidate}, call)
		for i, arg := range call.Operands[1:] {
			if i < len(candidate.Params) {
				d.link(arg, candidate.Params[i])
			} else {
				d.link(arg, sharedMemory{})
			}
		}
	}
	return callee != nil
}
