//! Finds an order in lanes of 32 bits, twice as many to a register as a key and its index would be.
//!
//! A lane is a key's place on a linear scale from the least key to the greatest, above its index.
//! Keys that share a place are *close calls*, and are settled by their codes afterwards.

use core::ops::RangeInclusive;

use super::by_codes::Coded;
use super::instance::{Buffers, Report};
use crate::compare::{Comparator, Natural};
use crate::cost::sort::MOST_COARSE;
use crate::kernel::Lane;
use crate::order::quick;
use crate::{ItemType, Number};

/// Adding this leaves a float's nearest whole number in its low bits.
const WHOLE: f64 = (1u64 << 52) as f64;

/// The neighbours that are searched for close calls at once.
const BATCH: usize = 64;

/// How it went.
pub(super) struct Coarse {
    pub(super) report: Report,
    /// The keys in close calls.
    pub(super) close: usize,
}

impl<T, C: Comparator<T>> Coded<'_, T, C> {
    /// Leaves the order in `buffers.order`, which may hold a prediction. `None`, with nothing done,
    /// if the keys are too few or too many, or have no finite range.
    #[inline(never)]
    pub(super) fn argsort_coarsely(
        &self,
        is_predicted: bool,
        Buffers { order, lanes }: Buffers<'_>,
    ) -> Option<Coarse> {
        let (engine, keys, n) = (self.engine, self.keys, self.keys.len());
        if !(2..=MOST_COARSE).contains(&n) {
            return None;
        }
        let (index_bits, lanes) =
            (usize::BITS - (n - 1).leading_zeros(), bytemuck::cast_slice_mut::<_, i32>(lanes));
        let (lanes, unsorted) = lanes.split_at_mut(lanes.len() - n);
        let target = if is_predicted { &mut *unsorted } else { &mut lanes[..n] };
        engine.run(
            #[inline(always)]
            || self.write_lanes(index_bits, target),
        )?;
        let mut report = Report::default();
        lanes[n..][..i32::PADDING].fill(i32::MAX);
        if is_predicted {
            Coded { engine, keys: unsorted, comparator: &Natural }.fetch(order, lanes);
            report = engine.repair(lanes, n).into();
            if !report.is_sorted() {
                lanes[..n].copy_from_slice(unsorted);
                lanes[n..][..i32::PADDING].fill(i32::MAX);
            }
        }
        if !report.is_sorted() {
            engine.sort(lanes, n);
        }
        let (lanes, code) = (&lanes[..n], |key: u32| self.comparator.code(&keys[key as usize]));
        let has_close_calls = engine.run(
            #[inline(always)]
            || {
                order
                    .iter_mut()
                    .zip(lanes)
                    .for_each(|(key, lane)| *key = lane.cast_unsigned() & !(!0 << index_bits));
                has_close_call(lanes, index_bits)
            },
        );
        let close = if has_close_calls { settle(lanes, index_bits, order, &code) } else { 0 };
        Some(Coarse { report: Report { distinct: close == 0, ..report }, close })
    }

    #[inline(always)]
    fn write_lanes(&self, index_bits: u32, lanes: &mut [i32]) -> Option<()> {
        let (keys, comparator, place_bits) =
            (self.keys, self.comparator, i32::BITS - 1 - index_bits);
        let (mut least, mut greatest) = (i64::MAX, i64::MIN);
        for code in keys.iter().map(|key| comparator.code(key)) {
            (least, greatest) = (least.min(code), greatest.max(code));
        }
        let lanes = lanes.iter_mut().zip(keys).zip(0..keys.len() as i32);
        if const { matches!(C::TYPE, ItemType::Plain(Number::F32 | Number::F64)) } {
            let float = |bits: i64| match C::TYPE {
                ItemType::Plain(Number::F32) => f32::from_bits(bits as u32).into(),
                _ => f64::from_bits(bits.cast_unsigned()),
            };
            let [least, greatest] = [least, greatest].map(|code| float(comparator.to_bits(code)));
            let scale = scale(least..=greatest, place_bits)?;
            // Each step rounds, and no rounding reverses an order.
            for ((lane, key), index) in lanes {
                let place =
                    ((float(comparator.bits(key)) - least) * scale + WHOLE).to_bits() as i32;
                *lane = place << index_bits | index;
            }
        } else {
            let dropped =
                (u64::BITS - greatest.abs_diff(least).leading_zeros()).saturating_sub(place_bits);
            for ((lane, key), index) in lanes {
                let place =
                    (comparator.code(key).wrapping_sub(least).cast_unsigned() >> dropped) as i32;
                *lane = place << index_bits | index;
            }
        }
        Some(())
    }
}

/// What stretches a range to just under `place_bits`.
#[inline(always)]
fn scale(range: RangeInclusive<f64>, place_bits: u32) -> Option<f64> {
    let scale = f64::from((1u32 << place_bits) - 2) / (range.end() - range.start());
    (scale.is_normal() && scale > 0.0).then_some(scale)
}

#[inline(always)]
fn has_close_call(lanes: &[i32], index_bits: u32) -> bool {
    // No lane is negative, so only a close call makes this so.
    lanes.iter().zip(&lanes[1..]).fold(0, |bits, (a, b)| bits | ((a ^ b) - (1 << index_bits))) < 0
}

/// Sorts each run of close calls, and returns how many keys are in them.
#[inline(never)]
fn settle(lanes: &[i32], index_bits: u32, order: &mut [u32], code: &dyn Fn(u32) -> i64) -> usize {
    let (mut at, mut close) = (0, 0);
    while at + 1 < lanes.len() {
        let end = (at + BATCH).min(lanes.len() - 1);
        if !has_close_call(&lanes[at..=end], index_bits) {
            at = end;
        }
        while at < end {
            let len = 1 + lanes[at + 1..]
                .iter()
                .take_while(|&lane| (lane ^ lanes[at]) >> index_bits == 0)
                .count();
            if len > 1 {
                quick::sort_by(&mut order[at..at + len], |&a, &b| (code(a), a) < (code(b), b));
                close += len;
            }
            at += len;
        }
    }
    close
}
