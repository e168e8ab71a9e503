package bind

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A trial is a probe that asks only whether the function comes to compute with its floats, and else what it compared.
type trial struct {
	computes    bool
	steps       int64
	branches    map[*ir.Instr]bool
	comparisons []comparison
}

type comparison struct {
	instr *ir.Instr
	sides [2]exec.Operand
}

func (t *trial) compared(instr *ir.Instr, x, y exec.Operand) {
	const kept = 48 // the check that failed is among the last
	if len(t.comparisons) == 2*kept {
		t.comparisons = slices.Delete(t.comparisons, 0, kept)
	}
	if (x.Mark|y.Mark)&exec.Unknown == 0 {
		t.comparisons = append(t.comparisons, comparison{instr, [2]exec.Operand{x, y}})
	}
}

// with returns a copy in which one value is changed.
func (s setting) with(path string, v value) setting {
	changed := make(setting, len(s)+1)
	maps.Copy(changed, s)
	changed[path] = v
	return changed
}

// trialValue is probeValue with every integer known.
func (d *draft) trialValue(i int) value {
	v := d.probeValue(i)
	if input := &d.plan.Inputs[i]; v.unknown && d.origins[i].isInteger() {
		return value{number: int64(max(input.Low, min(defaultLength, input.High)))}
	}
	return v
}

func (d *draft) isLikeLAPACK() bool { return d.Language == ir.Fortran || len(d.heard)+len(d.words) > 0 }

func (d *draft) try(s setting) *trial {
	p := d.newProbe(s, d.trialValue)
	p.markIntegers()
	if p.trial = (&trial{branches: make(map[*ir.Instr]bool)}); d.isLikeLAPACK() {
		p.steps = min(8*p.steps, exec.MaxSteps) // to work out the size of a workspace
	}
	steps := p.steps
	sufficed := p.explore()
	p.trial.computes, p.trial.steps = p.over || !sufficed, steps-p.steps
	return p.trial
}

// numberIn returns the value that a trial gives an integer.
func (d *draft) numberIn(s setting, path string) int64 {
	if v, given := s[path]; given {
		return v.number
	}
	return d.trialValue(d.inputAt(path)).number
}

func (d *draft) inputAt(path string) int {
	return slices.IndexFunc(d.origins, func(o origin) bool { return o.path == path })
}

// A change gives one input another value.
type change struct {
	path string
	value
	lowers bool
}

// changes lists what might turn a trial's comparisons, the likeliest first. Integers stay positive, since 0 and -1
// only ask for nothing to be done.
func (d *draft) changes(s setting, t *trial, free func(path string) bool) []change {
	var first, numbers, last []change
	for _, path := range d.flagPaths() {
		for _, word := range d.heard[path] {
			if c := (change{path: path, value: value{word: word}}); free(path) && s[path].word == "" {
				first = append(first, c)
			} else if free(path) && s[path].word != word {
				last = append(last, c)
			}
		}
	}
	paths := slices.DeleteFunc(d.integers(), func(path string) bool { return !free(path) })
	present := make([]int64, len(paths))
	for i, path := range paths {
		present[i] = d.numberIn(s, path)
	}
	for _, c := range slices.Backward(t.comparisons) {
		var ranked [4][]change // an input that is compared itself comes before one that went into a side
		for side, own := range c.sides {
			gap := int64(c.sides[1-side].Bits - own.Bits)
			for i, path := range paths {
				for _, step := range [...]int64{gap, gap + 1, gap - 1} {
					n, rank := present[i]+step, 0
					if own.Mark&d.marks[path] == 0 || step == 0 || n < 1 || n > declared.MaxScalars {
						continue
					}
					if step < 0 {
						rank++
					}
					if int64(own.Bits) != present[i] {
						rank += 2
					}
					ranked[rank] = append(ranked[rank], change{path, value{number: n}, step < 0})
				}
			}
		}
		for _, candidate := range slices.Concat(ranked[:]...) {
			if !slices.Contains(numbers, candidate) {
				numbers = append(numbers, candidate)
			}
		}
	}
	return slices.Concat(first, numbers, last)
}

// meetChecks looks for a setting near start with which the function computes, changing only the free inputs. It
// would rather have more room than a smaller problem.
func (d *draft) meetChecks(start setting, free func(path string) bool) (setting, bool) {
	t := d.try(start)
	if t.computes {
		return start, true
	}
	lowers := false
	s, works := d.follow(start, t, func(s setting, t *trial) []change {
		return slices.DeleteFunc(d.changes(s, t, free), func(c change) bool {
			lowers = lowers || c.lowers
			return c.lowers
		})
	})
	if works || !lowers {
		return s, works
	}
	return d.follow(start, t, func(s setting, t *trial) []change { return d.changes(s, t, free) })
}

// follow pursues each change that leads to a branch not met before, as passing one check leads to the next.
func (d *draft) follow(start setting, t *trial, changes func(setting, *trial) []change) (setting, bool) {
	const mostTrials, mostSteps = 200, 1_000_000
	type lead struct {
		setting setting
		changes []change
	}
	type order struct {
		instr *ir.Instr
		sign  int
	}
	branches, orders := make(map[*ir.Instr]bool), make(map[order]bool)
	news := func(t *trial) (branch, outcome bool) {
		met, seen := len(branches), len(orders)
		maps.Copy(branches, t.branches)
		for _, c := range t.comparisons {
			orders[order{c.instr, cmp.Compare(int64(c.sides[0].Bits), int64(c.sides[1].Bits))}] = true
		}
		return len(branches) > met, len(orders) > seen
	}
	news(t)
	leads := []lead{{start, changes(start, t)}}
	for trials, steps := 0, t.steps; len(leads) > 0 && trials < mostTrials && steps < mostSteps; {
		l := &leads[0]
		if len(l.changes) == 0 {
			leads = leads[1:]
			continue
		}
		c := l.changes[0]
		s := l.setting.with(c.path, c.value)
		if l.changes, t = l.changes[1:], d.try(s); t.computes {
			return d.withoutNeedless(s, start), true
		}
		trials, steps = trials+1, steps+t.steps
		if branch, outcome := news(t); branch {
			leads = slices.Insert(leads, 0, lead{s, changes(s, t)})
		} else if outcome && !c.lowers { // the optimiser joins several checks in one branch
			leads = append(leads, lead{s, changes(s, t)})
		}
	}
	return start, false
}

// withoutNeedless takes each integer of a setting as far back to its start as the function allows.
func (d *draft) withoutNeedless(s, start setting) setting {
	for _, path := range d.integers() {
		if n, wanted := d.numberIn(s, path), d.numberIn(start, path); n != wanted {
			s = s.with(path, value{number: d.furthest(s, path, wanted)})
		}
	}
	return s
}

// furthest returns how far an integer can move toward end, from where s has it, while the function still computes.
func (d *draft) furthest(s setting, path string, end int64) int64 {
	n := d.numberIn(s, path)
	direction := int64(cmp.Compare(end, n))
	refuses := func(distance int) bool {
		return !d.try(s.with(path, value{number: n + direction*int64(distance)})).computes
	}
	switch distance := int((end - n) * direction); {
	case distance == 0 || !refuses(distance):
		return end
	case distance == 1 || refuses(1):
		return n
	default:
		return n + direction*int64(1+sort.Search(distance-2, func(i int) bool { return refuses(i + 2) }))
	}
}
