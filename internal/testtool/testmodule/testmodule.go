// Package testmodule compiles C, C++, Rust and Fortran to modules, for tests.
package testmodule

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Fixture returns the path of a file in testdata/languages.
func Fixture(name string) string {
	root, _ := os.Getwd() // a test runs in its package's folder
	for root != filepath.Dir(root) {
		if _, err := os.Stat(filepath.Join(root, "go.mod")); err == nil {
			break
		}
		root = filepath.Dir(root)
	}
	return filepath.Join(root, "testdata", "languages", name)
}

var compiled sync.Map // modules by path and flags

// File compiles and reads a source file, once for each set of flags.
func File(t testing.TB, path string, flags ...string) *ir.Module {
	t.Helper()
	key := path + " " + strings.Join(flags, " ")
	if module, found := compiled.Load(key); found {
		return module.(*ir.Module)
	}
	module, err := ir.Read(path, Bitcode(t, path, flags...))
	if err != nil {
		t.Fatal(err)
	}
	compiled.Store(key, module)
	return module
}

// Bitcode compiles a source file with debug information. The first flag may name another clang, such as "clang-14".
func Bitcode(t testing.TB, path string, flags ...string) []byte {
	t.Helper()
	folder := t.TempDir()
	output := filepath.Join(folder, "module.bc")
	compiler, args := "clang-19", []string{"-c", "-emit-llvm", "-g", "-w"}
	switch filepath.Ext(path) {
	case ".cpp":
		args = append(args, "-std=c++20", "-I/usr/include/eigen3")
	case ".f90", ".f":
		compiler, args = testtool.Path(t, "flang-new-19", "flang-19"), append(args, "-module-dir", folder)
	case ".rs":
		compiler = "rustc"
		args = []string{"--edition=2021", "--crate-type=lib", "--emit=llvm-bc", "-g", "-Ccodegen-units=1", "-Clink-dead-code"}
	}
	if len(flags) > 0 && strings.HasPrefix(flags[0], "clang") {
		compiler, flags = flags[0], flags[1:]
	}
	testtool.Run(t, compiler, append(append(args, flags...), "-o", output, path)...)
	data, err := os.ReadFile(output)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Text compiles source text as a file with the given name.
func Text(t testing.TB, name, text string, flags ...string) *ir.Module {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return File(t, path, flags...)
}

// Function returns the definition whose source name, without scopes and template arguments, or symbol is name.
func Function(t testing.TB, module *ir.Module, name string) *ir.Function {
	t.Helper()
	if fn := module.Function(name); fn != nil && fn.Defined {
		return fn
	}
	for _, fn := range module.Functions {
		if sub := fn.Subprogram(); sub != nil && filepath.Base(sub.File.Name) == filepath.Base(module.Name) {
			if plain, _, _ := strings.Cut(sub.Name, "<"); plain == name {
				return fn
			}
		}
	}
	t.Fatalf("%s does not define %s", module.Name, name)
	return nil
}

// Level returns the flag that turns optimisation on or off for a source file.
func Level(path string, optimised bool) string {
	flag := "-O"
	if filepath.Ext(path) == ".rs" {
		flag = "-Copt-level="
	}
	if optimised {
		return flag + "2"
	}
	return flag + "0"
}

// Targets are those whose calling conventions differ from x86-64 Linux.
var Targets = []string{
	"aarch64-linux-gnu", "x86_64-pc-windows-msvc", "wasm32", "armv7-linux-gnueabihf", "armv7-linux-gnueabi", "i686-linux-gnu",
}

// Cross returns the flags that compile the C fixture for a target whose headers are not installed.
func Cross(target string) []string {
	return []string{"--target=" + target, "-nostdlibinc", "-isystem", Fixture("freestanding")}
}
