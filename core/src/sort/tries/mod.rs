//! The operation phase of the paper's sorter.
//!
//! Each group is sorted from its order trie and cut at the intervals that its location trie names.
//! The pieces are merged within each interval, and the intervals are joined. Retrieved intervals
//! are never proved against the pivots, which would take two comparisons a key: proving the joins
//! takes at most one, and shows all that matters.

mod judge;
mod locate;

use super::instance::Buffers;
use crate::compare::Comparator;
use crate::model::{Group, Tries};
use crate::order::gallop;
use crate::order::merge::{self, FOLLOWS};
use crate::profile::{Profile, Stage, TrieKind};
use crate::stats::{Outcome, Repair};
use crate::tree::predecessors;
use judge::Judge;

/// The `u32`s of workspace that a key needs, beside its [`Buffers`].
pub(super) const WORDS_A_KEY: usize = 4;

/// The comparisons a key that may go into repairing the joins, before every key is located exactly.
const JOIN_ALLOWANCE: usize = 3;

/// The keys, group after group.
struct Grouped<'a> {
    /// Each group in sorted order.
    keys: &'a mut [u32],
    /// For each of those, an interval. They ascend within a group.
    intervals: &'a mut [u32],
    /// By a key's index: where its group starts.
    group_of: &'a mut [u32],
    /// For each interval, where it ends in the result.
    ends: &'a mut [u32],
}

/// Leaves the order in `buffers.order`.
pub(super) fn argsort<T, C: Comparator<T>>(
    keys: &[T],
    comparator: &mut C,
    tries: Tries<'_>,
    buffers: &mut Buffers<'_>,
    words: &mut [u32],
    profile: &mut Profile,
) -> Repair {
    let n = keys.len();
    let mut judge = Judge::new(keys, comparator, tries.pivots(), profile);
    let (order, spare): (_, &mut [u32]) =
        (&mut *buffers.order, bytemuck::cast_slice_mut(buffers.lanes));
    let (keys, words) = words.split_at_mut(n);
    let (intervals, words) = words.split_at_mut(n);
    let (group_of, ends) = words.split_at_mut(n);
    let mut grouped =
        Grouped { keys, intervals, group_of, ends: &mut ends[..judge.intervals().min(n)] };

    let (mut start, mut repaired, mut relocated, mut lost_keys) = (0, 0, 0, 0);
    for group in tries.groups() {
        let range = start..start + group.members.len();
        let (keys, intervals) =
            (&mut grouped.keys[range.clone()], &mut grouped.intervals[range.clone()]);
        retrieve(&mut judge, group, keys, intervals, spare);
        let outcome =
            gallop::repair(keys, spare, |a, b| judge.precedes(Stage::SortGroups, a, b)).outcome;
        if outcome == Outcome::Missed
            || !locate::is_plausible(&mut judge, keys, intervals, group.location.leaves)
        {
            locate::exactly(&mut judge, keys, intervals);
            relocated += 1;
        }
        repaired += usize::from(outcome != Outcome::Certified);
        lost_keys += if outcome == Outcome::Missed { keys.len() } else { 0 };
        keys.iter().for_each(|&key| grouped.group_of[key as usize] = start as u32);
        start = range.end;
    }

    grouped.merge_by_interval(&mut judge, order, spare);
    let progress =
        gallop::insert(order, JOIN_ALLOWANCE * n, |a, b| judge.precedes(Stage::Certify, a, b));
    if progress.sorted < n {
        start = 0;
        for group in tries.groups() {
            let range = start..start + group.members.len();
            start = range.end;
            locate::exactly(
                &mut judge,
                &grouped.keys[range.clone()],
                &mut grouped.intervals[range],
            );
        }
        grouped.merge_by_interval(&mut judge, order, spare);
        gallop::repair(order, spare, |a, b| judge.precedes(Stage::Certify, a, b));
        (relocated, lost_keys) = (tries.groups().len(), n);
    }
    let steps = judge.comparisons.saturating_sub(n);
    profile.note(TrieKind::Order, tries.groups().len(), repaired);
    profile.note(TrieKind::Location, tries.groups().len(), relocated);
    let outcome = match repaired {
        _ if lost_keys > n / 2 => Outcome::Missed,
        0 => progress.outcome(),
        _ => Outcome::Repaired,
    };
    Repair { outcome, steps }
}

/// Writes a group's keys in their predicted order, and their predicted intervals in ascending order.
///
/// Intervals go with ranks, not with keys, so that they still ascend when the order is repaired.
#[inline(always)]
fn retrieve<T, C: Comparator<T>>(
    judge: &mut Judge<'_, T, C>,
    group: Group<'_>,
    keys: &mut [u32],
    intervals: &mut [u32],
    spare: &mut [u32],
) {
    let labels = group.order.retrieve(|test| {
        judge.precedes(Stage::Retrieve, group.member(test.get(0)), group.member(test.get(1)))
    });
    let places = group
        .location
        .retrieve(|test| judge.is_below(Stage::Retrieve, group.member(test.get(0)), test.get(1)));
    let (mut rank, last) = (0, judge.intervals() - 1);
    predecessors::decode(
        keys.len(),
        |member| labels.get(member),
        spare,
        |member| {
            (keys[rank], intervals[rank]) =
                (group.members[member].get(), places.get(member).min(last) as u32);
            rank += 1;
        },
    );
    intervals.sort_unstable();
}

impl Grouped<'_> {
    /// Writes all keys to `order`, interval by interval, marked with what is known of their order.
    fn merge_by_interval<T, C: Comparator<T>>(
        &mut self,
        judge: &mut Judge<'_, T, C>,
        order: &mut [u32],
        spare: &mut [u32],
    ) {
        self.ends.fill(0);
        self.intervals.iter().for_each(|&interval| self.ends[interval as usize] += 1);
        let mut start = 0;
        self.ends.iter_mut().for_each(|end| start += core::mem::replace(end, start));
        let mut previous = None;
        for (&key, &interval) in self.keys.iter().zip(&*self.intervals) {
            let (piece, end) =
                (Some((self.group_of[key as usize], interval)), &mut self.ends[interval as usize]);
            order[*end as usize] = if piece == previous { key | FOLLOWS } else { key };
            (*end, previous) = (*end + 1, piece);
        }
        let group = |key: u32| self.group_of[(key & !FOLLOWS) as usize];
        let mut start = 0;
        for end in self.ends.iter().map(|&end| end as usize) {
            merge::runs(&mut order[start..end], spare, |a, b| judge.precedes(Stage::Merge, a, b));
            if 0 < start && start < end && group(order[start - 1]) == group(order[start]) {
                order[start] |= FOLLOWS;
            }
            start = end;
        }
    }
}
