package bind

import (
	"slices"
	"strings"
)

// PointerOutputs names the pointer parameters through which the function gives results, and needs no input.
func (p *Plan) PointerOutputs() (names []string) {
	for _, o := range p.Outputs {
		if name := o.Name[:strings.IndexAny(o.Name+".", ".[%")]; o.Judged && !slices.Contains(names, name) && p.WithNull(name) != nil {
			names = append(names, name)
		}
	}
	return names
}

// WithNull returns the plan with null for one of its PointerOutputs, or nil if that is none.
func (p *Plan) WithNull(name string) *Plan {
	first := slices.IndexFunc(p.Outputs, func(o Output) bool { return IsWithin(o.Name, name) })
	if first < 0 || name == "ret" || name == "this" || len(p.Spans) > 0 || p.Outputs[first].Place.Area != InBuffer ||
		slices.ContainsFunc(p.Inputs, func(in Input) bool { return IsWithin(in.Name, name) && !in.Tentative }) {
		return nil
	}
	pointer := slices.IndexFunc(p.Fixed, func(f Fixed) bool {
		return f.Address && f.Buffer == p.Outputs[first].Place.Index && f.Place.Area != InBuffer
	})
	if pointer < 0 {
		return nil
	}
	without := *p
	without.Fixed = slices.Clone(p.Fixed)
	without.Fixed[pointer].Address, without.Fixed[pointer].Value = false, 0
	without.Inputs = slices.DeleteFunc(slices.Clone(p.Inputs), func(in Input) bool { return IsWithin(in.Name, name) })
	without.Outputs = slices.DeleteFunc(slices.Clone(p.Outputs), func(o Output) bool { return IsWithin(o.Name, name) })
	return &without
}
