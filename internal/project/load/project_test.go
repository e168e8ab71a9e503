package load

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/ir"
)

func definitionsOf(module *ir.Module, name string) (found []*ir.Function) {
	for _, f := range module.Functions {
		if sub := f.Subprogram(); sub != nil && sub.Name == name {
			found = append(found, f)
		}
	}
	return found
}

// expectCall checks that each name has one definition, and that the first calls the second.
func expectCall(t *testing.T, module *ir.Module, caller, callee string) {
	t.Helper()
	from, to := definitionsOf(module, caller), definitionsOf(module, callee)
	if len(from) != 1 || len(to) != 1 {
		t.Fatalf("%s has %d definitions and %s has %d", caller, len(from), callee, len(to))
	}
	body, _ := from[0].Body()
	for _, block := range body.Blocks {
		if slices.ContainsFunc(block.Instrs, func(i *ir.Instr) bool {
			if i.Op != ir.Call {
				return false
			}
			f, ok := i.Operands[0].(*ir.Function)
			return ok && f.Definition() == to[0]
		}) {
			return
		}
	}
	t.Errorf("%s does not reach %s", caller, callee)
}

func TestCargoWorkspace(t *testing.T) {
	testtool.Path(t, "cargo")
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	manifest := func(name string) string {
		return "[package]\nname = '" + name + "'\nversion = '0.1.0'\nedition = '2021'\n"
	}
	inProject(t, map[string]string{
		"Cargo.toml":                        "[workspace]\nmembers = ['app', 'broken']\nresolver = '2'\n",
		"Cargo.lock":                        "",
		".cargo/config.toml":                "[source.crates-io]\nreplace-with = 'here'\n[source.here]\ndirectory = 'crates'\n",
		"crates/units/Cargo.toml":           manifest("units"),
		"crates/units/.cargo-checksum.json": `{"files": {}}`,
		"crates/units/src/lib.rs":           "pub fn beta(v: f64) -> f64 { assert!(v < 3e8); v / 3e8 }",
		"broken/Cargo.toml":                 manifest("broken"),
		"broken/src/lib.rs":                 "pub fn unfinished(",
		"app/Cargo.toml":                    manifest("app") + "[dependencies]\nunits = '0.1'\n[features]\nextra = []\n",
		"app/build.rs":                      `fn main() { println!("cargo:rustc-env=MADE=yes"); }`,
		"app/src/lib.rs": `pub mod energy;
pub const MADE: &str = env!("MADE");
#[cfg(feature = "extra")] pub fn extra() {}
#[cfg(test)] mod tests { #[test] fn inside() { crate::energy::kinetic(1.0); } }`,
		"app/src/energy.rs":    "pub fn kinetic(v: f64) -> f64 { units::beta(v) }\npub fn square<T: Copy + std::ops::Mul<Output = T>>(x: T) -> T { x * x }",
		"app/tests/outside.rs": "#[test] fn outside() { app::energy::kinetic(2.0); }",
	})
	loaded, warnings := mustLoad(t, Request{Inputs: []string{"."}, CompilerFlags: []string{"--offline", "--features", "app/extra"}})
	expectDefined(t, loaded.Module, "kinetic app/src/energy.rs:1", "square<f32> app/src/energy.rs:2", "extra app/src/lib.rs:3")
	expectCall(t, loaded.Module, "kinetic", "beta")
	if file := definitionsOf(loaded.Module, "beta")[0].Subprogram().File; !naming.IsLibrary(file, ir.File{}) {
		t.Errorf("the vendored %v counts as the user's", file)
	}
	if expectGaps(t, loaded, "broken/src/lib.rs | broken/src/lib.rs:1:"); !strings.Contains(warnings, "unclosed delimiter") || loaded.BadInput != nil {
		t.Errorf("got the warnings %q, and %v", warnings, loaded.BadInput)
	}

	loaded, warnings = mustLoad(t, Request{Inputs: []string{"app/Cargo.toml"}, CompilerFlags: []string{"--offline"}, Tests: true})
	expectCall(t, loaded.Module, "inside", "kinetic")
	expectCall(t, loaded.Module, "outside", "kinetic")
	if warnings != "" || definitionsOf(loaded.Module, "extra") != nil {
		t.Errorf("one package without its feature: got the warnings %q", warnings)
	}
}

func TestFlagsThatClangRefusesAreNamed(t *testing.T) {
	needClang(t)
	files := map[string]string{}
	var entries []map[string]string
	for name, command := range map[string]string{
		"a.c": "gcc -march=from-the-future -mavx99 -DNAME=a",
		"b.c": "riscv64-nowhere-elf-gcc -mabi=lp64d -DNAME=b",
		"c.c": "gcc -fopenmp -DNAME=c",
	} {
		files[name] = "#include <math.h>\n#include <omp.h>\ndouble NAME(double x) { return x * omp_get_max_threads(); }\n"
		entries = append(entries, map[string]string{"directory": ".", "file": name, "command": command + " -c " + name})
	}
	database, _ := json.Marshal(entries)
	files["compile_commands.json"] = string(database)
	inProject(t, files)
	loaded, warnings := mustLoad(t, Request{Inputs: []string{"."}})
	expectDefined(t, loaded.Module, "a a.c:3", "b b.c:3", "c c.c:3")
	if want := "not applied: -mabi=lp64d, -march=from-the-future, -mavx99, the target riscv64-nowhere-elf (clang lacks its headers)\n"; !strings.HasSuffix(warnings, want) {
		t.Errorf("got the warnings %q", warnings)
	}
	if _, err := Module(t.Context(), Request{Inputs: []string{"c.c"}, CompilerFlags: []string{"-mavx99"}}); err == nil {
		t.Error("the user's own flag was dropped")
	}
}

func TestRustReadsNoTargetFromTheWorkingFolder(t *testing.T) {
	testtool.Path(t, "rustc")
	inProject(t, map[string]string{"a.rs": "", "own.json": "not a target"})
	_, err := Module(t.Context(), Request{Inputs: []string{"a.rs"}, CompilerFlags: []string{"--target=own"}})
	if err == nil || !strings.Contains(strings.ToLower(err.Error()), "could not find specification") {
		t.Errorf("got %v", err)
	}
}

func TestDeviceSourcesNeedNoToolkit(t *testing.T) {
	needClang(t)
	const kernel = `template <class T> __device__ T twice(T x) { return x * 2; } template <class T> __global__ void halve(T *x) { x[0] /= 2; }
__global__ void scale(float *x) { int i = blockIdx.x * blockDim.x + threadIdx.x; __syncthreads(); x[i] = __expf(x[i]) * rsqrtf(sqrt(x[i])); }
void launch(float *x) { API(Malloc)(&x, 4); scale<<<1, 32>>>(x); }`
	inProject(t, map[string]string{
		"a.cu":  "#include <cuda_runtime.h>\n#define API(name) cuda##name\n" + kernel,
		"a.hip": "#include <hip/hip_runtime.h>\n#define API(name) hip##name\n" + kernel,
		"a.cl":  "\n\n\nkernel void scale(global float *x) { x[get_global_id(0)] *= 2; }",
	})
	for _, file := range []string{"a.cu", "a.hip", "a.cl"} {
		loaded, _ := mustLoad(t, Request{Inputs: []string{file}})
		if expectDefined(t, loaded.Module, "scale "+file+":4"); file != "a.cl" {
			expectDefined(t, loaded.Module, "twice<float> "+file+":3", "halve<double> "+file+":3")
		}
	}
}
