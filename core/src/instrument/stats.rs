//! How a workspace's predictions have fared, and when it stops making them.

use crate::instrument::trace::trace;

/// How a workspace's instances were answered. Each instance counts in exactly one of the first
/// five fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Stats {
    /// The prediction was right as it stood.
    pub certified: u64,
    /// The prediction was put right within its work allowance.
    pub repaired: u64,
    /// The prediction was too far off to save any work.
    pub missed: u64,
    /// `tries` would have overflowed the workspace, and `classic` gave the answer.
    pub overflowed: u64,
    /// `classic` gave the answer with no prediction made: it is the model's strategy, `follow`
    /// has no answer to start from, or predictions are resting after several that did not pay.
    pub unpredicted: u64,
    /// Counted work, which grows as predictions get worse: keys merged or moved in repair,
    /// comparisons beyond one a key, or scalar predicates and flips. The unit depends on the
    /// kernel and may change in any release, so compare only the counts of one workspace.
    pub steps: u64,
}

impl Stats {
    /// The instances answered so far.
    pub fn instances(&self) -> u64 {
        self.certified + self.repaired + self.missed + self.overflowed + self.unpredicted
    }
}

/// What became of one prediction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) enum Outcome {
    Certified,
    Repaired,
    Missed,
    Overflowed,
}

/// The result of repairing an order, and the work that went into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Repair {
    pub(crate) outcome: Outcome,
    /// Comparisons beyond one a key, or lanes moved by the scalar kernel. For the other kernels,
    /// work in units of what one lane costs in a merge of two blocks.
    pub(crate) steps: usize,
}

/// Rests something that keeps failing, for twice as long each time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Backoff {
    failures_in_a_row: u8,
    rest: u8,
}

impl Backoff {
    pub(crate) const NEW: Self = Self { failures_in_a_row: 0, rest: 0 };
    const LONGEST_REST: u8 = 64;

    /// The instances that it still rests for.
    #[inline(always)]
    pub(crate) fn rest(self) -> u8 {
        self.rest
    }

    /// Counts an instance that did without it.
    #[inline(always)]
    pub(crate) fn pass(&mut self) {
        self.rest = self.rest.saturating_sub(1);
    }

    #[inline(always)]
    pub(crate) fn note(&mut self, has_failed: bool) {
        self.failures_in_a_row =
            if has_failed { self.failures_in_a_row.saturating_add(1) } else { 0 };
        // Two failures are free: one stray instance costs one going and one coming back.
        if let Some(excess) = self.failures_in_a_row.checked_sub(3) {
            self.rest = 2 << excess.min(Self::LONGEST_REST.ilog2() as u8 - 1);
        }
    }
}

/// Keeps the [`Stats`], and rests a failing model.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record {
    pub(crate) stats: Stats,
    backoff: Backoff,
}

impl Record {
    /// The instances that predictions still rest for.
    #[inline(always)]
    pub(crate) fn rest(&self) -> u8 {
        self.backoff.rest()
    }

    /// Counts an instance that was answered with no prediction.
    #[inline(always)]
    pub(crate) fn note_unpredicted(&mut self) {
        self.backoff.pass();
        self.stats.unpredicted += 1;
    }

    /// A repair that `is_wasteful` cost more than a start from scratch, and leads to a rest as a miss does.
    #[inline(always)]
    pub(crate) fn note(&mut self, outcome: Outcome, is_wasteful: bool) {
        match outcome {
            Outcome::Certified => self.stats.certified += 1,
            Outcome::Repaired => self.stats.repaired += 1,
            Outcome::Missed => self.stats.missed += 1,
            Outcome::Overflowed => self.stats.overflowed += 1,
        }
        let has_failed = is_wasteful || matches!(outcome, Outcome::Missed | Outcome::Overflowed);
        self.backoff.note(has_failed);
        if has_failed {
            trace!("prediction {}; resting for {=u8} instances", outcome, self.rest());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rests_double_up_to_the_limit_and_a_hit_ends_them() {
        let mut record = Record::default();
        for expected in [0, 0, 2, 4, 8, 16, 32, 64, 64] {
            record.note(Outcome::Missed, false);
            assert_eq!(record.rest(), expected);
            (0..expected).for_each(|_| record.note_unpredicted());
            assert_eq!(record.rest(), 0);
        }
        record.note(Outcome::Repaired, false);
        record.note(Outcome::Missed, false);
        assert_eq!(record.rest(), 0);
    }

    #[test]
    fn wasteful_repairs_count_as_repairs_and_lead_to_a_rest() {
        let mut record = Record::default();
        (0..3).for_each(|_| record.note(Outcome::Repaired, true));
        assert_eq!(record.rest(), 2);
        assert_eq!((record.stats.repaired, record.stats.missed), (3, 0));
    }
}
