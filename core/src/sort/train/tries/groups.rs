//! Learns the hidden partition with O(n) monotone-subsequence tests, not one for every pair.
//!
//! Samples with nearly the same parameter are neighbours under every key of their group. So keys
//! of one group share many *triples* of consecutive samples, and independent keys hardly any. A
//! table of triples names the few groups that are worth testing a key against.

use core::cmp::Reverse;

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use super::monotone::{Rankings, samples_needed};
use crate::compare::Comparator;
use crate::partition::{Groups, Partition};
use crate::random::Random;
use crate::samples::Samples;
use crate::{Error, heap};

/// The groups that each key is tested against, by the triples that they share.
const CANDIDATES: usize = 3;

/// If that leaves few groups, they are all tested against each other: up to this many tests a key.
const SPARE_TESTS: usize = 4;

pub(in crate::sort::train) fn find<T: Clone, A: Allocator + Clone>(
    samples: Samples<'_, T>,
    comparator: &mut impl Comparator<T>,
    extrema: u8,
    alloc: A,
) -> Result<Groups<A>, Error> {
    let mut partition = Partition::singletons(samples.n(), alloc.clone())?;
    if samples.count() < samples_needed(extrema) || samples.n() < 2 {
        return partition.finish(|_| true);
    }
    let mut rankings = Rankings::new(samples, comparator, extrema, alloc.clone())?;
    let mut keys = heap::collect(0..samples.n() as u32, alloc.clone())?;
    keys.retain(|&key| rankings.varies(key));

    let mut screen = Screen::new(keys.len().saturating_mul(rankings.order(0).len()), alloc)?;
    for &key in &keys {
        for candidate in screen.admit(key, &rankings, &mut partition)?.into_iter().flatten() {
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
    partition.finish(|_| true)
}

/// A triple of samples, hashed, and the first key that had it.
#[derive(Clone, Copy)]
struct Sighting {
    triple: u32,
    key: u32,
}

const NOBODY: u32 = u32::MAX;

struct Screen<A: Allocator> {
    /// Probed linearly. It is most of training's memory, so its size is not a power of two.
    sightings: Vec<Sighting, A>,
    /// A group's leader for each triple that it shares with the present key.
    votes: Vec<u32, A>,
}

impl<A: Allocator + Clone> Screen<A> {
    fn new(triples: usize, alloc: A) -> Result<Self, Error> {
        let slots = triples.saturating_add(triples / 3 + 1);
        let sightings = heap::filled(Sighting { triple: 0, key: NOBODY }, slots, alloc.clone())?;
        Ok(Self { sightings, votes: Vec::new_in(alloc) })
    }

    /// The key that had `triple` before, if any. Otherwise `key` is the first.
    fn sight(&mut self, triple: u32, key: u32) -> Option<u32> {
        let slots = self.sightings.len();
        let mut at = ((u128::from(triple) * slots as u128) >> u32::BITS) as usize;
        loop {
            let seen = &mut self.sightings[at];
            if seen.key == NOBODY {
                *seen = Sighting { triple, key };
                return None;
            } else if seen.triple == triple {
                return Some(seen.key);
            }
            at = if at + 1 == slots { 0 } else { at + 1 };
        }
    }

    /// Notes a key's triples, and returns the leaders of the groups that share the most.
    fn admit(
        &mut self,
        key: u32,
        rankings: &Rankings<A>,
        partition: &mut Partition<A>,
    ) -> Result<[Option<u32>; CANDIDATES], Error> {
        let (order, ranks) = (rankings.order(key), rankings.ranks(key));

        self.votes.clear();
        // Tied samples stand in their own order under every key, which says nothing.
        for &[a, b, c] in order.windows(3).filter_map(<[u32]>::first_chunk) {
            if ranks[a as usize] == ranks[c as usize] {
                continue;
            }
            let packed = u64::from(a.min(c)) << 42 | u64::from(b) << 21 | u64::from(a.max(c));
            let triple = Random::seeded(packed).next() as u32;
            if let Some(first) = self.sight(triple, key) {
                heap::push(&mut self.votes, partition.leader(first))?;
            }
        }
        self.votes.sort_unstable();
        let mut best = [None; CANDIDATES + 1];
        for votes in self.votes.chunk_by(|a, b| a == b) {
            best[CANDIDATES] = Some((votes.len(), votes[0]));
            best.sort_unstable_by_key(|&candidate| Reverse(candidate));
        }
        Ok(core::array::from_fn(|at| best[at].map(|(_, leader)| leader)))
    }
}
