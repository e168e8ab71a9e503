package compare

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// An Alignment says which inputs and outputs of two versions are the same.
type Alignment struct {
	// Old and New are the plans to call the versions by. Both have the new one's ranges.
	Old, New *bind.Plan
	// Lone names the judged outputs that only one version has.
	Lone []string

	inputs  []int // by old input: the new one
	outputs []output
}

// An output is one that both versions have.
type output struct {
	name   string
	format fp.Format // 0 for an integer
	index  [2]int    // in each plan
	result [2]int    // among each subject's results; -1 for an integer
}

// Align matches the inputs and outputs of two plans. Memory that may only be written is an input if it is among the names
// that either version reads. The error says how the versions differ.
func Align(old, new *bind.Plan, read []string) (*Alignment, error) {
	old, new = withoutUnread(old, new, read), withoutUnread(new, old, read)
	a := &Alignment{Old: old, New: new}
	a.inputs = match(scalars(old.Inputs, func(in bind.Input) bind.Scalar { return in.Scalar }), scalars(new.Inputs, func(in bind.Input) bind.Scalar { return in.Scalar }))
	for k, in := range new.Inputs {
		if !slices.Contains(a.inputs, k) && !slices.Contains(old.InputNames(), in.Name) {
			return nil, fmt.Errorf("only the new version takes %s", in.Name)
		}
	}
	for i, k := range a.inputs {
		in := &a.Old.Inputs[i]
		switch {
		case k < 0 && slices.Contains(new.InputNames(), in.Name):
			return nil, fmt.Errorf("%s has another type", in.Name)
		case k < 0:
			return nil, fmt.Errorf("only the old version takes %s", in.Name)
		case in.Position != new.Inputs[k].Position:
			return nil, fmt.Errorf("%s has another position", in.Name)
		}
		scalar := in.Scalar
		*in = new.Inputs[k]
		in.Scalar = scalar
	}
	outputs := match(scalars(old.Outputs, func(o bind.Output) bind.Scalar { return o.Scalar }), scalars(new.Outputs, func(o bind.Output) bind.Scalar { return o.Scalar }))
	a.Old.Outputs = slices.Clone(old.Outputs)
	for i, k := range outputs {
		if k < 0 && old.Outputs[i].Judged {
			a.Lone = append(a.Lone, old.Outputs[i].Name)
		} else if k >= 0 {
			a.Old.Outputs[i].Judged = new.Outputs[k].Judged
		}
	}
	for k, o := range new.Outputs {
		// A returned status or count is part of the answer. Other integers are mostly bookkeeping.
		if i := slices.Index(outputs, k); i >= 0 && (o.Judged || o.Discrete || o.Name == "ret" && !o.Type.IsFloat()) {
			a.outputs = append(a.outputs, output{name: o.Name, format: fp.FormatOf(o.Type), index: [2]int{i, k}})
		} else if o.Judged && !slices.Contains(a.Lone, o.Name) {
			a.Lone = append(a.Lone, o.Name)
		}
	}
	if len(a.outputs) == 0 && len(a.Lone) > 0 {
		return nil, errors.New("the versions have no result of the same name and type")
	}
	return a, nil
}

// withoutUnread copies a plan, without the tentative inputs that are not read or that the other plan lacks.
func withoutUnread(plan, other *bind.Plan, read []string) *bind.Plan {
	c, others := *plan, map[string]bool{}
	for _, in := range other.Inputs {
		others[in.Name] = !in.Tentative || slices.Contains(read, in.Name)
	}
	c.Inputs = slices.DeleteFunc(slices.Clone(plan.Inputs), func(in bind.Input) bool { return in.Tentative && !others[in.Name] })
	return &c
}

func scalars[T any](list []T, scalar func(T) bind.Scalar) (all []bind.Scalar) {
	for _, item := range list {
		all = append(all, scalar(item))
	}
	return all
}

// match returns, for each old scalar, the new one of its type and name, or else of its type and place, or -1.
func match(old, new []bind.Scalar) []int {
	matches, taken, named := slices.Repeat([]int{-1}, len(old)), make([]bool, len(new)), map[string]int{}
	isLike := func(a, b bind.Scalar) bool { return a.Type.Kind == b.Type.Kind && a.Type.Bits == b.Type.Bits }
	for k, scalar := range new {
		named[scalar.Name] = k
	}
	for i, scalar := range old {
		if k, found := named[scalar.Name]; found && !taken[k] && isLike(scalar, new[k]) {
			matches[i], taken[k] = k, true
		}
	}
	for i, scalar := range old {
		for k := 0; k < len(new) && matches[i] < 0; k++ {
			if !taken[k] && isLike(scalar, new[k]) && scalar.Place == new[k].Place {
				matches[i], taken[k] = k, true
			}
		}
	}
	return matches
}
