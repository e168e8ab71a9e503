package construct

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	maxMakers   = 24 // that are studied for one type
	repetitions = 3  // of a mutator that builds on what the object holds
	maxSteps    = 8  // in one recipe
	trialSteps  = 200_000
)

// A class is what trial runs showed of the makers of one type. Fields are named by their paths in it, such as ".p.x".
type class struct {
	study   sync.Once
	makers  []*maker
	varying map[string]bool
	offsets map[string]uint64
	sealed  bool

	cook    sync.Once
	recipes []recipe
}

// A maker is a function that sets up or changes an object, or sets globals.
type maker struct {
	function *ir.Function
	plan     *bind.Plan
	self     bind.Object

	isConstructor bool
	refuses       bool // some arguments
	builds        bool // on what the object held before
	numbers       int  // of its arguments that flow into the object
	// The fields that it writes, those of them that depend on something, and those that are just its arguments.
	written, varying, copied map[string]bool
}

// A recipe is makers to call in turn.
type recipe []*maker

func (w *Workshop) classOf(machine func() *exec.Machine, t *ir.SourceType) *class {
	key := keyOf(t)
	known, _ := w.classes.LoadOrStore(key, &class{})
	c := known.(*class)
	c.study.Do(func() {
		if !slices.ContainsFunc(w.origins().makers[key], isOrigin) {
			return
		}
		candidates := slices.Clone(w.signatures().makers[key])
		candidates = append(slices.DeleteFunc(slices.Clone(candidates), func(fn *ir.Function) bool { return !isOrigin(fn) }),
			slices.DeleteFunc(candidates, isOrigin)...)
		c.varying, c.offsets = map[string]bool{}, map[string]uint64{}
		all := slices.Concat(candidates, w.signatures().changers[key])
		for i, fn := range all[:min(len(all), maxMakers)] {
			if m := w.study(machine(), fn, key); m != nil && (i < len(candidates) || m.builds) {
				c.add(m)
			}
		}
		c.sealed = c.isSealed()
	})
	return c
}

func (c *class) add(m *maker) {
	c.makers = append(c.makers, m)
	maps.Copy(c.varying, m.varying)
	for _, output := range m.plan.Outputs {
		at, start := output.Place, m.self.Place
		if field, within := strings.CutPrefix(output.Name, m.self.Path); within && at.Area == start.Area && at.Index == start.Index {
			c.offsets[field] = at.Offset - start.Offset
		}
	}
}

// isSealed reports whether an object starts from some maker, and no maker can reach all values of the fields: they
// compute more than they take, or check what they take.
func (c *class) isSealed() bool {
	computed := maps.Clone(c.varying)
	for _, m := range c.makers {
		maps.DeleteFunc(computed, func(field string, _ bool) bool { return m.copied[field] })
	}
	isWhole := func(m *maker) bool {
		return m.isConstructor || !m.builds && len(m.written) > 1 && len(m.written) >= len(c.varying)
	}
	isOnto := func(m *maker) bool { return m.numbers >= len(c.varying) && len(m.varying) == len(c.varying) }
	takesAny := func(m *maker) bool { return !m.refuses && len(m.varying) > 0 }
	if slices.ContainsFunc(c.makers, func(m *maker) bool { return m.isConstructor && m.refuses }) && !slices.ContainsFunc(c.makers, takesAny) {
		return true
	}
	return len(computed) > 0 && len(c.varying) > 1 && slices.ContainsFunc(c.makers, isWhole) && !slices.ContainsFunc(c.makers, isOnto)
}

// isMadeBy reports whether a function overwrites objects of the class without looking at them.
func (c *class) isMadeBy(fn *ir.Function) bool {
	return slices.ContainsFunc(c.makers, func(m *maker) bool {
		own, other := m.function.Subprogram(), fn.Subprogram()
		return other != nil && own.File == other.File && own.Line == other.Line && !m.builds && (m.isConstructor || len(m.written) > 0)
	})
}

