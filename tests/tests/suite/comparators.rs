//! Comparators and clones that panic or lie lose no key, drop none twice, and leave a working sorter.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::compare::By;
use selfimp::{Learning, SelfImprovingSorter, Sorter, Strategy};
use selfimp_tests::{KeyWorkload, Stream, forced, stable_order};

const STRATEGIES: [Strategy; 5] =
    [Strategy::Auto, Strategy::Classic, Strategy::Template, Strategy::Follow, Strategy::Tries];

thread_local! {
    /// For each token ever made, whether it is alive.
    static ALIVE: RefCell<Vec<bool>> = const { RefCell::new(Vec::new()) };
    /// The comparisons and clones until one panics.
    static FUSE: Cell<Option<usize>> = const { Cell::new(None) };
    /// The share of comparisons that get a made-up answer, and the answers to draw from.
    static LIES: Cell<(f64, &'static [Ordering])> = const { Cell::new((0.0, &[])) };
    static RANDOM: RefCell<Pcg64> = RefCell::new(Pcg64::seed_from_u64(1));
}

/// A key that notices being dropped twice.
#[derive(Debug)]
struct Token {
    value: i32,
    serial: usize,
}

impl Token {
    fn new(value: i32) -> Self {
        ALIVE.with_borrow_mut(|alive| alive.push(true));
        Self { value, serial: ALIVE.with_borrow(Vec::len) - 1 }
    }
}

impl Clone for Token {
    fn clone(&self) -> Self {
        burn();
        Self::new(self.value)
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        assert!(ALIVE.with_borrow_mut(|alive| std::mem::take(&mut alive[self.serial])));
    }
}

fn burn() {
    match FUSE.take() {
        Some(0) => resume_unwind(Box::new(())),
        left => FUSE.set(left.map(|left| left - 1)),
    }
}

fn compare(a: &Token, b: &Token) -> Ordering {
    burn();
    let (share, answers) = LIES.get();
    RANDOM.with_borrow_mut(|random| match random.random_bool(share) {
        true => answers[random.random_range(0..answers.len())],
        false => a.value.cmp(&b.value),
    })
}

/// Whether `task` was cut short by a panic at the comparison or clone of this number.
fn panics_at<R>(call: usize, task: impl FnOnce() -> R) -> bool {
    FUSE.set(Some(call));
    let result = catch_unwind(AssertUnwindSafe(task));
    // Only the fuse may have panicked.
    assert_eq!(FUSE.take().is_none(), result.is_err());
    result.is_err()
}

fn tokens(n: usize, unseen: usize) -> Stream<Token> {
    KeyWorkload::Groups8
        .generate(n, 260, unseen, 1)
        .map(|key| Token::new(KeyWorkload::integer(key)))
}

fn serials(keys: &[Token]) -> Vec<usize> {
    keys.iter().map(|key| key.serial).collect()
}

fn assert_none_alive() {
    assert!(ALIVE.with_borrow(|alive| !alive.contains(&true)));
}

#[test]
fn a_panic_at_any_comparison_leaves_the_keys_and_the_sorter_whole() {
    for strategy in STRATEGIES {
        let stream = tokens(40, 3);
        let mut sorter =
            Sorter::train_by(stream.samples(), 40, compare, &forced(strategy)).unwrap();
        for instance in stream.unseen().chunks(40) {
            let expected = stable_order(instance, compare);
            let stopped = (0..).take_while(|&call| {
                let mut keys = instance.to_vec();
                let before = serials(&keys);
                let stopped = panics_at(call, || sorter.sort(&mut keys).unwrap());
                assert!(!stopped || serials(&keys) == before);
                assert_eq!(sorter.argsort(instance).unwrap(), expected);
                stopped
            });
            assert!(stopped.count() >= 39);
        }
    }
    assert_none_alive();
}

#[test]
fn a_panic_in_training_or_in_a_clone_drops_every_key_once() {
    for strategy in STRATEGIES {
        let (stream, options) = (tokens(24, 1), forced(strategy));
        let train = || Sorter::train_by(stream.samples(), 24, compare, &options).unwrap();
        let calls = std::iter::successors(Some(0), |call| Some(call + 1 + call / 2));
        let stops = calls.take_while(|&call| panics_at(call, train)).count();
        assert!(stops > 0 || strategy == Strategy::Classic);

        let (mut sorter, mut sorted) = (train(), stream.unseen().to_vec());
        let mut sort = || sorter.sort_into(stream.unseen(), &mut sorted).unwrap();
        assert!((0..).take_while(|&call| panics_at(call, &mut sort)).count() >= 23 + 24);
        assert!(sorted.is_sorted_by_key(|key| key.value));
    }
    assert_none_alive();
}

#[test]
fn a_self_improving_sorter_outlives_panics_anywhere() {
    let stream = tokens(24, 0);
    let learning = Learning::default().with_eagerness(f64::INFINITY);
    let mut sorter = SelfImprovingSorter::with_comparator(By(compare), learning).unwrap();
    for (at, instance) in stream.items.chunks(24).enumerate() {
        let mut keys = instance.to_vec();
        let before = serials(&keys);
        let stopped = panics_at(at * 37 % 150, || sorter.sort(&mut keys).unwrap());
        assert!(!stopped || serials(&keys) == before);
        assert_eq!(sorter.argsort(instance).unwrap(), stable_order(instance, compare));
    }
    assert!(sorter.progress().trainings > 0);
    drop((sorter, stream));
    assert_none_alive();
}

#[test]
fn lies_lose_no_key_and_take_n_log_n_comparisons() {
    use Ordering::{Equal, Greater, Less};
    let any: &[Ordering] = &[Less, Equal, Greater];
    let liars = [(0.01, any), (0.3, any), (1.0, any), (1.0, &[Less]), (1.0, &[Greater])];
    for (strategy, lies) in STRATEGIES.into_iter().flat_map(|one| liars.map(|lies| (one, lies))) {
        let mut stream = tokens(100, 20);
        let (samples, unseen) = stream.items.split_at_mut(260 * 100);
        for lies_in_training in [(0.0, any), lies] {
            LIES.set(lies_in_training);
            let mut sorter = Sorter::train_by(samples, 100, compare, &forced(strategy)).unwrap();
            for keys in unseen.chunks_mut(100) {
                let mut before = serials(keys);
                LIES.set(lies);
                assert!(!panics_at(4 * 100 * 7, || sorter.sort(keys).unwrap()));
                let mut after = serials(keys);
                before.sort_unstable();
                after.sort_unstable();
                assert_eq!(after, before);
                LIES.set((0.0, any));
                assert_eq!(sorter.argsort(keys).unwrap(), stable_order(keys, compare));
            }
        }
    }
    assert_none_alive();
}
