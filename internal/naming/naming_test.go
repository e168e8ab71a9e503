package naming_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

func TestSymbol(t *testing.T) {
	for symbol, want := range map[string]string{
		"gain":                             "gain",
		"\x01_gain":                        "_gain",
		"_Z":                               "_Z",
		"_Zbroken":                         "_Zbroken",
		"_ZNK5decay6Sample4lostEd":         "decay::Sample::lost",
		"_ZN5decay7genericIfEET_S1_":       "decay::generic<float>",
		"_Zml1Vd":                          "operator*",
		"_ZN1r1P1m17hec9633460f6e702dE":    "r::P::m",
		"_RNvNtCs1234_7physics5decay4lost": "physics::decay::lost",
		"_QMdecayPlost":                    "decay::lost",
		"_QMdecayFhostPinner":              "decay::host::inner",
		"_QFPinner":                        "inner",
		"_QQmain":                          "main",
		"?area@Shape@geo@@QEBANXZ":         "geo::Shape::area",
		"??HShape@@QEBANXZ":                "??HShape@@QEBANXZ",
	} {
		if got := naming.Symbol(symbol); got != want {
			t.Errorf("Symbol(%q) = %q, want %q", symbol, got, want)
		}
	}
}

func TestSpellings(t *testing.T) {
	for name, want := range map[string][]string{
		"gain":                    {"gain"},
		"a::b<c::d>::f<int>":      {"a::b<c::d>::f<int>", "b<c::d>::f<int>", "f<int>", "a::b::f", "b::f", "f"},
		"a::operator<":            {"a::operator<", "operator<"},
		"<a::P as ops::Add>::add": {"<a::P as ops::Add>::add", "add", "a::P::add", "P::add", "add"},
	} {
		if got := naming.Spellings(name); !slices.Equal(got, want) {
			t.Errorf("Spellings(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestIsLibrary(t *testing.T) {
	libraries := []ir.File{
		{Name: "/usr/bin/../lib/gcc/x86_64-linux-gnu/14/../../../../include/c++/14/complex"},
		{Name: "../../usr/include/math.h", Directory: "/home/ada"},
		{Name: "/opt/llvm/lib/clang/19/include/xmmintrin.h"},
		{Name: "/Applications/Xcode.app/Contents/Developer/SDKs/MacOSX.sdk/usr/include/math.h"},
		{Name: `C:\Program Files\Microsoft Visual Studio\2022\Community\VC\Tools\MSVC\14.40\include\complex`, Directory: `D:\app`},
		{Name: `C:\Program Files (x86)\Windows Kits\10\Include\10.0\ucrt\math.h`},
		{Name: "library/core/src/iter/traits/accum.rs", Directory: "/rustc/59807616e1fa"},
		{Name: "src/lib.rs", Directory: "/home/ada/.cargo/registry/src/index/num-0.4.3"},
		{Name: "third_party/eigen/Eigen/src/Core/Dot.h", Directory: "/home/ada/app"},
		{Name: "vendor/boost/math/special_functions/gamma.hpp"},
		{Name: "/opt/boost_1_85_0/boost/rational.hpp"},
		{Name: "extern/glm/glm/./detail/func_geometric.inl"},
	}
	own := []ir.File{
		{Name: "gain.c"},
		{Name: "gain.c", Directory: "/usr/src/app"},
		{Name: "/home/ada/.cache/build/src/gamma.c"},
		{Name: "/home/ada/boost/converter.hpp"},
		{Name: "/home/ada/glm/src/fit.hpp"},
		{Name: "/home/ada/eigen/src/jacobi.cpp"},
		{Name: "/home/ada/rustc/library/main.rs"},
		{Name: "/home/ada/app/gain.c", Directory: "/usr/include"},
	}
	for i, file := range slices.Concat(libraries, own) {
		if got, want := naming.IsLibrary(file, ir.File{Name: "/home/ada/app/main.c"}), i < len(libraries); got != want {
			t.Errorf("IsLibrary(%+v) = %v", file, got)
		}
	}
}

func TestAnInputIsOwnWhereverItLies(t *testing.T) {
	for _, c := range []struct {
		file, unit string
		isLibrary  bool
	}{
		{"/opt/solver/include/solver.h", "/opt/solver/src/solver.c", false},
		{"/home/ada/vendor/fit/fit.h", "/home/ada/vendor/fit/fit.c", false},
		{"/home/ada/vendor/fit/vendor/qr.h", "/home/ada/vendor/fit/fit.c", true},
		{"/home/ada/glm/glm/detail/func_common.inl", "/home/ada/glm/test/core/common.cpp", false},
		{"/home/ada/eigen/Eigen/src/Core/Dot.h", "/home/ada/eigen/test/dot.cpp", false},
		{"/usr/include/tides/bulge.h", "/usr/include/tides/tides.h", false},
		{"/usr/include/c++/12/cmath", "/usr/include/tides/tides.h", true},
		{"/usr/include/math.h", "/usr/src/app/gain.c", true},
	} {
		if got := naming.IsLibrary(ir.File{Name: c.file}, ir.File{Name: c.unit}); got != c.isLibrary {
			t.Errorf("IsLibrary(%s) from %s = %v", c.file, c.unit, got)
		}
	}
}

func TestIsLibraryFunctionBySymbol(t *testing.T) {
	for symbol, want := range map[string]bool{
		"gain":                     false,
		"_ZNK5decay6Sample4lostEd": false,
		"_ZN4core4gainEd":          false,
		"_QMdecayPlost":            false,
		"_ZN46_$LT$r..P$u20$as$u20$core..ops..arith..Add$GT$3add17h0123456789abcdefE": false,
		"_ZSt3expf":                             true,
		"_ZN5Eigen8internal4psubIdEET_RKS2_S4_": true,
		"_ZN3std3f6421_$LT$impl$u20$f64$GT$3exp17hb7038282b7f0f20eE":                 true,
		"_ZN45_$LT$f64$u20$as$u20$core..ops..arith..Add$GT$3add17h0123456789abcdefE": true,
		"_FortranASumReal8": true,
	} {
		if got := naming.IsLibraryFunction(&ir.Function{Symbol: symbol}); got != want {
			t.Errorf("IsLibraryFunction(%s) = %v", naming.Symbol(symbol), got)
		}
	}
}

func TestMatchAgreesWithRegexp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		glob := rapid.StringOfN(rapid.RuneFrom([]rune("aé[*?")), 0, 6, -1).Draw(t, "glob")
		name := rapid.StringOfN(rapid.RuneFrom([]rune("aé[*")), 0, 6, -1).Draw(t, "name")
		pattern := strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(glob))
		if got, want := naming.Match(glob, name), regexp.MustCompile("^"+pattern+"$").MatchString(name); got != want {
			t.Fatalf("Match(%q, %q) = %v", glob, name, got)
		}
	})
}

