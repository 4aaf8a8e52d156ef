//! Makes the size and the checksum of a model valid, and runs what loads beside the oracles.
#![no_main]

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hint::black_box;
use std::sync::Mutex;

use selfimp::compare::{By, Comparator, Coordinate, Counting, Exact, Natural, Resolution};
use selfimp::{Error, ItemType, Job, Model, Number, Sorter, Triangulator};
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
    // Each validates only a part, and may then read no other.
    let parts = [
        Model::only(Job::Sort, (only::Template, only::Scatter), bytes[..].into()),
        Model::only(Job::Delaunay, (only::Follow, only::Tries), bytes[..].into()),
    ];
    let whole = Model::from_bytes(bytes[..].into());
    let part = parts.into_iter().find_map(Result::ok);
    for model in whole.into_iter().chain(part).filter(|model| model.n() <= MOST_ITEMS) {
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
    for (kernel, scale) in kernels().flat_map(|kernel| [(kernel, 1), (kernel, -9)]) {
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
    let (n, usual) = (model.n(), &stored::points().items);
    let mut plain = Triangulator::from_model(model.clone())?;
    let mut counted = Triangulator::from_model_with(model, Counting::new(Exact))?;
    let present: Vec<bool> = (0..n).map(|at| at % 5 != 4).collect();
    let shapes: [fn(i32) -> i32; 2] = [|value| value, |value| value >> 24 << 24];
    let kernels: Vec<_> = kernels().collect();
    for (at, shape) in shapes.into_iter().enumerate() {
        let kernel = kernels[(kernels.len() - 1) * (1 - at)];
        let points: Vec<_> = usual[..n].iter().map(|point| point.map(shape).map(convert)).collect();
        plain.set_kernel(kernel)?;
        let answer = Answer::from(plain.triangulate(&points)?);
        // The oracle is slow, and the answer depends on nothing but the shape and n.
        let mut checked = CHECKED.lock().unwrap();
        let expected = checked.entry([at, n]).or_insert_with(|| {
            answer.check(&points);
            answer.clone()
        });
        assert_eq!(&answer, expected);
        assert_eq!(Answer::from(counted.triangulate(&points)?), answer);
        let some = Answer::from(plain.triangulate_present(&points, &present)?);
        assert_eq!(Answer::from(counted.triangulate_present(&points, &present)?), some);
    }
    Ok(())
}
