//! The [`Alphabet`] of [`predecessors`] strings. A prefix gives the order of the items so far, the
//! paper's ξ, and a test compares the next item with one of them.

use core::ops::Range;

use super::persistent::{Persistent, Version};
use super::{Alphabet, Fork, Leaf, OutcomeId, Strings, predecessors, search};
use crate::Error;
use crate::memory::heap::{self, Alloc, Vec};

pub(crate) struct PrefixOrders<'h> {
    tree: Persistent<'h>,
    /// Each item's rank in some string that has the present prefix. All such agree within it.
    ranks: Vec<'h, u32>,
    links: Vec<'h, u32>,
}

impl<'h> PrefixOrders<'h> {
    /// For strings of up to `most` items.
    pub(crate) fn new(most: usize, alloc: Alloc<'h>) -> Result<Self, Error> {
        let (ranks, links) = (heap::filled(0, most, alloc)?, heap::filled(0, most + 1, alloc)?);
        Ok(Self { tree: Persistent::new(alloc), ranks, links })
    }

    /// [`Alphabet::fork`], given each outcome's `label` at `position`.
    pub(crate) fn fork_by(
        &self,
        prefix: Version,
        position: usize,
        label: impl Fn(OutcomeId) -> u32,
        leaves: &mut [Leaf],
    ) -> Fork<2> {
        for leaf in &mut *leaves {
            let predecessor = label(leaf.outcome).checked_sub(1);
            leaf.place = predecessor.map_or(0, |item| {
                self.tree
                    .rank(prefix, |other| self.ranks[other as usize] <= self.ranks[item as usize])
            });
        }
        let search::Cut { left, boundary } = search::cut(leaves);
        Fork { test: [position as u32, self.tree.select(prefix, boundary - 1).unwrap_or(0)], left }
    }
}

/// The test `[a, b]` asks whether item `a` precedes item `b`.
impl Alphabet<2> for PrefixOrders<'_> {
    type Prefix = Version;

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
        self.fork_by(prefix, position, |outcome| strings.row(outcome)[position], leaves)
    }
}
