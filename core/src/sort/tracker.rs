//! `follow` with no model, for keys that come and go.
//!
//! The last order is renumbered, loses the dead, and takes each newborn where a search finds its
//! place. That is a prediction like any other.

use super::call::{Call, State};
use super::layout::Layout;
use super::plan::Buffered;
use super::rank::Ordered;
use crate::base::succession::{Change, Succession};
use crate::compare::Comparator;
use crate::cost::sort::most_newborn;
use crate::instrument::profile::Profile;
use crate::instrument::stats::Record;
use crate::kernel::Engine;
use crate::model::{Identity, Tables};
use crate::only::Any;
use crate::{Error, Kernel, Output, Stats, Strategy};

/// Sorts instances of any length that its storage has [words](Self::words) for, and panics on
/// longer ones. No method allocates.
#[derive(Clone)]
pub struct Tracker<S> {
    storage: S,
    state: State,
}

impl<S: Default> Default for Tracker<S> {
    fn default() -> Self {
        let state = State {
            model: Identity::bare(Strategy::Follow, 0),
            engine: Engine::best(),
            record: Record::default(),
            profile: Profile::default(),
            layout: Layout::bare(0),
            buffered: Buffered::Nothing,
        };
        Self { storage: S::default(), state }
    }
}

impl<S: AsMut<[u64]> + AsRef<[u64]>> Tracker<S> {
    /// The storage for instances of up to `capacity` keys.
    pub fn words(capacity: usize) -> usize {
        Layout::bare(capacity).words()
    }

    /// Goes on in other storage, without the last order.
    pub fn move_to(&mut self, storage: S) {
        (self.storage, self.state.buffered) = (storage, Buffered::Nothing);
    }

    /// The order that the next prediction starts from.
    pub fn last_order(&self) -> Option<&[u32]> {
        let words: &[u32] = bytemuck::cast_slice(self.storage.as_ref());
        (self.state.buffered != Buffered::Nothing).then(|| &words[..self.state.model.n()])
    }

    /// Goes on as if the last instance had been `n` keys that ascended.
    pub fn resume(&mut self, n: usize) {
        let order = Layout::bare(n).carve(self.storage.as_mut()).buffers.order;
        order.iter_mut().zip(0..).for_each(|(slot, key)| *slot = key);
        (self.state.model, self.state.buffered) =
            (Identity::bare(Strategy::Follow, n), Buffered::Stale);
    }

    /// Sorts `keys` in place.
    #[inline]
    pub fn sort<T, C: Comparator<T>>(
        &mut self,
        succession: Succession<'_>,
        comparator: &mut C,
        keys: &mut [T],
    ) {
        self.call(succession, comparator, keys, Output::Keys).sort::<Any, T, C>(comparator, keys);
    }

    /// Writes `keys`, sorted, to `sorted`, which is as long.
    #[inline]
    pub fn sort_into<T: Clone, C: Comparator<T>>(
        &mut self,
        succession: Succession<'_>,
        comparator: &mut C,
        keys: &[T],
        sorted: &mut [T],
    ) {
        self.call(succession, comparator, keys, Output::Keys)
            .sort_into::<Any, T, C>(comparator, keys, sorted);
    }

    /// The indices of `keys` in sorted order.
    #[inline]
    pub fn argsort<T, C: Comparator<T>>(
        &mut self,
        succession: Succession<'_>,
        comparator: &mut C,
        keys: &[T],
    ) -> &[u32] {
        self.call(succession, comparator, keys, Output::Indices)
            .argsort::<Any, T, C>(comparator, keys)
    }

    /// The same, for [`Ordered::rank`].
    #[inline]
    pub fn order_to_rank<T, C: Comparator<T>>(
        &mut self,
        succession: Succession<'_>,
        comparator: &mut C,
        keys: &[T],
    ) -> Ordered<'_> {
        self.call(succession, comparator, keys, Output::Indices)
            .order_to_rank::<Any, T, C>(comparator, keys)
    }

    #[inline(always)]
    fn call<T, C: Comparator<T>>(
        &mut self,
        succession: Succession<'_>,
        comparator: &mut C,
        keys: &[T],
        output: Output,
    ) -> Call<'_, 'static> {
        let (state, storage, n) = (&mut self.state, self.storage.as_mut(), keys.len());
        // If the comparator panics, the order is left half renumbered.
        let (held, mut strategy) =
            (core::mem::replace(&mut state.buffered, Buffered::Nothing), Strategy::Follow);
        match succession {
            Succession::Unrelated => strategy = Strategy::Classic,
            Succession::Same if n == state.model.n() => state.buffered = held,
            Succession::Changed(change)
                if held != Buffered::Nothing
                    && state.record.rest() == 0
                    && change.born.len() <= most_newborn(n, C::OBSERVED) =>
            {
                let (order, places) =
                    storage.split_at_mut(n.max(change.successors.len()).div_ceil(2));
                let (order, places) =
                    (bytemuck::cast_slice_mut(order), &mut places[..change.born.len()]);
                let survivors = renumber(order, change.successors);
                for (place, &born) in places.iter_mut().zip(change.born) {
                    let key = &keys[born as usize];
                    let at = survivors.partition_point(|&other| {
                        comparator
                            .compare(&keys[other as usize], key)
                            .then(other.cmp(&born))
                            .is_lt()
                    });
                    *place = (at as u64) << u32::BITS | u64::from(born);
                }
                insert(&mut order[..n], places);
                state.buffered = Buffered::Stale;
            }
            _ => {}
        }
        (state.model, state.layout) = (Identity::bare(strategy, n), Layout::bare(n));
        Call { state, storage, tables: Tables::NONE, output, report: None }
    }
}

impl<S> Tracker<S> {
    /// Switches to `kernel`, which changes no result.
    ///
    /// # Errors
    /// [`Error::KernelUnavailable`].
    pub fn set_kernel(&mut self, kernel: Kernel) -> Result<(), Error> {
        self.state.engine = Engine::new(kernel)?;
        Ok(())
    }

    /// One with the same kernel and counts, and no storage.
    pub fn successor(&self) -> Self
    where
        S: Default,
    {
        Self { storage: S::default(), state: State { buffered: Buffered::Nothing, ..self.state } }
    }

    /// How the instances so far were answered.
    pub fn stats(&self) -> Stats {
        self.state.record.stats
    }
}

/// Returns the survivors, which close up at the start of `order`.
#[inline(never)]
fn renumber<'a>(order: &'a mut [u32], successors: &[u32]) -> &'a [u32] {
    let (last, mut kept) = (&mut order[..successors.len()], 0);
    for at in 0..last.len() {
        let successor = successors[last[at] as usize];
        last[kept] = successor;
        kept += usize::from(successor != Change::GONE);
    }
    &order[..kept]
}

/// `order` has room for the newborn at its end. Each of `places` is a place above an index.
#[inline(never)]
fn insert(order: &mut [u32], places: &mut [u64]) {
    crate::kernel::sort_plainly::<i64>(bytemuck::cast_slice_mut(places));
    let mut end = order.len() - places.len();
    for (before, &place) in places.iter().enumerate().rev() {
        let at = (place >> u32::BITS) as usize;
        order.copy_within(at..end, at + before + 1);
        (order[at + before], end) = (place as u32, at);
    }
}
