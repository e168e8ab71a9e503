package record

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Test is an entry point.
type Test struct {
	Name     string // as its framework shows it
	Function *ir.Function

	// After Run:
	Calls   int        // of the project's functions
	Trap    *exec.Trap // why it ended early
	Callers []*exec.Site
	Fault   error // of ours, which ended it

	aliases []string
	before  []*ir.Function // a fixture's constructor and SetUp, which get the same object
}

// Find returns the entry points that match the globs. Where a framework's tests are present, main stands for them all.
// Other functions without parameters are considered only for a glob that matches no known test.
func Find(module *ir.Module, globs []string) ([]*Test, error) {
	known := frameworkTests(module)
	if len(known) == 0 {
		known = programs(module)
	}
	for _, test := range known {
		test.aliases = append(test.aliases, "main")
	}
	var others []*Test
	for _, fn := range choose.Definitions(module) {
		isKnown := slices.ContainsFunc(known, func(t *Test) bool { return t.Function == fn })
		if len(fn.Params) == 0 && !isKnown && !naming.IsLibraryFunction(fn) && !isFramework(fn) {
			others = append(others, &Test{Name: naming.Function(fn), Function: fn})
		}
	}
	chosen := map[*Test]bool{}
	for _, glob := range globs {
		differs := func(t *Test) bool { return !t.matches(glob) }
		matches := slices.DeleteFunc(slices.Clone(known), differs)
		if len(matches) == 0 {
			matches = slices.DeleteFunc(slices.Clone(others), differs)
		}
		if len(matches) == 0 {
			return nil, noMatch(module, glob, slices.Concat(known, others))
		}
		for _, test := range matches {
			chosen[test] = true
		}
	}
	return slices.DeleteFunc(slices.Concat(known, others), func(t *Test) bool { return !chosen[t] }), nil
}

func frameworkTests(module *ir.Module) []*Test {
	return slices.Concat(doctestCases(module), googleTests(module), rustTests(module))
}

// programs returns the main function of each program. Where there are several, their files tell them apart.
func programs(module *ir.Module) (tests []*Test) {
	hasFortran := declares(module, "_QQmain")
	for _, fn := range choose.Definitions(module) {
		if isMain(fn) && !naming.IsLibraryFunction(fn) && !(hasFortran && fn.Symbol == "main" && fn.Subprogram() == nil) { // flang's own only calls the program
			tests = append(tests, &Test{Name: "main", Function: fn})
		}
	}
	for _, test := range tests {
		if file := fileOf(test.Function); len(tests) > 1 && file.Name != "" {
			test.Name = "main in " + file.Name
		}
	}
	return tests
}

func isMain(fn *ir.Function) bool { return fn.Symbol == "main" || fn.Symbol == "_QQmain" }

func (t *Test) matches(glob string) bool {
	matches := func(name string) bool { return naming.Match(glob, name) }
	return matches(t.Name) || slices.ContainsFunc(t.aliases, func(alias string) bool { return alias == glob || alias != "main" && matches(alias) }) ||
		choose.Matches(glob, t.Function)
}

func noMatch(module *ir.Module, glob string, tests []*Test) error {
	const maxListed = 5
	if fn := module.Function(glob); fn != nil && fn.Defined {
		return fmt.Errorf("--run cannot start at %s, which takes arguments; name main or a test that calls it", glob)
	}
	var names, nearest []string
	for _, test := range tests {
		names = append(names, test.Name)
	}
	for len(nearest) < maxListed && len(names) > 0 {
		name, found := naming.Nearest(strings.Trim(glob, "*"), names)
		if !found {
			name = names[0]
		}
		nearest, names = append(nearest, strconv.Quote(name)), slices.DeleteFunc(names, func(other string) bool { return other == name })
	}
	if len(nearest) == 0 {
		return fmt.Errorf("--run %q matches nothing: the inputs hold no main and no test; pass the tests' files as well", glob)
	}
	return fmt.Errorf("--run %q matches no test; the nearest names are %s", glob, strings.Join(nearest, ", "))
}

// eachCall visits a function's direct calls.
func eachCall(fn *ir.Function, visit func(callee *ir.Function, args []ir.Value)) {
	for instr := range fn.Instrs() {
		if instr.Op == ir.Call || instr.Op == ir.Invoke {
			if callee, direct := instr.Operands[0].(*ir.Function); direct {
				visit(callee.Definition(), instr.Operands[1:])
			}
		}
	}
}

