package ir_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/ir"
)

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func writeTemp(t testing.TB, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustRead[T string | []byte](t testing.TB, name string, data T) *ir.Module {
	t.Helper()
	m, err := ir.Read(name, []byte(data))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// build runs a compiler's command line and returns its output file.
func build(t testing.TB, command string, paths ...string) []byte {
	t.Helper()
	words, output := append(strings.Fields(command), paths...), filepath.Join(t.TempDir(), "output")
	testtool.Run(t, words[0], append(words[1:], "-o", output)...)
	return readFile(t, output)
}

var opcodeInText = regexp.MustCompile(`(?m)^  (?:%\S+ = |%"[^"]*" = )?(?:tail |musttail |notail )?([a-z_]+)(.*(?:\n(?:    +[a-z]|  \]).*)*)`)

// checkAgainstLLVM holds our reading of bitcode against our reading of LLVM's disassembly of it, and its
// instructions against the lines of that disassembly.
func checkAgainstLLVM(t *testing.T, bitcode []byte, version int) {
	t.Helper()
	text := build(t, fmt.Sprint("llvm-dis-", version), writeTemp(t, "in.bc", bitcode))
	m := mustRead(t, "in.bc", bitcode)
	requireSame(t, mustDump(t, m), mustDump(t, mustRead(t, "in.ll", text)))

	var got, want strings.Builder
	spelling := strings.NewReplacer("ptrtoaddr", "ptrtoint", "catchswitch", "funclet", "catchpad", "funclet",
		"cleanuppad", "funclet", "catchret", "funclet", "cleanupret", "funclet")
	for _, match := range opcodeInText.FindAllStringSubmatch(string(text), -1) {
		if !strings.Contains(match[2], "@llvm.dbg.") {
			fmt.Fprintln(&want, spelling.Replace(match[1]), strings.Contains(match[2], ", !dbg !"))
		}
	}
	for _, f := range m.Functions {
		for _, instr := range instructions(t, f) {
			fmt.Fprintln(&got, instr.Op, instr.Location() != nil)
		}
	}
	requireSame(t, got.String(), want.String())
}

func instructions(t testing.TB, f *ir.Function) (all []*ir.Instr) {
	t.Helper()
	body, err := f.Body()
	if err != nil {
		t.Fatal(err)
	}
	if body != nil {
		for _, block := range body.Blocks {
			all = append(all, block.Instrs...)
		}
	}
	return all
}

func TestClangReleasesAndLevels(t *testing.T) {
	for _, version := range []int{14, 19, 22} {
		for _, flags := range []string{"-O0", "-O0 -g", "-O1 -g", "-O2 -g -fno-discard-value-names", "-O3 -g -ffast-math"} {
			for _, source := range []string{"sample.c", "sample.cpp"} {
				t.Run(fmt.Sprint(version, " ", flags, " ", source), func(t *testing.T) {
					t.Parallel()
					checkAgainstLLVM(t, build(t, fmt.Sprintf("clang-%d -c -emit-llvm %s testdata/%s", version, flags, source)), version)
				})
			}
		}
	}
}

var targets = []string{
	"x86_64-linux-gnu", "i686-linux-gnu", "arm64-apple-macos", "x86_64-pc-windows-msvc", "wasm32-wasi",
	"armv7-linux-gnueabihf", "powerpc64-linux-gnu", "s390x-linux-gnu",
}

func TestTargets(t *testing.T) {
	for _, target := range targets {
		for _, source := range []string{"sample.c", "sample.cpp"} {
			t.Run(target+" "+source, func(t *testing.T) {
				t.Parallel()
				checkAgainstLLVM(t, build(t, "clang-22 -c -emit-llvm -O1 -g --target="+target+" testdata/"+source), 22)
			})
		}
	}
}

func TestFlang(t *testing.T) {
	flang := testtool.Path(t, "flang-new-19", "flang-19")
	for _, level := range []string{"-O0", "-O2"} {
		bitcode := build(t, flang+" -c -emit-llvm -g testdata/sample.f90 "+level, "-module-dir", t.TempDir())
		checkAgainstLLVM(t, bitcode, 19)
		s := mustRead(t, "in.bc", bitcode).Function("_QMshapesProtate").Subprogram()
		if s.Name != "rotate" || s.Line != 12 || s.Language != ir.Fortran {
			t.Errorf("%s: got %+v", level, *s)
		}
	}
}

const rustc = "rustc -g --crate-type=lib --edition=2021 testdata/sample.rs"

func TestRustc(t *testing.T) {
	for _, level := range []string{"0", "3"} {
		// rustc's LLVM may be newer than any llvm-dis, so it writes both forms itself.
		dir := t.TempDir()
		words := strings.Fields(rustc + " --emit=llvm-bc,llvm-ir -Copt-level=" + level)
		testtool.Run(t, words[0], append(words[1:], "--out-dir", dir)...)
		requireSame(t, mustDump(t, mustRead(t, "in.bc", readFile(t, filepath.Join(dir, "sample.bc")))),
			mustDump(t, mustRead(t, "in.ll", readFile(t, filepath.Join(dir, "sample.ll")))))
	}
}

func TestRareConstructs(t *testing.T) {
	for path, version := range map[string]int{"testdata/rare.ll": 22, "testdata/old.ll": 14} {
		bitcode := build(t, fmt.Sprint("llvm-as-", version), path)
		checkAgainstLLVM(t, bitcode, version)
		requireSame(t, mustDump(t, mustRead(t, path, readFile(t, path))), mustDump(t, mustRead(t, "in.bc", bitcode)))
	}
}

func TestSplatWrittenAsAScalar(t *testing.T) {
	const command = "llvm-as-22 --use-constant-fp-for-fixed-length-splat --use-constant-int-for-fixed-length-splat"
	source := "@f = global <2 x float> splat (float 2.0)\n@i = global <3 x i8> splat (i8 -2)"
	m := mustRead(t, "in.bc", build(t, command, writeTemp(t, "in.ll", []byte(source))))
	expect(t, initial(t, m, "f")+initial(t, m, "i"), "data(0000004000000040)data(fefefe)")
}

// TestLayoutAgreesWithClang has clang store its own sizes, alignments and offsets beside variables of each type.
func TestLayoutAgreesWithClang(t *testing.T) {
	var source strings.Builder
	source.WriteString("typedef float vector __attribute__((vector_size(16))); typedef struct { char c[3]; } odd;\n")
	fields := []string{"short", "long", "long long", "void *", "float", "double", "long double", "vector", "odd"}
	for i, field := range fields {
		fmt.Fprintf(&source, "struct s%[1]d { char c; %[2]s x; char d; }; extern struct s%[1]d v%[1]d; void *use%[1]d = &v%[1]d;\n"+
			"int size%[1]d = sizeof v%[1]d, offset%[1]d = __builtin_offsetof(struct s%[1]d, x);\n", i, field)
	}
	path := writeTemp(t, "layout.c", []byte(source.String()))
	for _, target := range targets {
		m := mustRead(t, target, build(t, "clang-19 -c -emit-llvm --target="+target, path))
		if want := strings.HasPrefix(target, "powerpc") || strings.HasPrefix(target, "s390"); m.Layout.BigEndian != want {
			t.Errorf("%s: BigEndian is %t", target, !want)
		}
		for i, field := range fields {
			typ := global(t, m, fmt.Sprint("v", i)).ValueType
			x := 1
			if typ.Fields[x].Kind == ir.Array { // explicit padding
				x++
			}
			got := fmt.Sprintf("%x %x", m.Layout.Size(typ), m.Layout.Offset(typ, x))
			if want := initial(t, m, fmt.Sprint("size", i)) + " " + initial(t, m, fmt.Sprint("offset", i)); got != want {
				t.Errorf("%s, %s: size and offset are %s, want %s", target, field, got, want)
			}
		}
	}
}

func global(t *testing.T, m *ir.Module, symbol string) *ir.Global {
	t.Helper()
	for _, g := range m.Globals {
		if g.Symbol == symbol {
			return g
		}
	}
	t.Fatalf("no variable %s", symbol)
	return nil
}

func initial(t *testing.T, m *ir.Module, symbol string) string {
	t.Helper()
	value, err := global(t, m, symbol).Init()
	if err != nil {
		t.Fatal(err)
	}
	return show(value)
}
