//! The outcomes that each group had in training, from which tries of any size can be built.

use core::cmp::Reverse;

use hashbrown::hash_table::Entry;

use super::{Alphabet, Leaf, OutcomeId, Strings, TrieShape, build};
use crate::Error;
use crate::base::random::mix;
use crate::memory::arena::Id;
use crate::memory::heap::{self, Alloc, Table, Vec};
use crate::order::quick;

/// One group's share of [`Outcomes`].
#[derive(Clone, Copy)]
struct Share {
    members: usize,
    distinct: usize,
}

/// A string: the first sample that had it, and the leaf that counts it.
#[derive(Clone, Copy)]
struct Interned {
    first: OutcomeId,
    leaf: u32,
}

/// Four running products, so that a long string does not wait for each multiplication.
fn hash(string: &[u32]) -> u64 {
    let step = |state: u64, symbol: u32| {
        (state ^ u64::from(symbol)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23)
    };
    let (fours, rest) = string.as_chunks::<4>();
    let mut states = [0; 4];
    for four in fours {
        states = core::array::from_fn(|at| step(states[at], four[at]));
    }
    let state = states.into_iter().fold(0, |all, state| step(all, 1) ^ state);
    mix(rest.iter().copied().fold(state, step))
}

/// For one kind of trie: each group's distinct outcomes, the heaviest first.
pub(crate) struct Outcomes<'h> {
    shape: TrieShape,
    shares: Vec<'h, Share>,
    symbols: Vec<'h, u32>,
    weights: Vec<'h, u32>,
    /// For each group and held-out sample, how many outcomes come before its own, if that is there.
    held_out: Vec<'h, Option<u32>>,
    /// The sum over the groups, in bits.
    entropy: f64,
    /// The latest group's strings. It is only ever looked up, so its order cannot reach a model.
    interned: Table<'h, Interned>,
    leaves: Vec<'h, Leaf>,
}

impl<'h> Outcomes<'h> {
    /// Makes room for the `expected` members of all outcomes together.
    pub(crate) fn new(shape: TrieShape, expected: usize, alloc: Alloc<'h>) -> Result<Self, Error> {
        let mut symbols = Vec::new_in(alloc);
        heap::reserve(&mut symbols, expected * shape.per_member)?;
        Ok(Self {
            shape,
            shares: Vec::new_in(alloc),
            symbols,
            weights: Vec::new_in(alloc),
            held_out: Vec::new_in(alloc),
            entropy: 0.0,
            interned: Table::new_in(alloc),
            leaves: Vec::new_in(alloc),
        })
    }

    /// Adds the next group, given a string for each sample. Those after the first `learn` are held
    /// out.
    pub(crate) fn add(&mut self, strings: Strings<'_>, learn: usize) -> Result<(), Error> {
        self.count(strings, learn)?;
        // Ties go by sample, not by string, so that pruning thins the outcomes evenly.
        quick::sort_by_key(&mut self.leaves, |leaf| (Reverse(leaf.weight), leaf.outcome));
        heap::reserve(&mut self.symbols, self.leaves.len() * strings.width())?;
        for leaf in &self.leaves {
            let share = f64::from(leaf.weight) / learn as f64;
            self.entropy -= share * libm::log2(share);
            self.symbols.extend_from_slice(strings.row(leaf.outcome));
            heap::push(&mut self.weights, leaf.weight)?;
        }
        for string in (learn..strings.count()).map(|sample| strings.row(OutcomeId::new(sample))) {
            let seen = self.interned.find(hash(string), |seen| strings.row(seen.first) == string);
            let rank = seen
                .and_then(|seen| self.leaves.iter().position(|leaf| leaf.outcome == seen.first));
            heap::push(&mut self.held_out, rank.map(|rank| rank as u32))?;
        }
        let members = strings.width() / self.shape.per_member;
        heap::push(&mut self.shares, Share { members, distinct: self.leaves.len() })
    }

    /// Makes a leaf of each distinct string among the first `learn`, in the order of first sight.
    fn count(&mut self, strings: Strings<'_>, learn: usize) -> Result<(), Error> {
        let rehash = |seen: &Interned| hash(strings.row(seen.first));
        self.leaves.clear();
        self.interned.clear();
        heap::reserve_entries(&mut self.interned, learn, rehash)?;
        for first in (0..learn).map(OutcomeId::new) {
            let string = strings.row(first);
            match self.interned.entry(
                hash(string),
                |seen| strings.row(seen.first) == string,
                rehash,
            ) {
                Entry::Occupied(seen) => self.leaves[seen.get().leaf as usize].weight += 1,
                Entry::Vacant(slot) => {
                    slot.insert(Interned { first, leaf: self.leaves.len() as u32 });
                    heap::push(&mut self.leaves, Leaf { outcome: first, weight: 1, place: 0 })?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn entropy(&self) -> f64 {
        self.entropy
    }

    /// The leaves of each group's trie, if none may have more than `most`.
    pub(crate) fn leaves(&self, most: usize) -> impl Iterator<Item = usize> {
        self.shares.iter().map(move |share| share.distinct.min(most))
    }

    /// The symbols of all those tries.
    pub(crate) fn symbols(&self, most: usize) -> u64 {
        self.shares
            .iter()
            .map(|share| self.shape.symbols(share.members, share.distinct.min(most)))
            .sum()
    }

    /// The share of held-out outcomes that those tries lack.
    pub(crate) fn miss_rate(&self, most: usize) -> f64 {
        let misses = self
            .held_out
            .iter()
            .filter(|rank| rank.is_none_or(|rank| rank as usize >= most))
            .count();
        misses as f64 / self.held_out.len().max(1) as f64
    }

    /// Those tries, one after the other, in symbols of `width` bytes.
    pub(crate) fn build<const TEST: usize>(
        mut self,
        alphabet: &mut (impl Alphabet<TEST> + ?Sized),
        most: usize,
        width: usize,
    ) -> Result<Vec<'h, u8>, Error> {
        let alloc = *self.symbols.allocator();
        let mut bytes = heap::filled(0, self.symbols(most) as usize * width, alloc)?;
        let (mut symbols, mut weights, mut out) =
            (&self.symbols[..], &self.weights[..], &mut bytes[..]);
        for &Share { members, distinct } in &self.shares {
            let (len, kept) = (members * self.shape.per_member, distinct.min(most));
            let leaves = (0..kept).map(|outcome| Leaf {
                outcome: OutcomeId::new(outcome),
                weight: weights[outcome],
                place: 0,
            });
            heap::refill(&mut self.leaves, leaves)?;
            let trie;
            (trie, out) = out.split_at_mut(self.shape.symbols(members, kept) as usize * width);
            build::build(
                alphabet,
                Strings::of_rows(symbols, len),
                &mut self.leaves,
                width,
                trie,
                alloc,
            )?;
            (symbols, weights) = (&symbols[distinct * len..], &weights[distinct..]);
        }
        Ok(bytes)
    }
}
