package exec

import (
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/integer"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
)

// An Arithmetic replaces the floating-point operations of a run.
type Arithmetic interface {
	// Apply returns the result of an operation: a float, an integer for fp.ToInt, or 0 or 1 for fp.Compare.
	// Operands that the operation does not take are zero.
	Apply(site *Site, operation Operation, x, y, z Value) Value
	// Inspect is told of each tagged value whose significand integer code reads.
	Inspect(v Value)
}

// Abandon ends the run from within an Arithmetic, with a trap of kind Exhausted.
func Abandon(cause string) { code.Raise(Exhausted, cause) }

// Native returns the untagged result that native code computes.
func Native(o Operation, x, y, z Value) Value {
	if o.Flush.Any() {
		return flushing(o, x, y, z)
	}
	switch o.Op {
	case fp.Compare:
		return Value{Bits: code.Bool(libm.Compare(o.Format, x.Float(), y.Float())&o.Pred != 0)}
	case fp.Convert:
		return code.FromFloat(libm.Convert(o.From, o.Format, x.Float()))
	case fp.FromInt:
		result, _ := fromInt(&o, x)
		return code.FromFloat(result)
	case fp.ToInt:
		return integer.Extend(code.FromFloat(libm.ToInt(o.Format, x.Float(), int(o.Width), o.Signed, o.Saturate)), int(o.Width), false)
	}
	return code.FromFloat(libm.Apply(o.Op, o.Format, x.Float(), y.Float(), z.Float()))
}

func fromInt(o *Operation, x Value) (result fp.Bits, exact bool) {
	return libm.FromInt(o.Format, integer.Extend(x, int(o.Width), o.Signed).Float(), o.Signed)
}

// float computes any operation in the mode of the current run.
func (m *Machine) float(site *Site, siteNumber int32, operation Operation, x, y, z Value) Value {
	if m.mode >= custom {
		return m.arithmetic.Apply(site, operation, x, y, z)
	}
	result := Native(operation, x, y, z)
	if m.mode == tracing {
		result.Tag = m.trace.addOperation(siteNumber, &operation, x, y, z, result)
	}
	return result
}

// floatCost returns the steps that an operation is charged beyond its instruction.
func floatCost(o *Operation) int64 {
	switch {
	case o.Op == fp.Jn || o.Op == fp.Yn:
		return 200
	case o.Op >= fp.Sin || o.Format.Wide():
		return 10
	}
	return 0
}
