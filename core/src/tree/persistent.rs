//! A persistent search tree by rank: it inserts an item at a rank, and finds the item at a rank, in
//! any version.
//!
//! It is weight-balanced, and an insertion copies its path: O(log n) nodes a version. A trie is
//! built depth first, so only the versions along one path are alive, and [`Persistent::rewind`]
//! frees the others. That takes less memory in all than keeping every version at O(1) each would.

use crate::Error;
use crate::memory::arena::{Arena, Id, id};
use crate::memory::heap::{Alloc, Vec};

id! {
    /// A subtree; `NONE` is the empty one.
    Subtree
}

#[derive(Clone, Copy)]
struct Node {
    item: u32,
    size: u32,
    /// Left and right.
    children: [Subtree; 2],
}

/// The tree as it was after some insertion.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Version {
    root: Subtree,
    /// The nodes that there were then.
    nodes: usize,
}

/// The empty tree.
impl Default for Version {
    fn default() -> Self {
        Self { root: Subtree::NONE, nodes: 0 }
    }
}

/// A subtree may weigh this many times its sibling.
const BALANCE: u32 = 3;

pub(crate) struct Persistent<'h> {
    nodes: Arena<Subtree, Vec<'h, Node>>,
}

impl<'h> Persistent<'h> {
    pub(crate) fn new(alloc: Alloc<'h>) -> Self {
        Self { nodes: Arena::over(Vec::new_in(alloc)) }
    }

    /// Forgets every version that was made after this one.
    pub(crate) fn rewind(&mut self, version: Version) {
        self.nodes.truncate(version.nodes);
    }

    /// Puts the item after `rank` others.
    pub(crate) fn insert(
        &mut self,
        version: Version,
        item: u32,
        rank: u32,
    ) -> Result<Version, Error> {
        let root = self.insert_below(version.root, item, rank)?;
        Ok(Version { root, nodes: self.nodes.items().len() })
    }

    /// The item that has `rank` others before it.
    pub(crate) fn select(&self, version: Version, mut rank: u32) -> Option<u32> {
        let mut node = self.node(version.root)?;
        loop {
            let left = self.weight(node.children[0]);
            if rank + 1 == left {
                return Some(node.item);
            }
            node = self.node(node.children[usize::from(rank >= left)])?;
            rank = rank.checked_sub(left).unwrap_or(rank);
        }
    }

    fn node(&self, subtree: Subtree) -> Option<Node> {
        self.nodes.get(subtree).copied()
    }

    /// One more than the size.
    fn weight(&self, subtree: Subtree) -> u32 {
        self.node(subtree).map_or(1, |node| node.size + 1)
    }

    /// The recursion is as deep as the tree: at most 2.5 log₂ of its size.
    fn insert_below(&mut self, subtree: Subtree, item: u32, rank: u32) -> Result<Subtree, Error> {
        let Some(node) = self.node(subtree) else {
            return self.join(0, Subtree::NONE, item, Subtree::NONE);
        };
        let beyond = rank.checked_sub(self.weight(node.children[0]));
        let (side, rank) = (usize::from(beyond.is_some()), beyond.unwrap_or(rank));
        let (grown, other) =
            (self.insert_below(node.children[side], item, rank)?, node.children[1 - side]);
        if self.weight(grown) <= BALANCE * self.weight(other) {
            return self.join(side, grown, node.item, other);
        }
        let heavy = self.nodes[grown];
        let (outer, inner) = (heavy.children[side], heavy.children[1 - side]);
        if self.weight(inner) < 2 * self.weight(outer) {
            let lowered = self.join(side, inner, node.item, other)?;
            return self.join(side, outer, heavy.item, lowered);
        }
        let middle = self.nodes[inner];
        let near = self.join(side, outer, heavy.item, middle.children[side])?;
        let far = self.join(side, middle.children[1 - side], node.item, other)?;
        self.join(side, near, middle.item, far)
    }

    /// A new node with `near` on `side` and `far` opposite.
    fn join(
        &mut self,
        side: usize,
        near: Subtree,
        item: u32,
        far: Subtree,
    ) -> Result<Subtree, Error> {
        let children = if side == 0 { [near, far] } else { [far, near] };
        let size = self.weight(near) + self.weight(far) - 1;
        self.nodes.push(Node { item, size, children })
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::Global;
    use crate::base::random::Random;

    #[test]
    fn every_version_stays_the_list_that_it_was() {
        let (mut random, mut tree) = (Random::default(), Persistent::new(&Global));
        let mut versions = std::vec![(Version::default(), Vec::new())];
        for _ in 0..600 {
            let (version, mut list) =
                versions[versions.len() - 1 - random.below(versions.len().min(3))].clone();
            let (item, rank) = (random.below(1000) as u32, random.below(list.len() + 1));
            list.insert(rank, item);
            versions.push((tree.insert(version, item, rank as u32).unwrap(), list));
        }
        for (version, list) in versions {
            assert_eq!(
                (0..).map_while(|rank| tree.select(version, rank)).collect::<Vec<_>>(),
                list
            );
        }
    }

    #[test]
    fn a_version_takes_about_log_n_nodes_and_rewinding_frees_them() {
        let mut random = Random::default();
        let scattered: Vec<u32> = (1..=1024).map(|len| random.below(len) as u32).collect();
        for (ranks, most) in [(scattered, 11), ((0..1024).collect(), 16)] {
            let (mut tree, mut version) = (Persistent::new(&Global), Version::default());
            for (rank, item) in ranks.into_iter().zip(0..) {
                version = tree.insert(version, item, rank).unwrap();
            }
            assert!(tree.nodes.items().len() <= most * 1024, "{} nodes", tree.nodes.items().len());
            let last = tree.select(version, 1023);
            tree.insert(version, 5000, 1023).unwrap();
            tree.rewind(version);
            assert_eq!(
                (tree.nodes.items().len(), tree.select(version, 1023)),
                (version.nodes, last)
            );
        }
    }
}
