//! The sorters that are compiled once, in this crate: one for each size of number, and one for
//! comparisons. The entry points are generic, and hand over to these.

use super::by_codes;
use super::call::{Call, Sorted};
use super::keys::Keys;
use crate::compare::Encoding;
use crate::kernel::Engine;
use crate::only::Any;

/// The signed integer that stands for all numbers of its size.
pub(super) trait Bits: bytemuck::Pod {
    fn sort<'w>(call: Call<'w, '_>, encoding: Encoding, keys: &[Self]) -> Sorted<'w>;

    /// See [`by_codes::decode`].
    fn decode(engine: Engine, encoding: Encoding, lanes: &[u64], raw: bool, keys: &mut [Self]);
}

macro_rules! bits {
    ($($type:ty),*) => {$(
        impl Bits for $type {
            #[inline(never)]
            fn sort<'w>(call: Call<'w, '_>, mut encoding: Encoding, keys: &[Self]) -> Sorted<'w> {
                call.by_codes::<Any, _, _>(&mut encoding, keys)
            }

            #[inline(never)]
            fn decode(engine: Engine, encoding: Encoding, lanes: &[u64], raw: bool, keys: &mut [Self]) {
                by_codes::decode(engine, &encoding, lanes, raw, keys);
            }
        }
    )*};
}
bits!(i8, i16, i32, i64);

#[inline(never)]
pub(super) fn by_comparisons<'w>(call: Call<'w, '_>, keys: &mut dyn Keys) -> Sorted<'w> {
    call.by_comparisons::<Any>(keys)
}
