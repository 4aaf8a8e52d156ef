//! The operation phase of the paper's sorter.
//!
//! Each group is sorted from its order trie and cut at the intervals that its location trie names.
//! The pieces are merged within each interval, and the intervals are joined. Retrieved intervals
//! are never proved against the pivots, which would take two comparisons a key: proving the joins
//! takes at most one, and shows all that matters.

mod judge;
mod locate;

use super::instance::Buffers;
use super::keys::Keys;
use crate::cost::sort::JOIN_COMPARISONS_A_KEY;
use crate::instrument::profile::{Profile, Stage, TrieKind};
use crate::instrument::stats::{Outcome, Repair};
use crate::memory::carve::{Carve, Carver};
use crate::model::{Group, Tries};
use crate::order::gallop;
use crate::order::merge::{self, FOLLOWS};
use crate::tree::predecessors;
use judge::Judge;

/// The keys, group after group.
pub(super) struct Grouped<'a> {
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
pub(super) fn argsort(
    keys: &mut dyn Keys,
    tries: Tries<'_>,
    buffers: &mut Buffers<'_>,
    storage: &mut [u64],
    profile: &mut Profile,
) -> Repair {
    let n = buffers.order.len();
    let mut judge = Judge::new(keys, tries.pivots(), profile);
    let (order, spare): (_, &mut [u32]) =
        (&mut *buffers.order, bytemuck::cast_slice_mut(buffers.lanes));
    let mut grouped = Grouped::carve(&mut Carver::new(storage), n);
    grouped.ends = &mut grouped.ends[..judge.intervals().min(n)];

    let (mut start, mut repaired, mut relocated, mut lost_keys) = (0, 0, 0, 0);
    for group in tries.groups() {
        let range = start..start + group.members.len();
        let (keys, intervals) =
            (&mut grouped.keys[range.clone()], &mut grouped.intervals[range.clone()]);
        retrieve(&mut judge, group, keys, intervals, spare);
        let outcome = judge.repair(Stage::SortGroups, keys, spare);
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
    let progress = gallop::insert(order, JOIN_COMPARISONS_A_KEY * n, |a, b| {
        judge.precedes(Stage::Certify, a, b)
    });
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
        judge.repair(Stage::Certify, order, spare);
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
fn retrieve(
    judge: &mut Judge<'_>,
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

impl<'a> Grouped<'a> {
    #[inline(always)]
    pub(super) fn carve(carver: &mut impl Carve<'a>, n: usize) -> Self {
        let [keys, intervals, group_of, ends] = carver.take_each(n);
        Self { keys, intervals, group_of, ends }
    }

    /// Writes all keys to `order`, interval by interval, marked with what is known of their order.
    fn merge_by_interval(&mut self, judge: &mut Judge<'_>, order: &mut [u32], spare: &mut [u32]) {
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
            if end - start > 1 {
                let keys = &mut order[start..end];
                merge::runs(keys, spare, |a, b| judge.precedes(Stage::Merge, a, b));
            }
            if 0 < start && start < end && group(order[start - 1]) == group(order[start]) {
                order[start] |= FOLLOWS;
            }
            start = end;
        }
    }
}
