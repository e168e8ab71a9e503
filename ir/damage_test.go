package ir_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/ir"
)

// firstFailure reads everything in data, and returns the first error.
func firstFailure(data []byte) error {
	m, err := ir.Read("in", data)
	if err != nil {
		return err
	}
	_, failures := dump(m)
	return append(failures, nil)[0]
}

// doubling returns definitions of which each uses the one before twice.
func doubling(first, step string, levels int) string {
	for i := range levels {
		first += fmt.Sprintf("\n"+step, i+1, i)
	}
	return first
}

func TestBadText(t *testing.T) {
	body := func(code string) string { return "define i32 @f(i32 %x, ptr %p) {\n" + code + "\n}" }
	for _, test := range []struct{ text, want string }{
		{"define void @f() {\n  ret void\n", `line 1, column 18: the file is cut short or damaged: this "{" is never closed`},
		{"define void @f()", `"f" has no body`},
		{"@a = global i8 1\ndefin void @f() { ret void }", `line 2, column 1: expected a function`},
		{"define void @f() { ret void } defin void @g() { unreachable }", `expected a function`},
		{"@a = global i8 1\n@a = global i8 2", `"a" is defined twice`},
		{"@a = global i8 1, !dbg !4", "!4 is not defined"},
		{"@a = global i8", "expected an initial value"},
		{"@a = global [2 x i8] c\"abc\"", "3 bytes of data do not make a [2 x i8]"},
		{"@a = global [2 x i8] [i8 1, i16 1]", "element 1 of a [2 x i8] has type i16"},
		{"@a = global half 0.1", "0.1 is not a value of type half"},
		{"@a = global ptr @b", "@b is not defined"},
		{"@a = global %t zeroinitializer", "%t is not defined"},
		{"@a = global [1 x void] undef", "no values"},
		{"@a = global i99999999999 0", "1 to 8388608 bits"},
		{"@a = global <70000 x i8> undef", "1 to 65536 elements"},
		{"@a = alias i8, ptr @b\n@b = alias i8, ptr @a", "contains itself"},
		{"%t = type { [1 x %t] }", "contains itself"},
		{"@a = global " + strings.Repeat("[1 x ", 5000) + "i8" + strings.Repeat("]", 5000) + " undef", "more than 1000 deep"},
		{doubling("%t0 = type { i8 }", "%%t%[1]d = type { %%t%[2]d, %%t%[2]d }", 64), "more than 4194304 parts"},
		{`target datalayout = "e-p:0:0"`, `"p:0:0"`},
		{`target datalayout = "i64:24"`, `"i64:24"`},
		{body(""), "no terminator"},
		{body("%y = add i32 %x, 1"), "no terminator"},
		{body("ret i32 %y"), "line 2, column 9: %y is not defined"},
		{body("br label %nowhere"), "%nowhere is not defined"},
		{body("start: br label %start"), "branches to the entry block"},
		{body("ret i64 1"), "wrong type"},
		{body("%y = fadd i32 %x, %x\nret i32 %y"), "line 2, column 1: this fadd has operands of the wrong type"},
		{body("%y = call i32 (i32, ptr) @f(i32 1)\nret i32 %y"), "wrong type or number"},
		{body("%y = getelementptr { i8 }, ptr %p, i32 0, i32 1\nret i32 0"), "wrong type"},
		{body("%y = extractvalue { i8 } undef, 1\nret i32 0"), "wrong type"},
		{body("%y = shufflevector <1 x i8> undef, <1 x i8> undef, <1 x i32> <i32 2>\nret i32 0"), "wrong type"},
		{body("%a = add i32 %b, 1\n%b = add i32 %a, 1\nret i32 %b"), "depends on its own result"},
		{body("%a = add i64 %b, 1\n%b = add i32 %x, 1\nret i32 %b"), "another type"},
		{body("br label %b\nb: %y = phi i32 [1, %b]\nret i32 %y"), "one value for each predecessor"},
	} {
		requireFormatError(t, firstFailure([]byte(test.text)), "in: line ", test.want)
	}
}

func TestWhatIsNewIsPassedOverOrConfined(t *testing.T) {
	m := mustRead(t, "in", `
define shiny(1) double @known(double polished("a") %x) gleaming #0 !novel !0 {
  %y = fadd brisk nnan double %x, %x, !novel !0
  #dbg_novel(!0)
  %z = call shiny(2) double @known(double polished %y) gleaming(all: yes)
  ret double %z
}
define double @unknown(double %x) {
  %y = fmul double %x, %x
  fteleport double %y
  ret double %y
}
attributes #0 = { gleaming(all: yes) "target-cpu"="next" }
!0 = !DINovelty(kind: DW_NEW_thing, parts: !{})`)
	known := m.Function("known")
	expect(t, []any{len(instructions(t, known)), instructions(t, known)[0].FastMath == ir.NoNaNs, known.CPU}, "[3 true next]")
	_, err := m.Function("unknown").Body()
	if _, ok := errors.AsType[*ir.UnsupportedError](err); !ok {
		t.Fatalf("got %v, want an UnsupportedError", err)
	}
	expect(t, err, `unsupported instruction "fteleport"`)
}

