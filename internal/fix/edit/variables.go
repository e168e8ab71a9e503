package edit

import (
	"slices"
	"strings"
)

// An assignment gives a value to its target, which may be a variable that it declares.
type assignment struct {
	statement, target, value run
	operator                 string // of x += e and of x = x + e, whose value is e; else ""
}

// body returns a statement without the heads of the loops and tests that govern it alone.
func (c code) body(s run) run {
	for {
		if c.is(s.first, "else") || c.IsFortran() && c.at(s.first).IsLiteral {
			s.first++
		} else if c.is(s.first, "if", "for", "while") && c.is(s.first+1, "(") && !c.IsRust() {
			s.first = c.at(s.first+1).Partner + 1
		} else {
			return s
		}
	}
}

func (c code) assignments() (all []assignment) {
	for _, s := range c.statements()[1:] {
		b := c.body(s)
		for first := max(b.first, c.declared(b)); first <= b.last && !c.is(b.first, "do", "for", "if", "while", "parameter"); {
			last := b.last
			if comma := c.find(run{first, last}, ","); comma >= 0 {
				last = comma - 1
			}
			if at := c.find(run{first, last}, "=", "+=", "-=", "*=", "/="); at > first && at < last {
				a := assignment{s, run{first, at - 1}, run{at + 1, last}, strings.TrimSuffix(c.at(at).Text, "=")}
				if c.is(first+1, ":") {
					a.target.last = first
				}
				next := 2*at - first + 1
				if a.operator == "" && c.is(at+1, c.at(first).Text) && c.is(next, "+", "-", "*", "/") && next < last && c.text(a.target) == c.text(run{at + 1, next - 1}) {
					// What follows must be one term or factor, or more of the same.
					if _, end, _ := c.Expression(next); end == last || c.is(next, "+") || c.is(next, "*") && c.find(a.value, "+", "-") < 0 {
						a.operator, a.value.first = c.at(next).Text, next+1
					}
				}
				all = append(all, a)
			}
			first = last + 2
		}
	}
	return all
}

// update returns the assignment at an offset in the file that applies one of some operators to its target.
func (f *Function) update(offset int, operators ...string) (assignment, bool) {
	at := f.From(f.local(offset))
	for _, a := range f.assignments() {
		if a.statement.holds(at) && slices.Contains(operators, a.operator) {
			return a, true
		}
	}
	return assignment{}, false
}

// name returns the variable that a run consists of, or "".
func (c code) name(r run) string {
	if r.first != r.last || !c.at(r.first).IsName {
		return ""
	}
	return c.at(r.first).Text
}

// A declaration is that of a scalar variable. Its kind is empty in Rust.
type declaration struct{ statement, item, kind run }

func (c code) declaration(name string) (d declaration, found bool) {
	for _, i := range c.uses(c.all(), name) {
		if s := c.statement(i); s.first > 0 && c.declarator(s, i).holds(i) {
			d = declaration{s, c.declarator(s, i), run{s.first, c.declared(s) - 1}}
			if end := c.find(d.kind, ",", "::"); c.IsFortran() && end >= 0 {
				d.kind.last = end - 1
			} else if c.is(s.first, "const") {
				d.kind.first++
			}
			return d, true
		}
	}
	return d, false
}

// isLocal reports whether no caller sees a variable.
func (c code) isLocal(name string) bool {
	d, found := c.declaration(name)
	return found && !c.has(c.statements()[0], name) && !c.has(d.statement, "static", "save")
}

// define returns the statement that gives a new variable a value, and the type of another.
func (c code) define(name, value string, like declaration) string {
	return c.pick("const "+c.text(like.kind)+" ", "let ", "") + name + " = " + value + c.pick(";", ";", "")
}

// declare returns what else Fortran needs for such variables.
func (c code) declare(like declaration, names ...string) []Splice {
	if !c.IsFortran() || names == nil {
		return nil
	}
	return []Splice{c.follow(like.statement, c.text(like.kind)+c.colons(like)+strings.Join(names, ", "))}
}

func (c code) colons(like declaration) string {
	if c.find(like.statement, "::") >= 0 {
		return " :: "
	}
	return " "
}

// follow puts a statement after another, and after its comment.
func (c code) follow(s run, statement string) Splice {
	if end := c.lineEnd(c.at(s.last).End); c.startsLine(s.first) && c.at(s.last+2).Start > end || c.IsFortran() {
		return Splice{end, end, "\n" + c.indent(s.first) + statement}
	}
	return c.after(s.last+1, " "+statement)
}

// expand puts statements in front of the body of another, with the braces that this needs.
func (c code) expand(s run, statements ...string) []Splice {
	b := c.body(s)
	if b == s || c.IsFortran() {
		return []Splice{c.precede(s.first, statements...)}
	}
	margin := "\n" + c.indent(s.first)
	open := Splice{c.at(b.first - 1).End, c.at(b.first).Start, " {" + margin + c.step() + strings.Join(statements, margin+c.step()) + margin + c.step()}
	if comments := c.CommentsIn(open.Start, open.End); comments != nil {
		open.Text = " { " + strings.Join(comments, " ") + open.Text[2:]
	}
	return []Splice{open, c.follow(s, "}")}
}

// access returns the variable at i with the subscripts and members that follow it, but not a method.
func (c code) access(i int) run {
	r := run{i, i}
	for {
		if c.is(r.last+1, c.pick("[", "[", "(")) {
			r.last = c.at(r.last + 1).Partner
		} else if c.is(r.last+1, ".", "->", c.pick(".", ".", "%")) && (c.IsFortran() || !c.is(r.last+3, "(")) {
			r.last += 2
		} else {
			return r
		}
	}
}

// accesses returns those in a run, other than calls and what lies in subscripts.
func (c code) accesses(r run) (all []run) {
	for i := r.first; i <= r.last; i++ {
		isCall := c.is(i+1, "(", "::") && (!c.IsFortran() || len(c.uses(run{0, i - 1}, c.at(i).Text)) == 0 || c.isIntrinsic(i))
		if c.isVariable(i) && !isCall && !c.is(i-1, "as") {
			all = append(all, c.access(i))
			i = c.access(i).last
		}
	}
	return all
}

func (c code) isIntrinsic(i int) bool {
	return mathName(c.at(i).Text) != "" || slices.Contains(otherPureNames, c.at(i).Text)
}

// operand returns some text as it may stand beside any operator.
func (c code) operand(text string) string {
	if e := c.expression(text); !e.isOperand(e.all()) || e.is(0, "*") {
		return "(" + text + ")"
	}
	return text
}

// call applies a function that has the same name in C and Fortran. In C it takes the type of its argument.
func (f *Function) call(name, argument string, isSingle bool) string {
	switch {
	case f.IsRust():
		return f.operand(argument) + "." + strings.Replace(name, "log", "ln", 1) + "()"
	case f.IsFortran():
	case strings.Contains(f.file.Text, "std::") || strings.Contains(f.file.Text, "<cmath>"):
		name = "std::" + name
	case name == "abs":
		return f.call("fabs", argument, isSingle)
	case isSingle:
		name += "f"
	}
	return name + "(" + argument + ")"
}

// isSingle reports whether a declaration is of a float.
func (c code) isSingle(d declaration) bool {
	if c.IsRust() {
		return c.has(d.statement, "f32") || strings.Contains(c.text(d.statement), "f32") || !strings.Contains(c.Text, "f64") && c.has(c.all(), "f32")
	}
	return slices.Contains([]string{"float", "real", "real*4", "real(4)", "real(sp)", "real(real32)", "real(kind=4)"}, strings.ToLower(c.text(d.kind)))
}
