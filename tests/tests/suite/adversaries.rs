//! Inputs that are made to be slow take O(n log n) counted work under every strategy.

use std::cell::{Cell, RefCell};

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;
use selfimp::compare::{Counting, Exact, Natural};
use selfimp::{Sorter, Strategy, Triangulator};
use selfimp_tests::{Answer, KeyWorkload, PointWorkload, forced, kernels, stable_order};

const SIZES: [usize; 2] = [400, 4000];

/// `work` is that of one instance of each of the [`SIZES`]. At the second, n² is 334 n log₂ n.
fn assert_n_log_n(work: [u64; 2], most: f64, case: &str) {
    let levels = [0, 1].map(|at| work[at] as f64 / (SIZES[at] as f64 * (SIZES[at] as f64).log2()));
    println!("{case}: {levels:.2?} n log₂ n");
    assert!(levels[0].max(levels[1]) <= most, "{case}: {levels:?} n log n");
}

fn shuffled<T>(mut items: Vec<T>) -> Vec<T> {
    items.shuffle(&mut Pcg64::seed_from_u64(2));
    items
}

#[test]
fn hard_orders() {
    /// From a key's usual rank, and n. The usual key is 10,000 times the rank.
    type Pattern = fn(i32, i32) -> i32;
    let patterns: [(&str, Pattern); 6] = [
        ("reversed", |rank, n| (n - rank) * 10_000),
        ("organ pipe", |rank, n| rank.min(n - rank) * 20_000),
        ("one interval", |rank, n| 15_000 + rank * 2311 % n),
        ("beyond the range", |rank, n| i32::MAX - rank * 2311 % n),
        ("halves exchanged", |rank, n| (rank + n / 2) % n * 10_000),
        ("saw", |rank, _| rank % 23 * 100_000),
    ];
    let ranks = SIZES.map(|n| shuffled((0..n as i32).collect()));
    for &strategy in Strategy::ALL {
        let trained = ranks.each_ref().map(|ranks| {
            let usual: Vec<i32> = ranks.iter().map(|rank| rank * 10_000).collect();
            Sorter::train(&usual.repeat(9), ranks.len(), &forced(strategy)).unwrap()
        });
        for (name, pattern) in patterns {
            let keys = ranks.each_ref().map(|ranks| {
                ranks.iter().map(|&rank| pattern(rank, ranks.len() as i32)).collect::<Vec<_>>()
            });
            let comparisons = [0, 1].map(|at| {
                let model = trained[at].model().clone();
                let mut counted = Sorter::from_model_with(model, Counting::new(Natural)).unwrap();
                assert_eq!(counted.argsort(&keys[at]).unwrap(), stable_order(&keys[at], Ord::cmp));
                counted.comparator().count()
            });
            assert_n_log_n(comparisons, 4.0, &format!("{name}, {strategy}"));
            for kernel in kernels() {
                let steps = [0, 1].map(|at| {
                    let mut sorter = trained[at].clone();
                    sorter.set_kernel(kernel).unwrap();
                    let order = sorter.argsort(&keys[at]).unwrap();
                    assert_eq!(order, stable_order(&keys[at], Ord::cmp));
                    sorter.stats().steps
                });
                assert_n_log_n(steps, 4.0, &format!("{name}, {strategy}, steps of {kernel}"));
            }
        }
    }
}