// plainPlan returns a function's plan for the default request, or nil. Parts of the object at a path may be lacking.
func (w *Workshop) plainPlan(fn *ir.Function, isSupplied func(plan *bind.Plan, path string) bool) *bind.Plan {
	plan, _, err := w.binder.Function(fn, bind.Request{})
	if unbound := (*bind.UnboundError)(nil); errors.As(err, &unbound) && unbound.Plan != nil &&
		!slices.ContainsFunc(unbound.Paths, func(path string) bool { return !isSupplied(unbound.Plan, path) }) {
		return unbound.Plan
	}
	return plan
}

// study runs a function on objects with arbitrary fields. It returns nil if the function cannot be called.
func (w *Workshop) study(machine *exec.Machine, fn *ir.Function, key typeKey) *maker {
	selfOf := func(plan *bind.Plan) int {
		return slices.IndexFunc(plan.Objects, func(o bind.Object) bool { return o.Output && keyOf(o.Type) == key })
	}
	plan := w.plainPlan(fn, func(plan *bind.Plan, path string) bool {
		return selfOf(plan) >= 0 && bind.IsWithin(path, plan.Objects[selfOf(plan)].Path)
	})
	if plan == nil || selfOf(plan) < 0 {
		return nil
	}
	m := &maker{function: fn, plan: plan, self: plan.Objects[selfOf(plan)], written: map[string]bool{}, varying: map[string]bool{}, copied: map[string]bool{}}
	s := subject.New(machine, fn, plan, nil)
	s.Call.MaxSteps = trialSteps
	const tries, enough = 24, 3
	finished, numbers := 0, map[int]bool{}
	for x := range s.Trials(tries) {
		trace, trap := s.Trace(x)
		if trap != nil && trap.Kind == exec.Rejected || trap == nil && m.self.Guard != nil && len(s.Results) > 0 && !s.Produced(s.Results[0].Output) {
			m.refuses = true
		} else if trap == nil {
			if m.learn(s, trace, numbers); len(s.Results) == 0 {
				m.learnIntegers(s, x, numbers)
			}
			if finished++; finished >= enough && len(m.written) > 0 && (m.refuses || !isNamedAsConstructor(fn) || finished >= 3*enough) {
				break
			}
		}
	}
	m.numbers, m.builds = len(numbers), m.builds || finished == 0
	m.isConstructor = isNamedAsConstructor(fn) && !m.builds
	m.plan = subject.SettleTentative(machine, fn, plan)
	return m
}

func (m *maker) learn(s *subject.Subject, trace *exec.Trace, numbers map[int]bool) {
	var changed []int
	for i, result := range s.Results {
		if _, exists := s.Value(i); !exists || !bind.IsWithin(result.Name, m.self.Path) {
			continue
		}
		field, source := result.Name[len(m.self.Path):], s.Source(trace, i)
		isInput := source >= 1 && source <= len(s.Inputs)
		if isInput && s.Inputs[source-1].Name == result.Name {
			continue
		}
		if m.written[field], changed = true, append(changed, i); isInput && !bind.IsWithin(s.Inputs[source-1].Name, m.self.Path) {
			m.copied[field] = true
		}
		if slices.Contains(s.Feeding(trace, i), true) {
			m.varying[field] = true
		}
	}
	for i, feeds := range s.Feeding(trace, changed...) {
		if feeds && bind.IsWithin(s.Inputs[i].Name, m.self.Path) {
			m.builds = true
		} else if feeds {
			numbers[i] = true
		}
	}
}

