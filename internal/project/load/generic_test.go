package load

import (
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

// expectInstances compares the names of the functions whose names start with "ok" or "no", and of those omitted.
func expectInstances(t *testing.T, loaded *Loaded, want, wantOmitted string) {
	t.Helper()
	var got, omitted []string
	for _, f := range loaded.Module.Functions {
		if sub := f.Subprogram(); sub != nil && (strings.HasPrefix(sub.Name, "ok") || strings.HasPrefix(sub.Name, "no_") || strings.HasPrefix(sub.Name, "operator")) {
			got = append(got, strings.ReplaceAll(sub.Name, " ", ""))
		} else if strings.Contains(f.Symbol, "mgde") {
			t.Errorf("%s was left in the module", f.Symbol)
		}
	}
	for _, o := range loaded.Omitted {
		omitted = append(omitted, o.Name)
	}
	if slices.Sort(got); strings.Join(got, " ") != strings.Join(strings.Fields(want), " ") {
		t.Errorf("got instances %s", got)
	}
	if strings.Join(omitted, " ") != wantOmitted {
		t.Errorf("got omissions %q", loaded.Omitted)
	}
}

func TestTemplatesAreInstantiated(t *testing.T) {
	needClang(t)
	inProject(t, map[string]string{
		"a.cpp": "#include \"lib dir/lib.h\"\nint f(int n) { return geo::ok_used(n); }\ntemplate <class T> static T ok_local(T x) { return x * x; } // }",
		"b.cpp": `#include "lib dir/lib.h"`,
		"lib dir/lib.h": `#define BEGIN namespace geo { inline namespace v1 {
BEGIN
template <class T> T ok_used(T x) { return x / 2; }
template <class T> T ok_overloaded(T x) { return x / 3; }
template <class T> T ok_overloaded(const T *x, T scale = T(1)) { return *x * scale; }
enum Mode { fast }; template <int N, Mode, typename Real = double, class Wide = long double> auto ok_values(Real x) -> decltype(x + x) { return Wide(x) / N; }
template <class T> T no_arithmetic(T x) { const char *text = R"(x * x })"; return x; }
template <class T> T no_modulo(T a, T b) { return (a * b) % b; }
template <class T> T no_caller(T a) { return no_modulo(a, a) / 2; }
template <class V> double no_container(const V &v) { return v[0] / v.size(); }
template <class T> class Vec {
  T x;
  T ok_private() const { return x * x; }
public:
  using scalar = T;
  Vec(T x) : x{x} {}
  T ok_public() const { return ok_private(); }
  T ok_outside(const Vec &other, scalar by) const;
  template <class U> U ok_member(U u) { return u / x; }
  T no_shift() { return x * x << 1; }
  Vec &operator*=(T by) { x *= by; return *this; }
  friend Vec operator/(Vec a, Vec b) { return a.x / b.x; }
};
template <class T> T Vec<T>::ok_outside(const Vec &other, scalar by) const { return (x - other.x) * by; }
template <class T> struct Whole { static_assert(T(1) / 2 == 0, ""); T no_first(T x) { return x / 2; } T no_second(T x) { return x / 3; } };
}}`,
	})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"a.cpp", "b.cpp"}})
	expectInstances(t, loaded, `ok_local<double> ok_local<float> ok_member<double> ok_member<float> ok_outside ok_outside
		ok_overloaded<double> ok_overloaded<double> ok_overloaded<float> ok_overloaded<float> ok_private ok_private ok_public ok_public
		ok_used<int> ok_values<3,(geo::v1::Mode)0,double,longdouble> ok_values<3,(geo::v1::Mode)0,float,longdouble> operator*= operator*= operator/ operator/`,
		"no_modulo no_caller no_container Vec::no_shift Whole::no_first Whole::no_second")
	expectDefined(t, loaded.Module, "ok_local<double> a.cpp:3", "ok_private lib dir/lib.h:13")
}

