//! Sorts keys alone by counting them, where they have few values or one value has most of them.

use core::borrow::Borrow;

use super::by_codes::Coded;
use crate::compare::Comparator;
use crate::cost::sort::{FEWEST_TO_COUNT, FEWEST_TO_SET_ASIDE};
use crate::kernel::Lane;

/// The counters for each value. With one, each of a run of equal keys would wait for the one before.
const COUNTERS: usize = 4;

/// A value's copies are written this many at a time, and the next value's overwrite the surplus.
const BLOCK: usize = 8;

const SAMPLE: usize = 8;

/// Adding this rounds a float below [`MOST_WHOLE`] to a whole number, and leaves that in its low bits.
const WHOLE: f64 = (3u64 << 51) as f64;
const MOST_WHOLE: f64 = (1 << 24) as f64;

impl<T, C: Comparator<T>> Coded<'_, T, C> {
    /// The bits of a few keys from all over. The stride is odd, since data tends to repeat evenly.
    #[inline(always)]
    fn sample(&self) -> [i64; SAMPLE] {
        let (stride, mut sample) = ((self.keys.len() / SAMPLE - 1) | 1, [0; SAMPLE]);
        for (at, bits) in sample.iter_mut().enumerate() {
            *bits = self.comparator.bits(&self.keys[at * stride + stride / 2]);
        }
        sample
    }

    /// The bits of a value that half of a sample has.
    #[inline(always)]
    pub(super) fn commonest(&self) -> Option<i64> {
        if self.keys.len() < FEWEST_TO_SET_ASIDE {
            return None;
        }
        let sample = self.sample();
        let count = |bits: i64| sample.iter().filter(|&&other| other == bits).count();
        sample[..=SAMPLE / 2].iter().copied().find(|&bits| count(bits) >= SAMPLE / 2)
    }

    /// Leaves the sorted codes in `lanes`. The keys with the `common` bits are only counted, and it returns how
    /// many they are.
    #[inline(never)]
    pub(super) fn sort_around<L: Lane>(&self, common: i64, lanes: &mut [L]) -> usize {
        let (local, n, mut others) = (self.comparator.local(), self.keys.len(), 0);
        let comparator: &C = local.borrow();
        for key in self.keys {
            lanes[others] = L::wrap(comparator.bits(key));
            others += usize::from(comparator.bits(key) != common);
        }
        for lane in &mut lanes[..others] {
            *lane = L::wrap(comparator.to_code((*lane).into()));
        }
        self.pad(lanes, others);
        self.engine.sort(lanes, others);
        let common = L::wrap(comparator.to_code(common));
        let below = lanes[..others].partition_point(|&lane| lane < common);
        lanes.copy_within(below..others, below + n - others);
        self.engine.run(
            #[inline(always)]
            || lanes[below..below + n - others].fill(common),
        );
        n - others
    }

    /// Whether the keys may be whole numbers, in a range that is narrow enough to count them in.
    #[inline(always)]
    pub(super) fn seem_narrow(&self) -> bool {
        let (n, most) = (self.keys.len(), self.keys.len() / COUNTERS);
        if n < FEWEST_TO_COUNT {
            return false;
        }
        let [first, middle] = [&self.keys[0], &self.keys[n / 2]];
        if self.are_floats() {
            let [first, middle] = [first, middle].map(|key| Self::float(self.comparator.bits(key)));
            is_whole(first) && is_whole(middle) && (first - middle).abs() < most as f64
        } else {
            self.comparator.code(first).abs_diff(self.comparator.code(middle)) < most as u64
        }
    }

    /// Leaves the sorted codes in `lanes`, unless they are not such.
    #[inline(never)]
    pub(super) fn sort_by_counting<L: Lane>(&self, lanes: &mut [L]) -> Option<()> {
        let (range, local) = (self.code_range(), self.comparator.local());
        let (comparator, least): (&C, _) = (local.borrow(), *range.start());
        if !self.are_floats() {
            let last = usize::try_from(range.end().abs_diff(least)).ok()?;
            let value = |key: &T| comparator.code(key).wrapping_sub(least) as usize;
            return self.count(lanes, last, value, &|value| least + value as i64);
        }
        let float = |key: &T| Self::float(comparator.bits(key));
        let [least, greatest] =
            [least, *range.end()].map(|code| Self::float(comparator.to_bits(code)));
        let are_whole = || {
            self.engine.run(
                #[inline(always)]
                || {
                    self.keys.iter().fold(
                        true,
                        #[inline(always)]
                        |all, key| all & is_whole(float(key)),
                    )
                },
            )
        };
        if !(least > -MOST_WHOLE && greatest < MOST_WHOLE && are_whole()) {
            return None;
        }
        let shift = WHOLE - least;
        let code = |value: usize| {
            let key = least + value as f64;
            comparator.to_code(match Self::IS_NARROW {
                true => (key as f32).to_bits().cast_signed().into(),
                false => key.to_bits().cast_signed(),
            })
        };
        self.count(
            lanes,
            (greatest - least) as usize,
            |key| (float(key) + shift).to_bits() as u32 as usize,
            &code,
        )
    }

    /// Each key has a `value` up to `last`, which stands for a `code`.
    #[inline(always)]
    fn count<L: Lane>(
        &self,
        lanes: &mut [L],
        last: usize,
        value: impl Fn(&T) -> usize,
        code: &dyn Fn(usize) -> i64,
    ) -> Option<()> {
        let (lanes, spare) = lanes.split_at_mut(self.keys.len() + BLOCK);
        let totals = bytemuck::cast_slice_mut::<_, u32>(spare).get_mut(..=last)?;
        let counts =
            bytemuck::cast_slice_mut::<_, u32>(lanes).as_chunks_mut().0.get_mut(..=last)?;
        counts.fill([0; COUNTERS]);
        let (batches, rest) = self.keys.as_chunks::<COUNTERS>();
        for batch in batches {
            for (counter, key) in batch.iter().enumerate() {
                counts[value(key)][counter] += 1;
            }
        }
        rest.iter().for_each(|key| counts[value(key)][0] += 1);
        totals.iter_mut().zip(counts).for_each(|(total, counts)| *total = counts.iter().sum());
        write_runs(totals, code, lanes);
        Some(())
    }
}

/// -0.0 is not.
#[inline(always)]
fn is_whole(key: f64) -> bool {
    (key + WHOLE - WHOLE).to_bits() == key.to_bits()
}

#[inline(never)]
fn write_runs<L: Lane>(totals: &[u32], code: &dyn Fn(usize) -> i64, lanes: &mut [L]) {
    let mut start = 0;
    for (value, &total) in totals.iter().enumerate() {
        let (end, block) = (start + total as usize, [L::wrap(code(value)); BLOCK]);
        lanes[start..][..BLOCK].copy_from_slice(&block);
        while start + BLOCK < end {
            start += BLOCK;
            lanes[start..][..BLOCK].copy_from_slice(&block);
        }
        start = end;
    }
}
