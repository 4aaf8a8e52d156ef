//! Oracles that share no code with selfimp, and what the suites have in common.

mod exact;
mod mesh;

use std::cmp::Ordering;

pub use exact::ExactPoints;
pub use mesh::Answer;
use selfimp::{Kernel, Options, Strategy};
pub use selfimp_benches::{KeyWorkload, PointWorkload, Stream, tables};

/// The order that std's stable sort gives.
pub fn stable_order<T>(keys: &[T], mut compare: impl FnMut(&T, &T) -> Ordering) -> Vec<u32> {
    let mut order: Vec<u32> = (0..keys.len() as u32).collect();
    order.sort_by(|&a, &b| compare(&keys[a as usize], &keys[b as usize]));
    order
}

/// The kernels that this processor runs.
pub fn kernels() -> impl Iterator<Item = Kernel> {
    Kernel::ALL.iter().copied().filter(|kernel| kernel.is_available())
}

/// The default options, but for the strategy.
pub fn forced(strategy: Strategy) -> Options {
    Options::default().with_strategy(strategy)
}
