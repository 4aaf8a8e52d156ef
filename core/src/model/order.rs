//! A permutation in a model: the low 16 bits of every index, and then, if n needs them, the next 8.

#[cfg(feature = "alloc")]
use crate::memory::heap::{self, Alloc, Vec};

/// The low 16 bits of an index.
pub(crate) type Low = [u8; 2];

#[derive(Clone, Copy)]
pub(crate) struct StoredOrder<'a> {
    pub(super) low: &'a [Low],
    pub(super) high: &'a [u8],
}

impl<'a> StoredOrder<'a> {
    /// The bytes that an order of `n` indices takes.
    pub(super) const fn size(n: usize) -> usize {
        if n > 1 << u16::BITS { 3 * n } else { 2 * n }
    }

    /// An absent section gives an empty order.
    #[inline(always)]
    pub(super) fn new(bytes: &'a [u8], n: usize) -> Self {
        let (low, high) = bytes.split_at_checked(2 * n).unwrap_or_default();
        Self { low: low.as_chunks().0, high }
    }

    /// The indices, if their low bits are all that they have.
    #[inline(always)]
    pub(crate) fn short(self) -> Option<&'a [Low]> {
        self.high.is_empty().then_some(self.low)
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn indices(self) -> impl ExactSizeIterator<Item = u32> + Clone {
        (0..self.low.len()).map(move |at| self.get(at) as u32)
    }

    #[inline(always)]
    pub(super) fn get(self, at: usize) -> usize {
        let high = self.high.get(at).map_or(0, |&high| usize::from(high) << 16);
        usize::from(u16::from_le_bytes(self.low[at])) | high
    }

    #[inline(always)]
    pub(crate) fn copy_to(self, order: &mut [u32]) {
        for (index, &low) in order.iter_mut().zip(self.low) {
            *index = u16::from_le_bytes(low).into();
        }
        for (index, &high) in order.iter_mut().zip(self.high) {
            *index |= u32::from(high) << 16;
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn encode(
        mut indices: impl ExactSizeIterator<Item = u32>,
        alloc: Alloc<'_>,
    ) -> Result<Vec<'_, u8>, crate::Error> {
        let (n, mut bytes) = (indices.len(), heap::filled(0, Self::size(indices.len()), alloc)?);
        Self::write(&mut indices, n, &mut bytes);
        Ok(bytes)
    }

    #[cfg(feature = "alloc")]
    pub(super) fn write(indices: &mut dyn Iterator<Item = u32>, n: usize, bytes: &mut [u8]) {
        let (low, high) = bytes.split_at_mut(2 * n);
        for (at, (low, index)) in low.as_chunks_mut().0.iter_mut().zip(indices).enumerate() {
            *low = (index as u16).to_le_bytes();
            high.get_mut(at).into_iter().for_each(|high| *high = (index >> 16) as u8);
        }
    }
}
