//! Cuts a workspace's words into typed slices.
//!
//! A structure has one routine that lays it out, over [`Carve`]. Given a [`Carver`], the routine
//! yields the structure. Given to [`measure`], it yields the words that the structure takes.

use bytemuck::Pod;

use crate::Error;

/// Intel cores match a load with earlier stores by its place in a page alone, and stall on a match.
const PAGE: usize = 4096;

/// About as far as the stores in flight reach.
const ALIAS_BYTES: usize = 256;

const CACHE_LINE: usize = 64;

/// The words that hold `len` items of `T`.
const fn words<T>(len: usize) -> usize {
    (len * size_of::<T>()).div_ceil(size_of::<u64>())
}

/// Hands out consecutive slices. The same requests give the same slices on every call, which is
/// how state survives from one instance to the next.
pub(crate) trait Carve<'a> {
    fn take<T: Pod>(&mut self, len: usize) -> &'a mut [T];

    /// `K` slices of one length, with no padding between them.
    #[inline(always)]
    fn take_each<T: Pod, const K: usize>(&mut self, len: usize) -> [&'a mut [T]; K] {
        let mut all = self.take(K * len);
        core::array::from_fn(|_| all.split_off_mut(..len).unwrap_or_default())
    }

    /// Skips as many words as `words` says for the present address, and never more than `most`.
    /// That changes when the storage moves, so slices taken afterwards keep nothing between calls.
    fn skip(&mut self, most: usize, words: impl FnOnce(usize) -> usize);

    /// Skips to a cache line.
    #[inline(always)]
    fn align(&mut self) {
        let most = words::<u8>(CACHE_LINE) - 1;
        self.skip(most, |address| address.wrapping_neg() % CACHE_LINE / size_of::<u64>());
    }

    /// Skips whole cache lines if the next slice would start just past the place in a page of
    /// `source`, which has `len` indices. A loop that fills the one from the other would take twice
    /// as long.
    #[inline(always)]
    fn stagger(&mut self, source: *const u32, len: usize) {
        let most = if len * size_of::<u32>() < PAGE { 0 } else { words::<u8>(ALIAS_BYTES) };
        self.skip(most, |address| {
            let lead = address.wrapping_sub(source.addr()) % PAGE;
            if cfg!(not(embedded)) && lead < ALIAS_BYTES { most } else { 0 }
        });
    }
}

pub(crate) struct Carver<'a>(&'a mut [u64]);

impl<'a> Carver<'a> {
    #[inline(always)]
    pub(crate) fn new(storage: &'a mut [u64]) -> Self {
        Self(storage)
    }

    /// What has not been taken, for structures that take turns in it.
    #[inline(always)]
    pub(crate) fn rest(self) -> &'a mut [u64] {
        self.0
    }

    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    fn take_bytes(&mut self, bytes: usize) -> &'a mut [u64] {
        let (taken, rest) = core::mem::take(&mut self.0).split_at_mut(words::<u8>(bytes));
        self.0 = rest;
        taken
    }
}

impl<'a> Carve<'a> for Carver<'a> {
    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    fn take<T: Pod>(&mut self, len: usize) -> &'a mut [T] {
        let words = self.take_bytes(len * size_of::<T>());
        if const { size_of::<u64>().is_multiple_of(size_of::<T>()) } {
            return &mut bytemuck::cast_slice_mut(words)[..len];
        }
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(words);
        bytemuck::cast_slice_mut(&mut bytes[..len * size_of::<T>()])
    }

    #[inline(always)]
    fn skip(&mut self, _: usize, words: impl FnOnce(usize) -> usize) {
        let words = words(self.0.as_ptr().addr());
        self.0 = &mut core::mem::take(&mut self.0)[words..];
    }
}

/// Adds up the requests, and hands out empty slices.
pub(crate) struct Ruler(usize);

impl<'a> Carve<'a> for Ruler {
    #[inline(always)]
    fn take<T: Pod>(&mut self, len: usize) -> &'a mut [T] {
        self.0 += words::<T>(len);
        &mut []
    }

    #[inline(always)]
    fn skip(&mut self, most: usize, _: impl FnOnce(usize) -> usize) {
        self.0 += most;
    }
}

/// The words that `carve` takes.
#[inline(always)]
pub(crate) fn measure<R>(carve: impl FnOnce(&mut Ruler) -> R) -> usize {
    let mut ruler = Ruler(0);
    carve(&mut ruler);
    ruler.0
}

pub(crate) fn check_size(storage: &[u64], needed: usize) -> Result<(), Error> {
    match storage.len() {
        given if given < needed => Err(Error::WorkspaceTooSmall { needed, given }),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout<'a>(carver: &mut impl Carve<'a>, len: usize) -> [usize; 2] {
        let order: &mut [u32] = carver.take(len);
        carver.take::<u8>(3);
        carver.align();
        carver.stagger(order.as_ptr(), len);
        [order.len(), carver.take::<u64>(len).as_ptr().addr() % CACHE_LINE]
    }

    #[test]
    fn what_was_measured_fits_at_every_address() {
        let mut storage = [0; 2200];
        for len in [0, 1, 7, 1023, 1024, 1025] {
            let words = measure(|ruler| layout(ruler, len));
            for start in 0..64 {
                let mut carver = Carver::new(&mut storage[start..][..words]);
                assert_eq!(layout(&mut carver, len), [len, 0]);
            }
        }
    }
}
