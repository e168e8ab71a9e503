package symbolic

import (
	"sync"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Counts reports whether an instruction counts as a floating-point operation. Those that cannot round or decide
// anything do not.
func Counts(instr *ir.Instr) bool {
	op := fp.Of(instr)
	return op != fp.Input && op != fp.FromInt && op != fp.Neg && op != fp.Abs && instr.Op != ir.FPExt
}

// A CallGraph tells what code a function can reach. The zero value is ready, and it is safe for concurrent use.
type CallGraph struct {
	summaries sync.Map // *ir.Function to *summary
}

type summary struct {
	operations int
	mentions   []*ir.Function
}

func (g *CallGraph) summary(function *ir.Function) *summary {
	if known, ok := g.summaries.Load(function); ok {
		return known.(*summary)
	}
	s := &summary{}
	for instr := range function.Instrs() {
		if Counts(instr) {
			s.operations++
		}
		for _, operand := range instr.Operands {
			if f, ok := operand.(*ir.Function); ok && f.Definition().Defined {
				s.mentions = append(s.mentions, f.Definition())
			}
		}
	}
	g.summaries.Store(function, s)
	return s
}

// Reach returns a function and those that it calls or takes the address of, and the operations in them all.
func (g *CallGraph) Reach(root *ir.Function) (functions []*ir.Function, operations int) {
	functions, seen := []*ir.Function{root}, map[*ir.Function]bool{root: true}
	for i := 0; i < len(functions); i++ {
		s := g.summary(functions[i])
		operations += s.operations
		for _, f := range s.mentions {
			if !seen[f] {
				functions, seen[f] = append(functions, f), true
			}
		}
	}
	return functions, operations
}

// An Instruction is a floating-point operation as Survey sees it. Its answers err on the side of true.
type Instruction struct {
	Function *ir.Function
	Instr    *ir.Instr
	Varies   bool // an argument may flow into it
	Matters  bool // it may flow into a result or a decision
}

// Survey lists the operations that a function can reach, with their dataflow across calls and memory.
func (g *CallGraph) Survey(root *ir.Function) (instructions []Instruction) {
	functions, _ := g.Reach(root)
	d := dataflow{forward: map[any][]any{}, backward: map[any][]any{}}
	for _, function := range functions {
		d.addFunction(function, functions)
	}
	d.link(returned{root}, sink{})
	for _, param := range root.Params {
		d.link(source{}, param)
		if param.Typ.Kind == ir.Pointer {
			d.link(source{}, sharedMemory{})
			d.link(sharedMemory{}, sink{})
		}
	}
	varies, matters := closure(d.forward, source{}), closure(d.backward, sink{})
	for _, function := range functions {
		for instr := range function.Instrs() {
			if Counts(instr) {
				instructions = append(instructions, Instruction{function, instr, varies[instr], matters[instr]})
			}
		}
	}
	return instructions
}
