package analyze

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/likeness"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Compare looks for the inputs at which the functions of a new version give other results than those of an old one. It
// matches them by name, and searches only those whose code, or whose callees' code, differs. Added functions are
// analysed as by Run. For Options.Pairs the modules may be one. Options.Cache is not used.
func Compare(ctx context.Context, old, new *ir.Module, options Options) (*Report, error) {
	options.Cache = nil
	counterparts, removed, err := matchVersions(old, new, &options)
	if err != nil {
		return nil, err
	}
	a, err := newSetting(new, options, searching)
	if err == nil && (len(options.Functions) > 0 || !removed.areAll) {
		a, err = newAnalysis(ctx, new, options, searching)
	}
	if err == nil {
		err = a.addOldVersion(ctx, old, counterparts, removed)
	}
	if err != nil {
		return nil, err
	}
	report, err := a.run(ctx)
	if err != nil {
		return nil, err
	}
	report.Comparison = &Comparison{Pairs: options.Pairs}
	for _, fn := range removed.functions {
		if shard := options.Shard; (shard == nil || shard.Index == 1) && !a.old.isTest(fn) {
			f := describeFunction(fn)
			f.Status, f.Change, f.Location, f.EndLine = Analyzed, Removed, nil, 0 // its lines are no longer there
			report.Functions = append(report.Functions, f)
		}
	}
	slices.SortStableFunc(report.Functions, func(x, y Function) int { return cmp.Compare(x.Symbol, y.Symbol) })
	return report, nil
}

// removals are the chosen functions of the old version that the new one lacks.
type removals struct {
	functions []*ir.Function
	areAll    bool // the user chose no others
}

// matchVersions returns the old version of each new function that has one. It leaves in the options the globs that
// choose among the new ones.
func matchVersions(old, new *ir.Module, options *Options) (counterparts map[*ir.Function]*ir.Function, removed *removals, err error) {
	counterparts, removed = likeness.Counterparts(old, new), &removals{}
	if len(options.Pairs) > 0 {
		options.Functions = nil
		for _, pair := range options.Pairs {
			before, after, err := resolvePair(old, new, pair)
			if err != nil {
				return nil, nil, err
			} else if slices.Contains(options.Functions, after.Symbol) {
				return nil, nil, fmt.Errorf("the pair %q: %s is the new side of another pair; compare it in a run of its own", pair, naming.Function(after))
			}
			counterparts[after], options.Functions = before, append(options.Functions, after.Symbol)
		}
		return counterparts, removed, nil
	}
	kept := map[string]bool{}
	for _, fn := range counterparts {
		kept[choose.Key(fn)] = true
	}
	isChosen := func(fn *ir.Function) bool {
		return !choose.IsPrivate(fn) && choose.Computes(fn)
	}
	if globs := options.Functions; len(globs) > 0 {
		isChosen = func(fn *ir.Function) bool {
			return slices.ContainsFunc(globs, func(glob string) bool { return choose.Matches(glob, fn) })
		}
		options.Functions = slices.DeleteFunc(slices.Clone(globs), func(glob string) bool {
			_, errNew := Choose(new, glob)
			_, errOld := Choose(old, glob)
			return errNew != nil && errOld == nil
		})
		removed.areAll = len(options.Functions) == 0
	}
	for _, fn := range choose.Definitions(old) {
		if !naming.IsLibraryFunction(fn) && isChosen(fn) && !kept[choose.Key(fn)] {
			kept[choose.Key(fn)], removed.functions = true, append(removed.functions, fn)
		}
	}
	return counterparts, removed, nil
}

func resolvePair(old, new *ir.Module, pair string) (before, after *ir.Function, err error) {
	oldName, newName, _ := strings.Cut(pair, "=")
	if oldName == "" || newName == "" {
		return nil, nil, fmt.Errorf("the pair %q is not OLD=NEW, with the names of two functions", pair)
	}
	var functions [2]*ir.Function
	for i, module := range [...]*ir.Module{old, new} {
		name := [...]string{oldName, newName}[i]
		matches, err := Choose(module, name)
		if err == nil && len(matches) > 1 {
			err = fmt.Errorf("%s names %d functions, such as %s and %s; give one's symbol", name, len(matches), matches[0].Symbol, matches[1].Symbol)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("the pair %q: %w", pair, err)
		}
		functions[i] = matches[0]
	}
	return functions[0], functions[1], nil
}

