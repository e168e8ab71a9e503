package ir_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mgde-ir/mgde-ir/ir"
)

// The tests here hold the model against what the sources say, which catches a mistake that both readers share.

func TestConstantsOfC(t *testing.T) {
	m := mustRead(t, "in.bc", build(t, "clang-19 --target=x86_64-linux-gnu -c -emit-llvm -g testdata/sample.c"))
	for symbol, want := range map[string]string{
		"table":     "data(000000000000f83f00000000000000802be6708b68120000000000000000f07f)",
		"tenth":     fmt.Sprintf("%x", math.Float32bits(0.1)),
		"third":     "3ffd_aaaaaaaaaaaaaaab",
		"lowest":    "8000000000000000",
		"deltas":    "data(ffff0200fdff)",
		".str":      fmt.Sprintf("data(%x)", "héllo \"\\\n\x00"),
		"middle":    "(getelementptr ptr ptr:@table i64:10)",
		"tight":     "{74 4000000000000000}",
		"elsewhere": "none",
		"counter":   "0",
		"chosen":    "@pick",
	} {
		if got := initial(t, m, symbol); got != want {
			t.Errorf("%s is %s, want %s", symbol, got, want)
		}
	}
	if got := global(t, m, "pick.last").SourceName(); got != "last" {
		t.Errorf("pick.last is called %q", got)
	}
	spread := m.Function("spread")
	if p := spread.Params; p[0].StructRet.String() != "%struct.quad" || p[1].SignExt || !p[2].SignExt || spread.CPU != "x86-64" {
		t.Errorf("spread has %+v, %+v, %+v and CPU %q", *p[0], *p[1], *p[2], spread.CPU)
	}
}

func TestRareConstants(t *testing.T) {
	m := mustRead(t, "rare.ll", readFile(t, "testdata/rare.ll"))
	for symbol, want := range map[string]string{
		"":         "data(003c01800100)",
		"1":        "data(803f00c0)",
		"floats":   "{1 7fc00001 bfff_8000000000000001 3fff000000000000_0000000000000001 3c90000000000000_3ff0000000000000}",
		"integers": "{1 7f ffffffffffffffff 1_ffffffffffffffff fffffffffffffffe_ffffffffffffffff 0 data(05" + strings.Repeat("00", 31) + ")}",
		"zeros":    "zero",
		"nested":   "{{0 data(000000400000004000000040)} {1 undef} undef}",
	} {
		if got := initial(t, m, symbol); got != want {
			t.Errorf("%q is %s, want %s", symbol, got, want)
		}
	}
	backwards := instructions(t, m.Function("backwards"))
	if sum := backwards[1]; sum.FastMath != ir.AllowReassoc|ir.NoSignedZeros || sum.Operands[0] != ir.Value(backwards[5]) {
		t.Errorf("the sum is %s", showInstr(sum))
	}
	if call := backwards[3]; call.ByVal(0) != nil || call.ByVal(1).String() != "%outer" {
		t.Errorf("the call passes %s and %s by value", call.ByVal(0), call.ByVal(1))
	}
	if got := show(instructions(t, m.Function("strict"))[0].Operands[3]); got != "other(olt)" {
		t.Errorf("the predicate is %s", got)
	}
}

func memberList(t *ir.SourceType) string {
	var members []string
	for _, m := range t.Members() {
		members = append(members, fmt.Sprintf("%s@%d+%d", m.Name, m.OffsetBits, m.SizeBits))
	}
	return strings.Join(members, " ")
}

func expect(t *testing.T, got any, want string) {
	t.Helper()
	if text := fmt.Sprint(got); text != want {
		t.Errorf("got %s, want %s", text, want)
	}
}

func bindings(t *testing.T, f *ir.Function) []ir.Binding {
	t.Helper()
	body, err := f.Body()
	if err != nil {
		t.Fatal(err)
	}
	return body.Bindings()
}

