//! Fits either kind of tries into a budget, and holds the sections that both jobs' `tries` share.

use super::partition::Groups;
use crate::Error;
use crate::instrument::profile::{Profile, TrieKind};
use crate::memory::heap::{self, Vec};
use crate::model::{
    Estimates, EstimatesRecord, Format, GroupRecord, Scheme, Section, Word, Writer,
};
use crate::tree::{Alphabet, Features, Forest, Growth, Outcomes, StoredTries, Strings, WriteLeaf};

/// The most outcomes in a trie, and so the most samples that are of use.
const MOST_OUTCOMES: usize = 8192;

/// The most samples to learn tries from. It bounds the memory of training and of a model at a few
/// hundred MB.
pub(crate) fn most_samples(n: usize) -> usize {
    ((1 << 24) / n.max(1)).min(MOST_OUTCOMES)
}

/// What a model's tries are learned for.
#[derive(Clone, Copy)]
pub(crate) struct Commission<'a, 'h> {
    pub(crate) groups: &'a Groups<'h>,
    pub(crate) format: Format,
    pub(crate) samples_needed: usize,
    pub(crate) budget: Option<usize>,
    /// The bytes of the model's sections that are not in [`TrieTables`].
    pub(crate) other_bytes: usize,
}

impl<'h> Commission<'_, 'h> {
    /// The bytes that the tries may take.
    fn room(self) -> u64 {
        let shared = size_of::<Word>() * self.groups.members.len()
            + size_of::<GroupRecord>() * self.groups.iter().len()
            + size_of::<(EstimatesRecord, Scheme)>();
        Writer::limit(self.budget).saturating_sub(Writer::OVERHEAD + shared + self.other_bytes)
            as u64
    }

    /// Grows a trie for each group, each with at least one leaf. The writers fill in the outcomes.
    pub(crate) fn fit(
        self,
        features: Features<'_>,
        growth: Growth,
        seed: u64,
        write_location: &mut WriteLeaf<'_>,
        write_order: &mut WriteLeaf<'_>,
    ) -> Result<TrieTables<'h>, Error> {
        let (Self { groups, format, .. }, mut room) = (self, self.room());
        let samples = features.tested.len() / features.n.max(1);
        let mut forest = Forest::new(growth, samples, seed, groups.alloc())?;
        for members in groups.iter().map(<[u32]>::len) {
            let (location, order) = (format.location(members), format.order(members));
            let outcomes = location.outcome_bytes(1) + order.outcome_bytes(1);
            forest.plant(features, members, outcomes + order.node_bytes(2))?;
            room = room.saturating_sub(outcomes);
        }
        forest.grow(room)?;
        let has_locations = format.scheme == Scheme::Fitted;
        let locations = forest.write(&|members| format.location(members), write_location)?;
        let orders = forest.write(&|members| format.order(members), write_order)?;
        let mut leaves =
            forest.leaves().map(|leaves| [if has_locations { leaves } else { 0 }, leaves]);
        let records = self.records(&mut leaves)?;
        self.tables(records, [locations, orders], [0.0, forest.entropy()])
    }

    fn records(
        self,
        leaves: &mut dyn Iterator<Item = [usize; 2]>,
    ) -> Result<Vec<'h, GroupRecord>, Error> {
        let mut records = Vec::new_in(self.groups.alloc());
        for (group, [location, order]) in self.groups.iter().zip(leaves) {
            let [members, location_leaves, order_leaves] =
                [group.len(), location, order].map(|count| Word::new(count as u32));
            heap::push(&mut records, GroupRecord { members, location_leaves, order_leaves })?;
        }
        Ok(records)
    }

    fn tables(
        self,
        groups: Vec<'h, GroupRecord>,
        [locations, orders]: [StoredTries<'h>; 2],
        entropies: [f64; 2],
    ) -> Result<TrieTables<'h>, Error> {
        let mut estimates =
            Estimates { samples_needed: self.samples_needed as u64, ..Estimates::default() };
        [estimates.location.entropy, estimates.order.entropy] = entropies;
        let members = self.groups.members.iter().map(|&member| Word::new(member));
        Ok(TrieTables {
            scheme: [self.format.scheme as u8],
            members: heap::collect(members, self.groups.alloc())?,
            groups,
            locations,
            orders,
            estimates,
            record: [estimates.record()],
        })
    }
}

