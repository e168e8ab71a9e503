package lsp

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

func needClang(t testing.TB) string {
	return testtool.Path(t, "clang-19", "clang-22", "clang-14", "clang")
}

var soundC = strings.Replace(gainC, "exp(x) - 1", "expm1(x)", 1)

func TestUnsavedBufferInEachLanguage(t *testing.T) {
	const fortran = "function gain(x)\n  use kinds\n  real(dp) :: x, gain\n  gain = (exp(x) - 1) / x\nend\n"
	for name, c := range map[string]struct{ compiler, text, marked string }{
		"gain.c":   {"clang-19", gainC, "exp(x) - 1"},
		"gain.h":   {"clang-19", strings.Replace(gainC, "double gain", "static inline double gain", 1), "exp(x) - 1"},
		"gain.cpp": {"clang-19", "#include <math.h>\nstruct A {\n  double gain(double x) { return (exp(x) - 1) / x; }\n};\n", "exp(x) - 1"},
		"gain.rs":  {"rustc", "mod other;\nfn gain(x: f64) -> f64 {\n    (x.exp() - other::ONE) / x\n}\n", "x.exp() - other::ONE"},
		"gain.f90": {"flang-new-19", fortran, "exp(x) - 1"},
	} {
		t.Run(name, func(t *testing.T) {
			testtool.Path(t, c.compiler)
			e := newEditor(t, map[string]string{
				"other.rs":  "pub const ONE: f64 = 1.0;",
				"kinds.f90": "module kinds\ninteger, parameter :: dp = 8\nend module\n",
				"mgde.toml": "[[function]]\nname = '*gain'\nargs = ['x=-1:1']\n",
			}).start(Options{Log: t.Output()})
			e.open(name, c.text)
			d := e.expect(name, "warning unstable: "+c.marked)[0]
			e.apply(name, e.action(name, d, "Ignore"))
			e.expect(name)
			e.expectSilence()
			if entries, _ := os.ReadDir(e.root); len(entries) != 4 {
				t.Errorf("the folder now holds %v", entries)
			}
		})
	}
}

const smallRange = "[[function]]\nname = '*'\nargs = ['x=-1:1']\n"

func editingGain(t *testing.T) (*editor, diagnostic) {
	needClang(t)
	e := newEditor(t, map[string]string{"mgde.toml": smallRange}).start(Options{})
	e.open("gain.c", gainC)
	return e, e.expect("gain.c", gainWarning)[0]
}

func TestBrokenCodeGetsOneMarkAndNoPopUp(t *testing.T) {
	e, _ := editingGain(t)
	e.change("gain.c", "int a = ;\nint b = ;\n"+gainC)
	e.expect("gain.c", "warning not-checked: int a = ;", gainWarning)
	e.change("gain.c", strings.Replace(gainC, "- 1", "-", 1))
	e.expect("gain.c", "warning not-checked: return /* é𝜋 */ (exp(x) -) / x;")
	e.change("gain.c", soundC)
	e.expect("gain.c")
	e.expectSilence()
}

func TestAFileThatDoesNotCompileSaysWhyAndWhatToDo(t *testing.T) {
	for name, c := range map[string]struct{ compiler, text, marked, cause, cure string }{
		"a.c":      {"clang-19", "int a;\n#include <absent.h>\n", "#include <absent.h>", "'absent.h' file not found", "write compile_commands.json"},
		"b.c":      {"clang-19", "int a;\n#include \"bad.h\"\n", `#include "bad.h"`, "bad.h:1: expected expression", "mgde.toml"},
		"src/c.rs": {"rustc", "// c\nuse crate::other::ONE;\n", "use crate::other::ONE;", "other", "--cargo"},
		"d.f90":    {"flang-new-19", "subroutine d\n  use absent\nend\n", "use absent", "module absent", "write compile_commands.json"},
	} {
		t.Run(name, func(t *testing.T) {
			testtool.Path(t, c.compiler)
			e := newEditor(t, map[string]string{"bad.h": "int b = ;\n", "Cargo.toml": "[package]\nname = 'c'\n"}).start(Options{Log: t.Output()})
			e.open(name, c.text)
			if d := e.expect(name, "warning not-checked: "+c.marked)[0]; !strings.Contains(d.Message, c.cause) || !strings.Contains(d.Message, c.cure) {
				t.Errorf("got %q", d.Message)
			}
			e.expectSilence()
		})
	}
}

