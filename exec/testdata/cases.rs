//! Cases as cases.h describes them.
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::error::Error;
use std::rc::Rc;
use std::sync::LazyLock;

macro_rules! case {
    ($name:ident, |$x:ident, $y:ident, $z:ident| $values:expr) => {
        #[no_mangle]
        pub extern "C" fn $name(input: &[f64; 4], out: &mut [f64; 128]) {
            let [$x, $y, $z, _] = *input;
            for (cell, value) in out.iter_mut().zip($values) {
                *cell = value;
            }
        }
    };
}

fn count_of(x: f64, limit: u64) -> usize {
    (1 + (x.to_bits() >> 20) % limit) as usize
}

case!(any_methods, |x, y, z| [
    x.sqrt(), x.sin(), x.tan(), x.exp_m1(), x.ln_1p(), x.log(y), x.powf(y), x.powi(count_of(z, 9) as i32 - 4),
    x.atan2(y), x.hypot(y), x.asinh(), x.acosh(), x.atanh(), x.mul_add(y, z), x.rem_euclid(y), x.round_ties_even(),
    x.fract(), x.signum(), x.max(y) + 0.0, x.clamp(-1.0, 1.0), x.to_degrees(), (x as f32).exp() as f64,
    x as i32 as f64, x as u8 as f64, x as u64 as f64, x as i128 as f64, x.classify() as u8 as f64,
    x.total_cmp(&y) as i8 as f64,
]);

case!(any_integers, |x, y, z| {
    let (a, b) = (x.to_bits() as i64, y.to_bits() as i64);
    [
        a.saturating_add(b) as f64, a.checked_mul(b >> 60).unwrap_or(7) as f64, (a as u32).saturating_sub(b as u32) as f64,
        a.rotate_left(count_of(z, 70) as u32) as f64, a.leading_zeros() as f64, (a as i128 * b as i128 / 977) as f64,
        a.cmp(&b) as i8 as f64, 3u64.pow(count_of(z, 30) as u32) as f64,
    ]
});

case!(case_vectors, |x, y, z| {
    let mut v = vec![0.0; count_of(x, 9)];
    for i in 0..count_of(y, 50) {
        v.push((z * i as f64).sin());
    }
    v.extend_from_slice(&[x, y]);
    v.insert(1, z);
    let mut steps: Vec<f64> = v.windows(2).map(|w| w[1] - w[0]).filter(|d| *d != 0.0).collect();
    steps.sort_by(f64::total_cmp);
    steps.shrink_to_fit();
    steps.reserve_exact(3);
    steps.push(v.clone().into_boxed_slice().iter().sum());
    steps
});

trait Curve {
    fn at(&self, t: f64) -> f64;
}
struct Line(f64, f32);
impl Curve for Line {
    fn at(&self, t: f64) -> f64 {
        self.0 * t + self.1 as f64
    }
}
enum Tree {
    Leaf(f64),
    Difference(Box<Tree>, Rc<Tree>),
}
impl Curve for Tree {
    fn at(&self, t: f64) -> f64 {
        match self {
            Tree::Leaf(x) => x * t,
            Tree::Difference(a, b) => a.at(t) - b.at(t * t),
        }
    }
}

static TABLE: LazyLock<Vec<f64>> = LazyLock::new(|| (1..5).map(|i| (i as f64).ln()).collect());

case!(case_objects, |x, y, z| {
    let tree = Tree::Difference(Box::new(Tree::Leaf(x)), Rc::new(Tree::Leaf(y)));
    let curves: [Box<dyn Curve>; 2] = [Box::new(Line(x, y as f32)), Box::new(tree)];
    let mut queue: VecDeque<f64> = curves.iter().map(|curve| curve.at(z)).collect();
    queue.push_front(std::hint::black_box(TABLE[count_of(x, 3)]));
    let mut map = BTreeMap::new();
    for i in 0..30 {
        *map.entry(count_of(x * i as f64, 20)).or_insert(0.0) += y;
    }
    queue.push_back(HashMap::from([(1, x), (2, y)])[&count_of(z, 2)]);
    let checked: Result<f64, Box<dyn Error>> = if x < 0.0 { Err("negative".into()) } else { Ok(x) };
    queue.push_back(std::hint::black_box(checked).unwrap_or(z));
    queue.into_iter().chain(map.into_values())
});

fn root(x: f64) -> Result<f64, String> {
    if x < 0.0 { Err(format!("{x} is negative")) } else { Ok(x.sqrt()) }
}

case!(case_errors, |x, y, z| {
    println!("x = {x:.3}");
    eprintln!("{:?}", [y, z]);
    [root(x).unwrap_or(-1.0), root(y + 2.0).unwrap(), Some(z).filter(|z| *z > -2.0).ok_or("low".to_string()).expect("z")]
});

case!(case_panics, |x, y, z| {
    assert!(x > -2.0, "x is {x}");
    assert_ne!(count_of(y, 9), 1);
    [[x, y, z, 1.0, 2.0][count_of(y, 5)], (12 / (count_of(z, 6) - 1)) as f64, [x, y, z][..count_of(x, 4)].len() as f64]
});
