//! The contenders at sorting.

use std::cmp::Ordering;
use std::hint::black_box;

use selfimp::compare::Key;
use selfimp::{Kernel, Model, Options, Output, Sorter, Strategy};
use selfimp_benches::Stream;

use crate::bench::{Bench, Entry};
use crate::race::{Contender, race, timed};
use crate::vqsort::Vqsort;
use crate::{Outcome, floor};

/// A key that every peer sorts.
pub trait Sortable: Key + PartialOrd + radsort::Key + turbosort::SortableKey + Default {
    /// Its letter in a C++ symbol.
    const MANGLED: char;

    fn sort_with_std(keys: &mut [Self]);

    fn order(&self, other: &Self) -> Ordering;
}

macro_rules! sortable {
    ($($type:ty, $mangled:literal, $order:ident, $sort:expr;)*) => {$(
        impl Sortable for $type {
            const MANGLED: char = $mangled;

            fn sort_with_std(keys: &mut [Self]) {
                $sort(keys);
            }

            fn order(&self, other: &Self) -> Ordering {
                self.$order(other)
            }
        }
    )*};
}

sortable! {
    u16, 't', cmp, <[_]>::sort_unstable;
    i32, 'i', cmp, <[_]>::sort_unstable;
    i64, 'l', cmp, <[_]>::sort_unstable;
    f32, 'f', total_cmp, |keys: &mut [f32]| keys.sort_unstable_by(f32::total_cmp);
    f64, 'd', total_cmp, |keys: &mut [f64]| keys.sort_unstable_by(f64::total_cmp);
}

pub struct Sorting<T> {
    stream: Stream<T>,
    output: Output,
}

impl<T: Sortable> Sorting<T> {
    pub fn boxed(stream: Stream<T>, output: Output) -> Box<dyn Bench> {
        Box::new(Self { stream, output })
    }

    fn contender(&self, entry: Entry<'_>, beside: Kernel) -> Outcome<Contender<'_, T>> {
        let n = self.stream.n;
        Ok(match entry {
            Entry::Ours(model, kernel) => {
                let mut sorter = Sorter::<T>::from_model(model.clone())?;
                sorter.set_kernel(kernel)?;
                if self.output == Output::Keys {
                    each_instance(n, move |keys| sorter.sort(keys).expect("n keys"))
                } else {
                    each_instance(n, move |keys| {
                        _ = black_box(sorter.argsort(keys).expect("n keys"))
                    })
                }
            }
            Entry::Floor => {
                let mut known = floor::KnownOrder::of(&self.stream.unseen()[..n]);
                each_instance(n, move |keys| _ = black_box(known.certify(keys)))
            }
            Entry::Peer(peer) if self.output == Output::Keys => match peer {
                0 => each_instance(n, T::sort_with_std),
                1 => each_instance(n, radsort::sort),
                2 => {
                    let mut buffer = vec![T::default(); n];
                    each_instance(n, move |keys| turbosort::sort_with_buffer(keys, &mut buffer))
                }
                _ => {
                    let vqsort = Vqsort::<T>::load(beside).ok_or("vqsort did not load")?;
                    each_instance(n, move |keys| vqsort.sort(keys))
                }
            },
            Entry::Peer(0) => by_indices(n, |order, keys: &[T]| {
                order.sort_unstable_by(|&a, &b| keys[a as usize].order(&keys[b as usize]));
            }),
            Entry::Peer(1) => by_indices(n, |order, keys: &[T]| {
                radsort::sort_by_cached_key(order, |&index| keys[index as usize]);
            }),
            Entry::Peer(2) => by_indices(n, |order, keys: &[T]| {
                turbosort::sort_by_key(order, |&index| keys[index as usize]);
            }),
            Entry::Peer(_) => {
                let mut order: Vec<u32> = (0..n as u32).collect();
                each_instance(n, move |keys: &mut [T]| {
                    black_box(&mut order)
                        .sort_by(|&a, &b| keys[a as usize].order(&keys[b as usize]));
                })
            }
        })
    }
}

impl<T: Sortable> Bench for Sorting<T> {
    fn name(&self) -> &str {
        &self.stream.name
    }

    fn n(&self) -> usize {
        self.stream.n
    }

    fn output(&self) -> Output {
        self.output
    }

    fn peers(&self) -> Vec<&'static str> {
        let last = match self.output {
            Output::Keys => Vqsort::<T>::load(Kernel::best()).map(|_| "vqsort"),
            _ => Some("last order"),
        };
        ["std", "radsort", "turbosort"].into_iter().chain(last).collect()
    }

    fn train(&self, strategy: Strategy) -> Outcome<Model> {
        let options = Options::default().with_strategy(strategy);
        Ok(Sorter::train(self.stream.samples(), self.stream.n, &options)?.model().clone())
    }

    fn race(&self, entries: &[Entry<'_>]) -> Outcome<Vec<f64>> {
        let beside = if let Some(&Entry::Ours(_, kernel)) = entries.first() {
            kernel
        } else {
            Kernel::best()
        };
        race(&self.stream, || entries.iter().map(|&entry| self.contender(entry, beside)).collect())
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
