package load

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/ir"
)

type memoryStore struct{ sync.Map }

func (s *memoryStore) Put(key [sha256.Size]byte, data []byte) { s.Store(key, data) }

func (s *memoryStore) Get(key [sha256.Size]byte) []byte {
	value, _ := s.Load(key)
	data, _ := value.([]byte)
	return data
}

// spyOn makes a clang the compiler, and returns what counts the commands with some text that have succeeded since the
// last count.
func spyOn(t *testing.T, clang string) func(text string) int {
	script, log := filepath.Join(t.TempDir(), "clang"), filepath.Join(t.TempDir(), "log")
	text := fmt.Sprintf("#!/bin/sh\n'%s' \"$@\" && echo \"$*\" >>'%s'\n", testtool.Path(t, clang), log)
	if err := os.WriteFile(script, []byte(text), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("MGDE_CLANG", script)
	return func(text string) int {
		commands, _ := os.ReadFile(log)
		os.Remove(log)
		return strings.Count(string(commands), text)
	}
}

func write(t *testing.T, files map[string]string) {
	t.Helper()
	for name, text := range files {
		if os.MkdirAll(filepath.Dir(name), 0o755); os.WriteFile(name, []byte(text), 0o644) != nil {
			t.Fatal("cannot write", name)
		}
	}
}

// outline lists the code and the places of the functions that a user has written, and the strings.
func outline(modules ...*ir.Module) string {
	lines := map[string]bool{}
	for _, module := range modules {
		for _, f := range module.Functions {
			if sub := f.Subprogram(); sub != nil && !sub.Artificial {
				lines[fmt.Sprintf("%s %v:%d %q", sub.Name, sub.File, sub.Line, appendFunction(nil, f))] = true
				if f.Linkage == ir.External {
					lines[fmt.Sprint(f.Symbol, " is in ", sub.Unit)] = true
				}
			}
		}
		for _, g := range module.Globals {
			if value, _ := g.Init(); value != nil {
				if c, ok := value.(*ir.Const); ok && c.Data != nil {
					lines[fmt.Sprintf("%q", c.Data)] = true
				}
			}
		}
	}
	return strings.Join(slices.Sorted(maps.Keys(lines)), "\n")
}

func TestCacheCompilesOnlyWhatHasChanged(t *testing.T) {
	compilations, top := spyOn(t, "clang-19"), t.TempDir()
	t.Chdir(top)
	write(t, map[string]string{
		"one/src/a.c": "#include <assert.h>\n#include \"k.h\"\n#include <s.h>\n#if __has_include(<extra.h>)\n#define E 5\n#else\n#define E 6\n#endif\n" +
			"double a(double x) { return k(x) * S * E; }\n",
		"one/src/b.cpp":   "template <class T> T twice(T x) { return x * 2.5; }\ntemplate <class T> T bad(T x) { return x.y * x; }\n",
		"one/late/k.h":    "static inline double k(double x) { assert(x > 0); return x + 1; }\n",
		"one/system/s.h":  "#define S 2\n",
		"one/early/other": "",
	})
	t.Chdir("one")
	store := new(memoryStore)
	check := func(when string, wantCompiled bool, flags ...string) {
		t.Helper()
		request := Request{Inputs: []string{"src/a.c", "src/b.cpp"}, CompilerFlags: append(flags, "-Iearly", "-Ilate", "-isystem", "system"), Cache: store}
		cached, _ := mustLoad(t, request)
		if n := compilations("-emit-llvm"); n > 0 != wantCompiled {
			t.Errorf("%s: %d compilations", when, n)
		}
		request.Cache = nil
		fresh, _ := mustLoad(t, request)
		if got, want := outline(cached.Module), outline(fresh.Module); got != want || !slices.Equal(cached.Omitted, fresh.Omitted) || len(fresh.Omitted) != 1 {
			t.Errorf("%s: got\n%s\n%v\nwant\n%s\n%v", when, got, cached.Omitted, want, fresh.Omitted)
		}
		compilations("")
	}
	check("at first", true)
	check("again", false)
	if err := os.Rename(filepath.Join(top, "one"), filepath.Join(top, "second")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Join(top, "second"))
	check("after a move", false)
	for _, edit := range [][2]string{
		{"system/s.h", "#define S 3\n"},
		{"early/k.h", "#define k(x) (x - 2)\n"},
		{"src/k.h", "#define k(x) (x - 3)\n"},
		{"late/extra.h", ""},
	} {
		write(t, map[string]string{edit[0]: edit[1]})
		check("after writing "+edit[0], true)
	}
	check("with another flag", true, "-ffp-contract=off")
}

func TestCacheDoesNotMovePathsInStrings(t *testing.T) {
	spyOn(t, "clang-19")
	store, top := new(memoryStore), t.TempDir()
	for _, name := range []string{"one", "two"} {
		t.Chdir(top)
		write(t, map[string]string{name + "/k.h": "const char *where(void) { return __FILE__; }\n", name + "/build/a.c": "#include <k.h>\n"})
		t.Chdir(name + "/build")
		loaded, _ := mustLoad(t, Request{Inputs: []string{"a.c"}, CompilerFlags: []string{"-I.."}, Cache: store})
		if got := outline(loaded.Module); !strings.Contains(got, name+`/k.h\x00`) {
			t.Errorf("in %s, got\n%s", name, got)
		}
	}
}

func TestFilesCompiledTogetherAreAsAlone(t *testing.T) {
	const header = "#pragma once\n#pragma STDC FP_CONTRACT OFF\nstatic inline double used(double x) { return x * x + K; }\n" +
		"static inline double unused(double x) { return x - K; }\n"
	for _, c := range []struct {
		clang, extension, sign string
		count                  int
	}{
		{"clang-14", ".c", "-cc1", 1}, {"clang-22", ".c", "-cc1", 1}, {"clang-14", ".cpp", "-include-pch", 4}, {"clang-22", ".cpp", "-include-pch", 4},
	} {
		t.Run(c.clang+c.extension, func(t *testing.T) {
			commands, files, good := spyOn(t, c.clang), map[string]string{"src/k.h": header}, []string(nil)
			for i := range 6 {
				name := fmt.Sprint("src/f", i, c.extension)
				files[name] = fmt.Sprintf("/* %s */\n#define K 3\n#include \"k.h\"\nstatic double idle%d(double x) { return x / __LINE__; }\n"+
					"double f%[2]d(double x) { return used(x) * x + %[2]d; }\n", strings.Repeat("\n", i), i)
				good = append(good, name)
			}
			bad := good[2]
			files[bad] += "double broken = ;\n"
			inProject(t, files)
			together, _ := mustLoad(t, Request{Inputs: good, Jobs: 1})
			if n := commands(c.sign); n != c.count || len(together.Uncompiled) != 1 || together.Uncompiled[0].File != bad {
				t.Errorf("%d commands had %s, and %v did not compile", n, c.sign, together.Uncompiled)
			}
			var alone []*ir.Module
			for _, name := range slices.Delete(good, 2, 3) {
				loaded, _ := mustLoad(t, Request{Inputs: []string{name}})
				alone = append(alone, loaded.Module)
			}
			if got, want := outline(together.Module), outline(alone...); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}