func TestAHalfTypedCommentIsMarkedAndTheRestIsChecked(t *testing.T) {
	e, _ := editingGain(t)
	for _, comment := range []string{"mgde-spec:", "mgde-spec: expm1(", "mgde-spec: expm(x)", "mgde-ensure: re > 0", "mgde-where: x <", "mgde-threshold: 1e"} {
		e.change("gain.c", strings.Replace(gainC, "double gain", "// "+comment+"\n// mgde-where: x < 2\ndouble gain", 1))
		e.expect("gain.c", "warning unused-spec: // "+comment, gainWarning)
	}
	e.change("gain.c", gainC+"// mgde-spec: x\n")
	e.expect("gain.c", "information unused-spec: // mgde-spec: x", gainWarning)
	e.expectSilence()
}

func TestUnusedIgnoreIsReportedAndRemoved(t *testing.T) {
	e, _ := editingGain(t)
	e.change("gain.c", strings.Replace(soundC, "{\n", "{\n  // mgde-ignore: once needed\n", 1))
	d := e.expect("gain.c", "information unused-ignore: // mgde-ignore: once needed")[0]
	if got := e.apply("gain.c", e.action("gain.c", d, "Remove")); got != soundC {
		t.Errorf("got:\n%s", got)
	}
	e.expect("gain.c")
}

func TestRestrictingClearsTheFinding(t *testing.T) {
	e, d := editingGain(t)
	e.request("workspace/executeCommand", e.action("gain.c", d, "Restrict gain to x >=").Command, nil)
	e.expect("gain.c")
	e.write("mgde.toml", smallRange)
	e.expect("gain.c", gainWarning)
}

func TestUnchangedFunctionsAreNotSearchedAgain(t *testing.T) {
	e, _ := editingGain(t)
	e.change("gain.c", "\ndouble half(double x) { return x / 2; }\n"+gainC)
	e.expect("gain.c", gainWarning)
	if n := e.server.checker.cache.Searches(); n != 2 {
		t.Errorf("%d searches for two functions", n)
	}
}

func TestProjectFlagsAreUsedAndItsProgramsAreNot(t *testing.T) {
	needClang(t)
	ran := filepath.Join(t.TempDir(), "ran")
	e := newEditor(t, map[string]string{
		"build/cc":                    "#!/bin/sh\ntouch " + ran + "\n",
		"build/compile_commands.json": `[{"directory": ".", "file": "../a.c", "command": "./cc -I../inc -fplugin=./cc -c ../a.c"}]`,
		"mgde.toml":                   "compiler_flags = ['-DONE=1', '-fplugin=build/cc']\n" + smallRange,
		"inc/rise.h":                  "#include <math.h>\nstatic double rise(double x) { return /* é */ exp(x) - ONE; }\n",
	}).start(Options{Log: t.Output()})
	e.open("a.c", "#include <rise.h>\ndouble gain(double x) { return rise(x) / x; }\n")
	e.expectMessage("-fplugin=build/cc")
	blamed := e.expect("a.c", "warning unstable: rise(x)")[0].Related[0].Location
	if got := e.covered(blamed.URI, blamed.Range); blamed.URI != e.uri("inc/rise.h") || got != "exp(x) - ONE" {
		t.Errorf("the related location is %q in %s", got, blamed.URI)
	}
	if _, err := os.Stat(ran); err == nil {
		t.Error("the project's compiler was run")
	}

	e.open("inc/rise.h", "")
	e.expect("inc/rise.h")
	e.write("inc/rise.h", "#include <math.h>\n#define rise expm1\n")
	e.notify("textDocument/didSave", object{"textDocument": object{"uri": e.uri("inc/rise.h")}})
	e.expect("a.c")
}