func TestGenericsAreInstantiated(t *testing.T) {
	testtool.Path(t, "rustc")
	inProject(t, map[string]string{
		"lib.rs": `use std::ops::{Div, Mul};
mod part;
pub trait Real: Copy + Mul<Output = Self> { fn ok_default(self) -> Self { self * self } }
impl Real for f64 {}
pub fn ok_only_doubles<T: Real>(x: T) -> T { x * x }
pub fn no_arithmetic<T: Clone>(all: &[T], at: usize) -> T { all[at * 2].clone() }
pub fn no_callback<F: Fn(f64) -> f64>(f: F) -> f64 { f(1.0) / 3.0 }
#[cfg(any())] pub fn no_build<T: Real>(x: T) -> T { x * x }
mod inner { fn ok_private<T, const N: usize>(x: [T; N]) -> T where T: Copy + super::Div<Output = T> { let _ = ('}', r#""}"#); x[0] / x[1] } }
macro_rules! no_macro { ($name:ident) => { fn $name<T: Real>(x: T) -> T { x * x } } }
// the end`,
		"part.rs": `use std::ops::Mul;
pub struct Length<'a, T, Unit>(&'a T, Unit);
pub trait Scale<By> { type Out; fn ok_trait(self, by: By) -> Self::Out; }
impl<'a, T: Copy + Mul<Output = T>, Unit> Scale<Self> for Length<'a, T, Unit> {
    type Out = T;
    fn ok_trait(self, by: Self) -> T { *self.0 * *by.0 }
}`,
	})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"lib.rs"}})
	expectInstances(t, loaded, "ok_default<f64> ok_only_doubles<f64> ok_private<f32,3> ok_private<f64,3> ok_trait<f32,f32> ok_trait<f64,f64>", "no_callback no_macro!")
	expectDefined(t, loaded.Module, "ok_only_doubles<f64> lib.rs:5", "ok_trait<f32, f32> part.rs:6")
}

func TestTemplatesTakeTheProjectsOwnTypes(t *testing.T) {
	needClang(t)
	inProject(t, map[string]string{"a.cpp": `typedef double real;
struct Cell { int x, y; };
namespace a::b { inline namespace v1 {
template <class T> struct Flat { typedef T scalar; T x, y; };
struct Solid : Flat<real> { real z; };
real dot(const Solid &p, const Solid &q);
}}
struct Curve { float operator()(float t) const; };
namespace c {
template <class V> typename V::scalar ok_plane(const V &v) { return v.x / v.y; }
template <class V, class S> S ok_space(V v, S by) { return v.z * by; }
template <class V> double ok_passed_on(V p, V q) { return dot(p, q) / 2; }
template <class F, class V> double ok_both(F f, const V &at) { return f(at.z) / 2; }
template <class V> struct Box { V low, high; void ok_set(V v) { low = v; } double ok_depth() const; };
template <class V> double Box<V>::ok_depth() const { return high.z - low.z; }
template <class V> double no_member(V v) { return v.w / 2; }
template <class V> double no_sense(V v) { return v.x % v.y / 2; }
template <class T> T ok_scalar(T x) { return x / 2; }
}`})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"a.cpp"}, CompilerFlags: []string{"-std=c++17"}})
	expectInstances(t, loaded, `ok_both<Curve,a::b::v1::Solid> ok_depth ok_passed_on<a::b::v1::Solid> ok_plane<a::b::v1::Solid>
		ok_scalar<double> ok_scalar<float> ok_set ok_set ok_set ok_space<a::b::v1::Solid,double> ok_space<a::b::v1::Solid,float>`, "no_member no_sense")
}

func TestGenericsTakeTheCratesOwnTypes(t *testing.T) {
	testtool.Path(t, "rustc")
	inProject(t, map[string]string{
		"lib.rs": `mod shapes;
pub trait Shape { fn area(&self) -> f64; fn ok_half(&self) -> f64 { self.area() / 2.0 } }
pub trait Unused { fn size(&self) -> f64; }
pub fn ok_density<S, T>(s: &S, mass: T) -> f64 where S: Shape, T: Into<f64> { mass.into() / s.area() }
pub fn no_impl<U: Unused>(u: U) -> f64 { u.size() / 2.0 }`,
		"shapes.rs": "pub struct Disc<T>(T);\nimpl<T: Copy + Into<f64>> crate::Shape for Disc<T> { fn area(&self) -> f64 { self.0.into() } }",
	})
	loaded, _ := mustLoad(t, Request{Inputs: []string{"lib.rs"}})
	expectInstances(t, loaded, `ok_density<lib::shapes::Disc<f32>,f32> ok_density<lib::shapes::Disc<f64>,f64>
		ok_half<lib::shapes::Disc<f32>> ok_half<lib::shapes::Disc<f64>>`, "no_impl")
}
