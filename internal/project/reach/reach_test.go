package reach

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/project/compile"
)

func TestNamesAreFoundInTheText(t *testing.T) {
	const header = "double gain(double);\n#define JOIN(a, b) a##b\n"
	for _, c := range []struct {
		name, text string
		symbol     string
		role       role
		want       bool
	}{
		{"a.c", `#include "h.h"`, "gain", uses, false},
		{"a.c", "int f() { /* gain */ return \"gain\"[0]; } // gain", "gain", uses, false},
		{"a.c", "#define G gain\nint f() { return G(1); }", "gain", uses, true},
		{"a.c", "#include \"h.h\"\nint f() { return JOIN(ga, in)(1); }", "gain", uses, true},
		{"a.c", "void *table[] = {0, gain};", "gain", uses, true},
		{"a.c", "void f() {\n#if A\nif (a) {\n#else\nif (b) {\n#endif\n}}\ndouble gain(double x) { return x; }", "gain", definesPlainly, true},
		{"a.c", "double gain(x) double x; { return x; }", "gain", definesInSource, true},
		{"a.c", "int f() { return gain(1); }", "gain", definesInSource, false},
		{"a.cpp", "namespace n { double Amp::gain(double x) const { return x; } }", "_ZNK1n3Amp4gainEd", definesPlainly, true},
		{"a.cpp", "double Other::gain(double x) { return x; }", "_ZNK1n3Amp4gainEd", definesPlainly, false},
		{"a.cpp", "Amp Amp::operator+(Amp a) { return a; }", "_ZN3AmpplES_", definesPlainly, true},
		{"a.f90", "REAL FUNCTION GAIN(X)\nEND", "gain_", definesPlainly, true},
		{"a.f90", "y = GAIN(x)", "gain_", uses, true},
		{"a.f90", "y = GAIN(x)", "gain_", definesInSource, false},
	} {
		folder := t.TempDir()
		for name, text := range map[string]string{"h.h": header, c.name: c.text} {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		index := New([]compile.Unit{{Path: filepath.Join(folder, c.name), Language: compile.LanguageOf(c.name)}}, nil)
		name, scope := namesOf(c.symbol)
		if got := slices.Contains(index.find(query{c.role, name, scope}), 0); got != c.want {
			t.Errorf("%s in role %d of %q: got %v", c.symbol, c.role, c.text, got)
		}
	}
}

func TestUnfinishedTextIsScanned(t *testing.T) {
	const text = "#include <a.h>\n#define A(x) \"\\\"\" /* c */ x\nint f(int a) { return '\\'' + 1'000; } // d\n"
	for n := range text {
		if f := scanC([]byte(text[:n])); n > len("#include <a.h>") && !slices.Equal(f.includes, []string{"a.h"}) {
			t.Errorf("%q includes %q", text[:n], f.includes)
		}
	}
}
