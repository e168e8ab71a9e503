package exec_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/ir"
)

var hostileCases = []struct {
	kind         code.TrapKind
	cause, names string
}{
	{exec.StepLimit, "too long", "empty_loop float_loop libm_loop bessel_loop fill_loop churn_loop length_loop callback_loop"},
	{exec.StepLimit, "order", "bessel_order"},
	{exec.Exhausted, "recursion", "recursion recursion_through_qsort"},
	{exec.Exhausted, "stack", "recursion_with_arrays huge_array"},
	{exec.Exhausted, "heap", "huge_malloc overflowing_calloc leak many_small_blocks"},
	{exec.Exhausted, "is too large", "huge_global large_global many_large_globals"},
	{exec.Exhausted, "global variables", "writes_large_globals"},
	{exec.Fault, "null", "null_pointer"},
	{exec.Fault, "wild", "wild_pointer after_free after_return wild_call"},
	{exec.Fault, "out of bounds", "beyond_array huge_copy"},
	{exec.Fault, "", "before_block"},
	{exec.Fault, "not allocated", "double_free"},
	{exec.Fault, "constant", "writes_constant"},
	{exec.Fault, "no end", "endless_string"},
	{exec.Fault, "division by zero", "division remainder"},
	{exec.Unsupported, "kept from the host", "system fopen getenv rand time"},
	{exec.Unsupported, "is not supported", "assembly rounding_mode reads_formatted_text"},
	{exec.Missing, "missing_", "missing_function missing_variable"},
	{exec.Rejected, "aborts", "abort"},
	{exec.Rejected, "never returns", "fatal"},
}

func TestHostilePrograms(t *testing.T) {
	t.Parallel()
	module := readModule(t, build{"hostile.c", "clang-19", "-O0 " + testtool.HostTarget()}.compile(t))
	machine := exec.NewProgram(module, exec.FuseAsTarget).NewMachine()
	for _, group := range hostileCases {
		for name := range strings.FieldsSeq(group.names) {
			call := prepareCase(machine, module.Function("case_"+name))
			if group.kind == exec.StepLimit {
				call.MaxSteps /= 16
			}
			for _, mode := range runModes {
				call.set(1)
				if trap := mode.run(call); trap == nil || trap.Kind != group.kind || !strings.Contains(trap.Cause, group.cause) {
					t.Errorf("%s by %s: got %v, want kind %d and %q", name, mode.name, trap, group.kind, group.cause)
				}
				call.set(-2)
				if trap := mode.run(call); trap != nil || call.output(0) != -2 {
					t.Errorf("%s by %s: the next run gave %v, %v", name, mode.name, call.output(0), trap)
				}
			}
		}
	}
}

// BenchmarkHostile measures the time and memory that each program takes to be stopped.
func BenchmarkHostile(b *testing.B) {
	module := readModule(b, build{"hostile.c", "clang-19", "-O0"}.compile(b))
	for _, group := range hostileCases {
		for name := range strings.FieldsSeq(group.names) {
			b.Run(name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					call := prepareCase(exec.NewProgram(module, exec.FuseAsTarget).NewMachine(), module.Function("case_"+name))
					call.set(1)
					call.Run(call.in[:], call.out[:])
					call.Trace(call.in[:], call.out[:])
				}
			})
		}
	}
}

func TestUnknownCodeStopsOnlyRunsThatReachIt(t *testing.T) {
	module := parseModule(t, []byte(`
define void @future(ptr %in, ptr %out) {
  %x = frobnicate double 1.0
  ret void
}
declare double @llvm.frobnicate.f64(double)
define void @caller(ptr %in, ptr %out) {
  %x = load double, ptr %in
  store double %x, ptr %out
  %choice = fptosi double %x to i32
  switch i32 %choice, label %done [i32 1, label %instruction  i32 2, label %intrinsic  i32 3, label %type]
instruction:
  call void @future(ptr %in, ptr %out)
  br label %done
intrinsic:
  %y = call double @llvm.frobnicate.f64(double %x)
  br label %done
type:
  %z = fpext double %x to ppc_fp128
  br label %done
done:
  ret void
}`))
	call := prepareCase(exec.NewProgram(module, exec.FuseAsTarget).NewMachine(), module.Function("caller"))
	for i, cause := range []string{"frobnicate", "llvm.frobnicate.f64", "ppc_fp128"} {
		call.set(float64(i + 1))
		if trap := call.Run(call.in[:], call.out[:]); trap == nil || trap.Kind != exec.Unsupported || !strings.Contains(trap.Cause, cause) {
			t.Errorf("got %v, want %s to be unsupported", trap, cause)
		}
	}
	call.set(7)
	if trap := call.Run(call.in[:], call.out[:]); trap != nil || call.output(0) != 7 {
		t.Errorf("the sound path gave %v, %v", call.output(0), trap)
	}
}

