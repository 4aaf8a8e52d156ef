//! Repairs a predicted order by insertion, searching back from each key's predicted place.
//!
//! How far a key has to go is roughly geometric, so the search is a Golomb code: equal strides,
//! sized from the recent distances, then a binary search. Strides double after the second, which
//! bounds a far key's cost by a logarithm.

use crate::stats::Outcome;

/// Moving an index is far cheaper than a comparison, but must not become quadratic.
const MOVES_PER_COMPARISON: usize = 32;

/// Sorts `order` unless that takes nearly as many comparisons as starting from scratch. It stays a
/// permutation whatever `precedes` says.
pub(super) fn repair(order: &mut [u32], mut precedes: impl FnMut(u32, u32) -> bool) -> Outcome {
    let log_n = (order.len() | 1).ilog2() as usize;
    let (mut comparisons, mut moves) = (0, 0);
    let mut recent = RecentDistance::default();
    for next in 1..order.len() {
        let key = order[next];
        let mut goes_before = |place: usize| {
            comparisons += 1;
            precedes(key, order[place])
        };
        // The key's place is in `low..=high`.
        let (mut low, mut high, mut stride) = (0, next, recent.stride());
        for probe in 0.. {
            if high <= stride {
                break;
            }
            if !goes_before(high - stride) {
                low = high - stride + 1;
                break;
            }
            high -= stride;
            stride <<= usize::from(probe >= 2);
        }
        while low < high {
            // Rounding up gives the nearer, likelier places the shorter searches.
            let middle = (low + high) / 2;
            if goes_before(middle) { high = middle } else { low = middle + 1 }
        }
        recent.note(next - low);
        if low < next {
            order.copy_within(low..next, low + 1);
            order[low] = key;
            moves += next - low;
            let allowance = (next + 16) * log_n * 3 / 4 + next;
            if comparisons > allowance || moves / MOVES_PER_COMPARISON > allowance {
                return Outcome::Missed;
            }
        }
    }
    if moves == 0 { Outcome::Certified } else { Outcome::Repaired }
}

/// A moving average of how far keys went, in 256ths of a place.
#[derive(Default)]
struct RecentDistance(usize);

impl RecentDistance {
    /// About the median of a geometric distribution with this mean.
    fn stride(&self) -> usize {
        ((self.0 + 256) * 3 / 4 / 256).max(1)
    }

    fn note(&mut self, distance: usize) {
        // One far key must not lengthen the strides of all that follow.
        let distance = distance.min(8 * self.stride()).min(1 << 20);
        self.0 = self.0 - self.0.div_ceil(16) + distance * 16;
    }
}
