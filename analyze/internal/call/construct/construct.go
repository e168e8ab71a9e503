// Package construct builds the state that a function needs with the project's own code: an object by its constructor
// and a few calls of its mutators, and a global by the routine that sets it.
//
// Most structs are only bundles of numbers, which callers fill as they like. A type is sealed if its makers compute
// more fields than they take numbers, as a rotation's sine and cosine come from one angle. Then fields drawn one by
// one make objects that no caller can have.
package construct

import (
	"slices"
	"strconv"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	maxVariants = 3 // scenarios of one function
	maxObjects  = 4 // that one scenario makes
)

// A Workshop knows how a module's state is made. It is safe for concurrent use, and studies only what it is asked about.
type Workshop struct {
	binder  *bind.Binder
	program *exec.Program
	isTest  func(*ir.Function) bool

	signatures func() *signatures
	origins    func() *signatures // of those functions alone that may be where an object starts
	classes    sync.Map           // typeKey to *class
	shapes     sync.Map           // typeKey to func() []string
	unset      func() map[*ir.Global]bool
	uses       sync.Map // *ir.Function to *uses
	users      func() *users
}

// New returns a Workshop that leaves test code alone.
func New(binder *bind.Binder, program *exec.Program, isTest func(*ir.Function) bool) *Workshop {
	w := &Workshop{binder: binder, program: program, isTest: isTest}
	w.signatures = sync.OnceValue(func() *signatures { return w.readSignatures(func(*ir.Function) bool { return true }) })
	w.origins = sync.OnceValue(func() *signatures { return w.readSignatures(mayBeOrigin) })
	w.unset, w.users = sync.OnceValue(w.findUnset), sync.OnceValue(w.findUsers)
	return w
}

// A Result says how a function's state can be built.
type Result struct {
	Scenarios []*subject.Scenario
	// Sealed holds the paths of the objects whose fields callers cannot choose one by one.
	Sealed []string
	// NeedsSetUp says that the function is not meant to be called without the scenarios' first steps.
	NeedsSetUp bool
}

// A part is an object of a function that is to be made.
type part struct {
	bind.Object
	class   *class
	recipes []recipe
}

// Build takes either a function's plan or the reason why it has none.
func (w *Workshop) Build(machine func() *exec.Machine, fn *ir.Function, plan *bind.Plan, unbound *bind.UnboundError) (result Result) {
	var lacking []string
	if unbound != nil {
		plan, lacking = unbound.Plan, unbound.Paths
	}
	if plan == nil {
		return result
	}
	parts, sealed := w.partsOf(machine, fn, plan, lacking)
	result.Sealed = sealed
	for _, path := range lacking {
		if !slices.ContainsFunc(parts, func(p part) bool { return bind.IsWithin(path, p.Path) }) {
			return result
		}
	}
	setters := w.settersFor(machine, fn, plan)
	try := func(name string, parts []part, variant int) bool {
		b := newBuilder(w, fn, plan)
		for _, setter := range setters {
			b.call(setter, nil)
		}
		for _, p := range parts {
			if !b.make(&p, p.recipes[variant%len(p.recipes)]) {
				return false
			}
		}
		scenario := b.finish(machine(), name)
		if scenario != nil {
			result.Scenarios = append(result.Scenarios, scenario)
		}
		return scenario != nil
	}
	variants := 0
	for _, p := range parts {
		variants = max(variants, len(p.recipes))
	}
	for variant := 0; variant < variants && len(result.Scenarios) < maxVariants; variant++ {
		try("made"+strconv.Itoa(variant+1), parts, variant)
	}
	if len(setters) > 0 {
		result.NeedsSetUp = len(result.Scenarios) > 0 || unbound == nil && try("set-up", nil, 0)
	} else if scenario := w.window(machine, fn, plan); scenario != nil {
		result.Scenarios = append(result.Scenarios, scenario)
	}
	return result
}

// partsOf returns the objects to make, outermost only, and the paths of those that are sealed.
func (w *Workshop) partsOf(machine func() *exec.Machine, fn *ir.Function, plan *bind.Plan, lacking []string) (parts []part, sealed []string) {
	settled := sync.OnceValue(func() *bind.Plan { return subject.SettleTentative(machine(), fn, plan) })
	outer, hasFloats := "", slices.ContainsFunc(plan.Inputs, func(in bind.Input) bool { return in.Type.IsFloat() })
	for _, o := range plan.Objects {
		within := func(in bind.Input) bool { return bind.IsWithin(in.Name, o.Path) && in.Type.IsFloat() == hasFloats }
		isLacking := slices.ContainsFunc(lacking, func(path string) bool { return bind.IsWithin(path, o.Path) })
		switch {
		case !o.Input, outer != "" && bind.IsWithin(o.Path, outer), isCoordinates(o.Type):
			continue
		case !isLacking && !slices.ContainsFunc(plan.Inputs, within):
			continue
		case slices.ContainsFunc(plan.Inputs, func(in bind.Input) bool { return within(in) && in.Stated }) && !isLacking &&
			!slices.ContainsFunc(plan.Inputs, func(in bind.Input) bool { return within(in) && !in.Stated }):
			continue // the user has said what all its fields may be
		}
		c := w.classOf(machine, o.Type)
		isInternal := !c.sealed && !isLacking && w.isInternal(fn, o.Type)
		if !c.sealed && !isLacking && !isInternal || c.isMadeBy(fn) || !isLacking && !slices.ContainsFunc(settled().Inputs, within) {
			continue
		}
		outer, sealed = o.Path, append(sealed, o.Path)
		if recipes := w.recipesOf(machine, c); len(recipes) > 0 && len(parts) < maxObjects && !isInternal {
			parts = append(parts, part{o, c, recipes})
		}
	}
	return parts, sealed
}

// isOwn reports whether a function is the project's, and can be called.
func (w *Workshop) isOwn(fn *ir.Function) bool {
	return fn.Defined && fn.Definition() == fn && fn.Symbol != "main" && fn.Symbol != "_QQmain" && !naming.IsLibraryFunction(fn) && !w.isTest(fn)
}
