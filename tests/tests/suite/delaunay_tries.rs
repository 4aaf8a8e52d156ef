//! The paper's triangulator: the partition that it finds, its counted work, and its limits.

use std::collections::{BTreeSet, HashMap};

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::compare::{Coordinate, Counting, Exact};
use selfimp::{Job, Join, Model, Objective, Options, Stage, Strategy, Triangulator};
use selfimp_tests::{Answer, PointWorkload, forced, joined};

fn train<T: Coordinate>(samples: &[[T; 2]], n: usize, options: &Options) -> Model {
    Triangulator::train(samples, n, options).unwrap().model().clone()
}

/// How a point depends on its group's hidden parameters u and v.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Motion {
    Constant,
    /// Both coordinates are polynomials in both.
    Free,
    /// Only x moves.
    Level,
    /// Both coordinates are polynomials in u alone.
    AlongU,
    AlongV,
}

struct Planted {
    samples: Vec<[f64; 2]>,
    /// Each point's group and motion.
    roles: Vec<(usize, Motion)>,
}

fn plant(sizes: &[usize], motions: &[Motion], degree: usize, count: usize, seed: u64) -> Planted {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut roles: Vec<_> = sizes
        .iter()
        .enumerate()
        .flat_map(|(group, &size)| vec![group; size])
        .zip(motions.iter().copied().cycle())
        .collect();
    roles.shuffle(&mut random);
    let mut signed = || random.random_range(-1.0..1.0);
    let terms: Vec<[[f64; 6]; 2]> =
        roles.iter().map(|_| [[(); 6]; 2].map(|axis| axis.map(|()| signed()))).collect();
    let mut samples = Vec::new();
    for _ in 0..count {
        let hidden: Vec<[f64; 2]> = sizes.iter().map(|_| [signed(), signed()]).collect();
        samples.extend(roles.iter().zip(&terms).map(|(&(group, motion), terms)| {
            [0, 1].map(|axis| {
                let [u, v] = match (motion, hidden[group]) {
                    (Motion::Constant, _) => [0.0, 0.0],
                    (Motion::Level, _) if axis == 1 => [0.0, 0.0],
                    (Motion::AlongU, [u, _]) => [u, 0.0],
                    (Motion::AlongV, [_, v]) => [0.0, v],
                    (_, both) => both,
                };
                [1.0, u, v, u * u, u * v, v * v]
                    .iter()
                    .zip(terms[axis])
                    .take(3 * degree)
                    .map(|(a, b)| a * b)
                    .sum()
            })
        }));
    }
    Planted { samples, roles }
}

/// The paper's definition: the constant points are known, each group lies within a true one, and no
/// true one is in more than two parts.
fn assert_approximate(model: &Model, roles: &[(usize, Motion)], case: &str) {
    let tries = model.tries().unwrap();
    let constant =
        (0..roles.len() as u32).filter(|&point| roles[point as usize].1 == Motion::Constant);
    assert!(tries.constant().eq(constant), "{case}");
    let mut parts = HashMap::new();
    for group in tries.groups() {
        let within: BTreeSet<usize> =
            group.members().map(|point| roles[point as usize].0).collect();
        assert_eq!(within.len(), 1, "{case}: {group:?}");
        *parts.entry(within).or_insert(0) += 1;
    }
    assert!(parts.values().all(|&parts| parts <= 2), "{case}: {parts:?}");
}

#[test]
fn planted_partitions_come_back_as_approximate_ones() {
    use Motion::*;
    let many = [[1, 2, 3, 5].repeat(25), vec![30]].concat();
    for (seed, (sizes, motions)) in [
        (&[1, 2, 3, 8, 30][..], &[Free, Free, Constant][..]),
        (&[9, 14, 20], &[Free, Level, AlongU, Constant, AlongV]),
        (&[6, 11], &[AlongU, AlongV]),
        (&[3, 7, 12], &[Level]),
        (&[1; 100], &[Free]),
        (&many, &[Free, Free, Free, Constant]),
    ]
    .into_iter()
    .enumerate()
    {
        for (degree, count) in [(1, 100), (2, 100), (2, 300)] {
            let Planted { samples, roles } = plant(sizes, motions, degree, count, seed as u64);
            let case =
                format!("{motions:?}, {} groups, degree {degree}, {count} samples", sizes.len());
            for assumed in degree..=2 {
                assert_approximate(
                    &train(&samples, roles.len(), &joined(Join::Paper).with_degree(assumed as u8)),
                    &roles,
                    &case,
                );
            }
        }
    }
}

#[test]
fn the_tolerance_follows_the_coordinates_precision() {
    let Planted { samples, roles } = plant(&[4, 10, 16], &[Motion::Free], 2, 200, 1);
    let single: Vec<_> = samples.iter().map(|point| point.map(|value| value as f32)).collect();
    assert_approximate(&train(&single, 30, &joined(Join::Paper)), &roles, "f32");
    let whole: Vec<_> =
        samples.iter().map(|point| point.map(|value| (value * 1e6) as i32)).collect();
    assert_approximate(&train(&whole, 30, &joined(Join::Paper)), &roles, "i32");
}

