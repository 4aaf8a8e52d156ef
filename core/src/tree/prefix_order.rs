//! Searches among [`lehmer`](super::lehmer) strings. A prefix gives the order of the items so far,
//! the paper's ξ, and a test compares the next item with one of them. Only the persistent tree holds
//! that order, so it is what turns a rank into an item to compare with.

use core::ops::Range;

use super::persistent::{Persistent, Version};
use super::{Fork, Leaf, search};
use crate::Error;
use crate::memory::heap::Alloc;

pub(crate) struct PrefixOrders<'h>(Persistent<'h>);

impl<'h> PrefixOrders<'h> {
    pub(crate) fn new(alloc: Alloc<'h>) -> Self {
        Self(Persistent::new(alloc))
    }

    /// As [`Alphabet::extend`](super::Alphabet::extend).
    pub(crate) fn extend(
        &mut self,
        mut prefix: Version,
        string: &[u32],
        positions: Range<usize>,
    ) -> Result<Version, Error> {
        self.0.rewind(prefix);
        for item in positions {
            prefix = self.0.insert(prefix, item as u32, string[item])?;
        }
        Ok(prefix)
    }

    /// Parts `leaves`, whose places are their symbols for `item`. The test `[a, b]` asks whether item
    /// `a` precedes item `b`.
    pub(crate) fn fork(&self, prefix: Version, item: usize, leaves: &mut [Leaf]) -> Fork<2> {
        let search::Cut { left, boundary } = search::cut(leaves);
        Fork { test: [item as u32, self.0.select(prefix, boundary - 1).unwrap_or(0)], left }
    }
}
