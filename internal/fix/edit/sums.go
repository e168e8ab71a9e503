package edit

import (
	"slices"
	"strings"
)

// WideSum keeps in double the float variable to which the statement at an offset adds.
func (f *Function) WideSum(offset int) string {
	sum, found := f.update(offset, "+", "-")
	name := f.name(sum.target)
	d, _ := f.declaration(name)
	if !found || !f.isLocal(name) || !f.isSingle(d) {
		return ""
	}
	splices, reads := f.doubled(d), f.uses(run{d.item.first + 1, f.all().last}, name)
	for _, a := range f.assignments() {
		if f.name(a.target) != name {
			continue
		}
		reads = slices.DeleteFunc(reads, run{a.target.first, a.value.last}.holds)
		if f.IsRust() && a.value.first == a.value.last && f.at(a.value.first).IsLiteral {
			splices = append(splices, f.replace(a.value, strings.Replace(f.text(a.value), "f32", "f64", 1)))
		} else if f.IsRust() {
			splices = append(splices, f.before(a.value.first, "f64::from("), f.after(a.value.last, ")"))
		}
	}
	for _, i := range reads {
		narrow := f.pick("(float)%", "(% as f32)", "real(%)")
		if f.is(i-1, "&") && !f.at(i-1).IsBinary {
			return ""
		} else if f.IsRust() && f.is(i+1, "}", ";", ",") {
			narrow = "% as f32"
		}
		splices = append(splices, f.replace(run{i, i}, strings.Replace(narrow, "%", f.text(run{i, i}), 1)))
	}
	return f.finish(splices...)
}

// doubled declares a float variable as a double, apart from any others in its statement.
func (c code) doubled(d declaration) []Splice {
	kind := c.pick("double", "", "double precision")
	if c.IsFortran() && c.text(d.kind) == strings.ToUpper(c.text(d.kind)) {
		kind = strings.ToUpper(kind)
	}
	switch name := d.item.first; {
	case c.IsRust() && c.is(name+1, ":"):
		return []Splice{c.replace(run{name + 2, name + 2}, "f64")}
	case c.IsRust() && strings.HasSuffix(c.at(name+2).Text, "f32"):
		return nil
	case c.IsRust():
		return []Splice{c.after(name, ": f64")}
	case !c.is(name-1, ",") && !c.is(d.item.last+1, ","):
		return []Splice{c.replace(d.kind, kind)}
	}
	return []Splice{c.undeclare(d.statement, d.item), c.follow(d.statement, kind+c.colons(d)+c.text(d.item)+c.pick(";", "", ""))}
}

// CompensatedSum carries what the addition at an offset loses into the next one, as Kahan does.
func (f *Function) CompensatedSum(offset int) string {
	sum, found := f.update(offset, "+", "-")
	d, isDeclared := f.declaration(f.name(sum.target))
	if !found || !isDeclared || f.IsFortran() && f.is(sum.statement.first, "if") {
		return ""
	}
	total, lost, term, next, end := f.text(sum.target), f.fresh("lost"), f.fresh("term"), f.fresh("next"), f.pick(";", ";", "")
	value, zero := f.text(sum.value), f.pick("0", "0.0", "0")
	if sum.operator == "-" {
		value = "-" + f.operand(value)
	} else if f.find(sum.value, "?", "if") >= 0 {
		value = f.operand(value)
	}
	splices := f.declare(d, lost, term, next)
	if !f.IsFortran() {
		splices = []Splice{f.follow(d.statement, f.pick(f.text(d.kind), "let mut", "")+" "+lost+" = "+zero+";")}
	}
	for _, a := range f.assignments() {
		if f.text(a.target) == total && a.operator == "" && (a.statement != d.statement || f.IsFortran()) && f.body(a.statement) == a.statement {
			splices = append(splices, f.follow(a.statement, lost+" = "+zero+end))
		}
	}
	first, second := f.define(term, value+" - "+lost, d), f.define(next, total+" + "+term, d)
	splices = append(splices, f.expand(sum.statement, first, second, lost+" = ("+next+" - "+total+") - "+term+end)...)
	return f.finish(append(splices, f.replace(run{sum.target.first, sum.value.last}, total+" = "+next))...)
}

// SumOfLogs adds logarithms in place of the running product at an offset, of which only a logarithm or a root is read.
// With bySize, the factors may be negative.
func (f *Function) SumOfLogs(offset int, bySize bool) string {
	product, found := f.update(offset, "*", "/")
	name := f.name(product.target)
	d, _ := f.declaration(name)
	if !found || !f.isLocal(name) {
		return ""
	}
	sum, isSingle := f.fresh("log_"+name), f.isSingle(d)
	var splices []Splice
	reads := f.uses(run{d.item.first + 1, f.all().last}, name)
	for _, a := range f.assignments() {
		if f.name(a.target) != name {
			continue
		}
		reads = slices.DeleteFunc(reads, run{a.target.first, a.value.first - 1}.holds)
		value := f.text(a.value)
		if f.is(a.value.first, "(") && f.at(a.value.first).Partner == a.value.last {
			value = value[1 : len(value)-1]
		}
		isOne := f.at(a.value.first).IsLiteral && a.value.first == a.value.last && strings.HasPrefix(value, "1") && strings.Trim(value[1:], ".0dDfF_") == strings.Trim(suffix(value), "f")
		if f.IsFortran() && !isOne && f.isInteger(a.value) {
			value = "real(" + value + ", kind(" + sum + "))"
		}
		if bySize && !isOne {
			value = f.call("abs", value, isSingle)
		}
		sign := map[string]string{"*": "+", "/": "-"}[a.operator]
		switch {
		case a.operator == "" && isOne:
			splices = append(splices, f.replace(a.value, "0"+value[1:]))
		case a.operator == "":
			splices = append(splices, f.replace(a.value, f.call("log", value, isSingle)))
		default:
			operator := f.pick(sign+"=", sign+"=", "= "+sum+" "+sign)
			splices = append(splices, f.replace(run{a.target.last + 1, a.value.last}, operator+" "+f.call("log", value, isSingle)))
		}
	}
	for _, i := range reads {
		called := i - 2
		if f.IsRust() {
			called = i + 2
		}
		first, last, isCall := f.Expression(called)
		switch function := strings.TrimLeft(strings.TrimSuffix(f.at(called).Text, "f"), "ad"); {
		case isCall && (function == "log" || function == "ln") && (f.IsRust() || f.is(i+1, ")")):
			splices = append(splices, f.replace(run{first, last}, sum))
		case isCall && function == "pow" && (f.IsRust() || f.is(i+1, ",")):
			power := f.text(run{max(called, i) + 2, last - 1})
			splices = append(splices, f.replace(run{first, last}, f.call("exp", sum+" * "+f.operand(power), isSingle)))
		default:
			return ""
		}
	}
	for _, i := range f.uses(f.all(), name) {
		if !slices.Contains(reads, i) {
			splices = append(splices, f.replace(run{i, i}, sum))
		}
	}
	return f.finish(splices...)
}

// suffix returns the type that ends a literal of Rust's or Fortran's.
func suffix(literal string) string {
	if i := strings.IndexAny(literal, "f_"); i >= 0 {
		return strings.TrimLeft(literal[i:], "_")
	}
	return ""
}

func (c code) isInteger(r run) bool {
	return !slices.ContainsFunc(c.accesses(r), func(a run) bool {
		d, found := c.declaration(c.at(a.first).Text)
		return !found || !c.is(d.kind.first, "integer")
	})
}
