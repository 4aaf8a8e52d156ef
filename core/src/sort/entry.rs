//! Hands a checked call to the code that suits its keys and its comparator.

use super::by_comparisons;
use super::call::{Call, Io, sorts_codes};
use super::compiled::{self, Bits};
use super::instance::{Buffers, Report};
use super::keys::Compared;
use super::rank::{Distinct, Ordered};
use crate::compare::{Codes, Comparator, Encoding, Watching};
use crate::only::{Strategies, has};
use crate::{Output, Strategy};

impl<'w> Call<'w, '_> {
    #[inline(always)]
    pub(super) fn sort<U: Strategies, T, C: Comparator<T>>(
        self,
        comparator: &mut C,
        keys: &mut [T],
    ) {
        if const { sorts_codes::<T, C>() } {
            by_codes::<U, T, C>(self, comparator, Io::InPlace(keys));
        } else {
            let mut buffers = find_order::<U, T, C>(self, comparator, keys);
            by_comparisons::arrange(keys, &mut buffers);
        }
    }

    #[inline(always)]
    pub(super) fn sort_into<U: Strategies, T: Clone, C: Comparator<T>>(
        self,
        comparator: &mut C,
        keys: &[T],
        sorted: &mut [T],
    ) {
        if const { sorts_codes::<T, C>() } {
            by_codes::<U, T, C>(self, comparator, Io::Into(keys, sorted));
        } else {
            let order = find_order::<U, T, C>(self, comparator, keys).order;
            for (slot, &index) in sorted.iter_mut().zip(&*order) {
                slot.clone_from(&keys[index as usize]);
            }
        }
    }

    #[inline(always)]
    pub(super) fn argsort<U: Strategies, T, C: Comparator<T>>(
        self,
        comparator: &mut C,
        keys: &[T],
    ) -> &'w [u32] {
        if const { sorts_codes::<T, C>() } {
            by_codes::<U, T, C>(self, comparator, Io::Only(keys))
        } else {
            find_order::<U, T, C>(self, comparator, keys).order
        }
    }

    /// The order, and what finding it showed about ties.
    #[inline(always)]
    pub(super) fn order_to_rank<U: Strategies, T, C: Comparator<T>>(
        self,
        comparator: &mut C,
        keys: &[T],
    ) -> Ordered<'w> {
        if const { C::OBSERVED } {
            // No sort can order two neighbours without comparing them.
            let mut watching = Watching::new(comparator);
            let order = self.argsort::<U, T, _>(&mut watching, keys);
            let distinct = if watching.saw_tie() { Distinct::Unknown } else { Distinct::Yes };
            return Ordered { order, distinct };
        }
        let mut report = Report::default();
        let order = Call { report: Some(&mut report), ..self }.argsort::<U, T, C>(comparator, keys);
        let distinct = match report {
            // Only the compiled sorters certify floats as floats, and so fail on NaN.
            Report { raw: true, .. } if const { compiled_size::<U, T, C>() > 0 } => {
                Distinct::AsPredicted
            }
            Report { raw: true, .. } | Report { distinct: true, .. } => Distinct::Yes,
            _ => Distinct::Unknown,
        };
        Ordered { order, distinct }
    }
}

/// The size of the numbers whose [`compiled`] sorter serves these keys, or 0 if they get their own.
///
/// A device does, because a decoding that is known only at run time costs it instructions for each
/// key, and so does a set that leaves code out.
const fn compiled_size<U: Strategies, T, C: Comparator<T>>() -> usize {
    match C::NATURAL {
        Some(number) if U::HAS_KERNELS && cfg!(not(embedded)) => number.bytes(),
        _ => 0,
    }
}

const fn encoding<T, C: Comparator<T>>() -> Encoding {
    match C::NATURAL {
        Some(number) => Encoding::of(number),
        None => Encoding::CODES,
    }
}

/// For keys that are rebuilt from their codes.
#[cfg_attr(not(debug_assertions), inline(always))]
fn by_codes<'w, U: Strategies, T, C: Comparator<T>>(
    mut call: Call<'w, '_>,
    comparator: &mut C,
    mut io: Io<'_, T>,
) -> &'w [u32] {
    if const { !U::HAS_KERNELS && cfg!(not(for_size)) }
        && has::<U>(Strategy::Template)
        && call.output == Output::Keys
    {
        let done = match C::CODES {
            Codes::Narrow => call.by_template::<T, C, i32>(comparator, &mut io),
            _ => call.by_template::<T, C, i64>(comparator, &mut io),
        };
        return if done.is_some() { &[] } else { planned::<U, T, C>(call, comparator, io) };
    }
    let encoding = const { encoding::<T, C>() };
    match const { compiled_size::<U, T, C>() } {
        1 => i8::sort(call, encoding, io.cast::<C, _>()),
        2 => i16::sort(call, encoding, io.cast::<C, _>()),
        4 => i32::sort(call, encoding, io.cast::<C, _>()),
        8 => i64::sort(call, encoding, io.cast::<C, _>()),
        _ => call.by_codes::<U, T, C>(comparator, io).order,
    }
}

/// Apart, so that a call by the template does not pay for its frame.
#[inline(never)]
fn planned<'w, U: Strategies, T, C: Comparator<T>>(
    call: Call<'w, '_>,
    comparator: &mut C,
    io: Io<'_, T>,
) -> &'w [u32] {
    call.by_codes::<U, T, C>(comparator, io).order
}

/// For all other keys.
#[cfg_attr(not(debug_assertions), inline(always))]
fn find_order<'w, U: Strategies, T, C: Comparator<T>>(
    call: Call<'w, '_>,
    comparator: &mut C,
    keys: &[T],
) -> Buffers<'w> {
    if const { C::OBSERVED && U::HAS_KERNELS } {
        compiled::by_comparisons(call, &mut Compared { keys, comparator })
    } else if C::OBSERVED {
        call.by_comparisons::<U>(&mut Compared { keys, comparator })
    } else {
        call.by_codes::<U, T, C>(comparator, Io::Only(keys))
    }
}
