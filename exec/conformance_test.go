package exec_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// builds lists the slowest first. MGDE_ALL_BUILDS adds every fixture at every level, which takes some minutes.
func builds() []build {
	list := []build{
		{"boost.cpp", "clang-19", "-O0"},
		{"eigen.cpp", "clang-22", "-O0"},
		{"standard.cpp", "clang-19", "-O0"},
		{"standard.cpp", "clang-22", "-O2"},
		{"glm.cpp", "clang-14", "-O0"},
		{"glm.cpp", "clang-22", "-O3"},
		{"cases.rs", "rustc", "-Copt-level=0"},
		{"cases.rs", "rustc", "-Copt-level=3"},
		{"cases.f90", "flang-new-19", "-O0"},
		{"cases.f90", "flang-new-19", "-O2"},
		{"internal.f90", "flang-new-19", "-O0"},
		{"internal.f90", "flang-new-19", "-O2"},
		{"host.c", "clang-14", "-O1"},
		{"host.c", "clang-19", "-O0"},
		{"host.c", "clang-22", "-O2"},
		{"portable.c", "clang-14", "-O0"},
		{"portable.c", "clang-14", "-O3"},
		{"portable.c", "clang-22", "-O2"},
		{"portable.c", "clang-22", "-O0 -mfma"},
		{"portable.c", "clang-19", "-O3 -mavx2 -mfma"},
		{"text.c", "clang-19", "-O0"},
		{"text.c", "clang-22", "-O2"},
		{"wide.c", "clang-14", "-O0"},
		{"wide.c", "clang-19", "-O0 -mcx16"},
		{"wide.c", "clang-22", "-O2 -mcx16"},
		{"simd.c", "clang-14", "-O0 -mavx2"},
		{"simd.c", "clang-22", "-O2 -mavx2"},
		{"libm_edges.c", "clang-19", "-O0"},
		{"fast_math.c", "clang-14", "-O2 -ffast-math"},
		{"fast_math.c", "clang-22", "-O3 -ffast-math"},
	}
	if os.Getenv("MGDE_ALL_BUILDS") == "" {
		return list
	}
	list = append(list, build{"eigen.cpp", "clang-19", "-O2 -mavx2 -mfma"}, build{"standard.cpp", "clang-22", "-O0 -std=c++20"})
	for _, level := range "0123" {
		list = append(list, build{"cases.rs", "rustc", "-Copt-level=" + string(level)}, build{"cases.f90", "flang-new-19", "-O" + string(level)})
		for file := range strings.FieldsSeq("portable.c host.c standard.cpp glm.cpp eigen.cpp boost.cpp") {
			for compiler := range strings.FieldsSeq("clang-14 clang-19 clang-22") {
				list = append(list, build{file, compiler, "-O" + string(level)})
			}
		}
	}
	return list
}

func requireHost(t *testing.T, flags string) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the fixtures are held against x86-64 Linux")
	}
	info, _ := os.ReadFile("/proc/cpuinfo")
	for _, feature := range []string{"fma", "avx2"} {
		if strings.Contains(flags, "-m"+feature) && !strings.Contains(string(info), " "+feature+" ") {
			t.Skip("this processor lacks " + feature)
		}
	}
}

func TestNativeBits(t *testing.T) {
	t.Parallel()
	for _, b := range builds() {
		t.Run(b.String(), func(t *testing.T) {
			t.Parallel()
			requireHost(t, b.flags)
			bitcode := b.compile(t)
			module := readModule(t, bitcode)
			jobs := jobsFor(module)
			conform(t, module, exec.FuseAsTarget, jobs, runNatively(t, b.link(t, bitcode), jobs))
		})
	}
}

// The host's unfused results hold for every target that is told not to fuse, and its fused ones for ARM's default.
func TestOtherTargets(t *testing.T) {
	t.Parallel()
	for _, group := range []struct {
		native  string
		fusion  exec.Fusion
		targets []string
	}{
		{"-O0", exec.FuseNever, []string{
			"--target=arm64-apple-macos12 -O2", "--target=aarch64-linux-gnu -O0", "--target=x86_64-pc-windows-msvc -O0",
			"--target=wasm32 -O0", "--target=wasm32 -O2", "--target=armv7-linux-gnueabihf -O2", "--target=armv7-linux-gnueabi -O0",
			"--target=i686-linux-gnu -O1",
		}},
		{"-O0 -mfma", exec.FuseAsTarget, []string{"--target=arm64-apple-macos12 -O0"}},
		{"-O0 -mfma", exec.FuseAlways, []string{"-O0"}},
	} {
		t.Run(fmt.Sprint("fusion ", group.fusion), func(t *testing.T) {
			requireHost(t, group.native)
			host := build{"portable.c", "clang-19", group.native}
			bitcode := host.compile(t)
			jobs := jobsFor(readModule(t, bitcode))
			want := runNatively(t, host.link(t, bitcode), jobs)
			for _, flags := range group.targets {
				t.Run(flags, func(t *testing.T) {
					conform(t, readModule(t, build{"portable.c", "clang-19", flags}.compile(t)), group.fusion, jobs, want)
				})
			}
		})
	}
}

// conform runs the jobs in every mode, and reports the first difference in each case.
func conform(t *testing.T, module *ir.Module, fusion exec.Fusion, jobs []job, want []outcome) {
	machine := exec.NewProgram(module, fusion).NewMachine()
	for _, trap := range machine.FailedInitialisers() {
		t.Errorf("a static initialiser stopped: %s", trap.Cause)
	}
	calls, returned, failed := map[string]*caseCall{}, map[string]bool{}, map[string]bool{}
	for i, j := range jobs {
		name := j.name()
		if calls[name] == nil {
			calls[name] = prepareCase(machine, module.Function(name))
		}
		calls[name].set(j.In[:]...)
		for _, mode := range runModes {
			if problem := difference(calls[name], mode.run(calls[name]), &want[i]); problem != "" && !failed[name] {
				t.Errorf("%s%v by %s: %s", name, j.In, mode.name, problem)
				failed[name] = true
			}
		}
		returned[name] = returned[name] || want[i].Returned != 0 && want[i].Out != outcome{}.Out
	}
	for name := range calls {
		if !returned[name] {
			t.Errorf("%s never returned a result, so nothing was compared", name)
		}
	}
	if len(calls) == 0 {
		t.Error("the module has no cases")
	}
}

func difference(c *caseCall, trap *exec.Trap, want *outcome) (problem string) {
	switch {
	case trap != nil && (want.Returned != 0 || trap.Kind != exec.Rejected):
		return fmt.Sprintf("stopped in %s with kind %d: %s", trap.Function.Symbol, trap.Kind, trap.Cause)
	case trap != nil:
		return ""
	case want.Returned == 0:
		return "returned, but native code did not"
	}
	for i, x := range want.Out {
		if !sameBits(c.output(i), x) {
			problem += fmt.Sprintf("output %d is %v, not %v; ", i, c.output(i), x)
		}
	}
	return problem
}
