//! Grows a fitted trie for each group, under one budget.
//!
//! The split that saves most for its bytes comes first, whichever group it is in. So a larger budget
//! only adds leaves, and the cost falls smoothly.

use core::ops::Range;

use super::question::{Columns, Features, Question, Questioner};
use super::trie::TrieNode;
use super::{OutcomeId, StoredTries, TrieShape};
use crate::Error;
use crate::memory::arena::{Arena, Id, id};
use crate::memory::heap::{self, Alloc, Vec};

/// A round takes all splits that save at least this share of what the best does.
const ROUND: f32 = 0.85;

/// When a trie stops growing. Savings are in the steps of [`Features::predicted`].
#[derive(Clone, Copy)]
pub(crate) struct Growth {
    /// What one more node on its path costs an instance.
    pub(crate) node_steps: f32,
    /// What a byte of the model must save an instance.
    pub(crate) steps_a_byte: f32,
    /// Samples that spread less than this share a leaf.
    pub(crate) least_spread: f32,
    pub(crate) most_leaves: usize,
    /// The smallest group whose tests are put to a vote, if its nodes have room for that.
    pub(crate) votes_from: usize,
}

id! {
    /// A node of a [`Forest`]. The groups' roots come first.
    NodeId
}

#[derive(Clone, Copy)]
enum State {
    Leaf,
    /// A leaf that could be split, and what that would save for each byte.
    Open(Question, f32),
    /// The second child follows the first.
    Split(Question, NodeId),
}

#[derive(Clone)]
struct Node {
    group: usize,
    /// Its places in [`Forest::samples`].
    samples: Range<usize>,
    depth: usize,
    leaves: usize,
    state: State,
}

#[derive(Clone, Copy)]
struct Tree<'f> {
    columns: Columns<'f>,
    /// What each leaf after the first takes.
    bytes: u64,
    leaves: usize,
}

pub(crate) struct Forest<'f, 'h> {
    trees: Vec<'h, Tree<'f>>,
    nodes: Arena<NodeId, Vec<'h, Node>>,
    /// For each group, all samples, leaf after leaf.
    samples: Vec<'h, u16>,
    questioner: Questioner<'h>,
    growth: Growth,
}

/// Writes a leaf's outcome, given its group's columns and its samples.
pub(crate) type WriteLeaf<'a> = dyn FnMut(Range<usize>, &[u16], &mut [u8]) + 'a;

impl<'f, 'h> Forest<'f, 'h> {
    /// Starts with no groups.
    pub(crate) fn new(
        growth: Growth,
        samples: usize,
        seed: u64,
        alloc: Alloc<'h>,
    ) -> Result<Self, Error> {
        let (trees, nodes) = (Vec::new_in(alloc), Arena::over(Vec::new_in(alloc)));
        let questioner = Questioner::new(samples, seed, alloc)?;
        Ok(Self { trees, nodes, samples: Vec::new_in(alloc), questioner, growth })
    }

    /// Adds the next group, with one leaf. Each further leaf takes `bytes`.
    pub(crate) fn plant(
        &mut self,
        features: Features<'f>,
        members: usize,
        bytes: u64,
    ) -> Result<(), Error> {
        let first = self.trees.last().map_or(0, |last| last.columns.first + last.columns.members);
        let (start, count) = (self.samples.len(), features.tested.len() / features.n);
        heap::reserve(&mut self.samples, count)?;
        self.samples.extend(0..count as u16);
        let columns = Columns { features, first, members };
        heap::push(&mut self.trees, Tree { columns, bytes, leaves: 1 })?;
        self.add_leaf(self.trees.len() - 1, start..start + count, 0).map(drop)
    }

    fn add_leaf(
        &mut self,
        group: usize,
        samples: Range<usize>,
        depth: usize,
    ) -> Result<NodeId, Error> {
        let (Tree { columns, bytes, .. }, growth) = (self.trees[group], self.growth);
        let votes =
            TrieShape::fitted_node(columns.members) > 3 && columns.members >= growth.votes_from;
        let share =
            (samples.len() * columns.features.n) as f32 / columns.features.tested.len() as f32;
        let own = &self.samples[samples.clone()];
        let open = self.questioner.propose(columns, own, growth.least_spread, votes).map(|split| {
            let saving = share * (split.saving * columns.members as f32 - growth.node_steps);
            State::Open(split.question, saving / bytes as f32)
        });
        let state = open.filter(|_| depth < TrieShape::FITTED_DEPTH).unwrap_or(State::Leaf);
        self.nodes.push(Node { group, samples, depth, leaves: 1, state })
    }

