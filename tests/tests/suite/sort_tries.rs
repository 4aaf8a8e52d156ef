//! The paper's sorter: the partition that it finds, and the comparisons that it makes.

use std::cell::Cell;
use std::collections::BTreeSet;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::compare::{By, Counting, Natural};
use selfimp::{Error, Job, Join, Model, Objective, Options, Sorter, Stage, Strategy};
use selfimp_benches::{Bands, KnownEntropy};
use selfimp_tests::{KeyWorkload, Stream, joined, stable_order};

type Partition = BTreeSet<Vec<u32>>;

/// A key, given the hidden parameter in -1..1 and three numbers of its own in -1..1.
type Curve = fn(f64, [f64; 3]) -> f64;

const LINE: Curve = |u, [a, b, _]| a + b * u;
const PARABOLA: Curve = |u, [a, b, c]| a + b * (u - c) * (u - c);
/// At most a full period, so at most two extrema.
const SINE: Curve = |u, [a, b, c]| a + b * (3.1 * u + 3.0 * c).sin();

/// Samples of shuffled groups of these sizes, whose keys take the curves in turn.
fn plant(sizes: &[usize], curves: &[Curve], samples: usize, seed: u64) -> (Vec<f64>, Partition) {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut group_of: Vec<usize> =
        sizes.iter().enumerate().flat_map(|(group, &size)| vec![group; size]).collect();
    group_of.shuffle(&mut random);
    let shapes: Vec<[f64; 3]> =
        group_of.iter().map(|_| [(); 3].map(|()| random.random_range(-1.0..1.0))).collect();
    let mut keys = Vec::new();
    for _ in 0..samples {
        let hidden: Vec<f64> = sizes.iter().map(|_| random.random_range(-1.0..1.0)).collect();
        keys.extend(
            group_of
                .iter()
                .zip(&shapes)
                .zip(curves.iter().cycle())
                .map(|((&group, &shape), curve)| curve(hidden[group], shape)),
        );
    }
    let members = |group| {
        (0..group_of.len() as u32).filter(|&index| group_of[index as usize] == group).collect()
    };
    (keys, (0..sizes.len()).map(members).collect())
}

fn train(keys: &[f64], n: usize, options: &Options) -> Model {
    Sorter::train(keys, n, options).unwrap().model().clone()
}

fn partition(model: &Model) -> Partition {
    model.tries().unwrap().groups().map(|group| group.members().collect()).collect()
}

/// Checks every answer too.
fn comparisons_a_key(model: &Model, unseen: &[f64]) -> f64 {
    let mut sorter = Sorter::from_model_with(model.clone(), Counting::new(Natural)).unwrap();
    for keys in unseen.chunks(model.n()) {
        assert_eq!(sorter.argsort(keys).unwrap(), stable_order(keys, f64::total_cmp));
    }
    assert_eq!(sorter.stats().unpredicted, 0);
    sorter.comparator().count() as f64 / unseen.len() as f64
}

#[test]
fn planted_partitions_come_back_exactly() {
    let many_small = [[1, 2, 3, 2, 5].repeat(40), vec![60]].concat();
    for (seed, sizes) in
        [&[1, 2, 3, 7, 20, 45][..], &[30], &[1; 300], &many_small].into_iter().enumerate()
    {
        for curves in [&[LINE][..], &[PARABOLA], &[SINE], &[LINE, PARABOLA, SINE]] {
            for samples in [225, 600] {
                let (keys, planted) = plant(sizes, curves, samples, seed as u64);
                let model =
                    train(&keys, keys.len() / samples, &joined(Join::Paper).with_budget(100_000));
                assert_eq!(partition(&model), planted, "{} groups, {samples} samples", sizes.len());
            }
        }
    }
}

#[test]
fn wavier_keys_need_a_greater_c0_and_more_samples() {
    let wave: Curve = |u, [a, b, c]| a + ((14.0 + 4.0 * b) * u + 3.0 * c).sin();
    let (keys, planted) = plant(&[2; 6], &[wave], 5700, 1);
    let model = train(&keys, 12, &joined(Join::Paper).with_extrema(12));
    assert_eq!(partition(&model), planted);
    assert_eq!(model.tries().unwrap().estimates().samples_needed, 75 * 75);
    assert!(partition(&train(&keys, 12, &joined(Join::Paper))).len() > 6);
}

#[test]
fn ties_and_constants_do_not_pass_for_dependence() {
    let mut random = Pcg64::seed_from_u64(1);
    let mut keys = Vec::new();
    for _ in 0..400 {
        let u: f64 = random.random();
        let mut mostly_zero = || (random.random::<f64>() - 0.8).max(0.0);
        keys.extend([
            u,
            7.0,
            7.0,
            mostly_zero(),
            mostly_zero(),
            (3.0 * random.random::<f64>()).floor(),
            (-200.0 * u).floor(),
        ]);
    }
    let model = train(&keys, 7, &joined(Join::Paper));
    assert_eq!(partition(&model), [vec![0, 6], vec![1], vec![2], vec![3], vec![4], vec![5]].into());
    assert!(comparisons_a_key(&model, &keys) < 3.0);
}

#[test]
fn too_few_samples_give_lone_keys_and_say_how_many_are_needed() {
    let (keys, _) = plant(&[5, 5], &[LINE], 63, 1);
    let model = train(&keys, 10, &joined(Join::Paper));
    assert_eq!(
        (partition(&model).len(), model.tries().unwrap().estimates().samples_needed),
        (10, 225)
    );
}

