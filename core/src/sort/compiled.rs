//! The sorters that are compiled once, in this crate: one for each size of number, and one for
//! comparisons. The entry points are generic, and hand over to these.

use super::call::{Call, Io};
use super::instance::Buffers;
use super::keys::Keys;
use crate::compare::Encoding;
use crate::only::Any;

/// The signed integer that stands for all numbers of its size.
pub(super) trait Bits: bytemuck::Pod {
    /// [`Call::by_codes`], which returns the order buffer.
    fn sort<'w>(call: Call<'w, '_>, encoding: Encoding, io: Io<'_, Self>) -> &'w [u32];
}

macro_rules! bits {
    ($($type:ty),*) => {$(
        impl Bits for $type {
            #[inline(never)]
            fn sort<'w>(mut call: Call<'w, '_>, encoding: Encoding, mut io: Io<'_, Self>) -> &'w [u32] {
                #[inline(never)]
                fn planned<'w>(call: Call<'w, '_>, mut encoding: Encoding, io: Io<'_, $type>) -> &'w [u32] {
                    call.by_codes::<Any, _, _>(&mut encoding, io).order
                }
                if call.is_short(io.keys().len()) && call.by_short_lanes(&encoding, &mut io) {
                    return &bytemuck::cast_slice(call.storage)[..io.keys().len()];
                }
                planned(call, encoding, io)
            }
        }
    )*};
}
bits!(i8, i16, i32, i64);

#[inline(never)]
pub(super) fn by_comparisons<'w>(call: Call<'w, '_>, keys: &mut dyn Keys) -> Buffers<'w> {
    call.by_comparisons::<Any>(keys)
}
