package ir_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A dumper prints all that the model says about a module, which forces every lazy part. It trusts the promises that
// the package makes, so a nil operand or a cycle crashes it.
type dumper struct {
	strings.Builder
	layout   *ir.DataLayout
	types    map[*ir.SourceType]bool
	seen     map[*ir.Subprogram]bool
	failures []error
}

func dump(m *ir.Module) (text string, failures []error) {
	d := &dumper{layout: &m.Layout, types: map[*ir.SourceType]bool{}, seen: map[*ir.Subprogram]bool{}}
	d.line("target %s %d %t", m.Triple, m.Layout.PointerSize, m.Layout.BigEndian)
	for _, g := range m.Globals {
		init, err := g.Init()
		d.line("global %q %q %d %s align %d %t = %s", g.Symbol, g.SourceName(), g.Linkage, d.typ(g.ValueType), g.Align,
			g.Constant, show(init))
		d.note(err)
	}
	for _, f := range m.Functions {
		d.function(f)
	}
	return d.String(), d.failures
}

func mustDump(t *testing.T, m *ir.Module) string {
	t.Helper()
	text, failures := dump(m)
	for _, err := range failures {
		t.Fatal(err)
	}
	return text
}

func (d *dumper) line(format string, args ...any) { fmt.Fprintf(d, format+"\n", args...) }

func (d *dumper) note(err error) {
	if err != nil {
		d.failures = append(d.failures, err)
	}
}

func (d *dumper) typ(t *ir.Type) string {
	if t == nil {
		return "-"
	}
	return fmt.Sprint(t, t.Fields, d.layout.Size(t), d.layout.Align(t))
}

func (d *dumper) function(f *ir.Function) {
	d.line("function %q %d %s %t %t %q %q %s", f.Symbol, f.Linkage, f.Signature, f.Defined, f.Hidden, f.CPU, f.Features,
		d.subprogram(f.Subprogram()))
	for _, p := range f.Params {
		d.line("  %+v", *p)
	}
	body, err := f.Body()
	if d.note(err); body == nil {
		return
	}
	for _, block := range body.Blocks {
		d.line(" block %d", block.Index)
		for _, instr := range block.Instrs {
			var byVal []*ir.Type
			for i := range instr.Operands {
				byVal = append(byVal, instr.ByVal(i))
			}
			d.line("  %%%d = %s %s %v%s", instr.Index, showInstr(instr), d.typ(instr.Elem), byVal, d.location(instr.Location()))
		}
	}
	for _, b := range body.Bindings() {
		d.line("  bind %s %s %t %t %t %d+%d before %d", d.variable(b.Variable), show(b.Value), b.Address, b.Computed,
			b.Inlined, b.OffsetBits, b.SizeBits, b.Before)
	}
}

func showInstr(instr *ir.Instr) string {
	text := instr.Op.String() + " " + instr.Typ.String()
	if instr.Pred != 0 || instr.FastMath != 0 || instr.Atomic != "" || instr.Indices != nil {
		text += fmt.Sprintf(" <%d %d %s %v>", instr.Pred, instr.FastMath, instr.Atomic, instr.Indices)
	}
	for _, operand := range instr.Operands {
		text += " " + operand.Type().String() + ":" + show(operand)
	}
	for _, target := range instr.Targets {
		text += fmt.Sprintf(" ^%d", target.Index)
	}
	return text
}

func show(value ir.Value) string {
	switch v := value.(type) {
	case nil:
		return "none"
	case *ir.Global:
		return "@" + v.Symbol
	case *ir.Function:
		return "@" + v.Symbol
	case *ir.Param:
		return fmt.Sprint("$", v.Index)
	case *ir.Instr:
		return fmt.Sprint("%", v.Index)
	}
	switch c := value.(*ir.Const); c.Kind {
	case ir.ConstZero:
		return "zero"
	case ir.ConstUndef:
		return "undef"
	case ir.ConstScalar:
		if c.Hi != 0 {
			return fmt.Sprintf("%x_%016x", c.Hi, c.Lo)
		}
		return fmt.Sprintf("%x", c.Lo)
	case ir.ConstData:
		return fmt.Sprintf("data(%x)", c.Data)
	case ir.ConstAggregate:
		var elems []string
		for _, elem := range c.Elems {
			elems = append(elems, show(elem))
		}
		return "{" + strings.Join(elems, " ") + "}"
	case ir.ConstExpr:
		return "(" + showInstr(c.Expr) + ")"
	case ir.ConstAsm:
		return fmt.Sprintf("asm(%s)", c.Data)
	default:
		return fmt.Sprintf("other(%s)", c.Data)
	}
}

func (d *dumper) location(l *ir.Location) (text string) {
	for ; l != nil; l = l.InlinedAt {
		text += fmt.Sprintf(" at %v:%d:%d in %s", l.File, l.Line, l.Column, d.subprogram(l.Subprogram))
	}
	return text
}

func (d *dumper) subprogram(s *ir.Subprogram) string {
	if s == nil {
		return "-"
	} else if d.seen[s] {
		return s.Name
	}
	d.seen[s] = true
	text := fmt.Sprintln(s.Name, s.LinkageName, s.Scope, s.File, s.Line, s.Language, s.Unit, s.Artificial, s.Local, s.Private)
	for _, t := range s.Signature() {
		text += " takes " + d.sourceType(t)
	}
	for _, v := range s.Parameters() {
		text += " named " + d.variable(v)
	}
	return text
}

func (d *dumper) variable(v *ir.Variable) string {
	return fmt.Sprint(v.Name, " ", v.Arg, v.Line, v.Artificial, " ", v.Subprogram.Name, " ", d.sourceType(v.Type()))
}

func (d *dumper) sourceType(t *ir.SourceType) string {
	if t == nil {
		return "void"
	} else if d.types[t] {
		return t.Name
	}
	d.types[t] = true
	for elem := t; elem != nil; {
		elem = elem.Elem() // must end
	}
	text := fmt.Sprintf("(%d %s::%s %d %v %v of %s", t.Kind, t.Scope, t.Name, t.SizeBits, t.Counts, t.Enumerators(), d.sourceType(t.Elem()))
	if argument := t.FirstArgument(); argument != nil {
		text += " <" + argument.Name + ">"
	}
	for _, m := range t.Members() {
		text += fmt.Sprintf("\n   .%s %d+%d %t %t %t %v %s", m.Name, m.OffsetBits, m.SizeBits, m.Base, m.BitField,
			m.Artificial, m.Discriminant, d.sourceType(m.Type))
	}
	return text + ")"
}

func requireSame(t *testing.T, got, want string) {
	t.Helper()
	gotLines, wantLines := strings.Split(got+"\n(end)", "\n"), strings.Split(want+"\n(end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("line %d differs:\n got %s\nwant %s", i+1, gotLines[i], wantLines[i])
		}
	}
}
