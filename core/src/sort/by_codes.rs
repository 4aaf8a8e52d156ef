//! Sorts an instance of numeric keys as lanes, in the kernels.

use core::marker::PhantomData;

use super::instance::{Buffers, Guess, Report};
use super::packing::{CodeOnly, Indexed, Packing};
use crate::compare::{Codes, Comparator};
use crate::kernel::{Engine, Lane, PADDING, insertion};
use crate::order::quick;
use crate::stats::Outcome;

/// The most lanes in a bucket that repair is left to sort.
const SMALL_BUCKET: usize = 32;

/// One instance, and the engine to sort it with.
pub(super) struct Coded<'a, T, C> {
    pub(super) engine: Engine,
    pub(super) keys: &'a [T],
    pub(super) comparator: &'a C,
}

impl<T, C: Comparator<T>> Coded<'_, T, C> {
    /// Leaves the sorted codes in `buffers.lanes`, for [`decode`]. The codes must be the keys.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn sort(&self, guess: Guess<'_>, buffers: &mut Buffers<'_>) -> Report {
        self.engine.run(
            #[inline(always)]
            || match C::CODES {
                Codes::Narrow => self.arrange(CodeOnly::<i32>(PhantomData), guess, buffers),
                _ => self.arrange(CodeOnly::<i64>(PhantomData), guess, buffers),
            },
        )
    }

    /// Leaves the order in `buffers.order`. With `and_codes`, also does what [`sort`](Self::sort) does.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn argsort(
        &self,
        guess: Guess<'_>,
        buffers: &mut Buffers<'_>,
        and_codes: bool,
    ) -> Report {
        self.engine.run(
            #[inline(always)]
            || {
                let packing = match C::CODES {
                    Codes::Narrow => Indexed::NARROW,
                    _ => Indexed::for_codes(self.keys.iter().map(|key| self.comparator.code(key))),
                };
                let report = self.arrange(packing, guess, buffers);
                let lanes: &mut [i64] =
                    bytemuck::cast_slice_mut(&mut buffers.lanes[..self.keys.len()]);
                for (index, &lane) in buffers.order.iter_mut().zip(&*lanes) {
                    *index = packing.index(lane);
                }
                if !packing.is_exact() {
                    self.settle_close_calls(packing, lanes, buffers.order);
                }
                if and_codes {
                    self.restore_codes(packing, buffers);
                }
                report
            },
        )
    }

    /// Predict, certify, repair.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn arrange<P: Packing>(
        &self,
        packing: P,
        guess: Guess<'_>,
        buffers: &mut Buffers<'_>,
    ) -> Report {
        let n = self.keys.len();
        let lanes: &mut [P::Lane] = bytemuck::cast_slice_mut(buffers.lanes);
        let is_scalar = matches!(self.engine, Engine::Scalar);
        if !is_scalar {
            lanes[n..n + PADDING].fill(Lane::MAX);
        }
        let mut steps = 0;
        match guess {
            Guess::None => {
                self.sort_afresh(packing, lanes);
                return Report::default();
            }
            Guess::Stored(order) if is_scalar => {
                return self.gather_and_insert(packing, order, |word| word.get(), lanes);
            }
            Guess::Previous if is_scalar => {
                return self.gather_and_insert(packing, buffers.order, |&index| index, lanes);
            }
            Guess::Stored(order) => {
                self.gather(packing, order.iter().map(|word| word.get()), lanes)
            }
            Guess::Previous => self.gather(packing, buffers.order.iter().copied(), lanes),
            Guess::Scatter(scatter) => {
                // Insertion is cheapest with a bucket a key; a block's cost does not depend on it.
                let buckets = if is_scalar { n } else { n.div_ceil(4) };
                let ends = scatter.distribute(
                    self.keys,
                    self.comparator,
                    buckets,
                    |place, code, index| {
                        lanes[place] = packing.lane(code, index);
                    },
                );
                steps = self.sort_large_buckets(ends, lanes);
            }
        }
        let repair = self.engine.repair(lanes, n);
        if repair.outcome == Outcome::Missed {
            self.engine.sort(lanes, n);
        }
        Report { outcome: Some(repair.outcome), steps: steps + repair.steps }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn gather<P: Packing>(
        &self,
        packing: P,
        order: impl Iterator<Item = u32>,
        lanes: &mut [P::Lane],
    ) {
        for (lane, index) in lanes.iter_mut().zip(order) {
            *lane = packing.lane(self.code_at(index), index);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn gather_and_insert<P: Packing, S>(
        &self,
        packing: P,
        order: &[S],
        index: impl Fn(&S) -> u32,
        lanes: &mut [P::Lane],
    ) -> Report {
        let Self { keys, comparator, .. } = *self;
        let fetch = move |source: &S| {
            packing.lane(comparator.code(&keys[index(source) as usize]), index(source))
        };
        let repair = insertion::gather(&mut lanes[..keys.len()], order, fetch);
        if repair.outcome == Outcome::Missed {
            self.sort_afresh(packing, lanes);
        }
        repair.into()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sort_afresh<P: Packing>(&self, packing: P, lanes: &mut [P::Lane]) {
        for (index, (lane, key)) in lanes.iter_mut().zip(self.keys).enumerate() {
            *lane = packing.lane(self.comparator.code(key), index as u32);
        }
        self.engine.sort(lanes, self.keys.len());
    }

    #[inline(always)]
    fn code_at(&self, index: u32) -> i64 {
        self.comparator.code(&self.keys[index as usize])
    }

    /// Returns the work in repair steps.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sort_large_buckets<L: Lane>(&self, ends: &[u32], lanes: &mut [L]) -> usize {
        let (mut start, mut steps) = (0, 0);
        for end in ends.iter().map(|&end| end as usize) {
            let len = end - start;
            if len > SMALL_BUCKET && !lanes[start..end].is_sorted() {
                self.engine.sort(&mut lanes[start..], len);
                steps += len.max(PADDING) * len.ilog2() as usize;
            }
            start = end;
        }
        steps
    }

    /// Puts right the keys whose order hung on the dropped bits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settle_close_calls(&self, packing: Indexed, lanes: &mut [i64], order: &mut [u32]) {
        let later = lanes.get(1..).unwrap_or(&[]);
        if !lanes.iter().zip(later).fold(false, |any, (&a, &b)| any | packing.is_close(a, b)) {
            return;
        }
        // Close keys are most often equal, and then they are in order.
        let (mut previous, mut in_order) = (i64::MIN, true);
        for &index in &*order {
            let code = self.code_at(index);
            in_order &= previous <= code;
            previous = code;
        }
        if !in_order {
            self.sort_close_runs(packing, lanes, order);
        }
    }

    #[cold]
    fn sort_close_runs(&self, packing: Indexed, lanes: &mut [i64], order: &mut [u32]) {
        for run in lanes.chunk_by_mut(|&a, &b| packing.is_close(a, b)).filter(|run| run.len() > 1) {
            for lane in &mut *run {
                let index = packing.index(*lane);
                *lane = packing.dropped(self.code_at(index), index);
            }
            quick::sort_by(run, i64::lt);
        }
        for (index, &lane) in order.iter_mut().zip(&*lanes) {
            *index = packing.index(lane);
        }
    }

    /// Turns sorted indexed lanes into what [`sort`](Self::sort) leaves.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn restore_codes(&self, packing: Indexed, buffers: &mut Buffers<'_>) {
        if C::CODES == Codes::Narrow || !packing.is_exact() {
            return self.gather_codes(buffers);
        }
        for lane in bytemuck::cast_slice_mut::<_, i64>(&mut buffers.lanes[..self.keys.len()]) {
            *lane = packing.code(*lane);
        }
    }

    /// From the order, makes what [`sort`](Self::sort) leaves.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn gather_codes(&self, buffers: &mut Buffers<'_>) {
        let (order, lanes) = (buffers.order.iter().copied(), &mut *buffers.lanes);
        match C::CODES {
            Codes::Narrow => {
                self.gather(CodeOnly::<i32>(PhantomData), order, bytemuck::cast_slice_mut(lanes))
            }
            _ => self.gather(CodeOnly::<i64>(PhantomData), order, bytemuck::cast_slice_mut(lanes)),
        }
    }
}

