//! Adds one point to a Delaunay mesh: walk to it, then replace the faces whose circles hold it.

use core::cmp::Ordering::{Equal, Less};

use super::builder::{Absent, Builder};
use super::locate::Place;
use super::slots::Side;
use super::topology::{Block, HalfEdge, Triangle, Vertex};
use super::work::GaveUp;
use crate::compare::Coordinate;

impl<T: Coordinate> Builder<'_, '_, T> {
    /// Starts a mesh with the first three of `vertices` that are not collinear, if there are such.
    pub(super) fn seed(
        &mut self,
        mut vertices: impl Iterator<Item = Vertex>,
    ) -> Option<[Vertex; 3]> {
        let a = vertices.next()?;
        let b = vertices.find(|&b| self.sweep_order(a, b).is_ne())?;
        let corners = vertices.find_map(|c| match self.orientation(a, b, c) {
            Equal => None,
            Less => Some([a, c, b]),
            _ => Some([a, b, c]),
        })?;
        self.mesh.seed(corners);
        self.suspects.clear();
        self.absent.len = 0;
        Some(corners)
    }

    /// Inserts each of `points` that the mesh lacks, and pushes those that turn out to be
    /// duplicates onto `absent`. A walk starts where the last one ended if the mesh lacks the hint.
    /// Each point adds `earned` steps to the allowance.
    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    pub(super) fn insert_all(
        &mut self,
        points: impl Iterator<Item = Absent>,
        earned: usize,
    ) -> Result<(), GaveUp> {
        let mut last = self.any_vertex();
        for point in points {
            self.work.earn(earned);
            last = self.insert_or_report(point, last)?;
        }
        Ok(())
    }

    /// Inserts the points in `absent`, the last first, and leaves the duplicates there.
    pub(super) fn insert_absent(&mut self) -> Result<(), GaveUp> {
        self.absent.items().reverse();
        let mut last = self.any_vertex();
        for at in self.absent.take_places() {
            last = self.insert_or_report(self.absent.slots[at], last)?;
        }
        Ok(())
    }

    pub(super) fn any_vertex(&self) -> Vertex {
        self.mesh.target(self.mesh.spoke[self.mesh.ghost()])
    }

    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    pub(super) fn insert_or_report(
        &mut self,
        Absent { vertex, near }: Absent,
        last: Vertex,
    ) -> Result<Vertex, GaveUp> {
        if self.mesh.contains(vertex) {
            return Ok(vertex);
        }
        let placed = self.insert(vertex, if self.mesh.contains(near) { near } else { last });
        if placed != vertex {
            self.absent.push(Absent { vertex, near: placed });
        }
        self.work.check().map(|()| placed)
    }

    /// Returns the vertex that now stands at the point: `vertex`, or an equal one that was there.
    #[inline(never)]
    pub(super) fn insert(&mut self, vertex: Vertex, start: Vertex) -> Vertex {
        let spoke = self.mesh.spoke[start];
        let real = if self.mesh.target(spoke) == self.mesh.ghost() {
            self.mesh.turn(spoke)
        } else {
            spoke
        };
        match self.locate(self.points[vertex], real) {
            Place::At(equal) => equal,
            Place::In(half) => {
                self.fill_cavity(vertex, half);
                vertex
            }
        }
    }

    /// Bowyer and Watson's cavity, depth first. Its faces form a tree, so its sides turn up in
    /// counter-clockwise order, and each new face is written once, from parts that the cavity freed.
    #[inline(always)]
    fn fill_cavity(&mut self, vertex: Vertex, start: HalfEdge) {
        let Block { faces, edges } = self.mesh.admit(vertex);
        let sides = self.mesh.sides(start);
        let mut cavity = self.suspects.lend_to_cavity();
        let later = cavity.sides();
        later[0] = Side { half: sides[2], face: faces[1], spoke: edges[2] };
        later[1] = Side { half: sides[1], face: faces[0], spoke: edges[1] };
        let mut waiting = 2;
        let mut side = Side { half: start, face: self.mesh[start].face, spoke: edges[0] };
        let (mut a, mut to_a) = (self.mesh[start].origin, edges[2].twin());
        loop {
            let outer = self.mesh[side.half.twin()];
            if self.is_in_cavity([a, outer.origin], outer.apex, vertex) {
                later[waiting] = Side { half: self.mesh[outer.next].next, ..side };
                waiting += 1;
                side = Side { half: outer.next, face: outer.face, spoke: side.half };
                continue;
            }
            let triangle = Triangle {
                sides: [side.half, side.spoke, to_a],
                corners: [a, outer.origin, vertex],
            };
            self.mesh.set_face(side.face, triangle);
            if waiting == 0 {
                break;
            }
            (a, to_a) = (outer.origin, side.spoke.twin());
            waiting -= 1;
            side = later[waiting];
        }
        self.suspects.take_back(cavity);
    }

    /// Whether the cavity, which lies left of the edge from `a` to `b`, spreads to the face on its
    /// right. A ghost face's circle is the half-plane outside its hull edge.
    #[inline(always)]
    fn is_in_cavity(&mut self, [a, b]: [Vertex; 2], apex: Vertex, vertex: Vertex) -> bool {
        self.is_illegal([a, b], [vertex, apex]).unwrap_or_else(|| match self.mesh.ghost() {
            ghost if ghost == a => self.orientation(apex, b, vertex).is_gt(),
            ghost if ghost == b => self.orientation(a, apex, vertex).is_gt(),
            // The vertex is in a circle through `a` and `b`, so on their line means between them.
            _ => self.orientation(b, a, vertex).is_ge(),
        })
    }
}
