//! The natural order of any number type, as a value, so that one compiled sorter serves all types of
//! a size.

use core::cmp::Ordering;

use super::comparator::{Codes, Coding, Comparator, all_neighbours};
use crate::{ItemType, Number};

/// Compares the bits of numbers, read as signed integers, as the numbers compare. It gives the same
/// codes as [`Natural`](super::Natural).
#[derive(Clone, Copy)]
pub(crate) struct Encoding {
    /// The bits to flip if the top one is set.
    negative: i64,
    /// The bits to flip in any case.
    bias: i64,
}

impl Encoding {
    /// For keys that are their own codes.
    pub(crate) const CODES: Self = Self { negative: 0, bias: 0 };

    #[inline(always)]
    pub(crate) const fn of(number: Number) -> Self {
        match number {
            Number::I8 | Number::I16 | Number::I32 | Number::I64 => Self::CODES,
            Number::U8 => Self { negative: !0xff, bias: 0 },
            Number::U16 => Self { negative: !0xffff, bias: 0 },
            Number::U32 => Self { negative: 0, bias: i32::MIN as i64 },
            Number::U64 => Self { negative: 0, bias: i64::MIN },
            Number::F32 => Self { negative: i32::MAX as i64, bias: 0 },
            Number::F64 => Self { negative: i64::MAX, bias: 0 },
        }
    }

    /// A float's code from its bits, or its bits from its code.
    #[cfg(feature = "alloc")]
    pub(crate) fn flip(self, value: i64) -> i64 {
        Coding::<i64>::to_code(&self, value)
    }
}

macro_rules! sizes {
    ($($bits:ty: $codes:ident, $lane:ty, $float:ty;)*) => {$(
        impl Comparator<$bits> for Encoding {
            #[inline(always)]
            fn compare(&mut self, a: &$bits, b: &$bits) -> Ordering {
                self.code(a).cmp(&self.code(b))
            }
        }

        impl Coding<$bits> for Encoding {
            const TYPE: ItemType = ItemType::Custom;
            const CODES: Codes = Codes::$codes;
            const OBSERVED: bool = false;

            #[inline(always)]
            fn code(&self, key: &$bits) -> i64 {
                Coding::<$bits>::to_code(self, (*key).into())
            }

            #[inline(always)]
            fn bits(&self, key: &$bits) -> i64 {
                (*key).into()
            }

            #[inline(always)]
            fn local(&self) -> impl core::borrow::Borrow<Self> {
                *self
            }

            #[inline(always)]
            fn flips(&self) -> bool {
                self.negative | self.bias != 0
            }

            #[inline(always)]
            fn is_float(&self) -> bool {
                size_of::<$bits>() == size_of::<$float>() && self.negative > 0
            }

            #[inline(always)]
            fn to_code(&self, bits: i64) -> i64 {
                let (bits, negative) = (bits as $lane, self.negative as $lane);
                (bits ^ (bits >> (<$lane>::BITS - 1) & negative) ^ self.bias as $lane).into()
            }

            #[inline(always)]
            fn to_bits(&self, code: i64) -> i64 {
                (Coding::<$bits>::to_code(self, code) as $bits).into()
            }

            #[inline(always)]
            fn surely_ascend<L: Copy + Into<i64>>(&self, bits: &[L]) -> bool {
                let float = |bits: i64| <$float>::from_bits((bits as $lane).cast_unsigned());
                let code = |bits: i64| Coding::<$bits>::to_code(self, bits);
                if Coding::<$bits>::is_float(self) {
                    all_neighbours(bits, |a, b| float(a) < float(b))
                } else if Coding::<$bits>::flips(self) {
                    all_neighbours(bits, |a, b| code(a) < code(b))
                } else {
                    all_neighbours(bits, |a, b| a < b)
                }
            }

            #[inline(always)]
            fn decode(bits: i64, key: &mut $bits) {
                *key = bits as $bits;
            }
        }
    )*};
}

sizes! {
    i8: Narrow, i32, f32;
    i16: Narrow, i32, f32;
    i32: Narrow, i32, f32;
    i64: Wide, i64, f64;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::compare::Key;

    fn agrees<K: Key, B: bytemuck::Pod + Into<i64>>()
    where
        Encoding: Coding<B>,
    {
        let (encoding, mut random) = (Encoding::of(K::NUMBER), Random::default());
        let words = [0, 1, u64::MAX, 1 << 7, 1 << 15, 1 << 31, 1 << 63];
        for word in words.into_iter().chain((0..200).map(|_| random.next())) {
            let bits: B = bytemuck::pod_read_unaligned(&word.to_le_bytes()[..size_of::<B>()]);
            let code = bytemuck::cast::<B, K>(bits).code();
            assert_eq!((encoding.code(&bits), encoding.to_bits(code)), (code, bits.into()));
        }
    }

    #[test]
    fn codes_are_those_of_each_type() {
        agrees::<i8, i8>();
        agrees::<u8, i8>();
        agrees::<i16, i16>();
        agrees::<u16, i16>();
        agrees::<i32, i32>();
        agrees::<u32, i32>();
        agrees::<f32, i32>();
        agrees::<i64, i64>();
        agrees::<u64, i64>();
        agrees::<f64, i64>();
    }
}
