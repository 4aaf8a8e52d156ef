//! The small numbers that a stored trie consists of.

use crate::Job;

/// Little-endian numbers of 2 or 4 bytes.
#[derive(Clone, Copy)]
pub(crate) struct Symbols<'a> {
    bytes: &'a [u8],
    width: usize,
}

impl<'a> Symbols<'a> {
    /// The bytes of a symbol in a model of n items. Sorting's count up to n, triangulation's up to
    /// 8n + 6, and a node's up to the 8192 outcomes that a trie may have.
    pub(crate) const fn width(job: Job, n: usize) -> usize {
        match (job, n) {
            (Job::Sort, ..65536) | (Job::Delaunay, ..8191) => 2,
            _ => 4,
        }
    }

    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8], width: usize) -> Self {
        Self { bytes, width }
    }

    #[inline(always)]
    pub(crate) fn get(self, at: usize) -> usize {
        if self.width == 2 {
            u16::from_le_bytes(self.bytes.as_chunks().0[at]).into()
        } else {
            u32::from_le_bytes(self.bytes.as_chunks().0[at]) as usize
        }
    }

    /// Fills `bytes` with symbols of `width` bytes.
    #[cfg(feature = "alloc")]
    pub(crate) fn write(symbols: &[u32], width: usize, bytes: &mut [u8]) {
        for (symbol, bytes) in symbols.iter().zip(bytes.chunks_exact_mut(width)) {
            bytes.copy_from_slice(&symbol.to_le_bytes()[..width]);
        }
    }
}
