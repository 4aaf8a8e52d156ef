//! Sorts an instance with as few calls of the comparator as it can.
//!
//! Only indices move until the order is final, so a comparator that panics leaves the keys alone.

use super::instance::{Buffers, Guess, Report};
use crate::compare::Comparator;
use crate::order::{gallop, merge};

/// Leaves the order in `buffers.order`.
pub(super) fn argsort<T, C: Comparator<T>>(
    keys: &[T],
    comparator: &mut C,
    guess: Guess<'_>,
    buffers: &mut Buffers<'_>,
) -> Report {
    let order = &mut *buffers.order;
    let guessed = !matches!(guess, Guess::None);
    match guess {
        Guess::None | Guess::Previous => {}
        Guess::Stored(stored) => stored.copy_to(order),
        Guess::Scatter(scatter) => {
            scatter
                .distribute(keys, comparator, keys.len(), |place, _, index| order[place] = index);
        }
    }
    let mut compare = |a: u32, b: u32| comparator.compare(&keys[a as usize], &keys[b as usize]);
    let spare = bytemuck::cast_slice_mut(buffers.lanes);
    let repair =
        guessed.then(|| gallop::repair(order, spare, |a, b| compare(a, b).then(a.cmp(&b)).is_lt()));
    if !guessed {
        order.iter_mut().zip(0..).for_each(|(slot, index)| *slot = index);
        merge::sort(order, spare, compare);
    }
    repair.map(Report::from).unwrap_or_default()
}

/// Rearranges `keys` as `buffers.order` says.
pub(super) fn arrange<T>(keys: &mut [T], buffers: &mut Buffers<'_>) {
    let sources: &mut [u32] = &mut bytemuck::cast_slice_mut(buffers.lanes)[..keys.len()];
    sources.copy_from_slice(buffers.order);
    permute(keys, sources);
}

/// Puts `items` in the order that `argsort` gave, by swaps along its cycles, and uses that order
/// up. If it is no permutation of their indices, they come out in an unspecified order.
#[doc(hidden)]
pub fn permute<T>(items: &mut [T], order: &mut [u32]) {
    let len = items.len().min(order.len());
    let (keys, sources) = (&mut items[..len], &mut order[..len]);
    for start in 0..len {
        let mut at = start;
        loop {
            let source = core::mem::replace(&mut sources[at], at as u32) as usize;
            if source == start || source == at || source >= len {
                break;
            }
            keys.swap(at, source);
            at = source;
        }
    }
}
