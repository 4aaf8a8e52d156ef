//! Holds a sorted group's predicted intervals against the pivots.

use super::judge::Judge;
use crate::instrument::profile::Stage;
use crate::order::gallop::search_around;

/// A smaller group is not worth six comparisons. If it is far off, the joins show it.
const SMALLEST_CHECKED: usize = 32;

/// Whether the least, the median and the greatest key lie near their intervals: within a few times
/// the gap that `outcomes` can be expected to leave.
#[inline(always)]
pub(super) fn is_plausible(
    judge: &mut Judge<'_>,
    keys: &[u32],
    intervals: &[u32],
    outcomes: usize,
) -> bool {
    keys.len() < SMALLEST_CHECKED
        || [keys.len() / 2, 0, keys.len() - 1].into_iter().all(|rank| {
            let slack = 4 + (4 * judge.intervals() / outcomes).min(judge.intervals() / 16);
            let (key, interval) = (keys[rank], intervals[rank] as usize);
            judge.is_below(Stage::Locate, key, interval + slack)
                && interval
                    .checked_sub(slack + 1)
                    .is_none_or(|pivot| !judge.is_below(Stage::Locate, key, pivot))
        })
}

/// Finds each key's interval, searching outwards from its prediction: two comparisons if that is
/// right, and O(log n) at worst.
pub(super) fn exactly(judge: &mut Judge<'_>, keys: &[u32], intervals: &mut [u32]) {
    let last = judge.intervals() - 1;
    let (mut lowest, mut previous_guess) = (0, 0);
    for (&key, interval) in keys.iter().zip(intervals) {
        // Neighbours tend to be off by the same amount.
        let guess = (lowest + (*interval - previous_guess) as usize).min(last);
        lowest =
            search_around(lowest, last, guess, |pivot| judge.is_below(Stage::Locate, key, pivot));
        previous_guess = core::mem::replace(interval, lowest as u32);
    }
}