func TestNearest(t *testing.T) {
	candidates := []string{"gain", "gains", "lib_special_airy", "velocity"}
	for name, want := range map[string]string{
		"gian": "gain", "Gains": "gains", "velocty": "velocity", "airy_": "", "special_airy": "lib_special_airy", "mass": "",
	} {
		if got, found := naming.Nearest(name, candidates); got != want || found != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", name, got, found, want)
		}
	}
}

// Each function multiplies two things, and should know them as its source does.
func TestValues(t *testing.T) {
	type product struct{ source, want string }
	for file, products := range map[string][]product{
		"values.c": {
			{"double f(double x, double y) { double r = x * y; return r; }", "x * y"},
			{"struct s { double a, b[3]; }; double f(struct s *p, struct s v) { return p->a * v.b[2]; }", "p->a * v.b[2]"},
			{"double f(const double *c, long j) { return c[j] * c[j - 1]; }", "c[j] * c[j - 1]"},
			{"double f(const double *c, const double *k) { return c[0] * *k + c[1]; }", "c[0] * *k"},
			{"double scale, table[4][2]; double f(long i) { return scale * table[i][1]; }", "scale * table[i][1]"},
			{"double f(const double *a, long i, long n) { return a[i * i + n] * a[2 * i]; }", "a[i * i + n] * a[2 * i]"},
			{"void f(struct s *p, long i, double x) { p[i].a = p[1].b[i] * x; }", "p[1].b[i] * x"},
			{"double f(double _Complex z, double x) { return __imag__ z * (x + 1); }", "cimag(z) * "},
			{"static inline double twice(double t) { return t + t; } double f(double x) { double y = x + 1; return y * twice(y); }",
				"y * "},
		},
		"values.cpp": {
			{"#include <vector>\ndouble f(const std::vector<double> &v, unsigned long i, const double &x) { return v[i] * x; }",
				"v[i] * x"},
			{"struct S { double a, b; double f(const S &o) const; }; double S::f(const S &o) const { return b * o.a; }",
				"b * o.a"},
			{"#include <complex>\ndouble f(const std::complex<double> &z) { return z.real() * z.imag(); }",
				"z.real() * z.imag()"},
		},
		"values.rs": {
			{"pub struct S { a: f64, b: f64 } impl S { pub fn f(&self, x: f64) -> f64 { let r = self.b * x; r + self.a } }",
				"self.b * x"},
			{"pub fn f(v: &[f64], i: usize, p: (f64, f64)) -> f64 { v[i] * p.1 }", "v[i] * p.1"},
		},
		"values.f90": {
			{"subroutine f(x, y, r)\n real(8) :: x, y, r\n r = x * y\nend", "x * y"},
			{"subroutine f(a, m, i, r)\n integer :: i\n real(8) :: a(9), m(2, 3), r\n r = a(i) * m(2, 3)\nend",
				"a(i) * m(2, 3)"},
			{"subroutine f(a, z, r)\n real(8) :: a(:), r\n complex(8) :: z\n r = a(2) * aimag(z)\nend",
				"a(2) * aimag(z)"},
		},
	} {
		source, names := "", make([]string, len(products))
		for i, p := range products {
			names[i] = "f" + strings.Repeat("x", i)
			source += strings.NewReplacer(" f(", " "+names[i]+"(", ":f(", ":"+names[i]+"(").Replace(p.source) + "\n"
		}
		for _, optimised := range []bool{false, true} {
			flags := []string{testmodule.Level(file, optimised)}
			if !strings.HasSuffix(file, ".rs") {
				flags = append(flags, "-ffp-contract=off")
			}
			module := testmodule.Text(t, file, source, flags...)
			for i, p := range products {
				if got := nameProducts(t, module, testmodule.Function(t, module, names[i])); !slices.Contains(got, p.want) {
					t.Errorf("%s %s\n got %q\nwant %s", flags[0], p.source, got, p.want)
				}
			}
		}
	}
}

