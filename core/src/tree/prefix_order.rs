//! The [`Alphabet`] of [`predecessors`] strings. A prefix gives the order of the items so far, the
//! paper's ξ, and a test compares the next item with one of them.

use core::ops::Range;

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use super::persistent::{Persistent, Version};
use super::{Alphabet, Fork, Leaf, Strings, predecessors, search};
use crate::{Error, heap};

pub(crate) struct PrefixOrders<A: Allocator> {
    tree: Persistent<A>,
    /// Each item's rank in some string that has the present prefix. All such agree within it.
    ranks: Vec<u32, A>,
    links: Vec<u32, A>,
}

impl<A: Allocator + Clone> PrefixOrders<A> {
    /// For strings of up to `most` items.
    pub(crate) fn new(most: usize, alloc: A) -> Result<Self, Error> {
        let (ranks, links) =
            (heap::filled(0, most, alloc.clone())?, heap::filled(0, most + 1, alloc.clone())?);
        Ok(Self { tree: Persistent::new(alloc), ranks, links })
    }
}

/// The test `[a, b]` asks whether item `a` precedes item `b`.
impl<A: Allocator> Alphabet<2> for PrefixOrders<A> {
    type Prefix = Version;
    const EMPTY: Version = Version::EMPTY;

    fn extend(
        &mut self,
        mut prefix: Version,
        string: &[u32],
        positions: Range<usize>,
    ) -> Result<Version, Error> {
        if positions.is_empty() {
            return Ok(prefix);
        }
        self.tree.rewind(prefix);
        let (ranks, mut rank) = (&mut self.ranks, 0);
        predecessors::decode(
            positions.end,
            |item| string[item] as usize,
            &mut self.links,
            |item| {
                (ranks[item], rank) = (rank, rank + 1);
            },
        );
        for item in positions {
            prefix = self
                .tree
                .insert(prefix, item as u32, |other| ranks[other as usize] < ranks[item])?;
        }
        Ok(prefix)
    }

    fn fork(
        &mut self,
        prefix: Version,
        position: usize,
        strings: Strings<'_>,
        leaves: &mut [Leaf],
    ) -> Fork<2> {
        for leaf in &mut *leaves {
            let predecessor = strings.get(leaf.outcome)[position].checked_sub(1);
            leaf.place = predecessor.map_or(0, |item| {
                self.tree
                    .rank(prefix, |other| self.ranks[other as usize] <= self.ranks[item as usize])
            });
        }
        let search::Cut { left, boundary } = search::cut(leaves);
        Fork { test: [position as u32, self.tree.select(prefix, boundary - 1).unwrap_or(0)], left }
    }
}
