//! Cuts a workspace's words into typed slices.

use bytemuck::Pod;

use crate::Error;

/// The words that hold `len` items of `T`.
pub(crate) const fn words<T>(len: usize) -> usize {
    (len * size_of::<T>()).div_ceil(size_of::<u64>())
}

/// Spare words that let [`Carver::align`] reach the next cache line.
pub(crate) const ALIGNMENT_WORDS: usize = 7;

/// Intel cores match a load with earlier stores by its place in a page alone, and stall on a match.
const PAGE: usize = 4096;

/// About as far as the stores in flight reach.
const ALIAS_BYTES: usize = 256;

/// Spare words that [`Carver::stagger`] needs for a source of `len` indices.
pub(crate) const fn stagger_words(len: usize) -> usize {
    if len * size_of::<u32>() < PAGE { 0 } else { words::<u8>(ALIAS_BYTES) }
}

pub(crate) fn check_size(storage: &[u64], needed: usize) -> Result<(), Error> {
    match storage.len() {
        given if given < needed => Err(Error::WorkspaceTooSmall { needed, given }),
        _ => Ok(()),
    }
}

/// Hands out consecutive slices. The same requests give the same slices on every call, which is
/// how state survives from one instance to the next.
pub(crate) struct Carver<'a>(&'a mut [u64]);

impl<'a> Carver<'a> {
    #[inline(always)]
    pub(crate) fn new(storage: &'a mut [u64]) -> Self {
        Self(storage)
    }

    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(crate) fn take<T: Pod>(&mut self, len: usize) -> &'a mut [T] {
        let (taken, rest) = core::mem::take(&mut self.0).split_at_mut(words::<T>(len));
        self.0 = rest;
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(taken);
        bytemuck::cast_slice_mut(&mut bytes[..len * size_of::<T>()])
    }

    #[inline(always)]
    pub(crate) fn rest(self) -> &'a mut [u64] {
        self.0
    }

    /// Skips to a cache line. The skip changes when the storage moves, so slices taken after it
    /// keep nothing between calls.
    #[inline(always)]
    pub(crate) fn align(&mut self) {
        let skip = self.0.as_ptr().addr().wrapping_neg() % 64 / size_of::<u64>();
        self.take::<u64>(skip);
    }

    /// Skips whole cache lines if the next slice would start just past `source`'s place in a page.
    /// A loop that fills the one from the other would take twice as long.
    #[inline(always)]
    pub(crate) fn stagger(&mut self, source: &[u32]) {
        let lead = self.0.as_ptr().addr().wrapping_sub(source.as_ptr().addr()) % PAGE;
        if cfg!(not(target_os = "none")) && lead < ALIAS_BYTES {
            self.take::<u64>(stagger_words(source.len()));
        }
    }
}
