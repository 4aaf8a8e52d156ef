//! The sorting tables.

use std::cmp::Ordering;
use std::hint::black_box;

use selfimp::compare::Key;
use selfimp::{Model, Options, Output, Sorter, Strategy};
use selfimp_benches::{KeyWorkload, Stream};

use crate::race::{Contender, race, timed};
use crate::{Outcome, Setup, heading, row, strategy_cells, strategy_names};

/// A key that every peer sorts.
trait Sortable: Key + radsort::Key + turbosort::SortableKey + Default {
    fn sort_with_std(keys: &mut [Self]);

    fn order(&self, other: &Self) -> Ordering;
}

impl Sortable for i32 {
    fn sort_with_std(keys: &mut [Self]) {
        keys.sort_unstable();
    }

    fn order(&self, other: &Self) -> Ordering {
        self.cmp(other)
    }
}

impl Sortable for f64 {
    fn sort_with_std(keys: &mut [Self]) {
        keys.sort_unstable_by(f64::total_cmp);
    }

    fn order(&self, other: &Self) -> Ordering {
        self.total_cmp(other)
    }
}

fn each_instance<'a, T: Copy + 'a>(
    n: usize,
    mut sort: impl FnMut(&mut [T]) + 'a,
) -> Contender<'a, T> {
    let mut copy = Vec::new();
    Box::new(move |batch| {
        batch.clone_into(&mut copy);
        timed(|| copy.chunks_exact_mut(n).for_each(|keys| sort(black_box(keys))))
    })
}

/// Sorts fresh indices with `sort`.
fn by_indices<'a, T: Copy + 'a>(
    n: usize,
    mut sort: impl FnMut(&mut [u32], &[T]) + 'a,
) -> Contender<'a, T> {
    let mut order = vec![0; n];
    each_instance(n, move |keys| {
        order.iter_mut().zip(0..).for_each(|(slot, index)| *slot = index);
        sort(black_box(&mut order), keys);
    })
}

fn ours<'a, T: Sortable>(
    setup: &Setup,
    model: &Model,
    output: Output,
) -> Outcome<Contender<'a, T>> {
    let mut sorter = Sorter::<T>::from_model(model.clone())?;
    sorter.set_kernel(setup.kernel)?;
    Ok(match output {
        Output::Keys => each_instance(model.n(), move |keys| sorter.sort(keys).expect("n keys")),
        _ => each_instance(model.n(), move |keys| {
            _ = black_box(sorter.argsort(keys).expect("n keys"))
        }),
    })
}

/// std, radsort and turbosort.
fn peers<'a, T: Sortable>(n: usize, output: Output) -> [Contender<'a, T>; 3] {
    if output == Output::Keys {
        let mut buffer = vec![T::default(); n];
        let turbosort = move |keys: &mut [T]| turbosort::sort_with_buffer(keys, &mut buffer);
        return [
            each_instance(n, T::sort_with_std),
            each_instance(n, radsort::sort),
            each_instance(n, turbosort),
        ];
    }
    [
        by_indices(n, |order, keys: &[T]| {
            order.sort_unstable_by(|&a, &b| keys[a as usize].order(&keys[b as usize]))
        }),
        by_indices(n, |order, keys: &[T]| {
            radsort::sort_by_key(order, |&index| keys[index as usize])
        }),
        by_indices(n, |order, keys: &[T]| {
            turbosort::sort_by_key(order, |&index| keys[index as usize])
        }),
    ]
}

fn train<T: Key>(stream: &Stream<T>, strategy: Strategy) -> Outcome<Model> {
    Ok(Sorter::train(stream.samples(), stream.n, &Options::default().with_strategy(strategy))?
        .model()
        .clone())
}

/// Prints a table each for sorting i32, sorting f64 and argsort of f64.
macro_rules! each_call {
    ($setup:expr, $title:literal, $columns:expr, $row:ident) => {{
        heading(&format!($title, "Sort i32"), $columns);
        // Real tables are not in the range that the integer scale is for.
        for stream in $setup.keys()?.filter(|stream| !stream.name.ends_with(".csv")) {
            $row($setup, &stream.map(KeyWorkload::integer), Output::Keys)?;
        }
        for (call, output) in [("Sort f64", Output::Keys), ("Argsort f64", Output::Indices)] {
            heading(&format!($title, call), $columns);
            $setup.keys()?.try_for_each(|stream| $row($setup, &stream, output))?;
        }
        Ok(())
    }};
}

pub fn beside_peers(setup: &Setup) -> Outcome {
    let columns = ["strategy", "ns a key", "std", "radsort", "turbosort"];
    each_call!(setup, "{}: speed-up over each peer", &columns, peer_row)
}

fn peer_row<T: Sortable>(setup: &Setup, stream: &Stream<T>, output: Output) -> Outcome {
    let model = train(stream, Strategy::Auto)?;
    let times = race(stream, || {
        Ok([ours(setup, &model, output)?].into_iter().chain(peers(stream.n, output)).collect())
    })?;
    let own = [model.strategy_for(setup.kernel, output).to_string(), format!("{:.2}", times[0])];
    row(
        stream,
        own.into_iter().chain(times[1..].iter().map(|time| format!("{:.1}×", time / times[0]))),
    );
    Ok(())
}

pub fn strategies(setup: &Setup) -> Outcome {
    each_call!(setup, "{}: ns a key under each strategy", &strategy_names(), strategy_row)
}

fn strategy_row<T: Sortable>(setup: &Setup, stream: &Stream<T>, output: Output) -> Outcome {
    let models = Strategy::ALL
        .iter()
        .map(|&strategy| train(stream, strategy))
        .collect::<Outcome<Vec<_>>>()?;
    let times = race(stream, || models.iter().map(|model| ours(setup, model, output)).collect())?;
    row(stream, strategy_cells(models[0].strategy_for(setup.kernel, output), &times));
    Ok(())
}
