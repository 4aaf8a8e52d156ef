//! Counts an instance's predicates, to limit them and to book them by step.

use crate::compare::{Predicates, Tally};
use crate::delaunay::builder::GaveUp;
use crate::profile::{Profile, Stage};

/// An instance takes about 200 predicates a point.
const PREDICATES_A_POINT: usize = 600;

pub(in crate::delaunay) struct Meter<'a, P> {
    predicates: &'a mut P,
    count: usize,
    limit: usize,
    /// The stage that is running, and the count when it began.
    stage: Stage,
    booked: usize,
}

impl<'a, P: Predicates> Meter<'a, P> {
    pub(in crate::delaunay) fn new(predicates: &'a mut P, n: usize) -> Self {
        Self {
            predicates,
            count: 0,
            limit: PREDICATES_A_POINT.saturating_mul(n + 8),
            stage: Stage::Retrieve,
            booked: 0,
        }
    }

    pub(super) fn left(&self) -> usize {
        self.limit.saturating_sub(self.count)
    }

    #[inline(always)]
    pub(super) fn check(&self) -> Result<(), GaveUp> {
        if self.count <= self.limit { Ok(()) } else { Err(GaveUp) }
    }

    /// Books the running stage's predicates, and starts the `next`.
    #[inline(always)]
    pub(super) fn book(&mut self, profile: &mut Profile, next: Stage) {
        profile.count(self.stage, self.count - self.booked);
        (self.stage, self.booked) = (next, self.count);
    }
}

impl<P: Predicates> Predicates for Meter<'_, P> {}

impl<P: Predicates> Tally for Meter<'_, P> {
    const OBSERVED: bool = true;

    #[inline(always)]
    fn tally(&mut self) {
        self.count += 1;
        self.predicates.tally();
    }
}
