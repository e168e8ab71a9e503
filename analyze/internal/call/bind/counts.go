package bind

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// wideInteger is the end of the range of an integer that only goes into arithmetic. Floats lose the digits of its square.
const wideInteger = 1_000_000

// findWide finds such integers in a function that has no other numbers to search: those on which neither the length of
// a run depends, nor an address, nor a test of more than their sign.
func (d *draft) findWide() {
	if d.request.Whole || d.err != nil || d.readsFloat() {
		return
	}
	run := func(path string, n int64) (steps int64, isPlain bool) {
		p := d.newProbe(d.base.with(path, value{number: n}), d.trialValue)
		for i := range p.inputs {
			if d.origins[i].path == path {
				p.inputs[i].Mark |= 1
			}
		}
		p.natural, p.lookups, p.trial, steps = true, new(lookups), &trial{branches: map[*ir.Instr]bool{}}, p.steps
		p.run()
		return steps - p.steps, !p.stopped && len(p.lookups.found) == 0 && !slices.ContainsFunc(p.trial.comparisons, func(c comparison) bool {
			return slices.ContainsFunc(c.sides[:], func(side exec.Operand) bool { return side.Mark == 0 && side.Bits+2 > 4 })
		})
	}
	d.wide = map[string]bool{}
	for _, path := range d.integers() {
		if _, narrowed := d.valuesOf(path); !narrowed && d.roles[path].kind == plain {
			short, plainSmall := run(path, defaultLength)
			long, plainLarge := run(path, wideInteger)
			d.wide[path] = plainSmall && plainLarge && long <= 2*short
		}
	}
}

// readsFloat reports whether some floating-point input is more than a place for a result.
func (d *draft) readsFloat() bool {
	isTentative := func(in Input) bool { return in.Type.IsFloat() && in.Tentative && in.Place.Area == InBuffer }
	if slices.ContainsFunc(d.plan.Inputs, func(in Input) bool { return in.Type.IsFloat() && !isTentative(in) }) {
		return true
	}
	uses := d.usage
	if !d.probed && len(d.integers())+len(d.owner.callsIn(d.Fn).lacking) > 0 && slices.ContainsFunc(d.plan.Inputs, isTentative) {
		uses = map[string]*usage{}
		for i, seen := range d.survey().buffers {
			uses[d.blocks[i].path] = seen
		}
	}
	return slices.ContainsFunc(d.plan.Inputs, func(in Input) bool {
		if !isTentative(in) {
			return false
		}
		seen := uses[d.blocks[in.Place.Index].path]
		return seen == nil || seen.read
	})
}

// OtherLengths returns the lengths at which a function's arrays reach arithmetic that they do not at the default, such as
// the loop for a remainder, or an unrolled one. There are none if the request gives a length, or the function
// is too involved for probes to see all of it.
func (m *Binder) OtherLengths(fn *ir.Function, request Request) (lengths []int) {
	s := m.study(fn, request)
	s.Lock()
	defer s.Unlock()
	if s.err != nil || request.Whole || request.ArrayLength != 0 || s.spent > studySteps {
		return nil
	}
	reached, entered := map[*ir.Instr]bool{}, map[*ir.Function]bool{s.Fn: true}
	explore := func(n int) (news, thorough bool) {
		b := s.fork(request)
		defer b.returnScout()
		b.length = n
		d, before := b.draft(), len(reached)
		if b.probed && n != defaultLength {
			d = b.fit()
		}
		if d.err != nil || d.applyRanges(make([]bool, len(request.Ranges))) != nil || !d.choosesLength() {
			return false, false
		}
		thorough = d.exploreAll(func(p *probe) { p.operations, p.entered = reached, entered })
		return len(reached) > before, thorough
	}
	if _, thorough := explore(defaultLength); !thorough {
		return nil
	}
	const most = 3
	for _, n := range [...]int{3, 19, 2, 1} {
		if len(lengths) == most || !leavesArithmetic(entered, reached) {
			break
		} else if news, _ := explore(n); news {
			lengths = append(lengths, n)
		}
	}
	return lengths
}

// choosesLength reports whether the draft has an array of the length asked for, and no length that the user gave.
func (d *draft) choosesLength() bool {
	for i, input := range d.plan.Inputs {
		if input.Stated && d.roles[d.origins[i].path].kind == length {
			return false
		}
	}
	return d.hasLength() || len(d.ends) > 0 || slices.ContainsFunc(d.blocks, func(b block) bool { return b.chosen })
}

// leavesArithmetic reports whether the user's functions among some have an operation that was not reached.
func leavesArithmetic(functions map[*ir.Function]bool, reached map[*ir.Instr]bool) (left bool) {
	for fn := range functions {
		if !naming.IsLibraryFunction(fn) {
			for instr := range fn.Instrs() {
				left = left || symbolic.Counts(instr) && !reached[instr]
			}
		}
	}
	return left
}
