package identity

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// Two faults in one expression often share a rounding, as in log(1 - x) / log(1 + x). To mend one alone leaves the
// result wrong, and spoils the inputs at which their errors cancelled.

// losesDigits reports whether an operation magnifies the rounding of a computed operand at the witness.
func losesDigits(e expr) bool {
	const large = 1e3
	if !e.IsSum() && e.Op != fp.Pow && e.Op != fp.Acos && e.Op != fp.Acosh && (e.Op < fp.Log || e.Op > fp.Log10) {
		return false
	}
	x, y := e.Args[0], e.Args[len(e.Args)-1]
	computed := x.Bare().Op != fp.Input || y.Bare().Op != fp.Input
	return computed && math.Abs(e.Value) <= math.MaxFloat64 && e.Op.Condition(x.Value, y.Value, e.Value) > large
}

// resembles reports whether e is the blamed operation on other operands, which will lose digits at other inputs.
func resembles(e, blamed expr) bool {
	return e.Op == blamed.Op && slices.ContainsFunc(e.Args, func(arg expr) bool { return arg.Bare().Op != fp.Input }) &&
		slices.EqualFunc(e.Args, blamed.Args, func(x, y expr) bool { return x.Op == y.Op && isConstant(x) == isConstant(y) })
}

// Faults counts the outermost parts of e that lose digits, or resemble the blamed one.
func Faults(e, blamed *formula.Expr) (count int) {
	if losesDigits(e) || resembles(e, blamed) {
		return 1
	}
	for i, arg := range e.Args {
		if i == 0 || !formula.Same(arg, e.Args[0]) {
			count += Faults(arg, blamed)
		}
	}
	return count
}

// Jointly proposes e with all those parts mended, if there are several.
func Jointly(e, blamed *formula.Expr) []Proposal {
	var rules []Rule
	var mend func(e expr, guard bool) expr
	mend = func(e expr, guard bool) expr {
		if losesDigits(e) || resembles(e, blamed) {
			if f, guards := accurate(e); !f.rule.Weak() {
				rules = append(rules, f.rule)
				if forms := guarded(f, guards, e).Forms; guard {
					return forms[min(1, len(guards))]
				}
				return f.expr
			}
		}
		args := slices.Clone(e.Args)
		for i, arg := range args {
			args[i] = mend(arg, guard)
		}
		switch {
		case slices.Equal(args, e.Args):
			return e
		case e.Op == fp.Convert:
			return args[0]
		}
		return call(e.Op, args...)
	}
	plain := mend(e, false)
	if len(rules) < 2 {
		return nil
	}
	return []Proposal{{rules[0], []expr{plain, mend(e, true)}}}
}