/// McIlroy's adversary settles each key's value as late as it can, and always against the sorter.
#[test]
fn a_comparator_that_makes_up_the_worst_order() {
    for strategy in [Strategy::Classic, Strategy::Template, Strategy::Follow, Strategy::Tries] {
        let comparisons = SIZES.map(|n| {
            let samples = KeyWorkload::Jitter4.generate(n, 9, 0, 1).items;
            let mut keys: Vec<f64> = (0..n).map(|at| -10.0 - at as f64).collect();
            // Keys below -10 stand for those of the adversary, which lie above all samples.
            let (values, settled) = (RefCell::new(vec![f64::INFINITY; n]), Cell::new(10.0));
            let slot = |key: f64| (key <= -10.0).then(|| (-10.0 - key) as usize);
            let value = |key: f64| slot(key).map_or(key, |slot| values.borrow()[slot]);
            let (candidate, calls) = (Cell::new(0.0), Cell::new(0));
            let compare = |&a: &f64, &b: &f64| {
                calls.set(calls.get() + 1);
                if value(a).is_infinite() && value(b).is_infinite() {
                    let key = if a == candidate.get() { a } else { b };
                    values.borrow_mut()[slot(key).unwrap()] = settled.replace(settled.get() + 1.0);
                }
                [b, a].into_iter().filter(|&key| value(key).is_infinite()).for_each(|key| {
                    candidate.set(key);
                });
                value(a).total_cmp(&value(b))
            };
            let compare: &dyn Fn(&f64, &f64) -> _ = &compare;
            let mut sorter = Sorter::train_by(&samples, n, compare, &forced(strategy)).unwrap();
            calls.set(0);
            sorter.sort(&mut keys).unwrap();
            assert!(keys.is_sorted_by_key(|&key| value(key)));
            calls.get()
        });
        assert_n_log_n(comparisons, 4.0, &format!("McIlroy, {strategy}"));
    }
}

/// The last four make insertion along a curve quadratic, or nearly so.
#[test]
fn hard_shapes() {
    /// From a point's place in a shuffled order, and the usual points.
    type Shape = fn(i32, i32, &[[i32; 2]]) -> [i32; 2];
    let shapes: [(&str, Shape); 6] = [
        ("mirrored", |at, _, usual| [-usual[at as usize][0], usual[at as usize][1]]),
        ("scrambled", |_, turn, usual| usual[turn as usize]),
        ("parabola", |_, turn, _| [turn, turn * turn]),
        ("two lines", |_, turn, usual| match turn % 2 {
            0 => [turn, 0],
            _ => [usual.len() as i32 / 2, turn],
        }),
        ("far lines", |_, turn, usual| {
            let n = usual.len() as i32;
            [turn + turn % 2 * n * n, turn % 2 * n]
        }),
        ("fan", |_, turn, _| [turn, i32::from(turn == 0)]),
    ];
    let streams = SIZES.map(|n| {
        let stream = PointWorkload::Still.generate(n, 3, 1, 1);
        stream.map(|point| point.map(|value| (value * 1e6) as i32))
    });
    let models = Strategy::ALL.iter().map(|&strategy| {
        streams.each_ref().map(|stream| {
            let trained = Triangulator::train(stream.samples(), stream.n, &forced(strategy));
            trained.unwrap().model().clone()
        })
    });
    let models: Vec<_> = models.collect();
    for (name, shape) in shapes {
        let instances = streams.each_ref().map(|stream| {
            let turns = shuffled((0..stream.n as i32).collect()).into_iter().zip(0..);
            turns.map(|(turn, at)| shape(at, turn, stream.unseen())).collect::<Vec<_>>()
        });
        let mut expected = [None, None];
        for (&strategy, models) in Strategy::ALL.iter().zip(&models) {
            let predicates = [0, 1].map(|at| {
                let model = models[at].clone();
                let mut counted =
                    Triangulator::from_model_with(model, Counting::new(Exact)).unwrap();
                // That gives `follow` a mesh to be misled by.
                counted.triangulate(streams[at].unseen()).unwrap();
                let before = counted.predicates().count();
                let answer = Answer::from(counted.triangulate(&instances[at]).unwrap());
                match &expected[at] {
                    Some(expected) => assert_eq!(&answer, expected, "{name}, {strategy}"),
                    None => expected[at].insert(answer).check(&instances[at]),
                }
                // The paper's steps are dear even at their best, but have a linear allowance.
                let linear =
                    if strategy == Strategy::Tries { 600 * (SIZES[at] as u64 + 8) } else { 0 };
                (counted.predicates().count() - before).saturating_sub(linear)
            });
            assert_n_log_n(predicates, 20.0, &format!("{name}, {strategy}"));
        }
    }
}
