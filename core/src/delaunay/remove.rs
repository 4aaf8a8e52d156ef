//! Takes points out of a Delaunay mesh, so that it stays one.

use super::builder::{Absent, Builder, GaveUp};
use super::topology::{HalfEdge, Vertex};
use crate::compare::{Coordinate, Predicates};
use crate::random::Random;

impl<T: Coordinate, P: Predicates> Builder<'_, '_, T, P> {
    /// The corners of some real face. While they stay, the rest can never be collinear.
    pub(super) fn keystones(&self) -> [Vertex; 3] {
        let on_hull = self.mesh[self.mesh.spoke[self.mesh.ghost()]].next;
        self.mesh.corners[self.mesh[on_hull.twin()].face]
    }

    /// Removes a vertex that is not one of the [`keystones`](Self::keystones): cuts convex ears off
    /// its star, and lets Lawson's flips settle the new edges.
    pub(super) fn remove(&mut self, vertex: Vertex) -> Result<(), GaveUp> {
        let (mut spoke, mut degree, mut refused) =
            (self.mesh.spoke[vertex], self.mesh.spokes(vertex).count(), 0);
        while degree > 3 && refused < degree {
            let next = self.mesh.turn(spoke);
            if self.is_convex_ear(spoke) {
                self.mesh.flip(spoke);
                self.suspects.push(spoke.edge());
                (degree, refused) = (degree - 1, 0);
            } else {
                refused += 1;
            }
            self.check_allowance()?;
            spoke = next;
        }
        // Only on the hull do the ears run out. The neighbours that are left take the vertex's place.
        for _ in 3..degree {
            let beside_ghost =
                self.mesh.spokes(vertex).find(|&spoke| self.mesh[spoke].apex == self.mesh.ghost());
            self.mesh.flip(beside_ghost.ok_or(GaveUp)?);
        }
        self.mesh.remove(vertex);
        self.legalize().map(drop)
    }

    fn is_convex_ear(&mut self, spoke: HalfEdge) -> bool {
        let (left, right) = (self.mesh[spoke], self.mesh[spoke.twin()]);
        let (before, tip, after) = (right.apex, right.origin, left.apex);
        ![before, tip, after].contains(&self.mesh.ghost())
            && self.orientation(before, tip, after).is_gt()
            && self.orientation(left.origin, before, after).is_ge()
    }

    /// Takes the mesh apart in random order, and tells `record` each vertex with the nearest of
    /// those that were left. The last three name themselves. `order` has a slot for each vertex.
    ///
    /// Replayed backwards, that is a randomised incremental construction in which every point starts
    /// from its nearest neighbour, which takes expected linear time.
    pub(super) fn peel(
        &mut self,
        order: &mut [Vertex],
        random: &mut Random,
        mut record: impl FnMut(Absent),
    ) -> Result<(), GaveUp> {
        let (keystones, ghost) = (self.keystones(), self.mesh.ghost());
        let others = (0..ghost.0)
            .map(Vertex)
            .filter(|vertex| self.mesh.contains(*vertex) && !keystones.contains(vertex));
        let len = others.zip(&mut *order).map(|(vertex, slot)| *slot = vertex).count();
        random.shuffle(&mut order[..len]);
        for &vertex in &order[..len] {
            let neighbours = self
                .mesh
                .spokes(vertex)
                .map(|spoke| self.mesh.target(spoke))
                .filter(|&other| other != ghost);
            let near = neighbours.min_by(|&a, &b| {
                self.predicates.distance(self.points[vertex], self.points[a], self.points[b])
            });
            record(Absent { vertex, near: near.unwrap_or(vertex) });
            self.remove(vertex)?;
        }
        keystones.into_iter().for_each(|vertex| record(Absent { vertex, near: vertex }));
        Ok(())
    }
}
