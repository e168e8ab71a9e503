package load

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func expectHidden(t *testing.T, want string, inputs ...string) {
	t.Helper()
	loaded, _ := mustLoad(t, Request{Inputs: inputs})
	var hidden []string
	for _, f := range loaded.Module.Functions {
		if f.Defined && f.Hidden {
			hidden = append(hidden, f.Subprogram().Name)
		}
	}
	if slices.Sort(hidden); strings.Join(hidden, " ") != want || len(loaded.Uncompiled) > 0 {
		t.Errorf("hidden are %v, want %s; not compiled: %v", hidden, want, loaded.Uncompiled)
	}
}

func TestPrivateFortranProceduresAreHidden(t *testing.T) {
	needFlang(t)
	var procedures string
	for _, name := range strings.Fields("listed Worker specific inner_specific negate method inner_method first second") {
		procedures += fmt.Sprintf("real function %s(a) result(r)\n class(box), intent(in) :: a\n r = a%%x\nend function\n", name)
	}
	inProject(t, map[string]string{
		"closed.f90": `module closed
private
public :: listed, box, generic, operator(-), separate
type box
  real :: x
contains
  procedure :: bound => method
  procedure, private :: inner_method, first, other => second
  generic :: either => first
  generic :: operator(+) => other
  final :: finish
end type
interface generic
  module procedure specific
end interface
interface inner_generic
  module procedure inner_specific
end interface
interface operator(-)
  module procedure negate
end interface
interface
  module subroutine separate()
  end subroutine
  module subroutine inner_separate()
  end subroutine
end interface
contains
` + procedures + `subroutine finish(a)
  type(box) :: a
end subroutine
subroutine for_c() bind(c)
end subroutine
end module`,
		"parts.f90": `submodule (closed) parts
contains
module procedure separate
end procedure
module subroutine inner_separate()
end subroutine
subroutine helper()
end subroutine
end submodule`,
		"open.f90": `module open
private :: named
contains
subroutine named()
end subroutine
subroutine worker()
end subroutine
end module`,
	})
	expectHidden(t, "helper inner_method inner_separate inner_specific named worker", "parts.f90", "closed.f90", "open.f90")
}

func TestProjectsVisibilityHidesOnlyWhatUsersCannotCall(t *testing.T) {
	needClang(t)
	inProject(t, map[string]string{
		"api.h":    "inline double in_header(double x) { return x; }\n",
		"api.c":    "#include \"api.h\"\n__attribute__((visibility(\"default\"))) double exported(double x) { return x; }\n",
		"inner.c":  "#include \"api.h\"\ndouble inner(double x) { return x; }\n",
		"static.c": "double linked_statically(double x) { return x; }\n",
		"compile_commands.json": `[
			{"directory": ".", "file": "api.c", "command": "cc -DSHARED -fvisibility=hidden -c api.c -o api.o"},
			{"directory": ".", "file": "inner.c", "command": "cc -DSHARED -fvisibility=hidden -c inner.c -o inner.o"},
			{"directory": ".", "file": "static.c", "command": "cc -fvisibility=hidden -c static.c"}]`,
	})
	expectHidden(t, "inner", ".")
}
