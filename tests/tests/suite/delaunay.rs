//! Strategy × kernel × coordinate type × size × pattern, against exact arithmetic and spade.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::Triangulator;
use selfimp::compare::{Coordinate, Counting, Exact};
use selfimp_tests::{Answer, PointWorkload, every_way, kernels};

/// Around the first triangle, a batch of the filter, a crowded cell, each round of insertion, and
/// the kernels' padding.
const SIZES: &[usize] =
    &[0, 1, 2, 3, 4, 5, 6, 8, 9, 11, 12, 13, 16, 17, 33, 59, 60, 61, 126, 127, 252, 1025];

const TRAINING: usize = 9;

/// Moves a point, given its index, its usual position and a uniform draw.
type Pattern<'a> = &'a dyn Fn(usize, [f64; 2], f64) -> [f64; 2];

/// Every strategy and kernel, counted or not, must give the oracle's answer to every instance.
pub fn assert_exact<T: Coordinate>(samples: &[[T; 2]], instances: &[Vec<[T; 2]>], case: &str) {
    let n = instances[0].len();
    let mut expected: Vec<Answer> = Vec::new();
    for options in every_way() {
        let strategy = options.strategy;
        let model = Triangulator::train(samples, n, &options).unwrap().model().clone();
        for kernel in kernels() {
            let mut triangulator = Triangulator::from_model(model.clone()).unwrap();
            triangulator.set_kernel(kernel).unwrap();
            for (at, points) in instances.iter().enumerate() {
                let answer = Answer::from(triangulator.triangulate(points).unwrap());
                if at == expected.len() {
                    answer.check(points);
                    expected.push(answer);
                } else {
                    assert_eq!(
                        answer, expected[at],
                        "{case}, n = {n}, {strategy}, {kernel}, instance {at}"
                    );
                }
            }
        }
        let mut counted = Triangulator::from_model_with(model, Counting::new(Exact)).unwrap();
        for (points, expected) in instances.iter().zip(&expected) {
            assert_eq!(
                &Answer::from(counted.triangulate(points).unwrap()),
                expected,
                "{case}, n = {n}, {strategy}"
            );
        }
    }
}

/// Coordinates are generated in about -1..1; `convert` scales them to the type.
fn cross<T: Coordinate>(convert: fn(f64) -> T) {
    for (&n, &workload) in SIZES.iter().zip(PointWorkload::ALL.iter().cycle()) {
        let stream = workload.generate(n, TRAINING, 3, n as u64);
        let usual = &stream.items[stream.items.len() - n..];
        let mut random = Pcg64::seed_from_u64(n as u64);
        let patterns: [Pattern<'_>; 12] = [
            &|_, point, draw| if draw < 0.03 { [draw * 30.0, 1.0 - draw * 50.0] } else { point },
            &|_, point, _| point,
            &|_, point, _| point.map(|value| (value * 32.0).round() / 32.0),
            &|at, point, draw| if draw < 0.1 { usual[(at + 1) % n] } else { point },
            &|_, point, _| point,
            &|_, [x, y], _| [-x, y],
            &|_, [x, _], _| [x, x],
            &|_, point, _| point,
            &|_, [x, y], _| [x, y.round()],
            &|_, _, draw| [(draw * 7.0).cos(), (draw * 7.0).sin()],
            &|_, _, _| [0.5, -0.0],
            &|_, point, _| point,
        ];
        let mut instances: Vec<Vec<[f64; 2]>> =
            (0..3).map(|at| stream.unseen()[at * n..][..n].to_vec()).collect();
        for pattern in patterns {
            instances.push(
                usual
                    .iter()
                    .enumerate()
                    .map(|(at, &point)| pattern(at, point, random.random()))
                    .collect(),
            );
        }
        let typed =
            |points: &[[f64; 2]]| points.iter().map(|point| point.map(convert)).collect::<Vec<_>>();
        let instances: Vec<_> = instances.iter().map(|points| typed(points)).collect();
        assert_exact(&typed(stream.samples()), &instances, &workload.name());
    }
}

#[test]
fn i16_points() {
    cross(|value| (value * 32768.0) as i16);
}

#[test]
fn i32_points() {
    cross(|value| (value * 2f64.powi(31)) as i32);
}

#[test]
fn f32_points() {
    cross(|value| value as f32);
}

#[test]
fn f64_points() {
    cross(|value| value);
}

/// Points that hop about a small grid meet every kind of tie, and each mesh is near the last.
#[test]
fn walks_on_small_grids() {
    let mut random = Pcg64::seed_from_u64(1);
    for round in 0..400 {
        let (n, side) = (random.random_range(3..40), random.random_range(2..12));
        let mut points: Vec<[i32; 2]> =
            (0..n).map(|_| [(); 2].map(|()| random.random_range(0..side))).collect();
        let instances = (0..24).map(|_| {
            for _ in 0..random.random_range(0..4) {
                let (point, reach) =
                    (&mut points[random.random_range(0..n)], random.random_range(1..side));
                *point =
                    point.map(|value| (value + random.random_range(-reach..=reach)).clamp(0, side));
            }
            points.clone()
        });
        let instances: Vec<_> = instances.collect();
        assert_exact(&instances[round % 4..4].concat(), &instances, &format!("round {round}"));
    }
}

#[test]
fn extreme_scales() {
    let stream = PointWorkload::Jitter10.generate(12, 2, 2, 1);
    for scale in [5e-322, 1e-300, 1e-155, 1e-75, 1e-30, 1e30, 9e69, 1e71, 1e155, 1.5e308] {
        let mut points = stream.map(|point| point.map(|value| (value - 0.5) * scale * 2.0)).items;
        points[40] = [1.0, f64::MIN_POSITIVE];
        let instances: Vec<_> = points.chunks(12).map(<[_]>::to_vec).collect();
        assert_exact(&points[..24], &instances, &format!("scale {scale:e}"));
    }
}

/// Every triangle is upright, but the fan goes round its centre twice.
#[test]
fn a_mesh_that_wraps_twice_is_not_certified() {
    let fan = |turns: f64| {
        let rim = (0..9).map(|at| (f64::from(at) * turns * std::f64::consts::TAU / 9.0).sin_cos());
        rim.map(|(sin, cos)| [cos, sin]).chain([[0.0, 0.0]]).collect::<Vec<_>>()
    };
    assert_exact(&fan(1.0), &[fan(1.0), fan(2.0)], "double fan");
}

#[test]
fn spade_agrees_on_every_workload() {
    for workload in PointWorkload::ALL {
        let stream = workload.generate(500, 20, 10, 3);
        for options in every_way() {
            let mut triangulator = Triangulator::train(stream.samples(), 500, &options).unwrap();
            for points in stream.unseen().chunks(500) {
                Answer::from(triangulator.triangulate(points).unwrap()).check_with_spade(points);
            }
        }
    }
}