func TestFaultsOfTheSetUpAreSaidOnce(t *testing.T) {
	t.Setenv("PATH", "")
	t.Setenv("MGDE_CLANG", "")
	e := newEditor(t, map[string]string{"mgde.toml": "\ntreshold = 1"}).start(Options{})
	for _, name := range []string{"a.c", "b.cpp"} {
		e.open(name, gainC)
		if d := e.expect(name, "warning not-checked: #include <math.h>")[0]; !strings.Contains(d.Message, "apt install clang") {
			t.Errorf("got %q", d.Message)
		}
		e.change(name, soundC)
		e.expect(name, "warning not-checked: #include <math.h>")
	}
	e.expectMessage("mgde.toml:2: unknown key")
	e.expectSilence()
}

func TestAnEditCancelsTheRunBeforeIt(t *testing.T) {
	clang := needClang(t)
	e := newEditor(t, map[string]string{"mgde.toml": smallRange})
	pidFile := filepath.Join(t.TempDir(), "pid")
	// This compiler never finishes its first job.
	e.write("slow", fmt.Sprintf("#!/bin/sh\n[ -e %[1]s ] && exec %[2]s \"$@\"\necho $$ >%[1]s\nexec sleep 600\n", pidFile, clang))
	t.Setenv("MGDE_CLANG", filepath.Join(e.root, "slow"))
	e.start(Options{}).open("gain.c", soundC)
	var pid int
	eventually(t, "the compiler starts", func() bool {
		text, _ := os.ReadFile(pidFile)
		pid, _ = strconv.Atoi(strings.TrimSpace(string(text)))
		return pid != 0
	})
	if hover := e.hover("gain.c", position{2, 25}); hover != "" {
		t.Errorf("during the run: %s", hover)
	}
	e.change("gain.c", gainC)
	version := e.serial
	if params := e.published("gain.c"); *params.Version != version || len(params.Diagnostics) != 1 {
		t.Errorf("version %d has %+v", *params.Version, params.Diagnostics)
	}
	eventually(t, "the stale compiler ends", func() bool { return syscall.Kill(pid, 0) != nil })
	e.expectSilence()
}

func TestABurstOfEditsIsAnalysedOnce(t *testing.T) {
	needClang(t)
	e := newEditor(t, map[string]string{"mgde.toml": smallRange}).start(Options{})
	e.server.locked(func() { e.server.debounce = time.Hour })
	e.open("gain.c", soundC)
	e.expect("gain.c")
	for i := range 5 {
		e.change("gain.c", gainC+fmt.Sprintf("double f(double x) { return x * %d; }", i))
	}
	e.expectSilence()
	e.server.locked(func() { e.server.debounce = 0 })
	e.change("gain.c", gainC)
	e.expect("gain.c", gainWarning)
	e.expectSilence()
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// longFile has 200 lines: 22 functions of several shapes, of which the last depends on version.
func longFile(version int) string {
	shapes := []string{
		"(exp(t) - 1) / t", "(1 - cos(t)) / (t * t)", "sqrt(t * t + y) - t", "log(1 + t) * y",
		"t * (y + t * (0.5 + t * 0.25))", "hypot(t, y)", "sin(t) / (2 + cos(y))",
	}
	text := "#include <math.h>\n\n"
	for i := range 22 {
		scale := i + 2
		if i == 21 {
			scale += version
		}
		text += fmt.Sprintf(`/* Function %d. */
double f%[1]d(double x, double y) {
    double t = x / %d;
    if (t > 100) {
        return y;
    }
    return %s;
}

`, i, scale, shapes[i%len(shapes)])
	}
	return text
}

// BenchmarkUpdate measures from a keystroke in a 200-line C file to its diagnostics, the pause included.
func BenchmarkUpdate(b *testing.B) {
	needClang(b)
	e := newEditor(b, nil).start(Options{})
	e.open("long.c", longFile(0))
	e.published("long.c")
	for version := 1; b.Loop(); version++ {
		e.change("long.c", longFile(version))
		if len(e.published("long.c").Diagnostics) == 0 {
			b.Fatal("no diagnostics")
		}
	}
}

// BenchmarkOpen measures the first analysis of that file, when every function is searched.
func BenchmarkOpen(b *testing.B) {
	needClang(b)
	for b.Loop() {
		e := newEditor(b, nil).start(Options{})
		e.open("long.c", longFile(0))
		if len(e.published("long.c").Diagnostics) == 0 {
			b.Fatal("no diagnostics")
		}
		e.in.Close()
	}
}
