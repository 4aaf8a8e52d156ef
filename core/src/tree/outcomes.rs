//! The outcomes that each group had in training, from which tries of any size can be built.

use core::cmp::Reverse;

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use super::{Alphabet, Leaf, Strings, TrieShape, build};
use crate::{Error, heap};

/// One group's share of [`Outcomes`].
#[derive(Clone, Copy)]
struct Share {
    members: usize,
    distinct: usize,
}

/// For one kind of trie: each group's distinct outcomes, the heaviest first.
pub(crate) struct Outcomes<A: Allocator> {
    shape: TrieShape,
    shares: Vec<Share, A>,
    symbols: Vec<u32, A>,
    weights: Vec<u32, A>,
    /// For each group and held-out sample, how many outcomes come before its own, if that is there.
    held_out: Vec<Option<u32>, A>,
    /// The sum over the groups, in bits.
    entropy: f64,
    by_string: Vec<u32, A>,
    leaves: Vec<Leaf, A>,
}

impl<A: Allocator + Clone> Outcomes<A> {
    /// Makes room for the `expected` members of all outcomes together.
    pub(crate) fn new(shape: TrieShape, expected: usize, alloc: A) -> Result<Self, Error> {
        let mut symbols = Vec::new_in(alloc.clone());
        heap::reserve(&mut symbols, expected * shape.per_member)?;
        Ok(Self {
            shape,
            shares: Vec::new_in(alloc.clone()),
            symbols,
            weights: Vec::new_in(alloc.clone()),
            held_out: Vec::new_in(alloc.clone()),
            entropy: 0.0,
            by_string: Vec::new_in(alloc.clone()),
            leaves: Vec::new_in(alloc),
        })
    }

    /// Adds the next group, given a string for each sample. Those after the first `learn` are held
    /// out.
    pub(crate) fn add(&mut self, strings: Strings<'_>, learn: usize) -> Result<(), Error> {
        heap::refill(&mut self.by_string, 0..learn as u32)?;
        self.by_string.sort_unstable_by_key(|&sample| (strings.get(sample), sample));
        self.leaves.clear();
        for equal in self.by_string.chunk_by(|&a, &b| strings.get(a) == strings.get(b)) {
            heap::push(
                &mut self.leaves,
                Leaf { outcome: equal[0], weight: equal.len() as u32, place: 0 },
            )?;
            let share = equal.len() as f64 / learn as f64;
            self.entropy -= share * libm::log2(share);
        }
        // Ties go by sample, not by string, so that pruning thins the outcomes evenly.
        self.leaves.sort_unstable_by_key(|leaf| (Reverse(leaf.weight), leaf.outcome));
        heap::reserve(&mut self.symbols, self.leaves.len() * strings.len)?;
        for leaf in &self.leaves {
            self.symbols.extend_from_slice(strings.get(leaf.outcome));
            heap::push(&mut self.weights, leaf.weight)?;
        }
        for sample in learn..strings.symbols.len() / strings.len {
            let string = strings.get(sample as u32);
            let first = self
                .by_string
                .get(self.by_string.partition_point(|&other| strings.get(other) < string));
            let first = first.filter(|&&first| strings.get(first) == string);
            let rank =
                first.and_then(|&first| self.leaves.iter().position(|leaf| leaf.outcome == first));
            heap::push(&mut self.held_out, rank.map(|rank| rank as u32))?;
        }
        heap::push(
            &mut self.shares,
            Share { members: strings.len / self.shape.per_member, distinct: self.leaves.len() },
        )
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
        alphabet: &mut impl Alphabet<TEST>,
        most: usize,
        width: usize,
    ) -> Result<Vec<u8, A>, Error> {
        let alloc = self.symbols.allocator().clone();
        let mut bytes = heap::filled(0, self.symbols(most) as usize * width, alloc.clone())?;
        let (mut symbols, mut weights, mut out) =
            (&self.symbols[..], &self.weights[..], &mut bytes[..]);
        for &Share { members, distinct } in &self.shares {
            let (len, kept) = (members * self.shape.per_member, distinct.min(most));
            let leaves = (0..kept).map(|outcome| Leaf {
                outcome: outcome as u32,
                weight: weights[outcome],
                place: 0,
            });
            heap::refill(&mut self.leaves, leaves)?;
            let trie;
            (trie, out) = out.split_at_mut(self.shape.symbols(members, kept) as usize * width);
            build::build(
                alphabet,
                Strings { symbols, len },
                &mut self.leaves,
                width,
                trie,
                alloc.clone(),
            )?;
            (symbols, weights) = (&symbols[distinct * len..], &weights[distinct..]);
        }
        Ok(bytes)
    }
}
