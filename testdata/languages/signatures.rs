//! Faults behind each kind of Rust signature. A "want" comment marks the line to blame; all other lines are sound.

#[derive(Clone, Copy)]
pub struct Sample {
    pub weight: f32,
    pub rate: f64,
    pub activity: f64,
}

impl Sample {
    pub fn lost(&self, time: f64) -> f64 {
        if time < self.activity {
            return time;
        }
        1.0 - self.rate.exp() // want: cancellation
    }

    pub fn remaining(&self) -> f64 {
        self.activity.max(self.rate)
    }

    pub fn age(&mut self) {
        self.activity = self.rate.exp() - 1.0; // want: cancellation
    }
}

pub struct Interval {
    pub low: f32,
    pub high: f32,
}

pub fn scalar(x: f64) -> f64 {
    x.exp() - 1.0 // want: cancellation
}

pub fn scalar_sound(x: f64) -> f64 {
    x.exp_m1()
}

pub fn switches(x: f32, negate: bool, repeats: u8) -> f32 {
    if !negate || repeats < 2 {
        return x;
    }
    1.0 - x.exp() // want: cancellation
}

pub fn scalar_pair(i: Interval) -> f32 {
    i.high.exp() - 1.0 // want: cancellation
}

pub fn copied(s: Sample) -> f32 {
    s.weight.exp() - 1.0 // want: cancellation
}

pub fn references(x: &f64, out: &mut f64) {
    *out = x.exp() - 1.0; // want: cancellation
}

pub fn tuples(p: (f32, f64)) -> (f64, f32) {
    let first = p.1.exp() - 1.0; // want: cancellation
    (first, p.0)
}

pub fn arrays(a: [f32; 2]) -> [f32; 3] {
    let last = a[1].exp() - 1.0; // want: cancellation
    [a[0], a[1], last]
}

pub fn slices(input: &[f64], output: &mut [f64]) {
    for i in 0..input.len() {
        output[i] = input[i].exp() - 1.0; // want: cancellation
    }
}

pub fn slice_sound(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

pub fn slice_with_index(values: &[f64], which: usize) -> f64 {
    values[which].exp() - 1.0 // want: cancellation
}

#[allow(clippy::ptr_arg)]
pub fn vector(v: &Vec<f64>) -> f64 {
    v[v.len() - 1].exp() - 1.0 // want: cancellation
}

pub fn option_result(x: f64) -> Option<f64> {
    if x > 1.0 {
        return None;
    }
    Some(x.exp() - 1.0) // want: cancellation
}

/// The difference is inaccurate only where it is not returned.
pub fn option_sound(x: f64) -> Option<f64> {
    let difference = x.exp() - 1.0;
    if x > 1.0 {
        Some(difference)
    } else {
        None
    }
}

pub fn option_argument(x: Option<f64>) -> f64 {
    match x {
        Some(x) => x.exp() - 1.0, // want: cancellation
        None => 0.0,
    }
}

pub fn fallible(x: f64) -> Result<(f64, f64), i32> {
    if x > 1.0 {
        return Err(7);
    }
    Ok((x, x.exp() - 1.0)) // want: cancellation
}

/// The operation that cancels lies in the standard library.
pub fn inside_sum(x: f64) -> f64 {
    let terms = [x.cos(), -1.0];
    terms.iter().sum() // want: cancellation
}

pub fn consumes(v: Vec<f64>, unused: Box<f64>) -> f64 {
    drop(unused);
    v[2].exp() - 1.0 // want: cancellation
}

pub fn pushes(v: &mut Vec<f64>, x: f64) {
    v.push(x.exp() - 1.0); // want: cancellation
}

pub fn vector_result(x: f64) -> Result<Vec<(f32, f64)>, String> {
    if x > 1.0 {
        return Err("a text as long as two elements are".into());
    }
    Ok(vec![(0.0, x), (0.0, x.exp() - 1.0)]) // want: cancellation
}

pub enum Span {
    Point(f64),
    Between { low: f64, high: f64 },
}

/// The tag of this result lies in that of its error, and is 2 for Ok.
pub fn enums(span: Span) -> Result<f64, Span> {
    match span {
        Span::Between { high, .. } => Ok(high.exp() - 1.0), // want: cancellation
        point => Err(point),
    }
}

pub fn enum_result(x: f64) -> Span {
    if x > 1.0 {
        return Span::Point(x);
    }
    Span::Between { low: x, high: x.exp() - 1.0 } // want: cancellation
}
