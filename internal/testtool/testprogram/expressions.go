package testprogram

import (
	"fmt"
	"slices"
)

func anything(*cType) bool { return true }

// place returns a variable or a part of one. Its type is one that is wanted, if a few tries find such a one.
func (g *generator) place(depth int, wanted func(*cType) bool) (place string, t *cType, writable bool) {
	for range 8 {
		v := pick(g, g.globals...)
		if len(g.scope) > 0 && !g.oneIn(12) {
			v = pick(g, g.scope...)
		}
		place, t, writable = v.name, v.cType, true
		for hops := 0; hops < 5 && (!wanted(t) || !g.oneIn(4)); hops++ {
			if t.kind == pointer || t.kind == array {
				writable = t.kind == pointer && !t.fixed || t.kind == array && writable
				place, t = fmt.Sprintf("%s[%s]", place, pick(g, "0", g.index(depth-1))), t.elem
			} else if t.kind == record && len(t.fields) > 0 {
				field := pick(g, t.fields...)
				place, t = place+"."+field.name, field.cType
			}
		}
		if wanted(t) {
			break
		}
	}
	return place, t, writable
}

func (g *generator) index(depth int) string {
	if depth >= 0 && !g.oneIn(4) {
		place, t, _ := g.place(depth, func(t *cType) bool { return t.kind == integer })
		switch {
		case t.kind != integer:
		case depth > 0 && g.oneIn(4):
			return fmt.Sprintf("(%s %s %s)", place, pick(g, "+", "-", "*", "*", "%", "&", ">>"), g.index(depth-1))
		default:
			return place
		}
	}
	if depth > 0 && g.oneIn(5) {
		return "(int)" + g.number(0)
	}
	return pick(g, "0", "1", "1", "2", "3")
}

func (g *generator) condition() string {
	switch g.IntN(5) {
	case 0, 1:
		return fmt.Sprintf("%s %s %s", g.index(1), pick(g, "<", ">", "==", "!=", ">="), g.index(0))
	case 2:
		if place, t, _ := g.place(1, isAddress); isAddress(t) {
			return pick(g, "!"+place, place, fmt.Sprintf("(char *)%s < (char *)%s", place, g.value(t, 0)))
		}
	}
	return fmt.Sprintf("%s %s %s", g.number(1), pick(g, "<", ">", "==", "!="), g.number(0))
}

func isAddress(t *cType) bool {
	return t.kind == pointer || t.kind == opaque || t.kind == text || t.kind == callback
}

// number returns an expression of a floating-point type.
func (g *generator) number(depth int) string {
	switch choice := g.IntN(20); {
	case choice == 0 || depth < -3:
		return pick(g, "1.0", "0.1", "1e-9", "1e16", "0.0", "3.14159", "2.5f")
	case depth <= 0 || choice < 4:
		place, t, _ := g.place(1, anything)
		return g.asNumber(place, t, depth)
	case choice < 13:
		return fmt.Sprintf("(%s %s %s)", g.number(depth-1), pick(g, "+", "-", "-", "*", "/"), g.number(depth-1))
	case choice < 15:
		return fmt.Sprintf("%s(%s)", pick(g, "sqrt", "exp", "log", "sin", "floor", "fabs"), g.number(depth-1))
	case choice == 15:
		return fmt.Sprintf("%s(%s, %s)", pick(g, "pow", "fmod", "atan2"), g.number(depth-1), g.number(0))
	case choice == 16:
		return fmt.Sprintf(pick(g, "table[%s]", "table[%s & 3]", "grid[1][%s]", "atof(labels[%s])"), g.index(1))
	case choice == 17:
		return fmt.Sprintf("(%s ? %s : %s)", g.condition(), g.number(depth-1), g.number(0))
	}
	f := g.callee()
	return g.asNumber(g.call(f, depth-1), f.result, depth-1)
}

