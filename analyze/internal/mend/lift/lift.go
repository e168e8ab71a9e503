// Package lift turns the dataflow of a trace into expression trees, and runs a program with one of them replaced.
//
// Loose gives all that fed a record in that one run. A Target's Tree gives only what holds in every run, with the
// names that can be written in its place.
package lift

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

const (
	maxNodes = 160 // in a tree; what lies deeper becomes leaves
	maxHops  = 24  // through variables and calls, from a use to its definition
)

// A Lifter remembers what it has learnt of a module's functions. It belongs to one thread.
type Lifter struct {
	module *ir.Module
	flows  map[*ir.Function]*flow
}

// New returns a Lifter for a module.
func New(module *ir.Module) *Lifter { return &Lifter{module, map[*ir.Function]*flow{}} }

// A Target is a source expression that can be replaced.
type Target struct {
	Tree     *formula.Expr
	Instr    *ir.Instr // in the user's function: the operation, or the call of a library's wrapper around it
	Language ir.Language
	Line     int

	lifter   *Lifter
	flow     *flow
	site     *exec.Site
	depth    int          // how many calls lead to the user's function
	wrappers []*exec.Site // the calls from there to site
}

// A node is one use of a value: an operand of its parent's site.
type node struct {
	*formula.Expr
	parent  *node
	operand int // as exec.Arithmetic counts them; -1 for the product within a fused multiply-add
	site    *exec.Site

	target    *Target
	spellings []spelling // nearest to the use first; the last may be of an integer that it was converted from
	horizon   int
	name      string
	isInteger bool
	inCallee  bool // it is used in a function that the target's calls
	passed    int  // spellings that gave no name
}

// Name implements formula.Source.
func (n *node) Name() (string, bool) {
	for ; n.name == "" && len(n.spellings) > 0; n.spellings = n.spellings[1:] {
		if n.isInteger = n.spellings[0].value.Type().Kind == ir.Integer; n.isInteger {
			n.name = n.target.integerName(n.spellings[0], 0)
		} else {
			n.name = n.target.name(n.spellings[0])
		}
		if n.name == "" {
			n.passed++
		}
	}
	return n.name, n.isInteger
}

// Movable reports whether a part of a Target's Tree has a name, and the text at its use would give it at the target too.
func Movable(e *formula.Expr) bool {
	n, _ := e.Source.(*node)
	if n == nil {
		return false
	}
	name, isInteger := n.Name()
	return name != "" && !n.inCallee && (n.passed == 0 || n.passed == 1 && isInteger)
}

// Loose returns what fed a record. It has no names.
func Loose(trace *exec.Trace, record int) *formula.Expr { return build(trace, record, nil) }

// Target returns the source expression of a record, or nil if it is not one that can be replaced.
func (l *Lifter) Target(trace *exec.Trace, record int) *Target {
	site, stack := trace.Site(record), place.OfRecord(trace, record)
	depth := stack.Own()
	own, calls := stack[depth], trace.Callers(record)
	if own.Location == nil || own.Instr.Location() == nil || own.Instr.Location().Line == 0 || !own.Instr.Typ.IsFloat() ||
		own.Instr.FastMath&ir.AllowReassoc != 0 || trace.Records()[record].Op == fp.Mul && fp.Of(site.Instr) != fp.Mul ||
		trace.Records()[record].Exact {
		return nil
	}
	// The code of an inlined function has other copies, which would not be replaced.
	if depth > len(calls) || slices.ContainsFunc(stack[:depth+1], func(f place.Frame) bool { return f.Inlined }) {
		return nil
	}
	t := &Target{Instr: own.Instr, Line: own.Location.Line, lifter: l, flow: l.flow(own.Function), site: site, depth: depth, wrappers: calls[depth:]}
	if t.Language = t.flow.language(); t.Language == ir.OtherLanguage || t.copied() {
		return nil
	}
	if definition, _, _ := t.define(calls[:depth], own.Instr, math.MaxInt); definition != site.Instr {
		return nil
	}
	t.Tree = build(trace, record, t)
	return t
}

// Alone reports whether the target's value is only assigned or returned, so that it is no operand in the source.
func (t *Target) Alone() bool {
	return !slices.ContainsFunc(t.flow.instrs, func(user *ir.Instr) bool {
		return user.Op != ir.Store && user.Op != ir.Ret && slices.Contains(user.Operands, ir.Value(t.Instr))
	})
}

// Faithful reports whether the target is sure to be all of its source expression. An optimiser may move an operation
// into one arm of a choice among its operands, and that arm is then all that the tree shows.
func (t *Target) Faithful() bool {
	if !slices.ContainsFunc(t.flow.body.Bindings(), func(b ir.Binding) bool { return !b.Address && !b.Inlined }) {
		return true // variables still live in memory, so it is not optimised
	}
	reached := map[ir.Value]bool{t.Instr: true}
	uses := func(instr *ir.Instr) bool {
		return slices.ContainsFunc(instr.Operands, func(operand ir.Value) bool { return reached[operand] })
	}
	for _, instr := range t.flow.instrs {
		reached[instr] = reached[instr] || uses(instr)
	}
	return !slices.ContainsFunc(t.flow.instrs, func(i *ir.Instr) bool { return (i.Op == ir.Phi || i.Op == ir.Select) && uses(i) })
}

