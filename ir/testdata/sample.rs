//! A little of everything that rustc emits.

pub struct Point {
    pub x: f64,
    pub weight: f32,
}

pub enum Bound {
    Open,
    At(f64),
}

impl Point {
    #[inline(never)]
    pub fn clamp(&self, bound: Bound) -> f64 {
        match bound {
            Bound::Open => self.x.sqrt(),
            Bound::At(limit) => self.x.min(limit) * self.weight as f64,
        }
    }
}

#[inline(never)]
pub fn mean(values: &[f64]) -> Option<f64> {
    let squares: Vec<f64> = values.iter().map(|v| v * v).collect();
    (!values.is_empty()).then(|| squares.iter().sum::<f64>() / values.len() as f64)
}

#[inline(never)]
pub fn wide(n: i128, table: &[u8; 4]) -> f64 {
    (n * -0x1_0000_0000_0000_0003 + table[n as usize] as i128) as f64
}
