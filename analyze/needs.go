package analyze

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/record"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/likeness"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// needs finds the functions and variables, here called symbols, on which the calls of a function depend. It is safe
// for concurrent use.
type needs struct {
	*analysis
	likeness.Index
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
				starters = append(starters, n.Summary(global).Mentions...)
			}
		}
		return n.reachedFrom(starters, func(symbol ir.Value) bool {
			global, ok := symbol.(*ir.Global)
			return ok && !global.Constant && n.Summary(global).Defined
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
		symbols := n.Closure(n.roots(j), n.initialisers())
		if result.Digest = n.digest(j, symbols); len(result.Findings) == 0 {
			return nil
		}
		hasID := func(f Finding) bool {
			return slices.ContainsFunc(f.Witnesses, func(w Witness) bool { return w.ID != "" })
		}
		if len(result.Scenarios) > 0 || slices.ContainsFunc(result.Findings, hasID) {
			// Which calls are kept depends on all the tests that make one.
			symbols = n.Closure(append(symbols, n.callingTests()[j.function]...), n.initialisers())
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

// digest hashes what the symbols that a job needs compute, and the settings that say what is wrong. Baselines store it.
func (n *needs) digest(j *job, symbols []ir.Value) string {
	e := n.Encode(symbols)
	e.Texts("threshold", fp.Double.Text(j.threshold), "method", string(n.options.Method), "fma", string(n.options.FMA))
	e.Ints(j.request.ArrayLength)
	for i := range n.rules {
		for k := range n.rules[i].ranges {
			if r := &n.rules[i].ranges[k]; j.used[r] {
				e.Texts("range", r.Name, r.Low, r.High)
			}
		}
	}
	for _, glob := range j.request.Results {
		e.Texts("result", glob)
	}
	if j.conditionRule != nil {
		e.Texts("where", j.conditionRule.Where)
	}
	for _, c := range j.claims {
		if c.Spec {
			e.Texts("spec", c.text)
		} else {
			e.Texts("ensure", c.text)
		}
	}
	sum := sha256.Sum256(e.Bytes)
	return hex.EncodeToString(sum[:16])
}

// reachedFrom maps each wanted symbol to the roots that reach it.
func (n *needs) reachedFrom(roots []ir.Value, wanted func(ir.Value) bool) map[ir.Value][]ir.Value {
	reachers := map[ir.Value][]ir.Value{}
	for _, root := range roots {
		for _, symbol := range n.Closure([]ir.Value{root}, nil) {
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
		if s := n.Summary(symbol); s.Defined && s.File != n.module.Name && !slices.Contains(names, s.File) {
			names = append(names, s.File)
		}
	}
	slices.Sort(names)
	return names
}
