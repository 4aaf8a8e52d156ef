//! What a `tries` model holds for either job: groups, two tries for each, and training's estimates.

use bytemuck::{Pod, Zeroable};

use super::{Section, Tables, Word};
use crate::Job;
use crate::compare::Coordinate;
use crate::tree::{Symbols, Trie, TrieShape};

/// The largest net for instances of n points.
pub(crate) const fn most_net_points(n: usize) -> usize {
    4 * n + 4
}

/// The shapes of a job's two kinds of trie.
#[derive(Clone, Copy)]
pub(crate) struct Shapes {
    pub(crate) location: TrieShape,
    pub(crate) order: TrieShape,
}

impl Shapes {
    pub(crate) const fn of(job: Job) -> Self {
        let pairwise = TrieShape { test: 2, per_member: 1 };
        match job {
            Job::Sort => Self { location: pairwise, order: pairwise },
            Job::Delaunay => Self {
                location: TrieShape { test: 3, per_member: 1 },
                order: TrieShape { test: 5, per_member: 3 },
            },
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct GroupRecord {
    pub(crate) members: Word,
    pub(crate) location_leaves: Word,
    pub(crate) order_leaves: Word,
}

/// A key of the V-list.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PivotRecord {
    /// An `i64`: its code, or for a custom key its index among the samples.
    pub(crate) key: [u8; 8],
    /// Its index in its instance, which breaks ties.
    pub(crate) index: Word,
}

/// [`Estimates`] as they are stored: a count, and then `f64`s.
pub(crate) type EstimatesRecord = [[u8; 8]; 5];

/// What training found out about the distribution.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimates {
    /// The samples that finding groups takes. With fewer, every item is a group of its own.
    pub samples_needed: u64,
    /// For the location tries, the paper's b and B.
    pub location: TrieEstimates,
    /// For the order tries, the paper's π and Π.
    pub order: TrieEstimates,
}

/// What training found out about one kind of trie.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrieEstimates {
    /// The entropy of the samples' outcomes in bits, summed over the groups. A group's cannot
    /// exceed log₂ of the number of samples, so this is too low where the miss rate is high.
    pub entropy: f64,
    /// The share of the groups' outcomes on held-out samples that the tries lack. A miss is
    /// repaired from the nearest outcome, so it need not cost much.
    pub miss_rate: f64,
}

impl Estimates {
    #[cfg(feature = "alloc")]
    pub(crate) fn record(&self) -> EstimatesRecord {
        let Self { samples_needed, location, order } = *self;
        let [a, b, c, d] = [location.entropy, location.miss_rate, order.entropy, order.miss_rate]
            .map(f64::to_le_bytes);
        [samples_needed.to_le_bytes(), a, b, c, d]
    }
}

/// A view of what the `tries` strategy learned.
#[derive(Clone, Copy)]
pub struct Tries<'a> {
    tables: Tables<'a>,
    job: Job,
}

impl<'a> Tables<'a> {
    /// The model's plan must use `tries`, for only then were these sections validated.
    #[inline(always)]
    pub(crate) fn tries(self, job: Job) -> Tries<'a> {
        Tries { tables: self, job }
    }
}

impl<'a> Tries<'a> {
    /// The sets of items that were found to move together.
    #[inline(always)]
    pub fn groups(self) -> impl ExactSizeIterator<Item = Group<'a>> {
        let mut rest: &[Word] = self.tables.get(Section::Members);
        let symbols =
            |section| Symbols::new(self.tables.get(section), Symbols::width(self.job, rest.len()));
        let (mut locations, mut orders) =
            (symbols(Section::LocationTries), symbols(Section::OrderTries));
        let shapes = Shapes::of(self.job);
        self.tables.get::<GroupRecord>(Section::Groups).iter().map(move |record| {
            let members;
            (members, rest) = rest.split_at(record.members.index());
            Group {
                members,
                location: Trie::take(
                    &mut locations,
                    shapes.location,
                    members.len(),
                    record.location_leaves.index(),
                ),
                order: Trie::take(
                    &mut orders,
                    shapes.order,
                    members.len(),
                    record.order_leaves.index(),
                ),
            }
        })
    }

    /// The points that never moved, which are in no group. A constant key is a group of its own.
    pub fn constant(self) -> impl ExactSizeIterator<Item = u32> + Clone {
        let grouped = self.groups().map(|group| group.members.len()).sum();
        self.tables.get::<Word>(Section::Members)[grouped..].iter().map(|word| word.get())
    }

    /// Entropies and miss rates.
    pub fn estimates(self) -> Estimates {
        let record: EstimatesRecord =
            self.tables.get(Section::Estimates).first().copied().unwrap_or_default();
        let trie = |at: usize| TrieEstimates {
            entropy: f64::from_le_bytes(record[at]),
            miss_rate: f64::from_le_bytes(record[at + 1]),
        };
        Estimates {
            samples_needed: u64::from_le_bytes(record[0]),
            location: trie(1),
            order: trie(3),
        }
    }

    #[inline(always)]
    pub(crate) fn pivots(self) -> &'a [PivotRecord] {
        self.tables.get(Section::Pivots)
    }

    pub(crate) fn net<T: Coordinate>(self) -> impl ExactSizeIterator<Item = [T; 2]> {
        self.tables.points(Section::Net)
    }

    /// Where the [`constant`](Self::constant) points are.
    pub(crate) fn anchors<T: Coordinate>(self) -> impl Iterator<Item = [T; 2]> {
        self.tables.points(Section::Anchors)
    }
}

impl core::fmt::Debug for Tries<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Tries")
            .field("groups", &self.groups().len())
            .field("estimates", &self.estimates())
            .finish()
    }
}

/// Items that move together.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub(crate) members: &'a [Word],
    pub(crate) location: Trie<'a>,
    pub(crate) order: Trie<'a>,
}

impl Group<'_> {
    /// Their indices.
    pub fn members(self) -> impl ExactSizeIterator<Item = u32> {
        self.members.iter().map(|word| word.get())
    }

    /// How many outcomes the location trie holds: in which interval, or triangle, each member lies.
    pub fn location_outcomes(self) -> usize {
        self.location.leaves
    }

    /// How many outcomes the order trie holds: how the members lie among each other.
    pub fn order_outcomes(self) -> usize {
        self.order.leaves
    }

    /// The member that a symbol names. A forged symbol names the last.
    #[inline(always)]
    pub(crate) fn member(self, symbol: usize) -> u32 {
        self.members[symbol.min(self.members.len() - 1)].get()
    }
}

impl core::fmt::Debug for Group<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_set().entries(self.members()).finish()
    }
}
