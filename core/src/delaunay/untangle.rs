//! Rids a predicted mesh of flat and clockwise triangles.
//!
//! A point that has just crossed an edge is put right by flipping that edge. One that has gone
//! further is taken out, to be inserted again once the rest is Delaunay.

use super::builder::{Absent, Builder, GaveUp, Worklist};
use super::topology::{Face, HalfEdge, Vertex};
use crate::compare::{Coordinate, Predicates};

/// How well a triangle of three consecutive neighbours would help to fill a vertex's place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ear {
    Sound,
    /// A face with a corner that has no position, such as the ghost.
    Ghost,
    Unsound,
}

impl<T: Coordinate, P: Predicates> Builder<'_, '_, T, P> {
    /// Makes all real faces counter-clockwise, given a list with all that may not be. Removed
    /// vertices go to `absent`. Returns whether anything changed.
    pub(super) fn untangle(&mut self, doubtful: &mut Worklist<'_, Face>) -> Result<bool, GaveUp> {
        let mut changed = false;
        while let Some(face) = doubtful.pop() {
            if self.is_upright(self.mesh.corners[face]) {
                continue;
            }
            changed = true;
            if !self
                .mesh
                .sides(self.mesh.first_side[face])
                .into_iter()
                .any(|side| self.flip_upright(side))
            {
                let culprit = self.culprit(face);
                let near = self.take_out(culprit, Some(doubtful))?;
                self.absent.push(Absent { vertex: culprit, near });
            }
            self.check_allowance()?;
        }
        Ok(changed)
    }

    /// Whether a face is counter-clockwise, or a ghost face.
    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn is_upright(&mut self, corners @ [a, b, c]: [Vertex; 3]) -> bool {
        corners.contains(&self.mesh.ghost()) || self.orientation(a, b, c).is_gt()
    }

    /// Flips the edge if that gives two upright faces.
    fn flip_upright(&mut self, half: HalfEdge) -> bool {
        let (left, right) = (self.mesh[half], self.mesh[half.twin()]);
        // Any face on the hull could be flipped away, but only an apex beyond the edge belongs there.
        let works = if right.apex == self.mesh.ghost() {
            self.is_beside(left.apex, [left.origin, right.origin])
        } else {
            self.is_upright([right.apex, left.apex, left.origin])
                && self.is_upright([left.apex, right.apex, right.origin])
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
        self.steps += 2;
        self.predicates.distance(a, point, b).is_le()
            && self.predicates.distance(b, point, a).is_le()
    }

    /// The corner with the most overturned faces around it.
    fn culprit(&mut self, face: Face) -> Vertex {
        let scores = self.mesh.sides(self.mesh.first_side[face]).map(|first| {
            let (mut spoke, mut overturned, mut degree) = (self.mesh.turn(first), 0, 0);
            while spoke != first {
                overturned +=
                    usize::from(!self.is_upright(self.mesh.corners[self.mesh[spoke].face]));
                (spoke, degree) = (self.mesh.turn(spoke), degree + 1);
            }
            (overturned, core::cmp::Reverse(degree), self.mesh[first].origin)
        });
        scores[0].max(scores[1]).max(scores[2]).2
    }

    /// Flips spokes away, each cutting an ear off the vertex's star, until three are left.
    /// Lists the new faces that may be overturned, and returns a vertex beside the place.
    pub(super) fn take_out(
        &mut self,
        vertex: Vertex,
        mut doubtful: Option<&mut Worklist<'_, Face>>,
    ) -> Result<Vertex, GaveUp> {
        if self.mesh.census.vertices <= 3 {
            return Err(GaveUp);
        }
        for degree in (4..=self.mesh.spokes(vertex).count()).rev() {
            let (mut spoke, mut best) = (self.mesh.spoke[vertex], None);
            for _ in 0..degree {
                let ear = self.judge_ear(spoke);
                if best.is_none_or(|(least, _)| ear < least) && self.mesh.can_flip(spoke) {
                    best = Some((ear, spoke));
                    if ear == Ear::Sound {
                        break;
                    }
                }
                self.check_allowance()?;
                spoke = self.mesh.turn(spoke);
            }
            let (ear, spoke) = best.ok_or(GaveUp)?;
            self.flip(spoke);
            self.suspects.push(spoke.edge());
            if let Some(doubtful) = doubtful.as_mut().filter(|_| ear == Ear::Unsound) {
                doubtful.push(self.mesh[spoke.twin()].face);
            }
        }
        let face = self.mesh.remove(vertex);
        if let Some(doubtful) = doubtful {
            doubtful.push(face);
        }
        let triangle = self.mesh.triangle(face);
        triangle.sides.into_iter().for_each(|side| self.suspects.push(side.edge()));
        Ok(triangle.corners[0].min(triangle.corners[1]))
    }

    /// Judges the ear at the end of `spoke`. It is sound if it turns left and holds no other
    /// neighbour.
    fn judge_ear(&mut self, spoke: HalfEdge) -> Ear {
        let (before, tip, after) =
            (self.mesh[spoke.twin()].apex, self.mesh.target(spoke), self.mesh[spoke].apex);
        let ghost = self.mesh.ghost();
        self.steps += 1;
        // An ear at a missing point lasts only until that point is taken out.
        if !(self.present.has(before) && self.present.has(tip) && self.present.has(after)) {
            return Ear::Ghost;
        }
        if before == ghost || after == ghost {
            return Ear::Ghost;
        } else if tip == ghost || self.orientation(before, tip, after).is_le() {
            return Ear::Unsound;
        }
        let mut other = self.mesh.turn(self.mesh.turn(spoke));
        loop {
            let neighbour = self.mesh.target(other);
            if neighbour == after {
                return Ear::Sound;
            }
            let sides = [[after, before], [before, tip], [tip, after]];
            if neighbour != ghost
                && self.present.has(neighbour)
                && sides.into_iter().all(|[a, b]| self.orientation(a, b, neighbour).is_ge())
            {
                return Ear::Unsound;
            }
            other = self.mesh.turn(other);
        }
    }
}
