package bind

import (
	"slices"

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
	b := &binder{owner: m, module: m.Module, layout: &m.Module.Layout, fn: fn.Definition(), request: request}
	if b.body, err = b.fn.Body(); err != nil {
		return nil, err
	}
	b.readSignature()
	d := &draft{binder: b, plan: *plan}
	for n, input := range plan.Inputs {
		from := origin{domain: signedIntegers}
		if input.Type.IsFloat() {
			from.domain = floats
		}
		if i := slices.IndexFunc(b.params, func(p parameter) bool { return IsWithin(input.Name, p.name) }); i >= 0 {
			from.position, plan.Inputs[n].Position = b.params[i].position, b.params[i].position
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
	b := &binder{owner: m, module: m.Module, layout: &m.Module.Layout, fn: fn.Definition()}
	if b.body, _ = b.fn.Body(); b.body != nil {
		b.readSignature()
	}
	for _, p := range b.params {
		if slices.ContainsFunc(p.pieces, func(part piece) bool { return part.param.Index == index }) {
			return p.name, p.shape.source
		}
	}
	return naming.Argument(fn, index), nil
}
