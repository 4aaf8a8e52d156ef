//! Compares an instance's keys with each other and with the pivots, and books each comparison.

use crate::compare::{Comparator, Pivot};
use crate::model::PivotRecord;
use crate::profile::{Profile, Stage};

/// Ties go by index, so no two keys are equal, as the paper assumes.
pub(super) struct Judge<'a, T, C> {
    keys: &'a [T],
    comparator: &'a mut C,
    /// The V-list. It is empty if the comparator lacks the keys for it.
    pivots: &'a [PivotRecord],
    profile: &'a mut Profile,
    pub(super) comparisons: usize,
}

impl<'a, T, C: Comparator<T>> Judge<'a, T, C> {
    #[inline(always)]
    pub(super) fn new(
        keys: &'a [T],
        comparator: &'a mut C,
        pivots: &'a [PivotRecord],
        profile: &'a mut Profile,
    ) -> Self {
        let pivots = if comparator.has_pivots(pivots.len()) { pivots } else { &[] };
        Self { keys, comparator, pivots, profile, comparisons: 0 }
    }

    /// Interval `r` lies between pivots `r − 1` and `r`.
    #[inline(always)]
    pub(super) fn intervals(&self) -> usize {
        self.pivots.len() + 1
    }

    #[inline(always)]
    pub(super) fn precedes(&mut self, stage: Stage, a: u32, b: u32) -> bool {
        self.profile.count(stage, 1);
        self.comparisons += 1;
        self.comparator
            .compare(&self.keys[a as usize], &self.keys[b as usize])
            .then(a.cmp(&b))
            .is_lt()
    }

    /// Pivots past the last are infinite.
    #[inline(always)]
    pub(super) fn is_below(&mut self, stage: Stage, key: u32, number: usize) -> bool {
        let Some(record) = self.pivots.get(number) else { return true };
        self.profile.count(stage, 1);
        self.comparisons += 1;
        let pivot = Pivot { number, code: i64::from_le_bytes(record.key) };
        self.comparator
            .compare_pivot(&self.keys[key as usize], pivot)
            .then(key.cmp(&record.index.get()))
            .is_lt()
    }
}