func declares(module *ir.Module, part string) bool {
	return slices.ContainsFunc(module.Functions, func(fn *ir.Function) bool { return strings.Contains(fn.Symbol, part) })
}

// doctestCases reads the registrations, in which a TestCase is made of a function and then multiplied by its name.
func doctestCases(module *ir.Module) (tests []*Test) {
	const testCase = "7doctest6detail8TestCase"
	if !declares(module, testCase) {
		return nil
	}
	for _, fn := range choose.Definitions(module) {
		if !strings.HasPrefix(fn.Symbol, "__cxx_global") && !strings.HasPrefix(fn.Symbol, "_GLOBAL__") && !strings.Contains(fn.Symbol, "DOCTEST_ANON") {
			continue
		}
		var last *Test
		eachCall(fn, func(callee *ir.Function, args []ir.Value) {
			if !strings.Contains(callee.Symbol, testCase) || len(args) < 2 {
				return
			}
			if body, ok := args[1].(*ir.Function); ok && body.Definition().Defined {
				last = &Test{Name: naming.Function(body), Function: body.Definition()}
				tests = append(tests, last)
			} else if name := textOf(args[1]); last != nil && name != "" && strings.Contains(callee.Symbol, testCase+"ml") {
				last.Name = name
			}
		})
	}
	return tests
}

func textOf(v ir.Value) string {
	if global, ok := v.(*ir.Global); ok {
		if content, _ := global.Definition().Init(); content != nil {
			if text, ok := content.(*ir.Const); ok {
				return strings.TrimRight(string(text.Data), "\x00")
			}
		}
	}
	return ""
}

// googleTests finds the classes Suite_Name_Test, by their virtual tables: two destructors, SetUp, TearDown, TestBody.
func googleTests(module *ir.Module) (tests []*Test) {
	const setUp, testBody = 4, 6
	for _, global := range module.Globals {
		if !strings.HasPrefix(global.Symbol, "_ZTV") || !strings.Contains(global.Symbol, "_Test") || global.Definition() != global {
			continue
		}
		methods := virtualTable(global)
		if len(methods) <= testBody || methods[testBody] == nil || !methods[testBody].Defined || isFramework(methods[testBody]) {
			continue
		}
		class, isTest := strings.CutSuffix(methods[testBody].Symbol, "8TestBodyEv")
		if !isTest {
			continue
		}
		test := &Test{Function: methods[testBody]}
		for _, fn := range []*ir.Function{cmp.Or(module.Function(class+"C2Ev"), module.Function(class+"C1Ev")), methods[setUp]} {
			if fn != nil && fn.Definition().Defined && !isFramework(fn) {
				test.before = append(test.before, fn.Definition())
			}
		}
		name, _, _ := strings.Cut(strings.TrimSuffix(naming.Symbol(test.Function.Symbol), "::TestBody"), "<")
		name = strings.TrimSuffix(name[strings.LastIndex(name, ":")+1:], "_Test")
		for i := range name { // any underscore may be the one that joins the two names
			if name[i] == '_' {
				test.aliases = append(test.aliases, name[:i]+"."+name[i+1:])
			}
		}
		test.Name = strings.Replace(name, "_", ".", 1)
		tests = append(tests, test)
	}
	return tests
}

func virtualTable(global *ir.Global) (methods []*ir.Function) {
	content, _ := global.Init()
	if tables, ok := content.(*ir.Const); ok && len(tables.Elems) > 0 {
		if first, ok := tables.Elems[0].(*ir.Const); ok {
			for _, entry := range first.Elems {
				method, _ := entry.(*ir.Function)
				if method != nil {
					method = method.Definition()
				}
				methods = append(methods, method)
			}
		}
	}
	return methods
}

// rustTests finds the closures that rustc --test writes, which pass a test's result to assert_test_result.
func rustTests(module *ir.Module) (tests []*Test) {
	const check = "18assert_test_result"
	if !declares(module, check) {
		return nil
	}
	for _, fn := range choose.Definitions(module) {
		if !strings.Contains(fn.Symbol, "closure") && !strings.HasPrefix(fn.Symbol, "_RNC") {
			continue
		}
		var previous *ir.Function
		eachCall(fn, func(callee *ir.Function, _ []ir.Value) {
			if strings.Contains(callee.Symbol, check) && previous != nil && previous.Defined {
				_, name, _ := strings.Cut(naming.Function(previous), "::") // the harness leaves out the crate
				tests = append(tests, &Test{Name: name, Function: previous})
			}
			previous = callee
		})
	}
	return tests
}
