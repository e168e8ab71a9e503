package edit

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A loop is one that goes through some data.
type loop struct {
	head, body     run
	counter, start string // and its first value
	limit          string // a name in its bound
	item, data     string // of a loop over the elements themselves
}

// loops returns the innermost ones, the last first.
func (c code) loops() (loops []loop) {
	statements := c.statements()
	for n, s := range slices.Backward(statements) {
		l := loop{head: s, body: c.body(s), start: "0"}
		if c.is(s.first, "for") && c.is(s.last+1, "{") {
			l.body = run{s.last + 2, c.closing(s.last+1) - 1}
		} else if c.is(s.first, "do") && c.IsFortran() {
			end := slices.IndexFunc(statements[n:], func(e run) bool {
				return c.is(e.first, "end", "enddo") && c.has(e, "do", "enddo") || c.is(e.last, "continue")
			})
			l.body = run{s.last + 2, statements[n+max(end, 0)].first - 1}
		} else if !c.is(s.first, "for") {
			continue
		} else {
			l.head.last = l.body.first - 1
		}
		if m := counted.FindStringSubmatch(c.text(l.head)); m != nil {
			l.counter, l.start, l.limit = m[1], m[2], m[3]
		} else if m := itemised.FindStringSubmatch(c.text(l.head)); m != nil {
			l.item, l.data, l.limit = m[1], m[2], m[2]
		}
		if l.body.first < l.body.last && (loops == nil || !l.body.holds(loops[len(loops)-1].head.first)) {
			loops = append(loops, l)
		}
	}
	return loops
}

var (
	counted  = regexp.MustCompile(`(\w+)\s*(?:=| in)\s*(\w+)\s*(?:[^;]*;\s*\w+\s*(?:<=?|!=)|,|\.\.=?)\s*(?:size\()?(\w+)`)
	itemised = regexp.MustCompile(`(\w+)\s*(?::| in)\s*&?([\w.>-]+?)(?:\.iter\(\))?\)?$`)
	strided  = regexp.MustCompile(`^(?:(\d+)\s*\*\s*(?:\w+|\(.*\))|\w+\s*\*\s*(\d+))\s*(?:\+\s*(\d+))?$`)
)

// origin returns the first datum of those that an access goes through in a loop, or "".
func (c code) origin(l loop, a run) string {
	rest := strings.Replace(c.Text[c.at(a.first).End:c.at(a.last).End], "->", ".", 1)
	for i := a.first; i < a.last; i++ {
		if close := c.at(i).Partner; close > i {
			index := c.text(run{i + 1, close - 1})
			if m := strided.FindStringSubmatch(index); m != nil && l.start != l.counter {
				index = cmp.Or(m[3], "0")
			} else if m != nil {
				index = strings.TrimSuffix(m[1]+m[2]+" * "+l.counter+" + "+m[3], " + ")
			} else if at := c.accesses(run{i + 1, close - 1}); at == nil {
				continue
			} else if c.find(run{i + 1, close - 1}, ",") >= 0 { // Fortran's p(1, i)
				index = strings.Replace(index, c.text(at[0]), l.start, 1)
			} else {
				index = l.start
			}
			return c.text(run{a.first, i}) + index + c.text(run{close, a.last})
		}
	}
	if c.is(a.first, l.item) {
		return l.data + "[0]" + rest
	}
	for _, alias := range c.assignments() {
		if at := c.accesses(alias.value); rest != "" && l.body.holds(alias.target.first) && c.is(alias.target.last, c.at(a.first).Text) && len(at) == 1 && at[0].first < a.first {
			if origin := c.origin(l, at[0]); origin != "" {
				return origin + rest
			}
		}
	}
	return ""
}

// Centred measures data from the first of them: in the expression at an offset if it is written out, and else in the
// loop that holds or precedes it. That leaves an area or a variance as it is, and moves a mean or a centroid back.
// With byLeast, another pass finds the datum that is nearest to zero, from which no distance is over twice the datum.
func (f *Function) Centred(offset int, byLeast bool) string {
	at := f.From(f.local(offset))
	for _, l := range f.loops() {
		if l.head.first <= at {
			return f.centredIn(l, byLeast)
		}
	}
	return f.centredAt(at)
}

