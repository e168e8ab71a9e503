package symbolic

import (
	"cmp"
	"fmt"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// An expression is cut short with "…" beyond these.
const (
	maxDepth = 6
	maxNodes = 40
)

// How tightly an expression binds.
const (
	assignment = iota
	conditional
	comparison
	sum
	product
	conversion // Rust's as
	prefix
	atom
)

// A Namer prints instructions as expressions in the source's own names. It is safe for concurrent use.
type Namer struct {
	module    *ir.Module
	functions sync.Map // *ir.Function, and scope, to func() *naming.ValueNames
}

// NewNamer returns a Namer for a module.
func NewNamer(module *ir.Module) *Namer { return &Namer{module: module} }

func (n *Namer) values(function *ir.Function) *naming.ValueNames {
	once, _ := n.functions.LoadOrStore(function, sync.OnceValue(func() *naming.ValueNames {
		return naming.Values(n.module, function)
	}))
	return once.(func() *naming.ValueNames)()
}

// A scope is a function, or a call that was inlined into it. Each has its own names for the same values.
type scope struct {
	function *ir.Function
	call     *ir.Location
}

// scopeOf returns the innermost inlined call around an instruction whose code is the user's, or nil.
func scopeOf(instr *ir.Instr) *ir.Location {
	for at := instr.Location(); at != nil; at = at.InlinedAt {
		if !naming.IsLibraryCode(at.File, at.Subprogram) {
			return at.InlinedAt
		}
	}
	return nil
}

func (n *Namer) printer(function *ir.Function, call *ir.Location) *printer {
	once, _ := n.functions.LoadOrStore(scope{function, call}, sync.OnceValue(func() *naming.ValueNames {
		return n.values(function).Within(call).WithLets()
	}))
	p := &printer{layout: &n.module.Layout, names: once.(func() *naming.ValueNames)(), scope: call}
	if sub := function.Subprogram(); sub != nil {
		p.language = sub.Language
	}
	return p
}

// Expression returns what an instruction of a function computes, down to named variables and constants. The names are
// those of the user's function in whose source it stands.
func (n *Namer) Expression(function *ir.Function, instr *ir.Instr) string {
	return n.printer(function, scopeOf(instr)).instr(instr, 0).text
}

// Inlined returns one of the inlined calls within which an instruction lies, in the names of its caller.
func (n *Namer) Inlined(function *ir.Function, instr *ir.Instr, call *ir.Location) string {
	p := n.printer(function, call.InlinedAt)
	at, callee := p.inlinedUnder(instr)
	if at == nil {
		return p.instr(instr, 0).text
	}
	return p.clearest(
		func() phrase { return p.written(p.inlinedCall(at, callee, instr), 0) },
		func() phrase { return p.instr(instr, 0) },
	).text
}

// Operand returns a value as the function's code would write it: by name if it has one.
func (n *Namer) Operand(function *ir.Function, value ir.Value) string {
	return n.printer(function, nil).value(value, 0).text
}

// Operation returns the name of what an instruction does: an LLVM opcode, or the function that it calls.
func Operation(instr *ir.Instr) string {
	if instr.Op != ir.Call && instr.Op != ir.Invoke {
		return instr.Op.String()
	}
	callee := fp.Callee(instr)
	switch op := fp.Of(instr); {
	case callee == nil:
		return "call"
	case op == fp.FMA && strings.HasPrefix(callee.Symbol, "llvm.fmuladd"):
		return "fmuladd"
	case op != fp.Input:
		return op.String()
	}
	return naming.Function(callee)
}

type printer struct {
	dialect
	layout *ir.DataLayout
	names  *naming.ValueNames
	scope  *ir.Location
	inside *ir.Location // the inlined call whose operations are being spelt out
	nodes  int
	lost   bool // some operand could not be told
}

// gap stands for what is left out.
var gap = phrase{"…", atom}

func (p *printer) unknown() phrase {
	p.lost = true
	return gap
}

func (p *printer) exhausted(depth int) bool { return depth >= maxDepth || p.nodes >= maxNodes }

type phrase struct {
	text  string
	binds int
}

func (p phrase) isZero() bool { return p.text == "0" || strings.TrimPrefix(p.text, "-") == "0.0" }

func (p phrase) hasGap() bool { return strings.Contains(p.text, gap.text) }

// within returns the text, in parentheses unless it binds at least so tightly.
func (p phrase) within(binds int) string {
	if p.binds < binds {
		return "(" + p.text + ")"
	}
	return p.text
}

func infix(x phrase, operator string, y phrase, binds int) phrase {
	return phrase{x.within(binds) + " " + operator + " " + y.within(binds+1), binds}
}

// negated returns the phrase without its leading minus, if that is its outermost operation or can be pulled out.
func (p phrase) negated() (phrase, bool) {
	text, hasMinus := strings.CutPrefix(p.text, "-")
	return phrase{text, p.binds}, hasMinus && p.binds >= product
}

// negative puts a minus before a phrase. A product needs no parentheses for that.
func negative(x phrase) phrase {
	if x.binds == product && x.text[0] != '-' {
		return phrase{"-" + x.text, product}
	}
	return phrase{"-" + x.within(atom), prefix}
}

func add(x, y phrase) phrase {
	if positive, ok := y.negated(); ok {
		return infix(x, "-", positive, sum)
	}
	return infix(x, "+", y, sum)
}

func (p *printer) value(value ir.Value, depth int) phrase {
	if c, ok := value.(*ir.Const); ok {
		written := p.constant(c)
		p.lost = p.lost || written == gap
		return written
	}
	if name := p.names.Name(value); name != "" {
		p.lost = p.lost || strings.Contains(name, gap.text)
		return phrase{name, atom}
	}
	instr, ok := value.(*ir.Instr)
	if !ok {
		return p.unknown()
	} else if p.exhausted(depth) {
		return gap
	}
	if call, callee := p.inlinedUnder(instr); call != nil && call != p.inside {
		return p.inlinedResult(instr, call, callee, depth+1)
	}
	return p.instr(instr, depth+1)
}

func (p *printer) constant(c *ir.Const) phrase {
	switch format := fp.FormatOf(c.Typ); {
	case c.Kind == ir.ConstZero:
		return number("0")
	case c.Kind == ir.ConstScalar && format != 0:
		return p.float(format, fp.Bits{Low: c.Lo, High: c.Hi})
	case c.Kind == ir.ConstScalar && c.Typ.Kind == ir.Integer:
		unused := 64 - min(64, c.Typ.Bits)
		return number(fmt.Sprint(int64(c.Lo<<unused) >> unused))
	}
	return gap
}

func (p *printer) toInteger(t *ir.Type, x phrase) phrase {
	if t.Bits > 32 {
		return p.cast("long", x)
	}
	return p.cast("int", x)
}

func (p *printer) instr(instr *ir.Instr, depth int) phrase {
	p.nodes++
	defer func(outer *ir.Location) { p.inside = outer }(p.inside)
	p.inside, _ = p.inlinedUnder(instr)
	operand := func(i int) phrase { return p.value(instr.Operands[i], depth) }
	switch instr.Op {
	case ir.FAdd, ir.Add:
		return add(operand(0), operand(1))
	case ir.FSub, ir.Sub:
		x, y := operand(0), operand(1)
		if x.isZero() {
			return negative(y)
		}
		return infix(x, "-", y, sum)
	case ir.FMul, ir.Mul:
		return infix(operand(0), "*", operand(1), product)
	case ir.FDiv, ir.SDiv, ir.UDiv:
		return infix(operand(0), "/", operand(1), product)
	case ir.FRem, ir.SRem, ir.URem:
		return infix(operand(0), "%", operand(1), product)
	case ir.FNeg:
		return negative(operand(0))
	case ir.FCmp:
		return p.compare(operand(0), instr.Pred, operand(1))
	case ir.FPToSI, ir.FPToUI:
		return p.toInteger(instr.Typ, operand(0))
	case ir.FPTrunc:
		return p.cast(fp.FormatOf(instr.Typ).String(), operand(0))
	case ir.FPExt, ir.SIToFP, ir.UIToFP:
		if p.language == ir.Rust { // which converts nothing by itself
			return p.cast(fp.FormatOf(instr.Typ).String(), operand(0))
		}
		return operand(0)
	case ir.SExt, ir.ZExt, ir.Trunc, ir.Freeze:
		return operand(0)
	case ir.ExtractValue:
		if whole, ok := instr.Operands[0].(*ir.Instr); ok && len(instr.Indices) == 1 && whole.Typ.Kind == ir.Struct {
			return p.partOfResult(whole, int64(p.layout.Offset(whole.Typ, int(instr.Indices[0]))), instr.Typ, depth)
		}
	case ir.Call, ir.Invoke:
		return p.call(instr, operand, depth)
	case ir.Load:
		return p.loaded(instr, depth)
	case ir.Select:
		if test, ok := instr.Operands[0].(*ir.Instr); ok && test.Op == ir.FCmp && test.Pred < 8 { // the unordered ones are negations
			return p.choice(operand(0), operand(1), operand(2))
		}
	}
	return p.unknown()
}

func (p *printer) call(instr *ir.Instr, operand func(int) phrase, depth int) phrase {
	name := Operation(instr)
	if name == "fmuladd" {
		term := infix(operand(1), "*", operand(2), product)
		leads, known := p.addendLeads(instr)
		if _, negative := term.negated(); leads || negative && !known {
			return add(operand(3), term)
		}
		return add(term, operand(3))
	}
	op, count := fp.Of(instr), len(instr.Operands)-1
	if op != fp.Input && strings.HasPrefix(fp.Callee(instr).Symbol, "llvm.") {
		count = min(count, op.Arity()) // a constrained intrinsic also takes the rounding mode
	}
	switch {
	case op == fp.FromInt || op == fp.Convert:
		return operand(1)
	case op == fp.ToInt && strings.Contains(fp.Callee(instr).Symbol, "fpto"):
		return p.toInteger(instr.Typ, operand(1))
	case op == fp.ToInt && p.language == ir.Fortran:
		return callOf("nint", operand(1))
	case op == fp.ToInt: // lround and its kin
		name, _, _ = strings.Cut(strings.TrimPrefix(fp.Callee(instr).Symbol, "llvm."), ".")
		return callOf(name, operand(1))
	case op >= fp.Add && op <= fp.Div && count == 2:
		return infix(operand(1), operators[op], operand(2), [...]int{fp.Add: sum, fp.Sub: sum, fp.Mul: product, fp.Div: product}[op])
	case op >= fp.Add && op <= fp.Div && count == 4: // the parts of two complex numbers
		return infix(p.complex(operand(1), operand(2)), operators[op], p.complex(operand(3), operand(4)), product)
	case count == 2 && op >= fp.Csqrt && op <= fp.Catanh:
		if p.language == ir.Fortran {
			name = name[len("c"):]
		}
		return callOf(name, p.complex(operand(1), operand(2)))
	case op == fp.Input && strings.HasPrefix(name, "llvm."):
		return p.unknown()
	case op == fp.Input && p.language == ir.Fortran:
		return p.fortranCall(instr, depth)
	case op == fp.Input:
		return p.written(realCall(p.layout, instr), depth)
	}
	var args []phrase
	callee := fp.Callee(instr)
	for i := range count {
		if i >= len(callee.Params) || callee.Params[i].StructRet == nil {
			args = append(args, operand(i+1))
		}
	}
	return p.math(op, args...)
}

// complex writes a complex number that is given by its parts.
func (p *printer) complex(re, im phrase) phrase {
	for _, form := range [...][2]string{{"creal(", "cimag("}, {"crealf(", "cimagf("}, {"creall(", "cimagl("}, {"real(", "aimag("}} {
		if z, found := strings.CutPrefix(re.text, form[0]); found && re.binds == atom && im.text == form[1]+z {
			return named(strings.TrimSuffix(z, ")"))
		}
	}
	switch {
	case re == gap && im == gap:
		return gap
	case p.language == ir.Fortran:
		return callOf("cmplx", re, im)
	}
	return callOf("CMPLX", re, im)
}

// addendLeads reports whether the source has the addend of a call of llvm.fmuladd before its product, as far as the
// places of the operands tell.
func (p *printer) addendLeads(call *ir.Instr) (leads, known bool) {
	operator := call.Location()
	for i := 3; i >= 1 && operator != nil; i-- {
		instr, _ := call.Operands[i].(*ir.Instr)
		for instr != nil && (instr.Op == ir.FNeg || instr.Op == ir.FPExt || instr.Op == ir.SIToFP) {
			instr, _ = instr.Operands[0].(*ir.Instr)
		}
		if instr == nil {
			continue
		}
		at := instr.Location()
		for at != nil && at.InlinedAt != operator.InlinedAt {
			at = at.InlinedAt
		}
		// A variable's value may have been computed, or first loaded, in an earlier statement.
		if at == nil || at.Line == 0 || p.names.Name(instr) != "" && (instr.Op != ir.Load || at.Line < operator.Line) {
			continue
		}
		if order := cmp.Or(at.Line-operator.Line, at.Column-operator.Column); order != 0 || i == 3 && instr.Op == ir.Load {
			return order <= 0 == (i == 3), true
		}
	}
	return false, false
}

var operators = [...]string{fp.Add: "+", fp.Sub: "-", fp.Mul: "*", fp.Div: "/"}

// Describe returns an equation of an instruction as text.
func (n *Namer) Describe(function *ir.Function, instr *ir.Instr, form Form) string {
	operands := instr.Operands
	if instr.Op == ir.Call || instr.Op == ir.Invoke {
		operands = operands[1:]
	}
	operand := func(i int) string { return n.printer(function, scopeOf(instr)).value(operands[i], 0).text }
	first := operand(0)
	switch {
	case form == Vanishes:
		return n.Expression(function, instr) + " = 0"
	case form == AtUnit && fp.Of(instr) == fp.Log1p:
		return first + " = -1"
	case form == AtUnit:
		return "|" + first + "| = 1"
	case form == Flips:
		return first + " = " + operand(1)
	case form == Jumps:
		return first + " is where the rounding jumps"
	}
	return "1 / " + n.Expression(function, instr) + " = 0"
}

// Product returns the product within a call of llvm.fmuladd.
func (n *Namer) Product(function *ir.Function, call *ir.Instr) string {
	p := n.printer(function, scopeOf(call))
	p.inside, _ = p.inlinedUnder(call)
	return infix(p.value(call.Operands[1], 0), "*", p.value(call.Operands[2], 0), product).text
}
