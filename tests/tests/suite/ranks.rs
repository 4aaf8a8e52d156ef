//! Ranks against their definition, and keys that are absent.

use std::cmp::Ordering;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::compare::{By, Counting, Natural, Resolution};
use selfimp::{Error, Learning, Ranks, SelfImprovingSorter, Sorter, Strategy, Ties};
use selfimp_tests::{KeyWorkload, every_way, forced, kernels, stable_order};

/// By counting. A key that does not compare with itself has no rank.
fn assert_ranks<T>(
    ranks: Ranks<'_>,
    keys: &[T],
    ties: Ties,
    compare: impl Fn(&T, &T) -> Option<Ordering>,
) {
    let count = |keys: &[T], key: &T, order| {
        keys.iter().filter(|other| compare(other, key) == Some(order)).count() as f64
    };
    let firsts: Vec<&T> = (0..keys.len())
        .filter(|&at| count(&keys[..=at], &keys[at], Ordering::Equal) == 1.0)
        .map(|at| &keys[at])
        .collect();
    let rank = |(at, key): (usize, &T)| {
        let (less, equal) = (count(keys, key, Ordering::Less), count(keys, key, Ordering::Equal));
        compare(key, key).map(|_| match ties {
            Ties::Average => less + (equal + 1.0) / 2.0,
            Ties::Min => less + 1.0,
            Ties::Max => less + equal,
            Ties::Dense => firsts
                .iter()
                .filter(|first| compare(first, key).is_some_and(Ordering::is_le))
                .count() as f64,
            _ => less + count(&keys[..=at], key, Ordering::Equal),
        })
    };
    let expected: Vec<Option<f64>> = keys.iter().enumerate().map(rank).collect();
    let number = |value: f64| (!value.is_nan()).then_some(value);
    assert_eq!(ranks.values().iter().copied().map(number).collect::<Vec<_>>(), expected, "{ties}");
    assert_eq!(ranks.count(), expected.iter().flatten().count());
    let whole = if ties == Ties::Dense { firsts.len() } else { ranks.count() } as f64;
    assert!(ranks.fractions().map(number).eq(expected.iter().map(|rank| Some((*rank)? / whole))));
}

#[test]
fn ranks_are_as_defined_for_every_rule_and_comparator() {
    const ODD: [f64; 7] =
        [0.0, -0.0, f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -5e-324];
    let mut random = Pcg64::seed_from_u64(1);
    for round in 0..150 {
        let (n, levels, odd) =
            (round % 50, [2, 30, 1 << 20][round % 3], [0.0, 0.05, 0.4][round / 50]);
        let draw = |random: &mut Pcg64| match random.random_bool(odd) {
            true => ODD[random.random_range(0..ODD.len())],
            false => f64::from(random.random_range(-levels..levels)) / 4.0,
        };
        let mut keys: Vec<f64> = (0..n).map(|_| draw(&mut random)).collect();
        let learning = Learning::default;
        let (mut plain, mut by_id) = (
            SelfImprovingSorter::new(learning()).unwrap(),
            SelfImprovingSorter::new(learning()).unwrap(),
        );
        plain.set_kernel(kernels().cycle().nth(round).unwrap()).unwrap();
        let mut single = SelfImprovingSorter::new(learning()).unwrap();
        let mut whole = SelfImprovingSorter::new(learning()).unwrap();
        let mut counted =
            SelfImprovingSorter::with_comparator(Counting::new(Natural), learning()).unwrap();
        let mut stepped =
            SelfImprovingSorter::with_comparator(Resolution::new(2.0f32).unwrap(), learning())
                .unwrap();
        let mut custom = SelfImprovingSorter::with_comparator(By(i32::cmp), learning()).unwrap();
        for &ties in Ties::ALL.iter().cycle().skip(round % 5).take(7) {
            if n > 0 && random.random() {
                keys[random.random_range(0..n)] = draw(&mut random);
            }
            assert_ranks(plain.rank(&keys, ties).unwrap(), &keys, ties, f64::partial_cmp);
            assert_ranks(counted.rank(&keys, ties).unwrap(), &keys, ties, f64::partial_cmp);
            let ids: Vec<u64> =
                (random.random_range(0..=n.min(2))..n).map(|id| id as u64).collect();
            let some = &keys[n - ids.len()..];
            assert_ranks(by_id.rank_by_id(&ids, some, ties).unwrap(), some, ties, f64::partial_cmp);
            let singles: Vec<f32> = keys.iter().map(|&key| key as f32).collect();
            assert_ranks(single.rank(&singles, ties).unwrap(), &singles, ties, f32::partial_cmp);
            let in_steps = |a: &f32, b: &f32| (a / 2.0).floor().partial_cmp(&(b / 2.0).floor());
            assert_ranks(stepped.rank(&singles, ties).unwrap(), &singles, ties, in_steps);
            let integers: Vec<i32> = keys.iter().map(|&key| key as i32).collect();
            assert_ranks(whole.rank(&integers, ties).unwrap(), &integers, ties, i32::partial_cmp);
            assert_ranks(custom.rank(&integers, ties).unwrap(), &integers, ties, i32::partial_cmp);
        }
    }
}