func (f *Function) centredIn(l loop, byLeast bool) string {
	var splices []Splice
	var like declaration
	inside := slices.DeleteFunc(f.assignments(), func(a assignment) bool { return !l.body.holds(a.target.first) })
	for _, a := range inside {
		if d, found := f.declaration(f.name(a.target)); found && a.operator != "" {
			like = d
		}
	}
	names, origins := map[string]string{}, map[string]string{} // by the text of an access, and by a variable that holds its kind
	least := map[string]string{}                               // the variables for origins, by the data that they are the least of
	for _, a := range inside {
		accesses, target := f.accesses(a.value), f.name(a.target)
		if slices.ContainsFunc(f.uses(l.body, f.at(a.target.last).Text), func(i int) bool { return f.access(i).last > i }) {
			continue // a whole point, whose members are met later
		}
		var definitions, kinds []string
		for _, access := range accesses {
			origin := f.origin(l, access)
			if byLeast && origin != "" {
				origin = f.least(l, access, least)
			}
			if kinds = append(kinds, cmp.Or(origin, origins[f.name(access)])); origin == "" {
				continue
			} else if f.IsRust() && f.is(access.first-1, "*") && !f.at(access.first-1).IsBinary {
				access.first--
			}
			text := f.text(access)
			if access == a.value && a.operator == "" {
				splices = append(splices, f.after(access.last, " - "+origin))
				continue
			} else if names[text] == "" {
				names[text] = f.fresh(f.offsetName(l, access), slices.Collect(maps.Values(names))...)
				definitions = append(definitions, f.define(names[text], text+" - "+origin, like))
			}
			splices = append(splices, f.replace(access, names[text]))
		}
		if kinds = slices.Compact(slices.DeleteFunc(kinds, func(kind string) bool { return kind == "" })); len(kinds) == 1 {
			origins[target] = kinds[0]
		}
		if definitions != nil {
			splices = append(f.expand(a.statement, definitions...), splices...)
		}
	}
	if like == (declaration{}) || splices == nil || byLeast && l.counter == "" {
		return ""
	} else if byLeast {
		splices = append(splices, f.findLeast(l, least, like))
	}
	splices = append(splices, f.declare(like, slices.Concat(slices.Sorted(maps.Values(least)), slices.Sorted(maps.Values(names)))...)...)
	return f.finish(append(splices, f.movedBack(l, origins)...)...)
}

// least returns the variable for the origin of an access, and adds it to those of a loop.
func (c code) least(l loop, a run, known map[string]string) string {
	l.start = l.counter
	data := c.origin(l, a)
	if known[data] == "" {
		known[data] = c.fresh(c.kindOf(a)+"0", slices.Collect(maps.Values(known))...)
	}
	return known[data]
}

// findLeast writes the pass that finds the origins, in front of a loop.
func (f *Function) findLeast(l loop, least map[string]string, like declaration) Splice {
	var first, pass []string
	for _, data := range slices.Sorted(maps.Keys(least)) {
		name, isSingle := least[data], f.isSingle(like)
		test := l.counter + " == " + l.start + f.pick(" || ", " || ", " .or. ") + f.call("abs", data, isSingle) + " < " + f.call("abs", name, isSingle)
		first = append(first, f.pick(f.text(like.kind)+" "+name+" = 0;", "let mut "+name+" = 0"+map[bool]string{true: "f32;", false: "f64;"}[isSingle], name+" = 0"))
		pass = append(pass, f.step()+fmt.Sprintf(f.pick("if (%s) %s = %s;", "if %s { %s = %s; }", "if (%s) %s = %s"), test, name, data))
	}
	comment := f.pick("/* Measure from the data nearest to zero. */", "// Measure from the data nearest to zero.", "! Measure from the data nearest to zero.")
	lines := slices.Concat([]string{comment}, first, []string{f.text(l.head) + f.pick(" {", " {", "")}, pass, []string{f.pick("}", "}", "end do")})
	return f.precede(l.head.first, lines...)
}

// kindOf returns what an access is of: x for p[i].x, x[i] and p[2 * i].
func (c code) kindOf(a run) string {
	if c.at(a.last).IsName {
		return c.at(a.last).Text
	} else if m := strided.FindStringSubmatch(c.text(run{c.at(a.last).Partner + 1, a.last - 1})); m != nil {
		return cmp.Or(map[string]string{"": "x", "0": "x", "1": "y"}[m[3]], "z")
	}
	return c.at(c.find(a, "[", "(") - 1).Text
}