func TestDebugInformationOfC(t *testing.T) {
	for _, clang := range []string{"clang-14", "clang-19", "clang-22"} {
		t.Run(clang, func(t *testing.T) {
			command := clang + " --target=x86_64-linux-gnu -c -emit-llvm -g -ffp-contract=off testdata/sample.c"
			norm := mustRead(t, "in.bc", build(t, command)).Function("norm")
			s := norm.Subprogram()
			expect(t, []any{s.Name, s.File.Name, s.Line, s.Unit.Name, s.Language == ir.C}, "[norm testdata/sample.c 31 testdata/sample.c true]")
			quad, scale := s.Signature()[1], s.Signature()[2]
			expect(t, []any{quad.Name, quad.SizeBits, memberList(quad.Elem())}, "[quad 256 x@0+64 y@64+64 z@128+64 w@192+64]")
			expect(t, []ir.SourceKind{scale.Kind, scale.Elem().Kind, scale.Elem().Elem().Kind, scale.Elem().Elem().Elem().Kind},
				fmt.Sprint([]ir.SourceKind{ir.SourceAlias, ir.SourcePointer, ir.SourceConst, ir.SourceFloat}))

			all := instructions(t, norm)
			product := all[slices.IndexFunc(all, func(i *ir.Instr) bool { return i.Op == ir.FMul })].Location()
			expect(t, []any{product.Subprogram.Name, product.Line, product.Column, product.InlinedAt.Line, product.InlinedAt.Column},
				"[square 29 81 32 18]")
			var names []string
			for _, b := range bindings(t, norm) {
				names = append(names, fmt.Sprint(b.Variable.Name, ":", b.Variable.Arg, b.Address, b.Inlined))
			}
			expect(t, names, "[q:1 true false scale:2 true false sum:0 true false v:1 true true v:1 true true]")

			complexProduct := mustRead(t, "in.bc", build(t, command+" -O2")).Function("product")
			expect(t, complexProduct.Subprogram().Parameters()[1].Name, "b")
			var pieces []string
			for _, b := range bindings(t, complexProduct) {
				pieces = append(pieces, fmt.Sprintf("%s+%d=%s", b.Variable.Name, b.OffsetBits, show(b.Value)))
			}
			expect(t, pieces, "[a+0=$0 a+64=$1 b+0=$2 b+64=$3]")
		})
	}
}

func TestDebugInformationOfCPlusPlus(t *testing.T) {
	m := mustRead(t, "in.bc", build(t, "clang-22 --target=x86_64-linux-gnu -c -emit-llvm -g testdata/sample.cpp"))
	area := m.Function("_ZNK3geo3BoxIfE4areaEv")
	s, this := area.Subprogram(), bindings(t, area)[0].Variable
	expect(t, []any{s.Scope, s.Name, s.Line, s.Language == ir.CPlusPlus, this.Name, this.Artificial}, "[geo::Box<float> area 22 true this true]")
	box := this.Type().Elem().Elem()
	expect(t, memberList(box), "@0+128 side@128+64 open@192+8")
	base, side := box.Members()[0], box.Members()[1].Type
	expect(t, []any{base.Base, base.Type.Scope, memberList(base.Type), base.Type.Members()[0].Artificial}, "[true geo::v1 _vptr$Shape@0+64 scale@64+64 true]")
	expect(t, []any{side.Kind == ir.SourceArray, side.Counts, side.Elem().Name}, "[true [2] float]")
}

func TestDebugInformationOfRust(t *testing.T) {
	m := mustRead(t, "in.bc", build(t, rustc+" --emit=llvm-bc"))
	s := m.Functions[slices.IndexFunc(m.Functions, func(f *ir.Function) bool {
		return f.Subprogram() != nil && f.Subprogram().Name == "clamp"
	})].Subprogram()
	expect(t, []any{s.Scope, s.Line, s.Language == ir.Rust}, "[sample::Point 15 true]")
	expect(t, memberList(s.Signature()[1].Elem()), "x@0+64 weight@64+32")
	bound := s.Signature()[2]
	expect(t, []any{bound.Kind == ir.SourceUnion, memberList(bound)}, "[true Open@0+128 At@0+128]")
	expect(t, []any{*bound.Members()[0].Discriminant, *bound.Members()[1].Discriminant, s.Local}, "[{0 64 0} {0 64 1} false]")
}

// TestLanguages has LLVM turn each name into its number.
func TestLanguages(t *testing.T) {
	for field, want := range map[string]ir.Language{
		"language: DW_LANG_C17": ir.C, "language: DW_LANG_C_plus_plus_20": ir.CPlusPlus,
		"language: DW_LANG_Fortran18": ir.Fortran, "language: DW_LANG_Cobol85": ir.OtherLanguage,
		"sourceLanguageName: DW_LNAME_C": ir.C, "sourceLanguageName: DW_LNAME_C_plus_plus": ir.CPlusPlus,
		"sourceLanguageName: DW_LNAME_Rust": ir.Rust, "sourceLanguageName: DW_LNAME_Fortran": ir.Fortran,
	} {
		text := []byte(`define void @f() !dbg !3 { ret void }
!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(` + field + `, file: !1)
!1 = !DIFile(filename: "f", directory: "")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = distinct !DISubprogram(name: "f", type: !DISubroutineType(types: !{null}), unit: !0, spFlags: DISPFlagDefinition)`)
		for _, data := range [][]byte{text, build(t, "llvm-as-22", writeTemp(t, "in.ll", text))} {
			if got := mustRead(t, "in", data).Function("f").Subprogram().Language; got != want {
				t.Errorf("%s in %.2q: got %d, want %d", field, data, got, want)
			}
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	for _, form := range []string{"-c", "-S"} {
		data := build(t, "clang-19 -emit-llvm -g -O1 testdata/sample.cpp "+form)
		shared := mustRead(t, "in", data)
		var dumps [8]string
		var group sync.WaitGroup
		for i := range dumps {
			group.Go(func() { dumps[i], _ = dump(shared) })
		}
		group.Wait()
		for _, got := range dumps {
			requireSame(t, got, mustDump(t, mustRead(t, "in", data)))
		}
	}
}
