package bind

import (
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Signature returns the plan as the interpreter takes it, with its inputs and outputs in the same order.
func (p *Plan) Signature() exec.Signature {
	signature := p.inputSignature()
	word := func(place *Place) *exec.Cell {
		if place == nil {
			return nil
		}
		cell := place.Cell(declared.PointerType)
		return &cell
	}
	for _, span := range p.Spans {
		signature.Spans = append(signature.Spans, exec.Span{
			Start: *word(&span.Start), End: word(span.End), Length: word(span.Length), Lines: word(span.Lines), Unit: span.Unit, Line: span.Line,
		})
	}
	for _, output := range p.Outputs {
		signature.Outputs = append(signature.Outputs, output.Place.Cell(output.Type))
	}
	return signature
}

func (p *Plan) inputSignature() exec.Signature {
	signature := exec.Signature{Buffers: p.Buffers, Overruns: p.Overruns, Inputs: make([]exec.Cell, len(p.Inputs))}
	signature.Steps, signature.Moves, signature.Relays = p.Steps, p.Moves, p.Relays
	for _, fixed := range p.Fixed {
		signature.Fixed = append(signature.Fixed, exec.Fixed{
			Cell: fixed.Place.Cell(integerType(fixed.Size)), Value: fixed.Value, Address: fixed.Address, Buffer: fixed.Buffer, Global: fixed.Global,
		})
	}
	for i, input := range p.Inputs {
		signature.Inputs[i] = input.Place.Cell(input.Type)
	}
	return signature
}

// Cell returns the scalar of type t at the place.
func (p Place) Cell(t *ir.Type) exec.Cell {
	return exec.Cell{Area: p.Area, Index: p.Index, Offset: p.Offset, Type: t}
}

// Cell returns where the guard's tag lies.
func (g *Guard) Cell() exec.Cell { return g.Place.Cell(integerType(g.Size)) }

func integerType(size uint64) *ir.Type { return &ir.Type{Kind: ir.Integer, Bits: int(8 * size)} }

// InputNames returns the names of all inputs, in order.
func (p *Plan) InputNames() (names []string) {
	for _, input := range p.Inputs {
		names = append(names, input.Name)
	}
	return names
}

// Callbacks returns the paths of the callbacks that are left null.
func (p *Plan) Callbacks() (paths []string) {
	for _, blank := range p.Blanks {
		if blank.IsCallback {
			paths = append(paths, blank.Path)
		}
	}
	return paths
}