// offsetName names the distance of a datum from its origin: dx, or dx_j if the loop also reads another x.
func (c code) offsetName(l loop, a run) string {
	name := "d" + c.kindOf(a)
	if len(name) > 2 {
		name = "d_" + c.kindOf(a)
	}
	isOther := func(b run) bool {
		return c.origin(l, b) != "" && c.kindOf(b) == c.kindOf(a) && c.text(b) != c.text(a) && b.last > b.first
	}
	for i := a.last; i >= a.first && slices.ContainsFunc(c.accesses(l.body), isOther); i-- {
		if c.is(i, "1") && c.is(i-1, "+", "-") && !c.has(a, "*") {
			return name + map[string]string{"+": "_next", "-": "_last"}[c.at(i-1).Text]
		} else if c.at(i).IsName && !c.is(i, c.kindOf(a)) && !c.is(i-1, "%") {
			return name + "_" + c.at(i).Text
		}
	}
	return name
}

// movedBack adds its origin to each mean that leaves the function after a loop.
func (f *Function) movedBack(l loop, origins map[string]string) (splices []Splice) {
	isMean := map[string]bool{}
	for i := l.body.last + 1; i < len(f.Tokens); i++ {
		name, term := f.at(i).Text, run{i, i}
		if origins[name] == "" || !f.isVariable(i) {
			continue
		}
		for ; f.is(term.last+1, "*", "/"); _, term.last, _ = f.Expression(term.last + 1) {
		}
		isQuotient := f.has(term, "/") || isMean[name] && term.last == i
		switch local := f.at(i - 2).Text; {
		case f.is(i+1, "/=", "*="):
			isMean[name] = true
		case !isQuotient || !f.is(i-1, "=", "(", ",", ":", "{", "return") || !f.is(term.last+1, ";", ",", ")", "}", "") || f.is(term.last+2, "*") && f.is(term.last+1, ")") || f.is(i-2, "*") && f.is(i-1, "("):
		case f.is(i-1, "=") && f.isVariable(i-2) && f.isLocal(local):
			origins[local], isMean[local] = origins[name], true
		case f.has(run{0, l.head.first}, "if", "assert") && len(f.uses(run{f.head().last, l.head.first - 1}, l.limit)) > 0, f.IsFortran(), !strings.Contains(origins[name], "["):
			splices = append(splices, f.after(term.last, " + "+origins[name]))
		case f.isC() && l.item == "" && l.limit != "": // there may be no first datum
			splices = append(splices, f.after(term.last, " + ("+l.limit+" > "+l.start+" ? "+origins[name]+" : 0)"))
		case f.IsRust() && strings.Contains(origins[name], "[0]"):
			splices = append(splices, f.after(term.last, " + "+strings.Replace(origins[name], "[0]", ".first().map_or(0.0, |&first| first", 1)+")"))
		}
	}
	return splices
}

// centredAt moves the origin of a sum of products of coordinates, such as a.x * b.y or x1 * y2, to the first point.
func (f *Function) centredAt(at int) string {
	for ; f.IsFortran() && at < len(f.Tokens) && !f.is(at, "+", "-"); at++ { // where only the statement is known
	}
	first, last, ok := f.Expression(at)
	for ; ok && f.is(last+1, "+", "-"); _, last, ok = f.Expression(last + 1) {
	}
	origin, text := run{-1, -1}, ""
	for start := first; ok && start <= last; {
		end := f.find(run{start + 1, last}, "+", "-")
		if end < 0 {
			end = last + 1
		}
		term, isZero := []Splice{}, false
		for _, a := range f.accesses(run{start, end - 1}) {
			axis := axisName.FindString(f.text(run{a.last, a.last}))
			if axis == "" {
				return ""
			} else if origin.first < 0 {
				origin = a
			}
			from := f.text(run{origin.first, origin.last - 1}) + axisName.ReplaceAllString(f.text(run{origin.last, origin.last}), axis)
			isZero, term = isZero || from == f.text(a), append(term, f.replace(a, "("+f.text(a)+" - "+from+")"))
		}
		if !isZero {
			text += " " + Apply(f.Text[:f.at(end-1).End], term...)[f.at(start).Start:]
		}
		start = end
	}
	if text = strings.TrimPrefix(strings.TrimSpace(text), "+ "); text == "" {
		return ""
	}
	return f.finish(f.replace(run{first, last}, text))
}

var axisName = regexp.MustCompile(`(?i)[xyz]$|^[xyz]`)
