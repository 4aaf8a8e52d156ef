//! Merges two runs of lanes in five or six instructions a lane.
//!
//! A sentinel ends the left run, so only the right one's end has to be watched. With checked indices
//! a Cortex-M4 takes half as much again.
#![allow(unsafe_code)]

use super::keep_rolled;
use crate::kernel::generic::lane::Lane;

/// `left` is a copy of the start of `lanes`, with room for one more. The right run is the rest.
#[inline(always)]
pub(crate) fn merge<L: Lane>(left: &mut [L], lanes: &mut [L]) {
    let Some(len) = left.len().checked_sub(1).filter(|&len| len < lanes.len()) else { return };
    left[len] = L::MAX;
    let core::ops::Range { start: mut out, end } = lanes.as_mut_ptr_range();
    // SAFETY: a lane of `left` is taken only if it is below one of the right run, which the sentinel
    // never is. So `from` stays within `left`, `out` lags `right` by the lanes that are not taken yet,
    // and `right` is read only before `end`.
    unsafe {
        let (mut from, mut right) = (left.as_ptr(), out.add(len));
        let mut a = *from;
        while right != end {
            let b = *right;
            right = right.add(1);
            while a < b {
                *out = a;
                (out, from) = (out.add(1), from.add(1));
                a = *from;
                keep_rolled();
            }
            *out = b;
            out = out.add(1);
        }
        while out < end {
            *out = *from;
            (out, from) = (out.add(1), from.add(1));
            keep_rolled();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::base::random::Random;

    #[test]
    fn portable_merge_agrees_with_std_and_loses_nothing_of_unsorted_runs() {
        let mut random = Random::default();
        for round in 0..60 {
            let (len, right) = (round % 7, 1 + round % 5);
            let mut lanes: Vec<i32> =
                (0..len + right).map(|_| [i32::MIN, 0, 1, i32::MAX][random.below(4)]).collect();
            let (mut expected, is_sorted) = (lanes.clone(), round % 3 > 0);
            expected.sort_unstable();
            if is_sorted {
                lanes[..len].sort_unstable();
                lanes[len..].sort_unstable();
            }
            merge(&mut lanes[..=len].to_vec(), &mut lanes);
            assert!(!is_sorted || lanes.is_sorted());
            lanes.sort_unstable();
            assert_eq!(lanes, expected);
        }
    }
}
