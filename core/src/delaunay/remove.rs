//! Takes a vertex out of a mesh.
//!
//! Its *star* is the faces around it. Flipping a spoke cuts an *ear* off the star: the triangle of
//! three consecutive neighbours. When three spokes are left, one face takes the place of the three.

use super::builder::{Absent, Builder};
use super::topology::{Face, HalfEdge, Vertex};
use super::work::GaveUp;
use crate::base::random::Random;
use crate::compare::{Coordinate, Predicates};
use crate::memory::stack::Worklist;

/// What is known of the faces around a vertex, and so how its ears are judged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Star {
    /// Nothing: they may be inverted, and their corners may be missing. The edges that change are
    /// left as suspects.
    Unchecked,
    /// The mesh is Delaunay, and will be again.
    Delaunay,
    /// A Delaunay star on the hull with no sound ear left. Its neighbours all join the hull.
    Concave,
}

/// How well an ear would help to fill a vertex's place, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ear {
    Sound,
    /// A face with a corner that has no position, such as the ghost.
    Ghost,
    Unsound,
}

impl<T: Coordinate> Builder<'_, '_, T> {
    /// The corners of some real face. While they stay, the rest can never be collinear.
    pub(super) fn spanning_triangle(&self) -> [Vertex; 3] {
        let on_hull = self.mesh[self.mesh.spoke[self.mesh.ghost()]].next;
        self.mesh.corners[self.mesh[on_hull.twin()].face]
    }

    /// Whether those of `vertices` that the mesh has are not collinear.
    pub(super) fn spans_a_triangle(&mut self, vertices: &mut dyn Iterator<Item = Vertex>) -> bool {
        let mut spanned = (None, None);
        for vertex in vertices {
            match spanned {
                _ if !self.mesh.contains(vertex) => {}
                (Some(a), Some(b)) if self.orientation(a, b, vertex).is_ne() => return true,
                (Some(_), Some(_)) => {}
                (first, _) => spanned = (Some(vertex), first),
            }
        }
        false
    }

    /// Lists the new faces that may be inverted in `doubtful`, and returns a vertex beside the
    /// place. A Delaunay mesh must keep a [`spanning_triangle`](Self::spanning_triangle).
    pub(super) fn remove(
        &mut self,
        vertex: Vertex,
        mut star: Star,
        mut doubtful: Option<&mut Worklist<'_, Face>>,
    ) -> Result<Vertex, GaveUp> {
        if self.mesh.counts.vertices <= 3 {
            return Err(GaveUp);
        }
        for degree in (4..=self.mesh.spokes(vertex).count()).rev() {
            let (ear, spoke) = self.best_ear(vertex, degree, star)?;
            if star == Star::Unchecked {
                self.flip(spoke);
            } else {
                // The star's rim stays Delaunay.
                self.mesh.flip(spoke);
                star = if ear == Ear::Sound { star } else { Star::Concave };
            }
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
        if star == Star::Unchecked {
            triangle.sides.into_iter().for_each(|side| self.suspects.push(side.edge()));
        } else {
            self.legalize()?;
        }
        Ok(triangle.corners[0].min(triangle.corners[1]))
    }

    /// The first sound ear, or else the best, with the spoke that leads to its tip.
    #[inline(always)]
    fn best_ear(
        &mut self,
        vertex: Vertex,
        degree: usize,
        star: Star,
    ) -> Result<(Ear, HalfEdge), GaveUp> {
        let (mut spoke, mut best) = (self.mesh.spoke[vertex], None);
        for _ in 0..degree {
            let ear = match star {
                Star::Unchecked => self.judge_ear(spoke),
                _ if self.mesh[spoke].apex == self.mesh.ghost() => Ear::Ghost,
                Star::Delaunay if self.is_convex_ear(spoke) => Ear::Sound,
                _ => Ear::Unsound,
            };
            if best.is_none_or(|(least, _)| ear < least)
                && (star != Star::Unchecked || self.mesh.can_flip(spoke))
            {
                best = Some((ear, spoke));
                if ear == Ear::Sound || (ear == Ear::Ghost && star == Star::Concave) {
                    break;
                }
            }
            self.work.check()?;
            spoke = self.mesh.turn(spoke);
        }
        best.ok_or(GaveUp)
    }

    /// In a valid mesh an ear is sound if it and the vertex make a convex quadrilateral.
    fn is_convex_ear(&mut self, spoke: HalfEdge) -> bool {
        let (left, right) = (self.mesh[spoke], self.mesh[spoke.twin()]);
        let (before, tip, after) = (right.apex, right.origin, left.apex);
        ![before, tip, after].contains(&self.mesh.ghost())
            && self.orientation(before, tip, after).is_gt()
            && self.orientation(left.origin, before, after).is_ge()
    }

    /// In an unchecked star an ear is sound if it turns left and holds no other neighbour.
    fn judge_ear(&mut self, spoke: HalfEdge) -> Ear {
        let (before, tip, after) =
            (self.mesh[spoke.twin()].apex, self.mesh.target(spoke), self.mesh[spoke].apex);
        let ghost = self.mesh.ghost();
        self.work.charge(1);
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
        let (last, ghost) = (self.spanning_triangle(), self.mesh.ghost());
        let others = (0..ghost.0)
            .map(Vertex)
            .filter(|vertex| self.mesh.contains(*vertex) && !last.contains(vertex));
        let len = others.zip(&mut *order).map(|(vertex, slot)| *slot = vertex).count();
        random.shuffle(&mut order[..len]);
        for &vertex in &order[..len] {
            let neighbours = self
                .mesh
                .spokes(vertex)
                .map(|spoke| self.mesh.target(spoke))
                .filter(|&other| other != ghost);
            let near = neighbours.min_by(|&a, &b| {
                self.work.distance(self.points[vertex], self.points[a], self.points[b])
            });
            record(Absent { vertex, near: near.unwrap_or(vertex) });
            self.remove(vertex, Star::Delaunay, None)?;
        }
        last.into_iter().for_each(|vertex| record(Absent { vertex, near: vertex }));
        Ok(())
    }
}
