package analyze

import (
	"slices"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/record"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/ir"
)

// needs finds the functions and variables, here called symbols, on which the calls of a function depend. It is safe
// for concurrent use.
type needs struct {
	*analysis
	summaries    sync.Map                       // symbol to func() *summary
	shapes       sync.Map                       // *ir.Type to its hash
	initialisers func() map[ir.Value][]ir.Value // by each variable that they may set
	callingTests func() map[ir.Value][]ir.Value // by each function that they may call
	testOfGlob   func() []ir.Value              // one for each of Options.Run
}

func (a *analysis) newNeeds() *needs {
	n := &needs{analysis: a}
	n.initialisers = sync.OnceValue(func() map[ir.Value][]ir.Value {
		var starters []ir.Value
		for _, global := range a.module.Globals {
			if global.Linkage == ir.Appending && strings.HasPrefix(global.Symbol, "llvm.global_ctors") {
				starters = append(starters, n.summary(global).mentions...)
			}
		}
		return n.reachedFrom(starters, func(symbol ir.Value) bool {
			global, ok := symbol.(*ir.Global)
			return ok && !global.Constant && n.summary(global).defined
		})
	})
	n.callingTests = sync.OnceValue(func() map[ir.Value][]ir.Value {
		var tests []ir.Value
		for _, test := range a.tests {
			tests = append(tests, test.Function)
		}
		chosen := map[ir.Value]bool{}
		for _, j := range a.jobs {
			chosen[j.function] = true
		}
		return n.reachedFrom(tests, func(symbol ir.Value) bool { return chosen[symbol] })
	})
	n.testOfGlob = sync.OnceValue(func() (tests []ir.Value) {
		for _, glob := range a.options.Run {
			if found, _ := record.Find(a.module, []string{glob}); len(found) > 0 {
				tests = append(tests, found[0].Function)
			}
		}
		return tests
	})
	return n
}

// describe sets a result's Digest and Inputs. After a fault of ours they stay empty, which claims nothing.
func (n *needs) describe(j *job, result *Function) {
	_ = crash.Guard(func() error {
		symbols := n.closure(n.roots(j), n.initialisers())
		if result.Digest = n.digest(j, symbols); len(result.Findings) == 0 {
			return nil
		}
		hasID := func(f Finding) bool {
			return slices.ContainsFunc(f.Witnesses, func(w Witness) bool { return w.ID != "" })
		}
		if len(result.Scenarios) > 0 || slices.ContainsFunc(result.Findings, hasID) {
			// Which calls are kept depends on all the tests that make one.
			symbols = n.closure(append(symbols, n.callingTests()[j.function]...), n.initialisers())
		}
		result.Inputs = n.files(symbols)
		return nil
	})
}

// roots returns a job's function, the code that prepares or judges its calls, and the tables that its arguments hold.
func (n *needs) roots(j *job) []ir.Value {
	roots := []ir.Value{j.function}
	for _, helper := range n.helpers(j) {
		roots = append(roots, helper.Definition())
	}
	for _, scenario := range j.scenarios {
		for _, fixed := range scenario.Plan.Fixed {
			if fixed.Global != nil {
				roots = append(roots, fixed.Global.Definition())
			}
		}
	}
	return roots
}

// closure returns some symbols, all that they mention, directly or not, and any that also gives for those.
func (n *needs) closure(roots []ir.Value, also map[ir.Value][]ir.Value) (symbols []ir.Value) {
	seen := map[ir.Value]bool{}
	add := func(more []ir.Value) {
		for _, symbol := range more {
			if !seen[symbol] {
				seen[symbol], symbols = true, append(symbols, symbol)
			}
		}
	}
	add(roots)
	for i := 0; i < len(symbols); i++ {
		add(n.summary(symbols[i]).mentions)
		add(also[symbols[i]])
	}
	return symbols
}

// reachedFrom maps each wanted symbol to the roots that reach it.
func (n *needs) reachedFrom(roots []ir.Value, wanted func(ir.Value) bool) map[ir.Value][]ir.Value {
	reachers := map[ir.Value][]ir.Value{}
	for _, root := range roots {
		for _, symbol := range n.closure([]ir.Value{root}, nil) {
			if wanted(symbol) {
				reachers[symbol] = append(reachers[symbol], root)
			}
		}
	}
	return reachers
}

// files names the files that define some symbols, or none if the module was read from one. Since eval refuses an entry
// point that matches nothing, they hold a test for each.
func (n *needs) files(symbols []ir.Value) (names []string) {
	for _, symbol := range append(symbols, n.testOfGlob()...) {
		if s := n.summary(symbol); s.defined && s.file != n.module.Name && !slices.Contains(names, s.file) {
			names = append(names, s.file)
		}
	}
	slices.Sort(names)
	return names
}
