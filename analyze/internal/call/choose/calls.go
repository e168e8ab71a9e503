package choose

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A callGraph tells what each function leads to. It reads a body when it is first asked about it.
type callGraph struct {
	module *ir.Module
	known  map[*ir.Function]*links
}

// links are the definitions that one function mentions.
type links struct {
	// callees holds those that it calls, and its closures. In Rust, whose unused functions are kept, one that was
	// inlined counts as called.
	callees []*ir.Function
	taken   []*ir.Function // the others, whose address it takes: nothing says that it ever calls them
	// It is known to lead to arithmetic, or known not to.
	leads, isBarren bool
}

func (g callGraph) of(fn *ir.Function) *links {
	l := g.known[fn]
	if l != nil {
		return l
	}
	l = &links{leads: Computes(fn)}
	for instr := range fn.Instrs() {
		g.add(l, fn, instr)
	}
	g.known[fn] = l
	return l
}

func (g callGraph) add(l *links, fn *ir.Function, instr *ir.Instr) {
	for i, operand := range instr.Operands {
		eachFunction(operand, func(other *ir.Function) {
			if i == 0 && (instr.Op == ir.Call || instr.Op == ir.Invoke) || isClosure(other) {
				l.callees = append(l.callees, other)
			} else {
				l.taken = append(l.taken, other)
			}
		})
	}
	if sub := fn.Subprogram(); sub == nil || sub.Language != ir.Rust {
		return
	}
	for at := instr.Location(); at != nil && at.InlinedAt != nil && at.Subprogram != nil; at = at.InlinedAt {
		if other := g.module.Function(at.Subprogram.LinkageName); other != nil && other.Defined && !slices.Contains(l.callees, other) {
			l.callees = append(l.callees, other)
		}
	}
}

// eachFunction visits the definitions whose addresses a constant holds.
func eachFunction(v ir.Value, visit func(*ir.Function)) {
	switch v := v.(type) {
	case *ir.Function:
		if v.Definition().Defined {
			visit(v.Definition())
		}
	case *ir.Const:
		parts := v.Elems
		if v.Expr != nil {
			parts = v.Expr.Operands
		}
		for _, part := range parts {
			eachFunction(part, visit)
		}
	}
}

// addressesTaken returns the keys of the functions whose address some functions take, or a variable holds from the start.
func (g callGraph) addressesTaken(by []*ir.Function) map[string]bool {
	taken := map[string]bool{}
	for _, fn := range by {
		for _, other := range g.of(fn).taken {
			taken[Key(other)] = true
		}
	}
	for _, global := range g.module.Globals {
		if holdsAddress(global.ValueType) && !strings.HasPrefix(global.Symbol, "llvm.") {
			content, _ := global.Init() // a damaged one stops the runs that read it
			eachFunction(content, func(fn *ir.Function) { taken[Key(fn)] = !isClosure(fn) })
		}
	}
	return taken
}

func holdsAddress(t *ir.Type) bool {
	return t.Kind == ir.Pointer || t.Kind == ir.Array && holdsAddress(t.Elem) || t.Kind == ir.Struct && slices.ContainsFunc(t.Fields, holdsAddress)
}

// leadsToArithmetic reports whether fn or a function that it leads to computes with floating point.
func (g callGraph) leadsToArithmetic(fn *ir.Function) bool {
	seen := map[*ir.Function]bool{fn: true}
	for queue := []*ir.Function{fn}; len(queue) > 0 && !g.of(fn).leads; queue = queue[1:] {
		l := g.of(queue[0])
		if l.isBarren {
			continue
		}
		g.of(fn).leads = l.leads
		for _, callee := range l.callees {
			if !seen[callee] {
				seen[callee], queue = true, append(queue, callee)
			}
		}
	}
	g.of(fn).isBarren = !g.of(fn).leads
	return g.of(fn).leads
}

// calleesFirst orders functions so that each comes before those that lead to it, as far as recursion allows.
func (g callGraph) calleesFirst(functions []*ir.Function) []*ir.Function {
	wanted := make(map[*ir.Function]bool, len(functions))
	for _, fn := range functions {
		wanted[fn] = true
	}
	var ordered []*ir.Function
	seen := make(map[*ir.Function]bool)
	for _, fn := range functions {
		g.walk(fn, seen, func(done *ir.Function) {
			if wanted[done] {
				ordered = append(ordered, done)
			}
		})
	}
	return ordered
}

// walk visits the unseen functions that fn leads to, each after its callees.
func (g callGraph) walk(fn *ir.Function, seen map[*ir.Function]bool, visit func(*ir.Function)) {
	if seen[fn] {
		return
	}
	seen[fn] = true
	for _, callee := range g.of(fn).callees {
		g.walk(callee, seen, visit)
	}
	visit(fn)
}