#[test]
fn auto_takes_tries_for_groups_and_meets_the_counts() {
    for (workload, most) in
        [(KeyWorkload::Groups1, 1.5), (KeyWorkload::Groups8, 2.5), (KeyWorkload::Clustered, 2.0)]
    {
        let stream = workload.generate(1024, 2000, 100, 7);
        let model =
            train(stream.samples(), 1024, &Options::default().minimizing(Objective::Comparisons));
        assert_eq!(model.strategy(), Strategy::Tries);
        let count = comparisons_a_key(&model, stream.unseen());
        assert!(count <= most, "{workload:?}: {count}");
    }
}

#[test]
fn comparisons_stay_within_3n_of_the_entropy() {
    for (bands, size) in [1, 2, 16, 128]
        .map(|size| (Bands::Independent, size))
        .into_iter()
        .chain([2, 8, 128].map(|size| (Bands::Lines, size)))
    {
        let KnownEntropy { stream, entropy } = bands.generate(128, size, 1000, 100, 3);
        let count =
            comparisons_a_key(&train(stream.samples(), 128, &joined(Join::Paper)), stream.unseen());
        assert!(count < entropy / 128.0 + 3.0, "{}: {count}", stream.name);
    }
}

#[test]
fn a_group_that_goes_astray_pays_for_itself_alone() {
    const N: usize = 1024;
    let stream = KeyWorkload::Groups8.generate(N, 600, 20, 1);
    let model = train(stream.samples(), N, &joined(Join::Paper));
    let (usual, members) =
        (comparisons_a_key(&model, stream.unseen()), partition(&model).pop_first().unwrap());
    let mut random = Pcg64::seed_from_u64(1);
    let strays: [&mut dyn FnMut(f64) -> f64; 3] =
        [&mut |_| random.random(), &mut |key| key + 0.3, &mut |key| -key];
    for stray in strays {
        let mut unseen = stream.unseen().to_vec();
        for keys in unseen.chunks_mut(N) {
            members.iter().for_each(|&index| keys[index as usize] = stray(keys[index as usize]));
        }
        let extra = (comparisons_a_key(&model, &unseen) - usual) * N as f64;
        assert!(extra <= 1.5 * members.len() as f64 * f64::from(N.ilog2()), "{extra}");
    }
}

#[test]
fn a_smaller_budget_keeps_fewer_outcomes() {
    let stream = KeyWorkload::Groups8.generate(256, 500, 50, 1);
    let within =
        |budget| Sorter::train(stream.samples(), 256, &joined(Join::Paper).with_budget(budget));
    let mut fewest = 0.0;
    for budget in [100_000, 30_000, 10_000] {
        let model = within(budget).unwrap().model().clone();
        assert!(
            (budget * 6 / 10..=budget).contains(&model.as_bytes().len()),
            "{}",
            model.as_bytes().len()
        );
        let count = comparisons_a_key(&model, &stream.unseen()[..256 * 3]);
        assert!(count > fewest, "{budget}: {count}");
        fewest = count;
    }
    assert!(matches!(within(1000), Err(Error::OverBudget { budget: 1000, .. })));
}

#[test]
fn custom_keys_bring_their_pivots_and_do_without_them() {
    let stream: Stream<String> =
        KeyWorkload::Groups8.generate(128, 500, 20, 1).map(|key| format!("{:.9}", key + 1.0));
    let calls = Cell::new(0);
    let compare = |a: &String, b: &String| {
        calls.set(calls.get() + 1);
        a.cmp(b)
    };
    let cost = |sorter: &mut Sorter<String, By<_>>| {
        calls.set(0);
        for keys in stream.unseen().chunks(128) {
            assert_eq!(sorter.argsort(keys).unwrap(), stable_order(keys, Ord::cmp));
        }
        calls.get()
    };
    let mut trained =
        Sorter::train_by(stream.samples(), 128, compare, &joined(Join::Paper)).unwrap();
    let mut loaded = Sorter::from_model_with(trained.model().clone(), By(compare)).unwrap();
    let (with, without) = (cost(&mut trained), cost(&mut loaded));
    assert!(with < without && without < 5 * stream.unseen().len(), "{with}, {without}");
    loaded.set_pivots(trained.pivots().to_vec());
    assert_eq!(cost(&mut loaded), with);
    loaded.set_pivots(trained.pivots().iter().rev().cloned().collect());
    assert!(cost(&mut loaded) > with);
}

#[test]
fn the_profile_books_every_comparison_and_every_group() {
    let stream = KeyWorkload::Groups8.generate(256, 400, 10, 1);
    let model = train(stream.samples(), 256, &joined(Join::Paper));
    let mut sorter = Sorter::from_model_with(model, Counting::new(Natural)).unwrap();
    stream.samples().chunks(256).take(10).for_each(|keys| _ = sorter.argsort(keys).unwrap());
    assert_eq!(
        [sorter.profile().order().hits, sorter.profile().location().hits, sorter.stats().certified],
        [80, 80, 10]
    );
    assert_eq!(sorter.profile().comparisons(Stage::SortGroups), 10 * (256 - 8));

    sorter.argsort(&KeyWorkload::Uniform.generate(256, 1, 0, 1).items).unwrap();
    let profile = sorter.profile();
    assert_eq!([profile.order().misses, profile.location().misses], [8, 8]);
    assert_eq!(
        Stage::of(Job::Sort).iter().map(|&stage| profile.comparisons(stage)).sum::<u64>(),
        sorter.comparator().count()
    );
}

#[test]
fn the_estimates_match_a_known_distribution() {
    let KnownEntropy { stream, entropy } = Bands::Lines.generate(64, 4, 2000, 0, 1);
    let estimates = train(stream.samples(), 64, &joined(Join::Paper)).tries().unwrap().estimates();
    assert!(
        (estimates.order.entropy - entropy).abs() < 0.5 && estimates.order.miss_rate < 0.01,
        "{estimates:?}"
    );
}
