//! Books an instance's tests by step.

use crate::delaunay::work::Work;
use crate::instrument::profile::{Profile, Stage};

pub(super) struct Meter<'a> {
    pub(super) profile: &'a mut Profile,
    /// The stage that is running, and the count when it began.
    stage: Stage,
    booked: usize,
}

impl<'a> Meter<'a> {
    pub(super) fn new(profile: &'a mut Profile) -> Self {
        Self { profile, stage: Stage::Retrieve, booked: 0 }
    }

    /// Books the running stage's tests, and starts the `next`.
    #[inline(always)]
    pub(super) fn start(&mut self, next: Stage, work: &Work) {
        self.profile.count(self.stage, work.tests() - self.booked);
        (self.stage, self.booked) = (next, work.tests());
    }
}
