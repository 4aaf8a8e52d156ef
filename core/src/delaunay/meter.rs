//! Books an instance's tests by step.

use super::work::Work;
use crate::instrument::profile::{Profile, Stage};

pub(super) struct Meter<'a> {
    pub(super) profile: &'a mut Profile,
    /// The stage that is running, and the count when it began. Only `tries` has stages.
    stage: Option<Stage>,
    booked: usize,
}

impl<'a> Meter<'a> {
    #[inline(always)]
    pub(super) fn new(profile: &'a mut Profile, uses_tries: bool) -> Self {
        Self { profile, stage: uses_tries.then_some(Stage::Retrieve), booked: 0 }
    }

    /// Books the running stage's tests, and starts the `next`.
    #[inline(always)]
    pub(super) fn start(&mut self, next: Stage, work: &Work) {
        if let Some(stage) = self.stage {
            self.profile.count(stage, work.tests() - self.booked);
            (self.stage, self.booked) = (Some(next), work.tests());
        }
    }
}
