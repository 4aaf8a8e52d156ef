//! The predicates against unbounded integers, on inputs at and next to a tie.

use std::cmp::Ordering;
use std::collections::HashSet;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::compare::{Coordinate, Exact, Predicates};
use selfimp_tests::ExactPoints;

fn cross<T: Coordinate + std::fmt::Debug>(
    rounds: usize,
    mut draw: impl FnMut(&mut Pcg64) -> [[T; 2]; 4],
) {
    let (mut random, mut seen) = (Pcg64::seed_from_u64(1), HashSet::<[Ordering; 2]>::new());
    for _ in 0..rounds {
        let points @ [a, b, c, d] = draw(&mut random);
        let exact = ExactPoints::new(&points);
        assert_eq!(Exact.orientation(a, b, c), exact.turn([0, 1, 2]), "{points:?}");
        assert_eq!(Exact.in_circle(a, b, c, d), exact.in_circle([0, 1, 2], 3), "{points:?}");
        assert_eq!(Exact.distance(a, b, c), exact.distance(0, 1, 2), "{points:?}");
        seen.insert([exact.turn([0, 1, 2]), exact.in_circle([0, 1, 2], 3)]);
    }
    assert_eq!(seen.len(), 9, "some pair of signs was never met");
}

fn four<T>(mut coordinate: impl FnMut() -> T) -> [[T; 2]; 4] {
    [[(); 2]; 4].map(|point| point.map(|()| coordinate()))
}

#[test]
fn integers_at_their_limits() {
    let short = [i16::MIN, i16::MIN + 1, -1, 0, 1, i16::MAX - 1, i16::MAX];
    cross(20_000, |random| four(|| short[random.random_range(0..short.len())]));
    let long = [i32::MIN, i32::MIN + 1, -(1 << 30), -1, 0, 1, (1 << 30) - 1, 1 << 30, i32::MAX];
    cross(20_000, |random| four(|| long[random.random_range(0..long.len())]));
}

#[test]
fn floats_a_few_ulps_off_a_grid_at_any_scale() {
    cross(30_000, |random| {
        let (scale, origin) = (
            2f64.powi(random.random_range(-1020..1000)),
            [0.0, 0.1, 1e3][random.random_range(0..3)],
        );
        four(|| {
            let value = (origin + f64::from(random.random_range(1..5))) * scale;
            [value.next_down(), value, value, value, value.next_up()][random.random_range(0..5)]
        })
    });
}

#[test]
fn floats_of_wildly_different_sizes() {
    let wide = [0.0, 5e-324, 1e-200, 1e-40, 1e-10, 1.0, 3.0, 1e20, 1e160, f64::MAX];
    cross(5_000, |random| {
        four(|| wide[random.random_range(0..wide.len())] * [1.0, -1.0][random.random_range(0..2)])
    });
    let single = [0.0, 1e-45, 1e-20, 0.1, 1.0, 1e19, f32::MAX];
    cross(10_000, |random| {
        four(|| {
            single[random.random_range(0..single.len())] * [1.0, -1.0][random.random_range(0..2)]
        })
    });
}
