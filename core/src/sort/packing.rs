//! How a key, with or without its index, becomes a kernel lane.

use core::marker::PhantomData;

use crate::MAX_ITEMS;
use crate::kernel::Lane;

pub(super) trait Packing: Copy {
    type Lane: Lane;

    fn lane(self, code: i64, index: u32) -> Self::Lane;
}

/// The code alone, for when the sorted keys are all that is wanted.
#[derive(Clone, Copy)]
pub(super) struct CodeOnly<L>(pub(super) PhantomData<L>);

impl<L: Lane> Packing for CodeOnly<L> {
    type Lane = L;

    #[inline(always)]
    fn lane(self, code: i64, _: u32) -> L {
        L::wrap(code)
    }
}

/// The code above the index, so that equal keys fall into index order by themselves. Where both do
/// not fit, the code's lowest bits are dropped, and [`Indexed::dropped`] settles close calls.
#[derive(Clone, Copy)]
pub(super) struct Indexed {
    least: i64,
    dropped_bits: u32,
    index_bits: u32,
}

impl Indexed {
    /// For codes that fit an `i32`.
    pub(super) const NARROW: Self =
        Self { least: i32::MIN as i64, dropped_bits: 0, index_bits: MAX_ITEMS.ilog2() };

    #[inline(always)]
    pub(super) fn for_codes(codes: impl ExactSizeIterator<Item = i64>) -> Self {
        let index_bits = usize::BITS - codes.len().saturating_sub(1).leading_zeros();
        let (mut least, mut greatest) = (i64::MAX, i64::MIN);
        for code in codes {
            (least, greatest) = (least.min(code), greatest.max(code));
        }
        let code_bits = u64::BITS - greatest.abs_diff(least).leading_zeros();
        Self {
            least,
            dropped_bits: (code_bits + index_bits).saturating_sub(i64::BITS - 1),
            index_bits,
        }
    }

    #[inline(always)]
    pub(super) fn is_exact(self) -> bool {
        self.dropped_bits == 0
    }

    #[inline(always)]
    pub(super) fn index(self, lane: i64) -> u32 {
        lane as u32 & ((1 << self.index_bits) - 1)
    }

    /// The code in a lane, if [`is_exact`](Self::is_exact).
    #[inline(always)]
    pub(super) fn code(self, lane: i64) -> i64 {
        (lane >> self.index_bits).wrapping_add(self.least)
    }

    /// Whether two lanes differ in nothing but their index.
    #[inline(always)]
    pub(super) fn is_close(self, a: i64, b: i64) -> bool {
        (a ^ b) >> self.index_bits == 0
    }

    /// A lane made of the dropped bits, which orders keys that are close.
    #[inline(always)]
    pub(super) fn dropped(self, code: i64, index: u32) -> i64 {
        (code.wrapping_sub(self.least) & ((1 << self.dropped_bits) - 1)) << self.index_bits
            | i64::from(index)
    }
}

impl Packing for Indexed {
    type Lane = i64;

    #[inline(always)]
    fn lane(self, code: i64, index: u32) -> i64 {
        let offset = code.wrapping_sub(self.least).cast_unsigned();
        (offset >> self.dropped_bits << self.index_bits).cast_signed() | i64::from(index)
    }
}
