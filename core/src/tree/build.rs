//! Turns weighted strings into a stored [`Trie`](super::Trie).

use core::ops::Range;

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use crate::{Error, heap};

/// Strings of one length, back to back. A view that skips the first's start gives their tails.
#[derive(Clone, Copy)]
pub(crate) struct Strings<'a> {
    pub(crate) symbols: &'a [u32],
    pub(crate) len: usize,
}

impl<'a> Strings<'a> {
    pub(crate) fn get(self, index: u32) -> &'a [u32] {
        let rest = &self.symbols[index as usize * self.len..];
        &rest[..self.len.min(rest.len())]
    }
}

/// An outcome on its way down the trie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaf {
    pub(crate) outcome: u32,
    /// How many samples had it.
    pub(crate) weight: u32,
    /// For an [`Alphabet`] to note where it stands in the order of the present search.
    pub(crate) place: u32,
}

/// A node of a search tree.
pub(crate) struct Fork<const TEST: usize> {
    pub(crate) test: [u32; TEST],
    /// The leaves that pass the test.
    pub(crate) left: usize,
}

/// What a kind of trie's symbols mean, and so how a test tells them apart.
pub(crate) trait Alphabet<const TEST: usize> {
    /// What a prefix says about an instance.
    type Prefix: Copy;
    const EMPTY: Self::Prefix;

    /// Lengthens a prefix by these positions of a string. Prefixes that were made after the given
    /// one are not used again.
    fn extend(
        &mut self,
        prefix: Self::Prefix,
        _string: &[u32],
        _positions: Range<usize>,
    ) -> Result<Self::Prefix, Error> {
        Ok(prefix)
    }

    /// Parts `leaves`, which share `prefix` and first differ at `position`, by their symbols
    /// there. Those that pass the test go to the front.
    fn fork(
        &mut self,
        prefix: Self::Prefix,
        position: usize,
        strings: Strings<'_>,
        leaves: &mut [Leaf],
    ) -> Fork<TEST>;
}

/// Leaves that are yet to be parted.
struct Bunch<P> {
    leaves: Range<usize>,
    node: usize,
    prefix: P,
    prefix_len: usize,
}

/// Writes the trie of distinct `strings` to `out`, in symbols of `width` bytes.
pub(super) fn build<const TEST: usize, L: Alphabet<TEST>, A: Allocator>(
    alphabet: &mut L,
    strings: Strings<'_>,
    leaves: &mut [Leaf],
    width: usize,
    out: &mut [u8],
    alloc: A,
) -> Result<(), Error> {
    let write = |symbols: &mut dyn Iterator<Item = u32>, out: &mut [u8]| {
        for (symbol, bytes) in symbols.zip(out.chunks_exact_mut(width)) {
            bytes.copy_from_slice(&symbol.to_le_bytes()[..width]);
        }
    };
    let (nodes, outcomes) = out.split_at_mut((leaves.len() - 1) * (TEST + 1) * width);
    let mut pending = Vec::new_in(alloc);
    let mut next =
        Some(Bunch { leaves: 0..leaves.len(), node: 0, prefix: L::EMPTY, prefix_len: 0 });
    while let Some(Bunch { leaves: range, node, prefix, prefix_len }) =
        next.take().or_else(|| pending.pop())
    {
        let bunch = &mut leaves[range.clone()];
        let string = strings.get(bunch[0].outcome);
        let differs =
            |&at: &usize| bunch.iter().any(|leaf| strings.get(leaf.outcome)[at] != string[at]);
        let Some(position) =
            (prefix_len..if bunch.len() > 1 { strings.len } else { 0 }).find(differs)
        else {
            write(&mut string.iter().copied(), &mut outcomes[range.start * strings.len * width..]);
            continue;
        };
        let prefix = alphabet.extend(prefix, string, prefix_len..position)?;
        let Fork { test, left } = alphabet.fork(prefix, position, strings, bunch);
        write(&mut test.into_iter().chain([left as u32]), &mut nodes[node * (TEST + 1) * width..]);
        let part = |leaves, node| Bunch { leaves, node, prefix, prefix_len: position };
        heap::push(&mut pending, part(range.start + left..range.end, node + left))?;
        next = Some(part(range.start..range.start + left, node + 1));
    }
    Ok(())
}
