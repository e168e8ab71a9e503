package analyze

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A kernel is a function that its project calls only with reduced arguments. What it does with others is a note; if
// the same fault shows through a caller, that caller gets the warning.

// kernelName matches the words by which a function that is public all the same says that it serves others.
var kernelName = regexp.MustCompile(`(?i)(^|::|_)(internal|impl|kernel|priv|private)($|_)`)

// isInner reports whether a function is for its project's own use, if that uses it. Fortran's external procedures cannot
// be marked as private, so any may be.
func isInner(function *ir.Function) bool {
	sub := function.Subprogram()
	return choose.IsPrivate(function) || kernelName.MatchString(naming.Function(function)) ||
		sub != nil && sub.Language == ir.Fortran && !strings.HasPrefix(function.Symbol, "_Q")
}

// A function with more than maxEntries ways in is for anyone to call.
const maxEntries = 16

// A callerIndex lists the user's functions that mention each function. It is built on first use.
type callerIndex struct {
	once sync.Once
	of   map[*ir.Function][]*ir.Function
}

// entries returns the functions through which one is reached: its callers, or theirs where they are private.
func (c *callerIndex) entries(module *ir.Module, function *ir.Function) (entries []*ir.Function) {
	c.once.Do(func() { c.build(module) })
	reached := []*ir.Function{function}
	for i := 0; i < len(reached); i++ {
		if callers := c.of[reached[i]]; i > 0 && (!choose.IsPrivate(reached[i]) || len(callers) == 0) {
			entries = append(entries, reached[i])
		} else {
			for _, caller := range callers {
				if !slices.Contains(reached, caller) {
					reached = append(reached, caller)
				}
			}
		}
	}
	return entries
}

func (c *callerIndex) build(module *ir.Module) {
	c.of = map[*ir.Function][]*ir.Function{}
	for _, caller := range module.Functions {
		if !caller.Defined || caller.Definition() != caller || naming.IsLibraryFunction(caller) {
			continue
		}
		for instr := range caller.Instrs() {
			for _, operand := range instr.Operands {
				if callee, ok := operand.(*ir.Function); ok {
					if known := c.of[callee.Definition()]; len(known) == 0 || known[len(known)-1] != caller {
						c.of[callee.Definition()] = append(known, caller)
					}
				}
			}
		}
	}
}

// callersRuleOut reports whether the function's own project never passes it such an input as a witness has.
func (w *worker) callersRuleOut(judge *confirm.Judge, witness *confirm.Witness) bool {
	function := judge.Subject.Function
	doubts := judge.Doubts(witness, isInner(function))
	if len(doubts) == 0 {
		return false
	}
	entries := w.callers.entries(w.module, function)
	if len(entries) > maxEntries {
		return false
	}
	return doubts.Survive(func(yield func(*subject.Subject) bool) {
		machine := w.spareMachine()
		for _, entry := range entries {
			if j, err := w.newJob(entry); err == nil && j.plan != nil && !yield(j.bind(machine).subject(machine)) {
				return
			}
		}
	})
}
