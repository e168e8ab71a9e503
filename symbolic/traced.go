package symbolic

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Traced returns the expression of a record. Where the instruction's own operands have no names, as in vectorised
// code, it follows the trace instead, down to the inputs, whose names are given in order.
func (n *Namer) Traced(t *exec.Trace, record int, inputs []string) string {
	site := t.Site(record)
	static := n.printer(site.Function, scopeOf(site.Instr))
	if text := static.instr(site.Instr, 0).text; !static.lost {
		return text
	}
	p := tracePrinter{dialect: static.dialect, namer: n, trace: t, inputs: inputs, root: record, names: static.names}
	return p.record(record, 0).text
}

// OperandName returns the name by which the source knows operand 0 or 1 of a record, or "".
func (n *Namer) OperandName(t *exec.Trace, record, position int) string {
	return operandName(n.values(t.Site(record).Function), t, record, position)
}

func operandName(names *naming.ValueNames, t *exec.Trace, record, position int) string {
	site := t.Site(record)
	written := site.Operands[position]
	if t.Records()[record].Op == fp.FMA {
		written = [2]ir.Value{nil, site.Operands[2]}[position]
	}
	if written == nil || written.Type().Kind == ir.Vector {
		return ""
	}
	return names.Name(written)
}

type tracePrinter struct {
	dialect
	namer  *Namer
	trace  *exec.Trace
	inputs []string
	root   int
	names  *naming.ValueNames // those of the root's scope
	nodes  int
}

func (p *tracePrinter) operand(record, position, depth int) phrase {
	records := p.trace.Records()
	source, other := p.trace.Operands(record)
	value := records[record].X
	if position == 1 {
		source, value = other, records[record].Y
	}
	name := ""
	if p.trace.SameCall(record, p.root) { // other functions' names would mislead
		name = operandName(p.names, p.trace, record, position)
	}
	switch {
	case name != "":
		return phrase{name, atom}
	case source == 0:
		format := min(records[record].Format, fp.Double)
		return p.float(format, format.Encode(value))
	case records[source].Op == fp.Input:
		return phrase{p.inputs[source-1], atom}
	case depth >= maxDepth/2 || p.nodes >= maxNodes/2:
		return gap
	}
	if call := p.callFromRoot(source); call != nil && p.trace.SameCall(record, p.root) && call.Instr.Typ.IsFloat() {
		return p.namer.printer(call.Function, scopeOf(call.Instr)).instr(call.Instr, depth+1)
	}
	return p.record(source, depth+1)
}

// callFromRoot returns the call by which the root's function reached a record, or nil.
func (p *tracePrinter) callFromRoot(record int) *exec.Site {
	outer, inner := p.trace.Callers(p.root), p.trace.Callers(record)
	if len(inner) <= len(outer) || !slices.Equal(outer, inner[:len(outer)]) {
		return nil
	}
	return inner[len(outer)]
}

func (p *tracePrinter) record(i, depth int) phrase {
	p.nodes++
	op, x := p.trace.Records()[i].Op, p.operand(i, 0, depth)
	switch op {
	case fp.Convert, fp.FromInt:
		return x
	case fp.Neg:
		return negative(x)
	case fp.ToInt:
		return p.cast("int", x)
	}
	if op.Arity() == 1 {
		return p.math(op, x)
	}
	y := p.operand(i, 1, depth)
	switch op {
	case fp.Add, fp.FMA:
		if x.isZero() { // a runtime's sum starts from zero
			return y
		} else if y.isZero() {
			return x
		}
		return add(x, y)
	case fp.Sub:
		return infix(x, "-", y, sum)
	case fp.Mul:
		return infix(x, "*", y, product)
	case fp.Div:
		return infix(x, "/", y, product)
	case fp.Compare:
		return p.compare(x, p.trace.Site(i).Pred, y)
	}
	return p.math(op, x, y)
}
