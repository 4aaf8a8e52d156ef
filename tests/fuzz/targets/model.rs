//! Makes the size and the checksum of a model valid, and runs what loads beside the oracles.
#![no_main]

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hint::black_box;
use std::sync::Mutex;

use selfimp::compare::{By, Comparator, Coordinate, Counting, Exact, Natural, Resolution};
use selfimp::{Error, ItemType, Job, Kernel, Model, Number, Sorter, Triangulator};
use selfimp_core::{Global, only};
use selfimp_tests::{Answer, kernels, seal, stable_order, stored};

/// A larger n costs time and reaches no other rule of the format.
const MOST_ITEMS: usize = 80;

static CHECKED: Mutex<BTreeMap<[usize; 2], Answer>> = Mutex::new(BTreeMap::new());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.len() < 20 {
        return;
    }
    let mut bytes = bytes.to_vec();
    seal(&mut bytes);
    // The last two validate only a part, and may then read no other.
    let model = Model::from_bytes(bytes[..].into())
        .or_else(|_| Model::only(Job::Sort, (only::Template, only::Scatter), bytes[..].into()))
        .or_else(|_| Model::only(Job::Delaunay, (only::Follow, only::Tries), bytes[..].into()));
    if let Some(model) = model.ok().filter(|model| model.n() <= MOST_ITEMS) {
        describe(&model);
        run(model).unwrap();
    }
});

fn describe(model: &Model) {
    black_box(format!("{model:?}{:?}{:?}", model.tries(), model.names().map(Iterator::count)));
    black_box(model.sections().count());
    if let Some(tries) = model.tries() {
        let members = tries.groups().flat_map(|group| group.members());
        assert_eq!(members.chain(tries.constant()).count(), model.n());
    }
    let places: Vec<u32> = (0..model.n() as u32).rev().collect();
    _ = black_box(model.reordered(&places, Global));
}

fn run(model: Model) -> Result<(), Error> {
    let whole = |value: i32| value;
    match (model.job(), model.item_type()) {
        (Job::Sort, ItemType::Plain(Number::I32)) => {
            sort(model.clone(), Counting::new(Natural), whole, Ord::cmp)?;
            sort(model, Natural, whole, Ord::cmp)
        }
        (Job::Sort, ItemType::Plain(Number::F64)) => {
            sort(model, Natural, f64::from, f64::total_cmp)
        }
        (Job::Sort, ItemType::Stepped(Number::I32)) => {
            sort(model, Resolution::new(1 << 20)?, whole, |a, b| (a >> 20).cmp(&(b >> 20)))
        }
        (Job::Sort, ItemType::Custom) => sort(model, By(i32::cmp), whole, Ord::cmp),
        (Job::Delaunay, ItemType::Plain(Number::I32)) => triangulate(model, whole),
        (Job::Delaunay, ItemType::Plain(Number::F64)) => triangulate(model, f64::from),
        _ => Ok(()),
    }
}

fn sort<T: Clone, C: Comparator<T>>(
    model: Model,
    comparator: C,
    convert: fn(i32) -> T,
    oracle: impl Fn(&T, &T) -> Ordering,
) -> Result<(), Error> {
    let usual = &stored::keys().items[..model.n()];
    let mut sorter = Sorter::from_model_with(model, comparator)?;
    for (kernel, scale) in kernels().zip([1, -9, 1, -9]) {
        sorter.set_kernel(kernel)?;
        let mut keys: Vec<T> = usual.iter().map(|key| convert(key * scale)).collect();
        assert_eq!(sorter.argsort(&keys)?, stable_order(&keys, &oracle));
        let expected: Vec<T> =
            stable_order(&keys, &oracle).iter().map(|&at| keys[at as usize].clone()).collect();
        sorter.sort(&mut keys)?;
        assert!(keys.iter().zip(&expected).all(|(a, b)| oracle(a, b).is_eq()));
    }
    Ok(())
}

fn triangulate<T: Coordinate>(model: Model, convert: fn(i32) -> T) -> Result<(), Error> {
    // The number of samples changes nothing else, so the fuzzer can pick a case with it.
    let (n, case) = (model.n(), model.samples() as usize % 8);
    let shift = if case & 1 == 0 { 0 } else { 24 };
    let usual = stored::points().items[..n].iter();
    let points: Vec<_> =
        usual.map(|point| point.map(|value| convert(value >> shift << shift))).collect();
    let mut counted = Triangulator::from_model_with(model.clone(), Counting::new(Exact))?;
    let mut triangulator = Triangulator::from_model(model)?;
    if case & 2 != 0 {
        triangulator.set_kernel(Kernel::Scalar)?;
    }
    let some: Vec<bool> = (0..n).map(|at| at % 5 != 4).collect();
    let answer = Answer::from(triangulator.triangulate(&points)?);
    // The oracle is slow, and the answer depends on nothing but the shift and n.
    let mut checked = CHECKED.lock().unwrap();
    let expected = checked.entry([shift, n]).or_insert_with(|| {
        answer.check(&points);
        answer.clone()
    });
    assert_eq!(&answer, expected);
    assert_eq!(&Answer::from(counted.triangulate(&points)?), expected);
    if case & 4 == 0 {
        assert!(!triangulator.triangulate_present(&points, &some)?.contains(4));
        assert_eq!(&Answer::from(triangulator.triangulate(&points)?), expected);
    }
    Ok(())
}