    /// Splits leaves for as long as that pays, and they fit in `room` more bytes.
    pub(crate) fn grow(&mut self, mut room: u64) -> Result<(), Error> {
        let mut bar = f32::INFINITY;
        loop {
            let (mut best, mut at) = (0.0f32, 0);
            while let Some(node) = self.nodes.items().get(at) {
                let tree = &self.trees[node.group];
                if let State::Open(question, saving) = node.state
                    && tree.bytes <= room
                    && tree.leaves < self.growth.most_leaves
                {
                    if saving >= bar {
                        room -= tree.bytes;
                        self.split(NodeId::new(at), question)?;
                    } else {
                        best = best.max(saving);
                    }
                }
                at += 1;
            }
            if best <= self.growth.steps_a_byte {
                break;
            }
            bar = (ROUND * best).max(self.growth.steps_a_byte);
        }
        for id in (0..self.nodes.items().len()).rev().map(NodeId::new) {
            if let State::Split(_, first) = self.nodes[id].state {
                self.nodes[id].leaves =
                    self.nodes[first].leaves + self.nodes[NodeId(first.0 + 1)].leaves;
            }
        }
        Ok(())
    }

    fn split(&mut self, id: NodeId, question: Question) -> Result<(), Error> {
        let Node { group, samples, depth, .. } = self.nodes[id].clone();
        let mut middle = samples.start;
        for at in samples.clone() {
            if self.trees[group].columns.passes(self.samples[at], question) {
                self.samples.swap(at, middle);
                middle += 1;
            }
        }
        let first = self.add_leaf(group, samples.start..middle, depth + 1)?;
        self.add_leaf(group, middle..samples.end, depth + 1)?;
        self.nodes[id].state = State::Split(question, first);
        self.trees[group].leaves += 1;
        Ok(())
    }

    /// For each group.
    pub(crate) fn leaves(&self) -> impl Iterator<Item = usize> {
        self.trees.iter().map(|tree| tree.leaves)
    }

    /// That of the leaves that the samples reach, in bits, summed over the groups.
    pub(crate) fn entropy(&self) -> f64 {
        let leaves = self.nodes.items().iter().filter(|node| node.leaves == 1);
        let share = |leaf: &Node| {
            (leaf.samples.len() * self.trees.len()) as f64 / self.samples.len() as f64
        };
        leaves.map(share).fold(0.0, |bits, share| bits - share * libm::log2(share))
    }

    /// Writes tries of the `shape` that a group's size calls for. One with no nodes only gives
    /// another's leaves a second outcome.
    pub(crate) fn write(
        &self,
        shape: &dyn Fn(usize) -> TrieShape,
        write_leaf: &mut WriteLeaf<'_>,
    ) -> Result<StoredTries<'h>, Error> {
        let sizes = self.trees.iter().map(|tree| (shape(tree.columns.members), tree.leaves));
        let mut stored = StoredTries::with_room(&mut sizes.clone(), *self.samples.allocator())?;
        let mut pending = heapless::Vec::<_, { TrieShape::FITTED_DEPTH + 1 }>::new();
        for (group, (shape, leaves)) in sizes.enumerate() {
            let (mut out, mut leaf) = (stored.next(shape, leaves), OutcomeId(0));
            pending.extend([(NodeId::new(group), TrieNode::ROOT)]);
            while let Some((id, place)) = pending.pop() {
                let State::Split(Question(pairs), first) = self.nodes[id].state else {
                    let samples = &self.samples[self.nodes[id].samples.clone()];
                    let Columns { first, members, .. } = self.trees[group].columns;
                    write_leaf(first..first + members, samples, out.outcomes.row_mut(leaf));
                    leaf.0 += 1;
                    continue;
                };
                if shape.node > 0 {
                    out.write_node(place, pairs.as_flattened(), self.nodes[first].leaves);
                }
                let [lower, upper] = place.children(self.nodes[first].leaves);
                pending.extend([(NodeId(first.0 + 1), upper), (first, lower)]);
            }
        }
        Ok(stored)
    }
}
