package exec

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec/internal/external"
	"github.com/mgde-ir/mgde-ir/exec/internal/lower"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Relay stands in for one call of a function that nothing defines. It answers from a buffer, and leaves there what it
// is given. The buffer holds eight bytes that count the calls, and then a record for each call, whose first byte becomes
// 1. Further calls use the records again.
type Relay struct {
	Call            *ir.Instr
	Buffer, Records int
	Size            uint64 // of a record
	Parts           []RelayPart
}

// A RelayPart is the result or an argument of a call, and its place in a record.
type RelayPart struct {
	Argument     int  // from 0; -1 for the result
	Indirect     bool // it is what the argument points to
	Taken        bool // it goes into the record, rather than coming from it
	Offset, Size uint64
}

// Lacks reports whether a call of a function stops a run, because neither the module nor the interpreter defines it.
func (p *Program) Lacks(function *ir.Function) bool {
	return !function.Defined && p.standIn(function) == nil && external.Lookup(function.Symbol).Kind == Missing
}

// relay makes a call as the running Signature says, and reports whether that has a Relay for it.
func (m *Machine) relay(call *callSite) bool {
	const head = 8
	relays, instr := m.bound.signature.Relays, call.site.Instr
	i := slices.IndexFunc(relays, func(r Relay) bool { return r.Call == instr })
	if i < 0 {
		return false
	}
	r, start := &relays[i], m.bound.buffers[relays[i].Buffer]
	m.at = instr
	count := m.memory.Load(start, head).Bits
	record := start + head + count%uint64(r.Records)*r.Size
	m.memory.Store(start, head, Value{Bits: count + 1})
	m.memory.Store(record, 1, Value{Bits: 1})
	for _, result := range call.results {
		*result = Value{}
	}
	for _, part := range r.Parts {
		m.relayPart(part, call, record+part.Offset)
	}
	m.at = nil
	return true
}

func (m *Machine) relayPart(part RelayPart, call *callSite, place uint64) {
	layout, instr := &m.program.target.Module.Layout, call.site.Instr
	slots, t := call.results, instr.Typ
	if part.Argument >= 0 {
		slots, t = call.args, instr.Operands[1+part.Argument].Type()
		for _, earlier := range instr.Operands[1 : 1+part.Argument] {
			slots = slots[len(lower.Lanes(layout, earlier.Type())):]
		}
	}
	switch {
	case part.Indirect && part.Taken:
		m.memory.Copy(place, slots[0].Bits, part.Size)
	case part.Indirect:
		m.memory.Copy(slots[0].Bits, place, part.Size)
	default:
		for i, lane := range lower.Lanes(layout, t) {
			if part.Taken {
				m.memory.Store(place+lane.Offset, lane.Size, *slots[i])
			} else {
				*slots[i] = m.memory.Load(place+lane.Offset, lane.Size)
			}
		}
	}
}
