//! What both ways of sorting an instance, by codes and by comparisons, start from.

use super::runs::Runs;
use super::scatter::Scatter;
use crate::instrument::stats::{Outcome, Repair};
use crate::model::{StoredOrder, Tables};

/// Where an instance's predicted order comes from.
#[derive(Default)]
pub(super) enum Guess<'a> {
    #[default]
    None,
    /// A permutation in the model.
    Stored(StoredOrder<'a>),
    /// The permutation that the order buffer holds.
    Previous,
    Scatter(Scatter<'a>),
    /// The direct join, for the kernels.
    Runs(Tables<'a>, Runs<'a>),
}

/// The workspace's buffers.
pub(super) struct Buffers<'a> {
    /// n indices.
    pub(super) order: &'a mut [u32],
    /// n words, the kernels' padding, and room for strays.
    pub(super) lanes: &'a mut [u64],
}

/// How sorting an instance went.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Report {
    /// `None` if there was no guess.
    pub(super) outcome: Option<Outcome>,
    /// See [`Repair::steps`].
    pub(super) steps: usize,
    /// Whether the lanes carried indices.
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only training prices it"))]
    pub(super) indexed: bool,
    /// Whether they were [coarse](super::coarse).
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only training prices it"))]
    pub(super) coarse: bool,
    /// Whether the lanes are as they were fetched, and so hold bits and not codes.
    pub(super) raw: bool,
    /// The keys that were counted among their ties, and not sorted.
    pub(super) tied: usize,
    /// Whether finding the order showed that no two keys are equal.
    pub(super) distinct: bool,
}

impl Report {
    /// Whether the guess led to the answer.
    #[inline(always)]
    pub(super) fn is_sorted(&self) -> bool {
        matches!(self.outcome, Some(Outcome::Certified | Outcome::Repaired))
    }
}

impl From<Repair> for Report {
    #[inline(always)]
    fn from(repair: Repair) -> Self {
        Self { outcome: Some(repair.outcome), steps: repair.steps, ..Self::default() }
    }
}