// copied reports whether an optimiser has duplicated the operation. Flang locates whole statements, so it cannot tell.
func (t *Target) copied() bool {
	at := t.Instr.Location()
	return t.Language != ir.Fortran && slices.ContainsFunc(t.flow.instrs, func(other *ir.Instr) bool {
		if other == t.Instr || other.Op != t.Instr.Op || symbolic.Operation(other) != symbolic.Operation(t.Instr) {
			return false
		}
		// Rust places a + b + c and a + b alike.
		there := other.Location()
		return there != nil && there.Line == at.Line && there.Column == at.Column && (t.Language != ir.Rust || t.flow.blocks[other.Index] != t.flow.blocks[t.Instr.Index])
	})
}

// build goes breadth first, so that the budget cuts off what is furthest from the root.
func build(trace *exec.Trace, record int, target *Target) *formula.Expr {
	records := trace.Records()
	root := &node{Expr: &formula.Expr{Record: record, Value: records[record].R, Format: records[record].Format}, horizon: math.MaxInt}
	queue := []*node{root}
	for nodes := 1; len(queue) > 0 && nodes < maxNodes; queue = queue[1:] {
		n := queue[0]
		r := &records[n.Record]
		n.Op, n.site = r.Op, trace.Site(n.Record)
		for position := range min(2, r.Op.Arity()) {
			child, expands := n.child(trace, position, target)
			if n.Args, nodes = append(n.Args, child.Expr), nodes+1; expands {
				queue = append(queue, child)
			}
		}
		switch isPower := n.Op == fp.Pow || n.Op == fp.Powi; {
		case n.Op == fp.FMA:
			n.Op, n.Fused = fp.Add, symbolic.Operation(n.site.Instr) == "fma"
		case isPower && n.Args[1].Is(2):
			n.Op, n.Args[1] = fp.Mul, n.Args[0]
		case isPower:
			n.Op = fp.Pow
		}
	}
	return root.Expr
}

// child returns an operand, and whether to look at what computed it.
func (n *node) child(trace *exec.Trace, position int, target *Target) (*node, bool) {
	records := trace.Records()
	r := &records[n.Record]
	first, second := trace.Operands(n.Record)
	c := &node{parent: n, operand: position, target: target, horizon: n.horizon}
	c.Expr = &formula.Expr{Record: [2]int{first, second}[position], Value: [2]float64{r.X, r.Y}[position], Format: r.Format}
	switch r.Op {
	case fp.Convert:
		c.Format = n.site.From
	case fp.FMA:
		c.operand = [2]int{-1, 2}[position]
	}
	op := records[c.Record].Op
	computed := c.Record != 0 && op != fp.Input && op != fp.FromInt
	if target == nil {
		c.Literal = c.Record == 0 || op == fp.FromInt && (r.Op == fp.Powi || r.Op == fp.Pow) && c.Value == 2
		return c, computed
	}
	c.Source, c.inCallee = c, place.OfRecord(trace, n.Record).Own() > target.depth
	var definition ir.Value = n.site.Instr // for the parts of one instruction
	if c.operand >= 0 && n.site.Operands[c.operand] != nil {
		definition, c.spellings, c.horizon = target.define(trace.Callers(n.Record), n.site.Operands[c.operand], n.horizon)
	}
	always := c.Record != 0 && op != fp.Input && definition == ir.Value(trace.Site(c.Record).Instr)
	if constant, ok := definition.(*ir.Const); ok && constant.Kind == ir.ConstScalar {
		// The trace has rounded a wide constant to a double.
		c.Literal = !c.Format.Wide() || !constant.Typ.IsFloat() || c.Format.Encode(c.Value) == fp.Bits{Low: constant.Lo, High: constant.Hi}
		c.spellings = slices.DeleteFunc(c.spellings, func(s spelling) bool { return !s.value.Type().IsFloat() })
	}
	return c, computed && always && definition.Type().IsFloat()
}

// define follows a value, used at the end of some calls, through variables and calls to what always defines it. It
// does not leave the target's own call. It also returns the ways in which that call holds the value.
func (t *Target) define(callers []*exec.Site, value ir.Value, horizon int) (definition ir.Value, spellings []spelling, behind int) {
	var calls []*ir.Instr
	for _, site := range callers[min(t.depth, len(callers)):] {
		calls = append(calls, site.Instr)
	}
	for hop := 0; hop < maxHops && value != nil; hop++ {
		f := t.flow
		if len(calls) == 0 {
			spellings = append(spellings, spelling{value, horizon})
			horizon = t.horizonBehind(spelling{value, horizon})
		} else if callee := fp.Callee(calls[len(calls)-1]); callee != nil {
			f = t.lifter.flow(callee)
		} else {
			break
		}
		instr, _ := value.(*ir.Instr)
		switch param, _ := value.(*ir.Param); {
		case param != nil && len(calls) > 0 && param.Index+1 < len(calls[len(calls)-1].Operands):
			value, calls = calls[len(calls)-1].Operands[param.Index+1], calls[:len(calls)-1]
		case is(value, ir.SIToFP) || is(value, ir.UIToFP):
			value = instr.Operands[0]
		case is(value, ir.Load):
			value = t.lifter.stored(f, instr)
		case (is(value, ir.Call) || is(value, ir.Invoke)) && fp.Callee(instr) != nil && fp.Callee(instr).Defined:
			value, calls = t.lifter.flow(fp.Callee(instr)).result(), append(calls, instr)
		default:
			return value, spellings, horizon
		}
	}
	return nil, spellings, horizon
}
