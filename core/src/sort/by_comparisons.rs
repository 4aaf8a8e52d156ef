//! Sorts an instance with as few calls of the comparator as it can.
//!
//! Only indices move until the order is final, so a comparator that panics leaves the keys alone.

use super::instance::{Buffers, Guess, Report};
use super::keys::Keys;

/// Leaves the order in `buffers.order`.
#[inline]
pub(super) fn argsort(keys: &mut dyn Keys, guess: Guess<'_>, buffers: &mut Buffers<'_>) -> Report {
    let (order, spare) = (&mut *buffers.order, bytemuck::cast_slice_mut(buffers.lanes));
    match guess {
        Guess::None | Guess::Runs(..) => {
            order.iter_mut().zip(0..).for_each(|(slot, index)| *slot = index);
            keys.sort(order, spare);
            return Report::default();
        }
        Guess::Previous => {}
        Guess::Stored(stored) => stored.copy_to(order),
        Guess::Scatter(scatter) => {
            let codes = (0..order.len() as u32).map(|key| keys.code(key));
            scatter
                .distribute(codes, false, order.len(), |place, index| order[place] = index as u32);
        }
    }
    keys.repair(order, spare).into()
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
