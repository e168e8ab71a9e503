package load

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

// The line that the compiler gives for each function must be the one that reports quote, after its own comment.
func TestBareCarriageReturns(t *testing.T) {
	needClang(t)
	needFlang(t)
	testtool.Path(t, "rustc")
	inProject(t, map[string]string{
		"a.c":      "// first\r\r\n\n\r// mark\rvoid in_c(void) {}\r",
		"a.cpp":    "// first\r// mark\rtemplate <class T> T in_template(T x) { return x / 3; }\r",
		"a.f90":    "! first\r! mark\rsubroutine in_fortran\ruse kinds\rend\r\n",
		"kinds.f":  "C first\r      module kinds\r      end\r",
		"a.rs":     "// first\rmod b;\r// mark\rfn in_root() {}\r",
		"b.rs":     "// first\r// mark\rfn in_module<T: std::ops::Mul<Output = T> + Copy>(x: T) -> T { x * x }\r",
		"mixed.rs": "// first\rfn hidden() {}\n// mark\nfn in_mixed() {}\n",
		"uses.f90": "subroutine uses\ninclude 'part.inc'\nend\n", "part.inc": "! first\rimplicit real(8) (a-z)\r",
	})
	loaded, warnings := mustLoad(t, Request{Inputs: strings.Fields("a.c a.cpp a.f90 a.rs mixed.rs uses.f90")})
	var files source.Files
	for _, name := range []string{"in_c", "in_template<float>", "in_fortran", "in_root", "in_module<f32>", "in_mixed"} {
		found := definitionsOf(loaded.Module, name)
		if len(found) != 1 {
			t.Errorf("%s has %d definitions", name, len(found))
			continue
		}
		at := analyze.Location{File: naming.FullPath(found[0].Subprogram().File), Line: found[0].Subprogram().Line}
		line, _ := files.Line(at)
		comments, _ := files.Comments(at, "mark")
		if !strings.Contains(line, strings.Split(name, "<")[0]) || strings.Contains(line, "\r") || len(comments) != 1 || comments[0].End.Line != at.Line-1 {
			t.Errorf("%s: line %d is %q, after the comments %v", name, at.Line, line, comments)
		}
	}
	for _, want := range []string{"a.f90: its lines end in a bare CR", "b.rs: its lines end", "mixed.rs:1: a bare CR does not end a comment"} {
		if strings.Count(warnings, want) != 1 {
			t.Errorf("no single %q in:\n%s", want, warnings)
		}
	}
	expectGaps(t, loaded, "uses.f90 | it includes part.inc, whose lines end in a bare CR")
}

func TestForcedIncludesFollowTheIncludePath(t *testing.T) {
	needClang(t)
	inProject(t, map[string]string{
		"a.c":     "double NAME(double x) { return x * FLT_MAX * INT_MAX * TWO; }",
		"float.h": "#error not on the command's path", "late/name.h": "#define NAME a", "own/two.h": "#define TWO 2",
		"build/compile_commands.json": `[{"directory": ".", "file": "../a.c", "command": "cc -include float.h -imacros name.h -idirafter ../late"}]`,
	})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"."}, CompilerFlags: strings.Fields("-include limits.h -include two.h -Iown")})
	expectDefined(t, loaded.Module, "a a.c:1")
}
