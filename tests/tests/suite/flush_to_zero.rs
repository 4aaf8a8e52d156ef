//! Answers are the same where the processor takes subnormal numbers for zero, as audio and game
//! hosts have it do.
#![allow(unsafe_code)]

use std::arch::asm;
use std::hint::black_box;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::compare::{Comparator, Coordinate, Counting, Exact, Natural, Predicates, Resolution};
use selfimp::{Bounds, Options, Sorter, Strategy, Triangulator, Voronoi};
use selfimp_tests::{Answer, ExactPoints, every_way, forced, kernels, stable_order};

/// Runs `task` on a thread that flushes subnormal operands and results.
fn flushing<R: Send>(task: impl FnOnce() -> R + Send) -> R {
    let run = || {
        // SAFETY: it changes the mode of this thread alone, which ends with the task.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            asm!("ldmxcsr [{}]", in(reg) &(0x1f80u32 | 1 << 15 | 1 << 6));
            #[cfg(target_arch = "aarch64")]
            asm!("msr fpcr, {}", in(reg) 1u64 << 24);
        }
        assert_eq!((black_box(5e-324f64) * black_box(1e300)).to_bits(), 0);
        black_box(task)()
    };
    std::thread::scope(|scope| scope.spawn(run).join().unwrap())
}

/// Small multiples of one or two of the `units`.
fn draw(random: &mut Pcg64, units: &[f64], count: usize) -> Vec<f64> {
    let units = [(); 2].map(|()| units[random.random_range(0..units.len())]);
    let mut value = || units[random.random_range(0..2)] * f64::from(random.random_range(-9..10));
    (0..count).map(|_| value()).collect()
}

const DOUBLES: [f64; 8] = [5e-324, 1e-315, 4e-309, f64::MIN_POSITIVE, 1e-160, 1e-78, 1.0, 1e300];
const SINGLES: [f64; 7] = [1.5e-45, 1e-41, 2e-39, 1.2e-38, 1e-20, 1.0, 1e37];

fn meshes_are_exact<T: Coordinate>(units: &[f64], convert: fn(f64) -> T) {
    let mut random = Pcg64::seed_from_u64(1);
    for n in [3, 4, 5, 6, 7].repeat(6).into_iter().chain([12, 20]) {
        let values: Vec<T> = draw(&mut random, units, 2 * n * 4).into_iter().map(convert).collect();
        let (samples, unseen) = values.as_chunks().0.split_at(2 * n);
        // The second time, the prediction is right.
        let instances = || {
            [samples, unseen]
                .into_iter()
                .flat_map(|all| all.chunks(n))
                .flat_map(|points| [points; 2])
        };
        let runs = flushing(|| {
            let mut runs: Vec<Vec<_>> = Vec::new();
            for options in every_way() {
                let trained = Triangulator::train(samples, n, &options).unwrap();
                for kernel in kernels() {
                    let mut mesher = trained.clone();
                    mesher.set_kernel(kernel).unwrap();
                    let answer = |points| Answer::from(mesher.triangulate(points).unwrap());
                    runs.push(instances().map(answer).collect());
                }
            }
            runs
        });
        instances().zip(&runs[0]).for_each(|(points, answer)| answer.check(points));
        assert!(runs.iter().all(|run| *run == runs[0]));
    }
    for _ in 0..20 {
        let values: Vec<T> = draw(&mut random, units, 800).into_iter().map(convert).collect();
        let fours: &[[[T; 2]; 4]] = values.as_chunks().0.as_chunks().0;
        let signs = |&[a, b, c, d]: &[_; 4]| {
            [Exact.orientation(a, b, c), Exact.in_circle(a, b, c, d), Exact.distance(a, b, c)]
        };
        let found: Vec<_> = flushing(|| fours.iter().map(signs).collect());
        for (exact, found) in fours.iter().map(|four| ExactPoints::new(four)).zip(found) {
            let turn = exact.turn([0, 1, 2]);
            assert_eq!(found, [turn, exact.in_circle([0, 1, 2], 3), exact.distance(0, 1, 2)]);
        }
    }
}

#[test]
fn f64_points() {
    meshes_are_exact(&DOUBLES, |value| value);
}

#[test]
fn f32_points() {
    meshes_are_exact(&SINGLES, |value| value as f32);
}

/// The orders under every strategy.
fn orders(keys: &[f64], n: usize, comparator: impl Comparator<f64> + Clone) -> Vec<Vec<u32>> {
    let mut orders = Vec::new();
    for options in every_way() {
        let mut sorter = Sorter::train_with(&keys[n..], n, comparator.clone(), &options).unwrap();
        orders.push(sorter.argsort(&keys[..n]).unwrap().to_vec());
    }
    orders
}

#[test]
fn keys() {
    let mut random = Pcg64::seed_from_u64(1);
    for (n, step) in [5, 40, 100].repeat(8).into_iter().zip(DOUBLES.into_iter().cycle()) {
        let keys = draw(&mut random, &DOUBLES, 9 * n);
        let stepped = || Resolution::new(step).unwrap();
        let [plain, counted, steps] = flushing(|| {
            [
                orders(&keys, n, Natural),
                orders(&keys, n, Counting::new(Natural)),
                orders(&keys, n, stepped()),
            ]
        });
        let expected = stable_order(&keys[..n], f64::total_cmp);
        assert!(plain.iter().chain(&counted).all(|order| *order == expected));
        let expected = stable_order(&keys[..n], |a, b| stepped().compare(a, b));
        assert!(steps.iter().all(|order| *order == expected), "step {step:e}");
    }
}

#[test]
fn subnormal_keys_are_not_counted_as_zeros() {
    let mut keys: Vec<f32> = (0..300).map(|at| (at % 5) as f32).collect();
    (keys[0], keys[1]) = (2e-40, 1e-40);
    let mut sorter = Sorter::train(&keys, 300, &forced(Strategy::Classic)).unwrap();
    let order = flushing(|| sorter.argsort(&keys).unwrap().to_vec());
    assert_eq!(order, stable_order(&keys, f32::total_cmp));
}

#[test]
fn cells_part_points_that_are_a_subnormal_distance_apart() {
    let points = [[0.0, 1.0], [5e-324, 1.0]];
    let cell = flushing(|| {
        let mut mesher = Triangulator::<f64>::train(&points, 2, &Options::default()).unwrap();
        let bounds = Bounds { min: [-2.0, 0.0], max: [2.0, 2.0] };
        Voronoi::new(mesher.triangulate(&points).unwrap(), &points, bounds).cell(0).to_vec()
    });
    assert_eq!(cell, [[-2.0, 0.0], [0.0, 0.0], [0.0, 2.0], [-2.0, 2.0]]);
}