func TestValuesWithoutDebugInformation(t *testing.T) {
	for _, level := range []string{"-O0", "-O2"} {
		module := testmodule.Text(t, "plain.c", "double g; double f(int k, double x) { return x * g; }", "-g0", level)
		if got := nameProducts(t, module, module.Function("f")); !slices.Contains(got, "arg2 * g") {
			t.Errorf("%s: got %s", level, got)
		}
	}
}

// nameProducts writes the first multiplication in fn both ways round, since the optimiser may swap its operands.
func nameProducts(t *testing.T, module *ir.Module, fn *ir.Function) []string {
	t.Helper()
	body, err := fn.Body()
	if err != nil {
		t.Fatal(err)
	}
	names := naming.Values(module, fn)
	for _, block := range body.Blocks {
		for _, instr := range block.Instrs {
			if instr.Op == ir.FMul {
				x, y := names.Name(instr.Operands[0]), names.Name(instr.Operands[1])
				return []string{x + " * " + y, y + " * " + x}
			}
		}
	}
	return nil
}

func TestFortranRuntimeGoesByItsIntrinsics(t *testing.T) {
	for symbol, want := range map[string]string{
		"_FortranANorm2_8": "norm2", "_FortranADotProductReal8": "dot_product", "_FortranAMatmulReal8Real4": "matmul",
		"_FortranACppSumComplex8": "sum", "_FortranAErfcScaled8": "erfc_scaled", "_FortranAMaxvalReal16": "maxval", "_QQmain": "main",
	} {
		if got := naming.Symbol(symbol); got != want {
			t.Errorf("Symbol(%s) = %q, want %q", symbol, got, want)
		}
	}
}
