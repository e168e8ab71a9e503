package formula

import (
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
	"github.com/mgde-ir/mgde-ir/ir"
)

// maxNodes bounds a closed tree: nobody would paste a larger one.
const maxNodes = 96

// Close returns e, in the given format, as a tree whose leaves are literals and names and whose conversions are all
// explicit. With wider set, every operation that can be spelt out is done in double. It returns nil if some value can
// be neither named nor recomputed.
func Close(e *Expr, format fp.Format, wider bool) *Expr {
	c := closer{wider: wider}
	working := format
	if wider {
		working = fp.Double
	}
	closed := convert(c.close(e, working), format)
	if c.failed || c.nodes > maxNodes {
		return nil
	}
	return closed
}

type closer struct {
	wider, failed bool
	nodes         int
}

func (c *closer) close(e *Expr, format fp.Format) *Expr {
	if c.nodes++; c.nodes > maxNodes {
		return &Expr{Format: format}
	}
	if c.wider && e.Op != fp.Input {
		attempt := *c
		if closed := attempt.operation(e, format); !attempt.failed {
			*c = attempt
			return closed
		}
	}
	if e.Source != nil {
		if name, _ := e.Source.Name(); name != "" {
			return convert(&Expr{Format: e.Format, Source: e.Source}, format)
		}
	}
	switch {
	case e.Literal && fp.Finite(format.Round(e.Value)):
		return &Expr{Literal: true, Format: format, Value: format.Round(e.Value)}
	case e.Op == fp.Input || c.wider:
		c.failed = true
		return &Expr{Format: format}
	}
	return c.operation(e, format)
}

func (c *closer) operation(e *Expr, wanted fp.Format) *Expr {
	// A part that is spelt out again need not repeat the original's rounding to a narrower format.
	format := max(e.Format, wanted)
	if e.Op == fp.Convert {
		return c.close(e.Args[0], wanted)
	}
	op, args := e.Op, e.Args
	if e.Fused && args[0].Op == fp.Mul {
		op, args = fp.FMA, []*Expr{args[0].Args[0], args[0].Args[1], args[1]}
	}
	closed := &Expr{Op: op, Format: format}
	for i, arg := range args {
		if i == 3 && args[2].Op == fp.Compare && args[2].Args[3] == arg { // two tests share what holds otherwise
			closed.Args = append(closed.Args, closed.Args[2].Args[3])
		} else {
			closed.Args = append(closed.Args, c.close(arg, format))
		}
	}
	closed = tidy(closed)
	if e.Source != nil && !c.wider && e.Format == wanted && e.Find(func(part *Expr) bool { return part.Op == fp.Convert }) == nil {
		marked := *closed
		marked.Copies, closed = e.Source, &marked
	}
	return convert(closed, wanted)
}

func convert(e *Expr, format fp.Format) *Expr {
	if e.Format == format {
		return e
	}
	return &Expr{Op: fp.Convert, Format: format, Args: []*Expr{e}}
}

// tidy moves signs outward, where they merge. No rounding changes.
func tidy(e *Expr) *Expr {
	x, negativeX := unsigned(e.Args[0])
	if e.Op == fp.Neg {
		return signed(x, !negativeX)
	}
	if e.Op > fp.Div {
		return e
	}
	y, negativeY := unsigned(e.Args[1])
	binary := func(op fp.Op, x, y *Expr) *Expr { return &Expr{Op: op, Format: e.Format, Args: []*Expr{x, y}} }
	switch subtracts := negativeY != (e.Op == fp.Sub); {
	case !e.IsSum():
		return signed(binary(e.Op, x, y), negativeX != negativeY)
	case subtracts:
		return binary(fp.Sub, e.Args[0], y)
	case negativeX:
		return binary(fp.Sub, y, x)
	}
	return binary(fp.Add, x, y)
}

func unsigned(e *Expr) (magnitude *Expr, negative bool) {
	switch {
	case e.Op == fp.Neg:
		return e.Args[0], true
	case e.Literal && e.Value < 0:
		return &Expr{Literal: true, Format: e.Format, Value: -e.Value}, true
	}
	return e, false
}

func signed(e *Expr, negative bool) *Expr {
	switch {
	case !negative:
		return e
	case e.Op == fp.Sub:
		return &Expr{Op: fp.Sub, Format: e.Format, Args: []*Expr{e.Args[1], e.Args[0]}}
	}
	return &Expr{Op: fp.Neg, Format: e.Format, Args: []*Expr{e}}
}

// Evaluate computes a closed tree natively, given the values of its names.
func (e *Expr) Evaluate(value func(Source) fp.Bits) fp.Bits {
	switch {
	case e.Literal:
		return e.Format.Encode(e.Value)
	case e.Op == fp.Input:
		return value(e.Source)
	case e.Op == fp.Convert:
		return libm.Convert(e.Args[0].Format, e.Format, e.Args[0].Evaluate(value))
	case e.Op == fp.Compare:
		if libm.Compare(e.Format, e.Args[0].Evaluate(value), e.Args[1].Evaluate(value)) == ir.FloatLess {
			return e.Args[2].Evaluate(value)
		}
		return e.Args[3].Evaluate(value)
	}
	var operands [3]fp.Bits
	for i, arg := range e.Args {
		operands[i] = arg.Evaluate(value)
	}
	return libm.Apply(e.Op, e.Format, operands[0], operands[1], operands[2])
}
