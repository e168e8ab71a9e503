package load

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	textIR  = "source_filename = \"f\"\ndefine double @f(double %x) {\n  ret double %x\n}\n"
	simpleC = "double f(double x) { return x - 1; }\n"
)

func needClang(t *testing.T) { testtool.Path(t, "clang-19", "clang-22", "clang-14", "clang") }
func needFlang(t *testing.T) { testtool.Path(t, "flang-new-19", "flang-19", "flang") }

// inProject makes the files in a new working folder. When the test ends, nothing must have been added to it or left
// in the temporary folder.
func inProject(t *testing.T, files map[string]string) {
	t.Helper()
	root, scratch := t.TempDir(), t.TempDir()
	t.Chdir(root)
	t.Setenv("TMPDIR", scratch)
	for name, text := range files {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(text), 0o755)); err != nil {
			t.Fatal(err)
		}
	}
	t.Cleanup(func() {
		fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
			if _, ours := files[path]; err != nil || !ours && !entry.IsDir() {
				t.Errorf("%s appeared in the project (%v)", path, err)
			}
			return nil
		})
		if left, _ := os.ReadDir(scratch); len(left) > 0 {
			t.Errorf("temporary files remain: %v", left)
		}
	})
}

func mustLoad(t *testing.T, request Request) (loaded *Loaded, warnings string) {
	t.Helper()
	request.Warn = func(message string) { warnings += message + "\n" }
	loaded, err := Module(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return loaded, warnings
}

// expectDefined checks for functions, each given as "name file:line".
func expectDefined(t *testing.T, module *ir.Module, want ...string) {
	t.Helper()
	here, _ := os.Getwd()
	var got []string
	for _, f := range module.Functions {
		if sub := f.Subprogram(); f.Defined && sub != nil {
			if file, _ := filepath.Rel(here, naming.FullPath(sub.File)); filepath.IsLocal(file) {
				got = append(got, fmt.Sprintf("%s %s:%d", sub.Name, file, sub.Line))
			}
		}
	}
	for _, function := range want {
		if !slices.Contains(got, function) {
			t.Errorf("%q is not among %q", function, got)
		}
	}
}

func inUTF16(text string) string {
	data, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+text)))
	return string(data)
}

func TestIRIsKnownByContent(t *testing.T) {
	inProject(t, map[string]string{"f.txt": textIR, "f.c": textIR, "f.rs": inUTF16(textIR), "g": strings.ReplaceAll(textIR, "@f", "@g")})
	for _, input := range []string{"f.txt", "f.c", "f.rs", "-"} {
		loaded, _ := mustLoad(t, Request{Inputs: []string{input, "g", "./g"}, Stdin: strings.NewReader(textIR)})
		if loaded.Module.Function("f") == nil || loaded.Module.Function("g") == nil {
			t.Errorf("%s: a function is missing", input)
		}
	}
}

func TestUnusedFunctionsAreKept(t *testing.T) {
	const body = "(double x) { return x - 1; }\n"
	for file, c := range map[string]struct {
		need func(*testing.T)
		text string
	}{
		"a é.c":   {needClang, "static double a" + body + "static inline double b" + body + "inline double c" + body},
		"@a.c":    {needClang, "static double a" + body + "double b" + body + "extern inline double c" + body},
		"-a.c":    {needClang, "double a" + body + "double b" + body + "double c" + body},
		"a.cpp":   {needClang, "static double a" + body + "inline double b" + body + "struct S { double c" + body + "};"},
		"class.h": {needClang, "namespace n { double a" + body + "double b" + body + "double c" + body + "}"},
		"my-é.rs": {func(t *testing.T) { testtool.Path(t, "rustc") }, "fn a(x: f64) -> f64 { x }\n#[inline] pub fn b() {}\nfn c() {}\nfn main() {}"},
		"a.f90":   {needFlang, "subroutine a; end\nsubroutine b; end\nsubroutine c; end\n"},
	} {
		for encoding, text := range map[string]string{"UTF-8": c.text, "UTF-16": inUTF16(c.text)} {
			t.Run(file+" "+encoding, func(t *testing.T) {
				c.need(t)
				inProject(t, map[string]string{file: text})
				loaded, _ := mustLoad(t, Request{Inputs: []string{file}})
				expectDefined(t, loaded.Module, "a "+file+":1", "b "+file+":2", "c "+file+":3")
			})
		}
	}
}

func TestProject(t *testing.T) {
	needClang(t)
	const hostile = "./evil -fplugin=./evil -Xclang -load -Xclang ./evil -MD -MF deps -save-temps -o out.o $(./evil) ; ./evil"
	inProject(t, map[string]string{
		"build/evil":            "#!/bin/sh\ntouch ran\n",
		"include/shared.h":      "inline double shared(double x) { return x * SCALE; }\n",
		"include/forced.h":      "#define SCALE 2\n",
		"include/forced.h.gch":  "another compiler's",
		"src/a.c":               "#include <shared.h>\nint count = 1; double twice(void) { return 1; }\nstatic double NAME(double x) { return x; }",
		"src/b.c":               "#include <shared.h>\nint count = 2; double twice(void) { return 2; }",
		"src/c.c":               "double twice(void); double c(void) { return twice(); }",
		"src/broken.c":          "double (",
		"build/more flags.resp": "-I../include -include ../include/forced.h",
		"build/compile_commands.json": `[
			{"directory": ".", "file": "../src/a.c", "command": "` + hostile + ` -O2 -DNAME=a '@more flags.resp'"},
			{"directory": ".", "file": "../src/b.c", "arguments": ["./evil", "@more flags.resp"]},
			{"directory": ".", "file": "../src/c.c", "command": "cc"},
			{"directory": ".", "file": "../src/broken.c", "command": "cc"},
			{"directory": ".", "file": "../src/view.m", "command": "cc"},
			{"directory": ".", "file": "../src/start.S", "command": "cc"}]`,
	})
	for _, input := range []string{".", "build/compile_commands.json"} {
		loaded, warnings := mustLoad(t, Request{Inputs: []string{input}})
		expectDefined(t, loaded.Module, "a src/a.c:3", "shared include/shared.h:1", "twice src/a.c:2", "twice src/b.c:2")
		expectGaps(t, loaded, "src/view.m | it is not C", "src/broken.c | src/broken.c:1:")
		for _, want := range []string{"not analysed: src/broken.c", "src/start.S: left out", "twice is defined in both src/a.c and src/b.c"} {
			if !strings.Contains(warnings, want) {
				t.Errorf("no warning %q in:\n%s", want, warnings)
			}
		}
	}
	loaded, _ := mustLoad(t, Request{Inputs: []string{"src/a.c"}, CompilerFlags: []string{"-UNAME", "-DNAME=later"}})
	expectDefined(t, loaded.Module, "later src/a.c:3")
}

