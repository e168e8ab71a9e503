package choose

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// byDefault chooses each of the user's functions that has inputs and a result to judge, except for static ones that
// only another such function calls. Each other one that computes gets a reason.
func byDefault(binder *bind.Binder, request Request) (chosen []*ir.Function, others []Omission) {
	calls := callGraph{binder.Module, map[*ir.Function]*links{}}
	all := ownFunctions(binder.Module)
	var own []*ir.Function
	for _, fn := range all {
		switch {
		case request.IsTest != nil && request.IsTest(fn):
			others = append(others, Omission{fn, "it is test code; name it with -f to analyse it"})
		case strings.Contains(naming.Function(fn), "::~"):
			others = append(others, Omission{fn, "it is a destructor; move its arithmetic into a function that returns the value"})
		default:
			own = append(own, fn)
		}
	}
	// Most functions of a large project have nothing to do with floating point, and need no study.
	own = slices.DeleteFunc(own, func(fn *ir.Function) bool { return !calls.leadsToArithmetic(fn) && !movesFloat(fn) })
	study(binder, own, request.Threads)

	taken, seen, caller := calls.addressesTaken(all), map[*ir.Function]bool{}, map[string]*ir.Function{}
	choose := func(fn *ir.Function) {
		chosen = append(chosen, fn)
		calls.walk(fn, seen, func(callee *ir.Function) { caller[Key(callee)] = cmp.Or(caller[Key(callee)], fn) })
	}
	var static []*ir.Function
	for _, fn := range own {
		plan, _, err := binder.Function(fn, bind.Request{})
		switch isDoor := !IsPrivate(fn) || taken[Key(fn)]; {
		case errors.As(err, new(*crash.Error)), err != nil && hasFloatSignature(fn) && isDoor:
			chosen = append(chosen, fn) // it will be reported as skipped, and so stands in for none of its callees
		case err != nil:
			others = append(others, Omission{fn, err.Error()})
		case lacks(plan, fn, calls) != "":
			others = append(others, Omission{fn, lacks(plan, fn, calls)})
		case isDoor:
			choose(fn)
		default:
			static = append(static, fn)
		}
	}
	for _, fn := range slices.Backward(calls.calleesFirst(static)) {
		if by := caller[Key(fn)]; by == nil {
			choose(fn)
		} else {
			others = append(others, Omission{fn, LeftTo(naming.Function(by))})
		}
	}
	sortBySymbol(chosen)
	slices.SortStableFunc(others, func(a, b Omission) int { return cmp.Compare(a.Function.Symbol, b.Function.Symbol) })
	return chosen, slices.DeleteFunc(others, func(o Omission) bool { return !Computes(o.Function) && !delegates(o.Function) })
}

// LeftTo gives the reason for a function that others were to reach.
func LeftTo(others string) string {
	return "it was left to " + others + ", and no search got there; name it with -f to analyse it alone"
}

// ownFunctions returns the user's functions by symbol, and of those that several files compile only one copy.
func ownFunctions(module *ir.Module) []*ir.Function {
	seen := map[string]bool{}
	own := slices.DeleteFunc(Definitions(module), func(fn *ir.Function) bool {
		if sub := fn.Subprogram(); sub != nil && sub.Artificial || naming.IsLibraryFunction(fn) {
			return true
		}
		key := Key(fn)
		isCopy := seen[key]
		seen[key] = true
		return isCopy
	})
	sortBySymbol(own)
	return own
}

// Key is the same for the copies that compilation units hold of a static function from a header, and does not depend on
// its line.
func Key(fn *ir.Function) string {
	sub := fn.Subprogram()
	if fn.Linkage != ir.Internal {
		return fn.Symbol
	}
	// Macros can give one text other types.
	shape := uint32(0)
	for instr := range fn.Instrs() {
		shape = 31*shape + uint32(instr.Op)<<8 + uint32(instr.Typ.Kind)
	}
	if sub == nil {
		return fmt.Sprint(fn.Symbol, " ", shape)
	}
	return fmt.Sprint(fn.Symbol, " ", shape, " ", naming.FullPath(sub.File))
}

// study has the binder probe the functions on several threads.
func study(binder *bind.Binder, functions []*ir.Function, threads int) {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(threads, len(functions)/8) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(functions)) && threads > 1; i = next.Add(1) - 1 {
				binder.Study(functions[i])
			}
		})
	}
	workers.Wait()
}

// lacks says what keeps a function out of the default choice, or returns "".
func lacks(plan *bind.Plan, fn *ir.Function, calls callGraph) string {
	takesFloat := slices.ContainsFunc(plan.Inputs, func(input bind.Input) bool { return input.Type.IsFloat() })
	isJudged := func(output bind.Output) bool { return output.Judged || output.Discrete && calls.leadsToArithmetic(fn) }
	switch {
	case !slices.ContainsFunc(plan.Outputs, isJudged):
		return "it has no floating-point result; move its arithmetic into a function that returns the value"
	case len(plan.Inputs) == 0:
		return "it reads no argument; move its arithmetic into a function that takes its inputs as arguments"
	case !takesFloat && !calls.leadsToArithmetic(fn):
		return "it computes nothing itself; analyse the function that does"
	}
	return ""
}
