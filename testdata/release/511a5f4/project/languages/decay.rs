use std::ops::{Mul, Sub};

fn survival(rate: f64) -> Option<f64> {
    if rate >= 0.0 { Some((-rate).exp()) } else { None }
}

pub fn failure(rate: f64) -> Option<f64> {
    let alive = survival(rate)?;
    Some(1.0 - alive)
}

pub fn percent_lost(rate: f64) -> Option<f64> {
    survival(rate).map(|alive| 1.0 - alive)
}

pub fn expected_failures(rates: &[f64]) -> f64 {
    rates.iter().map(|r| (-r).exp()).map(|alive| 1.0 - alive).sum()
}

pub trait Real: Copy + Sub<Output = Self> + Mul<Output = Self> {
    fn one() -> Self;
    fn grown(self) -> Self;
}

impl Real for f64 {
    fn one() -> f64 { 1.0 }
    fn grown(self) -> f64 { self.exp() }
}

pub fn surplus<T: Real>(rate: T, time: T) -> T {
    (rate * time).grown() - T::one()
}
