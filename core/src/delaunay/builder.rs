//! One instance's mesh under construction: topology, coordinates and a limit on work.
//!
//! The steps that change it are in the modules beside this one.

use core::cmp::Ordering;

use bytemuck::{Pod, Zeroable};

use super::presence::Presence;
use super::topology::{Edge, HalfEdge, Topology, Vertex};
use crate::arena::{Arena, BitSet, Id};
use crate::compare::{Coordinate, Predicates};

/// A point that is not in the mesh, and a vertex near it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Absent {
    pub(super) vertex: Vertex,
    pub(super) near: Vertex,
}

/// The work allowance ran out, or the mesh is beyond repair. The arenas hold nothing of use.
#[derive(Clone, Copy, Debug)]
pub(super) struct GaveUp;

/// A stack in a slice that is known to be long enough.
pub(super) struct Stack<'a, T> {
    pub(super) slots: &'a mut [T],
    pub(super) len: usize,
}

impl<'a, T: Copy> Stack<'a, T> {
    #[inline(always)]
    pub(super) fn over(slots: &'a mut [T]) -> Self {
        Self { slots, len: 0 }
    }

    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn push(&mut self, item: T) {
        self.slots[self.len] = item;
        self.len += 1;
    }

    /// For a stack that may be full.
    #[inline(always)]
    pub(super) fn try_push(&mut self, item: T) -> Option<()> {
        (self.len < self.slots.len()).then(|| self.push(item))
    }

    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        Some(self.slots[self.len])
    }

    #[inline(always)]
    pub(super) fn items(&mut self) -> &mut [T] {
        &mut self.slots[..self.len]
    }
}

/// A stack that holds each index at most once.
pub(super) struct Worklist<'a, I> {
    pub(super) stack: Stack<'a, I>,
    pub(super) listed: BitSet<'a, I>,
}

impl<I: Id> Worklist<'_, I> {
    /// Needs one slot more than there are indices.
    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn push(&mut self, id: I) {
        self.stack.slots[self.stack.len] = id;
        self.stack.len += usize::from(self.listed.insert(id));
    }

    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn pop(&mut self) -> Option<I> {
        self.stack.pop().inspect(|&id| self.listed.remove(id))
    }

    pub(super) fn clear(&mut self) {
        self.stack.len = 0;
        self.listed.clear();
    }
}

/// It borrows the workspace for `'a` and the instance for `'i`.
pub(super) struct Builder<'a, 'i, T, P> {
    pub(super) mesh: Topology<'a>,
    pub(super) points: Arena<Vertex, &'i [[T; 2]]>,
    pub(super) present: Presence<'i>,
    pub(super) predicates: &'i mut P,
    /// The edges that may not be Delaunay. Insertion, which starts with none, borrows the slots.
    pub(super) suspects: Worklist<'a, Edge>,
    /// The points that wait for insertion, and in the end the duplicates.
    pub(super) absent: Stack<'a, Absent>,
    pub(super) hull: Stack<'a, Vertex>,
    /// The work so far. A step is one scalar predicate and the branch on its result.
    pub(super) steps: usize,
    pub(super) step_limit: usize,
}

/// The steps that a flip is worth, beside its test.
const FLIP_STEPS: usize = 2;

impl<T: Coordinate, P: Predicates> Builder<'_, '_, T, P> {
    /// `None` for the ghost.
    #[inline(always)]
    pub(super) fn position(&self, vertex: Vertex) -> Option<[T; 2]> {
        self.points.items().get(vertex.index()).copied()
    }

    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn orientation(&mut self, a: Vertex, b: Vertex, c: Vertex) -> Ordering {
        self.steps += 1;
        self.predicates.orientation(self.points[a], self.points[b], self.points[c])
    }

    /// Compares two points by x, and then by y.
    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn sweep_order(&mut self, a: Vertex, b: Vertex) -> Ordering {
        sweep_order(self.predicates, self.points[a], self.points[b])
    }

    /// Whether the edge from `a` to `b` must give way to one between `left` and `right`, the apexes
    /// on its two sides. `None` if one of the four is the ghost.
    ///
    /// On a tie the diagonal at the lowest index wins, as if each point's lift were lowered by an
    /// amount that shrinks infinitely with its index. That makes the triangulation unique.
    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn is_illegal(
        &mut self,
        [a, b]: [Vertex; 2],
        [left, right]: [Vertex; 2],
    ) -> Option<bool> {
        let at = |vertex| self.position(vertex);
        let points = [at(a)?, at(b)?, at(left)?, at(right)?];
        self.steps += 1;
        Some(match self.predicates.in_circle(points[0], points[1], points[2], points[3]) {
            Ordering::Equal => left.min(right) < a.min(b),
            side => side.is_gt(),
        })
    }

    /// Flips an edge, and suspects the four around it.
    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn flip(&mut self, half: HalfEdge) {
        self.steps += FLIP_STEPS;
        for side in self.mesh.flip(half) {
            self.suspects.push(side.edge());
        }
    }

    /// Lawson's algorithm: flips suspects until a valid mesh is Delaunay. Returns whether any was.
    pub(super) fn legalize(&mut self) -> Result<bool, GaveUp> {
        let mut flipped = false;
        while let Some(edge) = self.suspects.pop() {
            let (left, right) = (self.mesh[edge.half()], self.mesh[edge.half().twin()]);
            if self.is_illegal([left.origin, right.origin], [left.apex, right.apex]) == Some(true) {
                self.flip(edge.half());
                self.check_allowance()?;
                flipped = true;
            }
        }
        Ok(flipped)
    }

    /// Allows this many steps from now on.
    #[inline(always)]
    pub(super) fn allow(&mut self, steps: usize) {
        self.step_limit = self.steps.saturating_add(steps);
    }

    #[inline(always)]
    pub(super) fn check_allowance(&self) -> Result<(), GaveUp> {
        if self.steps <= self.step_limit { Ok(()) } else { Err(GaveUp) }
    }
}

#[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
pub(super) fn sweep_order<T: Coordinate>(
    predicates: &mut impl Predicates,
    a: [T; 2],
    b: [T; 2],
) -> Ordering {
    predicates.coordinate(a[0], b[0]).then_with(|| predicates.coordinate(a[1], b[1]))
}