func TestScalableVectorsFailOnlyTheirFunction(t *testing.T) {
	text := []byte(`
define <vscale x 2 x double> @wide(<vscale x 2 x double> %x) {
  %y = fadd <vscale x 2 x double> %x, %x
  ret <vscale x 2 x double> %y
}
define void @plain() { ret void }`)
	for _, data := range [][]byte{text, build(t, "llvm-as-22", writeTemp(t, "in.ll", text))} {
		_, failures := dump(mustRead(t, "in", data))
		expect(t, failures, "[unsupported arithmetic on scalable vectors]")
	}
}

func TestCyclesInDebugInformationReadAsAbsent(t *testing.T) {
	f := mustRead(t, "in", `
define void @f() !dbg !0 {
  fence acquire, !dbg !1
  ret void, !dbg !2
}
!0 = distinct !DISubprogram(name: "f", scope: !4, type: !DISubroutineType(types: !{!5, !6}))
!1 = distinct !DILocation(line: 1, scope: !0, inlinedAt: !1)
!2 = !DILocation(line: 1, scope: !3)
!3 = distinct !DILexicalBlock(scope: !3)
!4 = !DINamespace(name: "n", scope: !4)
!5 = !DIDerivedType(tag: DW_TAG_typedef, baseType: !5)
!6 = !DICompositeType(tag: DW_TAG_structure_type, name: "s", elements: !{!7})
!7 = !DIDerivedType(tag: DW_TAG_member, baseType: !6)`).Function("f")
	s, code := f.Subprogram(), instructions(t, f)
	expect(t, []any{s.Name, s.Scope, code[0].Location(), code[1].Location(), s.Signature()[0], s.Signature()[1].Members()},
		"[f  <nil> <nil> <nil> []]")
}

func TestHugeTypesDoNotWrapAround(t *testing.T) {
	m := mustRead(t, "in", "@a = external global { [4294967296 x [4294967296 x double]], [2305843009213693952 x i64] }")
	if size := m.Layout.Size(m.Globals[0].ValueType); size != 1<<62 {
		t.Errorf("the size is %d", size)
	}
}

func bitcodeSamples(t testing.TB) [][]byte {
	return [][]byte{
		build(t, "clang-14 -c -emit-llvm -g -O1 testdata/sample.c"),
		build(t, "clang-22 -c -emit-llvm -g -O1 testdata/sample.cpp"),
		build(t, "llvm-as-22 testdata/rare.ll"),
		build(t, "llvm-as-14 testdata/old.ll"),
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	data := build(t, "clang-19 -c -emit-llvm -g testdata/sample.c")
	for length := range len(data) {
		// What follows the string table is an index for linkers, which a reader does not miss.
		if m, err := ir.Read("in", data[:length]); err == nil {
			requireSame(t, mustDump(t, m), mustDump(t, mustRead(t, "in", data)))
		} else {
			requireFormatError(t, err, "in: byte ")
		}
	}
	text := bytes.TrimSpace(build(t, "clang-19 -S -emit-llvm -g testdata/sample.c"))
	for length := bytes.Index(text, []byte("!dbg !")) + 7; length < len(text); length += 37 {
		_, err := ir.Read("in", text[:length])
		requireFormatError(t, err, "in: line ")
	}
}

// checkSurvives reads everything in data. Whatever is not refused must keep the package's promises, or dump crashes.
func checkSurvives(t *testing.T, data []byte) {
	err := firstFailure(data)
	_, isUnsupported := errors.AsType[*ir.UnsupportedError](err)
	if err != nil && !isUnsupported && !strings.Contains(err.Error(), "is defined in both") && !strings.HasPrefix(err.Error(), "cannot link") {
		requireFormatError(t, err, "in")
	}
}

func TestFlippedBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, sample := range bitcodeSamples(t) {
		for range 500 {
			data := slices.Clone(sample)
			data[random.IntN(len(data))] ^= 1 << random.IntN(8)
			checkSurvives(t, data)
		}
	}
}

func FuzzBitcode(f *testing.F) {
	for _, sample := range bitcodeSamples(f) {
		f.Add(sample)
	}
	f.Add(build(f, "clang-19 -c -Xclang -fembed-bitcode=all --target=wasm32 testdata/sample.c"))
	f.Fuzz(checkSurvives)
}

func FuzzText(f *testing.F) {
	f.Add(readFile(f, "testdata/rare.ll"))
	f.Add(build(f, "clang-14 -S -emit-llvm -g -O1 testdata/sample.c"))
	f.Add(build(f, "clang-22 -S -emit-llvm -g -O1 --target=x86_64-pc-windows-msvc testdata/sample.cpp"))
	f.Fuzz(checkSurvives)
}