/// The outcomes that each group has had, for the paper's tries.
pub(crate) struct Observed<'a, 'h> {
    commission: Commission<'a, 'h>,
    locations: Outcomes<'h>,
    orders: Outcomes<'h>,
}

impl<'a, 'h> Observed<'a, 'h> {
    /// An order's string has `per_member` symbols for each member, and a location's has one.
    pub(crate) fn new(
        commission: Commission<'a, 'h>,
        samples: usize,
        per_member: usize,
    ) -> Result<Self, Error> {
        // A large group has a new outcome in nearly every sample.
        let (expected, alloc) =
            (samples * commission.groups.grouped(32), commission.groups.alloc());
        let (locations, orders) =
            (Outcomes::new(expected, alloc)?, Outcomes::new(per_member * expected, alloc)?);
        Ok(Self { commission, locations, orders })
    }

    /// Adds the next group, given both strings for each sample.
    pub(crate) fn add(&mut self, locations: Strings<'_>, orders: Strings<'_>) -> Result<(), Error> {
        let (format, members) = (self.commission.format, locations.width());
        self.locations.add(format.location(members), locations)?;
        self.orders.add(format.order(members), orders)
    }

    /// Keeps the same number of heaviest outcomes in every trie: as many as the budget allows, but at
    /// least one.
    pub(crate) fn finish<const L: usize, const O: usize>(
        self,
        location_alphabet: &mut dyn Alphabet<L, Prefix = ()>,
        order_alphabet: &mut impl Alphabet<O>,
    ) -> Result<TrieTables<'h>, Error> {
        let Self { commission, locations, orders } = self;
        let fits = |most| locations.bytes(most) + orders.bytes(most) <= commission.room();
        let mut most = 1;
        for step in (0..=MOST_OUTCOMES.ilog2()).rev() {
            most += usize::from(fits(most + (1 << step))) << step;
        }
        let records = commission
            .records(&mut locations.leaves(most).zip(orders.leaves(most)).map(Into::into))?;
        let entropies = [locations.entropy(), orders.entropy()];
        let tries =
            [locations.build(location_alphabet, most)?, orders.build(order_alphabet, most)?];
        commission.tables(records, tries, entropies)
    }
}

pub(crate) struct TrieTables<'h> {
    scheme: [u8; 1],
    members: Vec<'h, Word>,
    groups: Vec<'h, GroupRecord>,
    locations: StoredTries<'h>,
    orders: StoredTries<'h>,
    estimates: Estimates,
    record: [EstimatesRecord; 1],
}

impl TrieTables<'_> {
    /// Takes the miss rates from a run on the held-out samples.
    pub(crate) fn note_trial(&mut self, profile: &Profile) {
        self.estimates.location.miss_rate = profile.miss_rate(TrieKind::Location);
        self.estimates.order.miss_rate = profile.miss_rate(TrieKind::Order);
        self.record = [self.estimates.record()];
    }

    pub(crate) fn add_to<'a>(&'a self, writer: &mut Writer<'a>) {
        writer.add(Section::Scheme, &self.scheme);
        writer.add(Section::Members, &self.members);
        writer.add(Section::Groups, &self.groups);
        writer.add(Section::LocationTries, &self.locations.nodes);
        writer.add(Section::LocationOutcomes, &self.locations.outcomes);
        writer.add(Section::OrderTries, &self.orders.nodes);
        writer.add(Section::OrderOutcomes, &self.orders.outcomes);
        writer.add(Section::Estimates, &self.record);
    }
}