// asNumber gets a floating-point number out of a value of any type.
func (g *generator) asNumber(value string, t *cType, depth int) string {
	switch {
	case t == nil, t.kind == record && len(t.fields) == 0, depth < -3:
		return "(" + value + ", 0.5)"
	case t.kind == floating:
		return value
	case t.kind == integer:
		return "(double)" + value
	case t.kind == complexNumber:
		return pick(g, "__real__ ", "__imag__ ") + value
	case t.kind == vector:
		return fmt.Sprintf("(double)(%s * 2)[%s]", value, g.index(0))
	case t.kind == text:
		return fmt.Sprintf(pick(g, "atof(%s)", "(double)strlen(%s)", `(double)strcmp(%s, "one")`, "(double)(%s[0] == 'U')"), value)
	case t.kind == opaque:
		target := pick(g, double, g.anyType())
		return g.asNumber(fmt.Sprintf("((%s *)%s)[%s]", target.name, value, g.index(-g.IntN(2))), target, depth-1)
	case t.kind == record:
		field := pick(g, t.fields...)
		return g.asNumber(value+"."+field.name, field.cType, depth-1)
	case t.kind == callback:
		return g.asNumber(value+g.arguments(t.fields, depth-1), t.elem, depth-1)
	}
	return g.asNumber(fmt.Sprintf("%s[%s]", value, g.index(0)), t.elem, depth-1)
}

// value returns an expression that can be assigned to a type, and has that type unless it is a number.
func (g *generator) value(t *cType, depth int) string {
	if t.kind == floating {
		return g.number(depth)
	}
	fits := func(other *cType) bool { return other == t || t.kind == opaque && isAddress(other) }
	if depth >= 0 && !g.oneIn(4) {
		if place, found, _ := g.place(1, fits); fits(found) {
			return fmt.Sprintf(pick(g, "%s", "%s", "%s", map[bool]string{true: "(%s + 1)", false: "%s"}[t.kind == pointer]), "(("+t.name+")"+place+")")
		}
	}
	if i := slices.IndexFunc(g.functions, func(f function) bool { return f.result == t }); i >= 0 && depth > 0 && (g.wild || i < g.defined) && g.oneIn(3) {
		return g.call(g.functions[i], depth-1)
	}
	cast := func(value string) string { return "((" + t.name + ")" + value + ")" }
	switch t.kind {
	case integer:
		return cast(g.index(depth))
	case complexNumber:
		return cast(fmt.Sprintf("(%s + %s * 1.0i)", g.number(depth-1), g.number(depth-1)))
	case vector:
		return fmt.Sprintf("((%s){%s} * 3)", t.name, g.number(depth-1))
	case text:
		return cast(pick(g, `"U"`, `"1.5"`, "labels["+g.index(0)+"]"))
	case callback:
		return cast(pick(g, pick(g, g.functions...).name, "dispatch["+g.index(0)+"]", "sin"))
	case record:
		if len(t.fields) > 0 && depth > -3 {
			if field := pick(g, t.fields...); field.kind != array {
				return fmt.Sprintf("((%s){.%s = %s})", t.name, field.name, g.value(field.cType, depth-1))
			}
		}
		return "((" + t.name + "){})"
	}
	if t.kind == pointer && t.elem.kind != array && depth > -3 && g.oneIn(2) {
		return fmt.Sprintf("((%s[3]){%s})", t.elem.name, g.value(t.elem, depth-1))
	}
	if !g.wild {
		return cast("calloc(4, 4096)")
	}
	return cast(pick(g, "0", "table", "calloc("+g.index(0)+", 64)", "malloc(200)", "&"+pick(g, g.globals...).name))
}

func (g *generator) arguments(params []variable, depth int) string {
	return "(" + join(params, func(p variable) string { return g.value(p.cType, depth) }) + ")"
}

// call returns a call with the function's type of result. Now and then it has the wrong arguments, or expects a result
// that the function does not give.
func (g *generator) call(f function, depth int) string {
	callee, params := f.name, f.params
	if g.strays(10) {
		callee = pick(g, pick(g, g.functions...).name, "dispatch["+g.index(0)+"]", "sqrt", "memcpy", "printf")
	}
	mismatched := g.strays(5)
	if mismatched {
		params = params[:g.IntN(len(params)+1)]
	}
	if mismatched || f.variadic {
		params = append(slices.Clip(params), g.variables(g.IntN(3))...)
	}
	if mismatched && !f.oldStyle || callee != f.name {
		list := pick(g, "", join(params, func(p variable) string { return p.cType.name }))
		callee = fmt.Sprintf("((%s (*)(%s))%s)", nameOf(f.result), list, callee)
	}
	return callee + g.arguments(params, depth)
}
