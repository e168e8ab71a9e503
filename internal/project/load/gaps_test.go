package load

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func expectGaps(t *testing.T, loaded *Loaded, want ...string) {
	t.Helper()
	var got []string
	for i, gap := range loaded.Uncompiled {
		text := gap.File + " | " + gap.Reason
		if i < len(want) && strings.HasPrefix(text, want[i]) {
			text = want[i]
		}
		got = append(got, text)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestHeaderIsJudgedInItsOwnLanguage(t *testing.T) {
	needClang(t)
	inProject(t, map[string]string{
		"a.c": simpleC, "space.h": "namespace n {}\n",
		"nested.h": "#include \"space.h\"\n#include \"absent.h\"\n",
		"class.h":  "class A {};\nint f() { return typo; }\n",
		"plain.h":  "int new;\nint f(void) { return typo; }\n",
		"wide.c":   inUTF16("int f = typo;"),
	})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"nested.h", "class.h", "plain.h", "wide.c", "a.c"}})
	expectGaps(t, loaded, "nested.h | nested.h:2:10: 'absent.h' file not found", "class.h | class.h:2:18: use of undeclared",
		"plain.h | plain.h:2:22: use of undeclared", "wide.c | wide.c:1:9: use of undeclared")
	if loaded.BadInput == nil {
		t.Error("files that the user named are not bad input")
	}
}

func TestFortranFailuresLeadToTheirCause(t *testing.T) {
	needFlang(t)
	inProject(t, map[string]string{
		"top.f90": "subroutine top\nuse middle\nend\n", "middle.f90": "module middle\nuse base\nend\n",
		"base.f90": "module base\nimplicit none\nreal :: x = typo\nend\n",
		"lost.f90": "subroutine lost\nuse nowhere\nend\n", "good.f90": "subroutine good\nend\n",
	})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"top.f90", "lost.f90", "good.f90"}})
	expectGaps(t, loaded, "top.f90 | it needs base.f90, which did not compile: base.f90:3:", "lost.f90 | lost.f90:2:5: no input defines the module nowhere")
}
