//! The training phase of the paper's sorter: the groups, the V-list, and two tries for each group.

mod groups;
mod monotone;
mod pivots;
#[cfg(test)]
mod tests;

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use crate::compare::Comparator;
use crate::model::{Observed, PivotRecord, Section, TrieTables, Writer};
use crate::order::merge;
use crate::partition::Groups;
use crate::samples::Split;
use crate::tree::{Alphabet, Fork, Leaf, PrefixOrders, Strings, predecessors, search};
use crate::{Error, Job, Options, heap};
pub(super) use groups::find as find_groups;
use pivots::Pivots;

pub(super) struct LearnedTries<A: Allocator> {
    tables: TrieTables<A>,
    pivots: Vec<PivotRecord, A>,
}

impl<A: Allocator + Clone> LearnedTries<A> {
    /// Takes outcomes from at most `most` of the samples that `split` does not hold out.
    pub(super) fn learn<T: Clone>(
        groups: &Groups<A>,
        split: &Split<'_, T>,
        most: usize,
        comparator: &mut impl Comparator<T>,
        options: &Options,
    ) -> Result<Self, Error> {
        let alloc = groups.members.allocator().clone();
        // A lone group has nothing to be merged with, and so needs no intervals.
        let affordable = Writer::limit(options.budget) / 4 / size_of::<PivotRecord>();
        let count = if groups.iter().len() > 1 { affordable.min(split.all.n() - 1) } else { 0 };
        let pivots = Pivots::choose(split.learn, count, comparator, options.seed, alloc.clone())?;

        let learn = split.learn.spread(most.min(Observed::<A>::most_samples(groups)));
        let (instances, largest) = (learn.len() + split.trial.count(), groups.largest());
        let mut observed = Observed::new(Job::Sort, groups, learn.len())?;
        let mut buffer = heap::filled(0, (2 * instances + 2) * largest + 1, alloc.clone())?;
        for members in groups.iter() {
            let len = members.len();
            let (intervals, rest) = buffer.split_at_mut(instances * len);
            let (labels, rest) = rest.split_at_mut(instances * len);
            let (order, spare) = rest.split_at_mut(len);
            let strings = intervals.chunks_mut(len).zip(labels.chunks_mut(len));
            for (keys, (intervals, labels)) in learn.clone().chain(split.trial.iter()).zip(strings)
            {
                order.iter_mut().zip(0..).for_each(|(slot, member)| *slot = member);
                let key = |member: u32| &keys[members[member as usize] as usize];
                merge::sort(order, spare, |a, b| comparator.compare(key(a), key(b)));
                predecessors::encode(order, spare, labels);
                pivots.write_intervals(keys, members, order, comparator, intervals);
            }
            observed.locations.add(Strings { symbols: intervals, len }, learn.len())?;
            observed.orders.add(Strings { symbols: labels, len }, learn.len())?;
        }
        drop(buffer);

        let pivots = pivots.records(comparator)?;
        let alphabets = (&mut Intervals, &mut PrefixOrders::new(largest, alloc)?);
        let needed = monotone::samples_needed(options.extrema);
        let tables =
            observed.finish(groups, alphabets, needed, size_of_val(&pivots[..]), options.budget)?;
        Ok(Self { tables, pivots })
    }

    pub(super) fn add_to<'a>(&'a self, writer: &mut Writer<'a>) {
        self.tables.add_to(writer);
        writer.add(Section::Pivots, &self.pivots);
    }
}

/// The [`Alphabet`] of b. The test `[member, pivot]` asks whether the one lies below the other.
struct Intervals;

impl Alphabet<2> for Intervals {
    type Prefix = ();
    const EMPTY: () = ();

    fn fork(
        &mut self,
        (): (),
        position: usize,
        strings: Strings<'_>,
        leaves: &mut [Leaf],
    ) -> Fork<2> {
        leaves.iter_mut().for_each(|leaf| leaf.place = strings.get(leaf.outcome)[position]);
        let search::Cut { left, boundary } = search::cut(leaves);
        Fork { test: [position as u32, boundary - 1], left }
    }
}
