// Each comment gives the rewrite of the line below it, or says that there must be none.
use std::ops::{Add, Div, Mul, Sub};

pub trait Number: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    fn one() -> Self;
    fn sin(self) -> Self;
    fn cos(self) -> Self;
}
impl Number for f64 {
    fn one() -> f64 { 1.0 }
    fn sin(self) -> f64 { f64::sin(self) }
    fn cos(self) -> f64 { f64::cos(self) }
}
const LEAK: f64 = 0.03;

// gives: (T::one() + T::one()) * (a / (T::one() + T::one())).sin() * (a / (T::one() + T::one())).sin()
fn versine<T: Number>(a: T) -> T { T::one() - a.cos() }
pub fn instance(a: f64) -> f64 { versine(a) }
// gives: p.into().ln_1p()
pub fn converted<T: Into<f64>>(p: T) -> f64 { (p.into() + 1.0).ln() }
pub fn single(p: f32) -> f64 { converted(p) }
// gives: r.exp_m1()
pub fn borrowed(r: &f64) -> f64 { r.exp() - 1.0 }
// gives: (LEAK * t).exp_m1()
pub fn named(t: f64) -> f64 { let e = (LEAK * t).exp(); e - 1.0 }
