//! Steps 2 to 4: which of a group's points each circle of Del(V) holds, and their split trees.
//!
//! Here a point is a *leaf*: its place in the preorder of its group's split tree.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::Failure;
use super::local::Subset;
use super::meter::Meter;
use crate::arena::{Arena, Id, id};
use crate::compare::{Coordinate, Predicates};
use crate::delaunay::builder::{Builder, Stack};
use crate::delaunay::topology::{Face, Vertex};
use crate::storage::{Carver, words};
use crate::tree::SplitTree;

/// A point is in about 4 circles. There is room for this many, for each point of the instance.
const ROOM_A_POINT: usize = 24;

id! {
    /// The list of one face.
    ListId
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Span {
    face: Face,
    start: u32,
    len: u32,
}

pub(super) struct Conflicts<'a> {
    /// Leaf after leaf, the faces whose circles hold it: the paper's Δ.
    faces: Stack<'a, Face>,
    /// Where each leaf's faces end.
    ends: Stack<'a, u32>,
    /// The last point that was tested against each face.
    tested: Arena<Face, &'a mut [Vertex]>,
    list_of: Arena<Face, &'a mut [ListId]>,
    spans: Stack<'a, Span>,
    /// List after list, the leaves, and the depth at which each parts from the one before.
    leaves: &'a mut [u32],
    gaps: &'a mut [u32],
    /// Step 4's union-find forest over the gaps, and its stack.
    parents: &'a mut [u32],
    open: &'a mut [u32],
}

/// One face's points, the paper's Q: leaves in ascending order, with their split tree.
#[derive(Clone, Copy)]
pub(super) struct List<'a> {
    pub(super) leaves: &'a [u32],
    pub(super) gaps: &'a [u32],
}

impl<'a> List<'a> {
    pub(super) fn slice(self, range: Range<usize>) -> Self {
        Self { leaves: &self.leaves[range.clone()], gaps: &self.gaps[range] }
    }

    pub(super) fn subset<T>(self, points: &'a [[T; 2]], tree: &'a SplitTree<'_>) -> Subset<'a, T> {
        Subset {
            points,
            ranks: [tree.ranks[0], tree.ranks[1]],
            members: tree.leaves(),
            leaves: self.leaves,
            gaps: self.gaps,
        }
    }
}

impl<'a> Conflicts<'a> {
    const fn room(n: usize) -> usize {
        ROOM_A_POINT * (n + 8)
    }

    pub(super) const fn words(n: usize, net: usize) -> usize {
        3 * words::<u32>(Self::room(n))
            + 3 * words::<u32>(n)
            + 2 * words::<u32>(2 * net)
            + words::<Span>(2 * net)
    }

    pub(super) fn carve(carver: &mut Carver<'a>, n: usize, net: usize) -> Self {
        let (tested, list_of) = (carver.take(2 * net), carver.take(2 * net));
        tested.fill(Vertex::NONE);
        list_of.fill(ListId::NONE);
        Self {
            faces: Stack::over(carver.take(Self::room(n))),
            ends: Stack::over(carver.take(n)),
            tested: Arena::over(tested),
            list_of: Arena::over(list_of),
            spans: Stack::over(carver.take(2 * net)),
            leaves: carver.take(Self::room(n)),
            gaps: carver.take(Self::room(n)),
            parents: carver.take(n),
            open: carver.take(n),
        }
    }

    /// Step 2: searches breadth first from the face that each leaf lies in.
    pub(super) fn search<T: Coordinate, P: Predicates>(
        &mut self,
        net: &mut Builder<'_, '_, T, Meter<'_, P>>,
        leaves: impl Iterator<Item = (Vertex, Face)>,
    ) -> Result<(), Failure> {
        (self.faces.len, self.ends.len) = (0, 0);
        for (vertex, home) in leaves {
            net.conflicts(net.points[vertex], vertex, home, &mut self.tested, &mut self.faces)
                .ok_or(Failure::Overflow)?;
            self.ends.push(self.faces.len as u32);
            net.predicates.check()?;
        }
        Ok(())
    }

    pub(super) fn faces_of(&self, leaf: usize) -> &[Face] {
        let start = leaf.checked_sub(1).map_or(0, |previous| self.ends.slots[previous]);
        &self.faces.slots[start as usize..self.ends.slots[leaf] as usize]
    }

    /// Step 3: one scan in preorder appends each leaf to the lists of its faces.
    pub(super) fn list(&mut self) {
        while let Some(span) = self.spans.pop() {
            self.list_of[span.face] = ListId::NONE;
        }
        for &face in &*self.faces.items() {
            if self.list_of[face] == ListId::NONE {
                self.list_of[face] = ListId::new(self.spans.len);
                self.spans.push(Span { face, start: 0, len: 0 });
            }
            self.spans.slots[self.list_of[face].index()].len += 1;
        }
        let mut end = 0;
        for span in self.spans.items() {
            (span.start, end) = (end, end + span.len);
        }
        self.scan(|this, leaf, place, _| this.leaves[place] = leaf);
    }

    /// Visits every leaf in order, with each of its places in a list and whether that is the first.
    fn scan(&mut self, mut visit: impl FnMut(&mut Self, u32, usize, bool)) {
        self.spans.items().iter_mut().for_each(|span| span.len = 0);
        let mut leaf = 0;
        for at in 0..self.faces.len {
            leaf += usize::from(at == self.ends.slots[leaf] as usize);
            let span = &mut self.spans.slots[self.list_of[self.faces.slots[at]].index()];
            let (place, is_first) = ((span.start + span.len) as usize, span.len == 0);
            span.len += 1;
            visit(self, leaf as u32, place, is_first);
        }
    }

    /// Step 4: cuts the group's tree, given by its `gaps`, down to each list's. Two neighbours in a
    /// list part at their nearest common ancestor, and Tarjan's offline algorithm finds all of
    /// those in one scan: a finished subtree is united with the lowest open node above it.
    pub(super) fn prune_tree(&mut self, gaps: &[u32]) {
        let (mut reached, mut open) = (0, 0);
        self.scan(|this, leaf, place, is_first| {
            if leaf > reached {
                while open > 0 && gaps[this.open[open - 1] as usize] > gaps[leaf as usize] {
                    open -= 1;
                    this.parents[this.open[open] as usize] = leaf;
                }
                (this.open[open], this.parents[leaf as usize]) = (leaf, leaf);
                (reached, open) = (leaf, open + 1);
            }
            if !is_first {
                let mut node = this.leaves[place - 1] as usize + 1;
                while this.parents[node] as usize != node {
                    this.parents[node] = this.parents[this.parents[node] as usize];
                    node = this.parents[node] as usize;
                }
                this.gaps[place] = gaps[node];
            }
        });
    }

    /// The list of a face that holds some leaf of the group.
    pub(super) fn list_at(&self, face: Face) -> List<'_> {
        let Span { start, len, .. } = self.spans.slots[self.list_of[face].index()];
        List { leaves: self.leaves, gaps: self.gaps }.slice(start as usize..(start + len) as usize)
    }

    /// The longest list that has the leaf.
    pub(super) fn longest_with(&self, leaf: usize) -> Option<List<'_>> {
        self.faces_of(leaf)
            .iter()
            .map(|&face| self.list_at(face))
            .max_by_key(|list| list.leaves.len())
    }
}
