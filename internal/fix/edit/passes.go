package edit

import (
	"slices"
)

// TwoPasses has a second loop sum the products of deviations from the mean, where the statement at an offset takes a
// product of sums from a sum of products.
func (f *Function) TwoPasses(offset int) string {
	s := f.statement(f.From(f.local(offset)))
	for minus := s.first; minus <= s.last; minus++ {
		first, last, ok := f.Expression(minus)
		for _, a := range f.assignments() {
			loops := f.loops()
			i := slices.IndexFunc(loops, func(l loop) bool { return l.body.holds(a.target.first) && l.body.last < s.first })
			if ok && i >= 0 && f.is(minus, "-") && a.operator == "+" && f.uses(run{first, minus}, f.name(a.target)) != nil {
				splices, left := f.secondPass(loops[i], a, s), f.text(run{first, minus - 1})
				if f.is(first-1, "(") && f.is(last+1, ")") && first == minus-1 && f.isGrouping(first-1) {
					first, last = first-1, last+1
				}
				if splices != nil {
					return f.finish(append(splices, f.replace(run{first, last}, left))...)
				}
			}
		}
	}
	return ""
}

// secondPass moves the sum of some products out of a loop, into one of its own in front of a statement.
func (f *Function) secondPass(l loop, products assignment, s run) []Splice {
	like, found := f.declaration(f.name(products.target))
	var means, pass, names []string
	var deviations []Splice
	known := map[string]string{}
	for _, a := range f.accesses(products.value) {
		datum := f.text(a)
		if known[datum] == "" {
			mean, isNamed := f.meanOf(datum, s)
			if found = found && mean != ""; !isNamed {
				name := f.fresh("mean", names...)
				means, names, mean = append(means, f.define(name, mean, like)), append(names, name), name
			}
			for _, alias := range f.assignments() {
				if l.body.holds(alias.target.first) && f.text(alias.target) == datum {
					datum = f.operand(f.text(alias.value))
				}
			}
			name := f.fresh("d", names...)
			pass, names, known[f.text(a)] = append(pass, f.step()+f.define(name, datum+" - "+mean, like)), append(names, name), name
		}
		deviations = append(deviations, f.replace(a, known[f.text(a)]))
	}
	if !found || deviations == nil {
		return nil
	}
	sum := Apply(f.Text[:f.at(products.value.last).End], deviations...)[f.at(products.target.first).Start:]
	lines := slices.Concat(means, []string{f.text(l.head) + f.pick(" {", " {", "")}, pass, []string{f.step() + sum + f.pick(";", ";", ""), f.pick("}", "}", "end do")})
	old := products.statement
	if old.first == l.body.first && old.last+1 == l.body.last && !f.IsFortran() { // the loop did nothing else
		old = run{l.head.first, l.body.last + 1}
	}
	return append(f.declare(like, names...), f.remove(old), f.precede(s.first, lines...))
}

// meanOf returns the mean of some data, as the code can write it in front of a statement, or "".
func (f *Function) meanOf(datum string, s run) (mean string, isNamed bool) {
	all := f.assignments()
	i := slices.IndexFunc(all, func(a assignment) bool { return a.operator == "+" && f.text(a.value) == datum })
	if i < 0 {
		return "", false
	}
	total := f.text(all[i].target)
	for _, a := range all[i:] {
		if a.value.last < s.first && f.text(run{a.value.first, a.value.first}) == total && f.is(a.value.first+1, "/") && f.find(a.value, "+", "-") < 0 {
			return f.text(a.target), true
		}
	}
	// The count is what divides the total, as in s / n and s * s / n, or else the loop's bound.
	for _, use := range f.uses(s, f.name(all[i].target)) {
		if _, last, ok := f.Expression(use + 1); ok && f.is(use+1, "/") {
			return total + " / " + f.text(run{use + 2, last}), false
		}
	}
	for _, l := range f.loops() {
		if l.body.holds(all[i].target.first) && l.limit != "" {
			return total + " / " + l.limit + f.pick("", " as f64", ""), false
		}
	}
	return "", false
}
