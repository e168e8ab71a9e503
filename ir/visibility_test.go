package ir_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/ir"
)

// namesOf returns the sorted names in the source, or else the symbols, of the chosen definitions.
func namesOf(m *ir.Module, chosen func(*ir.Function) bool) (names []string) {
	for _, f := range m.Functions {
		if !f.Defined || !chosen(f) {
			continue
		} else if s := f.Subprogram(); s != nil {
			names = append(names, s.Name)
		} else {
			names = append(names, f.Symbol)
		}
	}
	slices.Sort(names)
	return names
}

func isHidden(f *ir.Function) bool { return f.Hidden }

func TestWhatUsersOfCppCannotCall(t *testing.T) {
	for _, version := range []int{14, 19, 22} {
		bitcode := build(t, fmt.Sprintf("clang-%d --target=x86_64-linux-gnu -c -emit-llvm -g -fvisibility=hidden -fvisibility-inlines-hidden testdata/access.cpp", version))
		checkAgainstLLVM(t, bitcode, version)
		m := mustRead(t, "in.bc", bitcode)
		expect(t, namesOf(m, isHidden), "[unexported]")
		expect(t, namesOf(m, func(f *ir.Function) bool { return f.Subprogram().Private }),
			"[byDefault forHeirs generic<float> shared stated]")
	}
}

func TestVisibilityDoesNotCountInRust(t *testing.T) {
	source := writeTemp(t, "lib.rs", []byte("#[inline] pub fn half(x: f64) -> f64 { x / 2.0 }"))
	for _, flags := range []string{"--crate-type=lib", "--crate-type=cdylib -Csymbol-mangling-version=v0"} {
		m := mustRead(t, "in.bc", build(t, "rustc -g --emit=llvm-bc -Clink-dead-code "+flags, source))
		expect(t, namesOf(m, func(f *ir.Function) bool { return !f.Hidden }), "[half]")
	}
}

func TestVisibilityIsLinkedAsByLLVM(t *testing.T) {
	texts := []string{`
declare hidden void @declared()
declare hidden void @inline()
declare hidden void @aliased()
declare hidden void @local()
declare void @defined()
define weak hidden void @overridden() { ret void }
define void @user() {
  call void @declared()
  call void @inline()
  call void @aliased()
  call void @defined()
  ret void
}`, `
@public = weak alias void (), ptr @aliased
@secret = hidden alias void (), ptr @defined
define void @declared() { ret void }
define weak_odr void @inline() { ret void }
define void @aliased() { ret void }
define internal void @local() { ret void }
define hidden void @defined() { ret void }
define void @overridden() { ret void }
define protected void @protected() { ret void }`}
	for range 2 {
		ours, err := link(t, texts...)
		if err != nil {
			t.Fatal(err)
		}
		theirs := build(t, "llvm-link-19", writeTemp(t, "a.ll", []byte(texts[0])), writeTemp(t, "b.ll", []byte(texts[1])))
		for _, m := range []*ir.Module{ours, mustRead(t, "linked.bc", theirs)} {
			expect(t, namesOf(m, isHidden), "[declared defined overridden]")
		}
		slices.Reverse(texts)
	}
}

func TestDigestTellsWhatIsHidden(t *testing.T) {
	m := mustRead(t, "in.ll", "define void @f() { ret void }")
	before := m.Digest()
	if m.Function("f").Hidden = true; m.Digest() == before {
		t.Error("the digest is the same")
	}
}
