//! Certify and repair nearly sorted lanes in blocks of 16, with sorting networks.
//!
//! The block size is the same for every instruction set, so all of them count the same work.

use super::Repair;
use super::vector::{Pair, Vector};
use crate::stats::Outcome;

const BLOCK: usize = 16;

/// `B` is a vector of one block.
#[inline(always)]
pub(super) fn repair<B: Vector>(isa: B::Isa, lanes: &mut [B::Lane], len: usize) -> Repair {
    const { assert!(B::LANES == BLOCK) };
    let blocks = len.div_ceil(BLOCK);
    let descents = count_descents::<B>(isa, lanes, blocks, 1);
    if descents == 0 {
        return Repair { outcome: Outcome::Certified, steps: 0 };
    }
    let mut merges = 0;
    if descents <= blocks / 4 {
        for start in (0..blocks * BLOCK).step_by(BLOCK) {
            let block = B::load(isa, &lanes[start..]);
            if block.count_greater(B::load(isa, &lanes[start + 1..])) > 0 {
                block.sort().store(&mut lanes[start..]);
                merges += 1;
            }
        }
    } else if count_descents::<B>(isa, lanes, blocks, BLOCK) > len / 8 {
        // Lanes a block apart are out of order in half of all places when the guess says nothing.
        return Repair { outcome: Outcome::Missed, steps: 0 };
    } else {
        merges += sort_overlapping_pairs::<B>(isa, lanes, blocks);
    }

    // Insertion sort with blocks for items. A block that is in place costs one comparison.
    let allowance = merges + blocks * (len.ilog2() as usize).div_ceil(4);
    for next in 1..blocks {
        let mut seam = next * BLOCK;
        while seam > 0 && lanes[seam - 1] > lanes[seam] {
            seam -= BLOCK;
            merge_pair::<B>(isa, &mut lanes[seam..]);
            merges += 1;
        }
        if merges > allowance {
            return Repair { outcome: Outcome::Missed, steps: merges * 2 * BLOCK };
        }
    }
    Repair { outcome: Outcome::Repaired, steps: merges * 2 * BLOCK }
}

/// How many lanes exceed the one `lag` places later.
#[inline(always)]
fn count_descents<B: Vector>(isa: B::Isa, lanes: &[B::Lane], blocks: usize, lag: usize) -> usize {
    let earlier = lanes[..blocks * BLOCK].chunks_exact(BLOCK);
    let later = lanes[lag..][..blocks * BLOCK].chunks_exact(BLOCK);
    let mut descents = 0;
    for (earlier, later) in earlier.zip(later) {
        descents += B::load(isa, earlier).count_greater(B::load(isa, later));
    }
    descents as usize
}

/// Sorts aligned pairs of blocks, then merges across their seams. That places every lane that was
/// within 8 places of home, and most within 16. No step waits for another. Returns the work in
/// merges.
#[inline(always)]
fn sort_overlapping_pairs<B: Vector>(isa: B::Isa, lanes: &mut [B::Lane], blocks: usize) -> usize {
    let pairs = blocks.div_ceil(2);
    for pair in lanes[..pairs * 2 * BLOCK].chunks_exact_mut(2 * BLOCK) {
        Pair::<B>::load(isa, pair).sort().store(pair);
    }
    for pair in lanes[BLOCK..(pairs * 2 - 1) * BLOCK].chunks_exact_mut(2 * BLOCK) {
        merge_pair::<B>(isa, pair);
    }
    4 * pairs - 1
}

#[inline(always)]
fn merge_pair<B: Vector>(isa: B::Isa, lanes: &mut [B::Lane]) {
    let Pair(low, high) = Pair::<B>::load(isa, lanes);
    low.merge(high).store(lanes);
}
