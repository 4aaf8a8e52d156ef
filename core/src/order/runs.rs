//! Merges sorted runs that lie side by side, at a cost that follows how much they overlap.

use core::cell::Cell;
use core::hint::select_unpredictable;

use super::gallop::{search_back, search_forward};

/// A run this many times as long as the other is searched in strides, after Hwang and Lin.
const LOPSIDED: usize = 3;

/// Merges items of `T`. The result is a permutation of them whatever `precedes` says.
pub(crate) struct Merger<'a, T, P> {
    /// As long as all runs together.
    pub(crate) spare: &'a mut [T],
    pub(crate) precedes: P,
    /// Whether a branch costs no more than other instructions, as on a microcontroller.
    pub(crate) branches: bool,
}

impl<T: Copy, P: FnMut(T, T) -> bool> Merger<'_, T, P> {
    /// Merges the runs from `start` on that have these `ends`, none of them empty. Returns how many
    /// items lay in overlaps. The recursion halves the items, so it is O(log n) deep.
    pub(crate) fn merge(&mut self, items: &mut [T], start: usize, ends: &[u32]) -> usize {
        let Some((&end, inner @ [_, ..])) = ends.split_last() else { return 0 };
        let half = (start as u32 + end) / 2;
        let above = inner.partition_point(|&end| end < half).min(inner.len() - 1);
        let below = above.saturating_sub(1);
        let is_nearer = inner[below].abs_diff(half) < inner[above].abs_diff(half);
        let cut = if is_nearer { below } else { above };
        let middle = inner[cut] as usize;
        self.merge(items, start, &ends[..=cut])
            + self.merge(items, middle, &ends[cut + 1..])
            + self.merge_two(&mut items[start..end as usize], middle - start)
    }

    #[inline(always)]
    fn merge_two(&mut self, items: &mut [T], middle: usize) -> usize {
        let (last, first, precedes) = (items[middle - 1], items[middle], &mut self.precedes);
        if !precedes(first, last) {
            return 0;
        }
        let start = search_forward(0, middle - 1, 1, |at| precedes(first, items[at]));
        let end = search_back(middle + 1, items.len(), 1, |at| precedes(last, items[at]));
        let (items, left) = (&mut items[start..end], &mut self.spare[..middle - start]);
        left.copy_from_slice(&items[..left.len()]);
        let right = items.len() - left.len();
        if left.len().max(right) >= LOPSIDED * left.len().min(right) {
            in_strides(left, items, precedes);
        } else if self.branches {
            with_branches(left, items, precedes);
        } else {
            without_branches(left, items, precedes);
        }
        items.len()
    }
}

// In each of these, `left` is a copy of the start of `items`, and the right run is the rest.

fn in_strides<T: Copy>(mut left: &[T], items: &mut [T], precedes: &mut impl FnMut(T, T) -> bool) {
    let mut right = left.len();
    while let (Some(&a), Some(&b)) = (left.first(), items.get(right)) {
        let (out, waiting) = (right - left.len(), items.len() - right);
        let stride = |long: usize, short: usize| 1 << (long / short).ilog2();
        if left.len() <= waiting {
            let stride = stride(waiting, left.len());
            let end = search_forward(right, items.len(), stride, |at| precedes(a, items[at]));
            items.copy_within(right..end, out);
            (items[out + end - right], left, right) = (a, &left[1..], end);
        } else {
            let stride = stride(left.len(), waiting);
            let len = search_forward(0, left.len(), stride, |at| precedes(b, left[at]));
            items[out..][..len].copy_from_slice(&left[..len]);
            (items[out + len], left, right) = (b, &left[len..], right + 1);
        }
    }
    items[right - left.len()..right].copy_from_slice(left);
}

#[inline(always)]
fn with_branches<T: Copy>(left: &[T], items: &mut [T], precedes: &mut impl FnMut(T, T) -> bool) {
    let cells = Cell::from_mut(items).as_slice_of_cells();
    let (mut out, mut lefts, mut rights) = (cells.iter(), left.iter(), cells[left.len()..].iter());
    let (Some(mut a), Some(mut b)) = (lefts.next().copied(), rights.next().map(Cell::get)) else {
        return;
    };
    for slot in out.by_ref() {
        if precedes(b, a) {
            slot.set(b);
            let Some(next) = rights.next() else { break };
            b = next.get();
        } else {
            slot.set(a);
            let Some(&next) = lefts.next() else { return };
            a = next;
        }
    }
    out.zip([&a].into_iter().chain(lefts)).for_each(|(slot, &item)| slot.set(item));
}

#[inline(always)]
fn without_branches<T: Copy>(left: &[T], items: &mut [T], precedes: &mut impl FnMut(T, T) -> bool) {
    let (mut taken, mut right) = (0, left.len());
    while let (Some(&a), Some(&b)) = (left.get(taken), items.get(right)) {
        let takes_right = precedes(b, a);
        items[taken + right - left.len()] = select_unpredictable(takes_right, b, a);
        (taken, right) = (taken + usize::from(!takes_right), right + usize::from(takes_right));
    }
    items[taken + right - left.len()..right].copy_from_slice(&left[taken..]);
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::base::random::Random;

    /// The result, and the comparisons.
    fn merged(runs: &[Vec<usize>], branches: bool, lies: bool) -> (Vec<usize>, usize) {
        let (mut items, mut count, mut random) = (runs.concat(), 0, Random::default());
        let ends = runs
            .iter()
            .scan(0, |end, run| Some(*end + run.len() as u32).inspect(|new| *end = *new));
        let precedes = |a, b| {
            count += 1;
            if lies { random.below(2) == 0 } else { a < b }
        };
        Merger { spare: &mut items.clone(), precedes, branches }.merge(
            &mut items,
            0,
            &ends.collect::<Vec<_>>(),
        );
        (items, count)
    }

    #[test]
    fn any_runs_merge_and_a_lying_comparator_loses_nothing() {
        let mut random = Random::default();
        for round in 0..400 {
            let run = |_| {
                let (longest, least) = (1 << random.below(8), random.below(1000));
                let len = 1 + random.below(longest);
                let mut run: Vec<usize> =
                    (0..len).map(|_| least + random.below(1 + round * 5)).collect();
                run.sort_unstable();
                run
            };
            let runs: Vec<Vec<usize>> = (0..1 + round % 9).map(run).collect();
            let mut expected = runs.concat();
            expected.sort_unstable();
            assert_eq!(merged(&runs, round % 2 == 0, false).0, expected);
            let mut scrambled = merged(&runs, round % 2 == 0, true).0;
            scrambled.sort_unstable();
            assert_eq!(scrambled, expected);
        }
    }

    #[test]
    fn runs_that_lie_apart_take_one_comparison_and_a_lone_item_one_search() {
        let apart: Vec<Vec<usize>> =
            (0..8).map(|run| (100 * run..100 * run + 100).collect()).collect();
        assert_eq!(merged(&apart, false, false).1, 7);
        let long: Vec<usize> = (0..1024).collect();
        assert!(merged(&[long.clone(), [300].into()], false, false).1 <= 32);
        assert!(merged(&[[300].into(), long], false, false).1 <= 32);
    }
}
