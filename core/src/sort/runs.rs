//! What the direct join starts from: each group's predicted order as one *run*, with the runs in the
//! order of their medians.

use crate::instrument::profile::Stage;
use crate::memory::carve::Carve;
use crate::model::{Scheme, Tries};
use crate::order::merge;
use crate::tree::OutcomeId;

/// The workspace's buffers for the direct join.
pub(super) struct Runs<'a> {
    /// The groups, by their medians.
    ranking: &'a mut [u32],
    ends: &'a mut [u32],
    /// A leaf and a median for each group, and afterwards room to merge lanes in.
    spare: &'a mut [u64],
}

pub(super) struct Predicted<'a> {
    /// Where each run ends.
    pub(super) ends: &'a mut [u32],
    /// A word for each key.
    pub(super) spare: &'a mut [u64],
}

impl<'a> Runs<'a> {
    #[inline(always)]
    pub(super) fn carve(carver: &mut impl Carve<'a>, n: usize) -> Self {
        let [ranking, ends] = carver.take_each(n);
        Self { ranking, ends, spare: carver.take(n) }
    }

    /// Writes the runs to `order`. `scratch` is twice as long.
    #[inline(always)]
    pub(super) fn predict(
        self,
        tries: Tries<'_>,
        mut precedes: impl FnMut(Stage, u32, u32) -> bool,
        order: &mut [u32],
        scratch: &mut [u32],
    ) -> Predicted<'a> {
        let groups = tries.groups_in(Scheme::Direct);
        let (ranking, ends) = (&mut self.ranking[..groups.len()], &mut self.ends[..groups.len()]);
        let (leaves, medians) =
            bytemuck::cast_slice_mut::<_, u32>(self.spare).split_at_mut(groups.len());
        let (sizes, scratch) = scratch.split_at_mut(groups.len());
        for (at, group) in groups.clone().enumerate() {
            let leaf = group.order.descend_by_pairs(|a, b| {
                precedes(Stage::Retrieve, group.member(a), group.member(b))
            });
            let median = group.member(group.leaf_order(leaf).get(group.members.len() / 2));
            (ranking[at], leaves[at], medians[at]) = (at as u32, leaf.0, median);
            sizes[at] = group.members.len() as u32;
        }
        merge::sort_strictly(ranking, scratch, &mut |a, b| {
            precedes(Stage::Merge, medians[a as usize], medians[b as usize])
        });

        let (starts, mut end) = (medians, 0);
        for (&group, slot) in ranking.iter().zip(&mut *ends) {
            (starts[group as usize], end) = (end, end + sizes[group as usize]);
            *slot = end;
        }
        for (at, group) in groups.enumerate() {
            let run = &mut order[starts[at] as usize..][..group.members.len()];
            group.leaf_order(OutcomeId(leaves[at])).items_to(group.members, run);
        }
        Predicted { ends, spare: self.spare }
    }
}
