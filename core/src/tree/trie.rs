//! A stored trie, and the descent that retrieves an outcome from it.

use super::Symbols;
use crate::memory::arena::{Arena, Id, Rows, id};

id! {
    /// A node of a trie, by its place in preorder.
    TrieNode
}
id! {
    /// One of a list of outcomes. In a stored trie they stand in the order of its leaves.
    OutcomeId
}

impl TrieNode {
    pub(super) const ROOT: Self = Self(0);

    /// The children of a node that has `left` leaves on its left.
    #[inline(always)]
    pub(super) fn children(self, left: usize) -> [Self; 2] {
        [Self(self.0 + 1), Self::new(self.index() + left)]
    }
}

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

/// Two arenas in a model's bytes.
#[derive(Clone, Copy)]
pub(crate) struct Trie<'a> {
    /// Each is a test, and then the number of leaves on its left.
    nodes: Arena<TrieNode, Rows<&'a [u8]>>,
    outcomes: Arena<OutcomeId, Rows<&'a [u8]>>,
    /// The bytes of a symbol.
    width: usize,
    /// The symbols of a test.
    test: usize,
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
        Self {
            nodes: symbols.take_rows(leaves - 1, shape.test + 1),
            outcomes: symbols.take_rows(leaves, members * shape.per_member),
            width: symbols.bytes_each(),
            test: shape.test,
            leaves,
        }
    }

    /// The outcome that the tests lead to. It is the instance's own if the trie holds that.
    /// Otherwise it agrees with it for as long as any stored outcome does.
    #[inline(always)]
    pub(crate) fn retrieve(self, mut goes_left: impl FnMut(Symbols<'a>) -> bool) -> Symbols<'a> {
        let (mut node, mut first, mut leaves) = (TrieNode::ROOT, 0, self.leaves);
        // No trained trie is deeper than twice its outcomes' symbols, so the limit only keeps a
        // forged one from being slow.
        for _ in 0..self.outcomes.width() + 64 {
            if leaves == 1 {
                break;
            }
            let symbols = Symbols::new(self.nodes.row(node), self.width);
            let left = symbols.get(self.test).clamp(1, leaves - 1);
            let [lower, upper] = node.children(left);
            if goes_left(symbols) {
                (node, leaves) = (lower, left);
            } else {
                (node, first, leaves) = (upper, first + left, leaves - left);
            }
        }
        Symbols::new(self.outcomes.row(OutcomeId::new(first)), self.width)
    }
}
