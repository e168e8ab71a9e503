// Package testprogram writes random C programs, to find inputs on which the engine fails. They compile, without any
// header, but may do anything when they run: their calls need not match, their indices stray and their loops not end.
package testprogram

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

const derivedTypes, functionCount = 10, 8

// Flags are those that clang needs for the programs.
var Flags = []string{"-std=gnu17", "-Wno-everything"}

type generator struct {
	*rand.Rand
	source    strings.Builder
	serial    int
	wild      bool // otherwise most runs end well, so that the later stages have something to work on
	defined   int  // how many of the functions are
	types     []*cType
	globals   []variable
	functions []function
	scope     []variable // the parameters and local variables of the function being written
}

type function struct {
	name     string
	result   *cType
	params   []variable
	variadic bool
	oldStyle bool // its declaration does not list the parameters
}

// C returns the program for a seed.
func C(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.wild = g.oneIn(2)
	g.printf("%s", library)
	g.addBasicTypes()
	for range derivedTypes {
		g.addDerivedType()
	}
	for range functionCount + 2 { // the last stay undefined
		g.declareFunction()
	}
	g.addGlobals()
	for i, f := range g.functions[:functionCount] {
		g.functions[i].oldStyle = false // clang checks the calls that follow the definition
		g.define(f)
		g.defined++
	}
	g.scope = nil
	g.printf("int main(void) {\n")
	for range 4 {
		g.printf("%s;\n", g.call(pick(g, g.functions[:functionCount]...), 2))
	}
	g.printf("}\n")
	return g.source.String()
}

const library = `typedef __SIZE_TYPE__ size_t;
double sqrt(double), exp(double), log(double), sin(double), floor(double), fabs(double), pow(double, double);
double fmod(double, double), atan2(double, double), atof(const char *);
void *malloc(size_t), *calloc(size_t, size_t), *memcpy(void *, const void *, size_t), *memset(void *, int, size_t);
void free(void *), abort(void), qsort(void *, size_t, size_t, int (*)(const void *, const void *));
size_t strlen(const char *);
int strcmp(const char *, const char *), printf(const char *, ...), vprintf(const char *, __builtin_va_list);
static const double table[] = {0.1, 1.5, -2, 1e10}, grid[2][3] = {{1, 2, 3}, {0.5, 0.25}};
static const char *const labels[] = {"one", "2.5", ""};
`

func (g *generator) printf(format string, args ...any) { fmt.Fprintf(&g.source, format, args...) }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) strays(oneIn int) bool { return g.wild && g.oneIn(oneIn) }

// callee returns a function to call. Only in a wild program can that recurse, or be undefined.
func (g *generator) callee() function {
	if g.wild {
		return pick(g, g.functions...)
	} else if g.defined == 0 {
		return function{name: "exp", result: double, params: []variable{{"x", double}}}
	}
	return pick(g, g.functions[:g.defined]...)
}

func (g *generator) fresh(prefix string) string {
	g.serial++
	return fmt.Sprint(prefix, g.serial)
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func join[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ", ")
}

func (f function) heading() string {
	list := parameterList(f.params)
	if f.variadic {
		list += ", ..."
	}
	return fmt.Sprintf("%s %s(%s)", nameOf(f.result), f.name, list)
}

func (g *generator) declareFunction() {
	name := g.fresh(pick(g, "f", "f", "init", "create", "set_", "get_", "update", "solve"))
	f := function{name: name, result: g.resultType(), params: g.variables(g.IntN(6))}
	if t := g.anyType(); t.kind == callback {
		f.result, f.params = t.elem, t.fields
	}
	f.variadic = len(f.params) > 0 && g.oneIn(6)
	if len(g.functions) < functionCount {
		g.printf("%s", pick(g, "", "", "", "static ", "static __attribute__((noinline)) ", "__attribute__((weak)) "))
	}
	if f.oldStyle = !f.variadic && g.oneIn(6); f.oldStyle {
		g.printf("%s %s();\n", nameOf(f.result), f.name)
	} else {
		g.printf("%s;\n", f.heading())
	}
	g.functions = append(g.functions, f)
}

