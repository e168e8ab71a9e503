package exec_test

import (
	"bytes"
	"encoding/binary"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A job and an outcome are laid out as in testdata/native.c.
type job struct {
	Name [64]byte
	In   [4]float64
}

type outcome struct {
	Returned int64
	Out      [128]float64
}

func (j *job) name() string { return string(bytes.TrimRight(j.Name[:], "\x00")) }

// A build is a fixture in testdata, its compiler and flags.
type build struct{ file, compiler, flags string }

func (b build) String() string { return b.file + " " + b.compiler + " " + b.flags }

// scratch holds what several tests use, which is made once.
var (
	scratch string
	made    sync.Map // by name, a *sync.Mutex
)

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "exec-test-"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(scratch)
	os.Setenv("RUST_BACKTRACE", "0") // each native panic would read the library's debug information
	m.Run()
}

// shared returns the path of a file in scratch, which write makes unless an earlier test has.
func shared(t testing.TB, name string, write func(path string)) string {
	t.Helper()
	lock, _ := made.LoadOrStore(name, new(sync.Mutex))
	lock.(*sync.Mutex).Lock()
	defer lock.(*sync.Mutex).Unlock()
	path := filepath.Join(scratch, name)
	if _, err := os.Stat(path); err != nil {
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		write(path)
	}
	return path
}

// compile returns the path of the fixture's bitcode.
func (b build) compile(t testing.TB) string {
	t.Helper()
	return shared(t, filepath.Join(b.String(), "module.bc"), func(path string) { b.compileTo(t, path) })
}

func (b build) compileTo(t testing.TB, output string) {
	t.Helper()
	args := []string{"-c", "-emit-llvm", "-w", "-fPIC"}
	switch filepath.Ext(b.file) {
	case ".cpp":
		args = append(args, "-std=c++17", "-I/usr/include/eigen3")
	case ".f90":
		args = append(args, "-module-dir", filepath.Dir(output))
	case ".rs":
		args = []string{"--edition=2021", "--crate-type=lib", "--emit=llvm-bc", "-Ccodegen-units=1"}
	}
	if strings.Contains(b.flags, "--target") {
		args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-fPIC" })
	}
	testtool.Run(t, b.compiler, slices.Concat(args, strings.Fields(b.flags), []string{"-o", output, filepath.Join("testdata", b.file)})...)
}

// link turns that same bitcode into a shared library, with no further change to the IR.
func (b build) link(t testing.TB, bitcode string) string {
	t.Helper()
	library := filepath.Join(t.TempDir(), "cases.so")
	if b.compiler == "rustc" {
		args := []string{"--edition=2021", "--crate-type=cdylib", "-Cpanic=abort", "-o", library, filepath.Join("testdata", b.file)}
		testtool.Run(t, "rustc", append(args, strings.Fields(b.flags)...)...)
		return library
	}
	compiler, libraries := b.compiler, []string{"-lm", "-lstdc++", "-latomic"}
	if filepath.Ext(b.file) == ".f90" {
		driver, err := filepath.EvalSymlinks(testtool.Path(t, b.compiler))
		if err != nil {
			t.Fatal(err)
		}
		compiler = "clang-19"
		libraries = append([]string{"-L" + filepath.Join(driver, "..", "..", "lib"), "-lFortranRuntime", "-lFortranDecimal"}, libraries...)
	}
	args := []string{"-w", "-Xclang", "-disable-llvm-passes", "-shared", "-fPIC", "-o", library, bitcode}
	testtool.Run(t, compiler, append(args, libraries...)...)
	return library
}

func readModule(t testing.TB, path string) *ir.Module {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return parseModule(t, data)
}

func parseModule(t testing.TB, data []byte) *ir.Module {
	t.Helper()
	module, err := ir.Read("fixture", data)
	if err != nil {
		t.Fatal(err)
	}
	return module
}

func isCase(function *ir.Function) bool {
	return function.Defined && (strings.HasPrefix(function.Symbol, "case_") || strings.HasPrefix(function.Symbol, "any_"))
}