/// Writes out the keys whose codes [`Coded::sort`] left in `lanes`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn decode<T, C: Comparator<T>>(engine: Engine, lanes: &[u64], keys: &mut [T]) {
    #[inline(always)]
    fn each<T, C: Comparator<T>, L: Lane>(mut lanes: &[L], mut keys: &mut [T]) {
        // A microcontroller moves a block in a few instructions, and its `memcpy` takes three a
        // word. The opaque call keeps the compiler from making one of these.
        if cfg!(target_os = "none") {
            let (blocks, rest) = keys.as_chunks_mut::<16>();
            for (keys, &lanes) in blocks.iter_mut().zip(lanes.as_chunks::<16>().0) {
                keys.iter_mut().zip(lanes).for_each(|(key, lane)| C::decode(lane.into(), key));
                core::hint::black_box(());
            }
            (lanes, keys) = (&lanes[16 * blocks.len()..], rest);
        }
        for (key, &lane) in keys.iter_mut().zip(lanes) {
            C::decode(lane.into(), key);
        }
    }
    engine.run(
        #[inline(always)]
        || match C::CODES {
            Codes::Narrow => each::<T, C, i32>(bytemuck::cast_slice(lanes), keys),
            _ => each::<T, C, i64>(bytemuck::cast_slice(lanes), keys),
        },
    );
}
