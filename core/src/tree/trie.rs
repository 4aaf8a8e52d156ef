//! A stored trie, and the descent that retrieves an outcome from it.

use super::Symbols;

/// The sizes of a kind of trie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrieShape {
    /// The symbols that describe a node's test.
    pub(crate) test: usize,
    /// The symbols of an outcome, for each member of the group.
    pub(crate) per_member: usize,
}

impl TrieShape {
    /// The symbols in a trie with at least one leaf.
    pub(crate) const fn symbols(self, members: usize, leaves: usize) -> u64 {
        (leaves as u64 - 1) * (self.test as u64 + 1)
            + leaves as u64 * (members * self.per_member) as u64
    }
}

/// Nodes in preorder, each a test and the number of leaves on its left; then the outcomes.
#[derive(Clone, Copy)]
pub(crate) struct Trie<'a> {
    nodes: Symbols<'a>,
    outcomes: Symbols<'a>,
    test: usize,
    len: usize,
    pub(crate) leaves: usize,
}

impl<'a> Trie<'a> {
    /// Splits the next trie off `symbols`.
    #[inline(always)]
    pub(crate) fn take(
        symbols: &mut Symbols<'a>,
        shape: TrieShape,
        members: usize,
        leaves: usize,
    ) -> Self {
        let (nodes, len) =
            (symbols.take((leaves - 1) * (shape.test + 1)), members * shape.per_member);
        Self { nodes, outcomes: symbols.take(leaves * len), test: shape.test, len, leaves }
    }

    /// The outcome that the tests lead to. It is the instance's own if the trie holds that.
    /// Otherwise it agrees with it for as long as any stored outcome does.
    #[inline(always)]
    pub(crate) fn retrieve(self, mut goes_left: impl FnMut(Symbols<'a>) -> bool) -> Symbols<'a> {
        let (mut node, mut first, mut leaves) = (0, 0, self.leaves);
        // No trained trie is this deep, so the limit only keeps a forged one from being slow.
        for _ in 0..2 * self.len + 64 {
            if leaves == 1 {
                break;
            }
            let start = node * (self.test + 1);
            let left = self.nodes.get(start + self.test).clamp(1, leaves - 1);
            if goes_left(self.nodes.slice(start..start + self.test)) {
                (node, leaves) = (node + 1, left);
            } else {
                (node, first, leaves) = (node + left, first + left, leaves - left);
            }
        }
        self.outcomes.slice(first * self.len..(first + 1) * self.len)
    }
}
