package symbolic_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// checkReadsBack compiles a source in which the line "t = @;" stands for a statement with each expression, and checks
// that each is printed as it was written.
func checkReadsBack(t *testing.T, file, source string, expressions ...string) {
	t.Helper()
	before, rest, _ := strings.Cut(source, "t = @")
	end, after, _ := strings.Cut(rest, "\n")
	text := before
	for _, expression := range expressions {
		text += fmt.Sprintf("t = %s%s\n", expression, end)
	}
	path := filepath.Join(t.TempDir(), file)
	if err := os.WriteFile(path, []byte(text+after), 0o666); err != nil {
		t.Fatal(err)
	}
	loaded, err := load.Module(t.Context(), load.Request{Inputs: []string{path}})
	if err != nil {
		t.Fatal(err)
	}
	namer, printed := symbolic.NewNamer(loaded.Module), map[int]string{}
	for _, function := range loaded.Module.Functions {
		body, _ := function.Body()
		for i := 0; body != nil && !naming.IsLibraryFunction(function) && i < len(body.Blocks); i++ {
			for _, instr := range body.Blocks[i].Instrs {
				if at := instr.Location(); at != nil && instr.Typ.IsFloat() && instr.Op != ir.Load {
					if text := namer.Expression(function, instr); len(text) > len(printed[at.Line]) {
						printed[at.Line] = text
					}
				}
			}
		}
	}
	for i, want := range expressions {
		if got := printed[strings.Count(before, "\n")+1+i]; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRustReadsAsRust(t *testing.T) {
	testtool.Path(t, "rustc")
	checkReadsBack(t, "plain.rs", `
#[derive(Clone, Copy)] pub struct V { x: f64, y: f64 }
impl V { fn new(x: f64, y: f64) -> V { V { x, y } } fn len(self) -> f64 { self.x.hypot(self.y) } }
fn half(x: f64) -> Option<f64> { if x > 0.0 { Some(x / 2.0) } else { None } }
pub fn f(x: f64, n: i32, v: &[f64], (a, b): (f64, f64), g: fn(f64) -> f64, h: &dyn Fn(f64) -> f64) -> Option<f64> {
    let rest = half(x)?;
    let (s, c) = x.sin_cos();
    let shift = |u: f64| u + x;
    let mut t;
    t = @;
    Some(t)
}`, "1.0 - rest", "1.0 - half(x)?", "half(x).unwrap() - s * c", "(x + 1.0).ln() - x.powi(2)", "a - b", "v[0] / v.len() as f64",
		"V::new(x, 1.0).len() - n as f64", "shift(x) - g(x) - h(x)", "x.sin_cos().1 - 1.0")
	checkReadsBack(t, "closure.rs", `
pub fn f(x: f64, p: (f64, f64), u: f64) -> f64 {
    Some(u).map(|u| { let mut t;
    t = @;
    t }).unwrap()
}`, "u - x", "u * p.1")
	checkReadsBack(t, "generic.rs", `
use std::ops::{Add, AddAssign, Mul, Neg};
pub trait Real: Copy + Add<Output = Self> + Mul<Output = Self> + Neg<Output = Self> + AddAssign { fn grown(self) -> Self; }
impl Real for f64 { fn grown(self) -> f64 { self.exp() } }
pub fn f<T: Real>(a: T, b: T) -> T {
    let twice = a + a;
    let mut t;
    t = @;
    t
}`, "(a + b).grown() * b", "-twice + a * b")
}

func TestFortranReadsAsFortran(t *testing.T) {
	testtool.Path(t, "flang-new-19")
	checkReadsBack(t, "plain.f90", `
real(8) function t(x, v, w, m, a, k, i, j, g)
  real(8) :: x, v(3), w(:), m(3, 3), a(k, *), low(0:4), half, g
  external g
t = @
end`, "1 - norm2(v) * sum(w)", "dot_product(v, w) - mod(x, v(2))", "x * 0.3048 - (x + 1)**3", "abs(x) - max(x, v(1))",
		"m(i, j) - a(i - 1, j) * low(i)", "half(x + 1) - half(v(i)) - g(x)", "m(2, j) - m(i + 1, 3)")
}

func TestCKeepsItsConstantsAndCallbacks(t *testing.T) {
	testtool.Path(t, "clang-19")
	checkReadsBack(t, "plain.c", `
struct model { double (*rate)(double); };
double f(double x, struct model *p, double (*g)(double), double m[3][3], int i, int j) {
    double t;
    t = @;
    return t;
}`, "x / 0.3048f", "x / 0.3048", "x / 0.375", "x / 2.220446049250313e-16", "p->rate(x) - g(x)", "m[i][j - 1] / x")
}