#[test]
fn the_workloads_groups_are_found_and_too_few_samples_find_none() {
    for (workload, count, expected) in [
        (PointWorkload::Groups8, 300, 8),
        (PointWorkload::Clustered, 300, 8),
        (PointWorkload::Jitter10, 300, 256),
        (PointWorkload::Groups8, 63, 256),
    ] {
        let model = train(workload.generate(256, count, 0, 1).samples(), 256, &joined(Join::Paper));
        let tries = model.tries().unwrap();
        assert_eq!(
            (tries.groups().len(), tries.estimates().samples_needed),
            (expected, 70),
            "{workload:?}"
        );
    }
}

#[test]
fn predicates_a_point_hardly_grow_and_no_instance_falls_back() {
    for workload in [
        PointWorkload::Groups8,
        PointWorkload::Clustered,
        PointWorkload::Movers,
        PointWorkload::Jitter10,
    ] {
        let [small, large] = [(1024, 20), (8192, 4)].map(|(n, unseen)| {
            let stream = workload.generate(n, 100, unseen, 1);
            let mut counted = Triangulator::from_model_with(
                train(stream.samples(), n, &joined(Join::Paper)),
                Counting::new(Exact),
            )
            .unwrap();
            let mut classic =
                Triangulator::train(stream.samples(), n, &forced(Strategy::Classic)).unwrap();
            for points in stream.unseen().chunks(n) {
                assert_eq!(
                    Answer::from(counted.triangulate(points).unwrap()),
                    classic.triangulate(points).unwrap().into()
                );
            }
            let (stats, count) = (counted.stats(), counted.predicates().count());
            assert!(
                100 * (stats.missed + stats.overflowed + stats.unpredicted) <= stats.instances(),
                "{workload:?}: {stats:?}"
            );
            assert_eq!(
                Stage::of(Job::Delaunay)
                    .iter()
                    .map(|&stage| counted.profile().comparisons(stage))
                    .sum::<u64>(),
                count
            );
            count as f64 / stream.unseen().len() as f64
        });
        assert!(small <= 70.0 && large <= 1.25 * small, "{workload:?}: {small} and then {large}");
    }
}

#[test]
fn points_beyond_all_samples_and_duplicates_need_no_fallback() {
    let stream = PointWorkload::Groups8.generate(100, 100, 1, 1);
    let mut triangulator =
        Triangulator::train(stream.samples(), 100, &joined(Join::Paper)).unwrap();
    let mut points = stream.unseen().to_vec();
    (points[3], points[50], points[7], points[80]) =
        ([-1e9, 0.3], [5.0, 1e12], points[90], points[90]);
    for points in [&points, &stream.samples()[..100]] {
        Answer::from(triangulator.triangulate(points).unwrap()).check(points);
    }
    assert_eq!(triangulator.stats().certified + triangulator.stats().repaired, 2);
}

/// The net lies on a parabola, so dozens of its hull edges face each point far below.
#[test]
fn an_instance_that_would_overflow_goes_to_classic_and_is_counted() {
    let mut random = Pcg64::seed_from_u64(1);
    let mut samples = Vec::new();
    for _ in 0..200 {
        let u = random.random_range(-1.0..1.0);
        samples.extend((0..2000).map(|at| f64::from(at) - 1000.0 + u).map(|x| [x, x * x]));
    }
    let mut triangulator = Triangulator::train(&samples, 2000, &joined(Join::Paper)).unwrap();
    let below: Vec<[f64; 2]> =
        (0..2000).map(|_| [random.random(), -1e8 + random.random::<f64>()]).collect();
    Answer::from(triangulator.triangulate(&below).unwrap()).check(&below);
    assert_eq!((triangulator.stats().overflowed, triangulator.stats().instances()), (1, 1));
}

#[test]
fn a_budget_prunes_the_tries() {
    let stream = PointWorkload::Groups8.generate(100, 200, 5, 1);
    for budget in [30_000, 10_000, 3_000] {
        let mut triangulator =
            Triangulator::train(stream.samples(), 100, &joined(Join::Paper).with_budget(budget))
                .unwrap();
        assert!((budget * 6 / 10..=budget).contains(&triangulator.model().as_bytes().len()));
        stream.unseen().chunks(100).for_each(|points| {
            Answer::from(triangulator.triangulate(points).unwrap()).check(points)
        });
        let stats = triangulator.stats();
        assert_eq!(stats.certified + stats.repaired, 5);
    }
}

#[test]
fn auto_takes_tries_only_where_they_pay() {
    let frugal = Options::default().minimizing(Objective::Comparisons);
    let moving = PointWorkload::Groups8.generate(100, 100, 0, 1);
    assert_eq!(train(moving.samples(), 100, &frugal).strategy(), Strategy::Template);
    assert_eq!(train(&moving.items[..100].repeat(9), 100, &frugal).strategy(), Strategy::Tries);
}