// jobsFor returns seeded inputs for each case of a module.
func jobsFor(module *ir.Module) (jobs []job) {
	specials := []float64{
		0, math.Copysign(0, -1), 1, -1, 2, -3, 0.5, 2.5, math.Inf(1), math.Inf(-1), math.NaN(), math.MaxFloat64, -1e308,
		0x1p-1022, 5e-324, -1e-310, 1e-40, 3e38, 710, -750,
	}
	for _, function := range module.Functions {
		kind, _, _ := strings.Cut(function.Symbol, "_")
		count := map[string]int{"case": 24, "any": 300}[kind]
		random := rand.New(rand.NewPCG(1, 2))
		for n := range count {
			var j job
			copy(j.Name[:], function.Symbol)
			for i := range j.In {
				switch j.In[i] = 8*random.Float64() - 4; {
				case n < 24 || random.IntN(4) == 0:
				case n%2 == 0:
					j.In[i] = specials[random.IntN(len(specials))]
				default:
					j.In[i] = math.Ldexp(j.In[i], (random.IntN(2100)-1075)>>(n%8-1))
				}
			}
			jobs = append(jobs, j)
		}
	}
	return jobs
}

func runNatively(t testing.TB, library string, jobs []job) []outcome {
	t.Helper()
	folder := t.TempDir()
	input, output := filepath.Join(folder, "jobs"), filepath.Join(folder, "results")
	driver := shared(t, "native", func(path string) { testtool.Run(t, "gcc", "-o", path, "testdata/native.c", "-ldl") })
	data, _ := binary.Append(nil, binary.NativeEndian, jobs)
	if err := os.WriteFile(input, data, 0o600); err != nil {
		t.Fatal(err)
	}
	testtool.Run(t, driver, library, input, output)
	outcomes := make([]outcome, len(jobs))
	data, err := os.ReadFile(output)
	if err == nil {
		_, err = binary.Decode(data, binary.NativeEndian, outcomes)
	}
	if err != nil {
		t.Fatal(err)
	}
	return outcomes
}

// A caseCall runs one case in the interpreter.
type caseCall struct {
	*exec.Call
	in  [4]exec.Value
	out [128]exec.Value
}

func prepareCase(machine *exec.Machine, function *ir.Function) *caseCall {
	c, double := &caseCall{}, &ir.Type{Kind: ir.Double}
	signature := exec.Signature{Buffers: []uint64{8 * uint64(len(c.in)), 8 * uint64(len(c.out))}}
	for i, param := range function.Params {
		signature.Fixed = append(signature.Fixed, exec.Fixed{Cell: exec.Cell{Index: i, Type: param.Typ}, Address: true, Buffer: i})
	}
	for i := range c.out {
		if i < len(c.in) {
			signature.Inputs = append(signature.Inputs, exec.Cell{Area: exec.InBuffer, Offset: 8 * uint64(i), Type: double})
		}
		signature.Outputs = append(signature.Outputs, exec.Cell{Area: exec.InBuffer, Index: 1, Offset: 8 * uint64(i), Type: double})
	}
	c.Call = machine.Prepare(function, signature)
	return c
}

func (c *caseCall) set(in ...float64) {
	for i, x := range in {
		c.in[i] = exec.Value{Bits: math.Float64bits(x)}
	}
}

func (c *caseCall) output(i int) float64 { return math.Float64frombits(c.out[i].Bits) }

// tagging is native arithmetic that tags its results, as a real one does.
type tagging struct{}

func (tagging) Inspect(exec.Value) {}

func (tagging) Apply(_ *exec.Site, operation exec.Operation, x, y, z exec.Value) exec.Value {
	result := exec.Native(operation, x, y, z)
	result.Tag = 1
	return result
}

// runModes are the three ways to run, which must agree.
var runModes = []struct {
	name string
	run  func(c *caseCall) *exec.Trap
}{
	{"Run", func(c *caseCall) *exec.Trap { return c.Run(c.in[:], c.out[:]) }},
	{"RunWith", func(c *caseCall) *exec.Trap { return c.RunWith(tagging{}, c.in[:], c.out[:]) }},
	{"Trace", func(c *caseCall) *exec.Trap {
		_, trap := c.Trace(c.in[:], c.out[:])
		return trap
	}},
}

// sameBits lets one NaN stand for another: which operand's payload survives is the register allocator's choice.
func sameBits(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y) || x != x && y != y
}
