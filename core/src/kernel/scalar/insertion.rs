//! Repair one lane at a time. Where a branch costs no more than another instruction, as on a
//! microcontroller, nothing does it in fewer.
//!
//! The loop walks a pointer, because indices and their checks cost a Cortex-M4 a third more.
#![allow(unsafe_code)]

use core::cell::Cell;

use super::keep_rolled;
use crate::instrument::stats::{Outcome, Repair};
use crate::kernel::generic::lane::Lane;

/// Insertion sort of the lanes that are there.
pub(in crate::kernel) fn repair<L: Lane>(lanes: &mut [L]) -> Repair {
    let lanes = Cell::from_mut(lanes).as_slice_of_cells();
    insert_all(lanes, lanes, Cell::get)
}

/// Insertion sort of lanes as they are fetched, which saves a pass. After a miss the lanes hold
/// nothing of use.
#[inline(always)]
pub(crate) fn gather<L: Lane, S>(
    lanes: &mut [L],
    sources: &[S],
    fetch: impl Fn(&S) -> L,
) -> Repair {
    insert_all(Cell::from_mut(lanes).as_slice_of_cells(), sources, fetch)
}

/// Gives up when it has moved lanes about as often as a sort from scratch would compare them. The
/// allowance grows with progress, so that a hopeless guess is given up early.
#[inline(never)]
fn insert_all<L: Lane, S>(lanes: &[Cell<L>], sources: &[S], fetch: impl Fn(&S) -> L) -> Repair {
    let (first, per_lane) = (lanes.as_ptr(), (lanes.len() | 1).ilog2() as usize);
    let (mut slot, mut greatest, mut steps) = (first, L::MIN, 0);
    for source in &sources[..lanes.len()] {
        let lane = fetch(source);
        // SAFETY: `slot` moves once for each lane, so it is within `lanes`. No lane is below `MIN`,
        // so the first takes the first branch, and `hole` stays between `first` and `slot`.
        unsafe {
            if greatest <= lane {
                (*slot).set(lane);
                greatest = lane;
            } else {
                (*slot).set(greatest);
                let mut hole = slot.sub(1);
                steps += 1;
                while hole > first && (*hole.sub(1)).get() > lane {
                    (*hole).set((*hole.sub(1)).get());
                    (hole, steps) = (hole.sub(1), steps + 1);
                    keep_rolled();
                }
                (*hole).set(lane);
                if steps > lanes.len()
                    && steps - lanes.len() > slot.offset_from_unsigned(first) * per_lane
                {
                    return Repair { outcome: Outcome::Missed, steps };
                }
            }
            slot = slot.add(1);
        }
    }
    Repair { outcome: if steps == 0 { Outcome::Certified } else { Outcome::Repaired }, steps }
}
