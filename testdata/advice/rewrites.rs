// The comment above each function gives the advice's rule, whether its rewrite is checked, and the ranges.

// want: expm1 checked rate=0.01:10 dt=1e-25:5
pub fn decayed(rate: f64, dt: f64) -> f64 {
    let kept = (-rate * dt).exp();
    1.0 - kept
}

// want: log1p checked x=1e-20:100
pub fn two_logarithms(x: f32) -> f32 {
    let scale = (x + 5.0).ln();
    scale * (1.0 + x).ln()
}

pub struct Point {
    pub x: f64,
    pub y: f64,
}

// want: hypot checked p.x=1:1e300 p.y=1:1e300
pub fn length(p: &Point) -> f64 {
    (p.x.powi(2) + p.y.powi(2)).sqrt()
}

// want: conjugate checked x=-1e12:1e12
pub fn overshoot(x: f64) -> f64 {
    let root = (x * x + 1.0).sqrt();
    root - x
}

// want: expm1 checked rate=1e-20:0.5 years=1:40
pub fn interest(rate: f64, years: i32) -> f64 {
    (1.0 + rate).powi(years) - 1.0
}

// want: wider checked x=0.001:3
pub fn sine_deficit(x: f32) -> f32 {
    x - x.sin()
}

// want: expm1 checked x=1e-30:20
pub fn inner_scope(x: f64) -> f64 {
    let e = {
        let doubled = 2.0 * x;
        doubled.exp()
    };
    e - 1.0
}

// want: expm1 words x=1e-30:20
pub fn shadowed(x: f64) -> f64 {
    let x = x.exp();
    x - 1.0
}
