//! Cuts a long list along its split tree.
//!
//! Step 5 is linear, but its constant more than triples from 16 points to 512. So a long list, such
//! as a tight cluster, goes through it in pieces, after a list of one point from each.

use core::ops::Range;

use super::conflicts::List;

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

/// The first leaf of each piece, with their split tree. Both buffers are as long as the list.
pub(super) fn outline<'a>(list: List<'_>, leaves: &'a mut [u32], gaps: &'a mut [u32]) -> List<'a> {
    let (mut len, mut previous) = (0, 0);
    for Range { start, .. } in pieces(list) {
        (leaves[len], gaps[len]) = (
            list.leaves[start],
            list.gaps[previous..start + 1][1..].iter().copied().min().unwrap_or(0),
        );
        (len, previous) = (len + 1, start);
    }
    List { leaves: &leaves[..len], gaps: &gaps[..len] }
}
