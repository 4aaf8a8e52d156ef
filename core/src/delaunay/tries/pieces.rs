//! Cuts a list down to the points that are yet to be triangulated, and a long one along its split tree.
//!
//! Step 5 is linear, but its constant more than triples from 16 points to 512. So a long list, such
//! as a tight cluster, goes through it in pieces, after a list of one point from each.

use core::ops::Range;

use super::conflicts::List;
use crate::memory::carve::Carve;
use crate::tree::LeafId;

pub(super) const LONGEST: usize = 36;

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

/// Room for some of a list's leaves.
pub(super) struct Sublist<'a> {
    leaves: &'a mut [LeafId],
    gaps: &'a mut [u32],
}

impl<'a> Sublist<'a> {
    pub(super) fn carve(carver: &mut impl Carve<'a>, len: usize) -> Self {
        Self { leaves: carver.take(len), gaps: carver.take(len) }
    }

    /// The leaves at some ascending `places` of a list, with their split tree.
    pub(super) fn of(
        &mut self,
        list: List<'_>,
        places: &mut dyn Iterator<Item = usize>,
    ) -> List<'_> {
        let (mut len, mut previous) = (0, 0);
        for place in places {
            self.leaves[len] = list.leaves[place];
            self.gaps[len] = list.gaps[previous..=place][1..].iter().copied().min().unwrap_or(0);
            (len, previous) = (len + 1, place);
        }
        List { leaves: &self.leaves[..len], gaps: &self.gaps[..len] }
    }
}
