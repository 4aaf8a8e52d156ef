//! The direct join, by comparisons: each group's order is repaired, and the runs are merged.

use super::judge::Judge;
use crate::instrument::profile::{Stage, TrieKind};
use crate::instrument::stats::Outcome;
use crate::model::Tries;
use crate::order::runs::Merger;
use crate::sort::runs::{Predicted, Runs};

pub(super) fn sort(
    judge: &mut Judge<'_>,
    tries: Tries<'_>,
    runs: Runs<'_>,
    order: &mut [u32],
    spare: &mut [u32],
) -> Outcome {
    let Predicted { ends, .. } =
        runs.predict(tries, |stage, a, b| judge.precedes(stage, a, b), order, spare);
    let (mut start, mut repaired, mut lost_keys) = (0, 0, 0);
    for end in ends.iter().map(|&end| end as usize) {
        let outcome = judge.repair(Stage::SortGroups, &mut order[start..end], spare);
        repaired += usize::from(outcome != Outcome::Certified);
        lost_keys += if outcome == Outcome::Missed { end - start } else { 0 };
        start = end;
    }
    let precedes = |a, b| judge.precedes(Stage::Merge, a, b);
    Merger { spare, precedes, branches: cfg!(embedded) }.merge(order, 0, ends);
    judge.profile.note(TrieKind::Order, ends.len(), repaired);
    match repaired {
        _ if lost_keys > order.len() / 2 => Outcome::Missed,
        0 => Outcome::Certified,
        _ => Outcome::Repaired,
    }
}
