//! Finds the runs of ids that two instances share, with no hashing. Most tables keep their rows in
//! order, and then little else is left.

use std::ops::Range;

/// How far ahead the next run is sought.
const REACH: usize = 64;

/// The rows between two runs.
#[derive(Clone)]
pub(super) struct Gap {
    pub(super) old: Range<usize>,
    pub(super) new: Range<usize>,
}

/// Writes the new row of each old one in a run, and lists the others in `gaps`, within its
/// capacity. Returns how many are in runs. If that is few, there is one gap of all rows.
#[inline]
pub(super) fn align(
    old: &[u64],
    new: &[u64],
    successors: &mut [u32],
    gaps: &mut Vec<Gap>,
) -> usize {
    let (mut from, mut to, mut matched, mut sought) = (0, 0, 0, 0);
    gaps.clear();
    loop {
        let len = common_prefix(&old[from..], &new[to..]);
        successors[from..from + len]
            .iter_mut()
            .zip(to as u32..)
            .for_each(|(slot, row)| *slot = row);
        (from, to, matched) = (from + len, to + len, matched + len);
        // Seeking may take about a step for each id that it has found.
        let reach =
            (matched + (new.len() / 4).min(2 * REACH) + 4).saturating_sub(sought).min(REACH);
        if from == old.len() || to == new.len() || reach == 0 || gaps.len() + 1 >= gaps.capacity() {
            break;
        }
        let skip = next_run(&old[from..], &new[to..], reach);
        let [dead, born] = skip.unwrap_or([1, 1]);
        gaps.push(Gap { old: from..from + dead, new: to..to + born });
        (from, to) = (from + dead, to + born);
        sought += if skip.is_some() { dead.max(born) } else { reach };
    }
    if matched < old.len().min(new.len()) / 4 {
        (from, to, matched) = (0, 0, 0);
        gaps.clear();
    }
    if from < old.len() || to < new.len() {
        gaps.push(Gap { old: from..old.len(), new: to..new.len() });
    }
    matched
}

/// The old and the new ids to skip, if some have left, have arrived, or have been replaced.
#[inline]
fn next_run(old: &[u64], new: &[u64], reach: usize) -> Option<[usize; 2]> {
    let is_run = |[from, to]: [usize; 2]| old.get(from).is_some_and(|id| new.get(to) == Some(id));
    for skip in 1..=reach.min(old.len().max(new.len())) {
        if let Some(found) = [[skip, 0], [0, skip], [skip, skip]].into_iter().find(|&at| is_run(at))
        {
            return Some(found);
        }
    }
    None
}

#[inline]
fn common_prefix(old: &[u64], new: &[u64]) -> usize {
    const BLOCK: usize = 8;
    let blocks = old.as_chunks::<BLOCK>().0.iter().zip(new.as_chunks::<BLOCK>().0);
    let is_equal = |(a, b): &(&[u64; BLOCK], &[u64; BLOCK])| {
        (0..BLOCK).fold(0, |bits, at| bits | (a[at] ^ b[at])) == 0
    };
    let len = BLOCK * blocks.take_while(is_equal).count();
    len + old[len..].iter().zip(&new[len..]).take_while(|(a, b)| a == b).count()
}
