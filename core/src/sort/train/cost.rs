//! Turns counted work into an estimate of time, so that training needs no clock.
//!
//! The rates are picoseconds, and only ratios within one kernel matter. They are fitted to
//! `selfimp-benches strategies`: AVX-512's on an Intel Ice Lake, the portable and AVX2 kernels' on an
//! AMD Zen 3. The scalar kernel's are estimates in tenths of an instruction, because its processors
//! pay little for a branch.

use crate::compare::Codes;
use crate::sort::instance::Report;
use crate::stats::Outcome;
use crate::{Kernel, Output, Strategy};

// What a vector kernel pays to start on a task, in that task's own units.
const SCATTER_START: u64 = 60;
const REPAIR_START: u64 = 120;
const TALLY_START: u64 = 600;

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
    /// To count a key among its ties.
    tally: u64,
}

impl LaneRates {
    const fn new(kernel: Kernel, wide: bool) -> Self {
        let [gather, step, level, scatter, cdf, index, tally] = match (kernel, wide) {
            (Kernel::Scalar, false) => [130, 80, 110, 450, 120, 60, 0],
            (Kernel::Scalar, true) => [200, 120, 170, 520, 120, 60, 0],
            (Kernel::Portable, false) => [600, 900, 950, 2580, 1300, 300, 1800],
            (Kernel::Portable, true) => [1000, 1500, 1000, 2900, 1200, 1000, 1800],
            (Kernel::Avx2, false) => [400, 450, 325, 1900, 1200, 300, 1500],
            (Kernel::Avx2, true) => [600, 950, 580, 2700, 1200, 300, 1800],
            (Kernel::Avx512, false) => [450, 420, 190, 2200, 800, 200, 1450],
            (Kernel::Avx512, true) => [600, 1100, 460, 3300, 850, 200, 1800],
        };
        Self { gather, step, level, scatter, cdf, index, tally }
    }
}

/// One candidate, on one kind of call.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) strategy: Strategy,
    pub(super) output: Output,
    pub(super) codes: Codes,
    pub(super) n: usize,
    /// The tables that `scatter` looks each key up in.
    pub(super) cdfs: usize,
}

impl Case {
    /// What an instance cost.
    pub(super) fn price(self, kernel: Kernel, report: &Report) -> u64 {
        let rates = LaneRates::new(kernel, report.indexed || self.codes == Codes::Wide);
        let start = |units: u64| if kernel == Kernel::Scalar { 0 } else { units };
        let n = self.n as u64;
        let mut price = match (report.outcome, self.strategy) {
            (None, _) => 0,
            (_, Strategy::Scatter) => {
                (n + start(SCATTER_START)) * rates.scatter + n * self.cdfs as u64 * rates.cdf
            }
            (Some(Outcome::Certified), _) => n * rates.gather,
            _ => n * rates.gather + start(REPAIR_START) * rates.step,
        };
        if report.indexed {
            price += n * (rates.index + if self.output == Output::Keys { rates.gather } else { 0 });
        }
        if report.tallied > 0 {
            price += (TALLY_START + if report.indexed { n * 3 / 2 } else { n }) * rates.tally;
        }
        let afresh = if report.is_sorted() { 0 } else { n - report.tallied as u64 };
        let half_levels = u64::from((afresh * afresh).max(1).ilog2());
        price + report.steps as u64 * rates.step + afresh * rates.level * half_levels / 2
    }
}

/// `tries` uses no kernel, so only its unit differs between them.
pub(super) fn price_tries(kernel: Kernel, keys: u64, comparisons: u64) -> u64 {
    let [key, comparison] = if kernel == Kernel::Scalar { [1800, 400] } else { [12_000, 15_000] };
    keys * key + comparisons * comparison
}