func (g *generator) addGlobals() {
	g.printf("void *dispatch[] = {%s};\n", join(g.functions[:3], func(f function) string { return f.name }))
	for range 3 {
		v := variable{g.fresh("g"), g.anyType()}
		storage := pick(g, "", "static", "_Thread_local")
		if g.strays(4) {
			storage = "extern"
		} else if !g.wild {
			v.cType = pick(g, double, integer32)
		}
		g.printf("%s %s %s;\n", storage, v.cType.name, v.name)
		g.globals = append(g.globals, v)
	}
	for range 2 { // aliases, with prototypes of their own
		alias := pick(g, g.functions[:functionCount]...)
		target := alias.name
		if alias.name, alias.oldStyle = g.fresh("alias"), false; g.oneIn(2) {
			alias.params, alias.variadic = g.variables(g.IntN(4)), false
		}
		g.printf("%s __attribute__((alias(%q)));\n", alias.heading(), target)
		g.functions = append(g.functions, alias)
	}
}

func (g *generator) define(f function) {
	if f.oldStyle {
		g.printf("%s %s(%s)", nameOf(f.result), f.name, join(f.params, func(p variable) string { return p.name }))
		for _, p := range f.params {
			g.printf(" %s %s;", p.cType.name, p.name)
		}
	} else {
		g.printf("%s", f.heading())
	}
	g.scope = append([]variable{}, f.params...)
	g.printf(" {\n")
	g.declare(double, g.number(1))
	if f.variadic {
		g.printf("__builtin_va_list rest;\n__builtin_va_start(rest, %s);\n", f.params[len(f.params)-1].name)
		for range g.IntN(3) {
			t := g.anyType()
			g.declare(t, fmt.Sprintf("__builtin_va_arg(rest, %s)", t.name))
		}
		g.printf("%s", pick(g, "", "", "vprintf(\"%g\", rest);\n"))
	}
	for range g.IntN(5) {
		g.statement(f, 2)
	}
	g.leave(f)
	g.printf("}\n")
}

func (g *generator) declare(t *cType, value string) {
	v := variable{g.fresh("v"), t}
	g.printf("%s %s = %s;\n", t.name, v.name, value)
	g.scope = append(g.scope, v)
}

func (g *generator) leave(f function) {
	if f.result == nil {
		g.assign()
		g.printf("return;\n")
	} else {
		g.printf("return %s;\n", g.value(f.result, 3))
	}
}

func (g *generator) assign() {
	if place, t, writable := g.place(2, anything); writable && t.kind != array {
		g.printf("%s = %s;\n", place, g.value(t, 2))
	}
}

func (g *generator) statement(f function, depth int) {
	block := func(heading string, counters ...variable) {
		outer := g.scope
		g.scope = append(g.scope, counters...)
		g.printf("%s {\n", heading)
		for range 1 + g.IntN(2) {
			g.statement(f, depth-1)
		}
		g.printf("}\n")
		g.scope = outer
	}
	switch choice := g.IntN(20); {
	case choice < 3 && depth > 0:
		i := g.fresh("i")
		block(fmt.Sprintf("for (int %s = 0; %[1]s < %s; %[1]s++)", i, g.index(1)), variable{i, integer32}, variable{i, integer32})
	case choice < 5 && depth > 0:
		block(map[bool]string{true: "while", false: "if"}[g.strays(3)] + " (" + g.condition() + ")")
	case choice < 6 && depth > 0:
		g.printf("switch (%s) {\n", g.index(1))
		block("case 0: case 'U':")
		block("break; case 2:")
		g.printf("}\n")
	case choice < 8: // a check of arguments
		g.printf("if (%s) {\n%s;\n", g.condition(), pick(g, "abort()", `printf("bad %d", 1)`, g.call(g.callee(), 1)))
		g.leave(f)
		g.printf("}\n")
	case choice < 10:
		t := g.anyType()
		g.declare(t, g.value(t, 2))
	case choice < 12:
		g.printf("%s;\n", g.call(g.callee(), 2))
	case choice < 13 && g.wild:
		g.useLibrary()
	default:
		g.assign()
	}
}

func (g *generator) useLibrary() {
	address := func() string { return g.value(&cType{kind: opaque, name: "void *"}, 1) }
	switch g.IntN(5) {
	case 0:
		g.printf("memcpy(%s, %s, 8 * %s);\n", address(), address(), g.index(1))
	case 1:
		g.printf("memset(%s, 0, 4 * %s);\n", address(), g.index(1))
	case 2:
		g.printf("qsort(%s, %s, 8, (void *)%s);\n", address(), g.index(1), pick(g, g.functions...).name)
	case 3:
		g.printf("free(%s);\n", address())
	default:
		name := g.fresh("v")
		g.printf("double %s[1 + (%s & 7)];\n", name, g.index(1))
		g.scope = append(g.scope, variable{name, &cType{kind: array, elem: double, length: 1}})
	}
}
