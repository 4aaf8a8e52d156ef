//! A stored trie, and the descent that retrieves an outcome from it.

use core::hint::select_unpredictable;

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

/// The sizes of one group's trie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrieShape {
    /// The bytes of a symbol.
    pub(crate) width: usize,
    /// The symbols of a node: a test, and then the number of leaves on its left.
    pub(crate) node: usize,
    /// The bytes of an outcome.
    pub(crate) outcome: usize,
    /// No trained trie is deeper, so this only keeps a forged one from being slow.
    pub(crate) deepest: usize,
}

impl TrieShape {
    /// The depth limit of a fitted trie.
    pub(crate) const FITTED_DEPTH: usize = 48;

    /// The symbols of a fitted trie's node. In a large group it may ask three pairs and go with the
    /// majority, so that one wild item cannot mislead it.
    #[inline(always)]
    pub(crate) const fn fitted_node(members: usize) -> usize {
        if members < 64 { 3 } else { 7 }
    }

    #[inline(always)]
    pub(crate) const fn node_bytes(self, leaves: usize) -> u64 {
        leaves.saturating_sub(1) as u64 * (self.node * self.width) as u64
    }

    #[inline(always)]
    pub(crate) const fn outcome_bytes(self, leaves: usize) -> u64 {
        leaves as u64 * self.outcome as u64
    }
}

/// Two arenas in a model's bytes.
#[derive(Clone, Copy)]
pub(crate) struct Trie<'a> {
    nodes: Arena<TrieNode, Rows<&'a [u8]>>,
    outcomes: Arena<OutcomeId, Rows<&'a [u8]>>,
    shape: TrieShape,
    pub(crate) leaves: usize,
}

impl<'a> Trie<'a> {
    #[inline(always)]
    pub(crate) fn new(
        shape: TrieShape,
        leaves: usize,
        nodes: &'a [u8],
        outcomes: &'a [u8],
    ) -> Self {
        let nodes = Arena::of_rows(nodes, shape.node * shape.width);
        Self { nodes, outcomes: Arena::of_rows(outcomes, shape.outcome), shape, leaves }
    }

    #[inline(always)]
    pub(crate) fn outcome(self, leaf: OutcomeId) -> &'a [u8] {
        self.outcomes.row(leaf)
    }

    /// The leaf that the tests lead to. In one of the paper's tries it has the instance's own
    /// outcome, or else agrees with that for as long as any stored outcome does.
    #[inline(always)]
    pub(crate) fn descend(self, mut goes_left: impl FnMut(Symbols<'a>) -> bool) -> OutcomeId {
        let (mut node, mut first, mut leaves) = (TrieNode::ROOT, 0, self.leaves);
        for _ in 0..self.shape.deepest {
            if leaves <= 1 {
                break;
            }
            let symbols = Symbols::new(self.nodes.row(node), self.shape.width);
            let left = symbols.get(self.shape.node - 1).max(1).min(leaves - 1);
            let [lower, upper] = node.children(left);
            let goes_left = goes_left(symbols);
            node = select_unpredictable(goes_left, lower, upper);
            first += select_unpredictable(goes_left, 0, left);
            leaves = select_unpredictable(goes_left, left, leaves - left);
        }
        OutcomeId::new(first)
    }

    /// Whether a test's first pair decides alone, because there is no other or it is repeated.
    #[inline(always)]
    fn is_lone(self, test: Symbols<'a>) -> bool {
        self.shape.node == 3 || test.get(0) == test.get(2)
    }

    /// As [`descend_by_pairs`](Self::descend_by_pairs), where a test costs less than a branch. It
    /// counts the `nodes`. The usual shapes get loops of their own.
    #[inline(always)]
    pub(crate) fn descend_by_votes(
        self,
        nodes: &mut usize,
        precedes: impl Fn(usize, usize) -> bool,
    ) -> OutcomeId {
        let shaped = |node| {
            Self::new(
                TrieShape { width: 2, node, ..self.shape },
                self.leaves,
                self.nodes.cells(),
                &[],
            )
        };
        match (self.shape.width, self.shape.node) {
            (2, 3) => shaped(3).count_votes(nodes, precedes),
            (2, 7) => shaped(7).count_votes(nodes, precedes),
            _ => self.count_votes(nodes, &precedes as &dyn Fn(_, _) -> _),
        }
    }

    #[inline(always)]
    fn count_votes(self, nodes: &mut usize, precedes: impl Fn(usize, usize) -> bool) -> OutcomeId {
        self.descend(
            #[inline(always)]
            |test| {
                *nodes += 1;
                let first = precedes(test.get(0), test.get(1));
                if self.is_lone(test) {
                    return first;
                }
                let (second, third) =
                    (precedes(test.get(2), test.get(3)), precedes(test.get(4), test.get(5)));
                first & second | third & (first | second)
            },
        )
    }

    /// Descends a trie whose tests are one pair of members, or three that vote.
    #[inline(always)]
    pub(crate) fn descend_by_pairs(
        self,
        mut precedes: impl FnMut(usize, usize) -> bool,
    ) -> OutcomeId {
        self.descend(|test| {
            let (mut pair, mut previous) = (0, false);
            loop {
                let answer = precedes(test.get(pair), test.get(pair + 1));
                if self.is_lone(test) || pair == 4 || (pair == 2 && answer == previous) {
                    return answer;
                }
                (pair, previous) = (pair + 2, answer);
            }
        })
    }
}
