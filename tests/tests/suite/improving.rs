//! The sorter and the triangulator that train themselves.

use selfimp::compare::{Counting, Exact, Natural};
use selfimp::{
    Learning, Objective, Options, SelfImprovingSorter, SelfImprovingTriangulator, Strategy,
};
use selfimp_tests::{Answer, KeyWorkload, PointWorkload, stable_order};

const N: usize = 128;

type CountedSorter = SelfImprovingSorter<f64, Counting<Natural>>;

fn counted_sorter() -> CountedSorter {
    let options = Options::default().minimizing(Objective::Comparisons);
    SelfImprovingSorter::with_comparator(
        Counting::new(Natural),
        Learning::default().with_options(options),
    )
    .unwrap()
}

/// Each instance's comparisons a key, without those of training.
fn sort_all(sorter: &mut CountedSorter, items: &[f64]) -> Vec<f64> {
    let one = |keys: &[f64]| {
        let before = sorter.sorter().comparator().count();
        assert_eq!(sorter.argsort(keys).unwrap(), stable_order(keys, f64::total_cmp));
        let count = sorter.sorter().comparator().count() - before;
        sorter.improve();
        count as f64 / N as f64
    };
    items.chunks(N).map(one).collect()
}

fn mean(costs: &[f64]) -> f64 {
    costs.iter().sum::<f64>() / costs.len() as f64
}

#[test]
fn comparisons_fall_rise_at_a_change_and_fall_again() {
    let mut sorter = counted_sorter();
    let [first, second] = [1, 2]
        .map(|seed| sort_all(&mut sorter, &KeyWorkload::Jitter1.generate(N, 0, 2500, seed).items));
    let [start, settled, changed, again] =
        [&first[..1], &first[2400..], &second[..8], &second[2400..]].map(mean);
    assert!(
        start > 5.0 && settled < 1.5 && changed > 5.0 && again < 1.5,
        "{start} {settled} {changed} {again}"
    );
    assert_eq!(sorter.progress().changes, 1);
}

#[test]
fn predicates_fall_rise_at_a_change_and_fall_again() {
    let mut triangulator =
        SelfImprovingTriangulator::with_predicates(Counting::new(Exact), Learning::default())
            .unwrap();
    let [first, second] = [1, 2].map(|seed| {
        let stream = PointWorkload::Jitter10.generate(N, 0, 1000, seed);
        let one = |(number, points): (usize, &[[f64; 2]])| {
            let before = triangulator.triangulator().predicates().count();
            let mesh = triangulator.triangulate(points).unwrap();
            if number % 100 < 2 {
                Answer::from(mesh).check(points);
            }
            (triangulator.triangulator().predicates().count() - before) as f64
        };
        stream.items.chunks(N).enumerate().map(one).collect::<Vec<_>>()
    });
    let [start, settled, changed, again] =
        [&first[..1], &first[900..], &second[..1], &second[900..]].map(mean);
    assert!(start.min(changed) > 2.0 * settled.max(again), "{start} {settled} {changed} {again}");
    assert!(triangulator.progress().trainings > 0);
}

#[test]
fn a_pattern_is_found_in_what_had_none() {
    let mut sorter = counted_sorter();
    sort_all(&mut sorter, &KeyWorkload::Uniform.generate(N, 0, 500, 1).items);
    assert_eq!(sorter.sorter().model().strategy(), Strategy::Classic);
    let costs = sort_all(&mut sorter, &KeyWorkload::Fixed.generate(N, 0, 1500, 1).items);
    assert!(mean(&costs[1400..]) < 1.05);
}

#[test]
fn a_restart_goes_on_as_if_there_had_been_none() {
    let folder = tempfile::tempdir().unwrap();
    let (path, stream) =
        (folder.path().join("state"), KeyWorkload::Jitter4.generate(N, 600, 4000, 1));
    let (mut sorter, mut restarted) = (counted_sorter(), counted_sorter());
    sort_all(&mut sorter, stream.samples());
    sorter.save(&path).unwrap();
    restarted.restore(&path).unwrap();
    let trainings = sorter.progress().trainings;
    assert_eq!(sort_all(&mut restarted, stream.unseen()), sort_all(&mut sorter, stream.unseen()));
    assert!(trainings > 0 && restarted.progress().trainings > 0);

    let mut other = SelfImprovingTriangulator::<f64>::new(Learning::default()).unwrap();
    assert!(other.restore(&path).unwrap_err().to_string().contains("they are for sort on f64"));
}

#[test]
fn a_background_thread_trains_the_model_that_is_swapped_in() {
    let mut sorter = counted_sorter().in_background();
    let stream = KeyWorkload::Jitter4.generate(N, 0, 600, 1);
    let mut was_training = false;
    for keys in stream.items.chunks(N) {
        sort_all(&mut sorter, keys);
        was_training |= sorter.progress().is_training;
        sorter.wait();
    }
    assert!(was_training && sorter.sorter().model().samples() >= 8);
}

#[test]
fn another_length_starts_afresh() {
    let mut sorter = counted_sorter();
    sort_all(&mut sorter, &KeyWorkload::Fixed.generate(N, 0, 20, 1).items);
    let mut records = [("b", 2.0), ("c", 2.0), ("a", 1.0)];
    sorter.sort_by_key(&mut records, |record| record.1).unwrap();
    assert_eq!(records.map(|record| record.0), ["a", "b", "c"]);
    assert_eq!((sorter.sorter().model().n(), sorter.samples().seen()), (3, 1));
    assert_eq!(sorter.argsort(&[]), Ok(&[][..]));
}
