package edit

import (
	"cmp"
	"slices"
	"strings"
)

// Widened does in double what the function does in float. Its parameters and results keep their types.
func (f *Function) Widened() string {
	const mostStatements = 12
	w := widening{Function: f, wide: map[string]bool{}}
	var values []run
	for _, a := range f.assignments() {
		name := f.name(a.target)
		d, _ := f.declaration(name)
		isShared := slices.ContainsFunc(f.uses(f.all(), name), func(i int) bool { return f.is(i-1, "&") && !f.at(i-1).IsBinary || f.is(f.statement(i).first, "call") })
		if !w.wide[name] && f.isLocal(name) && f.isSingle(d) && !isShared {
			w.wide[name] = true
			w.retype(d)
		}
		values = append(values, a.value)
	}
	if f.IsRust() {
		return w.inRust()
	}
	for _, s := range f.statements() {
		if b := f.body(s); f.is(b.first, "return") && f.has(b, "+", "-", "*", "/", "(") && len(f.accesses(b)) > 0 || f.is(b.first, "return") && w.wide[f.at(b.last).Text] {
			value := run{b.first + 1, b.last}
			if values = append(values, value); w.widen(value) && f.is(f.find(f.head(), "(")-2, "float") {
				w.enclose(value, "(float)", "")
			}
		}
	}
	for _, a := range f.assignments() {
		w.widen(a.value)
	}
	// What passes through another function of floats gains nothing.
	if len(values) > mostStatements || slices.ContainsFunc(values, func(r run) bool { return !f.isPure(r) }) {
		return ""
	}
	return f.finish(w.splices...)
}

type widening struct {
	*Function
	wide    map[string]bool // the variables that become doubles
	splices []Splice
}

// retype changes the type of a declaration once, or in Fortran takes the variable out of one that has dummy arguments.
func (w *widening) retype(d declaration) {
	names := w.accesses(run{w.declared(d.statement), d.statement.last})
	if w.IsFortran() && slices.ContainsFunc(names, func(a run) bool { return !w.isLocal(w.at(a.first).Text) }) {
		w.splices = append(w.splices, w.doubled(d)...)
	} else if whole := w.doubled(declaration{d.statement, run{w.declared(d.statement), d.statement.last}, d.kind}); !w.IsRust() && !slices.Contains(w.splices, whole[0]) {
		w.splices = append(w.splices, whole...)
	}
}

// enclose puts text around an expression, and brackets if it needs them.
func (w *widening) enclose(r run, before, after string) {
	if !w.isOperand(r) {
		before, after = before+"(", ")"+after
	}
	w.splices = append([]Splice{w.before(r.first, before)}, append(w.splices, w.after(r.last, after))...)
}

// isNarrow reports whether an access may be of a float that stays one: a parameter, an element or a member.
func (w *widening) isNarrow(a run) bool {
	i := w.uses(w.all(), w.at(a.first).Text)[0]
	switch {
	case w.wide[w.name(a)]:
		return false
	case w.IsFortran():
		return slices.ContainsFunc(w.uses(w.all(), w.at(i).Text), func(i int) bool { return w.is(w.statement(i).first, "real") && w.declared(w.statement(i)) >= 0 })
	}
	return a.last > a.first || w.is(i-1, "float")
}

// widen has each operation of an expression done in double, and reports whether its value is one.
func (w *widening) widen(r run) bool {
	isWide := map[int]bool{}
	var operations []run
	for i := r.first; i <= r.last; i++ {
		t := w.at(i)
		switch stem := mathName(t.Text); {
		case w.is(i, "["):
			i = t.Partner
		case w.isC() && t.IsLiteral && strings.ContainsAny(t.Text, ".eE") && !strings.Contains(t.Text, "x"):
			isWide[i], w.splices = true, append(w.splices, w.replace(run{i, i}, strings.TrimRight(t.Text, "fF")))
		case w.isC() && (stem != "" && w.is(i+1, "(") && !w.is(i-1, "::") || w.is(i, "float") && w.is(i+1, ")")):
			isWide[i], w.splices = true, append(w.splices, w.replace(run{i, i}, cmp.Or(stem, "double")))
		case t.IsBinary && w.is(i, "+", "-", "*", "/", "**") || stem != "":
			if first, last, ok := w.Expression(i); ok {
				operations = append(operations, run{max(first, r.first), last})
			}
		default:
			isWide[i] = w.isVariable(i) && w.wide[t.Text] || w.is(i, "double", "dble") || strings.HasPrefix(t.Text, "M_")
		}
	}
	holdsWide := func(r run) bool {
		for i := r.first; i <= r.last; i++ {
			if isWide[i] {
				return true
			}
		}
		return false
	}
	slices.SortStableFunc(operations, func(a, b run) int { return (a.last - a.first) - (b.last - b.first) })
	for _, operation := range operations {
		accesses := w.accesses(operation)
		if i := slices.IndexFunc(accesses, w.isNarrow); i >= 0 && !holdsWide(operation) {
			a := accesses[i]
			isWide[a.first], w.splices = true, append(w.splices, w.before(a.first, w.pick("(double)", "", "dble(")), w.after(a.last, w.pick("", "", ")")))
		}
	}
	return holdsWide(r)
}

// inRust shadows the parameters, converts what else is read, and narrows the result.
func (w *widening) inRust() string {
	head, statements := w.head(), w.statements()
	tail := statements[len(statements)-1]
	if !w.is(head.last, "f32") || tail.last != w.all().last-1 {
		return ""
	}
	body := run{head.last + 2, tail.last}
	var shadows []string
	for i := head.first; i <= head.last; i++ {
		if w.is(i+1, ":") && w.is(i+2, "f32") && len(w.uses(body, w.at(i).Text)) > 0 {
			shadows = append(shadows, "let "+w.text(run{i - len(w.uses(run{i - 1, i - 1}, "mut")), i})+" = f64::from("+w.at(i).Text+");")
		}
	}
	for _, a := range w.accesses(body) {
		if a.last > a.first && !w.is(a.last+1, ".", "as") || a.last > a.first && w.isIntrinsic(a.last+2) {
			w.splices = append(w.splices, w.before(a.first, "f64::from("), w.after(a.last, ")"))
		}
	}
	for i := body.first; i <= body.last; i++ {
		if narrow, ok := strings.CutSuffix(w.at(i).Text, "f32"); ok && (narrow == "" || w.at(i).IsLiteral) {
			w.splices = append(w.splices, w.replace(run{i, i}, narrow+"f64"))
		}
	}
	for _, s := range statements {
		if w.is(s.first, "return") && !w.at(s.last).IsLiteral {
			w.enclose(run{s.first + 1, s.last}, "", " as f32")
		}
	}
	if w.enclose(tail, "", " as f32"); shadows != nil {
		w.splices = append([]Splice{w.precede(body.first, shadows...)}, w.splices...)
	}
	return w.finish(w.splices...)
}