func TestLongVectorsCannotExhaustMemory(t *testing.T) {
	t.Parallel()
	text := "define void @f(ptr %in, ptr %out) {\n" + strings.Repeat("store <4096 x i8> zeroinitializer, ptr %out\n", 5000) + "ret void\n}"
	call := prepareText(t, text, exec.FuseAsTarget)
	if trap := call.Run(call.in[:], call.out[:]); trap == nil || trap.Kind != exec.Exhausted {
		t.Errorf("got %v", trap)
	}
}

// runDamaged runs every case of a module, if it can still be read, and returns how many runs ended in a trap.
func runDamaged(data []byte) (trapped int) {
	module, err := ir.Read("damaged", data)
	if err != nil {
		return 0
	}
	machine := exec.NewProgram(module, exec.FuseAsTarget).NewMachine()
	for _, function := range module.Functions {
		if !isCase(function) || len(function.Params) != 2 {
			continue
		}
		call := prepareCase(machine, function)
		call.MaxSteps = 50_000
		call.set(1.3, -0.7, 2.9, 0.4)
		for _, mode := range runModes {
			if mode.run(call) != nil {
				trapped++
			}
		}
	}
	return trapped
}

var damagedBuilds = []build{{"portable.c", "clang-22", "-O2"}, {"host.c", "clang-14", "-O1"}, {"cases.f90", "flang-new-19", "-O0"}}

func bitcodeOf(t testing.TB, b build) []byte {
	data, err := os.ReadFile(b.compile(t))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestDamagedModulesNeverPanic(t *testing.T) {
	t.Parallel()
	const rounds = 50
	for _, b := range damagedBuilds {
		sound, random, trapped := bitcodeOf(t, b), rand.New(rand.NewPCG(1, 2)), 0
		undamaged := runDamaged(sound) // not 0 if the host lacks a type
		for range rounds {
			data, bit := slices.Clone(sound), random.IntN(8*len(sound))
			data[bit/8] ^= 1 << (bit % 8)
			t.Run(fmt.Sprint(b.file, " bit ", bit), func(*testing.T) { trapped += max(0, runDamaged(data)-undamaged) })
		}
		if trapped == 0 {
			t.Errorf("%v: no damage reached a run", b)
		}
	}
}

func FuzzDamagedModules(f *testing.F) {
	var modules [][]byte
	for i, b := range damagedBuilds {
		modules = append(modules, bitcodeOf(f, b))
		f.Add(uint8(i), uint32(9000), uint8(1))
	}
	f.Fuzz(func(_ *testing.T, module uint8, position uint32, change uint8) {
		data := slices.Clone(modules[int(module)%len(modules)])
		data[position%uint32(len(data))] ^= change
		runDamaged(data)
	})
}

// A module may declare a runtime's function with any signature, and pass it anything.
func TestMisdeclaredRuntimeFunctionsNeverPanic(t *testing.T) {
	t.Parallel()
	var symbols []string
	for _, b := range []build{
		{"host.c", "clang-19", "-O0"}, {"standard.cpp", "clang-19", "-O0"},
		{"cases.f90", "flang-new-19", "-O0"}, {"cases.rs", "rustc", "-Copt-level=0"},
	} {
		for _, function := range readModule(t, b.compile(t)).Functions {
			if !function.Defined {
				symbols = append(symbols, function.Symbol)
			}
		}
	}
	random := rand.New(rand.NewPCG(3, 4))
	operands := []string{
		"ptr %in", "ptr %out", "ptr %out", "ptr null", "i64 -1", "i64 3", "i32 1", "double 2.5", "<2 x float> undef", "i128 -1",
	}
	results := []string{"void", "ptr", "i32", "double", "{ double, double }"}
	for _, symbol := range symbols {
		for range 6 {
			var args, types []string
			for range random.IntN(8) {
				arg := operands[random.IntN(len(operands))]
				args, types = append(args, arg), append(types, arg[:strings.LastIndex(arg, " ")])
			}
			result := results[random.IntN(len(results))]
			text := fmt.Sprintf("declare %[1]s @%[2]q(%[3]s)\ndefine void @case_x(ptr %%in, ptr %%out) {\n call %[1]s @%[2]q(%[4]s)\n ret void\n}",
				result, symbol, strings.Join(types, ", "), strings.Join(args, ", "))
			parseModule(t, []byte(text))
			runDamaged([]byte(text))
		}
	}
}