func TestFortranModules(t *testing.T) {
	needFlang(t)
	inProject(t, map[string]string{
		"user.f90":  "subroutine user\nuse shapes\ncall area\nend\n",
		"area.f90":  "module shapes\nuse kinds\ncontains\nsubroutine area\nend subroutine\nend module\n",
		"kinds.f90": "module kinds\ninteger, parameter :: dp = 8\nend module\n",
		"kinds.mod": "another compiler's",
	})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"user.f90", "area.f90"}})
	expectDefined(t, loaded.Module, "user user.f90:1", "area area.f90:4")
}

func TestRustToolchainFileIsNotObeyed(t *testing.T) {
	testtool.Path(t, "rustc")
	files := map[string]string{"a.rs": "mod b;", "b.rs": "fn b() {}", "own/bin/rustc": "#!/bin/sh\ntouch ran\n", "own/lib/x": "", "rust-toolchain.toml": ""}
	inProject(t, files)
	own, _ := filepath.Abs("own")
	if err := os.WriteFile("rust-toolchain.toml", fmt.Appendf(nil, "[toolchain]\npath = %q\n", own), 0o644); err != nil {
		t.Fatal(err)
	}
	loaded, _ := mustLoad(t, Request{Inputs: []string{"a.rs"}, CompilerFlags: []string{"-O1", "--edition=2015", "--edition", "2018"}})
	expectDefined(t, loaded.Module, "b b.rs:1")
}

func TestDigest(t *testing.T) {
	needClang(t)
	digestOf := func(header string, inputs ...string) string {
		inProject(t, map[string]string{"a.c": "#include \"a.h\"\ndouble g(double x) { return x - K; }", "a.h": header, "f.ll": textIR})
		loaded, _ := mustLoad(t, Request{Inputs: inputs})
		return loaded.Digest()
	}
	first := digestOf("#define K 1", "a.c", "f.ll")
	if first != digestOf("#define K 1", "a.c", "f.ll") {
		t.Error("the digest depends on the folder")
	}
	if first == digestOf("#define K 2", "a.c", "f.ll") || first == digestOf("#define K 1", "a.c") {
		t.Error("the digest misses a change")
	}
}

func TestBadInput(t *testing.T) {
	needClang(t)
	inProject(t, map[string]string{
		"empty": "", "photo.bc": "\x89PNG\r\n\x1a\n", "bad.c": "#error \x1b[2Jstop", "a.c": simpleC, "b.c": simpleC, "folder/x": "",
		"cut.json": "[\n{\"file\": ", "numbers.json": "\n[1]", "none.json": "[]", "other.json": `[{"a": 1}]`, "huge": "",
		"failing.json": `[{"file": "bad.c", "command": "cc"}]`,
	})
	if err := os.Truncate("huge", maxFileSize+1); err != nil {
		t.Fatal(err)
	}
	for inputs, want := range map[string]string{
		"":             "no input",
		"absent.c":     "absent.c: no such file or directory",
		"empty":        "empty: ",
		"photo.bc":     "photo.bc: ",
		"bad.c":        "could not compile it:\nbad.c:1:2: error: ",
		"a.c b.c":      "is defined in both a.c and b.c",
		"folder":       "folder: this folder has no compile_commands.json",
		"cut.json":     "cut.json: line 2: unexpected end",
		"numbers.json": "numbers.json: line 2: unexpected number",
		"none.json":    "none.json: it lists no C",
		"other.json":   `other.json: entry 1: a compilation database needs "file"`,
		"failing.json": "none of the project's files could be compiled; the first: bad.c: ",
		"huge":         "huge: larger than the limit of 1024 MiB",
		"/dev/zero":    "/dev/zero: longer than the limit of 256 MiB",
	} {
		_, err := Module(t.Context(), Request{Inputs: strings.Fields(inputs)})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\x1b") {
			t.Errorf("%s: got %q, want %s", inputs, err, want)
		}
	}
}

func TestMissingCompiler(t *testing.T) {
	inProject(t, map[string]string{"a.c": simpleC})
	t.Setenv("PATH", "")
	t.Setenv("MGDE_CLANG", "")
	_, err := Module(t.Context(), Request{Inputs: []string{"a.c"}})
	if err == nil || !strings.HasPrefix(err.Error(), "a.c: clang is not on PATH; install it") {
		t.Errorf("got %v", err)
	}
}

func TestCancellingEndsAWaitForInput(t *testing.T) {
	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Module(ctx, Request{Inputs: []string{"-"}, Stdin: silent}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
