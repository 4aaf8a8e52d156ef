//! Turns counted work into an estimate of time, so that training needs no clock.
//!
//! The rates are picoseconds, fitted to `selfimp-benches sort-strategies` on an AMD Zen 5. Only
//! ratios within one kernel matter. The scalar kernel's are estimates, in tenths of an instruction,
//! because its processors pay little for a branch.

use crate::compare::Codes;
use crate::{Kernel, Output, Strategy};

/// What a candidate did on the trial samples.
pub(super) struct Work {
    pub(super) strategy: Strategy,
    /// Instances that were arranged by a prediction.
    pub(super) predicted: u64,
    /// Instances that were sorted from scratch, with or without a prediction first.
    pub(super) from_scratch: u64,
    /// See [`Repair::steps`](crate::stats::Repair::steps).
    pub(super) steps: u64,
    /// The tables that `scatter` looks each key up in.
    pub(super) cdfs: u64,
}

/// What one lane costs.
#[derive(Clone, Copy)]
struct LaneRates {
    /// To gather and certify.
    gather: u64,
    /// A repair step.
    step: u64,
    /// To sort from scratch, for each doubling of n.
    level: u64,
    /// To count, place and certify.
    scatter: u64,
    /// To look up in one table.
    cdf: u64,
    /// To carry and then unpack an index.
    index: u64,
}

impl LaneRates {
    const fn new(kernel: Kernel, wide: bool) -> Self {
        let [gather, step, level, scatter, cdf, index] = match (kernel, wide) {
            (Kernel::Scalar, false) => [130, 80, 110, 450, 120, 60],
            (Kernel::Scalar, true) => [200, 120, 170, 520, 120, 60],
            (Kernel::Portable, false) => [400, 690, 800, 2580, 800, 300],
            (Kernel::Portable, true) => [1000, 990, 820, 2900, 900, 1000],
            (Kernel::Avx2, false) => [270, 290, 200, 1550, 780, 300],
            (Kernel::Avx2, true) => [600, 575, 440, 1600, 800, 700],
            (Kernel::Avx512, false) => [250, 235, 180, 1600, 780, 300],
            (Kernel::Avx512, true) => [540, 480, 385, 1580, 780, 600],
        };
        Self { gather, step, level, scatter, cdf, index }
    }
}

/// The rates for one kernel, output, key width and n.
pub(super) struct Rates {
    /// For the lanes that the output calls for.
    plain: LaneRates,
    /// For lanes with an index, which `follow` needs whatever the output.
    indexed: LaneRates,
    plain_has_index: bool,
    kernel: Kernel,
    n: u64,
}

impl Rates {
    pub(super) fn new(kernel: Kernel, output: Output, codes: Codes, n: usize) -> Self {
        let plain_has_index = output == Output::Indices || codes == Codes::Lossy;
        Self {
            plain: LaneRates::new(kernel, plain_has_index || codes == Codes::Wide),
            indexed: LaneRates::new(kernel, true),
            plain_has_index,
            kernel,
            n: n as u64,
        }
    }

    /// `tries` uses no kernel, so only its unit differs between them.
    pub(super) fn price_tries(&self, instances: u64, comparisons: u64) -> u64 {
        let [key, comparison] =
            if self.kernel == Kernel::Scalar { [1800, 400] } else { [12_000, 15_000] };
        self.n * instances * key + comparisons * comparison
    }

    pub(super) fn price(&self, work: &Work) -> u64 {
        let adds_index = work.strategy == Strategy::Follow && !self.plain_has_index;
        let rates = if adds_index { self.indexed } else { self.plain };
        let predict = match work.strategy {
            Strategy::Scatter => rates.scatter + work.cdfs * rates.cdf,
            _ if adds_index => 2 * rates.gather + rates.index,
            _ => rates.gather,
        };
        let sort = rates.level * u64::from((self.n * self.n).max(1).ilog2()) / 2;
        self.n * (work.predicted * predict + work.from_scratch * sort) + work.steps * rates.step
    }
}
