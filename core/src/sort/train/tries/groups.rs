//! Learns the hidden partition, by a test that bears noise and by the paper's.
//!
//! The paper's takes O(n) monotone-subsequence tests here, not one for every pair. Samples with nearly the same parameter are neighbours under every key of their group. So keys
//! of one group share many *triples* of consecutive samples, and independent keys hardly any. A
//! table of triples names the few groups that are worth testing a key against.

use hashbrown::hash_table::Entry;

use super::monotone::{Rankings, samples_needed};
use crate::Error;
use crate::base::random::mix;
use crate::memory::heap::{self, Alloc, Table, Vec};
use crate::sort::train::source::SampleKeys;
use crate::training::dependence::Dependence;
use crate::training::partition::{Groups, Partition};
use crate::training::samples::SampleRange;
use crate::training::shortlist::Shortlist;

/// If the screen leaves few groups, they are all tested against each other: up to this many tests a key.
const SPARE_TESTS: usize = 4;

/// Which tests look for groups.
#[derive(Clone, Copy)]
pub(in crate::sort::train) enum Tests {
    /// The one that bears noise, which is by far the quicker. It finds no groups among keys that
    /// drift: leaves would fit the last samples, and no later ones.
    Quick,
    /// That, and the paper's for keys with this many extrema.
    Both { extrema: u8 },
}

pub(in crate::sort::train) fn find<'h>(
    samples: SampleRange,
    keys: &mut dyn SampleKeys,
    tests: Tests,
    alloc: Alloc<'h>,
) -> Result<Groups<'h>, Error> {
    let mut partition = Partition::singletons(samples.n(), alloc)?;
    join_dependent(samples, keys, tests, &mut partition, alloc)?;
    if let Tests::Both { extrema } = tests {
        join_monotone(samples, keys, extrema, &mut partition, alloc)?;
    }
    partition.finish(&|_| true)
}

fn join_dependent(
    samples: SampleRange,
    keys: &mut dyn SampleKeys,
    tests: Tests,
    partition: &mut Partition<'_>,
    alloc: Alloc<'_>,
) -> Result<(), Error> {
    let (all, mut column) = (heap::collect(0..samples.n() as u32, alloc)?, Vec::new_in(alloc));
    let Some(mut test) = Dependence::among(&all, samples, alloc)? else { return Ok(()) };
    for key in 0..samples.n() {
        heap::refill(&mut column, test.samples.iter().map(|sample| sample * samples.n() + key))?;
        keys.select_copies(&column)?;
        test.add(&mut |a, b| keys.compare(a, b))?;
    }
    if matches!(tests, Tests::Quick) && test.is_drifting()? { Ok(()) } else { test.join(partition) }
}

fn join_monotone<'h>(
    samples: SampleRange,
    keys: &mut dyn SampleKeys,
    extrema: u8,
    partition: &mut Partition<'h>,
    alloc: Alloc<'h>,
) -> Result<(), Error> {
    if samples.count() < samples_needed(extrema) || samples.n() < 2 {
        return Ok(());
    }
    let mut rankings = Rankings::new(samples, keys, extrema, alloc)?;
    let mut keys = heap::collect(0..samples.n() as u32, alloc)?;
    keys.retain(|&key| rankings.varies(key));

    let mut screen = Screen::new(keys.len().saturating_mul(rankings.order(0).len()), alloc)?;
    for &key in &keys {
        for &(_, candidate) in screen.admit(key, &rankings, partition)?.ascending().iter().rev() {
            if rankings.are_dependent(candidate, key) {
                partition.join(candidate, key);
            }
        }
    }
    keys.retain(|&key| partition.leader(key) == key);
    if keys.len().saturating_mul(keys.len()) / 2 <= SPARE_TESTS * samples.n().max(64) {
        for (at, &a) in keys.iter().enumerate() {
            for &b in &keys[..at] {
                if partition.leader(a) != partition.leader(b) && rankings.are_dependent(a, b) {
                    partition.join(a, b);
                }
            }
        }
    }
    Ok(())
}

/// A triple of samples, hashed, and the first key that had it.
#[derive(Clone, Copy)]
struct Sighting {
    triple: u32,
    key: u32,
}

impl Sighting {
    /// The table reads the top and the bottom bits.
    fn hash(&self) -> u64 {
        u64::from(self.triple).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
    }
}

/// The triples that a shard expects. A table of 2¹⁴ buckets holds 14336, four deviations more.
const SHARD: usize = 13_850;

struct Screen<'h> {
    /// They are most of training's memory. One table would be a power of two in size, and so take up
    /// to twice what it needs.
    shards: Vec<'h, Table<'h, Sighting>>,
    /// A group's leader for each triple that it shares with the present key.
    votes: Vec<'h, u32>,
}

impl<'h> Screen<'h> {
    fn new(triples: usize, alloc: Alloc<'h>) -> Result<Self, Error> {
        let count = triples.div_ceil(SHARD).max(1);
        let mut shards = heap::collect((0..count).map(|_| Table::new_in(alloc)), alloc)?;
        for shard in &mut shards {
            heap::reserve_entries(shard, triples / count, Sighting::hash)?;
        }
        Ok(Self { shards, votes: Vec::new_in(alloc) })
    }

    /// The key that had the triple before, if any. Otherwise this one is the first.
    fn sight(&mut self, new: Sighting) -> Result<Option<u32>, Error> {
        let shard = (u64::from(new.triple) * self.shards.len() as u64) >> u32::BITS;
        let shard = &mut self.shards[shard as usize];
        heap::reserve_entries(shard, 1, Sighting::hash)?;
        Ok(match shard.entry(new.hash(), |seen| seen.triple == new.triple, Sighting::hash) {
            Entry::Occupied(seen) => Some(seen.get().key),
            Entry::Vacant(slot) => {
                slot.insert(new);
                None
            }
        })
    }

    /// Notes a key's triples, and returns the groups that share the most: how many, and the leader.
    fn admit(
        &mut self,
        key: u32,
        rankings: &Rankings<'h>,
        partition: &mut Partition<'h>,
    ) -> Result<Shortlist<(usize, u32)>, Error> {
        let (order, ranks) = (rankings.order(key), rankings.ranks(key));

        self.votes.clear();
        // Tied samples stand in their own order under every key, which says nothing.
        for &[a, b, c] in order.windows(3).filter_map(<[u32]>::first_chunk) {
            if ranks[a as usize] == ranks[c as usize] {
                continue;
            }
            let packed = u64::from(a.min(c)) << 42 | u64::from(b) << 21 | u64::from(a.max(c));
            let triple = mix(packed) as u32;
            if let Some(first) = self.sight(Sighting { triple, key })? {
                heap::push(&mut self.votes, partition.leader(first))?;
            }
        }
        self.votes.sort_unstable();
        let mut best = Shortlist::default();
        self.votes.chunk_by(|a, b| a == b).for_each(|votes| best.offer((votes.len(), votes[0])));
        Ok(best)
    }
}
