// Package formula holds the expression trees that advice is made of. Close settles a tree into exactly what its text
// will say; a closed tree can be printed in the user's language, and evaluated as that text would compute.
package formula

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
)

// An Expr is a part of the program's computation, or one that a rewrite makes up. It is not changed once built.
type Expr struct {
	// Op is fp.Input for a leaf. fp.Compare stands for Args[0] < Args[1] ? Args[2] : Args[3].
	Op      fp.Op
	Args    []*Expr
	Format  fp.Format // 0 in a part that is made up: it takes the format of its surroundings
	Value   float64   // at the witness
	Literal bool      // a leaf that always has this value
	Fused   bool      // a sum that the source writes as a call of fma; its product comes first
	Record  int       // in the trace, or 0
	Source  Source    // nil unless the program computes it
	Copies  Source    // in a closed tree: the operation that this one spells out unchanged, if any
}

// A Source is where the program holds a value.
type Source interface {
	// Name returns text that gives the value at the place of the rewrite, or "". If integer is set, the text is an
	// integer that has yet to be converted.
	Name() (text string, integer bool)
}

// Number returns a literal.
func Number(x float64) *Expr { return &Expr{Value: x, Literal: true} }

// Call applies an operation.
func Call(op fp.Op, args ...*Expr) *Expr {
	var operands [3]fp.Bits
	for i, arg := range args {
		operands[i] = fp.Double.Encode(arg.Value)
	}
	return &Expr{Op: op, Args: args, Value: fp.Double.Decode(libm.Apply(op, fp.Double, operands[0], operands[1], operands[2]))}
}

// IfLess returns x < y ? then : otherwise.
func IfLess(x, y, then, otherwise *Expr) *Expr {
	e := &Expr{Op: fp.Compare, Args: []*Expr{x, y, then, otherwise}, Value: otherwise.Value}
	if x.Value < y.Value {
		e.Value = then.Value
	}
	return e
}

// Add returns x + y. Like the next four, it leaves out operations that change nothing.
func Add(x, y *Expr) *Expr {
	switch {
	case x.Is(0):
		return y
	case y.Is(0):
		return x
	}
	return Call(fp.Add, x, y)
}

// Sub returns x - y.
func Sub(x, y *Expr) *Expr { return Add(x, Neg(y)) }

// Mul returns x * y.
func Mul(x, y *Expr) *Expr {
	switch {
	case x.Is(1):
		return y
	case y.Is(1):
		return x
	case x.Is(-1):
		return Neg(y)
	case y.Is(-1):
		return Neg(x)
	}
	return Call(fp.Mul, x, y)
}

// Div returns x / y.
func Div(x, y *Expr) *Expr {
	if y.Is(1) {
		return x
	}
	return Call(fp.Div, x, y)
}

// Neg returns -x.
func Neg(x *Expr) *Expr {
	switch {
	case x.Literal && x.Source == nil:
		return Number(0 - x.Value)
	case x.Op == fp.Neg:
		return x.Args[0]
	}
	return Call(fp.Neg, x)
}

// Bare returns e without the conversions around it.
func (e *Expr) Bare() *Expr {
	for e.Op == fp.Convert {
		e = e.Args[0]
	}
	return e
}

// Constant returns the value of e if it is a literal, perhaps converted or negated.
func (e *Expr) Constant() (float64, bool) {
	inner := e
	for inner.Op == fp.Convert || inner.Op == fp.Neg {
		inner = inner.Args[0]
	}
	return e.Value, inner.Literal
}

// Is reports whether e is the constant x.
func (e *Expr) Is(x float64) bool {
	value, constant := e.Constant()
	return constant && value == x
}

// IsSum reports whether e adds or subtracts.
func (e *Expr) IsSum() bool { return e.Op == fp.Add || e.Op == fp.Sub }

// Find returns the first part of e, itself included, that passes a test, or nil.
func (e *Expr) Find(test func(*Expr) bool) *Expr {
	if test(e) {
		return e
	}
	for _, arg := range e.Args {
		if found := arg.Find(test); found != nil {
			return found
		}
	}
	return nil
}

// All returns the parts of e, itself first.
func (e *Expr) All() (parts []*Expr) {
	e.Find(func(part *Expr) bool {
		parts = append(parts, part)
		return false
	})
	return parts
}

// Same reports whether two expressions are equal in real arithmetic, as far as their form shows.
func Same(x, y *Expr) bool {
	x, y = x.Bare(), y.Bare()
	switch {
	case x == y || x.Record != 0 && x.Record == y.Record:
		return true
	case x.Op != y.Op || math.Abs(x.Value-y.Value) > 1e-2*math.Abs(x.Value):
		return false
	case x.Op == fp.Input:
		return x.Value == y.Value && (x.Literal && y.Literal || sameName(x, y))
	}
	commutes := x.Op == fp.Add || x.Op == fp.Mul
	return slices.EqualFunc(x.Args, y.Args, Same) || commutes && Same(x.Args[0], y.Args[1]) && Same(x.Args[1], y.Args[0])
}

func sameName(x, y *Expr) bool {
	if x.Source == nil || y.Source == nil {
		return false
	}
	first, _ := x.Source.Name()
	second, _ := y.Source.Name()
	return first != "" && first == second
}
