//! Prunes both kinds of trie to a budget, and holds the sections that both jobs' `tries` share.

use super::partition::Groups;
use crate::memory::heap::{self, Vec};
use crate::model::{
    Estimates, EstimatesRecord, GroupRecord, Section, Shapes, TrieEstimates, Word, Writer,
};
use crate::tree::{Alphabet, Outcomes, Symbols};
use crate::{Error, Job};

/// The most outcomes in a trie.
const MOST_OUTCOMES: usize = 8192;

/// What training has seen of each group.
pub(crate) struct Observed<'h> {
    job: Job,
    pub(crate) locations: Outcomes<'h>,
    pub(crate) orders: Outcomes<'h>,
}

impl<'h> Observed<'h> {
    /// The most samples to take outcomes from. It bounds a model at a few hundred MB.
    pub(crate) fn most_samples(groups: &Groups<'h>) -> usize {
        ((1 << 24) / groups.members.len().max(1)).min(MOST_OUTCOMES)
    }

    pub(crate) fn new(job: Job, groups: &Groups<'h>, samples: usize) -> Result<Self, Error> {
        let (Shapes { location, order }, alloc) = (Shapes::of(job), groups.alloc());
        // A large group has a new outcome in nearly every sample.
        let expected =
            samples * groups.iter().map(<[u32]>::len).filter(|&len| len >= 32).sum::<usize>();
        Ok(Self {
            job,
            locations: Outcomes::new(location, expected, alloc)?,
            orders: Outcomes::new(order, expected, alloc)?,
        })
    }

    /// Keeps the same number of heaviest outcomes in every trie: as many as let the model stay
    /// within `budget`, beside `other` bytes of sections, but at least one.
    pub(crate) fn finish<const L: usize, const O: usize>(
        self,
        groups: &Groups<'h>,
        locations: &mut dyn Alphabet<L, Prefix = ()>,
        orders: &mut impl Alphabet<O>,
        samples_needed: usize,
        other: usize,
        budget: Option<usize>,
    ) -> Result<TrieTables<'h>, Error> {
        let (n, alloc) = (groups.members.len(), groups.alloc());
        let width = Symbols::width(self.job, n);
        let shared = size_of::<Word>() * n
            + size_of::<GroupRecord>() * groups.iter().len()
            + size_of::<EstimatesRecord>();
        let fixed = (Writer::OVERHEAD + shared + other) as u64;
        let fits = |most| {
            fixed + (self.locations.symbols(most) + self.orders.symbols(most)) * width as u64
                <= Writer::limit(budget) as u64
        };
        let mut most = 1;
        for step in (0..=MOST_OUTCOMES.ilog2()).rev() {
            most += usize::from(fits(most + (1 << step))) << step;
        }

        let mut records = Vec::new_in(alloc);
        for ((group, location), order) in
            groups.iter().zip(self.locations.leaves(most)).zip(self.orders.leaves(most))
        {
            let [members, location_leaves, order_leaves] =
                [group.len(), location, order].map(|count| Word::new(count as u32));
            heap::push(&mut records, GroupRecord { members, location_leaves, order_leaves })?;
        }
        let estimate = |outcomes: &Outcomes<'h>| TrieEstimates {
            entropy: outcomes.entropy(),
            miss_rate: outcomes.miss_rate(most),
        };
        let (location, order) = (estimate(&self.locations), estimate(&self.orders));
        Ok(TrieTables {
            members: heap::collect(groups.members.iter().map(|&member| Word::new(member)), alloc)?,
            groups: records,
            locations: self.locations.build(locations, most, width)?,
            orders: self.orders.build(orders, most, width)?,
            estimates: [
                Estimates { samples_needed: samples_needed as u64, location, order }.record()
            ],
        })
    }
}

pub(crate) struct TrieTables<'h> {
    members: Vec<'h, Word>,
    groups: Vec<'h, GroupRecord>,
    locations: Vec<'h, u8>,
    orders: Vec<'h, u8>,
    estimates: [EstimatesRecord; 1],
}

impl<'h> TrieTables<'h> {
    pub(crate) fn add_to<'a>(&'a self, writer: &mut Writer<'a>) {
        writer.add(Section::Members, &self.members);
        writer.add(Section::Groups, &self.groups);
        writer.add(Section::LocationTries, &self.locations);
        writer.add(Section::OrderTries, &self.orders);
        writer.add(Section::Estimates, &self.estimates);
    }
}
