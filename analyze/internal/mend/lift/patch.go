package lift

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const maxSteps = 1 << 18

// A Patch is native arithmetic in which every execution of a target gives the value of another expression. It finds
// the values of that expression's names by following tags back from the target's operands. If those lead elsewhere
// than they did at the witness, it abandons the run.
type Patch struct {
	target      *Target
	replacement *formula.Expr
	call        *exec.Call
	watched     []*exec.Site // those between the target and the names
	steps       []step
	operands    [3]exec.Value // of the target
	values      []Value
}

// A Value is what one execution of the target's site gives.
type Value struct {
	Old, New fp.Bits
	Replaced bool // false where other code calls the same wrapper of a library
}

type step struct {
	site     *exec.Site
	operands [3]exec.Value
}

// Patch prepares to replace the target, in runs of a call, by a closed tree that was made from its Tree.
func (t *Target) Patch(replacement *formula.Expr, call *exec.Call) *Patch {
	p := &Patch{target: t, replacement: replacement, call: call}
	replacement.Find(func(e *formula.Expr) bool {
		for n, _ := e.Source.(*node); n != nil; n = n.parent {
			if n.site != nil && !slices.Contains(p.watched, n.site) {
				p.watched = append(p.watched, n.site)
			}
		}
		return false
	})
	return p
}

// Reset must come before each run.
func (p *Patch) Reset() { p.steps, p.values = append(p.steps[:0], step{}), p.values[:0] }

// Values returns the target's site, and what it gave in the last run.
func (p *Patch) Values() (*exec.Site, []Value) { return p.target.site, p.values }

// Covers reports whether an operation lies between the target and the names in its replacement.
func (p *Patch) Covers(site *exec.Site) bool { return slices.Contains(p.watched, site) }

// Inspect implements exec.Arithmetic.
func (*Patch) Inspect(exec.Value) {}

// Apply implements exec.Arithmetic.
func (p *Patch) Apply(site *exec.Site, o exec.Operation, x, y, z exec.Value) exec.Value {
	result := exec.Native(o, x, y, z)
	if len(p.steps)+len(p.values) >= maxSteps {
		exec.Abandon("the run is too long to check")
	}
	if site == p.target.site {
		v := Value{Old: result.Float(), Replaced: p.calledByTarget()}
		if v.Replaced {
			p.operands = [3]exec.Value{x, y, z}
			v.New = p.replacement.Evaluate(func(source formula.Source) fp.Bits { return p.value(source.(*node)).Float() })
		}
		if p.values = append(p.values, v); v.Replaced {
			return exec.Value{Bits: v.New.Low, High: v.New.High}
		}
	}
	if p.Covers(site) {
		result.Tag, p.steps = uint64(len(p.steps)), append(p.steps, step{site, [3]exec.Value{x, y, z}})
	}
	return result
}

// calledByTarget tells the target's use of a library's wrapper from the others.
func (p *Patch) calledByTarget() bool {
	wrappers := p.target.wrappers
	if len(wrappers) == 0 {
		return true
	}
	callers := p.call.Callers()
	return len(callers) >= len(wrappers) && slices.Equal(callers[len(callers)-len(wrappers):], wrappers)
}

func (p *Patch) value(n *node) exec.Value { return p.operandsOf(n.parent)[n.operand] }

func (p *Patch) operandsOf(n *node) *[3]exec.Value {
	switch {
	case n.parent == nil:
		return &p.operands
	case n.operand < 0:
		return p.operandsOf(n.parent)
	}
	tag := int(uint32(p.value(n).Tag))
	if tag >= len(p.steps) || p.steps[tag].site != n.site {
		exec.Abandon("an operand of the rewrite comes from elsewhere")
	}
	return &p.steps[tag].operands
}
