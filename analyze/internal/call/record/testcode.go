package record

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// TestCode returns what tells the functions that belong to the tests rather than to the project: the tests, their
// fixtures and frameworks, Rust's test modules, what lies in files named as tests, and what is private to a test's file.
// run holds the tests that the user named. Where nothing would be left of the project, the rules are not applied.
func TestCode(module *ir.Module, run []*Test) func(*ir.Function) bool {
	tests := sync.OnceValue(func() []*Test { return slices.Concat(run, frameworkTests(module)) })
	code := sync.OnceValue(func() map[*ir.Function]bool { return findTestCode(module, tests()) })
	return func(fn *ir.Function) bool {
		// The answer takes all debug information, which a run on a few functions is spared.
		mayBe := len(tests()) > 0 || isInRustTests(fn) || strings.Contains(strings.ToLower(naming.FullPath(fileOf(fn))), "test")
		return mayBe && code()[fn]
	}
}

func findTestCode(module *ir.Module, tests []*Test) map[*ir.Function]bool {
	code, testFiles, scopes := map[*ir.Function]bool{}, map[ir.File]bool{}, map[string]bool{}
	for _, test := range tests {
		code[test.Function], testFiles[fileOf(test.Function)] = true, true
		for _, fn := range test.before {
			scopes[scopeOf(fn)] = true
		}
		if sub := test.Function.Subprogram(); sub != nil && len(test.before) > 0 && len(sub.Signature()) > 1 && sub.Signature()[1] != nil {
			addFixtures(scopes, sub.Signature()[1].Elem(), 0)
		}
		scopes[naming.Function(test.Function)] = true // of its closures
	}
	delete(scopes, "")
	var rest []*ir.Function
	for _, fn := range choose.Definitions(module) {
		if code[fn] || isFramework(fn) || scopes[scopeOf(fn)] || isInRustTests(fn) || len(tests) > 0 && isMain(fn) {
			code[fn] = true
		} else if !naming.IsLibraryFunction(fn) {
			rest = append(rest, fn)
		}
	}
	named := namedAsTests(rest, slices.Concat(tests, programs(module)))
	isPublic := func(fn *ir.Function) bool { return fn.Linkage != ir.Internal }
	for _, rule := range []func(*ir.Function) bool{
		func(fn *ir.Function) bool { return named[fileOf(fn)] },
		func(fn *ir.Function) bool { return testFiles[fileOf(fn)] && !isPublic(fn) && !isRust(fn) },
	} {
		if !slices.ContainsFunc(rest, func(fn *ir.Function) bool {
			return !rule(fn) && !code[fn] && !isMain(fn) && (isPublic(fn) || !testFiles[fileOf(fn)])
		}) {
			continue
		}
		for _, fn := range rest {
			code[fn] = code[fn] || rule(fn)
		}
	}
	return code
}

// namedAsTests returns the files of some functions that are named as tests, or lie in a folder that is, below the one
// that they all share. A name such as hit_test.c may be the project's too, and counts only with an entry point in it.
func namedAsTests(functions []*ir.Function, entries []*Test) map[ir.File]bool {
	paths, top := map[ir.File]string{}, ""
	for _, fn := range functions {
		if file := fileOf(fn); file.Name != "" && paths[file] == "" {
			paths[file] = naming.FullPath(file)
			for top = cmp.Or(top, paths[file]); top != "/" && !strings.HasPrefix(paths[file], top+"/"); {
				top = path.Dir(top)
			}
		}
	}
	hasEntry := func(place string) bool {
		return slices.ContainsFunc(entries, func(t *Test) bool { return strings.HasPrefix(naming.FullPath(fileOf(t.Function))+"/", place+"/") })
	}
	named := map[ir.File]bool{}
	for file, place := range paths {
		for ; len(place) > len(top) && !named[file]; place = path.Dir(place) {
			words := naming.Words(path.Base(place))
			at := slices.IndexFunc(words, isTestWord)
			named[file] = at == 0 || at > 0 && (words[at-1] == "unit" || hasEntry(place))
		}
	}
	return named
}

func isTestWord(word string) bool {
	return slices.Contains([]string{"test", "tests", "testing", "testsuite", "testsuites", "unittest", "unittests"}, word)
}

// addFixtures adds the base classes of a test that are tests themselves. It reports whether the class is one.
func addFixtures(scopes map[string]bool, class *ir.SourceType, depth int) (isTest bool) {
	const maxDepth = 16
	if class, _ = naming.Underlying(class); class == nil || depth > maxDepth {
		return false
	} else if class.Scope == "testing" {
		return true
	}
	for _, m := range class.Members() {
		isTest = m.Base && addFixtures(scopes, m.Type, depth+1) || isTest
	}
	// A class whose constructor lies elsewhere has no members here.
	if isTest = isTest || len(class.Members()) == 0 && depth == 1; isTest {
		scopes[strings.TrimPrefix(class.Scope+"::"+class.Name, "::")] = true
	}
	return isTest
}

func fileOf(fn *ir.Function) ir.File {
	if sub := fn.Subprogram(); sub != nil {
		return sub.File
	}
	return ir.File{}
}

func scopeOf(fn *ir.Function) string {
	if sub := fn.Subprogram(); sub != nil {
		return sub.Scope
	}
	return ""
}

func isRust(fn *ir.Function) bool {
	return fn.Subprogram() != nil && fn.Subprogram().Language == ir.Rust
}

func isInRustTests(fn *ir.Function) bool {
	isTests := func(module string) bool { return module == "tests" || module == "test" }
	return isRust(fn) && slices.ContainsFunc(strings.Split(scopeOf(fn), "::")[1:], isTests)
}

func isFramework(fn *ir.Function) bool {
	name := strings.TrimLeft(strings.TrimPrefix(fn.Symbol, "_Z"), "ZNK")
	return strings.HasPrefix(name, "7doctest") || strings.HasPrefix(name, "7testing") || strings.HasPrefix(name, "28doctest_detail") ||
		path.Base(fileOf(fn).Name) == "doctest.h"
}

// isNamedAsTest looks at a file's name and that of its folder.
func isNamedAsTest(file string) bool {
	file = strings.ReplaceAll(file, `\`, "/")
	return slices.ContainsFunc(naming.Words(path.Base(path.Dir(file))+"/"+path.Base(file)), isTestWord)
}
