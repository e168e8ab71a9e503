package testprogram

import (
	"fmt"
	"strings"
)

type kind int

const (
	floating kind = iota
	integer
	complexNumber
	vector
	text
	opaque // void *, or a pointer to a struct that is never defined
	pointer
	record // a struct or a union
	callback
	array // only as a field, or pointed to
)

// A cType has a name that can stand before any declarator.
type cType struct {
	kind   kind
	name   string
	elem   *cType // what it points to, holds or returns; nil for a callback that returns nothing
	fields []variable
	length int
	fixed  bool // it points to constants
}

type variable struct {
	name string
	*cType
}

var (
	double    = &cType{kind: floating, name: "double"}
	integer32 = &cType{kind: integer, name: "int"}
)

// names are those from which the binder guesses roles.
var names = strings.Fields(`x y z a b n m k len count size stride incx lda rows cols out result work tol eps flag mode
	kind index data ctx self begin end first last next re im angle order dim info name uplo`)

func (g *generator) addBasicTypes() {
	add := func(kind kind, names ...string) {
		for _, name := range names {
			g.types = append(g.types, &cType{kind: kind, name: name})
		}
	}
	g.printf("enum choice { NONE, SOME = 2, ALL = -1 };\nstruct hidden;\n")
	add(floating, "float", "long double")
	add(integer, "unsigned", "long", "unsigned long long", "char", "unsigned short", "_Bool", "enum choice", "wide_int")
	add(complexNumber, "double _Complex", "float _Complex")
	add(text, "const char *", "char *")
	add(opaque, "void *", "struct hidden *")
	g.printf("#ifdef __SIZEOF_INT128__\ntypedef __int128 wide_int;\n#else\ntypedef long long wide_int;\n#endif\n")
}

func (g *generator) anyType() *cType {
	switch g.IntN(8) {
	case 0, 1:
		return double
	case 2:
		return integer32
	case 3, 4, 5: // the later ones are the derived ones
		return g.types[len(g.types)-1-g.IntN(derivedTypes)]
	}
	return pick(g, g.types...)
}

func (g *generator) resultType() *cType {
	switch g.IntN(5) {
	case 0:
		return nil
	case 1, 2:
		return g.anyType()
	}
	return double
}

func nameOf(result *cType) string {
	if result == nil {
		return "void"
	}
	return result.name
}

func (g *generator) addDerivedType() {
	t := &cType{name: g.fresh("t"), elem: g.anyType()}
	switch g.IntN(10) {
	case 0:
		t.kind, t.length = vector, pick(g, 1, 2, 3, 4, 8)
		g.printf("typedef %s %s __attribute__((ext_vector_type(%d)));\n", pick(g, "float", "double", "int"), t.name, t.length)
	case 1:
		t.kind, t.elem, t.fields = callback, g.resultType(), g.variables(g.IntN(4))
		g.printf("typedef %s (*%s)(%s);\n", nameOf(t.elem), t.name, parameterList(t.fields))
	case 2, 3, 4:
		g.addRecord(t)
	default:
		if t.kind, t.fixed = pointer, g.oneIn(3); g.oneIn(6) {
			t.elem, t.fixed = g.arrayOf(t.elem, 1+g.IntN(4)), false
		}
		g.printf("typedef %s %s *%s;\n", t.elem.name, map[bool]string{true: "const"}[t.fixed], t.name)
	}
	g.types = append(g.types, t)
}

func (g *generator) arrayOf(elem *cType, length int) *cType {
	t := &cType{kind: array, name: g.fresh("t"), elem: elem, length: length}
	g.printf("typedef %s %s[%d];\n", elem.name, t.name, length)
	return t
}

func (g *generator) addRecord(t *cType) {
	keyword := pick(g, "struct", "struct", "struct", "union")
	t.kind, t.fields = record, g.variables(g.IntN(6))
	link := &cType{kind: pointer, name: t.name + " *", elem: t}
	var body strings.Builder
	for i := range t.fields {
		field, width := &t.fields[i], ""
		switch g.IntN(10) {
		case 0, 1:
			field.cType = g.arrayOf(field.cType, pick(g, 0, 1, 2, 3, 4, 9, 300))
		case 2:
			field.cType = link
		case 3:
			field.cType, width = integer32, fmt.Sprint(":", 1+g.IntN(31))
		}
		fmt.Fprintf(&body, " %s %s%s;", field.cType.name, field.name, width)
	}
	g.printf("typedef %s %s %[2]s;\n%[1]s %[3]s %[2]s {%[4]s };\n", keyword, t.name, pick(g, "", "", "", "__attribute__((packed))"), &body)
	g.types = append(g.types, link)
}

// variables returns some with different names.
func (g *generator) variables(count int) (list []variable) {
	for _, i := range g.Perm(len(names))[:count] {
		list = append(list, variable{names[i], g.anyType()})
	}
	return list
}

func parameterList(params []variable) string {
	if len(params) == 0 {
		return "void"
	}
	return join(params, func(p variable) string { return p.cType.name + " " + p.name })
}
