package generic

import (
	"cmp"
	"slices"
)

// A Type is one of the project's own, which may serve where a floating-point type will not.
type Type struct {
	File string // for C++

	name   string
	offers map[string]bool // its members, or in Rust the traits that it implements
	// holdsFloats marks one that is worth a try even where nothing shows what is wanted.
	holdsFloats bool
	weight      int // how likely it is to be meant
	// spell returns the code that names it, and any that must come first. Where says, in C++, a name unique to
	// the instance, and in Rust the module that it is in.
	spell func(float, where string) (preamble, code string)
}

// A Choice gives own types to some parameters, by name. The rest get the floating-point type.
type Choice map[string]*Type

// A need is what a function asks of one of its type parameters.
type need struct {
	parameter string
	names     []string
}

// Choices returns a few ways to instantiate a function with own types, the likeliest first.
func (f *Function) Choices(types []*Type) []Choice {
	const most = 3
	var needs []need
	if f.needs != nil {
		needs = f.needs()
	}
	var choices []Choice
	ranked, longest := map[string][]*Type{}, 0
	for _, n := range needs {
		if fitting := f.rank(types, n.names); len(n.names) > 0 && len(fitting) > 0 {
			ranked[n.parameter], longest = fitting, max(longest, len(fitting))
		}
	}
	for i := range min(longest, most) {
		choice := Choice{}
		for parameter, fitting := range ranked {
			choice[parameter] = fitting[min(i, len(fitting)-1)]
		}
		choices = append(choices, choice)
	}
	if len(needs) == 0 || f.Owner != "" || slices.ContainsFunc(needs, func(n need) bool { return len(n.names) > 0 }) {
		return choices
	}
	// It only passes its arguments on, as to dot(a, b).
	fitting := f.rank(types, nil)
	for _, t := range fitting[:min(len(fitting), most)] {
		all := Choice{}
		for _, n := range needs {
			all[n.parameter] = t
		}
		if choices = append(choices, Choice{needs[0].parameter: t}); len(all) > 1 {
			choices = append(choices, all)
		}
	}
	return choices
}

// rank returns the types that offer some of the names, best first.
func (f *Function) rank(types []*Type, names []string) []*Type {
	met := map[*Type]int{}
	var fitting []*Type
	for _, t := range types {
		for _, name := range names {
			if t.offers[name] {
				met[t]++
			}
		}
		if t.name != f.Owner && (met[t] > 0 || names == nil && t.holdsFloats) {
			fitting = append(fitting, t)
		}
	}
	slices.SortStableFunc(fitting, func(a, b *Type) int { return cmp.Or(met[b]-met[a], b.weight-a.weight) })
	return fitting
}
