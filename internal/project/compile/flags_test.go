package compile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestFilter(t *testing.T) {
	for given, want := range map[string]string{
		"-DA=1 -D B -UC -std=gnu11 -ffast-math -march=x86-64-v3 -mavx2":       "-DA=1 -DB -UC -std=gnu11 -ffast-math -march=x86-64-v3 -mavx2",
		"-Iinc -I ../up -isystem /sys -include cfg.h --sysroot root":          "-I/p/q/inc -I/p/up -isystem/sys -include cfg.h --sysroot=/p/q/root",
		"-target arm-none-eabi --edition 2018 -C opt-level=2":                 "--target=arm-none-eabi --edition=2018 -Copt-level=2",
		"-F 3d -Fa/b -F=c -p a@1 -r --all -pthread -j 2 -q --manifest-path a": "-pthread --features=3d --features=a/b --features=c --package=a@1 --release --workspace",
		"cc -c a.c -o a.o -Wall -g -fPIC -MD -MF a.d":                         "",
		// These load code or start programs.
		"-fplugin=a.so -fpass-plugin=a.so -Xclang -load -Xclang a.so -B bin -Bbin -wrapper sh": "",
		"--config a.cfg --config=a.cfg -mllvm -load=a.so -specs=a -Wp,-load,a.so -fuse-ld=sh":  "",
		"-C linker=sh -Clinker=sh --extern m=a.so -L . -Zcodegen-backend=a.so --target=../a":   "",
		// These write files.
		"-save-temps -ftime-trace -MJ a -fmodules -fmodules-cache-path=a -J mod -module-dir mod -fprofile-arcs": "",
		// These would have the compiler read flags that were not filtered.
		"@more -D@more -D @more -march=@more -U @more -include-pch a.pch": "",
		"-I@more -include @more":           "-I/p/q/@more -include /p/q/@more",
		"-o -DA -Xclang -O2 -D -load -I-a": "",
		"-DA -I":                           "-DA",
	} {
		kept, _ := Filter(strings.Fields(given), "/p/q")
		if got := strings.Join(kept, " "); got != want {
			t.Errorf("%s: got %q, want %q", given, got, want)
		}
		if again, dropped := Filter(kept, "/elsewhere"); !cmp.Equal(again, kept) || dropped != nil {
			t.Errorf("%s: filtering again gives %q", given, again)
		}
	}
}

func TestFlagsOfOtherLanguagesAreLeftOut(t *testing.T) {
	given := strings.Fields("-std=c11 -std=c++20 -DA --edition=2018 -fdefault-real-8 -O2 -unknown")
	for language, want := range map[Language]string{
		C: "-std=c11 -DA -O2 -unknown", CPlusPlus: "-std=c++20 -DA -O2 -unknown",
		Fortran: "-DA -fdefault-real-8 -O2 -unknown", Rust: "--edition=2018 -O2 -unknown",
	} {
		if got := strings.Join(flagsFor(language, given, "."), " "); got != want {
			t.Errorf("%v: got %s", language, got)
		}
	}
}

func TestSplitCommand(t *testing.T) {
	got := SplitCommand(`cc  -DA=\"a\ b\" "-I/x y" '-DB="\n"' "a\"\b" '' $(date) ;`)
	want := []string{"cc", `-DA="a b"`, "-I/x y", `-DB="\n"`, `a"\b`, "", "$(date)", ";"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestDatabase(t *testing.T) {
	root := t.TempDir()
	if err := os.WriteFile(filepath.Join(root, "more"), []byte("-DMORE -fplugin=a.so @more"), 0o644); err != nil {
		t.Fatal(err)
	}
	db, err := ParseDatabase(filepath.Join(root, DatabaseName), []byte(`[
		{"directory": ".", "file": "lib/a.c", "command": "clang -Iinc -c lib/a.c"},
		{"directory": ".", "file": "lib/a.c", "command": "gcc -DSECOND -c lib/a.c"},
		{"directory": "app", "file": "b.c", "arguments": ["ccache", "clang++", "-O3", "-ffast-math", "b.c"]},
		{"directory": ".", "file": "tool/c.cpp", "command": "clang++ @more"}]`))
	if err != nil {
		t.Fatal(err)
	}
	if n := len(db.Units()); n != 3 {
		t.Errorf("%d units, want 3", n)
	}
	for file, want := range map[string]string{
		"lib/a.c":   "C -I" + root + "/inc",
		"lib/new.c": "C -I" + root + "/inc",
		"app/b.c":   "C++ -O3 -ffast-math",
		"tool/c.h":  "C++" + strings.Repeat(" -DMORE", maxResponseFiles),
		"lib/a.f90": "Fortran",
	} {
		unit := db.Unit(filepath.Join(root, file))
		if got := strings.Join(append([]string{unit.Language.String()}, unit.Flags...), " "); got != want {
			t.Errorf("%s: got %s, want %s", file, got, want)
		}
	}
}

func TestScanModules(t *testing.T) {
	defines, uses := ScanModules([]byte(`MODULE Shapes ! use nothing
  use kinds, only: dp; USE :: units
  use, intrinsic :: iso_c_binding
  use, non_intrinsic :: mine
  module procedure area
end module Shapes
submodule (shapes:base) impl`))
	if got, want := strings.Join(defines, " ")+"; "+strings.Join(uses, " "), "shapes shapes:impl; kinds units mine shapes:base"; got != want {
		t.Errorf("got %s", got)
	}
}
