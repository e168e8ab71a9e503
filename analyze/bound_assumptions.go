package analyze

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/bound"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// assumptions lists all that a function's proofs take for granted.
func (a *analysis) assumptions(j *job, b *binding, around *surroundings, paths *bound.Paths, options bound.Options) (list []string) {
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
	globals, mayFuse := around.variables, around.mayFuse
	fusesHere := options.AnyFusion && fp.Fuses(a.module.Triple, b.function)
	if fusesHere && around.hasPlainProduct {
		assume("a product is fused only where the module allows it, which -ffp-contract=fast overrides")
	}
	switch {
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
	if around.weak != nil {
		assume("no other definition replaces these weak ones: %s", strings.Join(around.weak, ", "))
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
	if paths.UnusedClauses != nil {
		assume("only part of the condition: a proof cannot use %s", strings.Join(paths.UnusedClauses, " && "))
	}
	if len(b.unknown) > 0 {
		assume("only part of the condition: nothing is called %s", strings.Join(b.unknown, ", "))
	}
	if len(b.plan.Buffers) > 0 {
		assume("pointers are aligned and not null, and overlap neither each other nor a variable")
	}
	assume("the process rounds to nearest and keeps subnormals; the code has no undefined behaviour, reads nothing " +
		"that is unset or set from outside, and gets the memory that it asks for")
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

// surroundings are what a function and its callees rest on.
type surroundings struct {
	variables, weak []string
	// Whether some product may be fused, and whether some may not.
	mayFuse, hasPlainProduct bool
	seen                     map[ir.Value]bool
}

func surroundingsOf(root *ir.Function) *surroundings {
	s := &surroundings{seen: map[ir.Value]bool{}}
	s.visit(root)
	return s
}

// visit follows addresses too, since a constant table may lead to a variable or a function.
func (s *surroundings) visit(value ir.Value) {
	if s.seen[value] {
		return
	}
	s.seen[value] = true
	// The linker may choose among the copies of an inline function or a template, but they are all alike.
	noteWeak := func(linkage ir.Linkage, symbol string) {
		if linkage == ir.Weak && !naming.IsMangled(symbol) && !strings.HasPrefix(symbol, "__") && !slices.Contains(s.weak, symbol) {
			s.weak = append(s.weak, symbol)
		}
	}
	switch v := value.(type) {
	case *ir.Global:
		if v = v.Definition(); v.Constant {
			noteWeak(v.Linkage, v.Symbol)
		} else if !slices.Contains(s.variables, v.SourceName()) {
			s.variables = append(s.variables, v.SourceName())
		}
		if initial, _ := v.Init(); initial != nil {
			s.visit(initial)
		}
	case *ir.Function:
		v = v.Definition()
		noteWeak(v.Linkage, v.Symbol)
		s.mayFuse = s.mayFuse || !v.Defined && strings.Contains(v.Symbol, ".fmuladd.")
		for instr := range v.Instrs() {
			s.visitInstr(instr)
		}
	case *ir.Const:
		for _, element := range v.Elems {
			s.visit(element)
		}
		if v.Kind == ir.ConstExpr {
			s.visitInstr(v.Expr)
		}
	}
}

func (s *surroundings) visitInstr(instr *ir.Instr) {
	if instr.Op == ir.FMul && instr.FastMath&ir.AllowContract != 0 {
		s.mayFuse = true
	} else if instr.Op == ir.FMul {
		s.hasPlainProduct = true
	}
	for _, operand := range instr.Operands {
		if _, isLocal := operand.(*ir.Instr); !isLocal {
			s.visit(operand)
		}
	}
}
