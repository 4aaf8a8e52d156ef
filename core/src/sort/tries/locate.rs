//! Holds a sorted group's predicted intervals against the pivots.

use super::judge::Judge;
use crate::instrument::profile::Stage;
use crate::order::gallop::{search_around, search_forward};

/// A smaller group is not worth six comparisons. If it is far off, the joins show it.
const SMALLEST_CHECKED: usize = 32;

/// A key that ends more than this many ranks from its predicted one is a stray.
const REACH: u32 = 8;

/// Gives each stray its own interval, by a search, so that the other keys keep theirs. `keys` are
/// sorted, and `predicted` has the rank that each had before. Many strays are no wild keys but a
/// wrong leaf, and are left alone.
pub(super) fn strays(
    judge: &mut Judge<'_>,
    keys: &[u32],
    predicted: &[u32],
    intervals: &mut [u32],
    spare: &mut [u32],
) {
    let is_stray = |rank: usize| predicted[keys[rank] as usize].abs_diff(rank as u32) > REACH;
    let strays = || (0..keys.len()).filter(|&rank| is_stray(rank));
    if judge.intervals() == 1 || !(1..=keys.len() / 8).contains(&strays().count()) {
        return;
    }
    spare[..keys.len()].copy_from_slice(intervals);
    strays().for_each(|rank| spare[predicted[keys[rank] as usize] as usize] = u32::MAX);
    let mut others = spare.iter().filter(|&&interval| interval != u32::MAX);
    let (mut lowest, last) = (0, judge.intervals() - 1);
    for (rank, (&key, interval)) in keys.iter().zip(intervals).enumerate() {
        lowest = match is_stray(rank) {
            true => {
                search_forward(lowest, last, 4, |pivot| judge.is_below(Stage::Locate, key, pivot))
            }
            false => others.next().map_or(lowest, |&own| lowest.max(own as usize)),
        };
        *interval = lowest as u32;
    }
}

/// Whether the median key, and one near each end, lie near their intervals: within a few times the
/// gap that `outcomes` can be expected to leave. The very ends may be wild keys.
#[inline(always)]
pub(super) fn is_plausible(
    judge: &mut Judge<'_>,
    keys: &[u32],
    intervals: &[u32],
    outcomes: usize,
) -> bool {
    keys.len() < SMALLEST_CHECKED
        || [8, 1, 15].map(|sixteenths| keys.len() * sixteenths / 16).into_iter().all(|rank| {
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
