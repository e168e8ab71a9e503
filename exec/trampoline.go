package exec

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/lower"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A trampoline is how Fortran passes an internal procedure. Natively it is code on the stack, which loads the address
// of the host's variables into a register and jumps to the procedure. Here it holds just the two addresses.

// target returns the function that a call of an address enters, or nil, and sets m.nest for it.
func (m *Machine) target(address uint64) *ir.Function {
	space, word := m.program.target.Space, m.program.target.Module.Layout.PointerSize
	m.nest = Value{}
	if function := space.Function(address); function != nil {
		return function
	}
	if o, offset := m.memory.Find(address); offset+2*word > o.Writable {
		return nil
	}
	function := space.Function(m.memory.Load(address, word).Bits)
	if function == nil || !slices.ContainsFunc(function.Params, func(p *ir.Param) bool { return p.Nest }) {
		return nil
	}
	m.nest = m.memory.Load(address+word, word)
	return function
}

func (m *Machine) functionAt(address uint64, site *Site) *ir.Function {
	function := m.target(address)
	if function == nil {
		m.at = site.Instr
		code.Raise(Fault, "a call through a null or wild pointer")
	}
	return function
}

// withNest returns the arguments of a call that lacks some, with m.nest among them if it came through a trampoline.
func (m *Machine) withNest(function *ir.Function, call *callSite) []*Value {
	position := 0
	for _, param := range function.Params {
		if param.Nest && position <= len(call.args) && fp.Callee(call.site.Instr) != function {
			return slices.Insert(slices.Clip(call.args), position, &m.nest)
		}
		position += len(lower.Lanes(&m.program.target.Module.Layout, param.Typ))
	}
	return call.args
}
