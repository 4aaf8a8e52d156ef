//! Repair one lane at a time. Where a branch costs no more than another instruction, as on a
//! microcontroller, nothing does it in fewer.

use super::{Lane, Repair};
use crate::stats::Outcome;

/// Insertion sort, which gives up when it has moved lanes about as often as a sort from scratch
/// would compare them.
pub(super) fn repair<L: Lane>(lanes: &mut [L]) -> Repair {
    let per_lane = (lanes.len() | 1).ilog2() as usize;
    let Some(mut greatest) = lanes.first().copied() else {
        return Repair { outcome: Outcome::Certified, steps: 0 };
    };
    let mut steps = 0;
    for next in 1..lanes.len() {
        let lane = lanes[next];
        if greatest <= lane {
            greatest = lane;
            continue;
        }
        let mut hole = next;
        while hole > 0 && lanes[hole - 1] > lane {
            lanes[hole] = lanes[hole - 1];
            hole -= 1;
        }
        lanes[hole] = lane;
        steps += next - hole;
        // The allowance grows with progress, so that a hopeless guess is given up early.
        if steps > next * per_lane + lanes.len() {
            return Repair { outcome: Outcome::Missed, steps };
        }
    }
    Repair { outcome: if steps == 0 { Outcome::Certified } else { Outcome::Repaired }, steps }
}
