//! Sorts a few keys from scratch, on the stack and with no plan.
//!
//! For 20 keys, choosing a method and finding the buffers would take as long as the sort.

use core::borrow::Borrow;

use super::by_codes::{Arrangement, Coded};
use super::coarse::{Coarseness, close_calls, read_indices};
use super::packing::index_bits;
use crate::compare::Comparator;
use crate::kernel::{Engine, Lane, MOST_SHORT};
use crate::memory::blocks::in_batches;

/// With one more, for the last to be compared with.
#[repr(align(64))]
pub(super) struct Short<L>([L; MOST_SHORT + 1]);

impl<L: Lane> Short<L> {
    #[inline(always)]
    pub(super) fn empty() -> Self {
        Self([L::MAX; MOST_SHORT + 1])
    }

    /// Writes out the keys whose codes it holds.
    #[inline(always)]
    pub(super) fn decode<T, C: Comparator<T>, const BATCH: usize>(
        &self,
        comparator: &C,
        keys: &mut [T],
    ) {
        let put = |lanes: &[L], keys: &mut [T]| {
            for (&lane, key) in lanes.iter().zip(keys) {
                C::decode(comparator.to_bits(lane.into()), key);
            }
        };
        if keys.len() < BATCH {
            return put(&self.0[..BATCH], keys);
        }
        in_batches::<BATCH>(
            keys.len(),
            #[inline(always)]
            |batch| put(&self.0[batch.first..][..BATCH], &mut keys[batch.first..][..BATCH]),
        );
    }

    #[inline(always)]
    fn sort(&mut self, engine: Engine, len: usize) {
        engine.sort(&mut self.0, len);
    }
}

impl<T, C: Comparator<T>> Coded<'_, T, C> {
    /// Leaves the sorted codes in `lanes`. Call it within [`Engine::run`].
    #[inline(always)]
    pub(super) fn sort_short<L: Lane, const BATCH: usize>(&self, lanes: &mut Short<L>) {
        let local = self.comparator.local();
        let len = self.write_lanes::<L, BATCH>(
            Arrangement::Padded,
            &mut lanes.0,
            #[inline(always)]
            |key, _| L::wrap(local.borrow().code(key)),
        );
        lanes.sort(self.engine, len);
    }

    /// Fills `order`, and returns whether all keys differ. `None` if there are close calls between keys that do.
    #[inline(always)]
    pub(super) fn argsort_short(&self, coarseness: &Coarseness, order: &mut [u32]) -> Option<bool> {
        let (n, scale) = (self.keys.len(), self.scale(coarseness));
        self.engine.run(
            #[inline(always)]
            || {
                let (mut lanes, mask) = (Short::empty(), !(!0 << index_bits(n)));
                let len = self.write_places(scale, Arrangement::Padded, &mut lanes.0);
                lanes.sort(self.engine, len);
                read_indices(&lanes.0[..n], mask, order);
                let close = close_calls(&lanes.0, n, mask);
                (close == 0 || scale.is_exact() || close == self.equal_neighbours(order))
                    .then_some(close == 0)
            },
        )
    }
}
