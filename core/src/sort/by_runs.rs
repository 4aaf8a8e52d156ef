//! The direct join in lanes: the kernels repair the groups' runs, and those that overlap are merged.

use super::by_codes::Coded;
use super::instance::Report;
use super::packing::Packing;
use super::runs::{Predicted, Runs};
use crate::compare::Comparator;
use crate::cost::sort::{RunRates, levels};
use crate::instrument::stats::Outcome;
use crate::model::Tries;
use crate::order::runs::Merger;

/// Two runs may overlap by this many keys each, and still be repaired as one.
const SLIGHT: usize = 3;

impl<T, C: Comparator<T>> Coded<'_, T, C> {
    /// As a prediction of [`Coded`]'s own. It leaves the predicted order in `order`.
    #[inline(never)]
    pub(super) fn merge_runs<P: Packing>(
        &self,
        packing: P,
        tries: Tries<'_>,
        runs: Runs<'_>,
        order: &mut [u32],
        lanes: &mut [P::Lane],
    ) -> Report {
        let rates = RunRates::new(self.is_scalar(), size_of::<P::Lane>());
        let (Predicted { ends, spare }, tests) =
            self.predict_runs(tries, runs, order, bytemuck::cast_slice_mut(lanes));
        let mut all = Report { outcome: Some(Outcome::Certified), ..Report::default() };
        all.steps = tests * rates.test + ends.len() * rates.run + order.len() / rates.keys_a_step;

        let (mut start, mut lost) = (0, 0);
        for end in ends.iter().map(|&end| end as usize) {
            let (order, lanes) = (&order[start..end], &mut lanes[start..]);
            let own = self.gather_and_repair(packing, order, lanes, ends.len() == 1);
            (start, all.steps, all.raw) = (end, all.steps + own.steps, own.raw);
            if own.outcome != Some(Outcome::Certified) {
                all.outcome = Some(Outcome::Repaired);
            }
            if !own.is_sorted() {
                lost += order.len();
                if lost > self.keys.len() / 2 {
                    return Report { outcome: Some(Outcome::Missed), ..all };
                }
                self.sort_run(packing, order, lanes);
                all.steps += order.len() * levels(order.len());
            }
        }
        let (spare, precedes) = (bytemuck::cast_slice_mut(spare), |a: P::Lane, b| a < b);
        let merged = Merger { spare, precedes, branches: self.is_scalar() }.merge(lanes, 0, ends);
        Report { steps: all.steps + merged * rates.merge_halves / 2, ..all }
    }

    /// Neighbouring runs that lie apart become one. Also returns the tests that it made.
    #[inline(never)]
    fn predict_runs<'r>(
        &self,
        tries: Tries<'_>,
        runs: Runs<'r>,
        order: &mut [u32],
        scratch: &mut [u32],
    ) -> (Predicted<'r>, usize) {
        let (keys, comparator, mut tests) = (self.keys, self.comparator, 0);
        let mut precedes = |a: u32, b: u32| {
            tests += 1;
            let [first, second] = [a, b].map(|key| comparator.code(&keys[key as usize]));
            first < second || (first == second && a < b)
        };
        let Predicted { ends, spare } =
            runs.predict(tries, |_, a, b| precedes(a, b), order, scratch);
        let (mut kept, mut start) = (0, 0);
        for at in 0..ends.len() {
            let end = ends[at] as usize;
            let is_apart = ends.get(at + 1).is_some_and(|&next| {
                let [before, after] =
                    [end - start, next as usize - end].map(|len| SLIGHT.min(len / 8));
                precedes(order[end - 1 - before], order[end + after])
            });
            (ends[kept], kept, start) = (end as u32, kept + usize::from(!is_apart), end);
        }
        (Predicted { ends: &mut ends[..kept], spare }, tests)
    }

    #[cold]
    fn sort_run<P: Packing>(&self, packing: P, order: &[u32], lanes: &mut [P::Lane]) {
        for (lane, &index) in lanes.iter_mut().zip(order) {
            *lane = packing.lane(self.comparator.code(&self.keys[index as usize]), index);
        }
        self.pad(lanes, order.len());
        self.engine.sort(lanes, order.len());
    }
}