// addOldVersion says of each job how its function has changed, and prepares the old version of those that have.
func (a *analysis) addOldVersion(ctx context.Context, module *ir.Module, counterparts map[*ir.Function]*ir.Function, removed *removals) (err error) {
	options := a.options
	options.Run = slices.DeleteFunc(slices.Clone(options.Run), func(glob string) bool { return !hasTest(module, glob) })
	if a.old, err = newSetting(module, options, a.purpose); err != nil {
		return err
	}
	a.old.rules = a.rules
	var edited []*ir.Function
	for _, j := range a.jobs {
		if err := crash.Guard(func() error { a.classify(j, counterparts, removed); return nil }); err != nil {
			j.change, j.fault = Edited, err
		} else if j.change == Edited {
			edited = append(edited, j.counterpart)
		}
	}
	if len(edited) > 0 {
		a.old.runTests(ctx, edited)
	}
	// What no search entered matters only if it has changed.
	a.omitted = slices.DeleteFunc(a.omitted, func(o choose.Omission) bool {
		return counterparts[o.Function] != nil && a.isSame([]ir.Value{counterparts[o.Function]}, []ir.Value{o.Function})
	})
	return nil
}

func (a *analysis) classify(j *job, counterparts map[*ir.Function]*ir.Function, removed *removals) {
	if j.counterpart = counterparts[j.function]; j.counterpart == nil {
		isRenamed := func(fn *ir.Function) bool { return a.isSame([]ir.Value{fn}, []ir.Value{j.function}) }
		i := slices.IndexFunc(removed.functions, isRenamed)
		if j.change = Added; i >= 0 {
			j.change, j.counterpart, removed.functions = Unchanged, removed.functions[i], slices.Delete(removed.functions, i, i+1)
		}
		return
	}
	// An object's constructors and the set-up routines are part of its methods' calls.
	old, new := []ir.Value{j.counterpart}, []ir.Value{j.function}
	for _, scenario := range j.scenarios {
		for _, step := range scenario.Plan.Steps {
			if before := counterparts[step.Function.Definition()]; before != nil {
				old, new = append(old, before), append(new, step.Function.Definition())
			}
		}
	}
	if j.change = Edited; a.isSame(old, new) {
		j.change = Unchanged
	} else {
		j.isDistant = !slices.ContainsFunc(a.ownCode(j.function), func(fn *ir.Function) bool { return a.differsItself(counterparts[fn], fn) })
	}
}

// isSame reports whether some symbols of the old version and of the new one compute alike, with all that they reach.
func (a *analysis) isSame(old, new []ir.Value) bool {
	encode := func(a *analysis, roots []ir.Value) []byte {
		symbols := a.needs.Closure(roots, a.needs.initialisers())
		e := a.needs.Encode(symbols)
		for _, symbol := range symbols {
			if fn, ok := symbol.(*ir.Function); ok && fn.Defined && a.options.FMA == FuseAsTarget && fp.Fuses(a.module.Triple, fn) {
				e.Texts("fused")
			}
		}
		return e.Bytes
	}
	return bytes.Equal(encode(a.old, old), encode(a, new))
}

// ownCode returns a function and the private ones that it reaches through no public one.
func (a *analysis) ownCode(function *ir.Function) []*ir.Function {
	functions := []*ir.Function{function}
	for i := 0; i < len(functions); i++ {
		for _, symbol := range a.needs.Summary(functions[i]).Mentions {
			if fn, ok := symbol.(*ir.Function); ok && fn.Defined && choose.IsPrivate(fn) && !slices.Contains(functions, fn) {
				functions = append(functions, fn)
			}
		}
	}
	return functions
}

// differsItself reports whether a function's instructions, or the variables that they name, are not its old version's.
func (a *analysis) differsItself(old, new *ir.Function) bool {
	if old == nil {
		return true
	}
	before, after := a.old.needs.Summary(old), a.needs.Summary(new)
	return before.Sum != after.Sum || fp.Fuses(a.old.module.Triple, old) != fp.Fuses(a.module.Triple, new) ||
		!slices.EqualFunc(before.Mentions, after.Mentions, func(x, y ir.Value) bool {
			if callee, ok := x.(*ir.Function); ok {
				other, ok := y.(*ir.Function)
				return ok && naming.Short(naming.Function(callee)) == naming.Short(naming.Function(other))
			}
			return a.old.needs.Summary(x).Sum == a.needs.Summary(y).Sum
		})
}
