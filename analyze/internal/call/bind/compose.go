package bind

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// NewInput returns an input with the whole range of its type.
func NewInput(scalar Scalar) Input {
	low, high := limits(scalar)
	return Input{Scalar: scalar, Low: low, High: high}
}

// Apply gives a plan of fn that was composed elsewhere the ranges and results of a request, by their names.
// used[i] tells whether request.Ranges[i] named anything.
func (m *Binder) Apply(fn *ir.Function, plan *Plan, request Request) (used []bool, err error) {
	b := &binder{owner: m, request: request}
	if b.Signature, err = m.types.Read(fn, request.Whole); err != nil {
		return nil, err
	}
	d := &draft{binder: b, plan: *plan}
	for n, input := range plan.Inputs {
		from := origin{domain: declared.SignedIntegers}
		if input.Type.IsFloat() {
			from.domain = declared.Floats
		}
		if i := slices.IndexFunc(b.Params, func(p declared.Parameter) bool { return IsWithin(input.Name, p.Name) }); i >= 0 {
			from.position, plan.Inputs[n].Position = b.Params[i].Position, b.Params[i].Position
		}
		d.origins = append(d.origins, from)
	}
	for i := range plan.Outputs {
		plan.Outputs[i].Judged, plan.Outputs[i].Discrete = false, false
	}
	used = make([]bool, len(request.Ranges))
	err = d.applyRanges(used)
	d.chooseResults()
	return used, err
}

// ParameterOf returns the source parameter of fn that an IR parameter carries: its name, and its type if that is known.
func (m *Binder) ParameterOf(fn *ir.Function, index int) (string, *ir.SourceType) {
	b, _ := m.types.Read(fn, false)
	for _, p := range b.Params {
		if slices.ContainsFunc(p.Pieces, func(part declared.Piece) bool { return part.Param.Index == index }) {
			return p.Name, p.Shape.Source
		}
	}
	return naming.Argument(fn, index), nil
}
