//! The small numbers that a stored trie consists of.

use crate::Job;
use crate::memory::arena::{Arena, Id, Rows};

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

    #[inline(always)]
    pub(super) fn bytes_each(self) -> usize {
        self.width
    }

    /// Splits off the first `count` rows of `len` symbols.
    #[inline(always)]
    pub(super) fn take_rows<I: Id>(
        &mut self,
        count: usize,
        len: usize,
    ) -> Arena<I, Rows<&'a [u8]>> {
        let taken;
        (taken, self.bytes) = self.bytes.split_at(count * len * self.width);
        Arena::of_rows(taken, len * self.width)
    }
}
