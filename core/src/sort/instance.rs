//! What both ways of sorting an instance, by codes and by comparisons, start from.

use super::scatter::Scatter;
use crate::model::Word;
use crate::stats::{Outcome, Repair};

/// Where an instance's predicted order comes from.
pub(super) enum Guess<'a> {
    None,
    /// A permutation in the model.
    Stored(&'a [Word]),
    /// The permutation that the order buffer holds.
    Previous,
    Scatter(Scatter<'a>),
}

/// The workspace's buffers.
pub(super) struct Buffers<'a> {
    /// n indices.
    pub(super) order: &'a mut [u32],
    /// n words and the kernels' padding.
    pub(super) lanes: &'a mut [u64],
}

/// How sorting an instance went.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Report {
    /// `None` if there was no guess.
    pub(super) outcome: Option<Outcome>,
    /// See [`Repair::steps`].
    pub(super) steps: usize,
}

impl From<Repair> for Report {
    #[inline(always)]
    fn from(repair: Repair) -> Self {
        Self { outcome: Some(repair.outcome), steps: repair.steps }
    }
}
