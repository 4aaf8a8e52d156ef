//! Signed integers of every width that the exact predicates need.

use core::cmp::Ordering;
use core::ops::{Add, Mul, Sub};

use ruint::Uint;

pub(super) trait Ring:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// The product. One wider than 256 bits is rare and long, so it is not inlined.
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        #[inline(never)]
        fn long<R: Ring>(a: &R, b: &R) -> R {
            *a * *b
        }
        if const { size_of::<Self>() > 32 && cfg!(not(embedded)) } {
            long(&self, &other)
        } else {
            self * other
        }
    }
}

impl<R: Copy + Add<Output = R> + Sub<Output = R> + Mul<Output = R>> Ring for R {}

/// An integer in two's complement.
pub(super) trait Signed: Ring + Default {
    fn sign(&self) -> Ordering;
}

pub(super) trait Wide: Signed {
    /// Twice as wide.
    type Double: Signed;

    /// `value × 2^shift`.
    fn shifted(value: i64, shift: u32) -> Self;

    fn doubled(self) -> Self::Double;
}

macro_rules! primitive {
    ($($type:ty => $double:ty, $widen:expr;)*) => {$(
        impl Signed for $type {
            #[inline(always)]
            fn sign(&self) -> Ordering {
                self.cmp(&0)
            }
        }

        impl Wide for $type {
            type Double = $double;

            #[inline(always)]
            fn shifted(value: i64, shift: u32) -> Self {
                Self::from(value) << shift
            }

            #[inline(always)]
            fn doubled(self) -> $double {
                $widen(self)
            }
        }
    )*};
}

primitive! {
    i64 => i128, i128::from;
    i128 => Uint<256, 4>, |value: i128| extended(&[value as u64, (value >> 64) as u64], 0);
}

/// Its operators wrap, so they serve signed numbers too.
impl<const BITS: usize, const LIMBS: usize> Signed for Uint<BITS, LIMBS> {
    fn sign(&self) -> Ordering {
        if self.bit(BITS - 1) { Ordering::Less } else { self.cmp(&Self::ZERO) }
    }
}

macro_rules! limbs {
    ($($bits:literal),*) => {$(
        impl Wide for Uint<$bits, { $bits / 64 }> {
            type Double = Uint<{ 2 * $bits }, { $bits / 32 }>;

            #[inline]
            fn shifted(value: i64, shift: u32) -> Self {
                let value = i128::from(value) << (shift % 64);
                extended(&[value as u64, (value >> 64) as u64], shift as usize / 64)
            }

            #[inline]
            fn doubled(self) -> Self::Double {
                extended(self.as_limbs(), 0)
            }
        }
    )*};
}
limbs!(256, 576, 4224);

/// The signed number in `limbs`, moved up by `place` limbs.
#[inline(always)]
fn extended<const BITS: usize, const LIMBS: usize>(
    limbs: &[u64],
    place: usize,
) -> Uint<BITS, LIMBS> {
    let sign = (limbs[limbs.len() - 1].cast_signed() >> 63).cast_unsigned();
    Uint::from_limbs(core::array::from_fn(|at| {
        at.checked_sub(place).map_or(0, |at| limbs.get(at).copied().unwrap_or(sign))
    }))
}
