//! Nearly optimal search trees, by weight balancing.
//!
//! Each node cuts its range where the weights on the two sides are closest. The mean depth is then
//! within 2 of the weights' entropy, which no tree goes below.

use super::Leaf;

/// The root of a search tree.
pub(crate) struct Cut {
    /// The leaves on its left.
    pub(crate) left: usize,
    /// They are those with a place below this. Unseen places go to the nearer side.
    pub(crate) boundary: u32,
}

/// Sorts `leaves` by place, and cuts them between two places. They must not all have the same.
pub(crate) fn cut(leaves: &mut [Leaf]) -> Cut {
    leaves.sort_unstable_by_key(|leaf| (leaf.place, leaf.outcome));
    let total: u32 = leaves.iter().map(|leaf| leaf.weight).sum();
    let (mut best, mut least, mut below) = (1, u32::MAX, 0);
    for left in 1..leaves.len() {
        below += leaves[left - 1].weight;
        let imbalance = total.abs_diff(2 * below);
        if leaves[left - 1].place != leaves[left].place && imbalance < least {
            (best, least) = (left, imbalance);
        }
    }
    Cut { left: best, boundary: (leaves[best - 1].place + leaves[best].place).div_ceil(2) }
}
