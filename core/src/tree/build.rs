//! Turns weighted strings into a stored [`Trie`](super::Trie).

use core::ops::Range;

use super::trie::{OutcomeId, TrieNode};
use crate::Error;
use crate::memory::arena::{Arena, Id, Rows};
use crate::memory::heap::{self, Alloc, Vec};

/// Outcomes as strings of one length.
pub(crate) type Strings<'a> = Arena<OutcomeId, Rows<&'a [u32]>>;

/// An outcome on its way down the trie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaf {
    pub(crate) outcome: OutcomeId,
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
    /// What a prefix says about an instance. The default is the empty prefix.
    type Prefix: Copy + Default;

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
struct Subtrie<P> {
    leaves: Range<usize>,
    node: TrieNode,
    prefix: P,
    prefix_len: usize,
}

/// Writes the trie of distinct `strings` to `out`, in symbols of `width` bytes.
pub(super) fn build<const TEST: usize, L: Alphabet<TEST> + ?Sized>(
    alphabet: &mut L,
    strings: Strings<'_>,
    leaves: &mut [Leaf],
    width: usize,
    out: &mut [u8],
    alloc: Alloc<'_>,
) -> Result<(), Error> {
    let write = |symbols: &mut dyn Iterator<Item = u32>, out: &mut [u8]| {
        for (symbol, bytes) in symbols.zip(out.chunks_exact_mut(width)) {
            bytes.copy_from_slice(&symbol.to_le_bytes()[..width]);
        }
    };
    let (nodes, outcomes) = out.split_at_mut((leaves.len() - 1) * (TEST + 1) * width);
    let mut nodes = Arena::of_rows(nodes, (TEST + 1) * width);
    let mut outcomes = Arena::of_rows(outcomes, strings.width() * width);
    let mut pending = Vec::new_in(alloc);
    let mut next = Some(Subtrie {
        leaves: 0..leaves.len(),
        node: TrieNode::ROOT,
        prefix: L::Prefix::default(),
        prefix_len: 0,
    });
    while let Some(Subtrie { leaves: range, node, prefix, prefix_len }) =
        next.take().or_else(|| pending.pop())
    {
        let subtrie = &mut leaves[range.clone()];
        let string = strings.row(subtrie[0].outcome);
        let differs =
            |&at: &usize| subtrie.iter().any(|leaf| strings.row(leaf.outcome)[at] != string[at]);
        let Some(position) =
            (prefix_len..if subtrie.len() > 1 { string.len() } else { 0 }).find(differs)
        else {
            write(&mut string.iter().copied(), outcomes.row_mut(OutcomeId::new(range.start)));
            continue;
        };
        let prefix = alphabet.extend(prefix, string, prefix_len..position)?;
        let Fork { test, left } = alphabet.fork(prefix, position, strings, subtrie);
        write(&mut test.into_iter().chain([left as u32]), nodes.row_mut(node));
        let part = |leaves, node| Subtrie { leaves, node, prefix, prefix_len: position };
        let [lower, upper] = node.children(left);
        heap::push(&mut pending, part(range.start + left..range.end, upper))?;
        next = Some(part(range.start..range.start + left, lower));
    }
    Ok(())
}
