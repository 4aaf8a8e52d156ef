//! The training phase of the paper's sorter: the groups, the V-list, and two tries for each group.

mod groups;
mod monotone;
mod pivots;
#[cfg(test)]
mod tests;

use super::source::SampleKeys;
use crate::compare::Codes;
use crate::memory::heap::{self, Vec};
use crate::model::{PivotRecord, Section, Writer};
use crate::training::partition::Groups;
use crate::training::samples::Split;
use crate::training::tries::{Observed, TrieTables};
use crate::tree::{Alphabet, Fork, Leaf, PrefixOrders, Strings, predecessors, search};
use crate::{Error, Job, Options};
pub(super) use groups::find as find_groups;
use pivots::Pivots;

pub(super) struct LearnedTries<'h> {
    tables: TrieTables<'h>,
    pivots: Vec<'h, PivotRecord>,
}

impl<'h> LearnedTries<'h> {
    /// Takes outcomes from at most `most` of the samples that `split` does not hold out.
    pub(super) fn learn(
        groups: &Groups<'h>,
        split: Split,
        most: usize,
        keys: &mut dyn SampleKeys,
        codes: Codes,
        options: &Options,
    ) -> Result<Self, Error> {
        let alloc = groups.alloc();
        // A lone group has nothing to be merged with, and so needs no intervals.
        let affordable = Writer::limit(options.budget) / 4 / size_of::<PivotRecord>();
        let count = if groups.iter().len() > 1 { affordable.min(split.all.n() - 1) } else { 0 };
        let pivots = Pivots::choose(split.learn, count, keys, codes, options.seed, alloc)?;

        let learn = split.learn.spread(most.min(Observed::most_samples(groups)));
        let (instances, largest) = (learn.len() + split.trial.count(), groups.largest());
        let mut observed = Observed::new(Job::Sort, groups, learn.len())?;
        let mut buffer = heap::filled(0, (2 * instances + 2) * largest + 1, alloc)?;
        let mut place_in_group = heap::filled(0, split.all.n(), alloc)?;
        for members in groups.iter() {
            members.iter().zip(0..).for_each(|(&key, place)| place_in_group[key as usize] = place);
            let len = members.len();
            let (intervals, rest) = buffer.split_at_mut(instances * len);
            let (labels, rest) = rest.split_at_mut(instances * len);
            let (order, spare) = rest.split_at_mut(len);
            let strings = intervals.chunks_mut(len).zip(labels.chunks_mut(len));
            for (sample, (intervals, labels)) in
                learn.clone().chain(split.trial.iter()).zip(strings)
            {
                keys.select_members(sample, members);
                order.copy_from_slice(members);
                keys.sort(order, spare);
                order.iter_mut().for_each(|key| *key = place_in_group[*key as usize]);
                predecessors::encode(order, spare, labels);
                pivots.write_intervals(keys, members, order, intervals);
            }
            observed.locations.add(Strings::of_rows(&*intervals, len), learn.len())?;
            observed.orders.add(Strings::of_rows(&*labels, len), learn.len())?;
        }
        drop(buffer);

        let (pivots, orders) = (pivots.records, &mut PrefixOrders::new(largest, alloc)?);
        let needed = monotone::samples_needed(options.extrema);
        let tables = observed.finish(
            groups,
            &mut Intervals,
            orders,
            needed,
            size_of_val(&pivots[..]),
            options.budget,
        )?;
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

    fn fork(
        &mut self,
        (): (),
        position: usize,
        strings: Strings<'_>,
        leaves: &mut [Leaf],
    ) -> Fork<2> {
        leaves.iter_mut().for_each(|leaf| leaf.place = strings.row(leaf.outcome)[position]);
        let search::Cut { left, boundary } = search::cut(leaves);
        Fork { test: [position as u32, boundary - 1], left }
    }
}
