//! Cuts a long list along its split tree.
//!
//! Step 5 is linear, but its constant more than triples from 16 points to 512. So a long list, such
//! as a tight cluster, goes through it in pieces, after a list of one point from each.

use core::ops::Range;

use super::conflicts::List;
use crate::memory::carve::Carve;
use crate::tree::LeafId;

const LONGEST: usize = 24;

/// Consecutive stretches of a list, each ending at the highest node of the tree that is in reach.
pub(super) fn pieces(list: List<'_>) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    core::iter::from_fn(move || {
        let ends = start + LONGEST / 2..=start + LONGEST;
        let end = if *ends.end() < list.gaps.len() {
            ends.min_by_key(|&end| list.gaps[end])?
        } else {
            list.gaps.len()
        };
        Some(core::mem::replace(&mut start, end)..end).filter(|piece| !piece.is_empty())
    })
}

/// Room for the first leaf of each piece of a list.
pub(super) struct Outline<'a> {
    leaves: &'a mut [LeafId],
    gaps: &'a mut [u32],
}

impl<'a> Outline<'a> {
    pub(super) fn carve(carver: &mut impl Carve<'a>, longest_list: usize) -> Self {
        let pieces = longest_list.div_ceil(LONGEST / 2);
        Self { leaves: carver.take(pieces), gaps: carver.take(pieces) }
    }

    /// Those leaves, with their split tree.
    pub(super) fn of(&mut self, list: List<'_>) -> List<'_> {
        let (mut len, mut previous) = (0, 0);
        for Range { start, .. } in pieces(list) {
            self.leaves[len] = list.leaves[start];
            self.gaps[len] = list.gaps[previous..start + 1][1..].iter().copied().min().unwrap_or(0);
            (len, previous) = (len + 1, start);
        }
        List { leaves: &self.leaves[..len], gaps: &self.gaps[..len] }
    }
}
