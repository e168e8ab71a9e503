package load

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

func TestFpmPackage(t *testing.T) {
	needFlang(t)
	needClang(t)
	module := func(name, uses, procedure string) string {
		return "module " + name + "\n" + uses + "\ncontains\nsubroutine " + procedure + "\nend subroutine\nend module\n"
	}
	inProject(t, map[string]string{
		"fpm.toml": `name = "top"
version = "VERSION"
library = {source-dir = "lib", include-dir = "parts"}
build.auto-tests = false
fortran.source-form = "free"
preprocess.cpp = {macros = ["OWN=release{version}"], suffixes = ["fypp"]}
dependencies = {near = {path = "local", preprocess.cpp.macros = ["NEAR=near"]}, far.git = "far.git", lost.git = "lost.git"}
dev-dependencies.harness.git = "harness.git"
[[test]]
main = "chosen.f90"`,
		"VERSION":                            "7\n",
		"parts/uses.inc":                     "use m_near\nuse m_far\n",
		"lib/deep/a.f":                       module("m_a", "use m_near\nuse m_far\ninclude 'uses.inc'", "OWN"),
		"lib/b.fypp":                         module("m_b", "", "b"),
		"lib/c.c":                            simpleC,
		"lib/.draft.f90":                     "not Fortran",
		"app/main.f90":                       "program p\nuse m_a\ncall OWN\nend\n",
		"test/chosen.f90":                    "program p\nuse m_aid\ncall aid\nend\n",
		"test/aid.f90":                       module("m_aid", "", "aid"),
		"test/other.f90":                     "program unlisted\nnot Fortran\nend\n",
		"local/fpm.toml":                     "dependencies = {top.path = '..', far.git = 'far.git'}",
		"local/src/near.f90":                 module("m_near", "", "NEAR"),
		"build/dependencies/far/fpm.toml":    "",
		"build/dependencies/far/src/far.f90": module("m_far", "", "far"),
	})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"."}})
	expectDefined(t, loaded.Module, "release7 lib/deep/a.f:6", "b lib/b.fypp:4", "f lib/c.c:1", "near local/src/near.f90:4", "main app/main.f90:4")
	expectGaps(t, loaded, "fpm.toml | the dependency lost is left out: it is not in build/dependencies/lost")
	for name, want := range map[string]bool{"far": true, "near": false} {
		if got := naming.IsLibraryFunction(definitionsOf(loaded.Module, name)[0]); got != want {
			t.Errorf("is %s a library's? %v", name, got)
		}
	}
	if definitionsOf(loaded.Module, "aid") != nil {
		t.Error("the tests were built unasked")
	}

	loaded, _ = mustLoad(t, Request{Inputs: []string{"fpm.toml"}, Tests: true})
	expectDefined(t, loaded.Module, "aid test/aid.f90:4", "main test/chosen.f90:4")
	expectGaps(t, loaded, "fpm.toml | the dependency lost", "fpm.toml | the dependency harness")

	loaded, _ = mustLoad(t, Request{Inputs: []string{"lib/deep/a.f"}})
	expectDefined(t, loaded.Module, "release7 lib/deep/a.f:6")
}

func TestBadFpmManifests(t *testing.T) {
	inProject(t, map[string]string{
		"cut/fpm.toml": "name = 'a'\n[library", "typed/fpm.toml": "\n\nlibrary.source-dir = 3", "bare/fpm.toml": "library.source-dir = 'gone'",
	})
	for input, want := range map[string]string{
		"cut": "cut/fpm.toml:2: not a valid manifest", "typed": "typed/fpm.toml:3: not a valid manifest: a value has the wrong type",
		"bare": "bare/fpm.toml: its source-dir bare/gone is not there",
	} {
		if _, err := Module(t.Context(), Request{Inputs: []string{input}}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v", input, err)
		}
	}
}

func TestCargoTakesItsOwnFlags(t *testing.T) {
	testtool.Path(t, "cargo")
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	inProject(t, map[string]string{
		"Cargo.toml": "[workspace]\nmembers = ['a', 'b']", "Cargo.lock": "",
		"a/Cargo.toml": "[package]\nname = 'a'\nversion = '0.1.0'\n[features]\nx = []",
		"b/Cargo.toml": "[package]\nname = 'b'\nversion = '0.1.0'",
		"a/src/lib.rs": "#[cfg(all(feature = \"x\", not(debug_assertions)))] pub fn a() {}", "b/src/lib.rs": "pub fn b() {}",
	})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"."}, CompilerFlags: strings.Fields("-p a@0.1.0 -Fx -r --offline"), Jobs: 1})
	if expectDefined(t, loaded.Module, "a a/src/lib.rs:1"); definitionsOf(loaded.Module, "b") != nil {
		t.Error("-p did not choose the package")
	}
	loaded, _ = mustLoad(t, Request{Inputs: []string{"a"}, CompilerFlags: strings.Fields("--workspace --all --offline")})
	if expectDefined(t, loaded.Module, "b b/src/lib.rs:1"); definitionsOf(loaded.Module, "a") != nil {
		t.Error("the flags of the last build remain")
	}
	if _, warnings := mustLoad(t, Request{Inputs: []string{"b/src/lib.rs"}, CompilerFlags: []string{"-F", "x"}}); !strings.Contains(warnings, "--features=x has no effect") {
		t.Errorf("got the warnings %q", warnings)
	}
}
