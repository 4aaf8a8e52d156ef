//! Which strategy a model takes with each tier of kernels and each kind of result.

use crate::Strategy;
use crate::cost::{ByTier, Tier};

/// The kind of result that a call asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Output {
    /// The keys in order, from `sort` and `sort_into`.
    Keys,
    /// Indices, from `argsort` and `triangulate`.
    Indices,
}

impl Output {
    /// Every output, in the order of its place in a model's plan.
    pub const ALL: &[Self] = &[Self::Keys, Self::Indices];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plan(pub(super) ByTier<[Strategy; 2]>);

impl Plan {
    pub(crate) fn always(strategy: Strategy) -> Self {
        Self([[strategy; 2]; 4])
    }

    #[inline(always)]
    pub(crate) fn get(&self, tier: Tier, output: Output) -> Strategy {
        self.0[tier as usize][output as usize]
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn set(&mut self, tier: Tier, output: Output, strategy: Strategy) {
        self.0[tier as usize][output as usize] = strategy;
    }

    pub(crate) fn of_scalar_kernel(self) -> Self {
        Self([self.0[Tier::Scalar as usize]; 4])
    }

    pub(crate) fn uses(&self, strategy: Strategy) -> bool {
        self.0.as_flattened().contains(&strategy)
    }
}