// learnIntegers is learn for an object without floats. Traces do not follow integers, so it changes each in turn.
func (m *maker) learnIntegers(s *subject.Subject, x []float64, numbers map[int]bool) {
	const most = 16
	outputs := func(x []float64) (values []float64) {
		if s.Run(x) != nil {
			return nil
		}
		for i := range m.plan.Outputs {
			values = append(values, subject.Number(s.Operand(subject.Operand{Output: true, Index: i})))
		}
		return values
	}
	before := outputs(x)
	for i, v := range s.Variables[:min(len(x), most)] {
		moved := slices.Clone(x)
		moved[i] = v.Clamp(x[i] + 1)
		for n, after := range outputs(moved) {
			name := m.plan.Outputs[n].Name
			field, isOwn := strings.CutPrefix(name, m.self.Path)
			isCopy := after == moved[i] && before[n] == x[i]
			switch {
			case !isOwn || v.Name == name && isCopy:
			case after == before[n]:
				if v.Name == name {
					m.written[field] = true
				}
			case bind.IsWithin(v.Name, m.self.Path):
				m.written[field], m.varying[field], m.builds = true, true, true
			default:
				m.written[field], m.varying[field], m.copied[field], numbers[v.Input] = true, true, isCopy, true
			}
		}
	}
}

// recipesOf returns the ways to make an object, those that vary most fields first.
func (w *Workshop) recipesOf(machine func() *exec.Machine, c *class) []recipe {
	c.cook.Do(func() {
		var constructors, mutators []*maker
		for _, m := range c.makers {
			takesSealed := slices.ContainsFunc(m.plan.Objects, func(o bind.Object) bool {
				return o.Input && !bind.IsWithin(o.Path, m.self.Path) && !isCoordinates(o.Type) && w.classOf(machine, o.Type).sealed
			})
			switch {
			case takesSealed:
			case m.isConstructor:
				constructors = append(constructors, m)
			case m.self.Input && (len(m.varying) > 0 || m.builds && !isNamedWith(m.function, "free destroy delete release drop close")):
				mutators = append(mutators, m)
			}
		}
		c.recipes = recipesFrom(constructors, mutators)
	})
	return c.recipes
}

func recipesFrom(constructors, mutators []*maker) (recipes []recipe) {
	// A C++ object must begin with a real constructor. What is only named like one comes after that.
	var start recipe
	if i := slices.IndexFunc(constructors, func(m *maker) bool { return isCxxConstructor(m.function) }); i >= 0 {
		start = recipe{constructors[i]}
	}
	for _, m := range constructors {
		if isCxxConstructor(m.function) || !m.self.Input {
			recipes = append(recipes, recipe{m})
		} else {
			recipes = append(recipes, append(slices.Clone(start), m))
		}
	}
	if len(recipes) > 0 {
		start = slices.MaxFunc(recipes, compareRecipes)
		if i := slices.IndexFunc(recipes, func(r recipe) bool { return !r[0].self.Input }); i >= 0 && recipes[i].varied() == start.varied() {
			start = recipes[i] // one that returns the object has made all of it
		}
	}
	all := slices.Clone(start)
	for _, m := range mutators {
		calls := recipe{m}
		if m.builds && (m.numbers > 0 || len(m.written) == 0) {
			calls = slices.Repeat(calls, repetitions)
		}
		if recipes = append(recipes, slices.Concat(start, calls)); len(all)+len(calls) <= maxSteps && slices.Concat(all, calls).varied() > all.varied() {
			all = append(all, calls...)
		}
	}
	if len(recipes) > 0 && all.varied() > slices.MaxFunc(recipes, compareRecipes).varied() {
		recipes = append(recipes, all)
	}
	slices.SortStableFunc(recipes, func(a, b recipe) int { return compareRecipes(b, a) })
	isConstant := func(r recipe) bool { // a mutator that could not be studied may still vary something
		return r.varied() == 0 && !slices.ContainsFunc(r, func(m *maker) bool { return m.builds })
	}
	if constant := slices.IndexFunc(recipes, isConstant); constant > 0 && recipes[0].varied() > 0 {
		recipes = recipes[:constant]
	}
	return recipes[:min(len(recipes), 2*maxVariants)]
}

// varied counts the fields that a recipe makes depend on its numbers.
func (r recipe) varied() int {
	fields := map[string]bool{}
	for _, m := range r {
		maps.Copy(fields, m.varying)
	}
	return len(fields)
}

func compareRecipes(a, b recipe) int { return cmp.Compare(a.varied(), b.varied()) }
