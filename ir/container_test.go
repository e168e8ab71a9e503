package ir_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/ir"
)

func requireFormatError(t *testing.T, err error, want ...string) {
	t.Helper()
	if _, ok := errors.AsType[*ir.FormatError](err); !ok {
		t.Fatalf("got %v, want a FormatError with %q", err, want)
	}
	for _, part := range want {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

// twoSources returns C files of which the first calls the second.
func twoSources(t *testing.T) (caller, callee string) {
	return writeTemp(t, "caller.c", []byte("double half(double); double f(double x) { return half(x); }")),
		writeTemp(t, "callee.c", []byte("double half(double x) { return x / 2; }"))
}

func requireLinked(t *testing.T, data []byte) {
	t.Helper()
	m := mustRead(t, "in", data)
	for _, instr := range instructions(t, m.Function("f")) {
		if instr.Op == ir.Call && instr.Operands[0].(*ir.Function).Definition().Defined && m.Name == "in" {
			return
		}
	}
	t.Errorf("in %s, f calls no definition", m.Name)
}

func archive(t *testing.T, format string, members ...string) []byte {
	path := filepath.Join(t.TempDir(), "lib.a")
	testtool.Run(t, "llvm-ar-19", append([]string{"rc", format, path}, members...)...)
	return readFile(t, path)
}

func TestObjectsArchivesAndConcatenation(t *testing.T) {
	caller, callee := twoSources(t)
	for target, format := range map[string]string{
		"x86_64-linux-gnu": "gnu", "armv7-linux-gnueabihf": "gnu", "powerpc64-linux-gnu": "bsd",
		"arm64-apple-macos": "darwin", "x86_64-pc-windows-msvc": "coff", "wasm32-wasi": "gnu",
	} {
		t.Run(target, func(t *testing.T) {
			t.Parallel()
			clang := "clang-19 -c --target=" + target
			embedded, plain := build(t, clang+" -Xclang -fembed-bitcode=all", caller), build(t, clang, caller)
			bitcode := build(t, clang+" -emit-llvm", callee)
			if f := mustRead(t, "in.o", embedded).Function("f"); len(instructions(t, f)) == 0 {
				t.Error("f has no code")
			}
			_, err := ir.Read("plain.o", plain)
			requireFormatError(t, err, "plain.o: ", "with no LLVM bitcode", "-fembed-bitcode")
			_, err = ir.Read("cut.o", embedded[:len(embedded)/2])
			requireFormatError(t, err, "cut.o: ", "cut short")

			requireLinked(t, slices.Concat(build(t, clang+" -emit-llvm", caller), make([]byte, 12), bitcode))
			long := writeTemp(t, "a-member-with-a-long-name.o", embedded)
			members := []string{writeTemp(t, "plain.o", plain), long, writeTemp(t, "b.bc", bitcode)}
			requireLinked(t, archive(t, "--format="+format, members...))
			_, err = ir.Read("lib.a", archive(t, "--format="+format, long, writeTemp(t, "again.o", embedded)))
			expect(t, err, `"f" is defined in both lib.a(a-member-with-a-long-name.o) and lib.a(again.o); pass only one of them`)
		})
	}
}

func TestOtherCarriers(t *testing.T) {
	caller, callee := twoSources(t)
	both := func(command string) []string {
		return []string{writeTemp(t, "a.o", build(t, command, caller)), writeTemp(t, "b.o", build(t, command, callee))}
	}
	requireLinked(t, build(t, "llvm-cat-19 -b", both("clang-19 -c -flto=thin")...))
	requireLinked(t, build(t, "ld -r", both("clang-19 -c -fembed-bitcode")...))
	requireLinked(t, archive(t, "--format=gnu", both("clang-19 -c -flto -ffat-lto-objects")...))

	universal := filepath.Join(t.TempDir(), "universal.a")
	thin := writeTemp(t, "lib.a", archive(t, "--format=darwin", both("clang-19 -c -emit-llvm --target=arm64-apple-macos")...))
	testtool.Run(t, "llvm-lipo-19", "-create", thin, "-output", universal)
	requireLinked(t, readFile(t, universal))

	if text := mustDump(t, mustRead(t, "in.rlib", build(t, rustc))); !strings.Contains(text, "sample::Point") {
		t.Error("the rlib lacks its method")
	}
}

func TestTextAsEditorsSaveIt(t *testing.T) {
	text := "; é\n" + string(readFile(t, "testdata/rare.ll"))
	want, crlf := mustDump(t, mustRead(t, "in", text)), strings.ReplaceAll(text, "\n", "\r\n")
	variants := [][]byte{[]byte(crlf), []byte("\uFEFF" + crlf), []byte(strings.ReplaceAll(text, "\n", "\r"))}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		data, _ := binary.Append(nil, order, utf16.Encode([]rune("\uFEFF"+crlf)))
		variants = append(variants, data, data[2:])
	}
	for _, data := range variants {
		requireSame(t, mustDump(t, mustRead(t, "in", data)), want)
	}
}

func TestForeignFilesAreNamed(t *testing.T) {
	for want, data := range map[string][]byte{
		"is empty;":                    {},
		"empty but for spaces":         []byte("\n; nothing\n"),
		"a PNG image":                  []byte("\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR"),
		"gzip; unpack it":              []byte("\x1f\x8b\x08\x00"),
		"binary data":                  bytes.Repeat([]byte{0, 0, 1, 200}, 100),
		"C or C++ source":              readFile(t, "testdata/sample.c"),
		"Rust source":                  readFile(t, "testdata/sample.rs"),
		"Fortran source":               readFile(t, "testdata/sample.f90"),
		"assembly":                     []byte("\t.text\n\t.globl f\n"),
		"does not start as LLVM IR":    []byte(`{"version": 1}`),
		"within bitcode's signature":   []byte("BC"),
		"ends before its module":       []byte("BC\xC0\xDE"),
		"bitcode that was saved as":    []byte("\xFF\xFEB\x00C\x00\x14\x25"),
		"thin archive":                 []byte("!<thin>\n"),
		"an archive with no LLVM":      []byte("!<arch>\n"),
		"wrapper leads to no bitcode":  []byte("\xDE\xC0\x17\x0B\x00\x00\x00\x00\x14\x00\x00\x00\xFF\x00\x00\x00\x00\x00\x00\x00"),
		"in the middle of a character": []byte("\xFF\xFE;\x00\n"),
	} {
		_, err := ir.Read("input", data)
		requireFormatError(t, err, "input: ", want)
	}
}
