//! Points that are missing from an instance: they leave the predicted mesh, and come back to it.

use super::builder::{Absent, Builder, GaveUp};
use super::topology::Vertex;
use crate::arena::Id;
use crate::compare::{Coordinate, Predicates};

/// Taking a point out costs about what inserting two does.
const STEPS_A_REMOVAL: usize = 48;

/// Which of an instance's points take part. The coordinates of the others are never read.
#[derive(Clone, Copy)]
pub(super) struct Presence<'a>(&'a [bool]);

impl<'a> Presence<'a> {
    pub(super) const ALL: Self = Self(&[]);

    #[inline(always)]
    pub(super) fn of(present: &'a [bool]) -> Self {
        if present.iter().fold(true, |all, &one| all & one) { Self::ALL } else { Self(present) }
    }

    #[inline(always)]
    pub(super) fn is_all(self) -> bool {
        self.0.is_empty()
    }

    /// The ghost always takes part.
    #[inline(always)]
    pub(super) fn has(self, vertex: Vertex) -> bool {
        self.0.get(vertex.index()) != Some(&false)
    }

    #[inline(always)]
    pub(super) fn missing(self) -> impl Iterator<Item = Vertex> {
        self.0.iter().enumerate().filter(|(_, present)| !**present).map(|(at, _)| Vertex::new(at))
    }
}

impl<T: Coordinate, P: Predicates> Builder<'_, '_, T, P> {
    /// Makes the predicted mesh and the points that wait for insertion add up to the points that
    /// are present.
    #[inline(always)]
    pub(super) fn take_roll(&mut self) -> Result<(), GaveUp> {
        if self.mesh.census.vertices + self.absent.len < self.points.items().len() {
            self.list_returning();
        }
        if self.present.is_all() { Ok(()) } else { self.drop_missing() }
    }

    /// The mesh is an answer that points were missing from.
    fn list_returning(&mut self) {
        self.absent.len = 0;
        for vertex in (0..self.points.items().len()).map(Vertex::new) {
            if !self.mesh.contains(vertex) {
                self.absent.push(Absent { vertex, near: vertex });
            }
        }
    }

    fn drop_missing(&mut self) -> Result<(), GaveUp> {
        for at in 0..core::mem::take(&mut self.absent.len) {
            let point = self.absent.slots[at];
            if self.present.has(point.vertex) {
                self.absent.push(point);
            }
        }
        let leaving = self.present.missing().filter(|&vertex| self.mesh.contains(vertex)).count();
        if leaving > self.mesh.census.vertices / 3 + 1 {
            return Err(GaveUp);
        }
        self.allow(STEPS_A_REMOVAL * (leaving + 4));
        for vertex in self.present.missing() {
            if self.mesh.contains(vertex) {
                self.take_out(vertex, None)?;
            }
        }
        // Every face and edge is judged next.
        self.suspects.clear();
        Ok(())
    }
}
