package analyze

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/bound"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// assumptions lists all that a function's proofs take for granted.
func (a *analysis) assumptions(j *job, b *binding, machine *exec.Machine, paths *bound.Paths, options bound.Options) (list []string) {
	assume := func(format string, args ...any) { list = append(list, fmt.Sprintf(format, args...)) }
	var functions []string
	for _, op := range paths.LibmOperations {
		functions = append(functions, fmt.Sprintf("%v by %v", op, options.Accuracy.Of(op)))
	}
	if functions != nil {
		assume("libm errs at most, in ulps: %s (--libm-ulps sets that)", strings.Join(functions, ", "))
	}
	if paths.Runtime != nil {
		assume("the runtime computes these as GCC 12's and Flang 19's do, unfused: %s", strings.Join(paths.Runtime, ", "))
	}
	globals, mayFuse := a.surroundings(b.function)
	switch fusesHere := options.AnyFusion && fp.Fuses(a.module.Triple, b.function); {
	case mayFuse && paths.Fuses && fusesHere:
		assume("a product is fused into a sum of the same expression, as the target does (--fma sets that)")
	case mayFuse && paths.Fuses:
		assume("products are fused into sums wherever the compiler may do so (--fma sets that)")
	case mayFuse && !fusesHere:
		assume("no product is fused into a sum (--fma sets that)")
	}
	if fp.OnDevice(a.module.Triple, b.function) {
		assume("it runs as the only work item of its grid, thread 0, and the device rounds as IEEE 754 says")
	}
	if text := j.scenarios[0].Text; text != "" {
		assume("it is called %s", text)
	}
	if globals != nil {
		assume("these variables hold their initial values: %s", strings.Join(globals, ", "))
	}
	if failures := machine.FailedInitialisers(); len(failures) > 0 {
		assume("what a static initialiser had not set when it stopped (%s) is zero", trapText(search.Stop{Trap: failures[0]}))
	}
	list = append(list, b.plan.Notes...)
	if guesses := guessedIntegers(b, paths); guesses != nil {
		assume("%s, since no range is given", strings.Join(guesses, ", "))
	}
	for _, o := range paths.Rejections {
		at := ownLocation(o.Place)
		assume("inputs do not count if %s (%s:%d)", o.Trap.Cause, at.File, at.Line)
	}
	if paths.Absences {
		assume("inputs do not count at which only one of the machine and exact arithmetic gives a result")
	}
	if paths.UnusedClauses > 0 || len(b.unknown) > 0 {
		assume("only part of the condition: a proof uses no clause with a result or a function of libm")
	}
	if len(b.plan.Buffers) > 1 {
		assume("no two pointers overlap")
	}
	assume("the process rounds to nearest and keeps subnormals; the code reads nothing unset and has no undefined behaviour")
	return list
}

// guessedIntegers words the values of those that have none from the user, and that the proof therefore rests on.
func guessedIntegers(b *binding, paths *bound.Paths) (guesses []string) {
	variable := 0
	for _, input := range b.plan.Inputs {
		isPinned := input.Low == input.High
		if !input.Stated && !input.Type.IsFloat() && (isPinned || paths.Used[variable]) {
			guesses = append(guesses, input.Name+" is "+input.Values())
		}
		if !isPinned {
			variable++
		}
	}
	return guesses
}

// surroundings returns the variables that a function and its callees name, and whether they let the compiler fuse.
func (a *analysis) surroundings(root *ir.Function) (globals []string, mayFuse bool) {
	var visit func(ir.Value)
	visit = func(value ir.Value) {
		switch v := value.(type) {
		case *ir.Global:
			if name := v.Definition().SourceName(); !v.Definition().Constant && !slices.Contains(globals, name) {
				globals = append(globals, name)
			}
		case *ir.Function:
			mayFuse = mayFuse || strings.HasPrefix(v.Symbol, "llvm.fmuladd.")
		case *ir.Const:
			for i := 0; v.Kind == ir.ConstExpr && i < len(v.Expr.Operands); i++ {
				visit(v.Expr.Operands[i])
			}
		}
	}
	functions, _ := a.graph.Reach(root)
	for _, function := range functions {
		body, _ := function.Body()
		for i := 0; body != nil && i < len(body.Blocks); i++ {
			for _, instr := range body.Blocks[i].Instrs {
				mayFuse = mayFuse || instr.Op == ir.FMul && instr.FastMath&ir.AllowContract != 0
				for _, operand := range instr.Operands {
					visit(operand)
				}
			}
		}
	}
	return globals, mayFuse
}
