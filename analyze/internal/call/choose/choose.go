// Package choose picks the functions of a module to analyse: those that the user names, or by default the user's
// own floating-point functions.
package choose

import (
	"cmp"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/ir"
)

// An Omission is a function of the user's that computes with floating point and is not chosen. The search of another
// may still get there.
type Omission struct {
	Function *ir.Function
	Reason   string // why, and what to do about it
}

// A Request says what to choose.
type Request struct {
	Globs   []string
	Threads int
	IsTest  func(*ir.Function) bool // if set, the default choice passes over test code
}

// Functions returns the functions that match the globs, or without globs the default choice and what it leaves
// out. Both are sorted by symbol. A glob that matches no definition is an error; an empty default is not.
func Functions(binder *bind.Binder, request Request) (chosen []*ir.Function, omitted []Omission, err error) {
	if len(request.Globs) == 0 {
		chosen, omitted = byDefault(binder, request)
		return chosen, omitted, nil
	}
	chosen, err = byName(binder.Module, request.Globs)
	return chosen, nil, err
}

// Definitions returns the functions whose bodies survived linking, in file order.
func Definitions(module *ir.Module) []*ir.Function {
	defined := make([]*ir.Function, 0, len(module.Functions))
	for _, fn := range module.Functions {
		if fn.Defined && fn.Definition() == fn {
			defined = append(defined, fn)
		}
	}
	return defined
}

func sortBySymbol(functions []*ir.Function) {
	slices.SortStableFunc(functions, func(a, b *ir.Function) int { return cmp.Compare(a.Symbol, b.Symbol) })
}
