//! An introsort in a few hundred bytes of code and little stack.
//!
//! The standard library's takes kilobytes of both for each type that it sorts, and spends
//! instructions on avoiding branches, which on a microcontroller cost no more than they do.

/// A part this short is left to the insertion sort at the end.
const SHORT: usize = 12;

/// Sorts in O(n log n), and recurses to a depth of log₂ n at most.
pub(crate) fn sort_by<T: Copy>(items: &mut [T], mut less: impl FnMut(&T, &T) -> bool) {
    partition_all(items, 2 * (items.len() | 1).ilog2(), &mut less);
    for next in 1..items.len() {
        let (item, mut hole) = (items[next], next);
        while hole > 0 && less(&item, &items[hole - 1]) {
            items[hole] = items[hole - 1];
            hole -= 1;
        }
        items[hole] = item;
    }
}

/// For sorts that take little of the time, and are not worth the standard library's code.
pub(crate) fn sort_by_key<T: Copy, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a) < key(b));
}

fn partition_all<T: Copy>(
    mut items: &mut [T],
    mut depth: u32,
    less: &mut impl FnMut(&T, &T) -> bool,
) {
    while items.len() > SHORT {
        if depth == 0 {
            return heapsort(items, less);
        }
        let (a, b, c) = (items[0], items[items.len() / 2], items[items.len() - 1]);
        let (low, high) = if less(&b, &a) { (b, a) } else { (a, b) };
        let pivot = if less(&c, &low) {
            low
        } else if less(&high, &c) {
            high
        } else {
            c
        };

        // Hoare's scheme stops at equal items on both sides, which splits runs of them evenly.
        let (mut rest, mut lower) = (items.iter_mut(), 0);
        while let Some(left) = rest.find(|item| {
            lower += 1;
            !less(item, &pivot)
        }) {
            match rest.rfind(|item| !less(&pivot, item)) {
                Some(right) => core::mem::swap(left, right),
                None => lower -= 1,
            }
        }
        let (lower, upper) = items.split_at_mut(lower);
        let (shorter, longer) =
            if lower.len() < upper.len() { (lower, upper) } else { (upper, lower) };
        depth -= 1;
        partition_all(shorter, depth, less);
        items = longer;
    }
}

pub(crate) fn heapsort<T: Copy>(items: &mut [T], less: &mut impl FnMut(&T, &T) -> bool) {
    // The first half of the steps build the heap, and the others take it apart.
    let len = items.len();
    for step in (0..len + len / 2).rev() {
        let (heap, mut node) = (step.min(len), step.saturating_sub(len));
        if step < len {
            items.swap(0, step);
        }
        while 2 * node + 1 < heap {
            let left = 2 * node + 1;
            let child = left + usize::from(left + 1 < heap && less(&items[left], &items[left + 1]));
            if !less(&items[node], &items[child]) {
                break;
            }
            items.swap(node, child);
            node = child;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::base::random::Random;

    #[test]
    fn both_sorts_agree_with_std_in_n_log_n_comparisons() {
        let mut random = Random::default();
        for len in (0..60).chain([1000, 10_000]) {
            let patterns: [&mut dyn FnMut(usize) -> usize; 5] = [
                &mut |_| random.below(1 + len / 2),
                &mut |at| at,
                &mut |at| len - at,
                &mut |at| at.min(len - at),
                &mut |_| 7,
            ];
            for pattern in patterns {
                let input: Vec<usize> = (0..len).map(pattern).collect();
                let (mut expected, mut quick, mut heap, mut count) =
                    (input.clone(), input.clone(), input, 0);
                expected.sort_unstable();
                sort_by(&mut quick, |a, b| {
                    count += 1;
                    a < b
                });
                heapsort(&mut heap, &mut |a, b| a < b);
                assert_eq!((&quick, &heap), (&expected, &expected));
                assert!(count <= 4 * len * (len | 1).ilog2() as usize, "{count} for {len}");
            }
        }
    }
}
