//! The paper's two tries for each group, of the outcomes b and π that it had in the samples.

use core::ops::Range;

use super::pivots::Pivots;
use crate::Error;
use crate::memory::heap::{self, Vec};
use crate::model::{LeafOrder, write_intervals};
use crate::sort::train::source::SampleKeys;
use crate::training::tries::{Commission, Observed, TrieTables};
use crate::tree::{
    Alphabet, Fork, Leaf, PrefixOrders, Strings, TrieShape, Version, lehmer, search,
};

pub(super) fn learn<'h>(
    commission: Commission<'_, 'h>,
    samples: &[usize],
    pivots: &Pivots<'_>,
    keys: &mut dyn SampleKeys,
) -> Result<TrieTables<'h>, Error> {
    let (groups, count) = (commission.groups, samples.len());
    let (largest, buffer) = (groups.largest(), |len| heap::filled(0, len, groups.alloc()));
    let mut observed = Observed::new(commission, count, 1)?;
    let (mut strings, mut place_in_group) =
        (buffer(2 * count * largest)?, buffer(groups.members.len())?);
    let (mut order, mut spare) = (buffer(largest)?, buffer(largest + 1)?);
    for members in groups.iter() {
        members.iter().zip(0..).for_each(|(&key, place)| place_in_group[key as usize] = place);
        let (len, order) = (members.len(), &mut order[..members.len()]);
        let (intervals, ranks) = strings[..2 * count * len].split_at_mut(count * len);
        for (&sample, (intervals, ranks)) in
            samples.iter().zip(intervals.chunks_mut(len).zip(ranks.chunks_mut(len)))
        {
            keys.select_members(sample, members);
            order.copy_from_slice(members);
            keys.sort(order, &mut spare);
            order.iter_mut().for_each(|key| *key = place_in_group[*key as usize]);
            lehmer::encode(order, &mut spare, ranks);
            pivots.write_intervals(keys, members, order, intervals);
        }
        observed.add(Strings::of_rows(&*intervals, len), Strings::of_rows(&*ranks, len))?;
    }
    drop(strings);
    let mut intervals = Intervals { pivots: pivots.records.len(), sorted: buffer(largest)? };
    observed.finish(
        &mut intervals,
        &mut Orders { prefixes: PrefixOrders::new(groups.alloc()), order, spare },
    )
}

/// The [`Alphabet`] of b. The test `[member, pivot]` asks whether the one lies below the other.
struct Intervals<'h> {
    pivots: usize,
    sorted: Vec<'h, u32>,
}

impl Alphabet<2> for Intervals<'_> {
    type Prefix = ();

    fn fork(&mut self, (): (), position: usize, _: Strings<'_>, leaves: &mut [Leaf]) -> Fork<2> {
        let search::Cut { left, boundary } = search::cut(leaves);
        Fork { test: [position as u32, boundary - 1], left }
    }

    fn write_outcome(&mut self, string: &[u32], _: TrieShape, outcome: &mut [u8]) {
        let sorted = &mut self.sorted[..string.len()];
        sorted.copy_from_slice(string);
        sorted.sort_unstable();
        write_intervals(sorted, self.pivots, outcome);
    }
}

/// The [`Alphabet`] of π.
struct Orders<'h> {
    prefixes: PrefixOrders<'h>,
    order: Vec<'h, u32>,
    spare: Vec<'h, u32>,
}

impl Alphabet<2> for Orders<'_> {
    type Prefix = Version;

    fn extend(
        &mut self,
        prefix: Version,
        string: &[u32],
        positions: Range<usize>,
    ) -> Result<Version, Error> {
        self.prefixes.extend(prefix, string, positions)
    }

    fn fork(
        &mut self,
        prefix: Version,
        position: usize,
        _: Strings<'_>,
        leaves: &mut [Leaf],
    ) -> Fork<2> {
        self.prefixes.fork(prefix, position, leaves)
    }

    fn write_outcome(&mut self, string: &[u32], _: TrieShape, outcome: &mut [u8]) {
        lehmer::decode(string, &mut self.spare, &mut self.order);
        LeafOrder::write(&self.order[..string.len()], outcome);
    }
}
