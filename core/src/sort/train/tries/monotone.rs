//! The test for whether two keys are functions of one hidden parameter.
//!
//! If each has at most c₀ extrema, both are monotone on one of 2c₀ + 1 stretches of the parameter.
//! So ℓ samples, sorted by one key, hold a monotone subsequence of the other that is ℓ/(2c₀ + 1)
//! long. Independent keys reach about 2√ℓ.

use crate::Error;
use crate::memory::heap::{self, Alloc, Vec};
use crate::sort::train::source::SampleKeys;
use crate::training::samples::SampleRange;

/// More samples than the least make the test surer, and the screen before it sharper.
const PREFERRED_SAMPLES: usize = 512;

/// From (6c₀ + 3)² samples on, the threshold is 3√ℓ or more. A smaller c₀ than 1 gains nothing,
/// because 9 samples are in order by chance too often.
pub(super) fn samples_needed(extrema: u8) -> usize {
    (6 * usize::from(extrema.max(1)) + 3).pow(2)
}

/// For each key, how the samples rank by it.
pub(super) struct Rankings<'h> {
    samples: usize,
    threshold: usize,
    /// The samples in ascending order of each key.
    orders: Vec<'h, u32>,
    /// For each key and sample, how many distinct values lie below its own.
    ranks: Vec<'h, u32>,
    /// For each length, the least rank that ends a rising subsequence of it.
    tails: Vec<'h, u32>,
    run: Vec<'h, u32>,
}

impl<'h> Rankings<'h> {
    pub(super) fn new(
        samples: SampleRange,
        keys: &mut dyn SampleKeys,
        extrema: u8,
        alloc: Alloc<'h>,
    ) -> Result<Self, Error> {
        let chosen =
            heap::collect(samples.spread(samples_needed(extrema).max(PREFERRED_SAMPLES)), alloc)?;
        let (len, buffer) = (chosen.len(), |len| heap::filled(0, len, alloc));
        let (mut orders, mut ranks) = (buffer(len * samples.n())?, buffer(len * samples.n())?);
        let mut column = Vec::new_in(alloc);
        for (index, (order, ranks)) in orders.chunks_mut(len).zip(ranks.chunks_mut(len)).enumerate()
        {
            heap::refill(&mut column, chosen.iter().map(|sample| sample * samples.n() + index))?;
            keys.select_copies(&column)?;
            order.iter_mut().zip(0..).for_each(|(slot, sample)| *slot = sample);
            keys.sort(order, ranks);
            ranks[order[0] as usize] = 0;
            for pair in order.windows(2) {
                ranks[pair[1] as usize] =
                    ranks[pair[0] as usize] + u32::from(keys.compare(pair[0], pair[1]).is_ne());
            }
        }
        let threshold = len.div_ceil(2 * usize::from(extrema) + 1);
        Ok(Self { samples: len, threshold, orders, ranks, tails: buffer(len)?, run: buffer(len)? })
    }

    pub(super) fn order(&self, key: u32) -> &[u32] {
        &self.orders[key as usize * self.samples..][..self.samples]
    }

    pub(super) fn ranks(&self, key: u32) -> &[u32] {
        &self.ranks[key as usize * self.samples..][..self.samples]
    }

    /// Whether the key takes enough values to pass the test with any other.
    pub(super) fn varies(&self, key: u32) -> bool {
        self.ranks(key)[self.order(key)[self.samples - 1] as usize] as usize + 1 >= self.threshold
    }

    pub(super) fn are_dependent(&mut self, a: u32, b: u32) -> bool {
        [0, u32::MAX].into_iter().any(|flip| self.longest_rise(a, b, flip) >= self.threshold)
    }

    /// The most samples along which both keys rise strictly, so that ties prove nothing. `flip`
    /// inverts the bits of `b`'s ranks.
    pub(super) fn longest_rise(&mut self, a: u32, b: u32, flip: u32) -> usize {
        let part = |key: u32| key as usize * self.samples..(key as usize + 1) * self.samples;
        let (by_a, by_b, mut longest) = (&self.ranks[part(a)], &self.ranks[part(b)], 0);
        for tied in self.orders[part(a)].chunk_by(|&s, &t| by_a[s as usize] == by_a[t as usize]) {
            let run = &mut self.run[..tied.len()];
            run.iter_mut()
                .zip(tied)
                .for_each(|(rank, &sample)| *rank = by_b[sample as usize] ^ flip);
            // Taken from the top down, at most one of the tied samples joins a subsequence.
            run.sort_unstable();
            for &rank in run.iter().rev() {
                let length = self.tails[..longest].partition_point(|&tail| tail < rank);
                (self.tails[length], longest) = (rank, longest.max(length + 1));
            }
        }
        longest
    }
}
