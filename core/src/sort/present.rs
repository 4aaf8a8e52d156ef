//! Sorts an instance from which keys are absent. They are taken out of the predicted order, and the
//! rest is certified and repaired as usual.

use super::by_codes::Coded;
use super::call::{Call, guess};
use super::instance::{Buffers, Guess, Report};
use super::keys::{Compared, Counted, Keys};
use super::layout::Parts;
use super::packing::Packing;
use super::plan::{Buffered, Need, Prediction};
use crate::Strategy;
use crate::compare::Comparator;
use crate::instrument::profile::Stage;
use crate::kernel::Engine;
use crate::only::{Strategies, has};

impl<'w> Call<'w, '_> {
    /// Leaves the present keys' order in the buffers, with the absent ones behind, and returns how
    /// many are present.
    pub(super) fn among_present<U: Strategies, T, C: Comparator<T>>(
        self,
        comparator: &mut C,
        keys: &[T],
        present: &[bool],
    ) -> (Buffers<'w>, usize) {
        let Self { state, storage, tables, output, .. } = self;
        let Parts { buffers, extra } = state.layout.for_instance(keys.len()).carve(storage);
        let engine = Engine::of_set::<U>(|| state.engine);
        let need = if C::OBSERVED { Need::Comparisons } else { Need::Order };
        let situation = state.situation(engine, output, need);
        let mut plan = situation.plan::<U>();
        if matches!(plan.prediction, Prediction::Tries | Prediction::Runs) {
            let has_order = state.buffered != Buffered::Nothing;
            plan.prediction = if has_order { Prediction::Buffer } else { Prediction::None };
        }

        // If the comparator panics, the order buffer is left half written.
        state.buffered = Buffered::Nothing;
        let order = &mut *buffers.order;
        match guess(plan.prediction, tables, extra, keys.len(), &mut state.profile) {
            Guess::None | Guess::Runs(..) => {
                order.iter_mut().zip(0..).for_each(|(slot, key)| *slot = key)
            }
            Guess::Previous => {}
            Guess::Stored(stored) => stored.copy_to(order),
            Guess::Scatter(scatter) => {
                let codes = keys.iter().map(|key| comparator.code(key));
                scatter
                    .distribute(codes, false, keys.len(), |place, key| order[place] = key as u32);
            }
        }
        let count = bring_forward(order, present);
        let (order, is_predicted) = (&mut order[..count], plan.prediction != Prediction::None);
        let report = if const { C::OBSERVED } {
            let mut counted = Counted { keys: &mut Compared { keys, comparator }, count: 0 };
            let spare = bytemuck::cast_slice_mut(buffers.lanes);
            let (report, stage) = match is_predicted {
                true => (counted.repair(order, spare).into(), Stage::Certify),
                false => {
                    counted.sort(order, spare);
                    (Report::default(), Stage::Classic)
                }
            };
            if situation.strategy == Strategy::Tries {
                state.profile.count(stage, counted.count as usize);
            }
            report
        } else {
            let lanes = bytemuck::cast_slice_mut(buffers.lanes);
            Coded { engine, tier: state.tier, keys, comparator }.argsort_some(
                order,
                lanes,
                is_predicted,
            )
        };

        state.remember::<U>(situation, plan, &report, count, false);
        // With the absent keys at its end, the buffer is no longer the template.
        state.buffered =
            if has::<U>(Strategy::Follow) { Buffered::Stale } else { Buffered::Nothing };
        (buffers, count)
    }
}

/// Moves the keys that are `present` to the front, in their order, and returns how many they are.
fn bring_forward(order: &mut [u32], present: &[bool]) -> usize {
    let mut count = 0;
    for at in 0..order.len() {
        if present[order[at] as usize] {
            order.swap(count, at);
            count += 1;
        }
    }
    count
}

impl<T, C: Comparator<T>> Coded<'_, T, C> {
    /// Sorts `order`, which has only some of the keys.
    fn argsort_some(&self, order: &mut [u32], lanes: &mut [i64], is_predicted: bool) -> Report {
        let packing = self.indexed();
        let mut report = match is_predicted {
            true if self.is_scalar() => self.insert_order(order),
            true => self.gather_and_repair(packing, order, lanes),
            false => Report::default(),
        };
        if report.is_sorted() && self.is_scalar() {
            return report;
        } else if !report.is_sorted() {
            for (lane, &key) in lanes.iter_mut().zip(&*order) {
                *lane = packing.lane(self.comparator.code(&self.keys[key as usize]), key);
            }
            self.pad(lanes, order.len());
            self.engine.sort(lanes, order.len());
        }
        report.steps += self.read_order(packing, lanes, order).unwrap_or(0);
        report
    }
}
