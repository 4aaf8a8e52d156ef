//! The V-list: keys from the samples that cut the line into intervals of about one key each.

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use crate::compare::{Codes, Comparator};
use crate::model::{PivotRecord, Word};
use crate::order::gallop::search_back;
use crate::order::merge;
use crate::random::Random;
use crate::samples::Samples;
use crate::{Error, heap};

/// The paper's λ: the keys that are sorted for each interval. Its load is then off by an eighth.
const KEYS_AN_INTERVAL: usize = 64;

/// The most keys to sort, which leaves the merge's marks room.
const MOST_KEYS: usize = 1 << 26;

pub(super) struct Pivots<'a, T, A: Allocator> {
    samples: Samples<'a, T>,
    /// Side by side, so that searching them stays in the cache.
    keys: Vec<T, A>,
    /// Each pivot's index among all samples' keys.
    pub(super) sources: Vec<usize, A>,
}

impl<'a, T: Clone, A: Allocator + Clone> Pivots<'a, T, A> {
    /// `count` is below n.
    pub(super) fn choose(
        samples: Samples<'a, T>,
        count: usize,
        comparator: &mut impl Comparator<T>,
        seed: u64,
        alloc: A,
    ) -> Result<Self, Error> {
        let (n, mut random) = (samples.n(), Random::seeded(seed));
        let each =
            if count == 0 { 0 } else { KEYS_AN_INTERVAL.min(samples.count()).min(MOST_KEYS / n) };
        // Every index draws its own samples. Keys that move together would else crowd into few places.
        let drawn =
            (0..n * each).map(|at| samples.draw(at % each, each, &mut random) * n + at / each);
        let drawn = heap::collect(drawn, alloc.clone())?;
        let mut order = heap::collect(0..drawn.len() as u32, alloc.clone())?;
        let keys = heap::collect(
            drawn.iter().map(|&source| samples.items()[source].clone()),
            alloc.clone(),
        )?;
        let key = |at: u32| &keys[at as usize];
        merge::sort(&mut order, &mut heap::filled(0, drawn.len(), alloc.clone())?, |a, b| {
            comparator.compare(key(a), key(b))
        });
        let quantile =
            |pivot: usize| ((pivot as u64 + 1) * order.len() as u64 / (count as u64 + 1)) as usize;
        let chosen = (0..count).map(|pivot| order[quantile(pivot)]);
        Ok(Self {
            samples,
            keys: heap::collect(chosen.clone().map(|at| key(at).clone()), alloc.clone())?,
            sources: heap::collect(chosen.map(|at| drawn[at as usize]), alloc)?,
        })
    }

    /// Writes b for a group whose members stand in this `order`: how many pivots each does not lie
    /// below.
    pub(super) fn write_intervals(
        &self,
        keys: &[T],
        members: &[u32],
        order: &[u32],
        comparator: &mut impl Comparator<T>,
        string: &mut [u32],
    ) {
        let mut interval = self.keys.len();
        for (rank, &member) in order.iter().enumerate().rev() {
            let index = members[member as usize] as usize;
            interval = search_back(0, interval, (interval / (rank + 1)).max(1), |pivot| {
                let ordering = comparator.compare(&keys[index], &self.keys[pivot]);
                ordering.then_with(|| index.cmp(&(self.sources[pivot] % keys.len()))).is_lt()
            });
            string[member as usize] = interval as u32;
        }
    }

    pub(super) fn records<C: Comparator<T>>(
        &self,
        comparator: &C,
    ) -> Result<Vec<PivotRecord, A>, Error> {
        let record = |&source: &usize| {
            let key = if C::CODES == Codes::None {
                source as i64
            } else {
                comparator.code(&self.samples.items()[source])
            };
            PivotRecord {
                key: key.to_le_bytes(),
                index: Word::new((source % self.samples.n()) as u32),
            }
        };
        heap::collect(self.sources.iter().map(record), self.sources.allocator().clone())
    }
}