#[test]
fn long_runs_of_equal_keys_get_their_ranks() {
    let (mut random, common) = (Pcg64::seed_from_u64(2), [0.0, -0.0, 1.0, 2.0, f64::NAN]);
    let mut sorter = SelfImprovingSorter::new(Learning::default()).unwrap();
    for (round, &ties) in Ties::ALL.iter().cycle().take(20).enumerate() {
        let mut draw = |_| match random.random_bool(0.9) {
            true => common[random.random_range(0..2 + round / 5)],
            false => f64::from(random.random_range(-9..9)) / 2.0,
        };
        let keys: Vec<f64> = (0..120 + 11 * round).map(&mut draw).collect();
        assert_ranks(sorter.rank(&keys, ties).unwrap(), &keys, ties, f64::partial_cmp);
    }
}

#[test]
fn every_strategy_notices_a_single_tie() {
    let (stream, mut random) =
        (KeyWorkload::Groups8.generate(64, 300, 12, 1), Pcg64::seed_from_u64(1));
    for options in every_way() {
        let mut plain = Sorter::train(stream.samples(), 64, &options).unwrap();
        let mut counted =
            Sorter::from_model_with(plain.model().clone(), Counting::new(Natural)).unwrap();
        for keys in stream.unseen().chunks(64) {
            let (order, at, mut keys) =
                (stable_order(keys, f64::total_cmp), random.random_range(1..64), keys.to_vec());
            keys[order[at] as usize] = keys[order[at - 1] as usize];
            assert_ranks(
                plain.rank(&keys, Ties::Average).unwrap(),
                &keys,
                Ties::Average,
                f64::partial_cmp,
            );
            assert_ranks(
                counted.rank(&keys, Ties::Max).unwrap(),
                &keys,
                Ties::Max,
                f64::partial_cmp,
            );
        }
    }
}

#[test]
fn ranks_of_distinct_keys_take_no_further_comparison() {
    let stream = KeyWorkload::Jitter1.generate(200, 20, 5, 1);
    let model =
        Sorter::train(stream.samples(), 200, &forced(Strategy::Template)).unwrap().model().clone();
    let mut sorting = Sorter::from_model_with(model, Counting::new(Natural)).unwrap();
    let mut ranking = sorting.clone();
    for keys in stream.unseen().chunks(200) {
        sorting.argsort(keys).unwrap();
        ranking.rank(keys, Ties::Average).unwrap();
    }
    assert_eq!(ranking.comparator().count(), sorting.comparator().count());
}

#[test]
fn absent_keys_are_left_out_under_every_strategy() {
    let mut random = Pcg64::seed_from_u64(1);
    for (workload, n) in [
        (KeyWorkload::Jitter4, 150),
        (KeyWorkload::Ties, 40),
        (KeyWorkload::Groups8, 64),
        (KeyWorkload::Fixed, 2),
    ] {
        let stream = workload.generate(n, 100, 16, 1);
        for (options, kernel) in
            every_way().flat_map(|options| kernels().map(move |kernel| (options.clone(), kernel)))
        {
            let mut plain = Sorter::train(stream.samples(), n, &options).unwrap();
            let mut counted =
                Sorter::from_model_with(plain.model().clone(), Counting::new(Natural)).unwrap();
            plain.set_kernel(kernel).unwrap();
            for (keys, share) in stream
                .unseen()
                .chunks(n)
                .zip([0.97, 1.0, 0.9, 0.97, 0.0, 0.5, 1.0].into_iter().cycle())
            {
                let present: Vec<bool> = (0..n).map(|_| random.random_bool(share)).collect();
                let mut keys: Vec<f64> = keys
                    .iter()
                    .zip(&present)
                    .map(|(&key, &is)| if is { key } else { -f64::NAN })
                    .collect();
                let mut expected = stable_order(&keys, f64::total_cmp);
                expected.retain(|&key| present[key as usize]);
                assert_eq!(
                    plain.argsort_present(&keys, &present).unwrap(),
                    expected,
                    "{options:?}"
                );
                assert_eq!(
                    counted.argsort_present(&keys, &present).unwrap(),
                    expected,
                    "{options:?}"
                );
                let numbers: Vec<f64> =
                    keys.iter().map(|&key| if key.is_nan() { 0.1 } else { key }).collect();
                assert_ranks(
                    plain.rank_present(&numbers, &present, Ties::Min).unwrap(),
                    &keys,
                    Ties::Min,
                    f64::partial_cmp,
                );

                let sorted: Vec<f64> = expected.iter().map(|&key| keys[key as usize]).collect();
                assert_eq!(plain.sort_present(&mut keys, &present), Ok(sorted.len()));
                assert!(
                    keys.starts_with(&sorted)
                        && keys[sorted.len()..].iter().all(|key| key.is_nan())
                );
            }
            assert_eq!(
                plain.argsort_present(&vec![0.0; n], &[true]),
                Err(Error::WrongLength { expected: n, found: 1 })
            );
        }
    }
}

#[test]
fn absent_keys_are_never_compared_and_the_model_still_serves() {
    let samples: Vec<Option<u32>> = (0..100).map(|key| Some(key * 37 % 100)).collect();
    for strategy in [Strategy::Template, Strategy::Follow] {
        let comparator =
            Counting::new(By(|a: &Option<u32>, b: &Option<u32>| a.unwrap().cmp(&b.unwrap())));
        let mut sorter = Sorter::train_with(&samples, 100, comparator, &forced(strategy)).unwrap();
        let (before, mut keys) = (sorter.comparator().count(), samples.clone());
        (keys[3], keys[50]) = (None, None);
        let present: Vec<bool> = keys.iter().map(Option::is_some).collect();
        assert_eq!(sorter.argsort_present(&keys, &present).unwrap().len(), 98);
        assert_eq!((sorter.comparator().count() - before, sorter.stats().certified), (97, 1));
    }
}
