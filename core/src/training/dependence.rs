//! A test for items that move together, which bears noise, coarse steps and a parameter with few
//! levels.
//!
//! The samples are dealt into eight bins by the value of one item, the *leader*. An item of its group
//! then has means that differ from bin to bin by more than chance allows: Pearson's correlation
//! ratio. Values count by their rank, so the test needs only comparisons.

use core::cmp::Ordering;

use super::partition::Partition;
use super::samples::SampleRange;
use crate::Error;
use crate::memory::heap::{self, Alloc, Vec};
use crate::order::merge;

/// With fewer samples, no dependence can reach the threshold.
pub(crate) const FEWEST_SAMPLES: usize = 64;

const MOST_SAMPLES: usize = 256;

/// A value's rank is coarsened to one of this many.
const LEVELS: usize = 32;

const BINS: usize = 8;

/// A bin of fewer samples could match another item's rare value by chance.
const FEWEST_IN_BIN: usize = 6;

/// For independent items the score is χ² with 7 degrees of freedom, and passes this once in 10⁷.
const THRESHOLD: f32 = 48.0;

/// Two leaders are of one group when this many items depend on both.
const WITNESSES: u8 = 3;

/// The search ends after this many leaders, or after this many in a row that nothing follows.
const MOST_LEADERS: usize = 1024;
const MOST_BARREN: usize = 64;

/// Compares one item's values in two of the chosen samples, by their places among those.
pub(crate) type CompareSamples<'a> = dyn FnMut(u32, u32) -> Ordering + 'a;

/// The item that another depends on most.
#[derive(Clone, Copy)]
struct Allegiance {
    leader: usize,
    score: f32,
}

pub(crate) struct Dependence<'h> {
    /// The samples that the test looks at.
    pub(crate) samples: Vec<'h, usize>,
    items: &'h [u32],
    /// Sample after sample, each item's level.
    levels: Vec<'h, u8>,
    /// For each item, the mean and the variance of its levels.
    moments: Vec<'h, [f32; 2]>,
}

impl<'h> Dependence<'h> {
    /// `None` if there are too few samples or items.
    pub(crate) fn among(
        items: &'h [u32],
        samples: SampleRange,
        alloc: Alloc<'h>,
    ) -> Result<Option<Self>, Error> {
        if samples.count() < FEWEST_SAMPLES || items.len() < 2 {
            return Ok(None);
        }
        let samples = heap::collect(samples.spread(MOST_SAMPLES), alloc)?;
        let levels = heap::filled(0, samples.len() * items.len(), alloc)?;
        Ok(Some(Self { samples, items, levels, moments: Vec::new_in(alloc) }))
    }

    /// Takes in the next item's values. Equal ones get one level, so ties prove nothing.
    pub(crate) fn add(&mut self, compare: &mut CompareSamples<'_>) -> Result<(), Error> {
        let (count, item) = (self.samples.len(), self.moments.len());
        let mut steps: [u32; LEVELS - 1] =
            core::array::from_fn(|at| ((at + 1) * count / LEVELS) as u32);
        merge::sort_strictly(&mut steps, &mut [0; LEVELS], &mut |a, b| compare(a, b).is_lt());
        let (mut sum, mut squares) = (0, 0);
        for (sample, row) in self.levels.chunks_exact_mut(self.items.len()).enumerate() {
            let mut level = 0;
            for bit in (0..LEVELS.ilog2()).rev() {
                let step = steps[level + (1 << bit) - 1];
                level += usize::from(compare(step, sample as u32).is_lt()) << bit;
            }
            (row[item], sum, squares) = (level as u8, sum + level, squares + level * level);
        }
        let variance = (count * squares - sum * sum) as f32 / (count * count) as f32;
        heap::push(&mut self.moments, [sum as f32 / count as f32, variance])
    }

    /// Joins the items that depend on each other. All have been added.
    pub(crate) fn join(self, partition: &mut Partition<'_>) -> Result<(), Error> {
        let (len, alloc) = (self.items.len(), *self.levels.allocator());
        let unled = (0..len).map(|leader| Allegiance { leader, score: 0.0 });
        let mut allegiances = heap::collect(unled, alloc)?;
        let (mut sums, mut scores) =
            (heap::filled(0, BINS * len, alloc)?, heap::filled(0.0, len, alloc)?);
        let mut witnesses = heap::filled(0u8, len, alloc)?;
        let (mut leaders, mut barren) = (0, 0);
        for leader in 0..len {
            if allegiances[leader].leader != leader || self.moments[leader][1] == 0.0 {
                continue;
            } else if leaders == MOST_LEADERS || barren == MOST_BARREN {
                break;
            }
            self.score(&|_, row| usize::from(row[leader]) * BINS / LEVELS, &mut sums, &mut scores);
            witnesses.fill(0);
            (leaders, barren) = (leaders + 1, barren + 1);
            for (item, (known, &score)) in allegiances.iter_mut().zip(&scores).enumerate() {
                if score < THRESHOLD || item == leader {
                    continue;
                }
                // A strong tie to both is evidence enough, and a leader stands for its own group.
                let is_sure = item == known.leader || score.min(known.score) >= 2.0 * THRESHOLD;
                let seen = &mut witnesses[known.leader];
                *seen = seen.saturating_add(if is_sure { WITNESSES } else { 1 });
                if *seen >= WITNESSES {
                    partition.join(self.items[known.leader], self.items[leader]);
                }
                if known.score == 0.0 {
                    barren = 0;
                }
                if score > known.score {
                    *known = Allegiance { leader, score };
                }
            }
        }
        Ok(())
    }

    /// Whether most items depend on when a sample was taken, as they do if they drift.
    pub(crate) fn is_drifting(&self) -> Result<bool, Error> {
        let (len, alloc) = (self.items.len(), *self.levels.allocator());
        let (mut sums, mut scores) =
            (heap::filled(0, BINS * len, alloc)?, heap::filled(0.0, len, alloc)?);
        self.score(&|sample, _| sample * BINS / self.samples.len(), &mut sums, &mut scores);
        Ok(2 * scores.iter().filter(|&&score| score >= THRESHOLD).count() > len)
    }

    /// Writes how much each item depends on the bins, given by a sample's number and its levels.
    fn score(&self, bin_of: &dyn Fn(usize, &[u8]) -> usize, sums: &mut [u16], scores: &mut [f32]) {
        let (len, mut counts) = (self.items.len(), [0; BINS]);
        sums.fill(0);
        for (sample, row) in self.levels.chunks_exact(len).enumerate() {
            let bin = bin_of(sample, row);
            counts[bin] += 1;
            sums[bin * len..][..len]
                .iter_mut()
                .zip(row)
                .for_each(|(sum, &level)| *sum += u16::from(level));
        }
        scores.fill(0.0);
        for (sums, count) in sums.chunks_exact(len).zip(counts).filter(|bin| bin.1 >= FEWEST_IN_BIN)
        {
            for ((score, &sum), &[mean, variance]) in scores.iter_mut().zip(sums).zip(&self.moments)
            {
                let excess = f32::from(sum) - count as f32 * mean;
                *score += excess * excess / (count as f32 * variance).max(1.0);
            }
        }
    }
}
