//! Rids a predicted mesh of flat and clockwise triangles.
//!
//! A point that has just crossed an edge is put right by flipping that edge. One that has gone
//! further is taken out, to be inserted again once the rest is Delaunay.

use super::builder::{Absent, Builder};
use super::remove::Star;
use super::topology::{Face, HalfEdge, Vertex};
use super::work::GaveUp;
use crate::compare::{Coordinate, Predicates};
use crate::memory::stack::Worklist;

impl<T: Coordinate> Builder<'_, '_, T> {
    /// Makes all real faces counter-clockwise, given a list with all that may not be. Removed
    /// vertices go to `absent`. Returns whether anything changed.
    pub(super) fn untangle(&mut self, doubtful: &mut Worklist<'_, Face>) -> Result<bool, GaveUp> {
        let mut changed = false;
        while let Some(face) = doubtful.pop() {
            if self.is_ccw(self.mesh.corners[face]) {
                continue;
            }
            changed = true;
            if !self
                .mesh
                .sides(self.mesh.first_side[face])
                .into_iter()
                .any(|side| self.flip_to_ccw(side))
            {
                let culprit = self.culprit(face);
                let near = self.remove(culprit, Star::Unchecked, Some(doubtful))?;
                self.absent.push(Absent { vertex: culprit, near });
            }
            self.work.check()?;
        }
        Ok(changed)
    }

    /// Flips the edge if that gives two counter-clockwise faces.
    fn flip_to_ccw(&mut self, half: HalfEdge) -> bool {
        let (left, right) = (self.mesh[half], self.mesh[half.twin()]);
        // Any face on the hull could be flipped away, but only an apex beyond the edge belongs there.
        let works = if right.apex == self.mesh.ghost() {
            self.is_beside(left.apex, [left.origin, right.origin])
        } else {
            self.is_ccw([right.apex, left.apex, left.origin])
                && self.is_ccw([left.apex, right.apex, right.origin])
        };
        let flips = works && self.mesh.can_flip(half);
        if flips {
            self.flip(half);
            self.suspects.push(half.edge());
        }
        flips
    }

    /// Whether `vertex` is nearer to each end than the ends are to each other.
    fn is_beside(&mut self, vertex: Vertex, [a, b]: [Vertex; 2]) -> bool {
        let (point, a, b) = (self.points[vertex], self.points[a], self.points[b]);
        self.work.distance(a, point, b).is_le() && self.work.distance(b, point, a).is_le()
    }

    /// The corner with the most inverted faces around it.
    fn culprit(&mut self, face: Face) -> Vertex {
        let scores = self.mesh.sides(self.mesh.first_side[face]).map(|first| {
            let (mut spoke, mut inverted, mut degree) = (self.mesh.turn(first), 0, 0);
            while spoke != first {
                inverted += usize::from(!self.is_ccw(self.mesh.corners[self.mesh[spoke].face]));
                (spoke, degree) = (self.mesh.turn(spoke), degree + 1);
            }
            (inverted, core::cmp::Reverse(degree), self.mesh[first].origin)
        });
        scores[0].max(scores[1]).max(scores[2]).2
    }
}
