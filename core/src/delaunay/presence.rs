//! Which of an instance's points take part, and whether those can be triangulated.

use super::topology::Vertex;
use crate::compare::Coordinate;
use crate::memory::arena::Id;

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

    pub(super) fn first_not_finite<T: Coordinate>(self, points: &[[T; 2]]) -> Option<usize> {
        // A loop with no early exit is vectorised.
        if points.as_flattened().iter().fold(true, |all, value| all & value.is_finite()) {
            return None;
        }
        (0..points.len()).find(|&point| {
            self.has(Vertex::new(point)) && !points[point].iter().all(|value| value.is_finite())
        })
    }
}
