//! Where a point lies in a Delaunay mesh, and which circles hold it.

use core::cmp::Ordering::{self, Equal, Less};

use super::builder::Builder;
use super::topology::{Face, HalfEdge, Vertex};
use crate::compare::{Coordinate, Predicates};
use crate::memory::arena::Arena;
use crate::memory::stack::Stack;

pub(super) enum Place {
    /// In or on the real face left of this half-edge, or strictly outside the hull edge of the
    /// ghost face there.
    In(HalfEdge),
    At(Vertex),
}

impl<T: Coordinate> Builder<'_, '_, T> {
    /// Walks from a half-edge between real vertices, crossing any edge that has the point on its
    /// far side. In a Delaunay mesh that never cycles.
    #[inline(always)]
    pub(super) fn locate(&mut self, point: [T; 2], mut half: HalfEdge) -> Place {
        let ghost = self.mesh.ghost();
        let (mut a, mut b) = (self.mesh[half].origin, self.mesh.target(half));
        let mut entry = self.side_of(a, b, point);
        if entry == Less || (entry == Equal && self.mesh[half].apex == ghost) {
            (half, a, b) = (half.twin(), b, a);
        }
        loop {
            let (c, next) = (self.mesh[half].apex, self.mesh[half].next);
            if c == ghost {
                return Place::In(half);
            }
            let beyond_b = self.side_of(b, c, point);
            if beyond_b == Less {
                (half, a, entry) = (next.twin(), c, Less);
                continue;
            }
            let beyond_a = self.side_of(c, a, point);
            if beyond_a == Less {
                (half, b, entry) = (self.mesh[next].next.twin(), c, Less);
                continue;
            }
            return match (entry, beyond_b, beyond_a) {
                (Equal, Equal, _) => Place::At(b),
                (_, Equal, Equal) => Place::At(c),
                (Equal, _, Equal) => Place::At(a),
                _ => Place::In(half),
            };
        }
    }

    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    fn side_of(&mut self, a: Vertex, b: Vertex, point: [T; 2]) -> Ordering {
        self.work.orientation(self.points[a], self.points[b], point)
    }

    /// A side of the face that does not end at the ghost.
    fn real_side(&self, face: Face) -> HalfEdge {
        let sides = self.mesh.sides(self.mesh.first_side[face]);
        sides
            .into_iter()
            .find(|&side| self.mesh[side].apex == self.mesh.ghost())
            .unwrap_or(sides[0])
    }

    /// A face that holds the point, by a walk from `start`.
    pub(super) fn face_of(&mut self, point: [T; 2], start: Face) -> Face {
        let half = match self.locate(point, self.real_side(start)) {
            Place::In(half) => half,
            Place::At(vertex) => self.mesh.spoke[vertex],
        };
        self.mesh[half].face
    }

    /// Pushes the point's `home`, and all other faces whose open circles hold it, breadth first.
    /// `tested` remembers faces by `serial`, which must be new to it. `None` if `faces` is full.
    pub(super) fn conflicts(
        &mut self,
        point: [T; 2],
        serial: Vertex,
        home: Face,
        tested: &mut Arena<Face, &mut [Vertex]>,
        faces: &mut Stack<'_, Face>,
    ) -> Option<()> {
        let mut next = faces.len;
        tested[home] = serial;
        faces.try_push(home)?;
        while let Some(&face) = faces.items().get(next) {
            for side in self.mesh.sides(self.mesh.first_side[face]) {
                let neighbour = self.mesh[side.twin()].face;
                if core::mem::replace(&mut tested[neighbour], serial) != serial
                    && self.circle_holds(neighbour, point)
                {
                    faces.try_push(neighbour)?;
                }
            }
            next += 1;
        }
        Some(())
    }

    fn circle_holds(&mut self, face: Face, point: [T; 2]) -> bool {
        match self.mesh.corners[face].map(|corner| self.position(corner)) {
            [Some(a), Some(b), Some(c)] => self.work.in_circle(a, b, c, point).is_gt(),
            _ => {
                let side = self.real_side(face);
                self.side_of(self.mesh[side].origin, self.mesh.target(side), point).is_gt()
            }
        }
    }
}
